"""When each frame of a series was taken."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage

from jetmeasure.frames.series import plan_series
from jetmeasure.jet.motion.clip import EVEN_STEP

NEIGHBOURS = 5  # steps in time, whose median is the usual one there; a phone's slow motion changes its pace


@dataclass(frozen=True)
class Timing:
    total: int  # frames in the series
    fps: float | None  # as stated by the user
    photos: Mapping[str, int]  # the number of each single photo, were they the frames of one film

    @classmethod
    def of(cls, paths: list[Path], frames: slice, fps: float | None) -> "Timing":
        entries = plan_series(paths, slice(None))
        photos = [entry.name for entry in entries if len(entry.indices) == 1]
        total = sum(len(entry.indices[frames]) for entry in entries if len(entry.indices) > 1)
        numbers = {name: number for number, name in enumerate(photos)}
        return cls(total + len(photos[frames]), fps, numbers)

    def times(self, frames: pd.DataFrame) -> np.ndarray:
        """In s from the start of each film, or NaN; for rows of `file`, `frame` and the file's `time_s`."""
        photo = frames["file"].map(self.photos).to_numpy(float)
        stamps = np.where(np.isnan(photo), frames["time_s"].to_numpy(float), np.nan)
        if not self.fps:
            return stamps
        numbers = np.where(np.isnan(photo), frames["frame"], photo)
        for rows in frames.groupby("file").indices.values():
            numbers[rows] += lost_before(numbers[rows], stamps[rows])
        return numbers / self.fps


def lost_before(numbers: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """How many frames the camera has lost before each, by the gaps in the file's time stamps.

    >>> lost_before(np.arange(7.0), np.array([0, 1, 2, 4, 5, 6, 7]) / 30).tolist()
    [0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]
    """
    lost, timed = np.zeros(len(numbers)), np.flatnonzero(np.isfinite(stamps))
    counts, steps = np.diff(numbers[timed]), np.diff(stamps[timed])
    if len(steps) >= NEIGHBOURS and steps.min() > 0:
        usual = ndimage.median_filter(steps / counts, NEIGHBOURS, mode="mirror")
        lost[timed[1:]] = np.maximum(np.floor(steps / usual - counts + EVEN_STEP), 0)
    return lost.cumsum()
