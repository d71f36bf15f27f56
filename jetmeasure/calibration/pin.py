"""A pin of known diameter: the distance between its two straight edges, found in linear light."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy import ndimage

from jetmeasure.calibration.estimators import correlation_factor
from jetmeasure.calibration.model import Calibration, as_points, from_budget
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.edges import find_edges, margin
from jetmeasure.frames import Frame, Response
from jetmeasure.robust import robust_polynomial

MIN_WIDTH = 8.0  # px; a narrower body is not accepted
MIN_LENGTH = 20.0  # px of straight edge; twice this without a region
MAX_UNEVENNESS = 0.2  # of the contrast; a pin and its background look the same all along
MAX_SEGMENTS = 150  # the longest edges, and the best pairs of them; bounds the work
MAX_EDGE_ANGLE = math.radians(2.5)  # between two edges that may be the sides of one body
MAX_PROFILES = 200  # across the pin; bounds the work
EDGE_ERROR = 0.15  # px of the width: a round body's outline is never quite a step
# This is a share of the width. The rim of a shiny pin mirrors a wide lamp, and then it reads up to twice this
# too thin. That rim is under a pixel wide, so no picture tells whether it does.
MIRRORING = 0.0035
TAPER_WARNING = 0.01  # relative change of width from end to end that counts as a taper
TAPER_WARNING_PX = 0.5  # a smaller change of width is never a taper
MAX_WIDTH_CHANGE = 0.1  # a body that tapers more is refused, even inside a region
THIN_WARNING = 30  # px; in a thinner pin EDGE_ERROR is over 0.5 % of the width
PARALLEL_COSINE = 0.99  # bars within 8° of parallel may be parts of one body
MIN_SCORE_SHARE = 0.25  # of the best bar's score; weaker bars are dropped
SAME_OUTLINE = 0.97  # of the widest enclosing bar; a bar this wide has the same outline
SECOND_BODY_SCORE = 0.4  # of the pin's score; a weaker second body gives no warning
SECOND_BODY_WIDTH = 0.05  # relative; nor does one whose width differs by less
MIN_ASPECT = 0.1  # length over width of a bar
MIN_CONTRAST = 0.1  # of the photo's range, at the weaker edge
MIN_ASPECT_UNCROPPED = 1.1  # without a region, a pin must be longer than it is wide
HOLLOW_CONTRAST = 0.15  # of the bar's contrast; a value this near the background counts as background
HOLLOW_WARNING = 0.33  # share of the width that looks like background: it may be two bodies
MIN_EDGE_SHARE = 0.6  # of the profiles must show both edges close to their fitted lines
MIN_OUTLIER_PX = 0.15  # an edge point nearer to its line is never rejected
MAX_ROUGHNESS_PX = 0.4  # a pin's edges are straight; the largest of these three limits applies
MAX_ROUGHNESS_WIDTHS = 0.004  # for a wide pin
MAX_ROUGHNESS_BLURS = 0.25  # for a blurred pin
CLIPPED_WARNING = 0.4  # share of the values beside the edges that are clipped


@dataclass(frozen=True)
class _Bar:
    """A stretch with two parallel sides."""

    centre: np.ndarray
    along: np.ndarray
    length: float
    width: float
    contrast: float  # positive if it is brighter than what is beside it

    @property
    def across(self) -> np.ndarray:
        return np.array([-self.along[1], self.along[0]])

    @property
    def score(self) -> float:
        return abs(self.contrast) * self.length * min(self.length / self.width, 1)

    def points(self, s: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.centre + s[..., None] * self.along + v[..., None] * self.across

    def encloses(self, other: "_Bar") -> bool:
        offset = other.centre - self.centre
        return bool(
            abs(self.along @ other.along) > PARALLEL_COSINE
            and abs(offset @ self.across) + other.width / 2 < 0.52 * self.width + 2
            and abs(offset @ self.along) < self.length / 2
        )


def calibrate_pin(frame: Frame, pyramid: Pyramid, diameter_mm: float) -> Calibration | None:
    first = pyramid.level_for(max(pyramid.region[2:]), 700)
    levels = range(first, min(first + 3, len(pyramid.levels)))
    bars = sorted((bar for level in levels for bar in _bars(pyramid, level)), key=lambda bar: -bar.score)
    bars = [
        bar
        for bar in bars[:MAX_SEGMENTS]
        if bar.score > MIN_SCORE_SHARE * bars[0].score and _is_uniform(pyramid, bar)
    ]
    if not bars:
        return None
    # A highlight along a pin is a bar too, and so is the dark strip on each side of it.
    around = [bar for bar in bars if bar.encloses(bars[0])]
    widest = max(bar.width for bar in around)
    pin = next(bar for bar in around if bar.width > SAME_OUTLINE * widest - 1)
    warnings = []
    if _is_hollow(pyramid, pin):
        warnings.append(
            f"The pin was taken as {pin.width:.0f} px wide, but much of its middle looks like the "
            "background. If this is two bodies side by side, put --roi around the pin."
        )
    for other in bars:
        if (
            other.score > SECOND_BODY_SCORE * pin.score
            and abs(other.width / pin.width - 1) > SECOND_BODY_WIDTH
            and not pin.encloses(other)
        ):
            warnings.append(
                f"There is a second straight body, {other.width:.0f} px wide; the one of "
                f"{pin.width:.0f} px was used. If that is not the pin, put --roi around the pin."
            )
            break
    return _measure(frame, pyramid, pin, diameter_mm, warnings)


def _bars(pyramid: Pyramid, level: int) -> list[_Bar]:
    """Pairs of straight edges that face each other."""
    pixels, corner = pyramid.crop(level)
    if min(pixels.shape) < 8:
        return []
    grey = np.clip((pixels - np.float32(pixels.min())) * (255 / pyramid.value_range), 0, 255).astype(np.uint8)
    found = cv2.createLineSegmentDetector().detect(grey)[0]
    if found is None:
        return []
    ends = (found.reshape(-1, 2, 2).astype(float) + corner) * 2**level
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    longest = np.argsort(-lengths)[:MAX_SEGMENTS]
    longest = longest[lengths[longest] > max(MIN_LENGTH, 12 * 2**level)]
    ends, directions = ends[longest], (ends[longest, 1] - ends[longest, 0]) / lengths[longest, None]
    # A segment's direction tells which side is dark, so the two edges of a body run opposite ways.
    pairs = np.argwhere(np.triu(directions @ directions.T < -math.cos(MAX_EDGE_ANGLE)))
    bars = (_bar(pyramid, level, ends[i], ends[j], directions[i] - directions[j]) for i, j in pairs)
    return [bar for bar in bars if bar]


def _bar(pyramid: Pyramid, level: int, one: np.ndarray, other: np.ndarray, axis: np.ndarray) -> _Bar | None:
    along = axis / np.hypot(*axis)
    across = np.array([-along[1], along[0]])
    start, end = max(one[0] @ along, other[1] @ along), min(one[1] @ along, other[0] @ along)
    if end - start < MIN_LENGTH:
        return None
    middle = (start + end) / 2
    low, high = sorted(np.interp(middle, side @ along, side @ across) for side in (one, other[::-1]))
    if high - low < max(MIN_WIDTH, 3 * 2**level) or end - start < MIN_ASPECT * (high - low):
        return None
    bar = _Bar(middle * along + (low + high) / 2 * across, along, end - start, high - low, 0.0)
    inset = min(bar.width / 4, 4 * 2**level)
    v = np.array([-1, -1, 1, 1]) * (bar.width / 2 + inset * np.array([1, -1, -1, 1]))
    levels = np.median(
        pyramid.sample(bar.points(np.linspace(-0.4, 0.4, 9)[:, None] * bar.length, v), level), 0
    )
    contrast = min(levels[1] - levels[0], levels[2] - levels[3], key=abs) / pyramid.value_range
    return replace(bar, contrast=float(contrast)) if abs(contrast) > MIN_CONTRAST else None


def _is_uniform(pyramid: Pyramid, bar: _Bar) -> bool:
    """Whether the bar looks the same all along, as a pin does, against an even background.

    Less is asked where the user has drawn a region around it.
    """
    s, v = np.linspace(-0.4, 0.4, 41) * bar.length, np.linspace(-0.9, 0.9, 37) * bar.width
    points = bar.points(s[:, None], v[None])
    contrast = abs(bar.contrast) * pyramid.value_range
    values = pyramid.sample(points, pyramid.level_for(bar.width, 20)) / contrast
    illumination = np.polynomial.polynomial.polyval(s, np.polynomial.polynomial.polyfit(s, values, 1)).T
    clear = np.abs(np.abs(v) - bar.width / 2) > max(0.08 * bar.width, 2)
    clear &= pyramid.contains(points[len(s) // 2])
    unevenness = (values - illumination).std(axis=0)[clear]
    if pyramid.is_cropped:
        return bool(clear.any() and np.median(unevenness) < MAX_UNEVENNESS)
    beside = np.median(values, axis=0)[clear & (np.abs(v) > bar.width / 2)]
    if bar.length < max(2 * MIN_LENGTH, MIN_ASPECT_UNCROPPED * bar.width) or not len(beside):
        return False
    return bool(np.percentile(unevenness, 90) < MAX_UNEVENNESS / 2 and beside.std() < MAX_UNEVENNESS)


def _is_hollow(pyramid: Pyramid, bar: _Bar) -> bool:
    s, v = np.linspace(-0.4, 0.4, 9) * bar.length, np.linspace(-0.55, 0.55, 45) * bar.width
    section = np.median(pyramid.sample(bar.points(s[:, None], v[None]), pyramid.level_for(bar.width, 40)), 0)
    from_background = np.abs(section - np.linspace(section[0], section[-1], len(v)))[3:-3]
    limit = HOLLOW_CONTRAST * abs(bar.contrast) * pyramid.value_range
    return bool(np.mean(from_background < limit) > HOLLOW_WARNING)


def _side(frame: Frame, bar: _Bar, s: np.ndarray, side: int) -> tuple[np.ndarray, float]:
    """How far one edge lies from the bar's axis at each `s`, and its blur."""
    blur, distance = 1.5, np.full(len(s), bar.width / 2)
    reach = min(max(4.0, 0.004 * max(frame.size), 0.02 * bar.width), bar.width / 3)
    for _ in range(3):
        half = math.ceil(reach) + margin(blur)
        v = side * (np.nanmedian(distance) + np.arange(-half, half + 1))
        points = bar.points(s[:, None], v[None])
        low = np.clip(points.min(axis=(0, 1)).astype(int) - 3, 0, np.array(frame.size) - 1)
        high = np.maximum(points.max(axis=(0, 1)).astype(int) + 5, low + 1)
        stored = frame.pixels[low[1] : high[1], low[0] : high[0]]
        light = frame.linear(stored)
        profiles = ndimage.map_coordinates(light, (points - low).transpose(2, 0, 1)[::-1], mode="nearest")
        edges = find_edges(-math.copysign(1, bar.contrast) * profiles, blur=blur, reach=reach)
        if np.isfinite(edges.position).mean() < MIN_EDGE_SHARE:
            return np.full(len(s), np.nan), blur
        distance = abs(v[half]) + edges.position - half
        blur = min(float(np.nanmedian(edges.blur)), bar.width / 8)
    return distance, blur


def _measure(
    frame: Frame, pyramid: Pyramid, bar: _Bar, diameter_mm: float, warnings: list[str]
) -> Calibration | None:
    s = np.linspace(-0.46, 0.46, min(int(0.9 * bar.length), MAX_PROFILES)) * bar.length
    (left, blur), (right, _) = (_side(frame, bar, s, side) for side in (-1, 1))
    found = np.isfinite(left + right)
    if found.mean() < MIN_EDGE_SHARE:
        return None
    s, left, right = s[found], left[found], right[found]
    (left_line, left_kept), (right_line, right_kept) = (
        robust_polynomial(s, v, 1, MIN_OUTLIER_PX) for v in (left, right)
    )
    kept = left_kept & right_kept
    roughness = math.sqrt(np.mean(np.append((left - left_line(s))[kept], (right - right_line(s))[kept]) ** 2))
    max_roughness = max(MAX_ROUGHNESS_PX, MAX_ROUGHNESS_WIDTHS * bar.width, MAX_ROUGHNESS_BLURS * blur)
    if kept.mean() < MIN_EDGE_SHARE or roughness > max_roughness:
        return None
    widths = (left + right)[kept] * math.cos(math.atan((right_line.deriv()(0) - left_line.deriv()(0)) / 2))
    width, trend = float(widths.mean()), left_line(s[kept]) + right_line(s[kept])
    residuals = (left + right)[kept] - trend
    taper = float(np.ptp(trend)) / width
    # A jet or a strip of something else must not pass for a pin unless the user has pointed at it.
    is_tapered = taper > TAPER_WARNING and taper * width > TAPER_WARNING_PX
    if width < MIN_WIDTH or taper > MAX_WIDTH_CHANGE or (is_tapered and not pyramid.is_cropped):
        return None
    clipped = _is_clipped(frame, bar, s, blur)
    variance = residuals.var() * correlation_factor(residuals[1:], residuals[:-1])
    budget = {
        "marks": math.sqrt(variance / len(residuals)) / width,
        "edge model": math.hypot(EDGE_ERROR, 0.1 * blur) / width,
        "mirroring": MIRRORING,
        "response": _response_error(frame, bar, s[kept], width) / width,
        "clipping": (2 * blur + 0.5) * clipped / width,
        "change of scale": taper / math.sqrt(12),
    }
    marks = np.stack([bar.points(s, -left), bar.points(s, right)], axis=1)
    return from_budget(
        width / diameter_mm,
        budget,
        warnings=(*warnings, *_warnings(width, taper * is_tapered, clipped)),
        residual_px=roughness,
        marks=as_points(marks[kept]),
        rejected=as_points(marks[~kept]),
    )


def _response_error(frame: Frame, bar: _Bar, s: np.ndarray, width: float) -> float:
    """The error in px.

    It is half of what the width would change by if an assumed response were the other usual one.
    """
    if frame.response.source != "assumed":
        return 0.0
    other = replace(frame, response=Response("srgb" if frame.response.kind == "linear" else "linear"))
    widths = _side(other, bar, s, -1)[0] + _side(other, bar, s, 1)[0]
    return abs(float(np.nanmedian(widths)) - width) / 2 if np.isfinite(widths).any() else 1.0


def _warnings(width: float, taper: float, clipped: bool) -> list[str]:
    warnings = []
    if taper:
        warnings.append(
            f"The pin's width changes by {100 * taper:.1f} % along it: it tapers, or the camera is tilted. "
            "This is counted in the uncertainty. Put --roi around a straight part."
        )
    if width < THIN_WARNING:
        warnings.append(
            f"The pin is only {width:.0f} px wide. A thicker pin or a ruler gives a better scale."
        )
    if clipped:
        warnings.append(
            "The bright side of the pin's edges is clipped to white, which moves them. "
            "This is counted in the uncertainty. Shorten the exposure."
        )
    return warnings


def _is_clipped(frame: Frame, bar: _Bar, s: np.ndarray, blur: float) -> bool:
    bright_side = bar.width / 2 - math.copysign(3 * blur + 2, bar.contrast)
    points = np.rint(bar.points(s[:, None], np.array([[-bright_side, bright_side]]))).astype(int)
    x, y = np.moveaxis(np.clip(points, 0, np.subtract(frame.size, 1)), -1, 0)
    return bool(frame.clipped(y * frame.size[0] + x).mean() > CLIPPED_WARNING)
