"""What the pattern of long ticks says about the smallest ones.

A pattern lists, level by level, how many ticks make one longer tick. Millimetres are (5, 2), half
millimetres (2, 5, 2) and sixteenths of an inch (2, 2, 2, 2).
"""

import math

import numpy as np
from scipy import ndimage

from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.calibration.ticks import CORE_SHARE, Ticks

Pattern = tuple[int, ...]
INCH_MM = 25.4
MIN_EXTRA_LENGTH = 0.07  # relative; a long tick exceeds its neighbours by at least this
MIN_MATCHING_SHARE = 0.7  # of the ticks must fit a pattern; the rest may be hidden or damaged
EVEN_LENGTH_TOLERANCE = 0.12  # relative; the short ticks of a ruler are equally long
MAX_BREAK = 0.8  # periods; a break in a tick up to this long is bridged
INCH_TOLERANCE = 0.006  # relative; accepts a rounded pitch, such as 1.59 mm for 1/16 in
ROUND_LENGTH_TOLERANCE = 0.01  # relative; a length this near a power of 2 or 10 counts as round


def find_pattern(pyramid: Pyramid, ticks: Ticks) -> tuple[Pattern, np.ndarray]:
    """The pattern, and which ticks are longer than the smallest.

    Many rulers have a line along the short ticks' ends, which breaks the long ones. On others, to bridge
    such a break would join the ticks to their numerals. So both readings are tried.
    """
    visible, step = _visibility(pyramid, ticks)
    bridge = min(MAX_BREAK, 0.7 * ticks.band.half_height / ticks.band.period) / step
    bridged = ndimage.grey_closing(visible, size=(1, 2 * round(bridge / 2) + 1))
    readings: list[tuple[Pattern, np.ndarray]] = [((), np.zeros(len(visible), bool))]
    for lengths in (_run_lengths(visible) * step, _run_lengths(bridged) * step):
        pattern, long = read_pattern(ticks.numbers, lengths)
        if long.sum() >= (2 if pattern[:1] == (5,) else 3) and _are_even(lengths[~long]):
            readings.append((pattern, long))
    return max(readings, key=lambda reading: (len(reading[0]), -math.prod(reading[0])))


def _are_even(lengths: np.ndarray) -> bool:
    """Whether most are as long as their neighbours. In a texture some stripes are long by chance."""
    typical = ndimage.median_filter(lengths, 7, mode="mirror")
    return bool(np.mean(np.abs(lengths - typical) < EVEN_LENGTH_TOLERANCE * typical) >= MIN_MATCHING_SHARE)


def _visibility(pyramid: Pyramid, ticks: Ticks) -> tuple[np.ndarray, float]:
    """[tick, row]: 1 where the tick is seen and 0 where not; and the rows' spacing in periods."""
    band = ticks.band
    reach = 5 * band.half_height + 4 * band.period
    v = band.rows(reach, most=301)
    heights = ticks.heights(pyramid, v)
    inside = np.abs(v) <= CORE_SHARE * band.half_height
    typical = ndimage.median_filter(heights[:, inside].mean(axis=1), 9, mode="mirror")
    visible = np.clip(heights / np.maximum(typical, 1e-30)[:, None] * 4 - 1, 0, 1)
    visible[:, inside] = 1
    return visible, (v[1] - v[0]) / band.period


def _run_lengths(visible: np.ndarray) -> np.ndarray:
    """The number of rows each tick runs, both ways from the middle one."""
    middle = visible.shape[1] // 2
    halves = (visible[:, middle:], visible[:, middle - 1 :: -1])
    return np.add(*(np.minimum.accumulate(half, axis=1).sum(axis=1) for half in halves))


def read_pattern(numbers: np.ndarray, lengths: np.ndarray) -> tuple[Pattern, np.ndarray]:
    """`find_pattern`, given the length of each tick in periods.

    >>> numbers = np.arange(31)
    >>> read_pattern(numbers, 2.0 + (numbers % 5 == 0) + (numbers % 10 == 0))[0]
    (5, 2)
    """
    for every in (2, 5, 10, 4):
        for first in range(every):
            long = numbers % every == first
            if _are_longer(numbers, lengths, long):
                return (every, *read_pattern(numbers[long] // every, lengths[long])[0]), long
    return (), np.zeros(len(numbers), bool)


def _are_longer(numbers: np.ndarray, lengths: np.ndarray, long: np.ndarray) -> bool:
    """Whether the `long` ticks are longer than the ticks next to them."""
    if long.sum() < 2 or long.all():
        return False
    others, own = numbers[~long], numbers[long]
    after = np.searchsorted(others, own)
    beside = lengths[~long][np.clip([after - 1, after], 0, len(others) - 1)].max(axis=0)
    unevenness = np.percentile(np.abs(np.diff(lengths[~long])), 25) if len(others) > 3 else 0.0
    margin = np.maximum(MIN_EXTRA_LENGTH * beside + 0.05, 3 * unevenness * (len(own) < 8))
    return bool(np.mean(lengths[long] > beside + margin) >= MIN_MATCHING_SHARE)


def is_inch(pitch_mm: float) -> bool:
    """Whether the pitch is a usual fraction of an inch."""
    parts = (2, 4, 8, 10, 16, 20, 32, 40, 50, 64, 100, 200, 1000)
    return any(math.isclose(pitch_mm * part, INCH_MM, rel_tol=INCH_TOLERANCE) for part in parts)


def matches_pitch(pattern: Pattern, pitch_mm: float) -> bool:
    """Whether ticks of this pitch would have their long ones at round lengths.

    >>> matches_pitch((5, 2), 1), matches_pitch((2, 5, 2), 1)
    (True, False)
    >>> matches_pitch((2, 5, 2), 0.5), matches_pitch((2, 2, 2), 25.4 / 16)
    (True, True)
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
    return abs(exponent - round(exponent)) * math.log(base) < ROUND_LENGTH_TOLERANCE
