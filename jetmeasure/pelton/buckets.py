"""How many buckets a wheel takes, how large they are, and whether water slips between them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from jetmeasure.uncertain import Number, value_of

# Pitch diameter over bore, and the fewest and most buckets: Nechleba's table, as Pavlíček gives it.
WHEEL_RATIOS = (6, 8, 10, 15, 20, 25)
_FEWEST = (17, 18, 19, 22, 24, 26)
_MOST = (21, 22, 24, 27, 30, 33)
MAX_BUCKETS = 120

# Inside sizes in jet diameters: the recommended ranges, and our choices.
LENGTH_RANGE, WIDTH_RANGE = (2.5, 2.8), (2.8, 4.0)
LENGTH, WIDTH, DEPTH, WALL = 2.7, 3.2, 0.9, 0.14
# These say, in bucket lengths, how far the cups and the lip of their notch reach past the pitch circle.
OVERHANG, LIP = 0.55, 0.41
# Traced on the solids, a tenth of the leaving water strikes the next bucket when it has moved 0.385 jet
# diameters sideways on its way there. This much clears it.
OUTLET_SIDESTEP = 0.41
# These angles are in degrees. A narrower outlet gains under 1 %, and a wider one makes the cups shallow.
DEFAULT_OUTLET_RANGE = (12, 20)


@dataclass(frozen=True)
class Bucket:
    """A double bucket's inside sizes in m; the length is radial and the width axial."""

    length: Number
    width: Number
    depth: Number
    wall: Number


def clearing_angle(pitch_diameter: float, jet: float, count: int) -> float:
    """The default outlet angle in rad: the whole degrees at which the water clears the next bucket.

    >>> [round(math.degrees(clearing_angle(ratio, 1, count))) for ratio, count in ((10, 20), (15, 22))]
    [15, 12]
    """
    needed = math.degrees(math.atan(OUTLET_SIDESTEP * jet * count / (math.pi * pitch_diameter)))
    return math.radians(np.clip(math.ceil(needed), *DEFAULT_OUTLET_RANGE))


def inside_length(jet: Number, given: Number | None) -> Number:
    return LENGTH * jet if given is None else given


def size_bucket(jet: Number, outlet_angle: Number, length: Number | None, width: Number | None) -> Bucket:
    width = WIDTH * jet if width is None else width
    depth = DEPTH * jet
    # An elliptic cup whose wall leans out at the rim cannot be deeper than width / (8 tan β).
    slope = math.tan(value_of(outlet_angle))
    if value_of(depth) * slope > 0.1 * value_of(width):
        depth = 0.1 * width / slope
    return Bucket(inside_length(jet, length), width, depth, WALL * jet)


def count_range(wheel_ratio: float) -> tuple[int, int]:
    """The table's fewest and most buckets, interpolated; past its ends, the end values.

    >>> count_range(14.84)
    (22, 27)
    """
    fewest, most = (round(float(np.interp(wheel_ratio, WHEEL_RATIOS, row))) for row in (_FEWEST, _MOST))
    return fewest, most


def taygun_count(pitch_diameter: float, jet: float) -> int:
    """Taygun's rule, z = 15 + D / (2d)."""
    return round(15 + pitch_diameter / (2 * jet))


def count_without_slip(pitch_radius: float, lip_radius: float, jet: float, speed_ratio: float) -> int | None:
    """The fewest buckets that catch all of the jet; None if no number does.

    The jet's outermost water crosses the circle of the buckets' lips along a chord of half-angle ψ.
    Water that just misses one lip must reach the bucket ahead before that one leaves the jet, so the
    pitch angle is at most 2ψ less the wheel's turn in that time.
    """
    edge = pitch_radius + jet / 2
    if lip_radius <= edge:
        return None
    half_angle = math.acos(edge / lip_radius)
    widest_pitch = 2 * half_angle - 2 * speed_ratio * lip_radius / pitch_radius * math.sin(half_angle)
    return math.ceil(math.tau / widest_pitch) if widest_pitch > 0 else None


def range_warnings(bucket: Bucket, jet: float, wheel_ratio: float) -> Iterator[str]:
    if not WHEEL_RATIOS[0] <= wheel_ratio <= WHEEL_RATIOS[-1]:
        yield (
            f"The wheel is {wheel_ratio:.3g} nozzle diameters across, outside the table of bucket counts "
            f"({WHEEL_RATIOS[0]} to {WHEEL_RATIOS[-1]}). The range given is that of its nearest end."
        )
    for name, (least, most) in (("length", LENGTH_RANGE), ("width", WIDTH_RANGE)):
        size = value_of(getattr(bucket, name)) / jet
        if not least <= round(size, 2) <= most:
            yield f"The bucket's {name} is {size:.2f} jet diameters; {least} to {most} is usual."


def slip_warnings(count: int, needed: int | None) -> list[str]:
    if needed is not None and count >= needed:
        return []
    possible = needed is not None and needed <= MAX_BUCKETS
    remedy = f"at least {needed} buckets, longer ones" if possible else "longer buckets"
    return [f"At the design speed, water slips between the {count} buckets. Use {remedy} or a lower speed."]
