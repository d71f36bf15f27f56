"""Straightening frames: the light on evenly spaced sections across the jet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.view import View
from jetmeasure.robust import median

# The networks were trained on sections that are cut by these figures.
ROWS_PER_WIDTH = 16  # the shortest ripples that matter are half a width long
LEAST_BINNED_WIDTH = 64  # cells; a wider jet is binned down to this, which costs under 0.05 % of its width
LEAST_WIDTH = (
    6.0  # px; a thinner jet is looked at as if it were this wide, so that its blur is in the section
)
REACH = 1.1, 18  # widths, plus cells, on each side of the line
CUTS_PER_ROW = 3  # a row is the mean of so many cuts, against noise
MAX_ROWS = 6000  # the rows of a longer jet lie further apart


@dataclass(frozen=True, eq=False)
class Grid:
    """Where the sections lie, in pixels of the view. A cell is `binning` pixels wide."""

    line: Centreline
    along: np.ndarray  # of each row; one of them is 0
    widths: np.ndarray  # that the jet is expected to have in each row
    width: float  # the usual one
    binning: int

    @classmethod
    def of(
        cls,
        line: Centreline,
        span: tuple[float, float],
        places: np.ndarray,
        widths: np.ndarray,
        rows_per_width: float = ROWS_PER_WIDTH,
    ) -> "Grid":
        """A grid over this span of the line, for a jet with these widths at these places."""
        widths = np.maximum(widths, LEAST_WIDTH)
        width = median(widths)
        binning = max(1, int(np.quantile(widths, 0.25) // LEAST_BINNED_WIDTH))
        step = max(binning, width / rows_per_width, (span[1] - span[0]) / MAX_ROWS)
        first = math.floor(span[0] / step)
        along = step * np.arange(first, max(math.floor(span[1] / step) + 1, first + 8))
        return cls(line, along, np.interp(along, places, widths), width, binning)

    @cached_property
    def step(self) -> float:
        return float(self.along[1] - self.along[0])

    @property
    def cells(self) -> np.ndarray:
        """The expected widths, in cells."""
        return (self.widths / self.binning).astype(np.float32)

    def rows(self, widths: float) -> int:
        """The odd number of rows that spans about so many widths."""
        return round(widths * self.width / self.step) | 1

    def sections(self, views: Sequence[View]) -> np.ndarray:
        """Linear light [frame, row, cell]. The middle cell lies on the line."""
        box, x, y = self._maps(views[0].size)
        found = np.empty((len(views), len(self.along), x.shape[1]), np.float32)
        for own, view in zip(found, views, strict=True):
            cuts = cv2.remap(
                view.binned(box, self.binning), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
            )
            np.add.reduce(cuts.reshape(-1, *own.shape), out=own)
        found *= len(self.along) / len(x)
        return found

    def _maps(self, size: tuple[int, int]) -> tuple[tuple[int, int, int, int], np.ndarray, np.ndarray]:
        """The part of a view that the cuts cross, and their places in it once it is binned."""
        if size not in self._known_maps:
            cuts, binning = min(CUTS_PER_ROW, math.ceil(self.step / self.binning - 1e-9)), self.binning
            along = (self.along + self.step * ((np.arange(cuts)[:, None] + 0.5) / cuts - 0.5)).ravel()
            half = math.ceil(REACH[0] * self.widths.max() / binning + REACH[1])
            box, maps = [], []
            for centres, normals, side in zip(
                self.line.point(along).T, self.line.normal(along).T, size, strict=True
            ):
                reach = (half * np.abs(normals) + 2) * binning
                low = min(max(int((centres - reach).min()), 0), max(side - 2 * binning, 0))
                cells = max(
                    1, (min(max(int((centres + reach).max()), low + 2 * binning), side) - low) // binning
                )
                line = np.c_[(centres + 0.5 - low) / binning - 0.5, normals].astype(np.float32)
                at = line @ np.array([np.ones(2 * half + 1), np.arange(-half, half + 1)], np.float32)
                box.append((low, cells * binning))
                maps.append(at.clip(0, max(cells - 1.001, 0), out=at))
            self._known_maps[size] = (box[0][0], box[1][0], box[0][1], box[1][1]), maps[0], maps[1]
        return self._known_maps[size]

    @cached_property
    def _known_maps(self) -> dict[tuple[int, int], tuple[tuple[int, int, int, int], np.ndarray, np.ndarray]]:
        return {}


def sampled(sections: np.ndarray, across: np.ndarray) -> np.ndarray:
    """The light [frame, row, sample] at cells `across` from the line, which may differ by frame and row."""
    frames, rows, cells = sections.shape
    x = np.empty((frames, rows, across.shape[-1]), np.float32)
    np.clip(across + np.float32(cells // 2), 0, cells - 1.001, out=x)
    y = np.repeat(np.arange(frames * rows, dtype=np.float32), x.shape[-1]).reshape(frames * rows, -1)
    flat = cv2.remap(
        sections.reshape(-1, cells), x.reshape(y.shape), y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
    )
    return flat.reshape(x.shape)
