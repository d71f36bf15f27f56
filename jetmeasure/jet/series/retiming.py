"""The times of a film's frames, corrected by what the water shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from jetmeasure.jet.motion.clip import Clip
from jetmeasure.jet.motion.steps import STRETCH, frame_steps


@dataclass(frozen=True)
class Retimed:
    times: np.ndarray  # of every frame; NaN where they cannot be told
    repeats: np.ndarray  # whether each shows the moment of the one before it
    warnings: tuple[str, ...]  # none if the times stand as they were


def retimed(times: np.ndarray, clips: Sequence[Clip], *, is_rate_given: bool) -> Retimed:
    """`clips` are even stretches of the series. Between them, time goes on at their mean pace.

    If only the file gives the rate, an export that repeats frames is taken to keep the film's length.
    """
    steps, examined = np.ones(len(times)), np.zeros(len(times), bool)
    for clip in clips:
        pairs = (clip.rows[:-1] >= 0) & (np.diff(clip.rows) == 1)
        steps[clip.rows[1:][pairs]], examined[clip.rows[clip.rows >= 0]] = frame_steps(clip)[pairs], True
    repeats, unknown = steps == 0, np.isnan(steps)
    if (steps == 1).all():
        return Retimed(times, repeats, ())
    warnings = tuple(_warnings(steps[examined]))
    steps[unknown] = 1
    pace = steps[examined].mean()
    steps[~examined] = pace
    timed, corrected = np.flatnonzero(np.isfinite(times)), times.copy()
    for film in np.split(timed, np.flatnonzero(np.diff(times[timed]) <= 0) + 1):
        intervals = np.diff(times[film]) * steps[film[1:]] / (pace if pace < 1 and not is_rate_given else 1)
        corrected[film[1:]] = times[film[0]] + intervals.cumsum()
    corrected[unknown | np.roll(unknown, -1)] = np.nan
    return Retimed(corrected, repeats, warnings)


def _warnings(steps: np.ndarray) -> Iterator[str]:
    repeats, faster = steps == 0, ndimage.binary_opening(~(steps <= 1), np.ones(STRETCH))
    skipped = ndimage.binary_dilation(repeats) & (steps == 2)
    if repeats.any():
        skips = ", and skips as many" if skipped.sum() > repeats.sum() / 2 else ""
        yield (
            f"The film repeats {repeats.sum()} of {len(steps)} frames{skips}, as many exports do. Its times "
            "were corrected by how far the water moves, and a repeated frame is no new evidence."
        )
    if faster.any():
        yield (
            f"Only a part of this film is in slow motion: {faster.sum()} of {len(steps)} frames lie further "
            "apart. The frame rate was taken to be that of the slowest part. The other frames were timed by "
            "the water, or have no time. The phone's original file has one rate throughout."
        )
    if lost := int((steps[(steps > 1) & ~faster & ~skipped] - 1).sum()):
        yield (
            f"The water jumps between some frames, so the camera seems to have lost {lost} of them. The "
            "times were corrected for that. A smaller picture or a faster card lets a camera keep up."
        )
