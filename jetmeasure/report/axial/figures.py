"""Drawings of an axial pump. Lengths on the axes are in mm."""

import math
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.axial.design import AxialPump
from jetmeasure.axial.geometry import Row, blade_row, vane_row
from jetmeasure.report.charts import finish, new_axes
from jetmeasure.uncertain import uncertainty_of, value_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# One for each stream surface, hub to tip.
COLOURS = ("#d55e00", "#cc79a7", "#009e73", "#56b4e9", "#0b4f8a")
INK, BLADE, VANE, HUB = "#1c2430", "#dfe8f2", "#f3ead7", "#c4c9d0"


def plot_sections(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """The five sections, unrolled, at their angles on the stacking axis."""
    ax = ax or new_axes(8, 4.5)
    _sections(pump, blade_row(pump), [(part.chord, part.blade_angle) for part in pump.sections], ax)
    ax.plot(0, 0, "+", color=INK, markersize=10)
    ax.set(title="Sections, unrolled", xlabel="Arc [mm]; the blade moves →")
    ax.legend(fontsize="small", loc="upper right")
    return ax


def plot_guide_vanes(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """The five sections of a guide vane, unrolled, where they stand behind the impeller."""
    ax = ax or new_axes(7, 5)
    _sections(pump, vane_row(pump), [(vane.chord, vane.chord_angle) for vane in pump.vane_sections], ax)
    ax.set(title="Guide vane, unrolled", xlabel="Arc [mm]; the water swirls →")
    ax.legend(fontsize="small", loc="upper left")
    return ax


def _sections(pump: AxialPump, row: Row, chords: list[tuple[float, float]], ax: "Axes") -> None:
    """`chords` has each one's length and angle."""
    for section, (chord, angle), colour in zip(pump.sections, chords, COLOURS, strict=True):
        name, radius = section.surface.name, section.surface.radius
        points = 1e3 * row.outline(radius)
        label = f"{name}: r {1e3 * radius:.4g}, chord {1e3 * chord:.4g}, {math.degrees(angle):.1f}°"
        ax.fill(points.real, points.imag, facecolor=(colour, 0.12), edgecolor=colour, label=label)
    ax.set_ylabel("z [mm]; flow →")
    ax.set_aspect("equal", adjustable="datalim")
    ax.grid(alpha=0.25)


def plot_plan(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """The impeller seen from the outlet, with the stream surfaces marked on one blade."""
    ax = ax or new_axes(5.5, 5.5)
    row = blade_row(pump)
    _plan(pump, row, BLADE, ax)
    for section, colour in zip(pump.sections, COLOURS, strict=True):
        points = 1e3 * row.surface(np.array([section.surface.radius]))[0]
        x, y, _ = points[: len(points) // 2 + 1].T
        ax.plot(x, y, color=colour)
        middle, backing = len(x) // 2, {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.text(x[middle], y[middle], section.surface.name, color=colour, fontsize="small", ha="center",
                va="center", bbox=backing)  # fmt: skip
    reach = 600 * pump.hub_radius
    arrow = {"arrowstyle": "->", "connectionstyle": "arc3,rad=0.4", "color": INK}
    ax.annotate("", (0, reach), (reach, 0), arrowprops=arrow)
    return ax


def _plan(pump: AxialPump, row: Row, colour: str, ax: "Axes") -> None:
    radii = np.linspace(pump.hub_radius, pump.tip_radius, 20)
    wraps = np.array([row.outline(radius).real / radius for radius in radii])
    patch = 1e3 * radii[:, None] * np.exp(1j * np.linspace(wraps.min(axis=1), wraps.max(axis=1), 40, axis=1))
    edge = np.concatenate([patch[:, 0], patch[-1], patch[::-1, -1], patch[0, ::-1]])
    for index in range(row.count):
        turned = edge * np.exp(1j * math.tau * index / row.count)
        ax.fill(turned.real, turned.imag, facecolor=(colour, 0.7))
        ax.plot(turned.real, turned.imag, color=INK, linewidth=0.9)
    circle = 1e3 * np.exp(1j * np.linspace(0, math.tau, 181))
    ax.fill(pump.hub_radius * circle.real, pump.hub_radius * circle.imag, facecolor=HUB, edgecolor=INK)
    ax.plot(pump.tip_radius * circle.real, pump.tip_radius * circle.imag, ":", color=INK, linewidth=0.8)
    ax.set(title="Plan, from the outlet", xlabel="x [mm]", ylabel="y [mm]", aspect="equal")


def plot_meridian(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """The hubs, the space that the blades sweep, and the guide vanes behind them."""
    ax = ax or new_axes(4, 5.5)
    radii = np.linspace(pump.hub_radius, pump.tip_radius, 20)
    for row, fill, name in ((vane_row(pump), VANE, "guide vanes"), (blade_row(pump), BLADE, "blades")):
        heights = 1e3 * row.surface(radii)[..., 2]
        front, back = heights.min(axis=1), heights.max(axis=1)
        ax.fill(*(1e3 * row.contour()).T, facecolor=HUB, edgecolor=INK)
        edge = np.r_[front, back[::-1]]
        ax.fill(
            1e3 * (np.r_[radii, radii[::-1]] + row.widening(edge / 1e3)), edge, facecolor=fill, edgecolor=INK
        )
        middle = (front[0] + back[0]) / 2
        ax.text(500 * pump.hub_radius, middle, name, rotation=90, ha="center", va="center", fontsize="small")
        for section, colour in zip(pump.sections, COLOURS, strict=True):
            cut = np.sort(row.outline(section.surface.radius).imag)[[0, -1]]
            ax.plot(1e3 * (section.surface.radius + row.widening(cut)), 1e3 * cut, color=colour)
    ax.set(title="Meridian", xlabel="Radius [mm]", ylabel="z [mm]; flow →", aspect="equal")
    return ax


def plot_pressures(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """How far the pressure round each section falls below the total pressure ahead of the impeller."""
    ax = ax or new_axes(7, 4.5)
    drops = np.array([section.depression() for section in pump.sections]) / value_of(pump.duty.gravity)
    for section, drop, colour in zip(pump.sections, drops, COLOURS, strict=True):
        ax.plot(100 * section.profile().real, drop, color=colour, label=section.surface.name)
    npsh, spread = value_of(pump.suction.required_npsh), uncertainty_of(pump.suction.required_npsh)
    ax.axhspan(npsh - spread, npsh + spread, color=HUB, alpha=0.6, linewidth=0, label="NPSH required")
    # The stagnation point at the nose would squeeze all else into a corner.
    tails = drops[:, 0].min()
    ax.set(title="Pressure on the sections", ylim=(tails - 0.25 * npsh, 1.05 * (npsh + spread)))
    ax.legend(fontsize="small", loc="lower center", ncols=6)
    return finish(ax, "Distance from the nose [% of the chord]", "Drop below the inlet's total head [m]")


def plot_pump_curves(pump: AxialPump, ax: "Axes | None" = None) -> "Axes":
    """Head against flow for each turn of the blades, with the best efficiency of each."""
    ax = ax or new_axes(7, 4.5)
    for (turn, curve), colour in zip(pump.performance().groupby("blade_turn_deg"), COLOURS, strict=False):
        best = curve.loc[curve.efficiency.idxmax()]
        label = (
            f"{turn:+}°, at best {best.efficiency:.0%}"
            if turn
            else f"As designed, at best {best.efficiency:.0%}"
        )
        ax.plot(curve.flow_m3_s, curve.head_m, color=colour, linewidth=1.2 if turn else 2.4, label=label)
        ax.plot(best.flow_m3_s, best.head_m, ".", color=colour)
    ax.plot(value_of(pump.duty.flow), value_of(pump.duty.head), "D", color=INK, label="Design point")
    ax.set(title="Estimated curves, with the blades turned", ylim=(0, None))
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return finish(ax, "Flow [m³/s]", "Head [m]")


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
    """The blades' sections and plan, and the meridian, on one sheet."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 10), layout="constrained")
    axes = figure.subplot_mosaic("SS;PM", width_ratios=(3, 2), height_ratios=(4, 5))
    plot_sections(pump, axes["S"])
    plot_plan(pump, axes["P"])
    plot_meridian(pump, axes["M"])
    return figure


def guide_vane_drawing(pump: AxialPump) -> "Figure":
    """The guide vanes' sections and plan on one sheet."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 5), layout="constrained")
    sections, plan = figure.subplots(1, 2)
    plot_guide_vanes(pump, sections)
    _plan(pump, vane_row(pump), VANE, plan)
    return figure
