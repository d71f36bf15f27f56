"""From the jets to the runner's diameter and speed."""

import math
import re

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import fraction, not_negative, optional, positive, whole
from jetmeasure.hydraulics.jets import Feed
from jetmeasure.pelton.buckets import MAX_BUCKETS
from jetmeasure.pelton.losses import TestedWheel
from jetmeasure.pelton.runner import Choices, Runner
from jetmeasure.uncertain import Number, Quantity, value_of

DEFAULT_N11, DEFAULT_Q11, DEFAULT_SPEED_RATIO = 40.0, 0.014, 0.46
MAX_OUTLET_ANGLE = math.radians(45)


def design_runner(
    feed: Feed,
    *,
    n11: Quantity = None,
    q11: Quantity = None,
    speed_ratio: Quantity = None,
    speed: Quantity = None,
    diameter: Quantity = None,
    outlet_angle: Quantity = None,
    bucket_friction: Quantity = None,
    mechanical_efficiency: Quantity = None,
    buckets: int | None = None,
    bucket_length: Quantity = None,
    bucket_width: Quantity = None,
    tested_efficiency: Quantity = None,
    tested_diameter: Quantity = None,
    tested_head: Quantity = None,
) -> Runner:
    """Size a Pelton runner. Two of its size, its speed and its buckets' speed fix the wheel.

    Parameters
    ----------
    feed
        From `feed`, or the attribute `feed` of a supply.
    diameter, q11
        The size: the pitch diameter in m, or one jet's unit flow Q / (D² √H) in m³/s. The default is a q11 of
        14 l/s, unless you give a speed.
    speed
        In rev/s.
    n11, speed_ratio
        The buckets' speed: nD / √H in rpm, or u / c. The default is a ratio of 0.46 beside a speed or a
        diameter, and else an n11 of 40.
    outlet_angle
        The angle between the leaving water and the reversed jet, in rad, from 0° to 45°. By default it is 12°
        or more, so that the water clears the next bucket.
    bucket_friction
        The water's speed over the bucket as it leaves, over that as it enters. If given, it stands for all
        that the buckets lose.
    mechanical_efficiency
        Shaft power over runner power. By default it follows from the windage and the bearings.
    buckets, bucket_length, bucket_width
        Their number, and their inside sizes in m. By default they follow from the jet.
    tested_efficiency, tested_diameter, tested_head
        The best point of a like wheel, with its sizes in m. That efficiency, stepped up to this size,
        replaces the estimate.

    Returns
    -------
    Runner
        Its sizes, forces, power and efficiency.

    Notes
    -----
    It uses the momentum balance of a steady jet that the buckets catch whole, with bucket counts for wheels
    of 6 to 25 bores (T. Pavlíček, The Design of Pelton Turbine for Given Parameters, Brno, 2021, chapter 4).

    Examples
    --------
    >>> import jetmeasure as jm
    >>> runner = jm.design_runner(jm.feed(flow="1.9 l/s", head="25.05 m"), n11=40, q11="14 l/s")
    >>> round(runner.pitch_diameter, 4), round(runner.speed * 60)
    (0.1647, 1216)
    """
    angle = None if outlet_angle is None else not_negative(outlet_angle, "angle", "outlet angle")
    if angle is not None and value_of(angle) > MAX_OUTLET_ANGLE * (1 + 1e-9):
        raise JetmeasureError(
            "outlet angle: give 0° to 45°, counted from the reversed jet. Water turned by 165° leaves at 15°."
        )
    friction = None if bucket_friction is None else fraction(bucket_friction, "bucket friction")
    choices = Choices(
        **_wheel_choices(n11, speed_ratio, q11, diameter, speed),
        outlet_angle=angle,
        bucket_friction=friction,
        mechanical_efficiency=None
        if mechanical_efficiency is None
        else fraction(mechanical_efficiency, "mechanical efficiency"),
        test=_tested_wheel(tested_efficiency, tested_diameter, tested_head),
        buckets=None if buckets is None else whole(buckets, "buckets", 3, MAX_BUCKETS),
        bucket_length=optional(bucket_length, "length", "bucket length"),
        bucket_width=optional(bucket_width, "length", "bucket width"),
    )
    runner = choices.size(feed)
    if value_of(runner.speed_ratio) >= 1:
        raise JetmeasureError(
            f"The buckets would move at {value_of(runner.speed_ratio):.3g} times the jet's speed, "
            "so it could not drive them. Choose a speed ratio near 0.46, or a lower speed, diameter or n11."
        )
    return runner


def _tested_wheel(efficiency: Quantity, diameter: Quantity, head: Quantity) -> TestedWheel | None:
    given = [each is not None for each in (efficiency, diameter, head)]
    if not any(given):
        return None
    if not all(given):
        raise JetmeasureError("The tested efficiency, diameter and head go together. Give all three.")
    return TestedWheel(
        fraction(efficiency, "tested efficiency"),
        positive(diameter, "length", "tested diameter"),
        positive(head, "length", "tested head"),
    )


def _wheel_choices(
    n11: Quantity, speed_ratio: Quantity, q11: Quantity, diameter: Quantity, speed: Quantity
) -> dict[str, Number | None]:
    if n11 is not None and speed_ratio is not None:
        raise JetmeasureError("n11 and the speed ratio both set the buckets' speed. Give one of them.")
    if q11 is not None and diameter is not None:
        raise JetmeasureError("q11 and the diameter both set the wheel's size. Give one of them.")
    has_ratio, has_size = n11 is not None or speed_ratio is not None, q11 is not None or diameter is not None
    if has_ratio and has_size and speed is not None:
        raise JetmeasureError("Give only two of: the speed; the diameter or q11; the speed ratio or n11.")
    if not has_size and speed is None:
        q11, has_size = DEFAULT_Q11, True
    if not has_ratio and not (has_size and speed is not None):
        n11, speed_ratio = (None, DEFAULT_SPEED_RATIO) if q11 is None else (DEFAULT_N11, None)
    return {
        "n11": None if n11 is None else _in_rpm(n11),
        "speed_ratio": optional(speed_ratio, "number", "speed ratio"),
        "q11": optional(q11, "flow", "q11"),
        "diameter": optional(diameter, "length", "pitch diameter"),
        "speed": optional(speed, "rotation", "speed"),
    }


def _in_rpm(n11: Quantity) -> Number:
    """Unit speed is quoted in rpm, usually without saying so."""
    if isinstance(n11, str) and re.search(r"[^\deE\s.,+/±%()-]|/s", n11):
        return 60 * positive(n11, "rotation", "n11")
    return positive(n11, "number", "n11")
