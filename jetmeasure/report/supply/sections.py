"""What a page says of the nozzle and its supply."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from jetmeasure.hydraulics import DischargeResult, NozzleResult, Supply, YearlyEnergy
from jetmeasure.hydraulics.sources import Reservoir
from jetmeasure.report.html.blocks import Block, Chart, Facts, Table, Text, Workings
from jetmeasure.report.labels import NOZZLE, SOURCE, Item, facts, figure_columns
from jetmeasure.report.supply.figures import (
    plot_curves,
    plot_discharge,
    plot_energy,
    plot_grade_lines,
    plot_surge,
)
from jetmeasure.report.supply.labels import (
    DISCHARGE,
    ENERGY,
    HEIGHTS,
    PIPE_PRESSURES,
    READING,
    REYNOLDS,
    SITE,
)
from jetmeasure.uncertain import keyed, shown, value_of

POINT = (
    "flow_m3_s",
    Item.of("head_m", label="Head from the source"),
    "pipe_loss_m",
    "net_head_m",
    "nozzle_loss_m",
)
PIPES = (
    Item("length_m", "Length", "m"),
    Item("diameter_m", "Diameter", "mm"),
    Item("velocity", "Velocity", "m/s"),
    Item("friction", "Lost to friction", "m"),
    Item("fittings", "Lost in fittings", "m"),
)
REFERRED = "The jet's diameter and velocity, and the coefficients, are referred to the level of the exit."
IN_A_PIPE = "That standard is for a meter in a full pipe, and is a guide to a free jet, good to about 2 %."
BANDS = " Bands are ± twice the standard uncertainty."


def nozzle_blocks(nozzle: NozzleResult) -> list[Block]:
    more = "loss_coefficient_on_jet", Item.of("efficiency", label="Efficiency Cv²")
    rows = facts(
        nozzle.to_dict(), ["pressure_pa", *HEIGHTS, "pipe_diameter_m", "bore_m", *NOZZLE, *more, REYNOLDS]
    )
    figures = Facts([("Density", shown(nozzle.water.density, "kg/m³")), *rows])
    return [figures, *[Text(REFERRED, "note")] * bool(value_of(nozzle.jet_drop)), Workings(nozzle.workings)]


def discharge_blocks(result: DischargeResult) -> list[Block]:
    data = result.to_dict()
    blocks: list[Block] = [Facts(facts(data, ["bore_m", *DISCHARGE]))]
    if len(result.points) > 1:
        caption = (
            "Cd against the Reynolds number. A trend means that one figure does not describe the nozzle."
        )
        table = Table(
            "The readings, and each flow less the fitted one.",
            *figure_columns(data["points"], READING),
            words=(),
        )
        blocks += [Chart("discharge", partial(plot_discharge, result), caption), table]
    if result.correlation:
        limit = IN_A_PIPE * result.correlation.startswith("ISO")
        blocks.append(Text(f"The published figure is from {result.correlation}. {limit}".strip(), "note"))
    return blocks


def energy_blocks(energy: YearlyEnergy) -> list[Block]:
    caption = (
        "The energy of a machine for each design flow, ± 2u. It leaves out the generator's losses, "
        "stoppages, the error of the river's flows and the difference between wet and dry years. "
    ) + (
        "Spears follow the river's flow."
        if energy.spear
        else "The nozzles are plain, so whole jets are switched on and off."
    )
    return [
        Facts(facts(energy.to_dict(), ENERGY)),
        Chart("yearly-energy", partial(plot_energy, energy), caption),
    ]


def supply_blocks(supply: Supply) -> list[Block]:
    data = supply.to_dict()
    points = {"Operating point": data["operating_point"]} if supply.operating_point else {}
    if supply.design_point is not supply.operating_point:
        points["Design point"] = data["design_point"]
    heads, rows = figure_columns(list(points.values()), POINT)
    caption = "The operating point is where the source settles if left alone. " * bool(supply.operating_point)
    caption += "The design point is at the chosen flow." * ("Design point" in points)
    source = {"reservoir": "Gross head and", None: "The"}.get(data["source"], "Pump and")
    return [
        Table(caption.strip(), ["", *heads], [[name, *row] for name, row in zip(points, rows, strict=True)]),
        Facts(facts(data, ["jet_diameter_m", "bore_m", *SOURCE, *SITE])),
        *([_pipes(supply)] if supply.design_point.pipes else []),
        Chart(
            "curves",
            partial(plot_curves, supply),
            f"{source} system curve, nozzle included.{BANDS}",
        ),
        Chart(
            "energy-line",
            partial(plot_grade_lines, supply),
            f"The energy and piezometric lines at {shown(supply.design_point.flow, 'l/s')}. "
            "A pipe's fittings are drawn at its start.",
        ),
        *_shut_off(supply),
        Workings(supply.workings),
    ]


def pressure_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    """The table of a supply's `pipe_pressures`."""
    heads, cells = figure_columns(rows, PIPE_PRESSURES)
    caption = "The greatest pressure in each pipe when the flow is shut off."
    return Table(
        caption, ["Pipe", *heads], [[str(x["pipe"]), *row] for x, row in zip(rows, cells, strict=True)]
    )


def _shut_off(supply: Supply) -> list[Block]:
    if not (supply.shut_off and (supply.water_hammer or isinstance(supply.source, Reservoir))):
        return []
    caption = "The pressure against the time in which the flow is cut evenly to nothing."
    caption += " A pipe whose wall is not known counts as rigid." * (not supply.water_hammer)
    return [pressure_table(supply.shut_off.pipe_rows()), Chart("surge", partial(plot_surge, supply), caption)]


def _pipes(supply: Supply) -> Table:
    records = [
        keyed(
            length_m=state.pipe.length,
            diameter_m=state.pipe.diameter,
            velocity=state.velocity,
            friction=state.friction_loss,
            fittings=state.local_loss,
        )
        for state in supply.design_point.pipes
    ]
    heads, rows = figure_columns(records, PIPES)
    numbered = [[str(number), *row] for number, row in enumerate(rows, 1)]
    return Table(f"The pipes at {shown(supply.design_point.flow, 'l/s')}.", ["Pipe", *heads], numbered)
