"""Paints round bodies into a picture, integrating their light over each pixel's area."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from .geometry import View

TILE = 128


class Sections:
    """A radiance table (see `optics`), integrated across the body so that thin rims keep their light."""

    def __init__(self, radiance: np.ndarray) -> None:
        self.columns = radiance.shape[1]
        borders = np.sin(np.linspace(-np.pi / 2, np.pi / 2, self.columns + 1))
        self.integral = np.pad(np.cumsum(radiance * np.diff(borders), axis=1), ((0, 0), (1, 0)))
        self.borders = borders

    def over(self, row: np.ndarray, middle: np.ndarray, width: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coverage and mean light of windows across the body, whose rims are at ±1."""
        ends = np.clip(np.stack([middle - width / 2, middle + width / 2]), -1, 1)
        cell = ((np.arcsin(ends.astype(np.float32)) / np.pi + 0.5) * self.columns).astype(int)
        cell = np.clip(cell, 0, self.columns - 1)
        column = cell + (ends - self.borders[cell]) / (self.borders[cell + 1] - self.borders[cell])
        rows = np.broadcast_to(row, ends.shape)
        low, high = map_coordinates(self.integral, [rows, column], order=1, mode="nearest")
        return (ends[1] - ends[0]) / width, (high - low) / width


@dataclass(frozen=True)
class Body:
    """A body of round sections in mm, cut off square at its first and last station."""

    stations: np.ndarray
    radius: np.ndarray
    sway: np.ndarray
    sections: Sections  # its rows span the same stations evenly


def paint_body(picture: np.ndarray, view: View, body: Body) -> None:
    scale = view.px_per_mm
    first, last = body.stations[[0, -1]]
    flare = np.clip(np.gradient(body.radius, body.stations), -4, 4)
    lean = np.gradient(body.sway, body.stations)
    reach = np.max(body.radius + np.abs(body.sway)) + 3 / scale
    for tile in _tiles_near(view, first, last, reach):
        rows, columns = np.ogrid[tile]
        station, offset = view.to_jet(columns, rows)
        near = (np.abs(offset) < reach) & (station > first - 1 / scale) & (station < last + 1 / scale)
        station, offset = station[near], offset[near]
        radius, sway, flare_here, lean_here = (
            np.interp(station, body.stations, values) for values in (body.radius, body.sway, flare, lean)
        )
        radius = np.maximum(radius, 1e-6)
        across = (offset - sway) / radius
        slope = (lean_here + np.clip(across, -1, 1) * flare_here) / (1 - view.curvature * offset)
        long, short = _footprint(view.angle + view.curvature * station, slope) / (radius * scale)
        row = (station - first) / (last - first) * (len(body.sections.integral) - 1)
        # Seen along an edge, a square pixel is one box smeared by another: the longer is integrated,
        # the shorter taken at its two Gauss points.
        middles = across + np.array([[-1], [1]]) * short / np.sqrt(12)
        coverage, light = (part.mean(axis=0) for part in body.sections.over(row, middles, long))
        within = np.clip(np.minimum(station - first, last - station) * scale + 0.5, 0, 1)
        patch = picture[tile]
        patch[near] = patch[near] * (1 - coverage * within) + light * within


def paint_capsule(picture: np.ndarray, ends: np.ndarray, radius: float, sections: Sections) -> None:
    """A drop, or a thread of water between two points with round ends; all in pixels."""
    low = np.maximum(np.floor(ends.min(axis=0) - radius - 1), 0).astype(int)
    high = np.minimum(np.ceil(ends.max(axis=0) + radius + 2), picture.shape[::-1]).astype(int)
    if np.any(high <= low):
        return
    window = np.s_[low[1] : high[1], low[0] : high[0]]
    rows, columns = np.ogrid[window]
    x, y = columns - ends[0, 0], rows - ends[0, 1]
    run, rise = ends[1] - ends[0]
    share = np.clip((x * run + y * rise) / (run**2 + rise**2 + 1e-12), 0, 1)
    across = np.hypot(x - share * run, y - share * rise) / radius
    coverage, light = sections.over(np.zeros(()), across, np.asarray(1 / radius))
    picture[window] = picture[window] * (1 - coverage) + light


def _footprint(heading: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """How far a step of one pixel in x and in y moves across a sloping edge, the larger first."""
    cos, sin = np.cos(heading), np.sin(heading)
    by_x, by_y = np.abs(sin + slope * cos), np.abs(cos - slope * sin)
    return np.stack([np.maximum(by_x, by_y), np.minimum(by_x, by_y)])


def _tiles_near(view: View, first: float, last: float, reach: float) -> Iterator[tuple[slice, slice]]:
    width, height = view.size
    left, top = np.meshgrid(np.arange(0, width, TILE), np.arange(0, height, TILE))
    station, offset = view.to_jet(left + TILE / 2, top + TILE / 2)
    margin = 0.75 * TILE / view.px_per_mm
    near = np.abs(offset) < reach + margin
    if view.curvature == 0:
        near &= (station > first - margin) & (station < last + margin)
    for x, y in zip(left[near], top[near], strict=True):
        yield slice(y, min(y + TILE, height)), slice(x, min(x + TILE, width))
