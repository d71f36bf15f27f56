"""Sub-pixel edges in brightness profiles. The profiles must be in linear light.

A symmetric blur leaves the steepest point of a step where the step is. We smooth the slope with a
Gaussian about as wide as the blur, and fit a Gaussian to the three samples at its peak.
"""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

MIN_SMOOTHING = 1.0  # px; a narrower Gaussian is not sampled well by whole pixels
LEVEL_DISTANCE = 2.8  # in blurs from the edge, where 99.7 % of a Gaussian step is over


@dataclass(frozen=True)
class Edges:
    """One rising edge for each profile. Where there is none, `position` and `blur` are NaN."""

    position: np.ndarray  # in samples; 0 is the centre of the first
    step: np.ndarray  # height of the step, from its slope and blur
    blur: np.ndarray  # standard deviation of the blur, in samples
    before: np.ndarray  # level just before the edge
    after: np.ndarray  # level just after it

    def __getitem__(self, rows: Any) -> "Edges":
        return Edges(*(values[rows] for values in vars(self).values()))


def margin(blur: float) -> int:
    """How many samples `find_edges` needs on each side of an edge."""
    return math.ceil(4 * max(blur, MIN_SMOOTHING)) + 2


def slope_kernel(smoothing: float) -> np.ndarray:
    half = math.ceil(4 * smoothing)
    offsets = np.arange(-half, half + 1)
    kernel = offsets * np.exp(-0.5 * (offsets / smoothing) ** 2)
    return kernel / (kernel @ offsets)


def slope(profiles: np.ndarray, smoothing: float) -> np.ndarray:
    """The derivative along each row, after Gaussian smoothing."""
    rows = np.ascontiguousarray(profiles, np.float32)
    return cv2.sepFilter2D(rows, -1, slope_kernel(smoothing), np.ones(1), borderType=cv2.BORDER_REPLICATE)


def find_edges(profiles: np.ndarray, *, blur: float = 1.0, reach: float | None = None) -> Edges:
    """The steepest rise in each row, within `reach` samples of its middle. Negate rows for a fall.

    `blur` is a rough guess, and sets the smoothing.

    >>> half_covered = [0] * 8 + [0.5] + [1] * 8
    >>> round(float(find_edges(np.array([half_covered])).position[0]), 1)
    8.0
    """
    smoothing = max(blur, MIN_SMOOTHING)
    *rows, length = profiles.shape
    profiles = np.ascontiguousarray(profiles)
    slopes = slope(profiles.reshape(-1, length), smoothing)
    first = 1 if reach is None else max(1, math.floor((length - 1) / 2 - reach))
    peak = first + slopes[:, first : length - first].argmax(axis=1).reshape(rows)
    starts = np.arange(0, profiles.size, length).reshape(rows)
    left, top, right = (slopes.take(starts + peak + shift).astype(float) for shift in (-1, 0, 1))
    found = (np.minimum(left, right) > 0) & (top >= np.maximum(left, right)) & (top * top > left * right)
    top = np.where(found, top, np.nan)
    rise, fall = np.log(top / left), np.log(top / right)
    variance = 1 / np.maximum(rise + fall, 1e-6)
    shift = variance * (rise - fall) / 2
    position, distance = peak + np.where(found, shift, 0), LEVEL_DISTANCE * smoothing + 0.5
    return Edges(
        position=peak + shift,
        step=np.where(found, top * np.exp(shift * (rise - fall) / 4) * np.sqrt(math.tau * variance), 0.0),
        blur=np.sqrt(np.maximum(variance - smoothing**2, 0.05)),
        before=_level(profiles, starts, position - distance),
        after=_level(profiles, starts, position + distance),
    )


def _level(profiles: np.ndarray, starts: np.ndarray, position: np.ndarray) -> np.ndarray:
    """The mean over two samples' width about each position. `starts` are the profiles' flat indices."""
    place = np.clip(position, 1, profiles.shape[-1] - 2)
    index = np.round(place).astype(int)
    left, middle, right = (profiles.take(starts + index + shift).astype(float) for shift in (-1, 0, 1))
    return (left + 2 * middle + right) / 4 + (place - index) * (right - left) / 2
