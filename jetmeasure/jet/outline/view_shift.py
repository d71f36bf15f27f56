"""Whether the camera has moved, and how far. The nozzle stands still unless the whole view has moved."""

import math
from dataclasses import dataclass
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
REFINEMENTS = 8


class Shift(NamedTuple):
    pixels: np.ndarray | None = None  # None if the view has not moved, as far as can be told
    is_seen: bool = False  # whether the nozzle was found at all


@dataclass(frozen=True, eq=False)
class Landmark:
    """The nozzle as the first look saw it."""

    box: tuple[int, int, int, int]
    binning: int
    cells: np.ndarray  # [xy, 1, cell] in the box, that are compared
    terms: np.ndarray  # [cell, (tone, 1, slope in x, slope in y)]
    solver: np.ndarray  # the least-squares inverse of those
    coarse: np.ndarray  # the box for a search
    coarse_binning: int

    @classmethod
    def of(cls, view: View, grid: Grid, exit_: float) -> "Landmark | None":
        """None if too little of the nozzle's surroundings is in the view."""
        width, binning = float(np.interp(exit_, grid.along, grid.widths)), grid.binning
        coarse_binning = binning * max(1, round(SEARCH_CELL * width / binning))
        centre, reach = grid.line.point(exit_ - width / 2), REACH * width + 6 * binning
        low, high = (np.clip(centre + way * reach, 0, view.size).astype(int) for way in (-1, 1))
        size = (high - low) // coarse_binning * coarse_binning
        if size.min() < 8 * coarse_binning:
            return None
        box = int(low[0]), int(low[1]), int(size[0]), int(size[1])
        tone = _tone(view, box, binning)
        slopes, cells = (
            np.array(np.gradient(tone)[::-1]).reshape(2, -1),
            np.indices(tone.shape)[::-1].reshape(2, -1),
        )
        along, across = grid.line.project(low + (cells.T + 0.5) * binning - 0.5)
        inner = (cells.T >= 3).all(axis=1) & (cells.T < np.subtract(tone.shape[::-1], 3)).all(axis=1)
        dry = inner & ((along < exit_ - WATER[0] * width) | (np.abs(across) > WATER[1] * width))
        steepness = np.hypot(*slopes)
        usable = np.flatnonzero(dry if steepness[dry].max(initial=0) > UNLIT * steepness.max() else inner)
        steep = [usable[np.argsort(np.abs(each[usable]))[-COMPARED_CELLS:]] for each in slopes]
        chosen = np.unique(np.concatenate([*steep, usable[:: 1 + len(usable) // COMPARED_CELLS]]))
        terms = np.c_[tone.take(chosen), np.ones(len(chosen)), slopes[:, chosen].T]
        compared = cells[:, None, chosen].astype(np.float32)
        return cls(
            box,
            binning,
            compared,
            terms,
            np.linalg.pinv(terms),
            _tone(view, box, coarse_binning),
            coarse_binning,
        )

    def shift(self, view: View) -> Shift:
        step, fits = self._step(_tone(view, self.box, self.binning), np.zeros(2))
        if fits and math.hypot(*step) < STILL:
            return Shift(None, True)
        whole = (0, 0, *(side // self.coarse_binning * self.coarse_binning for side in view.size))
        scores = cv2.matchTemplate(_tone(view, whole, self.coarse_binning), self.coarse, cv2.TM_CCOEFF_NORMED)
        _, best, _, place = cv2.minMaxLoc(scores)
        if best < LEAST_CORRELATION:
            return Shift()
        left, top = (self.coarse_binning * at for at in place)
        tone, rest = _tone(view, (left, top, *self.box[2:]), self.binning), np.zeros(2)
        for _ in range(REFINEMENTS):
            step, fits = self._step(tone, rest)
            rest = rest + step.clip(-BLUR, BLUR)
        pixels = np.subtract((left, top), self.box[:2]) + self.binning * rest
        return Shift(pixels if fits and math.hypot(*pixels) >= STILL * self.binning else None, fits)

    def _step(self, tone: np.ndarray, shift: np.ndarray) -> tuple[np.ndarray, bool]:
        """By Lucas and Kanade's method, how many cells further it has moved; and whether it is the same patch."""
        x, y = self.cells + shift.astype(np.float32)[:, None, None]
        seen = cv2.remap(tone, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)[0]
        weights = self.solver @ seen
        gain = max(weights[0], 1e-6)
        return -weights[2:] / gain, bool(
            (seen - self.terms @ weights).std() < MAX_MISFIT * gain * self.terms[:, 0].std()
        )


def _tone(view: View, box: tuple[int, int, int, int], binning: int) -> np.ndarray:
    light = view.with_background_left_in().binned(box, binning)
    return cv2.GaussianBlur(cv2.sqrt(cv2.max(light, 0)), (9, 9), BLUR)  # type: ignore[call-overload]
