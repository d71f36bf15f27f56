"""Runners across flows, checked against the user's limits."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import optional, positive
from jetmeasure.hydraulics.jets import feed, net_head_for
from jetmeasure.hydraulics.sensitivity import root
from jetmeasure.hydraulics.sources import PumpCurve
from jetmeasure.hydraulics.supply_result import Supply, source_head
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.pelton.runner import Runner
from jetmeasure.uncertain import Number, Quantity, keyed, shown, uncertainty_of, value_of

if TYPE_CHECKING:
    import pandas as pd

MAX_FLOWS = 200
# The largest flow is sought between these multiples of the design flow.
_SEARCH_RANGE = (0.01, 100.0)


@dataclass(frozen=True)
class Limit:
    name: str
    figure: Callable[[Runner], Number]
    bound: Number
    unit: str
    upper: bool = True

    def excess(self, runner: Runner) -> Number:
        """The share by which the runner breaks this limit; negative if it keeps it."""
        return (self.figure(runner) / self.bound - 1) * (1 if self.upper else -1)

    def broken(self, runner: Runner) -> bool:
        return value_of(self.excess(runner)) > 1e-9


@dataclass(frozen=True)
class FlowTable(Displayable):
    """A runner for each of several flows.

    Attributes
    ----------
    table
        A row for each flow. `within_limits` says if it meets all limits, and `broken` names those that it
        does not.
    largest_flow
        The largest flow that meets every limit, in m³/s. It is None if no flow does, or if nothing caps it.
    binding_limit
        "stall torque", "speed", "largest diameter", "smallest diameter", "supply" (which drives no more
        through this nozzle), "supply's peak power" (past which a larger nozzle gives less), or None.
    """

    table: "pd.DataFrame"
    largest_flow: Number | None
    binding_limit: str | None
    warnings: tuple[str, ...]
    workings: tuple[Working, ...]

    def to_dict(self) -> dict[str, Any]:
        nothing = {"largest_flow_m3_s": None, "u_largest_flow_m3_s": None}
        return {
            **(nothing if self.largest_flow is None else keyed(largest_flow_m3_s=self.largest_flow)),
            "binding_limit": self.binding_limit,
            "rows": self.table.to_dict("records"),
            "warnings": list(self.warnings),
        }


def compare_flows(
    runner: Runner,
    supply: Supply | None = None,
    *,
    flows: Sequence[Quantity] | None = None,
    max_torque: Quantity = None,
    max_speed: Quantity = None,
    min_diameter: Quantity = None,
    max_diameter: Quantity = None,
) -> FlowTable:
    """Size a runner for each of several flows, and check it against your limits.

    Parameters
    ----------
    runner
        From `design_runner`. Each row makes the same choices.
    supply
        From `solve_supply`, if the head depends on the flow.
    flows
        Up to 200, in m³/s. By default they are about ten round values, and the design flow.
    max_torque
        In Nm. It is checked at stall, and so holds at every speed.
    max_speed
        In rev/s, for the design speed. A runaway speed above it gives a warning.
    min_diameter, max_diameter
        Pitch diameters in m.

    Returns
    -------
    FlowTable
        A row for each flow, and the largest flow that meets every limit.

    Notes
    -----
    A nozzle of known size stays as it is, so the net head goes with the square of the flow, up to what the
    supply can drive. A nozzle that was sized for the flow is sized anew for each, under the head that the
    supply leaves. The largest flow is looked for from 0.01 to 100 times the design flow.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> runner = jm.design_runner(jm.feed(flow="2 l/s", head="30 m"))
    >>> jm.compare_flows(runner, max_torque="7.5 Nm", max_diameter="230 mm").binding_limit
    'stall torque'
    """
    family = _Family(runner, supply)
    limits = _limits(max_torque, max_speed, min_diameter, max_diameter)
    all_limits = [*limits, *family.supply_limit()]
    largest, binding, feasible = _largest_flow(family, all_limits)
    if flows is None:
        flows = _round_flows(runner.feed.flow, largest)
    if not 0 < len(flows) <= MAX_FLOWS:
        raise JetmeasureError(f"flows: give 1 to {MAX_FLOWS} of them.")
    chosen = sorted((positive(flow, "flow", "flows") for flow in flows), key=value_of)
    warnings = list(_design_warnings(runner, limits))
    if not feasible:
        warnings.append("No flow meets all the limits. Change the nozzle, the number of jets or the sizing.")
    sheet = Worksheet({"Q": runner.feed.flow})
    if largest is not None:
        sheet.symbols["r"] = largest / runner.feed.flow
        name = f"Largest flow: the {binding} reaches its limit at r times the design flow"
        sheet.add(name, "Qₘₐₓ = {r} · {Q}", largest, "l/s")
    return FlowTable(_table(family, all_limits, chosen), largest, binding, tuple(warnings), sheet.lines)


@dataclass(frozen=True)
class _Family:
    """The runners that one set of choices gives at other flows."""

    design: Runner
    supply: Supply | None

    def at(self, flow: Number) -> Runner | None:
        """The runner for this flow, or None where the supply leaves no head to size a jet for."""
        base = self.design.feed
        if base.given.jet_diameter is not None:
            jets = feed(base.nozzle, flow=flow, jets=base.jets, water=base.water)
            return self.design.choices.size(jets)
        supplied = self.supply is not None and self.supply.source is not None
        head = self._available_head(flow) if supplied else base.net_head
        if value_of(head) <= 1e-9:
            return None
        return self.design.choices.size(
            feed(base.given, flow=flow, head=head, jets=base.jets, water=base.water)
        )

    def _available_head(self, flow: Number) -> Number:
        """The net head that the source leaves at `flow`; none outside a pump's data."""
        assert self.supply is not None and self.supply.source is not None
        system, source = self.supply.system, self.supply.source
        if isinstance(source, PumpCurve) and not source.covers(flow):
            return 0.0
        return source_head(source, flow, system.water) - system.lift - system.pipe_loss(flow)

    def supply_limit(self) -> list[Limit]:
        supply, base = self.supply, self.design.feed
        if supply is None or supply.source is None:
            return []
        if base.given.jet_diameter is None:
            return [Limit("supply's peak power", _flow, self._peak_power_flow(), "l/s")]
        most = None
        if supply.operating_point is not None:
            most = supply.operating_point.flow
        elif isinstance(supply.source, PumpCurve):
            last = supply.source.flows[-1]
            needed = net_head_for(base.nozzle, last, base.jets, base.water)
            if value_of(self._available_head(last) - needed) > 0:
                most = last
        return [] if most is None else [Limit("supply", _flow, most, "l/s")]

    def _peak_power_flow(self) -> float:
        """The flow past which a larger nozzle gives less power; at least the design flow."""
        from scipy.optimize import minimize_scalar

        design = value_of(self.design.feed.flow)
        flows = design * np.geomspace(*_SEARCH_RANGE, 41)

        def objective(flow: float) -> float:
            return -float(flow) * value_of(self._available_head(float(flow)))

        best = int(np.argmin([objective(flow) for flow in flows]))
        span = flows[max(best - 1, 0)], flows[min(best + 1, len(flows) - 1)]
        found = minimize_scalar(objective, bounds=span, method="bounded", options={"xatol": 1e-7 * design})
        return max(float(found.x), design)


def _flow(runner: Runner) -> Number:
    return runner.feed.flow


def _limits(max_torque: Quantity, max_speed: Quantity, smallest: Quantity, largest: Quantity) -> list[Limit]:
    smallest = optional(smallest, "length", "smallest diameter")
    largest = optional(largest, "length", "largest diameter")
    if smallest is not None and largest is not None and value_of(smallest) > value_of(largest):
        raise JetmeasureError("The smallest diameter allowed is above the largest. Are the two swapped?")
    limits = [
        Limit("stall torque", lambda r: r.stall_torque, optional(max_torque, "torque", "torque limit"), "Nm"),
        Limit("speed", lambda r: r.speed, optional(max_speed, "rotation", "speed limit"), "rpm"),
        Limit("smallest diameter", lambda r: r.pitch_diameter, smallest, "mm", upper=False),
        Limit("largest diameter", lambda r: r.pitch_diameter, largest, "mm"),
    ]
    return [limit for limit in limits if limit.bound is not None]


def _broken(runner: Runner | None, limits: Sequence[Limit]) -> list[str]:
    if runner is None:
        return ["supply"]
    names = [limit.name for limit in limits if limit.broken(runner)]
    return names + ["jet slower than the buckets"] * (value_of(runner.speed_ratio) >= 1)


def _largest_flow(family: _Family, limits: Sequence[Limit]) -> tuple[Number | None, str | None, bool]:
    """The flow, the limit that binds there, and whether any flow meets the limits.

    The largest flow lies where some limit is just reached, so those flows are found and tried in turn.
    """
    if not limits:
        return None, None, True
    grid = value_of(family.design.feed.flow) * np.geomspace(*_SEARCH_RANGE, 41)
    caps = [limit for limit in limits if limit.figure is _flow]
    for cap in caps:
        grid = np.append(grid[grid < value_of(cap.bound)], value_of(cap.bound))
    runners = [(flow, runner) for flow in grid.tolist() if (runner := family.at(flow)) is not None]
    if runners and not _broken(runners[-1][1], limits):
        return (caps[0].bound, caps[0].name, True) if caps else (None, None, True)
    others = [limit for limit in limits if limit not in caps]
    reached = [(flow, limit.name) for limit in others for flow in _crossings(family, limit, runners)]
    for flow, name in sorted(reached, key=lambda edge: -value_of(edge[0])):
        if not _broken(family.at(value_of(flow)), limits):
            return flow, name, True
    return None, None, False


def _crossings(family: _Family, limit: Limit, runners: Sequence[tuple[float, Runner]]) -> Iterator[Number]:
    """The flows at which `limit` starts to be broken."""

    def excess(flow: float) -> Number:
        runner = family.at(flow)
        return 1.0 if runner is None else limit.excess(runner)

    for (low, below), (high, above) in pairwise(runners):
        if not limit.broken(below) and limit.broken(above):
            yield low if value_of(limit.excess(below)) >= 0 else root(excess, low, high)


def _round_flows(design: Number, largest: Number | None) -> list[Number]:
    middle = value_of(design)
    top = max(1.15 * middle, min(1.05 * value_of(largest), 2 * middle) if largest is not None else 0)
    rough = (top - 0.6 * middle) / 11
    decade = 10 ** math.floor(math.log10(rough))
    step = decade * min((1, 2, 5, 10), key=lambda factor: abs(math.log(factor * decade / rough)))
    steps = range(math.ceil(0.6 * middle / step), math.ceil(top / step) + 1)
    return [design, *(float(f"{n * step:.6g}") for n in steps if abs(n * step - middle) > step / 100)]


def _table(family: _Family, limits: Sequence[Limit], flows: Sequence[Number]) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for flow in flows:
        runner, figures = family.at(flow), {}
        if runner is not None and family.supply is not None:
            system = family.supply.system
            loss = system.pipe_loss(flow)
            figures = keyed(head_m=system.lift + loss + runner.feed.net_head, pipe_loss_m=loss)
        if runner is not None:
            figures |= keyed(
                net_head_m=runner.feed.net_head,
                jet_diameter_m=runner.feed.jet_diameter,
                pitch_diameter_m=runner.pitch_diameter,
                speed_rpm=60 * runner.speed,
                hydraulic_power_w=runner.feed.hydraulic_power,
                shaft_power_w=runner.shaft_power,
                lossless_torque_nm=runner.lossless_torque,
                shaft_torque_nm=runner.shaft_torque,
                stall_torque_nm=runner.stall_torque,
            )
        broken = _broken(runner, limits)
        status = {"within_limits": not broken, "broken": ", ".join(broken)}
        rows.append({"flow_m3_s": value_of(flow), **figures, **status})
    return pd.DataFrame(rows)


def _design_warnings(runner: Runner, limits: Sequence[Limit]) -> Iterator[str]:
    for limit in limits:
        figure, bound = shown(limit.figure(runner), limit.unit), shown(limit.bound, limit.unit)
        subject = "pitch diameter" if "diameter" in limit.name else limit.name
        excess = limit.excess(runner)
        if limit.broken(runner):
            yield f"The {subject}, {figure}, is {'above' if limit.upper else 'below'} the limit of {bound}."
        elif -value_of(excess) < 2 * uncertainty_of(excess) - 1e-9:
            yield f"The {subject}, {figure}, keeps the limit of {bound} by less than twice its uncertainty."
        if limit.name == "speed" and value_of(runner.runaway_speed) > value_of(limit.bound):
            yield (
                "If it loses its load, the runner may reach "
                f"{shown(runner.runaway_speed, 'rpm')}, above the limit of {bound}."
            )
