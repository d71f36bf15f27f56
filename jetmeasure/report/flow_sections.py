"""What a page says of the nozzle, its supply and the runner."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from jetmeasure.hydraulics import NozzleResult, Supply
from jetmeasure.hydraulics.workings import shown
from jetmeasure.pelton import FlowTable, Runner
from jetmeasure.report import runner as runner_plots
from jetmeasure.report import supply as supply_plots
from jetmeasure.report.blocks import (
    Block,
    Chart,
    Facts,
    Picture,
    Table,
    Text,
    Workings,
    facts,
    figure_columns,
    listed,
    sentence_case,
)
from jetmeasure.uncertain import keyed, value_of

READINGS = (
    ("Flow Q", "flow_m3_s", "l/s"),
    ("Gauge pressure p", "pressure_pa", "kPa"),
    ("Pipe diameter d₀", "pipe_diameter_m", "mm"),
    ("Bore d₁", "bore_m", "mm"),
    ("Jet diameter d", "jet_diameter_m", "mm"),
)
NOZZLE = (
    ("Contraction coefficient Cc", "contraction_coefficient", ""),
    ("Velocity coefficient Cv", "velocity_coefficient", ""),
    ("Discharge coefficient Cd", "discharge_coefficient", ""),
    ("Loss coefficient ξ, on the pipe's velocity", "loss_coefficient", ""),
    ("Loss coefficient on the jet's velocity", "loss_coefficient_on_jet", ""),
    ("Efficiency Cv²", "efficiency", "%"),
    ("Net head H", "net_head_m", "m"),
    ("Head lost ΔH", "head_loss_m", "m"),
    ("Jet velocity c", "jet_velocity_m_s", "m/s"),
    ("Jet power Pⱼ", "jet_power_w", "W"),
    ("Force on the nozzle F", "force_on_nozzle_n", "N"),
)
POINT = (
    ("Flow", "flow_m3_s", "l/s"),
    ("Head from the source", "head_m", "m"),
    ("Lost in the pipes", "pipe_loss_m", "m"),
    ("Net head", "net_head_m", "m"),
    ("Lost in the nozzle", "nozzle_loss_m", "m"),
)
PIPES = (
    ("Length", "length_m", "m"),
    ("Diameter", "diameter_m", "mm"),
    ("Velocity", "velocity", "m/s"),
    ("Lost to friction", "friction", "m"),
    ("Lost in fittings", "fittings", "m"),
)
DUTY = (
    ("Jet diameter", "jet_diameter_m", "mm"),
    ("Bore", "bore_m", "mm"),
    ("Pump speed for the design flow", "pump_speed_rpm", "rpm"),
    ("Pump speed over its curve's", "pump_speed_ratio", "%"),
    ("Power that the pump draws", "pump_power_w", "W"),
    ("Head that a valve must take", "throttled_head_m", "m"),
    ("Pipe length found", "pipe_length_m", "m"),
)
RUNNER = (
    ("Flow", "flow_m3_s", "l/s"),
    ("Net head", "net_head_m", "m"),
    ("Jet diameter", "jet_diameter_m", "mm"),
    ("Pitch diameter", "pitch_diameter_m", "mm"),
    ("Outer diameter", "outer_diameter_m", "mm"),
    ("Speed", "speed_rpm", "rpm"),
    ("Runaway speed", "runaway_speed_rpm", "rpm"),
    ("Bucket speed over jet speed", "speed_ratio", ""),
    ("Specific speed", "specific_speed", ""),
    ("Bucket length", "bucket_length_m", "mm"),
    ("Bucket width", "bucket_width_m", "mm"),
    ("Outlet angle", "outlet_angle_deg", "°"),
    ("Bucket force", "bucket_force_n", "N"),
    ("Shaft torque", "shaft_torque_nm", "Nm"),
    ("Stall torque", "stall_torque_nm", "Nm"),
    ("Hydraulic power", "hydraulic_power_w", "W"),
    ("Jet power", "jet_power_w", "W"),
    ("Shaft power", "shaft_power_w", "W"),
    ("Efficiency, shaft over hydraulic", "efficiency", "%"),
)
PARTS = (
    ("Outer diameter", "outer_diameter_m", "mm"),
    ("Disc diameter", "disc_diameter_m", "mm"),
    ("Shaft bore", "shaft_bore_m", "mm"),
    ("Least gap between buckets", "clearance_m", "mm"),
)
SOLID = "parts/runner.png"
PICTURES = {"parts/drawing.png": "The runner and its bucket.", SOLID: "The runner as a solid."}
BANDS = " Bands are ± twice the standard uncertainty."
FLOWS = (
    ("Flow", "flow_m3_s", "l/s"),
    ("Net head", "net_head_m", "m"),
    ("Pitch diameter", "pitch_diameter_m", "mm"),
    ("Speed", "speed_rpm", "rpm"),
    ("Shaft power", "shaft_power_w", "W"),
    ("Shaft torque", "shaft_torque_nm", "Nm"),
    ("Stall torque", "stall_torque_nm", "Nm"),
)


def nozzle_blocks(nozzle: NozzleResult) -> list[Block]:
    data, water = nozzle.to_dict(), nozzle.water
    rows = [*facts(data, READINGS), ("Density ρ", shown(water.density, "kg/m³")), *facts(data, NOZZLE)]
    return [Facts(rows), Workings(nozzle.workings)]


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
        Facts(facts(data, DUTY)),
        *([_pipes(supply)] if supply.design_point.pipes else []),
        Chart(
            "curves",
            partial(supply_plots.plot_curves, supply),
            f"{source} system curve, nozzle included.{BANDS}",
        ),
        Chart(
            "energy-line",
            partial(supply_plots.plot_grade_lines, supply),
            f"The energy and piezometric lines at {shown(supply.design_point.flow, 'l/s')}. "
            "A pipe's fittings are drawn at its start.",
        ),
        Workings(supply.workings),
    ]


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


def runner_blocks(runner: Runner) -> list[Block]:
    data = runner.to_dict()
    buckets = "{bucket_count} (usual: {bucket_count_min} to {bucket_count_max})".format(**data)
    caption = "The runner against its speed, from rest to runaway." + BANDS
    if data["stall_torque_nm"] > 1.005 * runner.performance([0.0])["shaft_torque_nm"].iloc[0]:
        caption += " The stall torque leaves out losses, and so lies above the start of the curve."
    return [
        Facts([("Jets", str(data["jets"])), ("Buckets", buckets), *facts(data, RUNNER)]),
        Chart("runner", partial(runner_plots.plot_performance, runner), caption),
        Workings(runner.workings, "numbers in SI units, speeds in rpm"),
    ]


def part_blocks(files: Mapping[str, bytes], sizes: Mapping[str, Any]) -> list[Block]:
    pictures = [
        Picture(files[name], caption, "image/png", small=name == SOLID)
        for name, caption in PICTURES.items()
        if name in files
    ]
    made = listed(sorted(name for name in files if not name.endswith(".png")))
    return [Facts(facts(sizes, PARTS)), *pictures, Text(f"Files: {made}. Strength is not checked.", "note")]


def largest_flow(table: FlowTable) -> str:
    """A sentence, or nothing if no limit caps the flow."""
    if table.largest_flow is None:
        return ""
    flow = shown(table.largest_flow, "l/s")
    return f"The largest flow that meets every limit is {flow}; the {table.binding_limit} sets it."


def flow_table_blocks(table: FlowTable, runner: Runner | None = None) -> list[Block]:
    records = table.table.to_dict("records")
    heads, rows = figure_columns(records, FLOWS)
    decimals = max(len(row[0].partition(".")[2]) for row in rows)
    for row, record in zip(rows, records, strict=True):
        row[0] = f"{1e3 * record['flow_m3_s']:.{decimals}f}"
    design = value_of(runner.feed.flow) if runner else None

    def style(record: Mapping[str, Any]) -> str:
        chosen = design is not None and abs(record["flow_m3_s"] - design) < 1e-9 * design
        return f"{'' if record['within_limits'] else 'doubt'} {'design' * chosen}".strip()

    styles = [style(record) for record in records]
    caption = "A runner sized for each flow." + " The design flow is in bold." * (
        "design" in " ".join(styles)
    )
    if not table.table["within_limits"].all():
        heads.append("Limits broken")
        rows = [[*row, sentence_case(record["broken"])] for row, record in zip(rows, records, strict=True)]
    words = [len(heads) - 1] if heads[-1] == "Limits broken" else []
    verdict = [Text(largest_flow(table), "opening")] if table.largest_flow is not None else []
    return [*verdict, Table(caption, heads, rows, words=words, styles=styles), Workings(table.workings)]
