"""A source, pipes and nozzles together: the operating point, or what it takes to get a chosen flow."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.fittings import check_step
from jetmeasure.hydraulics.inputs import optional, signed, whole
from jetmeasure.hydraulics.jets import MAX_JETS, feed, nozzle_and_water, with_velocity_coefficient
from jetmeasure.hydraulics.nozzle import Nozzle, NozzleResult
from jetmeasure.hydraulics.pipes import Pipe
from jetmeasure.hydraulics.plausibility import exceeds
from jetmeasure.hydraulics.sensitivity import root
from jetmeasure.hydraulics.sources import PumpCurve, Reservoir, Source
from jetmeasure.hydraulics.supply_result import Supply, source_head
from jetmeasure.hydraulics.system import System, SystemPoint
from jetmeasure.hydraulics.water import Water
from jetmeasure.uncertain import Number, Quantity, rounded, shown, value_of

MAX_PIPES = 100
_MIN_FLOW, _MAX_FLOW = 1e-12, 1e6


def solve_supply(
    nozzle: Nozzle | NozzleResult | None,
    pipes: Iterable[Pipe] = (),
    source: Source | None = None,
    *,
    height: Quantity = None,
    flow: Quantity = None,
    jets: int = 1,
    water: Water | None = None,
    allowed_surge: Quantity = None,
) -> Supply:
    """Find where a source, its pipes and the nozzles settle, or what it takes to get a chosen flow.

    Parameters
    ----------
    nozzle
        From `known_nozzle` or `solve_nozzle`. One with no jet diameter is sized for `flow`.
    pipes
        From `pipe`, in the order of the flow. One with no length gets the length that gives `flow`.
    source
        From `reservoir`, `pump_curve` or `pump_power`. With none, the result is the head that is needed.
    height
        The height of the jet above the surface that a pump draws from, in m.
    flow
        The total flow to design for, in m³/s. By default it is that of the operating point.
    jets
        The number of equal nozzles, from 1 to 6.
    water
        The liquid, from `water`.
    allowed_surge
        The rise of head that the pipes can take, in m. By default it follows from their ratings, or is a
        fifth of the head.

    Returns
    -------
    Supply
        The operating point and the design point, with the losses and the water hammer.

    Notes
    -----
    Losses follow Darcy and Weisbach, for steady flow in full pipes (T. Pavlíček, The Design of Pelton Turbine
    for Given Parameters, Brno, 2021, chapter 3). A pump curve is never extrapolated. If it misses the system
    curve, that is an error, or only a warning if you gave a `flow`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> penstock = jm.pipe(length="120 m", diameter="100 mm", fittings=["entrance", "2 x bend"])
    >>> supply = jm.solve_supply(jm.known_nozzle(jet="20 mm", cv=0.97), [penstock], jm.reservoir("50 m"))
    >>> round(supply.operating_point.flow.x, 4)
    0.0094
    """
    surge = optional(allowed_surge, "length", "allowed surge")
    solved = _solved(nozzle, tuple(pipes), source, height, flow, whole(jets, "jets", 1, MAX_JETS), water)
    return replace(solved, allowed_surge=surge)


def _solved(
    nozzle: Nozzle | NozzleResult | None,
    pipes: tuple[Pipe, ...],
    source: Source | None,
    height: Quantity,
    flow: Quantity,
    jets: int,
    water: Water | None,
) -> Supply:
    _check_pipes(pipes, source, height)
    flow = optional(flow, "flow", "design flow")
    no_length = [index for index, each in enumerate(pipes) if each.length is None]
    if flow is None and isinstance(nozzle, NozzleResult) and (no_length or source is None):
        flow = jets * nozzle.flow
    given, water = nozzle_and_water(nozzle, water)
    given = with_velocity_coefficient(given)
    system = System(pipes, given, jets, 0.0 if height is None else signed(height, "length", "height"), water)
    unknowns = len(no_length) + (given.jet_diameter is None)
    if unknowns + (flow is None) + (source is None) > 1:
        raise JetmeasureError(
            "Too little is known. Leave out only one of: the flow, the jet's diameter (or the bore and cc), "
            "a pipe's length, and the source (a pump or a gross head)."
        )
    if unknowns and source is not None:
        _check_within_data(source, flow)
        system = (
            _with_length(system, source, flow, *no_length) if no_length else _with_jet(system, source, flow)
        )
        point = system.at(flow)
        return Supply(system, source, given, point, point, solved_pipe=no_length[0] if no_length else None)
    if flow is None and source is not None:
        point, notes = _operating_point(system, source)
        return Supply(system, source, given, point, point, notes=notes)
    return _at_chosen_flow(system, source, flow)


def _check_pipes(pipes: tuple[Pipe, ...], source: Source | None, height: Quantity) -> None:
    if len(pipes) > MAX_PIPES:
        raise JetmeasureError(f"A supply may have {MAX_PIPES} pipes; this has {len(pipes)}. Join equal ones.")
    if isinstance(source, Reservoir) and (height is not None or any(each.suction for each in pipes)):
        raise JetmeasureError(
            "height and suction are for a pump. With a reservoir, give only the gross head."
        )
    for before, this in zip([*pipes[:1], *pipes], pipes, strict=False):
        if this.suction and not before.suction:
            raise JetmeasureError("List the suction pipes first: pipes go in the order of flow.")
        for fitting in this.fittings:
            check_step(fitting, this.diameter, before.diameter)


def _check_within_data(source: Source, flow: Number) -> None:
    if isinstance(source, PumpCurve) and not source.covers(flow):
        raise JetmeasureError(
            f"The flow of {shown(flow, 'l/s')} is outside {_data_range(source)}. Add a point there."
        )


def _data_range(pump: PumpCurve) -> str:
    return f"the pump's data ({rounded(1e3 * pump.flows[0])} to {shown(pump.flows[-1], 'l/s')})"


def _with_jet(system: System, source: Source, flow: Number) -> System:
    available, spent = source_head(source, flow, system.water), system.lift + system.pipe_loss(flow)
    if value_of(available - spent) <= 0:
        raise JetmeasureError(
            f"At {shown(flow, 'l/s')} the pipes and the lift take {shown(spent, 'm')}, and the source "
            f"gives only {shown(available, 'm')}. Choose a smaller flow or wider pipes."
        )
    sized = feed(system.nozzle, flow=flow, head=available - spent, jets=system.jets, water=system.water)
    return replace(system, nozzle=sized.nozzle)


def _with_length(system: System, source: Source, flow: Number, index: int) -> System:
    def built(length: Number) -> System:
        pipes = list(system.pipes)
        pipes[index] = replace(pipes[index], length=length)
        return replace(system, pipes=tuple(pipes))

    bare = built(0.0).at(flow)
    available, gradient = source_head(source, flow, system.water), bare.pipes[index].friction_gradient
    if value_of(available - bare.head) < 0:
        raise JetmeasureError(
            f"No length of pipe {index + 1} fits: even with none, {shown(flow, 'l/s')} needs "
            f"{shown(bare.head, 'm')} and the source gives {shown(available, 'm')}. Check the flow "
            "and the source."
        )
    if not value_of(gradient):
        raise JetmeasureError(
            f"Pipe {index + 1} has no friction, so its length cannot be found. Give it some."
        )
    return built((available - bare.head) / gradient)


def _operating_point(system: System, source: Source) -> tuple[SystemPoint, tuple[str, ...]]:
    def surplus(flow: float) -> Number:
        return source_head(source, flow, system.water) - system.at(flow).head

    if not isinstance(source, PumpCurve):
        if not value_of(surplus(_MIN_FLOW)) > 0 > value_of(surplus(_MAX_FLOW)):
            raise JetmeasureError("The source and the system do not meet at any real flow. Check the units.")
        return system.at(root(surplus, _MIN_FLOW, _MAX_FLOW)), ()
    falling, rising = _intersections(surplus, source)
    if not falling:
        raise JetmeasureError(_no_intersection_message(system, source))
    notes = []
    if rising or len(falling) > 1:
        notes.append(
            "The pump and system curves meet more than once. The operating point is the stable one at the "
            "highest flow; the pump may surge, or fail to start against the lift."
        )
    return system.at(root(surplus, *falling[-1])), tuple(notes)


def _intersections(
    residual: Callable[[float], Number], pump: PumpCurve
) -> tuple[list[tuple[float, float]], list[tuple[float, float]]]:
    """The spans of flow, within the pump's data, where `residual` falls and rises through zero."""
    flows = np.linspace(max(pump.flows[0] * (1 - 1e-9), _MIN_FLOW), pump.flows[-1] * (1 + 1e-9), 41).tolist()
    above = [value_of(residual(flow)) > 0 for flow in flows]
    spans = list(zip(pairwise(flows), pairwise(above), strict=True))
    falling = [span for span, signs in spans if signs == (True, False)]
    return falling, [span for span, signs in spans if signs == (False, True)]


def _no_intersection_message(system: System, pump: PumpCurve) -> str:
    def heads(flow: float) -> str:
        return (
            f"at {shown(flow, 'l/s')} the pump gives {shown(value_of(pump.head(flow)), 'm')} and the system "
            f"needs {shown(value_of(system.at(flow).head), 'm')}"
        )

    low, high = pump.flows[0], pump.flows[-1]
    if value_of(pump.head(high) - system.at(high).head) > 0:
        return (
            f"The curves meet beyond {_data_range(pump)}: {heads(high)}. Add points at higher flows, or "
            "use a smaller nozzle."
        )
    if low == 0 or max(value_of(pump.head(0.0)), *pump.heads) <= value_of(system.lift):
        return f"The pump and system curves do not meet: {heads(low)}. Lower the jet, or use a stronger pump."
    return (
        f"The curves meet, if at all, below {_data_range(pump)}: {heads(low)}. Add points at lower "
        "flows, or use a larger nozzle."
    )


def _at_chosen_flow(system: System, source: Source | None, flow: Number) -> Supply:
    design = system.at(flow)
    supply = Supply(system, source, system.nozzle, None, design)
    if source is None:
        return supply
    if value_of(design.head) <= 0:
        raise JetmeasureError(
            f"The fall alone drives more than {shown(flow, 'l/s')}, so no pump is needed. "
            "Give it as a gross head."
        )
    try:
        point, notes = _operating_point(system, source)
        supply = replace(supply, operating_point=point, notes=notes)
    except JetmeasureError as error:
        if not isinstance(source, PumpCurve):
            raise
        supply = replace(supply, notes=(str(error),))
    if isinstance(source, Reservoir) and exceeds(design.head, value_of(source.gross_head)):
        raise JetmeasureError(
            f"The gross head drives at most {shown(point.flow, 'l/s')} through this nozzle, not "
            f"{shown(flow, 'l/s')}. Leave out the flow, or leave out the jet's size to have it chosen."
        )
    return _with_pump_speed(supply, source) if isinstance(source, PumpCurve) else supply


def _with_pump_speed(supply: Supply, pump: PumpCurve) -> Supply:
    """By the affinity laws, the design point comes from where its parabola H ∝ Q² meets the curve."""
    design = supply.design_point

    def above_parabola(flow: float) -> Number:
        return pump.head(flow) - design.head * (flow / design.flow) ** 2

    falling, _ = _intersections(above_parabola, pump)
    if not falling:
        flow = shown(design.flow, "l/s")
        note = f"No pump speed is given for {flow}: it scales from outside {_data_range(pump)}."
        return replace(supply, notes=(*supply.notes, note))
    return replace(supply, pump_speed_ratio=design.flow / root(above_parabola, *falling[-1]))
