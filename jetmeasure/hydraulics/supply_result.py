"""A solved supply: its figures, tables, warnings and workings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.hydraulics.friction import LAMINAR_BELOW, TURBULENT_ABOVE
from jetmeasure.hydraulics.inputs import not_negative
from jetmeasure.hydraulics.jets import Feed
from jetmeasure.hydraulics.nozzle import Nozzle
from jetmeasure.hydraulics.pipes import PipeFlow
from jetmeasure.hydraulics.plausibility import exceeds
from jetmeasure.hydraulics.sensitivity import budgets
from jetmeasure.hydraulics.sources import PumpCurve, PumpPower, Reservoir, Source
from jetmeasure.hydraulics.system import System, SystemPoint, grade_lines, pipe_rises
from jetmeasure.hydraulics.water import ATMOSPHERE, Water
from jetmeasure.hydraulics.water_hammer import WaterHammer, water_hammer
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.uncertain import Number, Quantity, keyed, shown, uncertainty_of, value_of

if TYPE_CHECKING:
    import pandas as pd

# The range of speeds, over the curve's own, in which we trust the affinity laws.
_AFFINITY_RANGE = (0.5, 1.0)
_KINDS = {Reservoir: "reservoir", PumpCurve: "pump curve", PumpPower: "pump power"}


def source_head(source: Source, flow: Number, water: Water) -> Number:
    """The head that the source offers: a pump's own, or a reservoir's gross head."""
    return source.gross_head if isinstance(source, Reservoir) else source.head(flow, water)


@dataclass(frozen=True)
class Supply(Displayable):
    """A source with its pipes and nozzles.

    Attributes
    ----------
    operating_point
        Where the source settles if left alone, or None. It has a `flow` in m³/s, and a `head`, `net_head` and
        `pipe_loss` in m.
    design_point
        The same at the chosen flow, or else the operating point.
    pump_speed_ratio
        The speed that gives the chosen flow, over the speed of the pump's curve; or None.
    pipe_length
        The length that was found, in m; or None.
    water_hammer
        Its `surge_head` in m, `wave_speed` in m/s and `closing_time` in s. It is None unless every pipe has a
        wall.
    feed
        The jets, for `design_runner`.

    Methods
    -------
    system_curve
    grade_lines
    """

    system: System
    source: Source | None
    given_nozzle: Nozzle
    operating_point: SystemPoint | None
    design_point: SystemPoint
    pump_speed_ratio: Number | None = None
    solved_pipe: int | None = None
    notes: tuple[str, ...] = ()
    allowed_surge: Number | None = None

    @cached_property
    def water_hammer(self) -> WaterHammer | None:
        """The surge on shutting off the design flow.

        It is None unless every pipe past the source has a wall and modulus.
        """
        return self.shut_off if self.shut_off and self.shut_off.has_walls else None

    @cached_property
    def shut_off(self) -> WaterHammer | None:
        """The same for any pipes. One whose wall is not known counts as rigid."""
        point, source = self.design_point, self.source
        if isinstance(source, Reservoir):
            top, end = 0.0, -value_of(source.gross_head)
        else:  # a pump's head rises as its flow is shut
            heads = [value_of(source.head(0.0)), *source.heads] if isinstance(source, PumpCurve) else []
            top, end = max([value_of(point.head), *heads]), value_of(point.lift)
        heights = np.cumsum([0, *pipe_rises(point.pipes, end)])
        lowest, first = np.minimum(heights[:-1], heights[1:]), sum(each.pipe.suction for each in point.pipes)
        lowest[-1:] = np.minimum(lowest[-1:], end)
        static = np.maximum(top - lowest, 0).tolist()[first:]
        return water_hammer(point.pipes[first:], static, self.allowed_surge, self.system.water, first + 1)

    @cached_property
    def peak_flow(self) -> float | None:
        """The flow at which a reservoir's penstock delivers most power."""
        if not isinstance(self.source, Reservoir):
            return None
        return self.system.peak_flow(value_of(self.source.gross_head))

    @property
    def feed(self) -> Feed:
        """The jets at the design point, for `design_runner`."""
        point, system = self.design_point, self.system
        jet = system.nozzle.jet_diameter
        return Feed(point.flow, point.net_head, system.jets, jet, self.given_nozzle, system.water)

    @property
    def pump_speed(self) -> Number | None:
        """The revolutions a second for the chosen flow, or None unless the curve's own speed is known."""
        speed = self.source.speed if isinstance(self.source, PumpCurve) else None
        return None if speed is None or self.pump_speed_ratio is None else speed * self.pump_speed_ratio

    @property
    def pump_power(self) -> Number | None:
        """What a pump of known efficiency draws at the design point."""
        if not isinstance(self.source, PumpPower):
            return None
        point = self.design_point
        return self.source.power * point.head / self.source.head(point.flow, self.system.water)

    @property
    def throttled_head(self) -> Number:
        """What a valve must take from a reservoir's gross head to hold the chosen flow."""
        if isinstance(self.source, Reservoir) and self.design_point is not self.operating_point:
            return self.source.gross_head - self.design_point.head
        return 0.0

    @property
    def pipe_length(self) -> Number | None:
        """The length that was solved for."""
        return None if self.solved_pipe is None else self.system.pipes[self.solved_pipe].length

    def system_curve(self, flows: Iterable[Quantity] | None = None) -> "pd.DataFrame":
        """The head needed at each flow and its parts; by default from zero to past the operating point."""
        import pandas as pd

        if flows is None:
            reached = [point.flow for point in (self.design_point, self.operating_point) if point]
            flows = np.linspace(0, 1.25 * max(map(value_of, reached)), 26).tolist()
        rows = []
        for flow in flows:
            point = self.system.at(not_negative(flow, "flow", "flow"))
            row = {key: value for key, value in point.to_dict().items() if key != "pipes"}
            rows.append(row | keyed(energy_j_kg=point.head * self.system.water.gravity))
        return pd.DataFrame(rows)

    def grade_lines(self) -> "pd.DataFrame":
        """The energy and piezometric lines at the design point, in m above the source's surface."""
        point = self.design_point
        if isinstance(self.source, Reservoir):
            fall = value_of(self.source.gross_head)
            return grade_lines(point, fall=fall, pump_head=0.0, throttled=value_of(self.throttled_head))
        return grade_lines(point, fall=-value_of(point.lift), pump_head=value_of(point.head), throttled=0.0)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.notes, *getattr(self.source, "warnings", ()), *_duty_warnings(self)]
        found += _site_warnings(self)
        for number, state in enumerate(self.design_point.pipes, 1):
            found += [f"In pipe {number}, {violation}." for violation in state.range_violations]
            found += [warning for fitting in state.pipe.fittings for warning in fitting.warnings]
        return tuple(dict.fromkeys([*found, *_pressure_warnings(self)]))

    @property
    def workings(self) -> tuple[Working, ...]:
        """The worked formulas at the design point."""
        return _workings(self)

    def to_dict(self) -> dict[str, Any]:
        """`operating_point` (or None) and `design_point`, and the figures that apply to this source."""
        figures = {
            "jet_diameter_m": self.system.nozzle.jet_diameter,
            "bore_m": self.system.nozzle.bore,
            "pump_speed_ratio": self.pump_speed_ratio,
            "pump_speed_rpm": None if self.pump_speed is None else self.pump_speed * 60,
            "pump_power_w": self.pump_power,
            "throttled_head_m": self.throttled_head if value_of(self.throttled_head) else None,
            "pipe_length_m": self.pipe_length,
        }
        found = {key: number for key, number in figures.items() if number is not None}
        point = self.operating_point or self.design_point
        return {
            "source": None if self.source is None else _KINDS[type(self.source)],
            "jets": self.system.jets,
            "operating_point": self.operating_point.to_dict() if self.operating_point else None,
            "design_point": self.design_point.to_dict(),
            **keyed(**found),
            **({"peak_power_flow_m3_s": self.peak_flow} if self.peak_flow else {}),
            **(hammer.to_dict() if (hammer := self.shut_off) else {}),
            "budgets": budgets(flow_m3_s=point.flow, head_m=point.head, **found),
            "warnings": list(self.warnings),
        }


def _duty_warnings(supply: Supply) -> Iterator[str]:
    flow, ratio = shown(supply.design_point.flow, "l/s"), supply.pump_speed_ratio
    if ratio is not None and exceeds(ratio, _AFFINITY_RANGE[1]):
        yield f"For {flow} the pump must run at {shown(ratio, '%')} of its curve's speed. Check that it may."
    if ratio is not None and value_of(ratio) < _AFFINITY_RANGE[0]:
        yield (
            f"For {flow} the pump runs at {shown(ratio, '%')} of its curve's speed, where the "
            "affinity laws are inaccurate."
        )
    if isinstance(supply.source, PumpPower) and exceeds(supply.pump_power, value_of(supply.source.power)):
        yield f"For {flow} the pump needs {shown(supply.pump_power, 'W')}, more than the power given."
    if value_of(supply.throttled_head) > 0.01 * value_of(supply.design_point.head):
        yield (
            f"To hold {flow} with this nozzle, a valve must waste {shown(supply.throttled_head, 'm')} of the "
            "gross head. A smaller nozzle would use it: leave out the jet's size to have it chosen."
        )
    length = supply.pipe_length
    if length is not None and uncertainty_of(length) > value_of(length) / 2:
        yield (
            f"The pipe's length, {shown(length, 'm')}, comes from a small difference of large heads, "
            "and so is very uncertain."
        )


def _site_warnings(supply: Supply) -> Iterator[str]:
    point, peak = supply.design_point, supply.peak_flow
    if peak and isinstance(supply.source, Reservoir) and value_of(point.flow) > peak:
        gross = value_of(supply.source.gross_head)
        best, now = (q * (gross - value_of(supply.system.pipe_loss(q))) for q in (peak, value_of(point.flow)))
        yield (
            f"At {shown(point.flow, 'l/s')} the penstock loses "
            f"{value_of(point.pipe_loss) / gross:.0%} of the gross "
            f"head, and is past its peak of power: less flow gives more. {shown(peak, 'l/s')} would give "
            f"{best / now - 1:.0%} more. For this flow, choose a wider pipe."
        )
    walls = [pipe.wall is not None for pipe in supply.system.pipes if not pipe.suction]
    if hammer := supply.shut_off:
        yield from hammer.warnings
    if any(walls) and not all(walls):
        yield "A pipe with no wall and modulus is taken to be rigid, so the water hammer may be too high."


def _pressure_warnings(supply: Supply) -> Iterator[str]:
    water, lines, pipes = supply.system.water, supply.grade_lines(), supply.system.pipes
    if pipes and exceeds(supply.system.jets * supply.feed.jet_diameter**2 / pipes[-1].diameter ** 2, 1):
        yield "The jets are wider than the last pipe, so they cannot run full. Check both diameters."
    if pipes and all(each.rise is not None for each in pipes):
        total, jet = sum(value_of(each.rise) for each in pipes), lines["elevation_m"].iloc[-1]
        if abs(total - jet) > 0.01 * max(abs(jet), 1.0):
            yield f"The pipes rise by {total:.4g} m in all, but the jet is at {jet:.4g} m. Check the rises."
    length, fall = lines["distance_m"].max(), -lines["elevation_m"].iloc[-1]
    if pipes and isinstance(supply.source, Reservoir) and length < 0.9 * fall:
        yield f"The pipes are {length:.4g} m long in all, but fall {fall:.4g} m. Check that none is left out."
    lowest = lines.loc[lines["pressure_head_m"].idxmin()]
    vapour_head = value_of((water.vapour_pressure - ATMOSPHERE) / (water.density * water.gravity))
    if lowest["pressure_head_m"] < min(vapour_head, -1e-6):
        yield (
            f"At the {lowest['place']} the pressure head is {lowest['pressure_head_m']:.3g} m: "
            "the water would boil, and this flow cannot be reached. Lower or widen the pipe there."
        )


def _workings(supply: Supply) -> tuple[Working, ...]:
    point, system, source = supply.design_point, supply.system, supply.source
    sheet = Worksheet(
        {
            "Q": point.flow,
            "ρ": system.water.density,
            "g": system.water.gravity,
            "ν": system.water.kinematic_viscosity,
            "i": system.jets,
            "d": system.nozzle.jet_diameter,
            "Cv": system.nozzle.velocity_coefficient,
            "z": point.lift,
        }
    )
    for number, state in enumerate(point.pipes, 1):
        _pipe_workings(sheet, number, state)
    equation = "H = (4 · {Q} / ({i} · π · {d}² · {Cv}))² / (2 · {g})"
    sheet.add("Net head at the nozzle", equation, point.net_head, "m")
    losses = "".join(f" + {{h{number}}}" for number in range(1, len(point.pipes) + 1))
    if isinstance(source, Reservoir):
        sheet.add("Gross head used", "Hₛ = {H}" + losses, point.head, "m")
    else:
        sheet.add("Head that the pump must give", "Hₛ = {z} + {H}" + losses, point.head, "m")
    if isinstance(source, PumpPower):
        sheet.symbols["η"] = source.efficiency
        sheet.add("Power that the pump draws", "P = {ρ} · {g} · {Q} · {Hₛ} / {η}", supply.pump_power, "W")
    if supply.pump_speed_ratio is not None:
        sheet.symbols["Q₀"] = point.flow / supply.pump_speed_ratio
        name = "Pump speed over its curve's; the curve meets Hₛ · (Q₀ / Q)² at Q₀"
        sheet.add(name, "n / n₀ = {Q} / {Q₀}", supply.pump_speed_ratio)
    if supply.solved_pipe is not None:
        state = point.pipes[supply.solved_pipe]
        sheet.symbols |= {"hf": state.friction_loss, "D": state.pipe.diameter}
        sheet.symbols |= {"f": state.friction_factor, "v": state.velocity}
        name = f"Length of pipe {supply.solved_pipe + 1}, from the head hf left for its friction"
        sheet.add(name, "L = 2 · {g} · {hf} · {D} / ({f} · {v}²)", supply.pipe_length, "m")
    return sheet.lines


_FRICTION = {
    "colebrook": "f = 1 / (2 · log₁₀({k} / (3.7 · {D}) + 2.51 / ({Re} · √({f}))))²",
    "haaland": "f = 1 / (1.8 · log₁₀(({k} / (3.7 · {D}))^1.11 + 6.9 / {Re}))²",
    "konakov": "f = 1 / (1.8 · log₁₀({Re}) − 1.5)²",
}


def _pipe_workings(sheet: Worksheet, number: int, state: PipeFlow) -> None:
    pipe, name, factor = state.pipe, f"Pipe {number}", state.friction_factor
    sheet.symbols |= {"L": pipe.length, "D": pipe.diameter, "k": pipe.roughness}
    sheet.symbols |= {"f": factor, "Σζ": state.local_coefficient}
    sheet.add(f"{name}: velocity", "v = 4 · {Q} / (π · {D}²)", state.velocity, "m/s")
    sheet.add(f"{name}: Reynolds number", "Re = {v} · {D} / {ν}", state.reynolds)
    if pipe.method != "given" and value_of(state.reynolds) <= LAMINAR_BELOW:
        sheet.add(f"{name}: friction factor (laminar)", "f = 64 / {Re}", factor)
    elif pipe.method != "given" and value_of(state.reynolds) >= TURBULENT_ABOVE:
        sheet.add(f"{name}: friction factor ({pipe.method.title()})", _FRICTION[pipe.method], factor)
    equation = f"h{number} = " + "({f} · {L} / {D} + {Σζ}) · {v}² / (2 · {g})"
    sheet.add(f"{name}: head lost", equation, state.loss, "m")
