"""When each frame of a series was taken."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage

from jetmeasure.frames.series import plan_series
from jetmeasure.jet.motion.clip import EVEN_STEP

NEIGHBOURS = 5  # steps in time, whose median is the usual one there; a phone's slow motion changes its pace
# A name's last number counts frames if it is this short or starts with a zero. Longer ones tell the time of
# day.
_NUMBERED = re.compile(r"(.*?)(?<!\d)(0\d*|\d{1,5})(\D*(?:\.\w+)?)")


@dataclass(frozen=True)
class Timing:
    total: int  # frames in the series
    fps: float | None  # as stated by the user, or by a phone's tag
    photos: Mapping[str, int]  # the number of each single photo, were they the frames of one film

    @classmethod
    def of(cls, paths: list[Path], frames: slice, fps: float | None) -> "Timing":
        entries = plan_series(paths, slice(None))
        photos = [entry.name for entry in entries if len(entry.indices) == 1]
        total = sum(len(entry.indices[frames]) for entry in entries if len(entry.indices) > 1)
        numbers = dict(zip(photos, frame_numbers(photos), strict=True))
        return cls(total + len(photos[frames]), fps, numbers)

    @property
    def warnings(self) -> list[str]:
        missing = max(self.photos.values(), default=-1) + 1 - len(self.photos)
        said = (
            f"{missing} numbers are missing among the photos. They were taken as lost frames, and keep their "
            "time."
        )
        return [said] * bool(missing and self.fps)

    def times(self, frames: pd.DataFrame) -> np.ndarray:
        """The times in s from the start of each film, or NaN, for rows of `file`, `frame` and the file's
        `time_s`.
        """
        photo = frames["file"].map(self.photos).to_numpy(float)
        stamps = np.where(np.isnan(photo), frames["time_s"].to_numpy(float), np.nan)
        if not self.fps:
            return stamps
        numbers = np.where(np.isnan(photo), frames["frame"], photo)
        for rows in frames.groupby("file").indices.values():
            numbers[rows] += lost_before(numbers[rows], stamps[rows])
        return numbers / self.fps


def frame_numbers(names: list[str]) -> list[int]:
    """The numbers of photos in their order, from 0. Where the numbers in their names leave one out, so do
    these.

    >>> frame_numbers(["a_010.png", "a_020.png", "a_030.png", "a_050.png"])
    [0, 1, 2, 4]
    """
    parts = [found.groups() for name in names if (found := _NUMBERED.fullmatch(name))]
    if len(parts) == len(names) > 2 and len({(before, after) for before, _, after in parts}) == 1:
        steps = np.diff([int(number) for _, number, _ in parts])
        if (least := steps.min()) > 0 and not (steps % least).any() and np.mean(steps == least) > 0.5:
            return [0, *(steps // least).cumsum().tolist()]
    return list(range(len(names)))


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
