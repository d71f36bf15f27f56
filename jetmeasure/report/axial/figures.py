"""Drawings of an axial pump. Lengths on the axes are in mm."""

import math
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.axial.design import AxialPump
from jetmeasure.axial.geometry import blade_surface, hub_outline, unrolled_outline
from jetmeasure.report.charts import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# One for each stream surface, hub to tip.
COLOURS = ("#d55e00", "#cc79a7", "#009e73", "#56b4e9", "#0b4f8a")
INK, BLADE, HUB = "#1c2430", "#dfe8f2", "#c4c9d0"


def plot_sections(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """The five sections, unrolled, at their angles on the stacking axis."""
    ax = ax or new_axes(8, 4.5)
    for section, colour in zip(pump.sections, COLOURS, strict=True):
        points = 1e3 * unrolled_outline(pump, section.surface.radius)
        label = (
            f"{section.surface.name}: r {1e3 * section.surface.radius:.4g}, "
            f"chord {1e3 * section.chord:.4g}, {math.degrees(section.blade_angle):.1f}°"
        )
        ax.fill(points.real, points.imag, facecolor=(colour, 0.12), edgecolor=colour, label=label)
    ax.plot(0, 0, "+", color=INK, markersize=10)
    ax.set(title="Sections, unrolled", xlabel="Arc [mm]; the blade moves →", ylabel="z [mm]; flow →")
    ax.set_aspect("equal", adjustable="datalim")
    ax.legend(fontsize="small", loc="upper right")
    ax.grid(alpha=0.25)
    return ax


def plot_plan(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """The impeller seen from the outlet, with the stream surfaces marked on one blade."""
    ax = ax or new_axes(5.5, 5.5)
    surface = 1e3 * blade_surface(pump, np.linspace(pump.hub_radius, pump.tip_radius, 20))
    plan = surface[..., 0] + 1j * surface[..., 1]
    nose = plan.shape[1] // 2
    edge = np.concatenate([plan[:, 0], plan[-1, :nose], plan[::-1, nose], plan[0, nose::-1]])
    for index in range(pump.blades):
        turned = edge * np.exp(1j * math.tau * index / pump.blades)
        ax.fill(turned.real, turned.imag, facecolor=(BLADE, 0.7))
        ax.plot(turned.real, turned.imag, color=INK, linewidth=0.9)
    circle = 1e3 * np.exp(1j * np.linspace(0, math.tau, 181))
    ax.fill(pump.hub_radius * circle.real, pump.hub_radius * circle.imag, facecolor=HUB, edgecolor=INK)
    ax.plot(pump.tip_radius * circle.real, pump.tip_radius * circle.imag, ":", color=INK, linewidth=0.8)
    for section, colour in zip(pump.sections, COLOURS, strict=True):
        x, y, _ = 1e3 * blade_surface(pump, np.array([section.surface.radius]))[0, : nose + 1].T
        ax.plot(x, y, color=colour)
        ax.text(x[nose // 2], y[nose // 2], section.surface.name, color=colour, fontsize="small", ha="center",
                va="center", bbox={"facecolor": "white", "edgecolor": "none", "pad": 1})  # fmt: skip
    reach = 600 * pump.hub_radius
    arrow = {"arrowstyle": "->", "connectionstyle": "arc3,rad=0.4", "color": INK}
    ax.annotate("", (0, reach), (reach, 0), arrowprops=arrow)
    ax.set(title="Plan, from the outlet", xlabel="x [mm]", ylabel="y [mm]", aspect="equal")
    return ax


def plot_meridian(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """Hub, the space that the blades sweep, and the inlet edge of the guide vanes."""
    ax = ax or new_axes(4, 5.5)
    radii = np.linspace(pump.hub_radius, pump.tip_radius, 20)
    heights = 1e3 * blade_surface(pump, radii)[..., 2]
    front, back = heights.min(axis=1), heights.max(axis=1)
    ax.fill(*(1e3 * hub_outline(pump)).T, facecolor=HUB, edgecolor=INK)
    ax.fill_between(1e3 * radii, front, back, facecolor=BLADE, edgecolor=INK)
    for section, colour in zip(pump.sections, COLOURS, strict=True):
        cut = 1e3 * unrolled_outline(pump, section.surface.radius).imag
        ax.vlines(1e3 * section.surface.radius, cut.min(), cut.max(), color=colour)
    ax.plot(1e3 * radii, back + 1e3 * pump.guide_vane_gap, "--", color=INK, label="guide vanes begin")
    ax.set(title="Meridian", xlabel="Radius [mm]", ylabel="z [mm]; flow →", aspect="equal")
    ax.legend(fontsize="small", loc="lower right")
    return ax


def plot_triangles(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """The velocity triangles of each surface, one above another: inlet dashed, outlet solid."""
    ax = ax or new_axes(7, 6)
    rise = pump.sections[0].surface.triangles.meridional
    for index, (section, colour) in enumerate(zip(pump.sections, COLOURS, strict=True)):
        triangles, base = section.surface.triangles, 1.3 * rise * index
        for swirl, style in ((0, "--"), (triangles.swirl, "-")):
            ax.plot(
                [0, swirl, triangles.blade_speed, 0], [base, base + rise, base, base], style, color=colour
            )
        speeds = f"u {triangles.blade_speed:.3g}, $c_{{u2}}$ {triangles.swirl:.3g}, $c_m$ {rise:.3g}"
        ax.text(0.75 * triangles.blade_speed, base + 0.7 * rise, speeds, color=INK, fontsize="small")
    ax.set_yticks([1.3 * rise * (index + 0.4) for index in range(len(pump.sections))])
    ax.set_yticklabels([section.surface.name for section in pump.sections])
    ax.set(title="Velocity triangles: inlet dashed, outlet solid", xlabel="Speed round the axis [m/s]")
    ax.set_aspect("equal", adjustable="datalim")
    return ax


def drawing(pump: AxialPump) -> "Figure":
    """Sections, plan and meridian on one sheet."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 10), layout="constrained")
    axes = figure.subplot_mosaic("SS;PM", width_ratios=(3, 2), height_ratios=(4, 5))
    plot_sections(pump, axes["S"])
    plot_plan(pump, axes["P"])
    plot_meridian(pump, axes["M"])
    return figure
