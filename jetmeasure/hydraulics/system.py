"""The pipes with the nozzles at their end: the head that each flow needs, and where it goes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from jetmeasure.hydraulics.jets import net_head_for
from jetmeasure.hydraulics.nozzle import Nozzle
from jetmeasure.hydraulics.pipes import Pipe, PipeFlow, pipe_flows
from jetmeasure.hydraulics.water import Water
from jetmeasure.uncertain import Number, keyed, value_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class SystemPoint:
    """The system at one flow; heads in m. `head` = `lift` + `pipe_loss` + `net_head` is what the pump
    must add, or what is used of a reservoir's gross head."""

    flow: Number
    lift: Number
    pipes: tuple[PipeFlow, ...]
    net_head: Number
    jet_head: Number

    @property
    def pipe_loss(self) -> Number:
        return sum((each.loss for each in self.pipes), 0.0)

    @property
    def head(self) -> Number:
        return self.lift + self.pipe_loss + self.net_head

    def to_dict(self) -> dict[str, Any]:
        figures = keyed(
            flow_m3_s=self.flow,
            head_m=self.head,
            pipe_loss_m=self.pipe_loss,
            net_head_m=self.net_head,
            nozzle_loss_m=self.net_head - self.jet_head,
            jet_head_m=self.jet_head,
        )
        return {**figures, "pipes": [each.to_dict() for each in self.pipes]}


@dataclass(frozen=True)
class System:
    """`jets` equal nozzles at the end of `pipes`, `lift` above the surface that a pump draws from."""

    pipes: tuple[Pipe, ...]
    nozzle: Nozzle
    jets: int
    lift: Number
    water: Water

    def pipe_loss(self, flow: Number) -> Number:
        return sum((each.loss for each in pipe_flows(self.pipes, flow, self.water)), 0.0)

    def peak_flow(self, gross_head: float) -> float | None:
        """The flow at which a penstock delivers most power, losing about a third of the head; None if it
        loses nothing.
        """
        from scipy.optimize import minimize_scalar

        def loss(flow: float) -> float:
            return value_of(self.pipe_loss(flow))

        greatest = next((10.0**power for power in range(-9, 7) if loss(10.0**power) >= gross_head), None)
        if greatest is None:
            return None
        options = {"xatol": 1e-6 * greatest}
        bounds = 1e-3 * greatest, greatest
        return float(
            minimize_scalar(lambda flow: flow * (loss(flow) - gross_head), bounds=bounds, options=options).x
        )

    def at(self, flow: Number) -> SystemPoint:
        net_head = net_head_for(self.nozzle, flow, self.jets, self.water)
        pipes = pipe_flows(self.pipes, flow, self.water) if value_of(flow) else ()
        cv: Number = self.nozzle.velocity_coefficient
        return SystemPoint(flow, self.lift, pipes, net_head, net_head * cv**2)


def grade_lines(point: SystemPoint, *, fall: float, pump_head: float, throttled: float) -> "pd.DataFrame":
    """Heights above the source's surface along the run. Each pipe's fittings are lumped at its start.

    The jet is `fall` below the surface. `throttled` is lost in a valve just before the nozzle.
    """
    import pandas as pd

    rows = []
    distance = elevation = energy = 0.0

    def add_row(place: str, velocity_head: float) -> None:
        piezometric = energy - velocity_head
        rows.append((place, distance, elevation, energy, piezometric, piezometric - elevation))

    add_row("surface", 0.0)
    pump_at = sum(each.pipe.suction for each in point.pipes)
    velocity_head = 0.0
    for index, (state, rise) in enumerate(zip(point.pipes, pipe_rises(point.pipes, -fall), strict=True)):
        velocity_head = value_of(state.velocity_head)
        if pump_head and index == pump_at:
            energy += pump_head
            add_row("pump outlet", velocity_head)
        energy -= value_of(state.local_loss)
        add_row(f"pipe {index + 1} start", velocity_head)
        distance, elevation = distance + value_of(state.pipe.length), elevation + rise
        energy -= value_of(state.friction_loss)
        add_row(f"pipe {index + 1} end", velocity_head)
    if pump_head and pump_at == len(point.pipes):
        energy += pump_head
        add_row("pump outlet", velocity_head)
    elevation, energy = -fall, energy - throttled
    add_row("nozzle inlet", velocity_head)
    energy -= value_of(point.net_head - point.jet_head)
    add_row("jet", value_of(point.jet_head))
    columns = ["place", "distance_m", "elevation_m", "energy_m", "piezometric_m", "pressure_head_m"]
    return pd.DataFrame(rows, columns=columns)


def pipe_rises(states: tuple[PipeFlow, ...], total: float) -> list[float]:
    """Pipes with no stated rise share what is left of the total, by length."""
    pipes = [state.pipe for state in states]
    left = total - sum(value_of(each.rise) for each in pipes if each.rise is not None)
    length = sum(value_of(each.length) for each in pipes if each.rise is None) or 1.0
    return [
        left * value_of(each.length) / length if each.rise is None else value_of(each.rise) for each in pipes
    ]
