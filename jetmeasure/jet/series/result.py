"""What measuring gives back: a series, and a close look at one frame."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import records
from jetmeasure.frames import Frame, read_frame
from jetmeasure.jet.detection.decision import Recognition
from jetmeasure.jet.outline.model import STATUSES, Outline
from jetmeasure.jet.series.diameters import Budget, Diameters, combined, marked
from jetmeasure.jet.series.first_look import Proposed
from jetmeasure.jet.series.plan import Drops, Plan, pixels_along
from jetmeasure.jet.series.readings import FIGURES, readings, refusal
from jetmeasure.jet.series.statistics import SHARED, scatter_dof
from jetmeasure.uncertain import Number, uncertain

PART_ROWS = 10_000  # of the table of diameters, that are built at one time
# How each part of a diameter's uncertainty is named in a budget.
BUDGET_LABELS = {
    "scatter": "jet diameter: scatter",
    "scale": "jet diameter: scale",
    "plane": "jet diameter: reference plane",
    "response": "jet diameter: camera response",
    "edge_model": "jet diameter: edge model",
    "origin": "jet diameter: origin",
}


@dataclass(frozen=True)
class Overlay:
    """A frame with what was measured drawn on it."""

    row: int  # in the measurement's `frames`
    file: str
    frame: int
    flag: str  # why the frame deserves a look; empty if it does not
    jpeg: bytes


@dataclass(frozen=True, eq=False)
class FrameInspection(Displayable):
    """One frame, with what was made of it.

    Attributes
    ----------
    status
        "ok", "unsure", or why the frame was refused.
    recognition
        "sure", "unsure" or "guided". It is None for a refused frame.
    unsure_because, candidates
        For an unsure jet, the reasons, and the candidates with the measured one first.
    stations
        A table with `station_mm`, `along_px`, `diameter_mm`, `u_diameter_mm` and `status`.
    outline
        Its method `edges()` gives both sides in px, and `ok` marks the points that were measured. It is None
        for a refused frame.
    drops
        The `centres` and `diameters` of the drops past the break-up, in px.
    """

    frame: Frame = field(repr=False)
    status: str
    stations: pd.DataFrame = field(repr=False)
    outline: Outline | None = field(default=None, repr=False)
    recognition: Recognition | None = None
    unsure_because: tuple[str, ...] = ()
    candidates: tuple[Proposed, ...] = field(default=(), repr=False)
    drops: Drops | None = field(default=None, repr=False)

    @classmethod
    def of(cls, frame: Frame, plan: Plan) -> "FrameInspection":
        (outline,) = plan.outlines([frame])
        try:
            if not isinstance(outline, Outline):
                raise outline
            scale = plan.calibration_of(frame, outline)
        except JetmeasureError as reason:
            return cls.refused(frame, refusal(reason))
        values, count = readings(plan, [outline], scale, frame.size)[0], len(plan.stations)
        diameter, noise, _, u_edges, *_ = values["profile"][:, :count].astype(float)
        figures = dict(zip(FIGURES, values["figures"], strict=True))
        stations = {
            "station_mm": plan.stations,
            "along_px": pixels_along(outline.line, scale, plan.stations),
            "diameter_mm": diameter,
            "u_diameter_mm": combined(
                Budget.of(plan).parts(diameter, noise, u_edges, values["slope"], figures)
            ),
            "status": [STATUSES[code] for code in values["status"][:count]],
        }
        look, table = plan.look, marked(pd.DataFrame(stations), plan.look.is_unsure)
        status = "unsure" if look.is_unsure else "ok"
        return cls(
            frame,
            status,
            table,
            outline,
            look.recognition,
            look.reasons,
            look.candidates,
            plan.drops(outline, scale),
        )

    @classmethod
    def refused(cls, frame: Frame, reason: str) -> "FrameInspection":
        columns = ["station_mm", "along_px", "diameter_mm", "u_diameter_mm", "status"]
        return cls(frame, reason, pd.DataFrame(columns=columns))


@dataclass(frozen=True, eq=False)
class JetMeasurement(Displayable):
    """The diameters of a jet over a series of frames.

    Attributes
    ----------
    diameters, summary, profile, frames
        The tables of the CSV files of those names. The first is built only when it is read.
    drops, space_time
        The same for drops and films, or None.
    figures
        The single figures, under their output keys.
    recognition
        "sure", "unsure" or "guided".
    is_film, unsteady
        Whether the frames have times, and whether the diameter changes over them.
    decisions, settings
        What was found or assumed, in sentences, and the settings that were used.

    Methods
    -------
    diameter
    inspect
    """

    diameters: pd.DataFrame = field(repr=False)  # a row for every frame and station
    summary: pd.DataFrame = field(repr=False)  # a row a station
    profile: pd.DataFrame = field(repr=False)  # the whole jet
    frames: pd.DataFrame = field(repr=False)  # a row a frame
    figures: Mapping[str, Any]  # single figures, under their output keys
    decisions: tuple[str, ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any] = field(repr=False)
    _paths: tuple[Path, ...] = field(default=(), repr=False)  # of each frame
    _plan: Plan | None = field(default=None, repr=False)
    drops: pd.DataFrame | None = field(default=None, repr=False)  # a row a drop
    # A film's diameters have a row for each time and a column for each distance.
    space_time: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def recognition(self) -> Recognition | None:
        """One of "sure", "unsure" and "guided". It is None if the result does not record it."""
        return self.figures.get("recognition")

    @property
    def by_hand(self) -> bool:
        """Whether the diameters come from a table, and not from photos."""
        return self.figures.get("source") == "table"

    @property
    def unsteady(self) -> bool:
        """Whether the diameter changes so much over the series that its mean stands for no one state."""
        return bool(self.figures.get("unsteady"))

    @property
    def is_film(self) -> bool:
        """Whether the frames have times."""
        return "frame_rate_hz" in self.figures

    @property
    def photos(self) -> tuple[Path, ...]:
        """The file of each frame. A loaded result has none."""
        return self._paths

    @property
    def frame_size(self) -> tuple[int, int] | None:
        """The frames' width and height in pixels, or None for a result that holds no photos."""
        return self._plan.size if self._plan else None

    def diameter(self, station: float | None = None) -> Number:
        """The mean diameter in m at a station in mm, or at the vena contracta, with its whole budget.

        An unsure jet gives none, so that no coefficient comes from the wrong object.
        """
        if self.recognition == "unsure":
            best = self.figures["candidates"][0]
            raise JetmeasureError(
                "The jet was not recognised for sure, so its diameter is not passed on. Look at an overlay. "
                f"If it shows the jet, measure again with path={best['path_px']}, width={best['width_px']}."
            )
        if not (row := self._station(station)):
            raise JetmeasureError("The jet was not measured near the nozzle. Name a station to use instead.")
        dof = scatter_dof(row["n_effective"])
        total = row["mean_mm"] / 1000 + uncertain(
            0, row["u_scatter_mm"] / 1000, BUDGET_LABELS["scatter"], dof
        )
        return sum((uncertain(0, row[f"u_{part}_mm"] / 1000, BUDGET_LABELS[part]) for part in SHARED), total)

    def diameter_rows(self, frames: slice) -> pd.DataFrame:
        """The rows of `diameters` for a run of frames. A long film's whole table is not built for it."""
        if isinstance(held := vars(self)["diameters"], Diameters):
            return held.table(frames)
        start, stop, _ = frames.indices(len(self.frames))
        return held.iloc[start * len(self.summary) : stop * len(self.summary)]

    def diameter_parts(self) -> Iterator[pd.DataFrame]:
        """The table `diameters`, a few frames at a time."""
        step = max(1, PART_ROWS // len(self.summary))
        return (self.diameter_rows(slice(at, at + step)) for at in range(0, len(self.frames), step))

    def by_station(self, column: Callable[[pd.DataFrame], pd.Series]) -> np.ndarray:
        """Values that are worked out from `diameters`, with a row for each frame and a column for each
        station.
        """
        parts = [column(part).to_numpy() for part in self.diameter_parts()]
        return np.concatenate(parts).reshape(len(self.frames), len(self.summary))

    def without_photos(self) -> "JetMeasurement":
        """A copy that takes little memory, and cannot look at its frames again."""
        return replace(self, diameters=vars(self)["diameters"], _paths=(), _plan=None)

    def check_measured(self, advice: str = "") -> None:
        """Refuse a result with no diameter. An unsure one stands, since the user needs its candidates."""
        if not self.summary["n"].any() and self.recognition != "unsure":
            reasons, length = dict.fromkeys(self.summary["status"]), self.figures["profile_length_mm"]
            raise JetmeasureError(
                f"No station could be measured ({', '.join(reasons)}). The jet is seen for {length:g} mm: "
                f"check the stations and the scale{advice}."
            )

    def inspect(self, row: int = 0) -> FrameInspection:
        """Look again at the frame in this row of `frames`."""
        if self._plan is None:
            raise JetmeasureError("A loaded result holds no photos. Use inspect_frame on the photo itself.")
        if not -len(self._paths) <= row < len(self._paths):
            raise JetmeasureError(f"There is no row {row}: the series has {len(self._paths)} frames.")
        index = int(self.frames["frame"].iloc[row])
        frame = read_frame(self._paths[row], index, response=self._plan.settings.response)
        return FrameInspection.of(frame, self._plan)

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.figures,
            "stations": records(self.summary),
            "decisions": list(self.decisions),
            "warnings": list(self.warnings),
        }

    def drop_below_exit(self, station: float | None) -> Number:
        """How far a station lies below the exit, in m. It is zero if the result does not record that."""
        row = self._station(station)
        return uncertain(row.get("below_exit_mm", 0), row.get("u_below_exit_mm", 0), "jet drop") / 1000

    def _station(self, station: float | None) -> Mapping[str, Any]:
        if station is None:
            return self.figures["vena_contracta"] or {}
        rows = self.summary[np.isclose(self.summary["station_mm"], station)]
        if rows.empty:
            known = ", ".join(f"{place:g}" for place in self.summary["station_mm"])
            raise JetmeasureError(f"{station:g} mm is not one of the stations ({known}). Add it to them.")
        if not rows["n"].iloc[0]:
            raise JetmeasureError(f"The jet has no diameter at {station:g} mm: {rows['status'].iloc[0]}.")
        return dict(rows.iloc[0])


def _built_table(jet: JetMeasurement) -> pd.DataFrame:
    if isinstance(held := vars(jet)["diameters"], Diameters):
        vars(jet)["diameters"] = held = held.table()
    return held


# The field may be given `Diameters`, which become the table when it is first read.
_measurement: Any = JetMeasurement
_measurement.diameters = property(_built_table, lambda jet, held: vars(jet).update(diameters=held))
