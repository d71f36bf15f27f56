"""Charts of how a tested machine runs: at constant speed, towards runaway, and against its own friction."""

import itertools
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.report.charts import BLUE, GREEN, INK, ORANGE, finish, new_axes, plain_label
from jetmeasure.report.labels import Item
from jetmeasure.report.rig.figures import DESIGN_MARK, MAX_LEGEND, curve_style, shown_as, sized
from jetmeasure.rig import RigResult
from jetmeasure.uncertain import shown, uncertainty_of, value_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POWER_CUTS = 5


def plot_operating_characteristic(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """Efficiency against shaft power at the design point's speed, under its head and a lower and a higher."""
    design = result.design_point
    if design is None or design.characteristic.empty:
        raise JetmeasureError(
            "An operating characteristic needs a design point at a unit speed that was tested."
        )
    ax, table, figures = ax or new_axes(8, 4.8), design.characteristic, design.figures
    power = sized(Item.of("shaft_power_w"), table.shaft_power_w.max())
    for head, cut in table.groupby("head_m"):
        side = int(np.sign(round(cut.head_m.iloc[0] / value_of(figures["head_m"]) - 1, 6)))
        colour, style = {-1: (GREEN, "--"), 0: (BLUE, "-"), 1: (ORANGE, "-.")}[side]
        x, y, band = power.factor * cut.shaft_power_w, 100 * cut.efficiency, 100 * cut.u_efficiency
        ax.plot(x, y, style, color=colour, linewidth=1.2 if side else 2, label=f"head {head:.4g} m")
        ax.fill_between(x, y - band, y + band, color=colour, alpha=0.15, linewidth=0)
    if "efficiency" in figures:
        place = power.factor * value_of(figures["shaft_power_w"]), 100 * value_of(figures["efficiency"])
        ax.plot(*place, label="design point", **DESIGN_MARK)
    diameter, speed = value_of(figures["diameter_m"]), value_of(figures["speed_rpm"])
    ax.set_title(f"A runner of {shown(diameter, 'mm')} at {speed:.0f} rpm")
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return finish(ax, power.heading, Item.of("efficiency").heading)


def plot_unit_power(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """P₁₁ = ρ g Q₁₁ η against Q₁₁, for some unit speeds of the hill chart.

    The lines of power come from these.
    """
    if not (hill := result.hill):
        raise JetmeasureError("This chart needs a turbine's readings at several speeds and openings.")
    ax, flow, power = ax or new_axes(8, 4.8), shown_as(result, "q11_m3_s"), shown_as(result, "p11_w")
    valid = result.points[result.points.efficiency > 0]
    weight = (valid.p11_w / (valid.q11_m3_s * valid.efficiency)).median()
    known = np.flatnonzero(np.isfinite(hill.efficiency).sum(axis=1) > 1)
    rows = np.unique(known[np.linspace(0.05 * len(known), 0.95 * len(known), POWER_CUTS).astype(int)])
    for index, row in enumerate(rows):
        x, y = flow.factor * hill.q11[row], power.factor * weight * hill.q11[row] * hill.efficiency[row]
        colour, top = curve_style(index, len(rows))["color"], np.nanargmax(y)
        ax.plot(x, y, color=colour, label=f"{hill.n11[row, 0]:.3g} rpm")
        ax.plot(x[top], y[top], "o", color=colour, markersize=4)
    ax.legend(title="n₁₁", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return finish(ax, flow.heading, power.heading)


def plot_similar_states(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """Lines of constant head and of constant torque in four quadrants, for a runner of 1 m at one opening.

    By similarity, speed and flow go with the square root of the head, and of the torque.
    """
    points = result.points[result.points.status == "ok"].dropna(subset=["n11_rpm", "q11_m3_s"])
    if points.empty or "t11_nm" not in points:
        raise JetmeasureError(
            "This chart needs the runner's diameter, and the head and torque of each reading."
        )
    ax, flow = ax or new_axes(8, 6), shown_as(result, "q11_m3_s")
    name, curve = max(points.groupby("curve", sort=False), key=lambda group: len(group[1]))
    speeds, flows, torques = curve.n11_rpm, flow.factor * curve.q11_m3_s, curve.t11_nm
    usual = float(f"{torques.abs().median():.2g}")
    for share, style in ((0.5, ":"), (1.0, "-"), (2.0, "--")):
        ax.plot(share**0.5 * speeds, share**0.5 * flows, style, color=BLUE, label=f"head {share:g} m")
    for (sign, colour), (share, style) in itertools.product(
        ((1, ORANGE), (-1, GREEN)), ((0.5, ":"), (1.0, "-"))
    ):
        size = (share * usual / (sign * torques).where(sign * torques > 0)) ** 0.5
        if size.notna().sum() > 1:
            ax.plot(
                size * speeds, size * flows, style, color=colour, label=f"torque {sign * share * usual:g} Nm"
            )
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.axvline(0, color=INK, linewidth=0.8)
    across, up = 1.8 * speeds.abs().max(), 1.8 * flows.abs().max()
    ax.set(
        xlim=(-across, across),
        ylim=(-up, up),
        title="A runner of 1 m" + f", at opening {plain_label(str(name))}" * bool(name),
    )
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return finish(ax, "Speed (rpm)", f"Flow ({flow.unit})")


def plot_runaway(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """Unit torque against unit speed for each opening, carried on to where it is zero."""
    if result.runaway is None:
        raise JetmeasureError(
            "A runaway speed needs a turbine's readings at speeds where little torque is left."
        )
    ax, torque, points = ax or new_axes(8, 4.8), shown_as(result, "t11_nm"), result.points
    points = points[(points.status == "ok") & (points.n11_rpm >= 0) & (points.q11_m3_s > 0)]
    runaways = {runaway.curve: runaway for runaway in result.runaway.openings}
    curves = list(points.dropna(subset="t11_nm").groupby("curve", sort=False))
    for index, (name, curve) in enumerate(curves):
        style = curve_style(index, len(curves))
        label = plain_label(str(name)) if name and len(curves) <= MAX_LEGEND else None
        ax.plot(curve.n11_rpm, torque.factor * curve.t11_nm, linestyle="none", label=label, **style)
        if runaway := runaways.get(str(name)):
            last, n11 = curve.loc[curve.t11_nm.abs().idxmin()], value_of(runaway.n11)
            ax.plot([last.n11_rpm, n11], [torque.factor * last.t11_nm, 0], ":", color=style["color"])
            style.update(markersize=9, fillstyle="none")
            ax.errorbar(n11, 0, xerr=uncertainty_of(runaway.n11), capsize=4, **style)
    ax.axhline(0, color=INK, linewidth=0.8, zorder=1)
    ax.plot([], [], "o", color=INK, fillstyle="none", markersize=9, label="runaway")
    title = plain_label(result.settings["columns"].get("opening", "")) if len(curves) > 1 else None
    ax.legend(title=title, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return finish(ax, Item.of("n11_rpm").heading, torque.heading)


def plot_friction(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """The spin test, and the friction that it gives each reading."""
    curve = result.friction
    if curve is None:
        raise JetmeasureError("This chart needs a spin test. Give its table as the friction.")
    ax = ax or new_axes(8, 4)
    ax.plot(60 * curve.speeds, curve.torques, "o", color=INK, fillstyle="none", label="spin test", zorder=3)
    if "friction_torque_nm" in (points := result.points):
        ax.errorbar(points.speed_rpm.abs(), points.friction_torque_nm, points.u_friction_torque_nm,
                    fmt=".", color=BLUE, elinewidth=0.6, label="taken for the readings")  # fmt: skip
    ax.set_ylim(bottom=0)
    ax.legend(fontsize="small", loc="lower right")
    return finish(ax, Item.of("speed_rpm").heading, "Friction torque (Nm)")
