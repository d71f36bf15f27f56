"""A ruler: the fit of all its ticks, and the signs of a tilted camera."""

import math

import numpy as np
from numpy.polynomial import legendre

from jetmeasure.calibration.estimators import TILT_WARNING, correlation_factor
from jetmeasure.calibration.model import Calibration, as_points, from_budget
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.calibration.scale_selection import choose_ticks
from jetmeasure.calibration.scales import find_scales
from jetmeasure.calibration.tick_tracker import tick_slopes
from jetmeasure.calibration.ticks import Ticks
from jetmeasure.robust import robust_polynomial

SKEW_WARNING = math.radians(2)  # between the ticks and the normal to the ruler
KEYSTONE_WARNING = math.radians(12)  # of tilt about the ruler; lens distortion imitates less
SIGNIFICANCE = 3.5  # standard deviations; a smaller term of the fit is taken as noise
END_ERROR = 0.02  # px; what averaging does not remove, such as the pull of the pixel grid on thin ticks
END_SHARE = 0.001  # the same in periods, for wide ticks
DEFAULT_FOCAL_35MM = 65.0  # taken where the photo does not say
DIAGONAL_35MM = 43.3
CUBIC_FIT_TICKS = 25  # with fewer ticks the fit is quadratic
MIN_OUTLIER_PX = 0.1  # a tick nearer to the fit is never rejected
MAX_TILT_SINE = 0.5  # the estimated tilt is limited to 30°
MIN_SKEW = math.radians(0.5)  # a smaller skew is taken as noise


def calibrate_ruler(pyramid: Pyramid, pitch_mm: float, *, focal_35mm: float | None) -> Calibration | None:
    """`focal_35mm` is the lens's equivalent focal length. It tells what tilt a change of scale means."""
    scales = find_scales(pyramid)
    if not scales:
        return None
    ticks, warnings = choose_ticks(scales, pitch_mm)
    focal_px = (focal_35mm or DEFAULT_FOCAL_35MM) / DIAGONAL_35MM * math.hypot(*pyramid.size)
    degree = 2 if len(ticks.positions) < CUBIC_FIT_TICKS else 3
    _, kept = robust_polynomial(ticks.numbers, ticks.positions, degree, floor=MIN_OUTLIER_PX)
    numbers, positions = ticks.numbers[kept], ticks.positions[kept]
    half = np.ptp(numbers) / 2
    x = (numbers - numbers[0]) / half - 1
    design = legendre.legvander(x, degree)
    terms = np.linalg.lstsq(design, positions)[0]
    residuals = positions - design @ terms
    degrees_of_freedom = len(x) - degree - 1
    factor = correlation_factor(residuals[1:], residuals[:-1])
    variance = residuals @ residuals / max(degrees_of_freedom - 2, 0.5) * factor
    errors = np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design)))
    half_length = float(np.polyfit(x, positions, 1)[0])
    significant = np.abs(terms) > SIGNIFICANCE * errors
    local = legendre.legval(np.linspace(-1, 1, 41), legendre.legder(terms * significant)) / half_length
    change = float(np.ptp(local))
    # Along a tilted ruler the spacing changes by 2 sin(tilt) / focal length for each pixel.
    sine = min(3 * abs(terms[2] * significant[2]) / half_length**2 * focal_px / 2, MAX_TILT_SINE)
    (skew, slant), keystone = _skew(ticks), _keystone(pyramid, ticks, focal_px)
    end_error = max(END_ERROR, END_SHARE * ticks.band.period)
    budget = {
        "marks": math.hypot(math.sqrt(variance / len(x)) / x.std(), end_error) / half_length,
        "change of scale": math.hypot(local.std(), keystone * min(pyramid.size) / math.sqrt(12)),
        "foreshortening": math.hypot(1 - math.sqrt(1 - sine**2), skew / 2, slant**2 / 2),
    }
    return from_budget(
        half_length * math.cos(slant) / half / pitch_mm,
        budget,
        warnings=(*warnings, *_tilt_warnings(change, skew, keystone)),
        residual_px=float(np.sqrt(np.mean(residuals**2))),
        scale_change=change,
        marks=as_points(ticks.points[kept]),
        rejected=as_points(ticks.points[~kept]),
    )


def _skew(ticks: Ticks) -> tuple[float, float]:
    """The angle by which the ticks are off perpendicular, as (skew of an oblique view, noise). One is 0."""
    band = ticks.band
    along = band.along + 2 * band.bend * ticks.positions.mean() * band.tick_axis
    angle = abs(math.asin(along @ band.tick_axis / np.hypot(*along)))
    blur = max(0.05 * band.period, 0.5)
    noise = 4 * blur / np.ptp(ticks.positions) + blur / band.half_height / math.sqrt(len(ticks.positions))
    return (angle, 0.0) if angle > max(noise, MIN_SKEW) else (0.0, angle)


def _keystone(pyramid: Pyramid, ticks: Ticks, focal_px: float) -> float:
    """The relative change of scale for each px across the ruler, if it is surely from a tilt."""
    keystone = abs(ticks.band.keystone)
    noise = tick_slopes(pyramid, ticks).std() / ticks.positions.std() / math.sqrt(len(ticks.positions))
    limit = max(2 * SIGNIFICANCE * noise, math.sin(KEYSTONE_WARNING) / focal_px)
    return keystone if keystone > limit else 0.0


def _tilt_warnings(change: float, skew: float, keystone: float) -> list[str]:
    remedy = "This is counted in the uncertainty. Aim the camera square at the ruler, or use a checkerboard."
    if change > TILT_WARNING:
        return [
            f"The scale changes by {100 * change:.1f} % along the ruler: the camera is tilted, the ruler is "
            f"bent or the lens distorts. {remedy}"
        ]
    if skew > SKEW_WARNING:
        return [f"The ticks are {math.degrees(skew):.1f}° from perpendicular: the camera is tilted. {remedy}"]
    if keystone:
        return [
            f"The ticks converge, so the camera is tilted: the scale changes by {1e4 * keystone:.1f} % "
            f"for each 100 px beside the ruler. {remedy}"
        ]
    return []
