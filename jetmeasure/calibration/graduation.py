"""What the pattern of long ticks says about the smallest ones.

A pattern lists, level by level, how many ticks make one longer tick. Millimetres are (5, 2), half
millimetres (2, 5, 2) and sixteenths of an inch (2, 2, 2, 2).
"""

import math

import numpy as np
from scipy import ndimage

from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.calibration.ticks import ROWS, Ticks

Pattern = tuple[int, ...]
INCH_MM = 25.4
LONGER_BY = 0.07
AGREEING_SHARE = 0.7


def tick_lengths(pyramid: Pyramid, ticks: Ticks) -> np.ndarray:
    """In periods: how far each tick runs unbroken, both ways from the middle of the band."""
    band = ticks.band
    reach = 5 * band.half_height + 4 * band.period
    v = band.rows(reach, most=301)
    heights = ndimage.uniform_filter1d(ticks.heights(pyramid, v), ROWS // 2, axis=1)
    inside = np.abs(v) <= 0.7 * band.half_height
    usual = ndimage.median_filter(heights[:, inside].mean(axis=1), 9, mode="mirror")
    ink = np.clip(heights / np.maximum(usual, 1e-30)[:, None] * 4 - 1, 0, 1)
    ink[:, inside] = 1
    middle = len(v) // 2
    ways = (ink[:, middle:], ink[:, middle - 1 :: -1])
    return sum(np.minimum.accumulate(way, axis=1).sum(axis=1) for way in ways) * (v[1] - v[0]) / band.period


def read_pattern(numbers: np.ndarray, lengths: np.ndarray) -> tuple[Pattern, np.ndarray]:
    """The pattern, and which ticks are longer than the smallest.

    >>> numbers = np.arange(31)
    >>> read_pattern(numbers, 2.0 + (numbers % 5 == 0) + (numbers % 10 == 0))[0]
    (5, 2)
    """
    for every in (2, 5, 10, 4):
        for first in range(every):
            long = numbers % every == first
            if _stand_out(numbers, lengths, long):
                return (every, *read_pattern(numbers[long] // every, lengths[long])[0]), long
    return (), np.zeros(len(numbers), bool)


def _stand_out(numbers: np.ndarray, lengths: np.ndarray, long: np.ndarray) -> bool:
    """Whether the `long` ticks are longer than the ticks next to them."""
    if long.sum() < 2 or long.all():
        return False
    others, own = numbers[~long], numbers[long]
    after = np.searchsorted(others, own)
    beside = lengths[~long][np.clip([after - 1, after], 0, len(others) - 1)].max(axis=0)
    return bool(np.mean(lengths[long] > (1 + LONGER_BY) * beside + 0.05) >= AGREEING_SHARE)


def is_inch(pitch_mm: float) -> bool:
    """Whether the pitch is a usual fraction of an inch."""
    parts = (2, 4, 8, 10, 16, 20, 32, 40, 50, 64, 100, 200, 1000)
    return any(math.isclose(pitch_mm * part, INCH_MM, rel_tol=0.006) for part in parts)


def suits(pattern: Pattern, pitch_mm: float) -> bool:
    """Whether ticks of this pitch would have their long ones at round lengths.

    >>> suits((5, 2), 1), suits((2, 5, 2), 1), suits((2, 5, 2), 0.5), suits((2, 2, 2), 25.4 / 16)
    (True, False, True, True)
    """
    size = pitch_mm / INCH_MM if is_inch(pitch_mm) else pitch_mm
    if is_inch(pitch_mm) and _is_power(size, 2):
        return set(pattern[:2]) <= {2, 4}
    if pattern[:2] == (2, 2):
        return _is_power(4 * size, 10)
    first_long = size * math.prod(pattern[:1])
    return _is_power(first_long, 10) or _is_power(2 * first_long, 10)


def _is_power(value: float, base: int) -> bool:
    exponent = math.log(value, base)
    return abs(exponent - round(exponent)) * math.log(base) < 0.01
