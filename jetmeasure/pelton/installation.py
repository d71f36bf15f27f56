"""What stands round the runner: its casing, its bearings, and the drive of a generator. Sizes are in mm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from jetmeasure.pelton.shaft import ShaftLoads
from jetmeasure.uncertain import value_of

# Our estimates. Pavlíček (1.3.4) asks for room in which the water falls clear, and gives no figure.
SIDE_GAP, RADIAL_GAP = 1.0, 0.5  # from the buckets to the casing, in a bucket's outside widths
FALL = 0.5  # from the lowest bucket to the highest tailwater, in pitch diameters
BEARING_SPAN = 2.0  # between the two bearings, in overhangs
WANTED_LIFE = 40_000  # h, which is four and a half years without a stop
# Ball bearings of the series 62, by their bore: the number, and the dynamic load rating in kN that
# makers' catalogues give. They differ by about a tenth.
_BALL_BEARINGS = {
    **{10: (6200, 5.1), 12: (6201, 6.8), 15: (6202, 7.6), 17: (6203, 9.5), 20: (6204, 12.8)},
    **{25: (6205, 14.0), 30: (6206, 19.5), 35: (6207, 25.5), 40: (6208, 29.0), 45: (6209, 31.5)},
    **{50: (6210, 35.0), 55: (6211, 43.5), 60: (6212, 52.5), 65: (6213, 57.0), 70: (6214, 62.0)},
    **{75: (6215, 66.0), 80: (6216, 72.0), 85: (6217, 83.0), 90: (6218, 96.0), 100: (6220, 122.0)},
}
DIRECT_DRIVE = 0.05  # by which the speed may be off a generator's; it costs a quarter of a per cent of power
MAX_POLES, BELT_POLES = 24, 4  # four-pole machines are the cheapest
MAX_BELT_RATIO, MAX_BELT_POWER = 4.0, 200e3  # of one stage of V-belts; W


@dataclass(frozen=True)
class Casing:
    """Inside sizes, and the height of the shaft's axis above the tailwater if the shaft is level."""

    width: float
    radius: float
    above_tailwater: float

    @classmethod
    def of(cls, bucket_width: float, outer_radius: float, pitch_radius: float) -> "Casing":
        radius = outer_radius + RADIAL_GAP * bucket_width
        return cls((1 + 2 * SIDE_GAP) * bucket_width, radius, outer_radius + FALL * 2 * pitch_radius)

    def to_dict(self) -> dict[str, Any]:
        return {f"casing_{name}_m": size / 1e3 for name, size in vars(self).items()}


def bearing_life(rating: float, load: float, speed: float) -> float:
    """ISO 281's basic life of a ball bearing in hours, which nine in ten reach. The speed is in rev/s.

    >>> round(bearing_life(14e3, 1.4e3, 25))
    11111
    """
    return (rating / load) ** 3 * 1e6 / (3600 * speed)


@dataclass(frozen=True)
class Bearings:
    """The one beside the runner, which carries most.

    `number` is None if no stock ball bearing has its bore.
    """

    span: float
    load: float
    speed: float
    number: int | None
    life: float | None

    @classmethod
    def of(cls, on_shaft: ShaftLoads, bore: float) -> "Bearings":
        span, speed = BEARING_SPAN * on_shaft.overhang, value_of(on_shaft.loads.running_speed) / math.tau
        at_runner = value_of(on_shaft.bending(on_shaft.loads.running_force)) / on_shaft.overhang
        load = at_runner * (1 + on_shaft.overhang / span)
        number, rating = _BALL_BEARINGS.get(round(bore) if bore == round(bore) else 0, (None, 0.0))
        return cls(span, load, speed, number, bearing_life(1e3 * rating, load, speed) if number else None)

    @property
    def needed_rating(self) -> float:
        return float(self.load * (WANTED_LIFE / bearing_life(1, 1, self.speed)) ** (1 / 3))

    def warnings(self) -> Iterator[str]:
        if self.life is not None and self.life < WANTED_LIFE:
            yield (
                f"A ball bearing {self.number} beside the runner lasts only {self.life:.0f} hours. For "
                f"{WANTED_LIFE:,} hours, choose one with a dynamic load rating of "
                f"{self.needed_rating / 1e3:.3g} kN."
            )

    def to_dict(self) -> dict[str, Any]:
        return {
            "bearing": self.number and str(self.number),
            "bearing_span_m": self.span / 1e3,
            "bearing_load_n": self.load,
            "bearing_life_h": self.life and float(f"{self.life:.2g}"),
            "needed_bearing_rating_n": self.needed_rating,
        }


@dataclass(frozen=True)
class Drive:
    """A generator turns at 2f / poles.

    `belt_ratio` is its speed over the runner's; None if they are coupled.
    """

    poles: int
    speed: float  # rev/s
    belt_ratio: float | None
    direct_speed: float  # the nearest at which a runner needs no belt
    power: float

    @classmethod
    def of(cls, speed: float, power: float, frequency: float) -> "Drive":
        poles = min(
            range(2, MAX_POLES + 1, 2), key=lambda count: abs(math.log(2 * frequency / count / speed))
        )
        direct, belted = 2 * frequency / poles, 2 * frequency / BELT_POLES
        if abs(speed / direct - 1) <= DIRECT_DRIVE:
            return cls(poles, direct, None, direct, power)
        return cls(BELT_POLES, belted, belted / speed, direct, power)

    def warnings(self) -> Iterator[str]:
        if (ratio := self.belt_ratio) and (
            max(ratio, 1 / ratio) > MAX_BELT_RATIO or self.power > MAX_BELT_POWER
        ):
            yield (
                "One belt cannot drive a generator from this runner. Use a gearbox, or give the runner a "
                f"speed of {60 * self.direct_speed:.0f} rpm and couple the generator directly."
            )

    def to_dict(self) -> dict[str, Any]:
        return {
            "generator_poles": self.poles,
            "generator_speed_rpm": 60 * self.speed,
            "belt_ratio": self.belt_ratio,
            "direct_drive_speed_rpm": 60 * self.direct_speed,
        }
