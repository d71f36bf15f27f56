"""Where a result's uncertainty comes from, and the one change that would help most."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.result import Run
from jetmeasure.hydraulics import DischargeResult, NozzleResult, Supply, Working
from jetmeasure.hydraulics.sensitivity import budgets
from jetmeasure.hydraulics.sources import PumpCurve, PumpPower, Reservoir
from jetmeasure.hydraulics.supply_result import source_head
from jetmeasure.jet import JetMeasurement
from jetmeasure.pelton import Runner
from jetmeasure.report.budget.remedies import remedy
from jetmeasure.report.charts import BLUE, ORANGE, new_axes, plain_label
from jetmeasure.report.html.blocks import Block, Chart, Table, Text, Workings
from jetmeasure.report.labels import NOTHING, plain_source, to_digits_of
from jetmeasure.uncertain import Number, rounded, uncertainty_of, value_of
from jetmeasure.wording import listed, sentence_case

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_BARS = 8
SMALLEST_SHARE = 0.005  # of a figure's variance, for a source to have a row in the table
_SOURCE_INPUT = {Reservoir: "gross head", PumpCurve: "pump curve", PumpPower: "pump power"}
Result = Run | JetMeasurement | NozzleResult | DischargeResult | Supply | Runner


@dataclass(frozen=True)
class Budget:
    """A figure, as `number` in `unit`, and the sources of its uncertainty."""

    label: str
    number: Number
    unit: str = ""

    @cached_property
    def parts(self) -> list[dict[str, Any]]:
        """`source`, `u` and `share` of the variance, largest first."""
        return budgets(figure=self.number).get("figure", [])

    @property
    def text(self) -> str:
        return rounded(value_of(self.number), uncertainty_of(self.number), self.unit)

    def u_text(self, factor: float = 1.0) -> str:
        u = factor * uncertainty_of(self.number)
        return f"{to_digits_of(u, u)} {self.unit}".rstrip()


def budgets_of(result: Result) -> list[Budget]:
    """The main figures that have an uncertainty. The first is the one that the result is about."""
    if isinstance(result, Run):
        jet = _jet_budgets(result.jet, result.jet_station) if result.jet else []
        parts = result.nozzle, result.discharge, result.supply, result.pelton
        nozzle, discharge, supply, runner = (budgets_of(part) if part else [] for part in parts)
        if result.jet and not result.nozzle and result.contraction is not None:
            nozzle = [Budget("Contraction coefficient", result.contraction)]
        found = [*nozzle, *discharge, *jet, *supply, *runner]
    elif isinstance(result, JetMeasurement):
        found = _jet_budgets(result, None)
    elif isinstance(result, NozzleResult):
        found = _nozzle_budgets(result)
    elif isinstance(result, DischargeResult):
        found = [Budget("Discharge coefficient", result.discharge_coefficient)]
    elif isinstance(result, Supply):
        found = _supply_budgets(result)
    elif isinstance(result, Runner):
        found = [
            Budget("Shaft power", result.shaft_power, "W"),
            Budget("Pitch diameter", 1e3 * result.pitch_diameter, "mm"),
        ]
    else:
        raise JetmeasureError("A budget is that of a run, a jet, a nozzle, a supply or a runner.")
    return [each for each in found if each.parts]


def _jet_of(result: Result) -> JetMeasurement | None:
    return result.jet if isinstance(result, Run) else result if isinstance(result, JetMeasurement) else None


def _jet_budgets(jet: JetMeasurement, station: float | None) -> list[Budget]:
    if jet.recognition == "unsure":
        return []
    if station is None and not jet.figures.get("vena_contracta"):
        station = jet.summary["station_mm"][jet.summary["n"] > 0].min()
        if math.isnan(station):
            return []
    place = "" if station is None else f" at {station:g} mm"
    return [Budget(f"Jet diameter{place}", 1e3 * jet.diameter(station), "mm")]


def _nozzle_budgets(nozzle: NozzleResult) -> list[Budget]:
    if nozzle.solved_for == "flow":
        return [Budget("Flow", 1e3 * nozzle.flow, "l/s")]
    if nozzle.solved_for == "jet":
        return [Budget("Jet diameter", 1e3 * nozzle.jet_diameter, "mm")]
    return [
        Budget("Loss coefficient", nozzle.loss_coefficient)
        if nozzle.pipe is not None
        else Budget("Loss coefficient on the jet", nozzle.loss_coefficient_on_jet),
        Budget("Velocity coefficient", nozzle.velocity_coefficient),
        Budget("Contraction coefficient", nozzle.contraction_coefficient),
    ]


def _supply_budgets(supply: Supply) -> list[Budget]:
    if supply.pipe_length is not None:
        return [Budget("Pipe length", supply.pipe_length, "m")]
    if supply.given_nozzle.jet_diameter is None:
        return [Budget("Jet diameter needed", 1e3 * supply.feed.jet_diameter, "mm")]
    if supply.operating_point:
        return [Budget("Operating flow", 1e3 * supply.operating_point.flow, "l/s")]
    return [Budget("Head needed", supply.design_point.head, "m")]


def advice(budget: Budget, calibration: Calibration | None = None, *, by_hand: bool = False) -> str:
    """The largest source, what to do about it, and what halving it would gain."""
    largest = budget.parts[0]
    what_to_do = remedy(largest["source"], calibration, by_hand=by_hand)
    left = math.sqrt(1 - 0.75 * largest["share"])
    return (
        f"{what_to_do} This source makes {100 * largest['share']:.0f} % of the "
        f"variance of the {budget.label.lower()}; halving it would take ± {budget.u_text()} to "
        f"± {budget.u_text(left)}."
    )


def plot_budget(result: Result, ax: "Axes | None" = None) -> "Axes":
    """What each source adds to the uncertainty of the result's main figure, largest first."""
    found = budgets_of(result)
    if not found:
        if (jet := _jet_of(result)) and jet.recognition == "unsure":
            raise JetmeasureError("There is no budget until the jet is confirmed. Its warnings say how.")
        raise JetmeasureError(
            'There is no budget: no input has an uncertainty. Give one like "1.9 l/s +- 1 %".'
        )
    return _bars(found[0], ax)


def _bars(budget: Budget, ax: "Axes | None" = None) -> "Axes":
    parts = budget.parts
    if len(parts) > MAX_BARS:
        rest = parts[MAX_BARS - 1 :]
        others = {
            "u": math.hypot(*(part["u"] for part in rest)),
            "share": sum(part["share"] for part in rest),
        }
        parts = [*parts[: MAX_BARS - 1], {"source": f"{len(rest)} others", **others}]
    ax = ax or new_axes(6.4, 1.0 + 0.27 * len(parts))
    colours = [ORANGE] + [BLUE] * (len(parts) - 1)
    bars = ax.barh(range(len(parts)), [part["u"] for part in parts], height=0.65, color=colours)
    ax.bar_label(bars, [_percent(part["share"]) for part in parts], padding=3, fontsize="small")
    ax.set_yticks(range(len(parts)), [plain_label(sentence_case(plain_source(x["source"]))) for x in parts])
    ax.set(xlim=(0, 1.16 * max(part["u"] for part in parts)), ylim=(len(parts) - 0.4, -0.6))
    ax.set_xlabel("Standard uncertainty that it gives" + (f" ({budget.unit})" if budget.unit else ""))
    ax.set_title(f"{budget.label}: {budget.text}", loc="left", fontsize="medium")
    ax.locator_params(axis="x", nbins=5)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def exact_inputs(result: Result) -> tuple[str, ...]:
    """The measured inputs that came with no uncertainty."""
    if isinstance(result, Run):
        scale = ("scale",) if result.calibration and not result.calibration.u_px_per_mm else ()
        parts = result.nozzle, result.discharge, result.supply
        return tuple(
            dict.fromkeys([*scale, *(name for part in parts if part for name in exact_inputs(part))])
        )
    if isinstance(result, Supply) and result.source:
        head = source_head(result.source, value_of(result.design_point.flow), result.system.water)
        return () if uncertainty_of(head) else (_SOURCE_INPUT[type(result.source)],)
    return result.exact_inputs if isinstance(result, NozzleResult | DischargeResult) else ()


def budget_blocks(result: Result) -> list[Block]:
    found, gaps = budgets_of(result), []
    if exact := exact_inputs(result):
        said = (
            f"No uncertainty was given for the {listed(exact)}. Write each reading with its own, like "
            '"11.1 +- 0.02 mm" or "3.05 bar +- 1 %".'
        )
        gaps.append(Text(said, "advice", "The budget is not complete."))
    if not found:
        return [*gaps]
    main, calibration = found[0], result.calibration if isinstance(result, Run) else None
    jet = _jet_of(result)
    caption = (
        f"The budget of the {main.label.lower()}. Sources add as squares; the percentages are their shares "
        "of the variance. An input that was given with no uncertainty counts as exact."
    )
    squares = " + ".join(
        f"{part['u']:.3g}²" if part["u"] >= 1e-4 else f"({part['u']:.3g})²" for part in main.parts
    )
    total = Working(
        f"Uncertainty of the {main.label.lower()}", "u = √(Σ uᵢ²)", f"√({squares})", main.u_text()
    )
    return [
        Text(advice(main, calibration, by_hand=bool(jet and jet.by_hand)), "advice", "What would help most."),
        *gaps,
        Chart("budget", partial(_bars, main), caption),
        *([_shares(found)] if found[1:] else []),
        Workings([total] if main.parts[1:] else [], units=""),
    ]


def _shares(found: Sequence[Budget]) -> Table:
    shares = [{plain_source(part["source"]): part["share"] for part in each.parts} for each in found]
    sources = dict.fromkeys(
        name for each in shares for name, share in each.items() if share >= SMALLEST_SHARE
    )
    rows = [
        [sentence_case(name), *(_percent(each[name]) if name in each else NOTHING for each in shares)]
        for name in sources
    ]
    rows.append(["Standard uncertainty", *(f"± {each.u_text()}" for each in found)])
    caption = "Each source's share of the variance of the main figures."
    styles = [""] * len(sources) + ["total"]
    return Table(caption, ["Source", *(each.label for each in found)], rows, styles=styles)


def _percent(share: float) -> str:
    return "< 1 %" if share < SMALLEST_SHARE else f"{100 * share:.0f} %"
