"""Which of the scales in a photo the pitch describes, and the warnings about that choice."""

import math

from jetmeasure.calibration.graduation import INCH_MM, is_inch, matches_pitch
from jetmeasure.calibration.scales import Scale
from jetmeasure.calibration.tick_tracker import MIN_TICKS
from jetmeasure.calibration.ticks import Ticks

MIN_PATTERN_TICKS = 10  # a scale with a pattern ranks first only if it has this many ticks
SAME_RULER_COSINE = 0.97  # scales within 14° of parallel may be on one ruler
SAME_RULER_DISTANCE = 60  # periods; scales further apart are not on one ruler
RATIO_TOLERANCE = 0.04  # relative, for the ratio of the spacings of two scales on one ruler
SAME_SPACING = 0.02  # relative; a second scale this close in spacing gives no warning
SECOND_SCALE_WARNING = 0.3  # share of the chosen scale's ticks; a shorter second scale is ignored
_NO_HALVES = (
    "No 0.5 mm ticks were detected. Every 5th of the detected ticks is longer, so they were taken as 1 mm "
    "apart. If they are 0.5 mm apart, the true scale is twice this."
)


def choose_ticks(scales: list[Scale], pitch_mm: float) -> tuple[Ticks, list[str]]:
    """The ticks to fit, numbered in pitches, and warnings if they may have another pitch."""
    best, *alternatives = _candidates(scales, pitch_mm)
    ticks = best.ticks
    if _has_halves(best, pitch_mm):
        whole_ticks = Ticks(ticks.band, ticks.numbers[best.long] // 2, ticks.positions[best.long])
        return whole_ticks, [_halves_warning(pitch_mm)]
    if best.pattern[:2] == (5, 2) and pitch_mm == 0.5:
        return Ticks(ticks.band, 2 * ticks.numbers, ticks.positions), [_NO_HALVES]
    warnings = [_pattern_warning(best, pitch_mm), _second_scale_warning(best, alternatives)]
    if any(_divides(other, best, (2,)) and other.pattern[:1] == (2,) for other in scales):
        warnings.append(_halves_warning(pitch_mm))
    return ticks, [warning for warning in warnings if warning]


def _has_halves(scale: Scale, pitch_mm: float) -> bool:
    """Whether the pitch describes every second tick of the scale, and not its smallest."""
    decimal = scale.pattern[:2] in ((2, 5), (2, 10)) and scale.long.sum() >= MIN_TICKS
    return bool(decimal and matches_pitch((5,), pitch_mm) and not matches_pitch(scale.pattern, pitch_mm))


def _divides(fine: Scale, coarse: Scale, ratios: tuple[float, ...]) -> bool:
    """Whether two scales lie side by side, with spacings in one of these ratios."""
    middle = len(fine.ticks.positions) // 2
    spacing, distance = coarse.spacing_near(fine.ticks.points[middle])
    is_parallel = abs(coarse.ticks.band.along @ fine.ticks.band.along) >= SAME_RULER_COSINE
    ratio = spacing / fine.ticks.spacings[middle]
    in_ratio = any(math.isclose(ratio, known, rel_tol=RATIO_TOLERANCE) for known in ratios)
    return bool(is_parallel and distance <= SAME_RULER_DISTANCE * spacing and in_ratio)


def _candidates(scales: list[Scale], pitch_mm: float) -> list[Scale]:
    """The scales that match the pitch equally well, the longest first."""

    def is_long_ticks(scale: Scale) -> bool:
        """Whether these are the long ticks of a finer scale.

        Ticks that match the pitch may have halves between them, though.
        """
        wanted = scale.pattern[:1] in ((5,), (10,)) and matches_pitch(scale.pattern, pitch_mm)
        ratios = (5, 10, 20) if wanted else (2, 4, 5, 8, 10, 16, 20)
        return any(other.pattern and _divides(other, scale, ratios) for other in scales)

    def score(scale: Scale) -> tuple[bool, bool, float]:
        has_pattern = bool(scale.pattern) and len(scale.ticks.positions) >= MIN_PATTERN_TICKS
        halves = _has_halves(scale, pitch_mm)
        count = scale.long.sum() if halves else len(scale.ticks.positions)
        matches = has_pattern and (halves or matches_pitch(scale.pattern, pitch_mm))
        return has_pattern, matches, count * scale.correlation

    finest = [scale for scale in scales if not is_long_ticks(scale)]
    ranked = sorted(finest or scales, key=score, reverse=True)
    tied = [scale for scale in ranked if score(scale)[:2] == score(ranked[0])[:2]]
    # Decimal inches have the pattern of millimetres. Side by side, their ratio tells them apart.
    other_unit = [
        metric if is_inch(pitch_mm) else inch
        for inch in tied
        for metric in tied
        if inch.pattern[:1] == metric.pattern[:1] == (5,)
        and (_divides(metric, inch, (INCH_MM / 10,)) or _divides(inch, metric, (50 / INCH_MM, 100 / INCH_MM)))
    ]
    return [scale for scale in tied if not any(scale is other for other in other_unit)] or tied


def _second_scale_warning(best: Scale, alternatives: list[Scale]) -> str:
    own = float(best.ticks.spacings.mean())
    for other in alternatives:
        spacing = float(other.ticks.spacings.mean())
        same = _divides(other, best, (1, 2, 0.5)) or math.isclose(spacing, own, rel_tol=SAME_SPACING)
        if not same and len(other.ticks.positions) > SECOND_SCALE_WARNING * len(best.ticks.positions):
            return (
                f"There is a second scale, with ticks {spacing:.1f} px apart; the one with {own:.1f} px "
                "was used. If that is the wrong one, put --roi around the right one."
            )
    return ""


def _halves_warning(pitch_mm: float) -> str:
    return (
        f"The ruler also has ticks at half the spacing of those used. They were taken as {pitch_mm / 2:g} mm "
        f"ticks and left out. If the smallest ticks are {pitch_mm:g} mm apart, the true scale is half this."
    )


def _pattern_warning(scale: Scale, pitch_mm: float) -> str:
    pattern = scale.pattern
    check = "Look at the calibration picture, and set --pitch to the spacing of the marked ticks."
    if not pattern:
        return f"No pattern of long ticks confirms that the ticks found are {pitch_mm:g} mm apart. {check}"
    if matches_pitch(pattern, pitch_mm):
        return ""
    if pattern[:2] == (2, 2) or pattern[0] == 4:
        seen = "The ticks mark halves and quarters, as on an inch scale"
    elif pattern[0] == 2:
        seen = "Every second tick is longer, as with 0.5 mm or 5 mm ticks"
    else:
        seen = f"Every {pattern[0]}th tick is longer, as with 1 mm ticks"
    return f"{seen}, so they may not be {pitch_mm:g} mm apart and the scale may be very wrong. {check}"
