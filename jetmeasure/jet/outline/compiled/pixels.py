"""From a stack's pixels to its edges."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from jetmeasure import edges
from jetmeasure.edges import MIN_SMOOTHING, Edges, level_near
from jetmeasure.frames import Frame
from jetmeasure.jet.outline.compiled.compiling import compiled, index
from jetmeasure.jet.outline.lanes import Lanes
from jetmeasure.jet.outline.points import Crossings
from jetmeasure.jet.view import View


def outermost_water(lanes: Lanes, frames: Sequence[Frame]) -> tuple[np.ndarray, np.ndarray]:
    first = np.empty((len(frames), len(lanes.threshold)), np.int16)
    for frame, row in zip(frames, first, strict=True):
        _scan(frame.pixels, lanes.pixels, lanes.threshold, lanes.dark, row)
    return first, first < len(lanes.radii)


@compiled
def _scan(
    pixels: np.ndarray, lanes: np.ndarray, threshold: np.ndarray, dark: bool, first: np.ndarray
) -> None:
    for lane in range(len(lanes)):
        sample, level = 0, threshold[lane, 0]
        while sample < lanes.shape[1]:
            if (pixels[index(lanes[lane, sample, 1]), index(lanes[lane, sample, 0])] <= level) == dark:
                break
            sample += 1
        first[lane] = sample


def profiles(crossings: Crossings, view: View, frames: Sequence[Frame]) -> np.ndarray:
    middles = np.ascontiguousarray(crossings.middle.swapaxes(0, 1)).reshape(len(frames), 2, -1)
    way, length = crossings.way.reshape(2, -1), 2 * crossings.half + 1
    light = np.empty((len(frames), way.shape[1], length), np.float32)
    region, stored = (*map(int, view.corner), *view.size), np.empty(light.shape[1:], view.frame.pixels.dtype)
    for frame, middle, own in zip(frames, middles, light, strict=True):
        _sample(frame.pixels, region, middle, way, stored)
        own[:] = view.frame.linear(stored)
    return light.reshape(2 * len(frames), -1, length)


@compiled
def _sample(
    pixels: np.ndarray, region: tuple[int, ...], middle: np.ndarray, way: np.ndarray, stored: np.ndarray
) -> None:
    (left, top, width, height), flat, half = region, pixels.ravel(), stored.shape[1] // 2
    for point in range(len(stored)):
        x, y, right, down = middle[0, point], middle[1, point], way[0, point], way[1, point]
        if half * abs(right) <= min(x, width - 1 - x) and half * abs(down) <= min(y, height - 1 - y):
            stride = down * pixels.shape[1] + right
            start = (top + y) * pixels.shape[1] + left + x - half * stride
            for sample in range(stored.shape[1]):
                stored[point, sample] = flat[index(start + sample * stride)]
            continue
        for sample in range(stored.shape[1]):
            row, column = y + (sample - half) * down, x + (sample - half) * right
            stored[point, sample] = pixels[
                top + min(max(row, 0), height - 1), left + min(max(column, 0), width - 1)
            ]


def find_edges(profiles: np.ndarray, *, blur: float, reach: float) -> Edges:
    """For profiles [row, place, sample] that have their full `margin` beyond the reach."""
    smoothing, (*rows, length) = float(max(blur, MIN_SMOOTHING)), profiles.shape
    kernel, peaks = edges.slope_kernel(smoothing).astype(np.float32), np.empty((4, *rows), np.float32)
    _peaks(profiles, kernel[len(kernel) // 2 :], edges.first_searched(length, reach), peaks)
    peak, left, top, right = peaks
    return edges.edges_at(peak, left, top, right, smoothing, partial(_levels, profiles))


@compiled
def _peaks(profiles: np.ndarray, taps: np.ndarray, first: int, peaks: np.ndarray) -> None:
    """`taps` are the positive half of the slope's kernel. A row's profiles are filtered as one long one."""
    (rows, places, length), half = profiles.shape, len(taps) - 1
    slopes = np.empty(places * length - 2 * half, np.float32)
    for row in range(rows):
        light = profiles[row].ravel()
        for at in range(len(slopes)):
            slopes[at] = 0
        for apart in range(1, half + 1):
            earlier, later, tap = light[half - apart :], light[half + apart :], taps[apart]
            for at in range(len(slopes)):
                slopes[at] += tap * (later[at] - earlier[at])
        for place in range(places):
            start = place * length - half
            peak, steepest = first, slopes[index(start + first)]
            for sample in range(first + 1, length - first):
                slope = slopes[index(start + sample)]
                peak, steepest = sample if slope > steepest else peak, max(slope, steepest)
            peaks[0, row, place] = peak
            for shift in range(3):
                peaks[1 + shift, row, place] = slopes[index(start + peak - 1 + shift)]


@compiled
def _levels(profiles: np.ndarray, positions: np.ndarray) -> np.ndarray:
    levels, last = np.empty(positions.shape, np.float32), profiles.shape[2] - 2.0
    for row in range(len(positions)):
        for place in range(positions.shape[1]):
            position = min(max(positions[row, place], 1.0), last)
            near, light = int(position + 0.5), profiles[row, place]
            samples = light[index(near - 1)], light[index(near)], light[index(near + 1)]
            levels[row, place] = level_near(position - near, *samples)
    return levels
