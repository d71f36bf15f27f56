"""Plots of a measured jet, and of one frame."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jetmeasure.errors import JetmeasureError
from jetmeasure.jet import FrameInspection, JetMeasurement
from jetmeasure.jet.outline.cross_section import cross_section
from jetmeasure.report.charts import BLUE, GREY, INK, ORANGE, SERIES, finish, new_axes, plain_label
from jetmeasure.report.jet.overlay import is_outlier, overlay_picture
from jetmeasure.report.labels import known

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_DOTS = 600  # single readings behind the profile
MAX_POINTS = 500  # of one station in the plot against frames; more frames are averaged in groups


def plot_profile(jet: JetMeasurement, ax: "Axes | None" = None) -> "Axes":
    """Diameter against distance from the exit: the mean with its band, the scatter, and the stations."""
    ax = ax or new_axes()
    profile, stations = jet.profile, jet.summary[jet.summary["n"] > 0]
    distance, mean, u, sd = (
        profile[key].to_numpy(float) for key in ("distance_mm", "mean_mm", "u_mean_mm", "sd_mm")
    )
    usual = (profile["n"] >= profile["n"].max() / 2).to_numpy()
    body = np.where(usual, mean, np.nan)
    by_hand = jet.figures.get("source") == "table"
    ax.plot(
        distance,
        body,
        "--" if by_hand else "-",
        color=BLUE,
        linewidth=1.3,
        label="Mean" + ", unsteady" * jet.unsteady,
    )
    band: dict[str, Any] = {"color": BLUE, "linewidth": 0}
    ax.fill_between(distance, body - 2 * u, body + 2 * u, alpha=0.3, label="Mean ± 2u", **band)
    if np.isfinite(sd).any():
        label = "One frame: ± 1 standard deviation"
        ax.fill_between(distance, body - sd, body + sd, alpha=0.1, label=label, **band)
    if np.isfinite(mean[~usual]).any():
        rare = np.where(usual, np.nan, mean)
        ax.plot(distance, rare, ":", color=GREY, linewidth=1, label="Fewer than half of the frames")
    if len(stations) < jet.by_station(lambda rows: rows["diameter_mm"].notna()).sum() <= MAX_DOTS:
        readings = pd.concat(part.dropna(subset="diameter_mm") for part in jet.diameter_parts())
        dots = readings["station_mm"], readings["diameter_mm"]
        ax.plot(*dots, ".", color=GREY, markersize=3.5, label="Single readings")
    if len(stations):
        half = (stations["ci95_high_mm"] - stations["ci95_low_mm"]) / 2
        style: dict[str, Any] = {"fmt": "o", "color": INK, "markersize": 4, "capsize": 3, "linewidth": 1}
        ax.errorbar(
            stations["station_mm"], stations["mean_mm"], half, label="Station, 95 % interval", **style
        )
    contracta: list[Any] = [jet.figures.get(f"vena_contracta_{name}_mm") for name in ("distance", "diameter")]
    if all(map(known, contracta)):
        ax.plot(
            *contracta, "D", color=ORANGE, markersize=7, fillstyle="none", mew=1.4, label="Vena contracta"
        )
    ax.ticklabel_format(axis="y", useOffset=False)
    legend_above(ax, 3 if len(ax.get_legend_handles_labels()[0]) <= 6 else 2)
    start = "the start of the jet" if jet.figures.get("nozzle_in_view") is False else "the nozzle exit"
    return finish(ax, f"Distance from {'the origin' if jet.settings.get('origin_px') else start} (mm)",
                  "Jet diameter (mm)")  # fmt: skip


def plot_series(jet: JetMeasurement, ax: "Axes | None" = None) -> "Axes":
    """Diameter against time, or against frame, at up to six stations. Outliers are ringed."""
    ax = ax or new_axes()
    shape = len(jet.frames), len(jet.summary)
    diameters = jet.by_station(lambda rows: rows["diameter_mm"].astype(float))
    outliers = jet.by_station(is_outlier)
    measured = np.flatnonzero(jet.summary["n"] > 0)
    chosen = measured[np.linspace(0, len(measured) - 1, min(len(measured), len(SERIES))).round().astype(int)]
    number, group, along = series_axis(jet, ax)
    for column, colour in zip(chosen, SERIES, strict=False):
        points = in_groups(number, group), in_groups(diameters[:, column], group)
        label = f"{jet.summary['station_mm'].iloc[column]:g} mm"
        # Near the exit the ripples are smallest, so those stations are drawn on top.
        style: dict[str, Any] = {"markersize": 4 if shape[0] < 100 else 1, "zorder": 3 - column / shape[1]}
        ax.plot(*points, ".-", color=colour, linewidth=0.9, label=label, **style)
    rows, columns = np.nonzero(outliers[:, chosen])
    if len(rows):
        deviations = number[rows], diameters[rows, chosen[columns]]
        ax.plot(*deviations, "o", color=INK, fillstyle="none", markersize=8, label="Outlier")
    if len(chosen):
        legend_above(ax, 4 if len(rows) else 6)
    ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, along, "Jet diameter (mm)")


def series_axis(jet: JetMeasurement, ax: "Axes") -> tuple[np.ndarray, int, str]:
    """The place of each frame, how many frames make one point, and the axis's label.

    The places are times, unless the frames have none or come from several films.
    """
    from matplotlib.ticker import MaxNLocator

    group = math.ceil(len(jet.frames) / MAX_POINTS)
    times = jet.frames["time_s"].dropna() if jet.is_film else None
    if times is not None and times.is_monotonic_increasing and times.is_unique:
        factor, unit = time_unit(times.iloc[-1])
        label = f"Time ({unit})" + f", in means of {group} frames" * (group > 1)
        return factor * jet.frames["time_s"].to_numpy(float), group, label
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return np.arange(1.0, len(jet.frames) + 1), group, "Frame" + f" (means of {group})" * (group > 1)


def time_unit(longest: float) -> tuple[float, str]:
    return (1.0, "s") if longest >= 1 else (1e3, "ms")


def plot_overlay(inspection: FrameInspection, ax: "Axes | None" = None) -> "Axes":
    """The frame with its edges, axis and stations, or with the reason for its refusal. Axes are in pixels."""
    ax = ax or new_axes(8, 4.5)
    width, height = inspection.frame.size
    ax.imshow(overlay_picture(inspection), extent=(-0.5, width - 0.5, height - 0.5, -0.5))
    ax.set(xlabel="x (px)", ylabel="y (px)", title=plain_label(inspection.frame.name))
    return ax


def plot_cross_section(
    inspection: FrameInspection, ax: "Axes | None" = None, *, station: float | None = None
) -> "Axes":
    """The light across the jet with the two fitted edges, at a station in mm; by default a middle one."""
    outline = inspection.outline
    if outline is None:
        raise JetmeasureError(f"{inspection.frame.name} has no cross-section ({inspection.status}).")
    row = inspection.stations.iloc[_station_row(inspection, station)]
    ax = ax or new_axes(6.4, 3.4)
    across, light, left, right = cross_section(inspection.frame, outline, row["along_px"])
    ax.plot(across, light, ".-", color=BLUE, linewidth=1, markersize=4, label="Pixels")
    found = row["status"]
    if np.isfinite(row["diameter_mm"]):
        found = f"{row['diameter_mm']:#.4g} mm, {left + right:.2f} px" + ", unsure" * (found == "unsure")
        ax.axvline(-left, color=ORANGE, linewidth=1, label="Fitted edges")
        ax.axvline(right, color=ORANGE, linewidth=1)
    ax.set_ylim(bottom=0)
    ax.set_title(f"Station {row['station_mm']:g} mm: {found}", loc="left", fontsize="medium")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize="small", frameon=False, borderpad=0)
    return finish(ax, "Across the jet, to the right of the flow (px)", "Linear light (full scale = 1)")


def _station_row(inspection: FrameInspection, station: float | None) -> int:
    places = inspection.stations["station_mm"].to_numpy(float)
    if station is None:
        measured = np.flatnonzero(inspection.stations["diameter_mm"].notna())
        return int(measured[len(measured) // 2]) if len(measured) else 0
    rows = np.flatnonzero(np.isclose(places, station))
    if not len(rows):
        names = ", ".join(f"{place:g}" for place in places)
        raise JetmeasureError(f"{station:g} mm is not one of the stations ({names}). Add it to them.")
    return int(rows[0])


def in_groups(values: np.ndarray, size: int) -> np.ndarray:
    starts, measured = np.arange(0, len(values), size), np.isfinite(values)
    counts = np.add.reduceat(measured.astype(int), starts)
    return np.add.reduceat(np.where(measured, values, 0), starts) / np.where(counts, counts, np.nan)


def legend_above(ax: "Axes", columns: int) -> None:
    """Above the axes it hides no data, whatever the shape of the jet."""
    if ax.bbox.width / ax.figure.dpi < 4.8:  # inches
        columns = math.ceil(columns / 2)
    spacing = {"columnspacing": 1.2, "handlelength": 1.6, "borderpad": 0}
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, fontsize=8.5, frameon=False, **spacing)
