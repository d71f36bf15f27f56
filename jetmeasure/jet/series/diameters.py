"""The table with a row for every frame and station, which is built only when it is asked for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.jet.outline.model import STATUSES
from jetmeasure.jet.series.collection import Collected
from jetmeasure.jet.series.plan import Plan
from jetmeasure.jet.series.statistics import about_trend, drift, outliers

_FLAGS = np.array(["", "outlier", "rough", "duplicate", "duplicate, outlier", "duplicate, rough"], object)
_FLAGS = np.r_[_FLAGS, [f"by hand, {flags}".removesuffix(", ") for flags in _FLAGS]]


@dataclass(frozen=True)
class Budget:
    """What a series adds to the uncertainty of each of its diameters."""

    scale: np.ndarray  # relative, at each station
    plane: float  # relative

    @classmethod
    def of(cls, plan: Plan) -> "Budget":
        return cls(plan.scale_uncertainty(plan.stations), plan.settings.plane_uncertainty)

    def parts(
        self,
        diameter: np.ndarray,
        noise: np.ndarray,
        u_edges: np.ndarray,
        slope: np.ndarray,
        frame: Mapping[str, Any],
    ) -> dict[str, np.ndarray]:
        """The parts of the budget, for arrays [..., station] and their frames' figures."""
        measured = np.where(np.isfinite(diameter), 1, np.nan)
        return {
            "noise": noise,
            "scale": diameter * self.scale,
            "plane": diameter * self.plane,
            "response": measured * np.asarray(frame["u_response_mm"])[..., None],
            "edge_model": u_edges,
            "origin": np.abs(slope) * np.asarray(frame["u_origin_mm"])[..., None],
        }


def combined(parts: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.sqrt(sum(part**2 for part in parts.values()))


def marked(table: pd.DataFrame, is_unsure: bool) -> pd.DataFrame:
    """The table with "unsure" in the place of "ok", unless the jet was recognised or pointed out."""
    return table.assign(status=table["status"].replace("ok", "unsure")) if is_unsure else table


@dataclass(frozen=True)
class Diameters:
    """It takes a sixth of the table's memory. Arrays are [frame, station], as `Collected` has them."""

    frames: pd.DataFrame
    stations: np.ndarray
    readings: tuple[np.ndarray, ...]  # the diameter, its noise and the uncertainty of its edges
    slope: np.ndarray
    status: np.ndarray
    outliers: np.ndarray
    too_rough: np.ndarray
    by_hand: np.ndarray
    repeats: np.ndarray  # [frame]
    budget: Budget
    is_timed: bool
    is_unsure: bool

    @classmethod
    def of(cls, data: Collected, plan: Plan) -> "Diameters":
        at, flags = data.stations, np.zeros(data.status.shape, bool)
        for station in range(len(plan.stations)):
            rows = np.flatnonzero(np.isfinite(at.diameter[:, station]) & ~at.too_rough[:, station])
            values, noise = (each[rows, station].astype(float) for each in (at.diameter, at.noise))
            flags[rows, station] = outliers(about_trend(values) if drift(values) else values, noise)
        return cls(
            frames=data.frames,
            stations=plan.stations,
            readings=(at.diameter, at.noise, at.u_edges),
            slope=data.slope,
            status=data.status,
            outliers=flags,
            too_rough=at.too_rough,
            by_hand=at.by_hand > 0,
            repeats=data.repeats,
            budget=Budget.of(plan),
            is_timed=bool(data.frames["time_s"].notna().any()),
            is_unsure=plan.look.is_unsure,
        )

    def table(self, rows: slice = slice(None)) -> pd.DataFrame:
        """The rows of the chosen frames."""
        count, frames, codes = len(self.stations), self.frames.iloc[rows], self.status[rows]
        diameter, noise, u_edges = (each[rows].astype(float) for each in self.readings)
        parts = self.budget.parts(diameter, noise, u_edges, self.slope[rows], frames)
        status = np.where(codes < 0, frames["status"].to_numpy()[:, None], np.array(STATUSES, object)[codes])
        columns = {
            "file": np.repeat(frames["file"].to_numpy(), count),
            "frame": np.repeat(frames["frame"].to_numpy(), count),
            "station_mm": np.tile(self.stations, len(frames)),
            "diameter_mm": diameter.ravel(),
            "u_diameter_mm": combined(parts).ravel(),
            "status": status.ravel(),
            "flag": _FLAGS[
                self.outliers[rows]
                + 2 * self.too_rough[rows]
                + 3 * self.repeats[rows, None]
                + 6 * self.by_hand[rows]
            ].ravel(),
            **{f"u_{name}_mm": part.ravel() for name, part in parts.items()},
            **({"time_s": np.repeat(frames["time_s"].to_numpy(), count)} if self.is_timed else {}),
        }
        return marked(pd.DataFrame(columns, copy=False), self.is_unsure)
