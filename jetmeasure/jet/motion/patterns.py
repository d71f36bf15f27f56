"""What the water carries along, ripples or drops, and how far it has gone between each two frames."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from jetmeasure.jet.motion.clip import CannotTell, Clip
from jetmeasure.jet.motion.likeness import LEAST_OVERLAP, SMOOTHING, moving_slopes, ripple_length

UPSAMPLING = 4
MATCHED = 0.4  # two frames show the same water if their misfit is below this
# A shift is as good as the best if its misfit is within a factor, plus a margin: in one pair, and over many.
AS_GOOD_ONCE, AS_GOOD = (1.5, 0.15), (1.3, 0.03)
DROP_OVERLAP = 0.5  # of two trains of drops; a drop or two at their ends would match any others
DROP_SPREAD = 1 / 3  # of its diameter, over which a drop is drawn; its pace differs a little from the others'
ASIDE_WEIGHT = 3.0  # of a drop's place across the jet, which tells it from its neighbours in a regular train
LEAST_PAIRS = 4  # of frames; with fewer, two trains of drops may agree by chance


@dataclass(frozen=True)
class Misfits:
    """Σ(a − b)² / Σ(a² + b²) of each frame a with the next one b, shifted back. Unrelated frames give 1."""

    shifts: np.ndarray  # mm with the flow, from 0
    table: np.ndarray  # [pair, shift]; infinite where too little of the two overlaps
    strength: np.ndarray  # [pair]: the mean square of the pattern; 0 if a frame shows none

    def at(self, shifts: np.ndarray | float) -> np.ndarray:
        """The misfit of each pair, at one shift or at a shift of its own."""
        columns = np.clip(np.rint(shifts / self.shifts[1]).astype(int), 0, len(self.shifts) - 1)
        return self.table[np.arange(len(self.table)), columns]

    def least_shifts(self) -> np.ndarray:
        """For each pair, the least forward shift that fits as well as any; NaN if none fits."""
        best = _good_dips(self.table, AS_GOOD_ONCE)
        return np.where(best.any(axis=1), self.shifts[best.argmax(axis=1)], np.nan)


def ripple_misfits(clip: Clip) -> Misfits:
    slopes = moving_slopes(clip, slice(None))
    slopes = ndimage.gaussian_filter1d(slopes, SMOOTHING * ripple_length(slopes))
    return _misfits(slopes, np.isfinite(np.diff(clip.diameter)), clip.distances[1], LEAST_OVERLAP)


def drop_misfits(clip: Clip) -> Misfits:
    marks, shown = np.zeros((2, *clip.diameter.shape), np.float32), np.zeros(clip.diameter.shape, bool)
    for frame, drops in enumerate(clip.drops):
        if len(drops):
            along, across, size = drops.T
            bumps = np.exp(-(((clip.distances - along[:, None]) / (DROP_SPREAD * size[:, None])) ** 2) / 2)
            marks[:, frame] = np.array([size, ASIDE_WEIGHT * across]) @ bumps
            shown[frame] = (clip.distances > (along - size).min()) & (clip.distances < (along + size).max())
    marks -= (marks * shown).sum(axis=-1, keepdims=True) / np.maximum(shown.sum(axis=-1, keepdims=True), 1)
    return _misfits(marks, shown, clip.distances[1], DROP_OVERLAP)


def drop_shift(clips: Sequence[Clip]) -> float:
    """About how far the drops go from one frame to the next, in mm."""
    each = [drop_misfits(clip) for clip in clips if len(clip.rows) > 1]
    table = np.concatenate([own.table[own.strength > 0] for own in each] or [np.empty((0, 3))])
    best = (
        _good_dips(np.median(table, axis=0, keepdims=True), AS_GOOD)[0]
        if len(table) >= LEAST_PAIRS
        else np.zeros(0)
    )
    if not best.any():
        raise CannotTell(
            "No drop can be followed from one frame to the next. Film faster, or show more drops."
        )
    if best.sum() > 1:
        raise CannotTell(
            "The drops are so alike that each could as well be the one behind it in the next frame "
            "(aliasing)."
        )
    return float(each[0].shifts[best.argmax()])


def _good_dips(table: np.ndarray, as_good: tuple[float, float]) -> np.ndarray:
    dips = np.zeros(table.shape, bool)
    middle = table[:, 1:-1]
    dips[:, 1:-1] = (middle < table[:, :-2]) & (middle <= table[:, 2:]) & np.isfinite(table[:, 2:])
    least = np.where(dips, table, MATCHED).min(axis=1, keepdims=True)
    return dips & (table < np.minimum(np.polyval(as_good, least), MATCHED))


def _misfits(marks: np.ndarray, shown: np.ndarray, spacing: float, least_overlap: float) -> Misfits:
    """How badly each shift fits, for marks [kind, frame, place], of which only those that are `shown` [frame,
    place] count.
    """
    count, marks = shown.shape[-1], marks * shown
    length, squares = fft.next_fast_len(2 * count, real=True), (marks**2).sum(axis=0)
    values, energy, seen = (fft.rfft(each, length) for each in (marks, squares, shown.astype(np.float32)))

    def sums(spectrum: np.ndarray) -> np.ndarray:
        return UPSAMPLING * fft.irfft(spectrum, UPSAMPLING * length)[:, : UPSAMPLING * count]

    products = sums((values[:, :-1].conj() * values[:, 1:]).sum(axis=0))
    both = sums(energy[:-1].conj() * seen[1:] + seen[:-1].conj() * energy[1:])
    total = squares.sum(axis=1)
    overlaps = both > least_overlap * (total[:-1] + total[1:])[:, None] + 1e-12
    strength = np.minimum(*((total / np.maximum(shown.sum(axis=1), 1))[part] for part in np.s_[:-1, 1:]))
    table = np.where(overlaps & (strength > 0)[:, None], 1 - 2 * products / np.maximum(both, 1e-12), np.inf)
    return Misfits(spacing / UPSAMPLING * np.arange(UPSAMPLING * count), np.maximum(table, 0), strength)
