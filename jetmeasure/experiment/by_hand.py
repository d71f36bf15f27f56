"""Diameters that were measured by hand, given the same statistics as those from photos."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.errors import JetmeasureError
from jetmeasure.jet import JetMeasurement
from jetmeasure.jet.series.collection import VENA_CONTRACTA_REACH
from jetmeasure.jet.series.measurement import FRAME_COLUMNS
from jetmeasure.jet.series.statistics import SHARED, Mean, mean_of, outliers
from jetmeasure.jet.series.summary import SUMMARY_COLUMNS, summary_row
from jetmeasure.jet.settings import MAX_STATIONS
from jetmeasure.quantities import parse
from jetmeasure.tables import Table, read_table

_LABEL = ("photo", "file", "frame", "reading", "no")
_STATION = re.compile(r"(?:[a-z ]*[ =@_])?(\d+(?:[.,]\d+)?) ?(mm|cm|m|in)?", re.IGNORECASE)
_STATISTIC = re.compile(r"(mean|average|avg|median|sd|std|stdev|standard dev\w*|min|max)\b", re.IGNORECASE)
_NEED_PHOTOS = (
    *("direction", "tilt_deg", "origin_px", "nozzle_in_view", "rim_correction"),
    *("recognition", "unsure_because", "candidates", "ending"),
    *("axis_deviation_deg", "u_axis_deviation_deg", "axis_wander_mm", "roughness_mm"),
    *("break_up_length_mm", "u_break_up_length_mm", "envelope_angle_deg", "u_envelope_angle_deg"),
)


def read_diameters(path: Path, *, sheet: str | None = None, uncertainty: str | None = None) -> JetMeasurement:
    """A row a photo and a column a station; or the columns station and diameter. Bare numbers are mm.

    `uncertainty` is the error that all readings share, as a length or a percentage.
    """
    table = read_table(path, sheet=sheet)
    station, diameter = table.find("station", "distance", "x"), table.find("diameter", "d")
    grid, notes = _long(table, station, diameter) if station and diameter else _wide(table)
    grid = grid.dropna(how="all").dropna(axis=1, how="all").sort_index(axis=1)
    if grid.empty or len(grid.columns) > MAX_STATIONS:
        raise JetmeasureError(f"{path}: give diameters at 1 to {MAX_STATIONS} stations.")
    twins = _twins(grid)
    repeats = np.array(twins) != ""
    means = {place: _mean(grid[place].to_numpy(), repeats, uncertainty) for place in grid}
    diameters = _diameters(grid, means, repeats)
    flagged = diameters[diameters["flag"].str.contains("outlier")]
    rows = [
        summary_row(place, mean) | {"outliers": int((flagged["station_mm"] == place).sum()), "status": "ok"}
        for place, mean in means.items()
    ]
    summary = pd.DataFrame(rows).assign(unsteady=False).reindex(columns=SUMMARY_COLUMNS)
    profile = summary.rename(columns={"station_mm": "distance_mm"}).iloc[:, :5]
    frames = pd.DataFrame({"file": grid.index, "frame": 0, "status": "ok", "duplicate_of": twins})
    warnings = [*table.warnings, *notes, *_warnings(path, frames, flagged, uncertainty)]
    return JetMeasurement(
        diameters=diameters,
        summary=summary,
        profile=profile.assign(axis_offset_mm=math.nan, axis_wander_mm=math.nan, roughness_mm=math.nan),
        frames=frames.assign(sha256="").reindex(columns=FRAME_COLUMNS),
        figures=_figures(grid, means, repeats),
        decisions=(
            f"The diameters were measured by hand, and read from {path.name}.",
            "The vena contracta is taken at the narrowest station near the exit.",
        ),
        warnings=tuple(warnings),
        settings={"diameters": path.name, "uncertainty": uncertainty},
    )


def _wide(table: Table) -> tuple[pd.DataFrame, list[str]]:
    columns, others = {}, []
    for name in table.columns:
        heading = _STATION.fullmatch(name)
        if not heading:
            others.append(name)
            continue
        if not heading[2] and table.units[name] not in ("", "mm"):
            raise JetmeasureError(f'{table.path}: give the station "{name}" its own unit, like "10 mm [cm]".')
        place = round(1000 * parse(f"{heading[1]} {heading[2] or 'mm'}", "length")[0], 9)
        if place in columns:
            raise JetmeasureError(f"{table.path} has two columns for the station {place:g} mm. Keep one.")
        columns[place] = _millimetres(table, name)
    if not columns:
        raise JetmeasureError(
            f'{table.path}: no column is a station. Head them like "0 mm", "10 mm", with a row for each '
            'photo; or give the two columns "Station [mm]" and "Diameter [mm]".'
        )
    label = table.find(*_LABEL) or (others[0] if others[:1] == table.columns[:1] else None)
    names = table.text(label) if label else [""] * len(table)
    grid = pd.DataFrame(
        columns, [name or f"row {line}" for name, line in zip(names, table.lines, strict=True)]
    )
    sums = _statistics_rows(names)
    unread = [f'"{name}"' for name in others if name != label]
    notes = [f"{table.path.name}: {', '.join(unread)} is not a station, and was left out."] * bool(unread)
    if sums.any():
        left_out = ", ".join(f'"{name}"' for name in grid.index[sums])
        notes.append(f"{table.path.name}: {left_out} seems to be no reading, and was left out.")
    return grid[~sums], notes


def _statistics_rows(names: list[str]) -> np.ndarray:
    """Rows like "Mean" under the readings. In any language, they are the few that follow numbered rows."""
    numbered = [name.rstrip(".").isdecimal() for name in names]
    count = sum(numbered)
    below = count >= 3 and all(numbered[:count]) and len(names) - count <= 4
    return np.array(
        [bool(_STATISTIC.match(name)) or (below and row >= count) for row, name in enumerate(names)]
    )


def _long(table: Table, station: str, diameter: str) -> tuple[pd.DataFrame, list[str]]:
    places = np.round(1000 * table.quantity(station, "length", "mm"), 9)
    rows = pd.DataFrame({"place": places, "diameter": _millimetres(table, diameter)}, table.lines)
    rows = rows.assign(label=table.text(label) if (label := table.find(*_LABEL)) else "")
    rows = rows[rows["diameter"].notna()]
    if (lost := rows.index[~(rows["place"] >= 0)]).size:
        raise JetmeasureError(f"{table.path}, row {lost[0]}: give its station, 0 mm or more.")
    turn = rows.groupby(["label", "place"]).cumcount()
    names = [
        f"{name} {number + 1}".strip() if number or not name else name
        for name, number in zip(rows["label"], turn, strict=True)
    ]
    grid = rows.assign(name=names).pivot_table("diameter", "name", "place")
    return grid.reindex(list(dict.fromkeys(names))), []


def _millimetres(table: Table, column: str) -> np.ndarray:
    values = np.round(1000 * table.quantity(column, "length", "mm"), 9)
    for line, value in zip(table.lines, values, strict=True):
        if value <= 0 or value > 1e6:
            raise JetmeasureError(
                f'{table.path}, row {line}, column "{column}": {value:g} mm is no diameter. '
                "Leave the cell empty if nothing was measured."
            )
    return values


def _twins(grid: pd.DataFrame) -> list[str]:
    """For each row, an earlier one that it repeats. Rows of a few readings may be equal by chance."""
    first: dict[bytes, int] = {}
    twins = []
    for row, values in enumerate(grid.to_numpy()):
        earlier = first.setdefault(values.tobytes(), row)
        twins.append(grid.index[earlier] if earlier != row and np.isfinite(values).sum() >= 4 else "")
    return twins


def _mean(values: np.ndarray, repeats: np.ndarray, uncertainty: str | None) -> Mean:
    known = np.isfinite(values)
    shared = dict.fromkeys(SHARED, 0.0)
    if uncertainty and uncertainty.endswith("%"):
        shared["scale"] = parse(uncertainty, "number")[0] * float(values[known].mean())
    elif uncertainty:
        shared["edge_model"] = 1000 * parse(uncertainty, "length")[0]
    return mean_of(values[known], repeats[known], single=0.0, shared=shared)


def _diameters(grid: pd.DataFrame, means: dict[float, Mean], repeats: np.ndarray) -> pd.DataFrame:
    values, count = grid.to_numpy(), len(grid.columns)
    flags = np.full(values.shape, "", object)
    for column, readings in enumerate(values.T):
        rows = np.flatnonzero(np.isfinite(readings))
        # One step of the last digit is no outlier, even among readings that are otherwise all equal.
        steps = np.diff(np.unique(readings[rows]))
        noise = np.full(len(rows), steps.min() / 2 if len(steps) > 1 else 0.01 * readings[rows[0]])
        flags[rows[outliers(readings[rows], noise)], column] = "outlier"
    flags[repeats] = np.where(flags[repeats] == "", "duplicate", "duplicate, outlier")
    measured = np.where(np.isfinite(values), 1, np.nan)
    parts = {
        name: measured * [mean.budget.get(name, 0) for mean in means.values()] for name in ("noise", *SHARED)
    }
    return pd.DataFrame(
        {
            "file": np.repeat(grid.index.to_numpy(), count),
            "frame": 0,
            "station_mm": np.tile(grid.columns.to_numpy(float), len(grid)),
            "diameter_mm": values.ravel(),
            "u_diameter_mm": np.sqrt(sum(part**2 for part in parts.values())).ravel(),
            "status": np.where(np.isfinite(values.ravel()), "ok", "not measured"),
            "flag": flags.ravel(),
            **{f"u_{name}_mm": part.ravel() for name, part in parts.items()},
        }
    )


def _figures(grid: pd.DataFrame, means: dict[float, Mean], repeats: np.ndarray) -> dict[str, Any]:
    places = list(means)
    width = float(grid[places[0]].median())
    near = [place for place in places if place <= VENA_CONTRACTA_REACH * width]
    contracta = min(near, key=lambda place: means[place].interval()[1], default=None)
    gaps = [abs(place - (contracta or 0)) for place in places if place != contracta]
    slope, u_slope = _spreading(grid[~repeats].loc[:, [place >= 0.9 * width for place in places]])
    figures: dict[str, Any] = {"source": "table", "frames": len(grid), "frames_measured": len(grid)}
    return figures | {
        **dict.fromkeys(_NEED_PHOTOS),
        "vena_contracta_diameter_mm": None if contracta is None else means[contracta].value,
        "u_vena_contracta_diameter_mm": None if contracta is None else means[contracta].uncertainty,
        "vena_contracta_distance_mm": contracta,
        "u_vena_contracta_distance_mm": None if contracta is None else min(gaps, default=0) / math.sqrt(12),
        "vena_contracta": None if contracta is None else summary_row(contracta, means[contracta]),
        "spreading_angle_deg": slope and math.degrees(2 * math.atan(slope / 2)),
        "u_spreading_angle_deg": u_slope and math.degrees(u_slope),
        "profile_length_mm": places[-1],
        "frames_broken": 0,
    }


def _spreading(grid: pd.DataFrame) -> tuple[float | None, float | None]:
    """The mean growth of the diameter with distance, and its standard error, from the complete rows."""
    whole = grid.dropna()
    if min(whole.shape) < 2:
        return None, None
    slopes = np.polyfit(whole.columns.to_numpy(float), whole.to_numpy().T, 1)[0]
    return float(slopes.mean()), float(slopes.std(ddof=1) / math.sqrt(len(slopes)))


def _warnings(path: Path, frames: pd.DataFrame, flagged: pd.DataFrame, uncertainty: str | None) -> list[str]:
    warnings = []
    twins = [f"{row.file} and {row.duplicate_of}" for row in frames.itertuples() if row.duplicate_of]
    if twins:
        warnings.append(
            f"{path.name}: rows {'; '.join(twins[:5])} are identical. A repeat stays in the mean, and does "
            "not lower its uncertainty."
        )
    if len(flagged):
        places = ", ".join(f"{row.file} at {row.station_mm:g} mm" for row in flagged.head(5).itertuples())
        warnings.append(f"{path.name}: check these outliers, which stay in the mean: {places}.")
    if not uncertainty:
        warnings.append(
            "Only the scatter of the diameters counts in their uncertainty. Give the error that they all "
            'share as jet.uncertainty, like "0.05 mm".'
        )
    return warnings
