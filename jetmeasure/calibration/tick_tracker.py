"""From a striped place to a row of numbered ticks, tracked to both its ends."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial
from scipy import ndimage

from jetmeasure.calibration.estimators import patch_correlation, peak_offset
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.calibration.stripes import Stripes
from jetmeasure.calibration.ticks import ROWS, Band, Ticks
from jetmeasure.robust import median, robust_polynomial

COLUMNS = 12  # samples in a period, along the ruler
FIRST_REACH = 7  # periods to each side of the start
MAX_REACH = 1300  # periods to each side of the start; bounds the work
MIN_TICKS = 6  # fewer are not accepted as a scale
MAX_GAP = 12  # ticks that may be hidden in a row
MAX_BAND_HEIGHT = 9  # periods to each side of the start
MIN_CONTRAST = 0.008  # of the photo's range; a weaker peak is not a tick
BAND_SEARCH = 4.0  # periods to each side of the stripes' centre in which their band is sought
BAND_EDGE = 0.6  # the band ends where the stripes fall to this share of their peak amplitude
END_REACHED = 0.3  # the search stops growing when the ticks fill less than this share of it
MIN_FOUND_SHARE = 0.7  # of the ticks between the first and the last
POSITION_TOLERANCE = 0.2  # periods between a peak and the predicted tick
MIN_HEIGHT_RATIO = 0.3  # of the recent ticks' contrast; a weaker peak is skipped
MAX_HEIGHT_RATIO = 5  # a stronger peak is skipped too
CONFIRMING_TICKS = 4  # in a row, to continue after a long gap
MIN_END_SLOPE = 0.08  # of a tick's contrast, per row; a smaller slope is not the tick's end


def find_band(pyramid: Pyramid, stripes: Stripes, reach: float = BAND_SEARCH) -> Band | None:
    """The rows, within `reach` periods of the stripes' centre, where they are strongest."""
    x, y = stripes.across
    band = Band(stripes.centre, stripes.across, np.array([-y, x]), stripes.period, 0.0)
    for _ in range(2):
        s = np.arange(-FIRST_REACH * COLUMNS, FIRST_REACH * COLUMNS + 1) * band.period / COLUMNS
        v = band.rows((reach + MAX_BAND_HEIGHT) * band.period, most=301)
        near = np.abs(v) <= reach * band.period
        phasors, period = _phasors(band.sample(pyramid, s, v), s, band.period, near)
        strength = np.abs(phasors) * pyramid.contains(band.points(np.zeros(1), v))
        smooth = ndimage.uniform_filter1d(strength, ROWS // 2) * near
        best = int(smooth.argmax())
        if not smooth[best] > MIN_CONTRAST / 4 * pyramid.value_range:
            return None
        runs, _ = ndimage.label(strength >= min(BAND_EDGE * smooth[best], strength[best]))
        rows = np.flatnonzero(runs == runs[best])
        if len(rows) < 2:
            return None
        phase_slope = np.angle((phasors[rows[1:]] * phasors[rows[:-1]].conj()).sum()) / (v[1] - v[0])
        tick_axis = _unit(band.tick_axis - phase_slope * period / math.tau * band.along)
        origin = band.points(np.zeros(1), v[rows].mean())[0]
        band = Band(origin, np.array([tick_axis[1], -tick_axis[0]]), tick_axis, period, np.ptp(v[rows]) / 2)
        reach = max(band.half_height / period, 0.5)
    return band


def _phasors(patch: np.ndarray, s: np.ndarray, period: float, near: np.ndarray) -> tuple[np.ndarray, float]:
    """Each row's complex amplitude at the best period close to `period`, and that period."""
    window = np.hanning(len(s))
    periods = period * np.linspace(0.9, 1.1, 17)
    rows = patch - np.average(patch, axis=1, weights=window)[:, None]
    phasors = rows @ (2 * window[:, None] / window.sum() * np.exp(-1j * math.tau * s[:, None] / periods))
    best = (np.abs(phasors[near]) ** 4).sum(axis=0).argmax()
    return phasors[:, best], float(periods[best])


def track(pyramid: Pyramid, band: Band) -> Ticks | None:
    """Number the ticks outwards from the band's origin, and align the band with those already found."""
    reach = FIRST_REACH
    while True:
        ticks = _number_ticks(pyramid, band, reach)
        if ticks is None:
            return None
        band = _aligned_band(pyramid, ticks)
        if reach == MAX_REACH or np.abs(ticks.positions).max() < END_REACHED * reach * band.period:
            break
        reach = min(2 * reach, MAX_REACH)
    return _number_ticks(pyramid, band, reach)


def _number_ticks(pyramid: Pyramid, band: Band, reach: int) -> Ticks | None:
    reach = min(reach, math.ceil(math.hypot(*pyramid.size) / band.period))
    s = np.arange(-reach * COLUMNS, reach * COLUMNS + 1) * band.period / COLUMNS
    strip = band.sample(pyramid, s, band.core())
    positions, heights = _peaks(strip.mean(axis=0))
    positions = s[0] + positions * band.period / COLUMNS
    # A tick that the photo's border cuts would be misplaced.
    sides = positions[:, None, None] + np.array([[-0.3], [0.3]]) * band.period
    corners = band.points(sides, band.core()[[0, -1]])
    whole = ((corners >= 0) & (corners <= np.array(pyramid.size) - 1)).all(axis=(1, 2, 3))
    usable = whole & pyramid.contains(band.points(positions), 0.4 * band.period)
    usable &= heights > MIN_CONTRAST * pyramid.value_range
    positions, heights = positions[usable], heights[usable]
    central = np.flatnonzero(np.abs(positions) < 3 * band.period)
    if len(central) < 3:
        return None
    height = median(heights[central])
    strong = central[heights[central] >= height]
    start = strong[np.abs(positions[strong]).argmin()]
    found = _match_peaks(positions, heights, start, -band.period, height)
    found |= _match_peaks(positions, heights, start, band.period, height)
    numbers = np.array(sorted(found))
    if len(numbers) < max(MIN_TICKS, MIN_FOUND_SHARE * (np.ptp(numbers) + 1)):
        return None
    return Ticks(band, numbers, positions[[found[number] for number in numbers]])


def _peaks(profile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sub-sample positions of the maxima, and their heights above the higher of the two gaps beside them."""
    smooth = ndimage.gaussian_filter1d(profile.astype(float), COLUMNS / 8)
    sharp = smooth - ndimage.gaussian_filter1d(smooth, COLUMNS / 3)
    half = COLUMNS // 2
    index = np.arange(half + 1, len(profile) - half - 1)
    index = index[(sharp[index] > sharp[index - 1]) & (sharp[index] >= sharp[index + 1])]
    gaps = ndimage.minimum_filter1d(smooth, 3)
    heights = smooth[index] - np.maximum(gaps[index - half], gaps[index + half])
    return index + peak_offset(sharp[index - 1], sharp[index], sharp[index + 1]), heights


def _match_peaks(
    positions: np.ndarray, heights: np.ndarray, start: int, step: float, height: float
) -> dict[int, int]:
    """Tick number to peak, one way from `start`. The longer a gap, the more ticks must follow it."""
    direction = 1 if step > 0 else -1
    found, pending = {0: start}, dict[int, int]()
    last, anchor, number = 0, float(positions[start]), 0
    while abs(number - last) <= MAX_GAP + len(pending):
        number += direction
        ahead = abs(number - last)
        expected = anchor + ahead * step
        peak = int(np.abs(positions - expected).argmin())
        residual = positions[peak] - expected
        is_similar = MIN_HEIGHT_RATIO * height < heights[peak] < MAX_HEIGHT_RATIO * height
        if abs(residual) > POSITION_TOLERANCE * abs(step) or not is_similar:
            pending = {}
            continue
        pending[number] = peak
        if len(pending) >= min(ahead - len(pending) + 1, CONFIRMING_TICKS):
            found |= pending
            step += residual / ahead * max(0.1, 1 / len(found))
            height += 0.25 * (heights[peak] - height)
            last, anchor, pending = number, expected + 0.7 * residual, {}
    return found


def _aligned_band(pyramid: Pyramid, ticks: Ticks) -> Band:
    """The band turned to the ticks' own direction, and laid along the line of their ends."""
    band, degree = ticks.band, int(len(ticks.positions) >= 10)
    slope, _ = robust_polynomial(ticks.positions, tick_slopes(pyramid, ticks), degree, 1e-3)
    tick_axis = _unit(band.tick_axis + slope(0) * band.along)
    most = 0.1 / band.half_height
    keystone = float(np.clip(band.keystone + slope.deriv()(0), -most, most))
    band = replace(band, tick_axis=tick_axis, keystone=keystone)
    line = _tick_end_line(pyramid, replace(ticks, band=band))
    if line is None:
        return replace(band, along=np.array([tick_axis[1], -tick_axis[0]]))
    along = _unit(band.along + float(np.clip(line.deriv()(0), -0.3, 0.3)) * tick_axis)
    return replace(band, along=along, bend=band.bend + float(line.deriv(2)(0)) / 2)


def _tick_end_line(pyramid: Pyramid, ticks: Ticks) -> Polynomial | None:
    """How far the ticks' ends lie from the band, against s; None if they are not in view."""
    band, count = ticks.band, len(ticks.positions)
    groups = np.array_split(np.arange(count), min(max(count // 5, 2), 40))
    s = np.array([ticks.positions[group].mean() for group in groups])
    v = band.rows(band.half_height + 1.5 * band.period, most=121)
    heights = ticks.heights(pyramid, v)
    heights = np.array([np.median(heights[group], axis=0) for group in groups])
    points = band.points(s[:, None], v[None])
    in_view = np.minimum(points, np.array(pyramid.size) - points).min(axis=-1) > 0.7 * band.period
    gradients = ndimage.gaussian_filter1d(heights, 1, order=1) * in_view
    end_visible = np.abs(gradients).max(axis=1) > MIN_END_SLOPE * heights.max(axis=1).clip(0)
    if end_visible.sum() < 2:
        return None
    s, gradients = s[end_visible], gradients[end_visible]
    gradients = gradients / np.linalg.norm(gradients, axis=1, keepdims=True)
    template = gradients[np.argsort(np.abs(s))[: max(len(s) // 3, 1)]].mean(axis=0)
    shifts = np.array([_shift(gradient, template) for gradient in gradients]) * (v[1] - v[0])
    return robust_polynomial(s, shifts, 2 if len(s) >= 12 else 1, floor=0.05 * band.period)[0]


def tick_slopes(pyramid: Pyramid, ticks: Ticks) -> np.ndarray:
    """How far each tick moves along the band for each pixel up it."""
    v, offsets = ticks.band.core(), np.arange(-COLUMNS // 2, COLUMNS // 2) / COLUMNS
    phasors = ticks.cells(pyramid, v, offsets) @ np.exp(-1j * math.tau * offsets)
    half = len(v) // 2
    phase_shifts = np.angle(phasors[:, -half:].sum(axis=1) * phasors[:, :half].sum(axis=1).conj())
    return -phase_shifts / math.tau * ticks.spacings / (2 * v[-half:].mean())


def _shift(gradient: np.ndarray, template: np.ndarray) -> float:
    """The number of samples by which `gradient` lies beyond `template`."""
    match = np.correlate(np.pad(gradient, ROWS + 1), template, "valid")
    best = 1 + int(match[1:-1].argmax())
    left, top, right = match[best - 1 : best + 2]
    return best - ROWS - 1 + float(np.clip(peak_offset(left, top, right, 1e-12), -1, 1))


def tick_correlations(pyramid: Pyramid, ticks: Ticks) -> np.ndarray:
    """Each tick's correlation with a straight line of the median profile. Letters and grain score low."""
    cells = ticks.cells(pyramid, ticks.band.core(), np.linspace(-0.5, 0.5, 9))
    cells = ndimage.uniform_filter1d(cells - cells.mean(axis=2, keepdims=True), 3, axis=1)
    section = np.median(cells.mean(axis=1), axis=0)
    return patch_correlation(cells, np.broadcast_to(section, cells.shape[1:]))


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.hypot(*vector)
