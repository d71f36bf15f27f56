"""Finding the nozzle's lip: where something wider than the jet stops, sharply, on both sides at once."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from jetmeasure.edges import find_edges, slope
from jetmeasure.jet.trace import SIDES, Course, Trace, wet_places
from jetmeasure.jet.view import View

MIN_SHOULDER = 1.5  # the least score that counts as a nozzle


@dataclass(frozen=True)
class Lip:
    along: float
    uncertainty: float
    last: float  # the furthest downstream that the nozzle reaches, on either side
    contrast: float

    def counted_from(self, origin: float) -> "Lip":
        return replace(self, along=self.along - origin, last=self.last - origin)


def find_shoulder(traced: Trace, course: Course, near: float | None) -> tuple[float, float]:
    """The place of the likeliest nozzle for flow along the trace, close to `near` if given, and its score."""
    places, width = len(traced.along), course.width
    gap = max(2, round(max(2 * course.blur, 0.04 * width) / traced.step))
    window = traced.rows(max(0.4 * width, 8))
    radii = _ahead(
        ndimage.percentile_filter(traced.radii, 35, (1, window), mode="nearest"), gap + window // 2
    )
    contrast = ndimage.median_filter(
        traced.strength.mean(axis=0), traced.rows(3 * width + 20), mode="nearest"
    )
    contrast = np.maximum(_ahead(contrast, traced.rows(1.5 * width + 10)), 4 * traced.noise + 0.01)
    smooth = ndimage.uniform_filter1d(traced.halves, gap | 1, axis=1, mode="nearest")
    rows = np.arange(places)
    behind, ahead = smooth[:, np.maximum(rows - gap, 0)], smooth[:, np.minimum(rows + gap, places - 1)]
    outward = traced.distances - radii[..., None]
    change = np.clip(np.abs(behind - ahead) / contrast[:, None] - 0.15, 0, 1)
    heights = (change * ((outward > 0) & (outward < 0.3 * width + 6))).sum(axis=2) * traced.cell
    # The outer rim of a rough jet changes too, but seldom on both sides at once.
    height = 0.8 * heights.min(axis=0) + 0.2 * np.sqrt(heights.prod(axis=0))
    after = traced.rows(2 * width + 20)
    rough = _ahead(ndimage.maximum_filter1d(height, after, mode="nearest"), 3 * gap + after // 2)
    scores = height / (rough + 0.012 * width + 0.4)
    wet = wet_places(traced)
    if near is not None:
        scores[np.abs(traced.along - near) > 0.5 * width + 10] = 0
    peaks = np.flatnonzero((height == ndimage.maximum_filter1d(height, 4 * gap + 1)) & (scores > 0.5))
    found = []
    for place in peaks[np.argsort(-scores[peaks])][:12]:
        run = wet[place + gap : place + gap + traced.rows(2 * radii[:, place].sum() + 10)]
        if place <= gap or len(run) * traced.step < radii[:, place].sum() + 8 or not run.all():
            continue
        solid = _solidity(traced, place, gap, radii[:, place], contrast[place], course)
        found.append((float(traced.along[place]), float(scores[place] * solid)))
    best = max((score for _, score in found), default=0.0)
    # A nozzle may narrow in several steps. The lip is the last.
    last = max((along for along, score in found if score >= min(best, max(0.4 * best, 3))), default=0.0)
    return last, best


def _ahead(values: np.ndarray, count: int) -> np.ndarray:
    return values[..., np.minimum(np.arange(values.shape[-1]) + count, values.shape[-1] - 1)]


def _solidity(
    traced: Trace, place: int, gap: int, radii: np.ndarray, contrast: float, course: Course
) -> float:
    """How far what lies upstream of `place` is a solid body and not a drop, a line or a border: 0 to 1."""
    width = max(float(radii.sum()), 3.0)
    behind = slice(max(0, place - gap - traced.rows(4 * width + 30)), place - gap + 1)
    ahead = slice(place + gap, place + gap + traced.rows(0.5 * width + 8))
    covered, wall = [], []
    for half, radius in zip(traced.halves, radii, strict=True):
        outward = traced.distances - radius
        difference = np.abs(half[behind] - np.median(half[ahead], axis=0)) / contrast
        band = (outward > 0.5 * course.blur) & (outward < 2 * course.blur + 0.1 * width + 1)
        covered.append(np.mean(difference[:, band].max(axis=1, initial=0) > 0.3))
        wall.append(np.mean(difference[:, -3:] > 0.3))
    length = (behind.stop - behind.start + gap) * traced.step
    needed = 0.35 * width + 12 if min(wall) > 0.5 else 0.1 * width + 4
    return float(np.clip((np.mean(covered) - 0.5) / 0.35, 0, 1) * min(1, length / needed) ** 3)


def find_lip(view: View, course: Course, near: float, radii: np.ndarray, reach: float) -> Lip | None:
    """The lip to a fraction of a pixel, within `reach` of `near`, for a jet with these two radii."""
    view = view.with_background_left_in()
    blur, width = max(1.0, course.blur), float(radii.sum())
    along = near + np.arange(-round(reach + 5 * blur), round(reach + 5 * blur) + 1.0)
    outward = 1.5 * blur + 0.01 * width + np.linspace(0, max(2.0, 0.04 * width), 5)
    places, steps = [], []
    for side, radius in zip(SIDES, radii, strict=True):
        light = view.strip(course.line, along, side * (radius + outward)) ** 2
        profile = light.mean(axis=1)
        change = np.abs(slope(np.sqrt(profile)[None], blur)[0])
        change[np.abs(along - near) > reach] = 0
        peaks = (change == ndimage.maximum_filter1d(change, 5)) & (change >= 0.5 * change.max())
        peak, half = int(np.flatnonzero(peaks)[-1]), round(5 * blur)
        window = profile[np.clip(peak + np.arange(-half, half + 1), 0, len(profile) - 1)]
        edge = find_edges(np.sign(window[-1] - window[0]) * window[None], blur=blur, reach=2 * blur)
        if np.isfinite(edge.position[0]):
            places.append(along[peak] + edge.position[0] - half)
            steps.append(change[peak] * blur)
    # A shiny nozzle can match the background on one side.
    seen = np.array(places)[np.array(steps) > 0.3 * max(steps, default=0)]
    if not len(seen):
        return None
    spread = np.ptp(seen) / 2 if len(seen) == 2 else 0.02 * width
    return Lip(
        float(seen.mean()), float(np.hypot(0.5 * blur, spread / np.sqrt(3))), float(seen.max()), max(steps)
    )
