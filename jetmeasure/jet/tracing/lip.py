"""The nozzle's lip to a fraction of a pixel, once its rough place is known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from jetmeasure.edges import find_edges, slope
from jetmeasure.filters import moving_maximum
from jetmeasure.jet.tracing.trace import Course
from jetmeasure.jet.view import View


@dataclass(frozen=True)
class Lip:
    along: float
    uncertainty: float
    last: float  # the furthest downstream that the nozzle reaches, on either side
    contrast: float
    unlit: bool  # the nozzle itself is not seen, only that the jet starts here
    depth: float = 0.0  # from this outline of the nozzle back to its exit, where its face is seen
    u_depth: float = 0.0

    @property
    def exit(self) -> float:
        return self.along - self.depth

    @property
    def u_exit(self) -> float:
        return math.hypot(self.uncertainty, self.u_depth)

    def counted_from(self, origin: float) -> "Lip":
        return replace(self, along=self.along - origin, last=self.last - origin)


def water_starts(lip: Lip | None) -> float:
    """At the origin, unless a user has put that inside the nozzle."""
    return max(0.0, lip.along) if lip else 0.0


def find_lip(view: View, course: Course, near: float, radii: np.ndarray, reach: float) -> Lip | None:
    """The lip to a fraction of a pixel, within `reach` of `near`, for a jet with these two radii."""
    view = view.with_background_left_in()
    blur, width = max(1.0, course.blur), float(radii.sum())
    along = near + np.arange(-round(reach + 5 * blur), round(reach + 5 * blur) + 1.0)
    outward = blur + 0.005 * width + np.linspace(0, max(2.0, 0.04 * width), 5)
    lanes = [-(radii[0] + outward), radii[1] + outward, np.linspace(-0.8 * radii[0], 0.8 * radii[1], 15)]

    def steps_in(lanes: Sequence[np.ndarray]) -> np.ndarray:
        allowed = np.abs(along - near) <= reach
        return np.transpose(
            [_last_step(view.strip(course.line, along, lane), allowed, blur) for lane in lanes]
        )

    places, steps, blurs = steps_in(lanes)
    if blurs[:2].min() > 1.4 * blur:
        # A soft step is a cone, or the flare of a jet that contracts. Only the flare has a face beyond it.
        further = [lanes[0] - 0.18 * width, lanes[1] + 0.18 * width]
        face = steps_in(further)
        if face[1].min() > 0.7 * steps[:2].max() and face[2].max() < 0.7 * blurs[:2].min():
            lanes[:2], places[:2], steps[:2] = further, face[0], face[1]
    # A shiny nozzle can match the background on one side, and an unlit one on both.
    beside = steps[:2].max() > 0.3 * steps[2]
    used = np.flatnonzero(steps[:2] > 0.3 * steps[:2].max()) if beside else np.array([2])
    if not len(used) or not steps.any():
        return None
    seen = along[0] + places[used]
    corners = [_corner(view, course, at, lanes[lane][0]) for at, lane in zip(seen, used, strict=True)]
    spread = np.ptp(seen) / 2 if len(seen) == 2 else 0.02 * width
    uncertainty = math.hypot(0.4 * blur, spread / math.sqrt(3), 0.007 * width)
    place = np.mean(corners if beside else seen)
    return Lip(float(place), uncertainty, float(seen.max()), float(steps.max()), not beside)


def _corner(view: View, course: Course, along: float, across: float) -> float:
    """Follow the nozzle's face outward from a point on it, to its corner.

    A face that is not dead ahead of the lens is seen as a thin ellipse, whose tips lie in its plane.
    """
    half, width = round(6 * course.blur), course.width
    lanes = across + np.sign(across) * np.linspace(0, 0.5 * width, 26)
    light = view.strip(course.line, along + np.arange(-half, half + 1.0), lanes).T ** 2
    edges = find_edges(np.sign(light[0, -1] - light[0, 0]) * light, blur=course.blur, reach=2 * course.blur)
    shifts = edges.position - edges.position[0]
    on_face = (edges.step > 0.8 * edges.step[0]) & (np.abs(shifts) < 0.012 * width + 0.2)
    count = int(np.argmin(np.r_[on_face, False]))
    return along + float(np.median(shifts[count - 3 : count])) if count >= 3 else along


def _last_step(tone: np.ndarray, allowed: np.ndarray, blur: float) -> tuple[float, float, float]:
    """The row, size and blur of the last bold step along a lane; all 0 if there is none."""
    profile = (tone**2).mean(axis=1)
    slopes = slope(np.sqrt(profile)[None], blur)[0]
    change = np.abs(slopes) * allowed
    peaks = (change == moving_maximum(change, 5)) & (change >= 0.6 * change.max())
    peak, half = int(np.flatnonzero(peaks)[-1]), round(5 * blur)
    window = profile[np.clip(peak + np.arange(-half, half + 1), 0, len(profile) - 1)]
    edge = find_edges(np.sign(slopes[peak]) * window[None], blur=blur, reach=2 * blur)
    if np.isnan(edge.position[0]):
        return 0.0, 0.0, 0.0
    return peak + edge.position[0] - half, change[peak] * blur, edge.blur[0]
