"""What the analyses of motion work on, and how they say that a film cannot tell."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

# A step in time may differ from a whole number of the usual ones by this share, since containers round
# their stamps.
EVEN_STEP = 0.4
LONGEST_GAP = 20  # frames that may be lost running; after more, the film counts as a new one
NO_DROPS = np.empty((0, 3), np.float32)


class CannotTell(Exception):
    """The text is a sentence that says why, and what would help."""


class Figure(NamedTuple):
    value: float
    uncertainty: float


@dataclass(frozen=True)
class Clip:
    """Frames that follow one another, in mm and s. Arrays are [frame, place], and NaN where not measured."""

    rows: np.ndarray  # in the series; -1 for a frame that the camera has lost
    times: np.ndarray  # NaN if they are not known
    distances: np.ndarray  # of the places, evenly spaced
    diameter: np.ndarray
    offset: np.ndarray  # of the jet's middle
    drops: tuple[np.ndarray, ...]  # in each frame: [drop, (along, across, diameter)]

    @property
    def interval(self) -> float:
        return float(self.times[-1] - self.times[0]) / (len(self.times) - 1)

    @property
    def measured(self) -> np.ndarray:
        return np.isfinite(self.diameter).any(axis=1)

    def of(self, frames: np.ndarray) -> "Clip":
        """These of its frames; -1 gives a blank one."""
        return replace(
            self,
            rows=np.where(frames < 0, -1, self.rows[frames]),
            times=picked(self.times, frames),
            diameter=picked(self.diameter, frames),
            offset=picked(self.offset, frames),
            drops=tuple(NO_DROPS if frame < 0 else self.drops[frame] for frame in frames.tolist()),
        )

    def even_runs(self) -> list["Clip"]:
        runs = [self.of(frames) for frames in even_runs(self.times)]
        return [replace(run, times=np.linspace(run.times[0], run.times[-1], len(run.times))) for run in runs]


def picked(values: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """The rows of these frames, and NaN for -1."""
    chosen = values[frames]
    chosen[frames < 0] = np.nan
    return chosen


def even_runs(times: np.ndarray) -> Iterator[np.ndarray]:
    """The frames of each stretch in which time goes on in even steps, with -1 in the place of a lost one.

    >>> [run.tolist() for run in even_runs(np.array([0, 1, 2, 4, 5, 0, 1.0]))]
    [[0, 1, 2, -1, 3, 4], [5, 6]]
    """
    timed = np.flatnonzero(np.isfinite(times))
    for film in np.split(timed, np.flatnonzero(np.diff(times[timed]) <= 0) + 1):
        if len(film) < 2:
            continue
        steps = np.diff(times[film])
        steps /= np.quantile(steps, 0.25, method="lower")
        whole = np.clip(np.rint(steps), 1, LONGEST_GAP + 1)
        numbers, cuts = np.r_[0, whole.cumsum()].astype(int), np.abs(steps - whole) >= EVEN_STEP
        for run in np.split(np.arange(len(film)), np.flatnonzero(cuts) + 1):
            if len(run) > 1:
                frames = np.full(numbers[run[-1]] - numbers[run[0]] + 1, -1)
                frames[numbers[run] - numbers[run[0]]] = film[run]
                yield frames
