"""Following both sides of the jet, to about a pixel, in a straightened strip of the frame."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from jetmeasure.edges import slope
from jetmeasure.filters import moving_maximum, moving_mean, runs
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.tracing.paths import best_paths
from jetmeasure.jet.view import View
from jetmeasure.robust import median, robust_spread, running

MAX_ROWS = 1600
PATH_ROWS = 350
HIDING = 0.6  # of the jet's contrast: a change of background that hides it
LONGEST_HIDDEN = 4.0  # widths, as behind a post or a window's frame; a jet is not looked for past more
SIDES = np.array([-1, 1])  # left and right of the flow; the first index of every two-sided array


@dataclass(frozen=True)
class Course:
    """Where a jet is expected, in pixels of the view."""

    line: Centreline
    along: np.ndarray
    radius: np.ndarray  # at each of `along`
    dark: bool  # darker than its background, at least at the rims
    blur: float = 1.0
    end: float = math.inf  # where the jet runs into something

    @cached_property
    def width(self) -> float:
        return 2 * median(self.radius)

    def radius_at(self, along: np.ndarray | float) -> np.ndarray:
        return np.interp(along, self.along, self.radius)

    def starting_at(self, along: float) -> "Course":
        return replace(
            self, line=self.line.starting_at(along), along=self.along - along, end=self.end - along
        )


@dataclass(frozen=True)
class Trace:
    """The two sides of a jet at evenly spaced places along its course."""

    along: np.ndarray
    radii: np.ndarray  # [side, place], from the course's line
    strength: np.ndarray  # [side, place], the step in tone at the edge
    presence: np.ndarray  # how much the section differs from the background
    contrast: float  # the usual presence, where the course was seen to hold a jet
    background: np.ndarray  # [side, place], tone
    noise: float  # of the tone
    cell: float  # the spacing of the samples across the jet
    dark: bool

    @property
    def step(self) -> float:
        return float(self.along[1] - self.along[0])

    def rows(self, length: float) -> int:
        """An odd number of places that spans about `length` pixels."""
        return max(1, round(length / self.step)) | 1


def trace(view: View, course: Course, start: float, stop: float) -> Trace:
    cell, stop = max(1.0, course.width / 64), min(stop, course.end)
    along = np.arange(
        start, max(stop, start + 16 * cell), max(1.0, course.width / 50, (stop - start) / MAX_ROWS)
    )
    expected = course.radius_at(along)
    inner, outer = math.ceil((0.08 * course.width + 3) / cell), math.ceil((2 * expected.max() + 14) / cell)
    strip = view.strip(course.line, along, cell * np.arange(-outer, outer + 1))
    halves = np.stack([strip[:, outer + inner :: -1], strip[:, outer - inner :]])
    distances = cell * np.arange(-inner, outer + 1)

    beside = np.clip((np.linspace(1.35, 1.9, 7) * expected[:, None] + 6) / cell + inner, 0, inner + outer)
    samples = np.take_along_axis(halves, beside.astype(int)[None], axis=2)
    background = np.sort(samples, axis=2)[..., 3]
    noise = robust_spread(samples[..., 0] - samples[..., 2]) / math.sqrt(2)
    background = np.stack([running(side, 5) for side in background])
    # Positive where the picture is like the jet.
    excess = (halves - background[..., None].astype(np.float32)) * (-1 if course.dark else 1)
    near = (distances >= 0) & (distances <= 1.3 * expected[:, None] + 4)
    calm = np.stack([cv2.blur(half, (2, 2)) for half in excess])
    presence = (np.abs(calm) * near).max(axis=(0, 2))

    pool = max(math.ceil(len(along) / PATH_ROWS), round(0.06 * course.width / (along[1] - along[0])))
    knots = np.linspace(along[0], along[-1], 2 * (len(along) // pool) + 1)[1::2]
    pooled = np.stack(
        [cv2.resize(half, (half.shape[1], len(knots)), interpolation=cv2.INTER_AREA) for half in excess]
    )
    columns, strength = _follow(
        pooled, (course.radius_at(knots) / cell + inner), course, cell, knots[1] - knots[0]
    )
    radii, strength = (
        np.stack([np.interp(along, knots, side) for side in sides])
        for sides in (distances[columns], strength)
    )
    known = presence[(along >= course.along[0]) & (along <= course.along[-1])]
    contrast = median(known if len(known) else presence)
    return Trace(along, radii, strength, presence, contrast, background, noise, cell, course.dark)


def _follow(
    excess: np.ndarray, expected: np.ndarray, course: Course, cell: float, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """The column of each side's edge in every row, and the step there."""
    smoothing = max(1.0, course.blur / cell)
    steps = np.stack([-slope(half, smoothing) for half in excess]) * smoothing * math.sqrt(2 * math.tau)
    columns = np.arange(excess.shape[2])
    width = course.width / cell
    aside = (np.abs(columns - expected[:, None]) / (0.5 * width + 6)).astype(np.float32)
    # The local step, so that the faint part of a jet is followed as keenly as the bold part.
    usual = (steps * (aside < 0.5)).max(axis=2)
    usual = np.stack([running(side, 41) for side in usual])
    usual = np.maximum(usual, 0.3 * np.quantile(usual, 0.8) + 1e-3)[..., None].astype(np.float32)
    # An edge with more jet outside it is only texture.
    span = max(3, round(0.12 * width))
    shift = np.minimum(columns + span // 2 + math.ceil(2 * smoothing), columns[-1])
    outside = moving_mean(np.clip(excess / usual, 0, 1), span)[..., shift]
    scores = np.tanh(0.7 * steps / usual) - 0.6 * outside - 0.25 * aside**2
    rise = np.arange(max(2, math.ceil(1.5 * step / cell)) + 1)
    paths = best_paths(scores, 0.12 * rise * cell / step * (1 + rise * cell / step))
    return paths, np.take_along_axis(steps, paths[..., None], axis=2)[..., 0]


def wet_places(traced: Trace) -> np.ndarray:
    """Whether there is anything at all in the jet's way, at each place."""
    return traced.presence > max(0.2 * traced.contrast, 2.5 * traced.noise, 0.004)


def intact_length(traced: Trace, course: Course) -> tuple[float, bool]:
    """Where the unbroken jet ends, and whether drops follow, so that it is the place of break-up."""
    wet = wet_places(traced)
    wet[: traced.rows(3 * course.blur + 0.1 * course.width)] = (
        True  # the trace may start just inside the nozzle
    )
    # In front of something as dark as itself a jet is hidden, not broken. It may come out again.
    clear = ~_is_hidden(traced, _first_dry(wet))
    for rows in runs(moving_maximum(~clear, 2 * traced.rows(0.1 * course.width) + 1)):
        after = wet[rows.stop : rows.stop + traced.rows(course.width)]
        if (
            len(after) == traced.rows(course.width)
            and after.all()
            and rows.stop - rows.start < traced.rows(LONGEST_HIDDEN * course.width)
        ):
            wet[rows] = True
    if wet.all():
        return float(traced.along[-1]), False
    end = _first_dry(wet)
    drops = (traced.presence[end:] > 0.5 * traced.contrast) & clear[end:]
    return float(traced.along[end]), bool(clear[end] and drops.any())


def hidden_places(traced: Trace, along: np.ndarray) -> np.ndarray:
    """Whether the background there is too near to the tone of the jet to show its edges."""
    return np.interp(along, traced.along, _is_hidden(traced, _first_dry(wet_places(traced)), signed=True)) > 0


def _first_dry(wet: np.ndarray) -> int:
    return len(wet) if wet.all() else int(wet.argmin())


def _is_hidden(traced: Trace, seen: int, *, signed: bool = False) -> np.ndarray:
    """Against the background of the first `seen` places. With `signed`, only a change towards the jet
    counts.
    """
    backdrop = traced.background.mean(axis=0)
    change = backdrop - median(backdrop[: max(seen, 1)])
    return ((-change if traced.dark else change) if signed else np.abs(change)) >= HIDING * traced.contrast
