"""Gathering the frames' readings as they arrive. Only a few numbers for each grow with their count."""

import itertools
import math
import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.frames import FrameResult
from jetmeasure.jet.motion.clip import NO_DROPS, Clip
from jetmeasure.jet.outline.model import SHARP
from jetmeasure.jet.series.left_out import LeftOut
from jetmeasure.jet.series.plan import Plan
from jetmeasure.jet.series.readings import FIGURES, PROFILE
from jetmeasure.jet.series.retiming import retimed
from jetmeasure.jet.series.timing import Timing

VENA_CONTRACTA_REACH = 3  # diameters from the exit within which a vena contracta is looked for
PULSATION_REACH = 0.5, 1.5  # diameters from the exit, where ripples are still small
# Whole profiles are kept of so many frames: as clips spread over a long film, and as an overview of it.
CLIPS, CLIP_FRAMES = 5, 400
MAX_GROUPS = 2000  # near the exit, the frames of a longer series are kept only as the means of groups
CHUNK = 256  # frames that are gathered at once
# Rough readings stay out of a mean if they are this many times as uncertain as the sharp ones at that place.
# Then they could hardly improve it, and the error that they share would spoil it.
ROUGH_TO_SHARP = 3.0
_DIAMETER, _U_EDGES, _OFFSET = map(PROFILE.index, ("diameter", "u_edges", "offset"))


@dataclass(frozen=True)
class Readings:
    """Arrays are [frame, place], in mm."""

    places: np.ndarray
    repeats: np.ndarray  # of each frame: whether it is a duplicate
    diameter: np.ndarray
    noise: np.ndarray
    roughness: np.ndarray
    u_edges: np.ndarray
    offset: np.ndarray
    by_hand: np.ndarray
    too_rough: np.ndarray  # to count in a mean

    @property
    def counted(self) -> np.ndarray:
        """The diameters, but NaN where they are too rough."""
        return np.where(self.too_rough, np.nan, self.diameter)


@dataclass(frozen=True)
class Collected:
    frames: pd.DataFrame
    paths: tuple[Path, ...]  # of each frame
    files: list[FrameResult]  # without values: each file's first readable frame, and any that met a fault
    stations: Readings
    near_exit: Readings  # at the start of the profile
    slope: np.ndarray  # at the stations
    status: np.ndarray  # at the stations, as indices into STATUSES; -1 if the frame's own status holds
    count: np.ndarray  # frames that count, at every place
    means: dict[str, np.ndarray]  # of each of PROFILE, at every place
    squares: dict[str, np.ndarray]  # mean squares, likewise
    clips: list[Clip]
    overview: Clip
    is_retimed: bool  # whether the water has shown frames to be repeated or lost
    time_warnings: tuple[str, ...]

    @property
    def repeats(self) -> np.ndarray:
        return self.stations.repeats

    def measured(self, *columns: str) -> pd.DataFrame:
        """These columns of the frames that were measured."""
        return self.frames.loc[self.frames["status"] == "ok", list(columns)]

    def sd(self, name: str) -> np.ndarray:
        variance = np.maximum(self.squares[name] - self.means[name] ** 2, 0)
        return np.where(
            self.count > 1, np.sqrt(variance * self.count / np.maximum(self.count - 1, 1)), np.nan
        )


def collect(results: Iterable[FrameResult], plan: Plan, timing: Timing, left_out: LeftOut) -> Collected:
    collector, results = _Collector(plan, timing, left_out), iter(results)
    while chunk := list(itertools.islice(results, collector.group * math.ceil(CHUNK / collector.group))):
        collector.add(chunk)
    return collector.collected()


def _clip_starts(total: int) -> np.ndarray:
    return np.linspace(0, max(total - CLIP_FRAMES, 0), CLIPS).astype(int)


def frame_name(file: str, index: int) -> str:
    return f"{file} frame {index}" if index else file


class _Growing:
    """An array that rows are added to. Joining many small ones at the end would take twice the memory."""

    def __init__(self) -> None:
        self._data = bytearray()
        self._count, self._none = 0, np.empty(0)

    def add(self, rows: np.ndarray) -> None:
        self._data += rows.tobytes()
        self._count, self._none = self._count + len(rows), rows[:0].copy()

    def array(self) -> np.ndarray:
        return np.frombuffer(self._data, self._none.dtype).reshape(self._count, *self._none.shape[1:])


class _Collector:
    def __init__(self, plan: Plan, timing: Timing, left_out: LeftOut) -> None:
        self.plan, self.timing, self.left_out = plan, timing, left_out
        self.group = math.ceil(timing.total / MAX_GROUPS)
        self.diameters = plan.distances * plan.calibration.px_per_mm / plan.first.quality.width
        self.paths: list[Path] = []
        self.files: dict[str, FrameResult] = {}
        self.texts: dict[str, list[str | None]] = {
            name: [] for name in ("file", "status", "sha256", "ending")
        }
        self.numbers: dict[str, _Growing] = defaultdict(_Growing)
        self.totals = np.zeros((2, 3, len(PROFILE), len(plan.places)))  # sharp, rough; counts, sums, squares
        self.clip_rows = np.unique(_clip_starts(timing.total)[:, None] + np.arange(CLIP_FRAMES))
        self.overview_rows = np.arange(0, timing.total, math.ceil(timing.total / CLIP_FRAMES))
        self.whole: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def add(self, results: list[FrameResult]) -> None:
        start, stations = len(self.paths), len(self.plan.stations)
        profiles = np.full((len(results), len(PROFILE), len(self.plan.places)), np.nan, np.float32)
        slopes = np.full((len(results), stations), np.nan, np.float32)
        statuses, figures = np.full(slopes.shape, -1, np.int8), np.full((len(results), len(FIGURES)), np.nan)
        found = [self._noted(result) for result in results]
        for at, values in enumerate(found):
            if values:
                profiles[at], slopes[at], figures[at] = values["profile"], values["slope"], values["figures"]
                statuses[at] = values["status"][:stations]
        for row in np.intersect1d(
            np.r_[self.clip_rows, self.overview_rows], start + np.arange(len(results))
        ).tolist():
            self.whole[row] = (
                profiles[row - start, [_DIAMETER, _OFFSET], stations:],
                found[row - start].get("drops", NO_DROPS),
            )
        is_rough = self._is_rough(profiles[:, _DIAMETER], profiles[:, _U_EDGES])[:, None]
        for totals, chosen in zip(self.totals, (~is_rough, is_rough), strict=True):
            is_known = np.isfinite(profiles) & chosen
            if is_known.any():
                known = np.where(is_known, profiles, 0).astype(float)
                totals += [is_known.sum(axis=0), known.sum(axis=0), np.einsum("i...,i...", known, known)]
        along = profiles[..., stations:]
        pulsing = along[
            :, _DIAMETER, (self.diameters >= PULSATION_REACH[0]) & (self.diameters <= PULSATION_REACH[1])
        ]
        parts = {
            "figures": np.c_[figures, _means(pulsing.T, len(pulsing.T))[0]],
            "frame": np.array([result.index for result in results], np.int64),
            "time_s": np.array([result.time for result in results], float),
            "digest": np.array([int(result.pixel_digest[:16] or "0", 16) for result in results], np.uint64),
            "slope": slopes,
            "status": statuses,
            "stations": profiles[..., :stations],
            "near_exit": _means(along[..., self.diameters <= VENA_CONTRACTA_REACH], self.group),
        }
        for name, part in parts.items():
            self.numbers[name].add(part)

    def _is_rough(self, diameter: np.ndarray, u_edges: np.ndarray) -> np.ndarray:
        return u_edges > SHARP[0] * diameter + SHARP[1] / self.plan.calibration.px_per_mm

    def _readings(
        self, rows: np.ndarray, first: int, repeats: np.ndarray, only_sharp: np.ndarray
    ) -> Readings:
        """The readings for `rows` [frame, quantity, place] of the plan's places from the `first` on."""
        places, columns = slice(first, first + rows.shape[-1]), np.moveaxis(rows, 1, 0)
        too_rough = (
            self._is_rough(columns[_DIAMETER], columns[_U_EDGES]) & only_sharp[places] & ~(columns[-1] > 0)
        )
        return Readings(self.plan.places[places], repeats, *columns, too_rough)  # type: ignore[call-arg]

    def _noted(self, result: FrameResult) -> dict[str, Any]:
        """Note the frame's file and texts, and give its values if it was measured."""
        fault = "internal error" if result.traceback else "unreadable"
        left_out, values = self.left_out.status(result.name, result.index), result.values or {}
        reason = left_out or str((result.error and f"{fault}: {result.error}") or values.get("refusal") or "")
        known = self.files.get(result.name)
        if known is None or (result.size and not known.size) or (result.traceback and not known.traceback):
            bare = FrameResult(result.path, result.name, result.index, result.sha256)
            known = self.files[result.name] = bare if left_out else replace(result, values=None)
        self.paths.append(known.path)
        ending = None if reason else sys.intern(values["ending"])
        texts = known.name, sys.intern(reason or "ok"), known.sha256, ending
        for column, text in zip(self.texts.values(), texts, strict=True):
            column.append(text)
        return {} if reason else values

    def collected(self) -> Collected:
        arrays = {name: self.numbers.pop(name).array() for name in list(self.numbers)}
        columns = dict(zip((*FIGURES, "near_exit_mm"), arrays["figures"].T, strict=True))
        columns |= {name: arrays[name] for name in ("frame", "time_s")}
        columns |= {name: pd.Series(self.texts.pop(name)) for name in list(self.texts)}
        frames = pd.DataFrame(columns, copy=False)
        stamps = self.timing.times(frames)
        even = [run for clip in self._clips(stamps) for run in clip.even_runs()]
        timed = retimed(stamps, even, is_rate_given=bool(self.timing.fps))
        frames["time_s"], times = timed.times, np.where(timed.repeats, np.nan, timed.times)
        twins = _first_of_each(arrays.pop("digest"), (frames["status"] == "ok").to_numpy())
        twins = twins[np.maximum.accumulate(np.arange(len(twins)) * ~timed.repeats)]
        repeats, names = twins != np.arange(len(twins)), np.full(len(twins), "", object)
        originals, which = np.unique(twins[repeats], return_inverse=True)
        files, indices = (frames[key].iloc[originals] for key in ("file", "frame"))
        names[repeats] = np.array(list(map(frame_name, files, indices)), object)[which]
        near_exit, group_repeats = arrays["near_exit"], _means(repeats.astype(float), self.group) == 1
        (sharp, rough), (u_sharp, u_rough) = self.totals[:, 0, _U_EDGES], self.totals[:, 1, _U_EDGES]
        only_sharp = u_rough * sharp > ROUGH_TO_SHARP * u_sharp * rough
        counts, sums, squares = self.totals[0] + self.totals[1] * ~only_sharp
        count = counts[_DIAMETER].astype(int)
        counts = np.where(counts > 0, counts, np.nan)
        return Collected(
            frames=frames.assign(duplicate_of=names),
            paths=tuple(self.paths),
            files=list(self.files.values()),
            stations=self._readings(arrays["stations"], 0, repeats, only_sharp),
            near_exit=self._readings(near_exit, len(self.plan.stations), group_repeats, only_sharp),
            slope=arrays["slope"],
            status=arrays["status"],
            count=count,
            means=dict(zip(PROFILE, sums / counts, strict=True)),
            squares=dict(zip(PROFILE, squares / counts, strict=True)),
            clips=self._clips(times),
            overview=self._clip(self.overview_rows[self.overview_rows < len(frames)], times),
            is_retimed=bool(timed.warnings),
            time_warnings=(*self.timing.warnings, *timed.warnings),
        )

    def _clips(self, times: np.ndarray) -> list[Clip]:
        rows = self.clip_rows[self.clip_rows < len(times)]
        return [self._clip(run, times) for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)]

    def _clip(self, rows: np.ndarray, times: np.ndarray) -> Clip:
        profiles, drops = zip(*(self.whole[row] for row in rows.tolist()), strict=True)
        diameter, offset = np.moveaxis(np.array(profiles), 1, 0)
        return Clip(rows, times[rows], self.plan.distances, diameter, offset, drops)


def _first_of_each(digests: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """The row in which each measured picture was first seen; a frame's own row if it was not measured."""
    twins, rows = np.arange(len(digests)), np.flatnonzero(measured)
    _, first, which = np.unique(digests[rows], return_index=True, return_inverse=True)
    twins[rows] = rows[first][which]
    return twins


def _means(values: np.ndarray, group: int) -> np.ndarray:
    """The mean of each `group` of rows, without the NaNs; NaN if there is nothing else."""
    if not len(values):
        return np.full((1, *values.shape[1:]), np.nan)
    starts = np.arange(0, len(values), group)
    counts = np.add.reduceat(np.isfinite(values), starts, dtype=values.dtype)
    return np.add.reduceat(np.nan_to_num(values), starts) / np.where(counts > 0, counts, np.nan)
