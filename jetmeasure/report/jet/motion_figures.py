"""Plots of a jet in time."""

import math
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.jet import JetMeasurement
from jetmeasure.report.charts import BLUE, INK, ORANGE, finish, new_axes
from jetmeasure.report.jet.figures import in_groups, legend_above, series_axis, time_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Moving ripples are shown for as long as they take to cross the view so often, or for so many frames.
CROSSINGS, FEWEST_FRAMES = 2, 30


def plot_space_time(jet: JetMeasurement, ax: "Axes | None" = None) -> "Axes":
    """The whole jet against time. Ripples make streaks, whose slope is the surface's velocity."""
    if jet.space_time is None:
        raise JetmeasureError(
            "Only a film has a space-time picture. For photos that are its frames, give fps."
        )
    ax = ax or new_axes()
    times, diameters = jet.space_time["time_s"].to_numpy(), jet.space_time.iloc[:, 1:].to_numpy(float)
    distances, interval = jet.space_time.columns[1:].to_numpy(float), times[1] - times[0]
    velocity = None if jet.unsteady else jet.figures.get("surface_velocity_m_s")
    shown, label, colours = np.ma.masked_invalid(diameters), "Jet diameter (mm)", "viridis"
    limits = float(shown.min()), float(shown.max())
    if not jet.unsteady:
        shown, label, colours = shown - shown.mean(axis=0), "Diameter less its mean there (mm)", "RdBu_r"
        largest = max(float(np.quantile(np.abs(shown.compressed()), 0.97)), 1e-6)
        limits = -largest, largest
    if velocity:
        rows = max(math.ceil(CROSSINGS * distances[-1] / (1000 * velocity * interval)), FEWEST_FRAMES)
        shown, times = shown[:rows], times[:rows]
    factor, unit = time_unit(times[-1])
    start, end = factor * (times[0] - interval / 2), factor * (times[-1] + interval / 2)
    extent = -distances[1] / 2, distances[-1] + distances[1] / 2, start, end
    picture = ax.imshow(shown, colours, aspect="auto", origin="lower", extent=extent)
    picture.set_clim(*limits)
    ax.set_facecolor("0.85")
    ax.figure.colorbar(picture, ax=ax, label=label)
    if velocity:
        reach = np.array(jet.figures["surface_velocity_reach_mm"])
        line = (start + end) / 2 + factor * (reach - reach.mean()) / (1000 * velocity)
        ax.plot(reach, line, "--", color=INK, linewidth=1.3, label=f"Surface velocity, {velocity:.3g} m/s")
        legend_above(ax, 1)
    ax.set(xlabel="Distance along the jet (mm)", ylabel=f"Time ({unit})", ylim=(start, end))
    return ax


def plot_break_up(jet: JetMeasurement, ax: "Axes | None" = None) -> "Axes":
    """The length of the unbroken jet against time, or against frame."""
    if not jet.figures.get("frames_broken"):
        raise JetmeasureError("The jet does not break up in view, so there is no break-up length to plot.")
    ax = ax or new_axes(6.4, 3.2)
    places, group, along = series_axis(jet, ax)
    points = in_groups(places, group), in_groups(jet.frames["break_up_mm"].to_numpy(float), group)
    ax.plot(*points, ".-", color=BLUE, linewidth=0.7, markersize=3, label="To the first gap")
    if length := jet.figures["break_up_length_mm"]:
        ax.axhline(length, color=ORANGE, linewidth=1.2, label="Break-up length")
    legend_above(ax, 2)
    return finish(ax, along, "Length of the unbroken jet (mm)")


def plot_narrowest(jet: JetMeasurement, ax: "Axes | None" = None) -> "Axes":
    """Each frame's least diameter ± 2u against time, or against frame."""
    if "narrowest_mm" not in jet.frames or jet.frames["narrowest_mm"].isna().all():
        raise JetmeasureError("No frame has a narrowest diameter, so there is none to plot.")
    ax = ax or new_axes(6.4, 3.2)
    places, group, along = series_axis(jet, ax)
    columns = (jet.frames[key].to_numpy(float) for key in ("narrowest_mm", "u_narrowest_mm"))
    places, least, u = (in_groups(each, group) for each in (places, *columns))
    ax.plot(places, least, ".-", color=BLUE, linewidth=0.7, markersize=3)
    ax.fill_between(places, least - 2 * u, least + 2 * u, color=BLUE, alpha=0.18, linewidth=0)
    return finish(ax, along, "Narrowest diameter (mm)")
