"""The tables of a series: the stations' statistics and the continuous profile."""

import math

import numpy as np
import pandas as pd
from scipy import ndimage

from jetmeasure.jet.outline.model import STATUSES
from jetmeasure.jet.series.collection import Collected, Readings
from jetmeasure.jet.series.diameters import combined
from jetmeasure.jet.series.fixed_edges import fixed_edge_error
from jetmeasure.jet.series.plan import Plan
from jetmeasure.jet.series.statistics import SHARED, Mean, drift, mean_of

# A codec keeps its error for many frames. Five such errors span more than four of their size once in 25.
CODEC_DRIFT = 4.0
SUMMARY_COLUMNS = (
    *("station_mm", "n", "mean_mm", "sd_mm", "u_mean_mm", "ci95_low_mm", "ci95_high_mm"),
    *("n_effective", "outliers", "status", "u_scatter_mm"),
    *(f"u_{part}_mm" for part in SHARED),
    "unsteady",
)


def shared_parts(
    data: Collected, plan: Plan, distances: np.ndarray, means: np.ndarray, u_edges: np.ndarray
) -> dict[str, np.ndarray]:
    """The shared uncertainties of mean diameters at these distances."""
    profile = data.means["diameter"][len(plan.stations) :]
    known = np.isfinite(profile)
    slope = np.zeros(len(distances))
    if known.sum() > 2:
        gradient = ndimage.uniform_filter1d(np.gradient(profile[known], plan.distances[known]), 5)
        slope = np.interp(distances, plan.distances[known], gradient)
    return {
        "scale": means * plan.scale_uncertainty(distances),
        "plane": means * plan.settings.plane_uncertainty,
        "response": np.full(len(distances), data.frames["u_response_mm"].median()),
        "edge_model": u_edges,
        "origin": np.abs(slope) * data.frames["u_origin_mm"].mean(),
    }


def single_scatter(noise: np.ndarray, roughness: np.ndarray) -> np.ndarray:
    """How much one frame's diameter is likely to differ from the next one's, judged from itself."""
    return np.hypot(noise, 2 * roughness)


def fixed_edge_at(readings: Readings, columns: np.ndarray | int) -> float:
    """What an edge that stands still adds to the uncertainty of the mean at the usual one of these places."""
    column = int(np.median(columns))
    rows = np.isfinite(readings.diameter[:, column]) & ~readings.too_rough[:, column] & ~readings.repeats
    return fixed_edge_error(
        *(each[rows, column] for each in (readings.diameter, readings.offset, readings.noise))
    )


def mean_at(data: Collected, plan: Plan, readings: Readings, columns: np.ndarray | int) -> Mean | None:
    """The mean over the frames at one place, or at a place of its own for each frame."""
    at = np.arange(len(readings.repeats)), np.broadcast_to(columns, len(readings.repeats))
    measured = np.isfinite(readings.diameter[at]) & ~readings.too_rough[at]
    if not measured.any():
        return None
    values, noise, roughness, u_edges = (
        getattr(readings, name)[at][measured].astype(float)
        for name in ("diameter", "noise", "roughness", "u_edges")
    )
    u_edges = np.hypot(u_edges, fixed_edge_at(readings, columns))
    distance = np.median(readings.places[at[1][measured]], keepdims=True)
    shared = shared_parts(data, plan, distance, values.mean(keepdims=True), u_edges.mean(keepdims=True))
    single = math.sqrt(np.mean(single_scatter(noise, roughness) ** 2))
    parts = {name: float(part[0]) for name, part in shared.items()}
    return mean_of(values, readings.repeats[measured], single=single, shared=parts)


def summary_row(station: float, mean: Mean) -> dict[str, float]:
    low, high = mean.interval()
    return {
        "station_mm": station,
        "n": mean.n,
        "mean_mm": mean.value,
        "sd_mm": mean.sd,
        "u_mean_mm": mean.uncertainty,
        "ci95_low_mm": low,
        "ci95_high_mm": high,
        "n_effective": mean.n_effective,
        **{f"u_{name}_mm": part for name, part in mean.budget.items()},
    }


def summary_table(data: Collected, plan: Plan, outliers: np.ndarray) -> pd.DataFrame:
    """A row a station. Its status is "ok" if most frames were measured there, else the usual reason."""
    flagged, counted = outliers.sum(axis=0), data.stations.counted
    usable = (data.frames["status"] == "ok").to_numpy()
    rows = []
    for index, station in enumerate(plan.stations):
        mean = mean_at(data, plan, data.stations, index)
        status = min(zip(-np.bincount(data.status[usable, index]), STATUSES, strict=False))[1]
        figures = summary_row(station, mean) if mean else {"station_mm": station, "n": 0}
        values = counted[:, index]
        # Where a jet has mostly broken up, a station sees only its tip, now thick and now thin.
        unsteady = status == "ok" and bool(drift(values[np.isfinite(values)]) > CODEC_DRIFT * plan.u_codec_mm)
        rows.append({**figures, "outliers": flagged[index], "status": status, "unsteady": unsteady})
    return pd.DataFrame(rows).reindex(columns=SUMMARY_COLUMNS)


def leaving_length(diameter: float, length: float) -> float:
    """The length of the stretch that gives the line on which a jet leaves its nozzle."""
    return max(2 * diameter, 0.1 * length)


def profile_table(data: Collected, plan: Plan, summary: pd.DataFrame) -> pd.DataFrame:
    """The whole jet: mean and spread, the place of its axis, and the roughness of its surface."""
    part = slice(len(plan.stations), None)
    count, mean, sd = data.count[part], data.means["diameter"][part], data.sd("diameter")[part]
    roughness = np.sqrt(data.squares["roughness"][part])
    measured = summary[summary["n"] > 0].sort_values("station_mm")
    worth = measured["n_effective"] / measured["n"]
    independent = count * (np.interp(plan.distances, measured["station_mm"], worth) if len(measured) else 1)
    single = single_scatter(np.sqrt(data.squares["noise"][part]), roughness)
    scatter = np.where(independent > 1.5, sd / np.sqrt(np.maximum(independent, 1)), single)
    shared = shared_parts(data, plan, plan.distances, mean, data.means["u_edges"][part])

    # The axis is counted from the straight line on which the jet leaves the nozzle.
    offset = data.means["offset"][part]
    leaving = (count > 0) & (
        plan.distances <= leaving_length(np.nanmedian(mean), plan.distances[count > 0][-1])
    )
    if leaving.sum() > 2:
        offset = offset - np.polyval(np.polyfit(plan.distances[leaving], offset[leaving], 1), plan.distances)
    table = pd.DataFrame(
        {
            "distance_mm": plan.distances,
            "n": count,
            "mean_mm": mean,
            "sd_mm": sd,
            "u_mean_mm": combined({"scatter": scatter, **shared}),
            "axis_offset_mm": offset,
            "axis_wander_mm": data.sd("offset")[part],
            "roughness_mm": roughness,
        }
    )
    return table.iloc[: np.flatnonzero(count)[-1] + 1]
