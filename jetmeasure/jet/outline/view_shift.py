"""Whether the camera has moved, and how far. The nozzle stands still unless the whole view has moved."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from jetmeasure.jet.outline.grid import Grid
from jetmeasure.jet.view import View

# Lengths in widths of the jet.
REACH = 1.1  # of the patch that is compared, about a point half a width inside the nozzle
WATER = 0.1, 0.75  # the water may change, so it is left out: from this far upstream, and this far aside
SEARCH_CELL = 1 / 20
# Lengths in cells of the grid.
BLUR = 1.5  # so that a shift of two or three cells still shows as a slope
STILL = 0.3  # a smaller shift is within the exit's own uncertainty
COMPARED_CELLS = 300  # of each kind: steep in x, steep in y, and any
UNLIT = 0.3  # a nozzle whose steepest slope is under this share of the water's is not seen; the water serves
MAX_MISFIT = 0.35  # of the patch's own contrast; more is another picture
LEAST_CORRELATION = 0.7  # likewise, in the search of the whole view
REFINEMENTS = 12
TURN_ROOM = 12  # cells beside the patch, into which a turn of 6° moves its corners
LONGEST_STEP = np.array([BLUR, BLUR, 0.03])  # cells, cells and rad: the slopes tell no more at once


class Shift(NamedTuple):
    pixels: np.ndarray | None = None  # None if the view has not moved, as far as can be told
    is_seen: bool = False  # whether the nozzle was found at all


@dataclass(frozen=True, eq=False)
class Landmark:
    """The nozzle as the first look saw it."""

    box: tuple[int, int, int, int]
    binning: int
    cells: np.ndarray  # [cell, xy] that are compared, from the exit
    exit: np.ndarray  # in the box, in cells
    terms: np.ndarray  # [cell, (tone, 1, and its change by a shift in x, a shift in y and a turn)]
    solver: np.ndarray  # the least-squares inverse of those
    coarse: np.ndarray  # the box for a search
    coarse_binning: int

    @classmethod
    def of(cls, view: View, grid: Grid, exit_: float) -> "Landmark | None":
        """The landmark, or None if too little of the nozzle's surroundings is in the view."""
        width, binning = float(np.interp(exit_, grid.along, grid.widths)), grid.binning
        coarse_binning = binning * max(1, round(SEARCH_CELL * width / binning))
        centre, reach = grid.line.point(exit_ - width / 2), REACH * width + 6 * binning
        low, high = (np.clip(centre + way * reach, 0, view.size).astype(int) for way in (-1, 1))
        size = (high - low) // coarse_binning * coarse_binning
        if size.min() < 8 * coarse_binning:
            return None
        box = int(low[0]), int(low[1]), int(size[0]), int(size[1])
        tone = _tone(view, box, binning)
        slopes = np.array(np.gradient(tone)[::-1]).reshape(2, -1)
        cells = np.indices(tone.shape)[::-1].reshape(2, -1).T
        along, across = grid.line.project(low + (cells + 0.5) * binning - 0.5)
        inner = ((cells >= 3) & (cells < np.subtract(tone.shape[::-1], 3))).all(axis=1)
        dry = inner & ((along < exit_ - WATER[0] * width) | (np.abs(across) > WATER[1] * width))
        steepness = np.hypot(*slopes)
        usable = np.flatnonzero(dry if steepness[dry].max(initial=0) > UNLIT * steepness.max() else inner)
        steep = [usable[np.argsort(np.abs(each[usable]))[-COMPARED_CELLS:]] for each in slopes]
        chosen = np.unique(np.concatenate([*steep, usable[:: 1 + len(usable) // COMPARED_CELLS]]))
        middle = (grid.line.point(exit_) + 0.5 - low) / binning - 0.5
        cells, (right, down) = cells[chosen] - middle, slopes[:, chosen]
        terms = np.c_[
            tone.take(chosen), np.ones(len(chosen)), right, down, down * cells[:, 0] - right * cells[:, 1]
        ]
        coarse = _tone(view, box, coarse_binning)
        return cls(box, binning, cells, middle, terms, np.linalg.pinv(terms), coarse, coarse_binning)

    def shift(self, view: View) -> Shift:
        """The shift of the exit. A hand-held camera may have turned by a few degrees as well."""
        step, fits = self._step(_tone(view, self.box, self.binning), np.zeros(3))
        if fits and math.hypot(*step[:2]) < STILL:
            return Shift(None, True)
        whole = np.array(view.size) // self.coarse_binning * self.coarse_binning
        spare = int(min(self.coarse.shape)) // 2  # so far the nozzle may have left the picture
        picture = _tone(view, (0, 0, *whole.tolist()), self.coarse_binning)
        picture = cv2.copyMakeBorder(picture, spare, spare, spare, spare, cv2.BORDER_REPLICATE)
        _, best, _, place = cv2.minMaxLoc(cv2.matchTemplate(picture, self.coarse, cv2.TM_CCOEFF_NORMED))
        if best < LEAST_CORRELATION:
            return Shift()
        found = self.coarse_binning * np.subtract(place, spare)
        room = TURN_ROOM * self.binning
        corner, end = (found - room).clip(0), np.minimum(found + self.box[2:] + room, whole)
        tone = _tone(view, (*corner.tolist(), *(end - corner).tolist()), self.binning)
        moved = np.r_[(found - corner) / self.binning, 0]
        for _ in range(REFINEMENTS):
            step, fits = self._step(tone, moved)
            moved += step
        pixels = corner - self.box[:2] + self.binning * moved[:2]
        return Shift(pixels if fits and math.hypot(*pixels) >= STILL * self.binning else None, fits)

    def _step(self, tone: np.ndarray, moved: np.ndarray) -> tuple[np.ndarray, bool]:
        """What to add to a shift in cells and a turn, by Lucas and Kanade's method; and whether it fits."""
        cos, sin = math.cos(moved[2]), math.sin(moved[2])
        places = (self.cells @ [[cos, sin], [-sin, cos]] + self.exit + moved[:2]).astype(np.float32)
        seen = cv2.remap(tone, places[None], None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)[0]
        inside = ((places >= 0) & (places <= np.subtract(tone.shape[::-1], 1))).all(axis=1)
        solver = self.solver if inside.all() else np.linalg.pinv(self.terms * inside[:, None])
        weights = solver @ seen
        gain, misfit = max(weights[0], 1e-6), (seen - self.terms @ weights) * inside
        step = np.minimum(np.maximum(-weights[2:] / gain, -LONGEST_STEP), LONGEST_STEP)
        return step, bool(misfit @ misfit < (MAX_MISFIT * gain) ** 2 * self._contrast * inside.mean())

    @cached_property
    def _contrast(self) -> float:
        """The sum of the squares of the compared tones about their mean."""
        return float(self.terms[:, 0].var()) * len(self.terms)


def _tone(view: View, box: tuple[int, ...], binning: int) -> np.ndarray:
    light = view.with_background_left_in().binned(box, binning)
    return cv2.GaussianBlur(cv2.sqrt(cv2.max(light, 0)), (9, 9), BLUR)
