"""The rough sides of a jet in many frames at once, where the camera has not moved since the first look.

A threshold stands in for `trace`. That is some fifty times cheaper, and needs a plain background.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from jetmeasure.frames import Frame
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.points import EdgePoints, point_spacing
from jetmeasure.jet.tracing.trace import SIDES
from jetmeasure.jet.view import View
from jetmeasure.robust import median, medians, running

WET = 0.4  # of the way from the background's light to the rim's; `wet_places` has about the same
SPARE = 1.3, 6.0  # the lanes reach this factor, plus pixels, beyond the largest radius that was seen
# Fewer points than rows of pixels are taken, down to this many for a width and for the whole length.
# The finest ripple that a side keeps then still has five.
POINTS_PER_WIDTH, LEAST_POINTS = 25, 300
DROP_LENGTH = 0.5  # widths; a shorter bump on the outline is a drop beside the jet
LONGEST_SIDE = 2**15 - 2  # px of a frame; OpenCV takes the lanes' coordinates in 16 bits
LIP_LANES = np.linspace(0.03, 0.3, 10)  # widths beside the jet, where a nozzle's face may be
LIP_MOVE = 0.5  # px beyond the lip's own uncertainty, as in `Tracker`


@dataclass(frozen=True)
class Lanes:
    """Pixels on lines across the jet, from the outside in, and the values at which they count as water."""

    along: np.ndarray
    radii: np.ndarray  # of the samples in a lane
    pixels: np.ndarray  # [side × place, sample, xy] in the frame
    threshold: np.ndarray  # [side × place, 1], as a stored value
    dark: bool
    drop_places: int

    @classmethod
    def of(cls, view: View, location: Location, points: EdgePoints, largest_radius: float) -> "Lanes":
        """From the frame of the first look, with its edge `points`."""
        course, frame = location.course, view.frame
        stop = min(course.line.span(view.size)[1], course.end)
        step = max(
            point_spacing(course, 0.0, stop), min(course.width / POINTS_PER_WIDTH, stop / LEAST_POINTS)
        )
        along, cell = np.arange(0, stop, step), max(1.0, course.width / 64)
        radii = np.arange(SPARE[0] * largest_radius + SPARE[1], -0.2 * course.width - 2, -cell)
        places = course.line.point(along[:, None], SIDES[:, None, None] * radii)
        pixels = (np.clip(np.rint(places), 0, np.subtract(view.size, 1)) + view.corner).astype(np.int16)
        outside = frame.linear(frame.pixels[pixels[..., 0, 1], pixels[..., 0, 0]])
        outside = running(outside, round(4 * course.width / step) | 1)
        rim = median((points.edges.before if course.dark else points.edges.after)[points.found])
        stored = np.linspace(frame.black, frame.white, 4096)
        level = np.interp(outside + WET * (rim - outside), frame.linear(stored), stored)
        threshold = level.reshape(-1, 1).astype(frame.pixels.dtype)
        drop_places = round(DROP_LENGTH * course.width / step) | 1
        return cls(along, radii, pixels.reshape(-1, len(radii), 2), threshold, course.dark, drop_places)

    @property
    def cell(self) -> float:
        return float(self.radii[0] - self.radii[1])

    def outermost_water(self, frames: Sequence[Frame]) -> tuple[np.ndarray, np.ndarray]:
        """For each [frame, lane]: its first sample that is water, and whether it has one."""
        first = np.empty((len(frames), len(self.threshold)), np.int16)
        wet = np.empty(first.shape, bool)
        starts = np.arange(len(self.threshold)) * len(self.radii)
        for row, frame in enumerate(frames):
            samples = cv2.remap(frame.pixels, self.pixels, None, cv2.INTER_NEAREST)
            water = samples <= self.threshold if self.dark else samples > self.threshold
            first[row] = outermost = water.argmax(axis=1)
            wet[row] = water.take(starts + outermost)
        return first, wet

    def sides(self, first: np.ndarray, wet: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From that: the radii [frame, side, place], and whether there is water at each [frame, place]."""
        first, wet = (each.reshape(-1, len(self.along)) for each in (first, wet))
        first[~wet] = np.abs(self.radii).argmin()
        plain = cv2.morphologyEx(first, cv2.MORPH_CLOSE, np.ones((1, self.drop_places), np.uint8))
        first = np.where(plain - first > 2, plain, first)
        return (self.radii + self.cell / 2).take(first).reshape(-1, 2, len(self.along)), wet[::2] | wet[1::2]


@dataclass(frozen=True)
class LipWatch:
    """Lines along the jet that cross the nozzle's face, to tell whether the camera has moved that way."""

    pixels: np.ndarray  # [lane, sample], flat indices into the frame
    first: np.ndarray  # their light in the first look, from 0 before the face to 1 after it
    steps: np.ndarray  # of each lane's light
    allowed: float  # px

    @classmethod
    def of(cls, view: View, location: Location, largest_radius: float) -> "LipWatch | None":
        """None if no nozzle is in view."""
        course, lip = location.course, location.lip
        if lip is None:
            return None
        half = math.ceil(4 * course.blur + lip.uncertainty + 2)
        beside = largest_radius + 2 * course.blur + LIP_LANES * course.width
        across = np.linspace(-0.4, 0.4, 15) * course.width if lip.unlit else np.r_[-beside, beside]
        places = np.rint(course.line.point(lip.along + np.arange(-half, half + 1.0), across[:, None]))
        pixels = view.indices(*np.moveaxis(places.astype(int), -1, 0))
        light = view.light_at(pixels)[0]
        steps = np.abs(light[:, -1] - light[:, 0])
        bold = steps >= 0.5 * steps.max()
        return cls(pixels[bold], _from_0_to_1(light[bold]), steps[bold], lip.uncertainty + LIP_MOVE)

    def is_in_place(self, frames: Sequence[Frame]) -> np.ndarray:
        """The area between two rising edges is the distance between them."""
        light = frames[0].linear(np.stack([frame.pixels.take(self.pixels) for frame in frames]))
        shifts = (_from_0_to_1(light) - self.first).sum(axis=-1)
        shown = np.abs(light[..., -1] - light[..., 0]) > 0.5 * self.steps
        return (shown.mean(axis=1) > 0.5) & (np.abs(medians(shifts, shown)) <= self.allowed)


def _from_0_to_1(light: np.ndarray) -> np.ndarray:
    before, after = (light[..., ends].mean(axis=-1, keepdims=True) for ends in (slice(2), slice(-2, None)))
    return (light - before) / np.where(np.abs(after - before) > 1e-6, after - before, 1)
