"""What drives a nozzle, a gauge on a pipe or a tank's level; and the ways in which a lab reads its flow."""

import math
from dataclasses import dataclass

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import optional, positive, signed
from jetmeasure.hydraulics.water import Water
from jetmeasure.uncertain import Number, Quantity, shown, value_of

MERCURY_DENSITY = 13546.0  # kg/m³ at 20 °C


def area(diameter: Number) -> Number:
    return math.pi / 4 * diameter**2


def velocity_head(velocity: Number, water: Water) -> Number:
    return velocity**2 / (2 * water.gravity)


@dataclass(frozen=True)
class Inlet:
    """What drives the flow, in SI.

    A tank has no `pipe`, and its `pressure` is that at the level of the exit.
    """

    pressure: Number
    pipe: Number | None
    gauge_height: Number  # above the exit
    water: Water

    @property
    def static_head(self) -> Number:
        """Above the exit."""
        return self.pressure / (self.water.density * self.water.gravity) + self.gauge_height

    def velocity(self, flow: Number) -> Number:
        return 0.0 if self.pipe is None else flow / area(self.pipe)

    def net_head(self, flow: Number) -> Number:
        return self.static_head + velocity_head(self.velocity(flow), self.water)


def inlet(
    water: Water,
    *,
    pressure: Quantity = None,
    manometer: Quantity = None,
    manometer_liquid: Quantity = None,
    head: Quantity = None,
    pipe: Quantity = None,
    gauge_height: Quantity = None,
) -> tuple[Inlet, dict[str, Number]]:
    """The inlet from the options of `solve_nozzle`, and the readings by the names that budgets give them."""
    if sum(given is not None for given in (pressure, manometer, head)) != 1:
        raise JetmeasureError("Give one of: the pressure, a manometer's column, or the head of a tank.")
    if manometer_liquid is not None and manometer is None:
        raise JetmeasureError("The manometer's liquid needs the height of its column.")
    if head is not None:
        if pipe is not None or gauge_height is not None:
            raise JetmeasureError(
                "A tank's head is its level above the exit. Leave out the pipe and the gauge height."
            )
        level = positive(head, "length", "head")
        return Inlet(water.density * water.gravity * level, None, 0.0, water), {"head": level}
    if pipe is None:
        raise JetmeasureError(
            "A pressure needs the pipe's inside diameter at the gauge. For a tank, give its head."
        )
    height = 0.0 if gauge_height is None else signed(gauge_height, "length", "gauge height")
    read = signed if value_of(height) > 0 else positive  # a gauge above the exit may show suction
    if manometer is None:
        reading = gauge = read(pressure, "pressure", "pressure")
    else:
        reading = read(manometer, "length", "pressure")
        gauge = manometer_density(manometer_liquid, water) * water.gravity * reading
    found = Inlet(gauge, positive(pipe, "length", "pipe diameter"), height, water)
    if value_of(found.static_head) <= 0:
        raise JetmeasureError(
            f"The pressure and the gauge height leave a head of {shown(found.static_head, 'm')} at "
            "the exit, so nothing would flow. The gauge height is positive above the exit."
        )
    return found, {"pressure": reading, "pipe diameter": found.pipe}


def manometer_density(liquid: Quantity, water: Water) -> Number:
    """The density in the manometer. By default it is that of the flowing liquid, as in a plain glass tube."""
    if isinstance(liquid, str) and liquid.strip().lower() == "mercury":
        return MERCURY_DENSITY
    return water.density if liquid is None else positive(liquid, "density", "manometer's liquid")


def flow_reading(flow: Quantity, volume: Quantity, time: Quantity) -> Number | None:
    """The flow as read from a meter, or as a volume that was collected in a time.

    >>> round(flow_reading(None, "10 l", "25 s"), 6)
    0.0004
    """
    if volume is None and time is None:
        return optional(flow, "flow", "flow")
    if flow is not None or volume is None or time is None:
        raise JetmeasureError("Give the flow, or both a volume and the time in which it was collected.")
    return positive(volume, "volume", "volume") / positive(time, "time", "time")
