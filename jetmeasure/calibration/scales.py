"""Every row of ticks in a photo that could be the scale of a ruler."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from jetmeasure.calibration.graduation import Pattern, find_pattern
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.calibration.stripes import Stripes, find_stripes
from jetmeasure.calibration.tick_tracker import BAND_SEARCH, MIN_TICKS, find_band, tick_correlations, track
from jetmeasure.calibration.ticks import Band, Ticks
from jetmeasure.robust import median, robust_polynomial, robust_spread

MAX_TRIES = 90  # striped places that are examined; bounds the work
FURTHER_TRIES = 20  # for other scales, after a long one with a pattern is found
MAX_SCALES = 30  # bounds the search for finer scales
HARMONICS = (0.1, 0.2, 1, 2, 3, 4)  # of a scale and of its long ticks
TRIES_PER_KIND = 3  # for stripes of one period and direction, so that a texture cannot use up all tries
MIN_PERIOD = 2.4  # px; just above the sampling limit of 2
MIN_LENGTH = 60  # px; a shorter row of ticks is refused
MAGNIFIED_TICKS = 30  # with no more than these in view, the ticks' ends may lie outside the photo
MIN_CONTRAST = 0.03  # of the photo's range; for all but long scales with a pattern
MIN_CORRELATION = 0.5  # of one tick with the median tick; below it the tick is left out
MIN_CORRELATION_SHARE = 0.7  # the same limit, as a share of the scale's median correlation
MIN_GOOD_SHARE = 0.6  # of the ticks must pass those two limits
MAX_SCATTER = 0.06  # periods, about a smooth curve; printed ticks are evenly spaced
SAME_DIRECTION_SINE = 0.25  # stripes within 14° of a known scale may be part of it
SAME_PERIOD = 0.1  # relative; periods this close count as equal
SAME_SCALE_DISTANCE = 8  # periods; stripes further from a known scale are not part of it
RETRY_DISTANCE = 5  # periods; stripes this near to ones that failed are not tried
RETRY_COSINE = 0.98  # unless their direction differs by more than 11°
LONG_SCALE = 30  # ticks; chance seldom imitates a pattern this long
LONG_SCALE_CORRELATION = 0.6  # so a long scale with a pattern needs only this median correlation
MIN_COMPLETENESS = 0.8  # any other scale needs this share of the ticks between its ends
SHORT_SCALE = 10  # ticks that a shorter scale needs, if every 5th is longer
SHORT_SCALE_OTHER = 16  # the same for any other pattern
SHORT_SCALE_CORRELATION = 0.85  # the median correlation that such a scale needs
STRICT_SCATTER = 0.03  # periods; MAX_SCATTER for all but long scales with a pattern
PLAIN_SCALE_CORRELATION = 0.9  # the median correlation needed where no pattern confirms the ticks
FEW_TICKS = 12  # fewer ticks without a pattern may have only half of STRICT_SCATTER
MIN_TICK_ASPECT = 2.5  # length over width; a shorter mark is not a line
MAX_AMPLITUDE_BEYOND = 0.5  # of the ticks' amplitude; more beyond their ends means a striped surface
MAX_TICK_WIDTH = 0.45  # periods, where the ticks' ends are out of view; stripes are wider


@dataclass(frozen=True)
class Scale:
    ticks: Ticks
    pattern: Pattern
    long: np.ndarray  # which ticks are longer than the smallest
    correlation: float

    def spacing_near(self, point: np.ndarray) -> tuple[float, float]:
        """The period at the tick nearest to a point, and how far away that tick is."""
        distances = np.hypot(*(self.ticks.points - point).T)
        return float(self.ticks.spacings[distances.argmin()]), float(distances.min())

    def covers(self, stripes: Stripes, ratios: tuple[float, ...] = (1,)) -> bool:
        """Whether the stripes lie on these ticks, and are as many times closer as one of `ratios`."""
        band = self.ticks.band
        if abs(band.tick_axis @ stripes.across) > SAME_DIRECTION_SINE:
            return False
        spacing, distance = self.spacing_near(stripes.centre)
        ratio = spacing / stripes.period
        same = any(math.isclose(ratio, known, rel_tol=SAME_PERIOD) for known in ratios)
        return same and distance < band.half_height + SAME_SCALE_DISTANCE * spacing


def find_scales(pyramid: Pyramid) -> list[Scale]:
    scales: list[Scale] = []
    tried: Counter[tuple[int, int]] = Counter()
    failed: list[Stripes] = []
    last_try = MAX_TRIES
    for stripes in find_stripes(pyramid):
        angle = math.atan2(stripes.across[1], stripes.across[0]) % math.pi
        kind = (round(math.log(stripes.period) / 0.2), round(angle / math.pi * 12) % 12)
        if tried[kind] >= TRIES_PER_KIND or any(_same_place(stripes, other) for other in failed):
            continue
        if any(scale.covers(stripes, HARMONICS if scale.pattern else (1,)) for scale in scales):
            continue
        tried[kind] += 1
        if not _add_scale(pyramid, stripes, scales):
            failed.append(stripes)
        elif any(len(scale.pattern) > 1 and len(scale.long) >= LONG_SCALE for scale in scales):
            last_try = min(tried.total() + FURTHER_TRIES, MAX_TRIES)
        if tried.total() >= last_try:
            break
    return scales


def _same_place(one: Stripes, other: Stripes) -> bool:
    return (
        abs(one.period / other.period - 1) < SAME_PERIOD
        and math.dist(one.centre, other.centre) < RETRY_DISTANCE * one.period
        and abs(one.across @ other.across) > RETRY_COSINE
    )


def _add_scale(pyramid: Pyramid, stripes: Stripes, scales: list[Scale], reach: float = BAND_SEARCH) -> bool:
    """Add the scale at the stripes, if any, and then the finer ones whose long ticks it may be."""
    band = find_band(pyramid, stripes, reach)
    scale = band and _best_polarity(pyramid, band)
    if not scale or len(scales) >= MAX_SCALES:
        return False
    scales.append(scale)
    ticks = scale.ticks
    count = len(ticks.positions)
    inner = [(count // 5, 0), (count * 4 // 5, 0)]
    # Halves often stand on a part of the ruler only, and hide the whole ticks there.
    for parts, positions in ((2, [*inner, (0, 8), (-1, -8), (0, -6), (-1, 6)]), (5, inner), (10, inner)):
        for tick, beyond in positions:
            spacing = ticks.spacings[tick]
            finer = Stripes(
                ticks.points[tick] + beyond * spacing * ticks.band.along, ticks.band.along, spacing / parts
            )
            if finer.period > MIN_PERIOD and not any(s.covers(finer) for s in scales):
                _add_scale(pyramid, finer, scales, min(2 * ticks.band.half_height / finer.period + 3, 15))
    return True


def _best_polarity(pyramid: Pyramid, band: Band) -> Scale | None:
    """Gaps are as evenly spaced as ticks, but only ticks have a pattern, and they are the narrower."""
    profile = band.sample(pyramid, np.linspace(-5, 5, 121) * band.period, band.core()).mean(axis=0)
    polarity = 1 if ((profile - ndimage.uniform_filter1d(profile, 12)).astype(float) ** 3).sum() > 0 else -1
    first = _read_scale(pyramid, replace(band, sign=polarity))
    if first and first.pattern:
        return first
    second = _read_scale(pyramid, replace(band, sign=-polarity))
    return second if second and second.pattern else first


def _read_scale(pyramid: Pyramid, band: Band) -> Scale | None:
    ticks = track(pyramid, band)
    if ticks is None:
        return None
    scores = tick_correlations(pyramid, ticks)
    correlation = median(scores)
    good = scores > max(MIN_CORRELATION, MIN_CORRELATION_SHARE * correlation)
    if good.sum() < max(MIN_TICKS, MIN_GOOD_SHARE * len(good)):
        return None
    ticks = ticks.subset(good)
    count = len(ticks.positions)
    curve, _ = robust_polynomial(ticks.numbers, ticks.positions, min(1 + count // 10, 5), 0.0)
    scatter = robust_spread(ticks.positions - curve(ticks.numbers)) / band.period
    if scatter > MAX_SCATTER or ticks.spacings.mean() < MIN_PERIOD or np.ptp(ticks.positions) < MIN_LENGTH:
        return None
    pattern, long = find_pattern(pyramid, ticks)
    scale = Scale(ticks, pattern, long, correlation)
    return scale if _is_plausible(pyramid, scale, scatter) else None


def _is_plausible(pyramid: Pyramid, scale: Scale, scatter: float) -> bool:
    """The fewer the ticks and the less of a pattern, the more easily chance imitates them."""
    ticks, count = scale.ticks, len(scale.ticks.positions)
    if scale.pattern and scale.long.sum() >= MIN_TICKS and count >= LONG_SCALE:
        return scale.correlation > LONG_SCALE_CORRELATION
    if count < MIN_COMPLETENESS * (np.ptp(ticks.numbers) + 1) or not _are_solid(pyramid, ticks):
        return False
    if scale.pattern and count >= (SHORT_SCALE if scale.pattern[0] == 5 else SHORT_SCALE_OTHER):
        return scale.correlation > SHORT_SCALE_CORRELATION and scatter < STRICT_SCATTER
    max_scatter = STRICT_SCATTER if count >= FEW_TICKS else STRICT_SCATTER / 2
    clean = scale.correlation > PLAIN_SCALE_CORRELATION and scatter < max_scatter
    return clean and _is_isolated(pyramid, ticks)


def _are_solid(pyramid: Pyramid, ticks: Ticks) -> bool:
    """Whether the ticks are distinct, unbroken lines. From afar, lines of text look like ticks too."""
    band = ticks.band
    v = np.linspace(-1, 1, 61) * band.core()[-1]
    level = pyramid.level_for(band.period, 24)
    roughness = np.median(pyramid.sample(band.points(ticks.positions[:, None], v[None]), level).std(axis=1))
    height = np.median(ticks.heights(pyramid, band.core()).mean(axis=1))
    return bool(height > max(2 * roughness, MIN_CONTRAST * pyramid.value_range))


def _is_isolated(pyramid: Pyramid, ticks: Ticks) -> bool:
    """Whether the ticks are one row of lines, and not a part of a grid or of a striped surface."""
    band = ticks.band
    v = band.rows(band.half_height + 2.5 * band.period, most=121)
    offsets = np.arange(-8, 8) / 16
    cells = ticks.cells(pyramid, v, offsets)
    strength = np.abs((cells @ np.exp(-1j * math.tau * offsets)).mean(axis=0))
    beyond = np.abs(v) > 1.3 * band.half_height + 0.3 * band.period
    in_view = pyramid.contains(band.points(np.median(ticks.positions)[None], v))
    section = cells[:, np.abs(v) <= band.half_height].mean(axis=(0, 1))
    width = np.mean(section > (section.min() + section.max()) / 2) * band.period
    if 2 * band.half_height < MIN_TICK_ASPECT * width:
        return False
    if (beyond & in_view).any():
        return bool(strength[beyond & in_view].max() < MAX_AMPLITUDE_BEYOND * strength[len(v) // 2])
    is_magnified = len(ticks.positions) <= MAGNIFIED_TICKS and width < MAX_TICK_WIDTH * band.period
    return pyramid.is_cropped or is_magnified
