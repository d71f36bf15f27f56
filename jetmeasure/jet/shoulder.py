"""Where a nozzle is: something solid and wider than the jet stops, sharply, on both sides at once."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from jetmeasure.jet.trace import Course, Trace, longest_run, wet_places

MIN_SHOULDER = 1.5  # the least score that counts as a nozzle
BOLD = 3.0  # a score that the roughness of a jet does not reach


class Shoulder(NamedTuple):
    along: float
    score: float
    is_wall: bool  # it is more than twice as wide as the jet


def find_shoulder(traced: Trace, course: Course, near: float | None) -> Shoulder:
    """The likeliest nozzle for flow along the trace, close to `near` if that is given."""
    steps = _Steps(traced, course)
    scores = steps.shoulders()
    unlit = np.zeros(len(scores)) if course.dark else steps.sudden_starts()
    if near is not None:
        far = np.abs(traced.along - near) > 0.5 * course.width + 10
        scores[far] = unlit[far] = 0
    wet, body = wet_places(traced), longest_run(traced)
    enough = 0.0 if near is not None else 0.3 * (body.stop - body.start) * traced.step
    found = []
    for place in np.union1d(np.argsort(-scores)[:10], unlit.argmax()):
        width = steps.radii[:, place].sum()
        run = np.argmin(np.r_[wet[place + 2 * steps.gap :], False]) * traced.step
        if place > steps.gap and run > max(width + 8, enough):
            long = run > max(5 * width, 0.7 * place * traced.step)  # and so no streak on a dry nozzle
            score = max(scores[place] * steps.solidity(place), unlit[place] * long)
            found.append((int(place), float(score * min(1, run / (3 * width + 10)))))
    best = max((score for _, score in found), default=0.0)
    # A nozzle may narrow in several steps. The lip is the last.
    last = max((place for place, score in found if score >= min(best, max(0.4 * best, BOLD))), default=0)
    return Shoulder(float(traced.along[last]), best, bool((steps.surplus[:, last, -3:] > 0.3).all()))


class _Steps:
    """What is there just upstream of each place, that is not there just downstream."""

    def __init__(self, traced: Trace, course: Course) -> None:
        self.traced, self.course = traced, course
        width = course.width
        self.gap = gap = max(2, round(max(2 * course.blur, 0.04 * width) / traced.step))
        window = traced.rows(max(0.4 * width, 8))
        radii = [ndimage.percentile_filter(side, 35, window, mode="nearest") for side in traced.radii]
        self.radii = _ahead(np.stack(radii), gap + window // 2)
        self.background = _ahead(traced.background, 2 * gap)
        steps = ndimage.median_filter(
            traced.strength.mean(axis=0), traced.rows(3 * width + 20), mode="nearest"
        )
        self.contrast = np.maximum(_ahead(steps, traced.rows(1.5 * width + 10)), 4 * traced.noise + 0.01)
        smooth = ndimage.uniform_filter1d(traced.halves, gap | 1, axis=1, mode="nearest")
        rows = np.arange(len(traced.along))
        behind, ahead = (
            (smooth[:, np.clip(rows + shift, 0, rows[-1])] - self.background[..., None])
            / self.contrast[:, None]
            for shift in (-gap, gap)
        )
        self.outward = traced.distances - self.radii[..., None]
        self.surplus = np.clip(np.abs(behind) - np.abs(ahead), -1, 1)
        self.face = self._mean_inside(np.minimum(np.abs(behind - ahead), 1))

    def _mean_inside(self, values: np.ndarray) -> np.ndarray:
        inside = (self.outward < 0) & (self.traced.distances >= 0)
        return (values * inside).sum(axis=(0, 2)) / (inside.sum(axis=(0, 2)) + 1)

    def shoulders(self) -> np.ndarray:
        """The height of each step down in the outline, over that of the roughness downstream of it."""
        traced, width, gap = self.traced, self.course.width, self.gap
        outside = (self.outward >= -self.course.blur) & (self.outward < 0.3 * width + 6)
        heights = (np.maximum(self.surplus - 0.12, 0) * outside).sum(axis=2) * traced.cell
        # The side of a rough jet steps too, but seldom both sides at once, and not its whole face.
        height = (0.8 * heights.min(axis=0) + 0.2 * np.sqrt(heights.prod(axis=0))) * (1 + 2 * self.face)
        after = traced.rows(2 * width + 20)
        rough = _ahead(ndimage.maximum_filter1d(height, after, mode="nearest"), 3 * gap + after // 2)
        peaks = height == ndimage.maximum_filter1d(height, 4 * gap + 1)
        return (
            peaks
            * height
            / (np.maximum(rough, np.quantile(height[longest_run(traced)], 0.8)) + 0.006 * width + 0.4)
        )

    def sudden_starts(self) -> np.ndarray:
        """Scores for where a lit jet starts out of the dark, from a nozzle that is hardly seen."""
        traced = self.traced
        bright = np.convolve(traced.presence > 0.6 * traced.contrast, np.ones(len(traced.along)))
        dim_before = bright[np.maximum(np.arange(len(traced.along)) - 2 * self.gap, 0)] < 0.5
        room = traced.along - traced.along[0] > 0.35 * self.course.width + 12
        return -self._mean_inside(self.surplus) * dim_before * room * MIN_SHOULDER / 0.4

    def solidity(self, place: int) -> float:
        """How far what lies upstream of `place` is a solid body, not a drop, a line or a border: 0 to 1."""
        traced, blur, gap = self.traced, self.course.blur, self.gap
        width = max(float(self.radii[:, place].sum()), 3.0)
        rows = slice(
            max(0, place - gap - traced.rows(4 * max(width, self.course.width) + 50)), max(1, place - gap + 1)
        )
        ahead = np.median(traced.halves[:, place + gap : place + gap + traced.rows(0.5 * width + 8)], axis=1)
        behind, ahead = (
            np.abs(tone - self.background[:, place, None, None]) / self.contrast[place]
            for tone in (traced.halves[:, rows], ahead[:, None])
        )
        outward = self.outward[:, place, None]
        band = (outward >= -blur) & (outward < 2 * blur + 0.1 * width + 1)
        wider = (np.clip(behind - ahead, 0, 1) * band).sum(axis=2) * traced.cell > 0.6
        # A drop has nothing behind it. A nozzle comes from the edge of the picture, or of a scan's margin.
        empty = (behind * (outward < 0.1 * width + 2)).max(axis=(0, 2)) < 0.25
        pieces = ndimage.find_objects(ndimage.label(~empty)[0])
        if not pieces:
            return 0.0
        (body,), usual = pieces[-1], max(width, self.course.width)
        loose = body.start * traced.step > (0.5 * usual + 15 if rows.start == 0 else 0)
        if loose and (body.stop - body.start) * traced.step < 4 * usual + 20:
            return 0.0
        is_wall = np.mean(behind[..., -3:] > 0.3, axis=(1, 2)).min() > 0.5
        length = ((~empty).sum() + gap) * traced.step / (0.35 * width + 12 if is_wall else 0.1 * width + 4)
        solid = np.clip((wider[:, ~empty].mean() - 0.45) / 0.35, 0, 1) * min(1, length) ** 3
        return float(solid * np.clip((0.35 - self._jet_upstream(place)) / 0.2, 0, 1))

    def _jet_upstream(self, place: int) -> float:
        """The share of all that lies upstream which is just more jet, as it is behind a shadow or a line."""
        traced, contrast = self.traced, self.contrast[place]
        before, after = slice(max(1, place - self.gap)), slice(place + self.gap, None)
        widths = traced.radii.sum(axis=0)
        near = widths[after][: traced.rows(4 * self.course.width + 20)]
        ripples = near - ndimage.uniform_filter1d(near, len(near) // 2 | 1, mode="nearest")
        widest = 1.02 * np.median(near[: len(near) // 2 + 1]) + 0.6 + 2 * np.quantile(np.abs(ripples), 0.7)
        columns = np.searchsorted(traced.distances, traced.radii[:, before] + 2 * self.course.blur + 2)
        columns = np.minimum(columns, len(traced.distances) - 1)[..., None]
        beside = np.take_along_axis(traced.halves[:, before], columns, axis=2)[..., 0]
        usual = np.median(traced.background[:, after], axis=1, keepdims=True)
        free = (np.abs(beside - usual) < 0.4 * contrast) & (traced.strength[:, before] > 0.4 * contrast)
        inside = (traced.distances >= 0) & (traced.distances <= max(1, self.radii[:, place].min()))
        sections = traced.halves[..., inside]
        jet, tube = (
            np.median(sections[:, after][:, : len(near)], axis=1),
            np.median(sections[:, before], axis=1),
        )
        # A tube is the same all along, and unlike its jet somewhere across.
        even = (
            np.quantile(np.abs(sections[:, before] - tube[:, None]).max(axis=(0, 2)), 0.8) < 0.25 * contrast
        )
        if even and np.abs(tube - jet).max() > 0.6 * contrast:
            return 0.0
        alike = np.abs(sections[:, before].mean(axis=(0, 2)) - jet.mean()) < contrast
        return float(np.mean(free.all(axis=0) & alike & (widths[before] < widest)))


def _ahead(values: np.ndarray, count: int) -> np.ndarray:
    return values[..., np.minimum(np.arange(values.shape[-1]) + count, values.shape[-1] - 1)]
