"""A ruler: choose the scale that the pitch describes, and fit all its ticks."""

import math

import numpy as np
from numpy.polynomial import legendre

from jetmeasure.calibration.fitting import correlation_factor, robust_polynomial
from jetmeasure.calibration.graduation import INCH_MM, is_inch, suits
from jetmeasure.calibration.model import Calibration, as_points, from_budget
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.calibration.scales import Scale, find_scales
from jetmeasure.calibration.ticks import Ticks

TILT_WARNING = 0.01  # change of scale from end to end
SKEW_WARNING = math.radians(2)
SIGNIFICANT = 3.5  # standard deviations
END_ERROR = 0.02  # px; what averaging does not remove, such as the pull of the pixel grid on thin ticks
FOCAL_LENGTH = 1.5  # in image diagonals: a short telephoto, taken where a tilt must be judged


def calibrate_ruler(pyramid: Pyramid, pitch_mm: float) -> Calibration | None:
    scales = find_scales(pyramid)
    if not scales:
        return None
    ticks, doubts = _choose(scales, pitch_mm)
    return _fit(ticks, pitch_mm, math.hypot(*pyramid.size), doubts)


def _ratio(coarse: Scale, fine: Scale) -> float:
    """Of the spacings of two scales on one ruler; NaN if they are not side by side."""
    middle = len(fine.ticks.places) // 2
    spacing, distance = coarse.spacing_near(fine.ticks.points[middle])
    parallel = abs(coarse.ticks.band.along @ fine.ticks.band.along) > 0.97
    return spacing / fine.ticks.spacings[middle] if parallel and distance < 60 * spacing else math.nan


def _divides(fine: Scale, coarse: Scale, parts: tuple[float, ...] = (2, 4, 5, 8, 10, 16, 20)) -> bool:
    ratio = _ratio(coarse, fine)
    return any(abs(ratio / part - 1) < 0.04 for part in parts)


def _choose(scales: list[Scale], pitch_mm: float) -> tuple[Ticks, list[str]]:
    """The ticks to fit, and the doubts about whether they are `pitch_mm` apart."""

    def is_eligible(scale: Scale) -> bool:
        """The long ticks of a finer scale are not, unless those are the halves of the wanted ticks."""
        finer = [other for other in scales if _divides(other, scale) and other.pattern]
        wanted = scale.pattern[:1] in ((5,), (10,)) and suits(scale.pattern, pitch_mm)
        return all(wanted and _divides(other, scale, (2,)) for other in finer)

    def merit(scale: Scale) -> tuple[bool, bool, float]:
        sure = bool(scale.pattern) and len(scale.ticks.places) >= 10
        return sure, sure and suits(scale.pattern, pitch_mm), len(scale.ticks.places) * scale.likeness

    ranked = sorted(filter(is_eligible, scales), key=merit, reverse=True)
    rivals = [scale for scale in ranked if merit(scale)[:2] == merit(ranked[0])[:2]]
    for fine in list(rivals):
        for coarse in list(rivals):
            # Millimetres and tenths of an inch have the same pattern; their ratio tells them apart.
            if _divides(fine, coarse, (INCH_MM / 10,)):
                unwanted = fine if is_inch(pitch_mm) else coarse
                rivals = [scale for scale in rivals if scale is not unwanted]
    best = rivals[0]
    ticks, period = best.ticks, float(best.ticks.spacings.mean())
    halved = best.pattern[:2] == (2, 5) and not suits(best.pattern, pitch_mm) and suits((5,), pitch_mm)
    if halved and best.long.sum() >= 6:
        ticks = Ticks(ticks.band, ticks.numbers[best.long] // 2, ticks.places[best.long])
        return ticks, [_halves_warning(pitch_mm)]
    doubts = [_pattern_warning(best, pitch_mm)]
    if any(_divides(other, best, (2,)) for other in scales):
        doubts.append(_halves_warning(pitch_mm))
    for other in rivals[1:]:
        spacing = float(other.ticks.spacings.mean())
        same = _divides(other, best, (1, 2, 0.5)) or abs(spacing / period - 1) < 0.02
        if not same and len(other.ticks.places) > 0.3 * len(ticks.places):
            doubts.append(
                f"There is a second scale, with ticks {spacing:.1f} px apart; the one with {period:.1f} px "
                "was used. If that is the wrong one, put --roi around the right one."
            )
            break
    return ticks, [doubt for doubt in doubts if doubt]


def _halves_warning(pitch_mm: float) -> str:
    return (
        f"The ruler also has ticks at half the spacing of those used. They were taken as {pitch_mm / 2:g} mm "
        f"ticks and left out. If the smallest ticks are {pitch_mm:g} mm apart, the true scale is half of this."
    )


def _pattern_warning(scale: Scale, pitch_mm: float) -> str:
    pattern = scale.pattern
    check = "Look at the calibration picture, and set --pitch to the spacing of the marked ticks."
    if not pattern:
        return f"No pattern of long ticks confirms that the ticks found are {pitch_mm:g} mm apart. {check}"
    if suits(pattern, pitch_mm):
        return ""
    if pattern[:2] == (2, 2) or pattern[0] == 4:
        seen = "The ticks halve again and again, as on an inch scale"
    elif pattern[0] == 2:
        seen = "Every second tick is longer, as with 0.5 mm or 5 mm ticks"
    else:
        seen = f"Every {pattern[0]}th tick is longer, as with 1 mm ticks"
    return f"{seen}, so they may not be {pitch_mm:g} mm apart and the scale may be far out. {check}"


def _fit(ticks: Ticks, pitch_mm: float, diagonal: float, doubts: list[str]) -> Calibration:
    count = len(ticks.places)
    degree = 2 if count < 25 else 3
    _, kept = robust_polynomial(ticks.numbers, ticks.places, degree, floor=0.1)
    numbers, places = ticks.numbers[kept], ticks.places[kept]
    half = np.ptp(numbers) / 2
    x = (numbers - numbers[0]) / half - 1
    design = legendre.legvander(x, degree)
    terms = np.linalg.lstsq(design, places)[0]
    misses = places - design @ terms
    freedom = len(x) - degree - 1
    variance = misses @ misses / max(freedom - 2, 0.5) * correlation_factor(misses[1:], misses[:-1])
    errors = np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design)))
    half_length = float(np.polyfit(x, places, 1)[0])
    real = np.abs(terms) > SIGNIFICANT * errors
    local = legendre.legval(np.linspace(-1, 1, 41), legendre.legder(terms * real)) / half_length
    change = float(np.ptp(local))
    # Along a tilted ruler the spacing changes by 2 sin(tilt) / focal length for each pixel.
    sine = min(3 * abs(terms[2] * real[2]) / half_length**2 * FOCAL_LENGTH * diagonal / 2, 0.5)
    skew = _skew(ticks)
    budget = {
        "marks": math.hypot(math.sqrt(variance / len(x)) / x.std(), END_ERROR) / half_length,
        "change of scale": float(local.std()),
        "foreshortening": math.hypot(1 - math.sqrt(1 - sine**2), skew / 2),
    }
    return from_budget(
        half_length / half / pitch_mm,
        budget,
        warnings=(*doubts, *_tilt_warnings(change, skew)),
        residual_px=float(np.sqrt(np.mean(misses**2))),
        scale_change=change,
        marks=as_points(ticks.points[kept]),
        rejected=as_points(ticks.points[~kept]),
    )


def _skew(ticks: Ticks) -> float:
    """The angle by which the ticks are surely out of square with the ruler, as in an oblique view."""
    band = ticks.band
    along = band.along + 2 * band.bend * ticks.places.mean() * band.upright
    angle = abs(math.asin(along @ band.upright / np.hypot(*along)))
    blur = max(0.05 * band.period, 0.5)
    noise = 4 * blur / np.ptp(ticks.places) + blur / band.half_height / math.sqrt(len(ticks.places))
    return angle if angle > max(noise, math.radians(0.5)) else 0.0


def _tilt_warnings(change: float, skew: float) -> list[str]:
    remedy = "This is counted in the uncertainty. Aim the camera square at the ruler, or use a checkerboard."
    if change > TILT_WARNING:
        return [
            f"The scale changes by {100 * change:.1f} % along the ruler: the camera is tilted, the ruler is "
            f"bent or the lens distorts. {remedy}"
        ]
    if skew > SKEW_WARNING:
        return [f"The ticks are {math.degrees(skew):.1f}° out of square: the camera is tilted. {remedy}"]
    return []
