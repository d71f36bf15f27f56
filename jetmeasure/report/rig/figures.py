"""Charts of a turbine or pump test."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import colormaps

from jetmeasure.errors import JetmeasureError
from jetmeasure.report.charts import INK, PINK, new_axes
from jetmeasure.report.labels import Item
from jetmeasure.rig import RigResult
from jetmeasure.rig.curves import abscissa, valid_points
from jetmeasure.uncertain import uncertainty_of, value_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ALERT = "#c1121f"
MARKERS = "osD^vP<>"
MAX_LEGEND = 14
PER_JET = Item("q11_per_jet_m3_s", "Unit flow Q₁₁ per jet", "l/s")
FRICTION = (
    Item("friction_torque_nm", "Friction torque", "Nm"),
    Item("runner_torque_nm", "Torque at the runner", "Nm"),
    Item("runner_power_w", "Power at the runner", "W"),
    Item.of("hydraulic_efficiency"),
    Item("mechanical_efficiency", "Mechanical efficiency", "%"),
)
OWN_ITEMS = {item.key: item for item in (PER_JET, *FRICTION)}
DESIGN_MARK: dict[str, Any] = {
    "marker": "D",
    "linestyle": "none",
    "color": PINK,
    "markeredgecolor": INK,
    "markersize": 8,
    "zorder": 7,
}


def shown_as(result: RigResult, key: str) -> Item:
    """The label and unit for a key of the points."""
    item = OWN_ITEMS.get(key) or Item.of(key.removeprefix("scaled_"))._replace(key=key)
    if key == "q11_m3_s" and result.jets > 1:
        item = item._replace(label=f"{item.label} of {result.jets} jets")
    return sized(item, result.points[key].abs().max())


def sized(item: Item, largest: float) -> Item:
    """Flows, powers and torques change their unit with their size."""
    if item.unit == "l/s" and largest >= 0.2:
        return item._replace(unit="m³/s")
    return item._replace(unit=f"k{item.unit}") if item.unit in ("W", "Nm") and largest >= 1e4 else item


def plot_efficiency(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """Efficiency for each opening: against unit speed for a turbine, against flow for a pump."""
    ax = _plot_curves(result, abscissa(result.points, result.machine), "efficiency", ax)
    if (result.points.efficiency > 1).any():
        ax.axhline(100, color=ALERT, linewidth=0.8)
    return ax


def plot_head(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """A pump's head against its flow, for each speed."""
    return _plot_curves(result, "flow_m3_s", "head_m", ax)


def plot_quadrants(result: RigResult, ax: "Axes | None" = None, *, torque: bool = False) -> "Axes":
    """Signed unit flow, or unit torque, against signed unit speed. Without a diameter, as measured."""
    unit = result.points.n11_rpm.notna().any()
    x, flow, moment = ("n11_rpm", "q11_m3_s", "t11_nm") if unit else ("speed_rpm", "flow_m3_s", "torque_nm")
    ax = _plot_curves(result, x, moment if torque else flow, ax, as_recorded=True)
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.axvline(0, color=INK, linewidth=0.8)
    across, up = (max(map(abs, limits)) for limits in (ax.get_xlim(), ax.get_ylim()))
    ax.set(xlim=(-across, across), ylim=(-up, up))
    return ax


def plot_hill_chart(result: RigResult, ax: "Axes | None" = None) -> "Axes":
    """Lines of equal efficiency inside the measured region, with the best point and the power lines."""
    if result.hill is None or result.best is None:
        raise JetmeasureError("A hill chart needs a turbine's readings at several speeds and openings.")
    ax = ax or new_axes(8, 6)
    hill, factor = result.hill, _label_axes(result, "n11_rpm", "q11_m3_s", ax)[1]
    percent = np.ma.masked_invalid(100 * hill.efficiency)
    levels = _levels(percent.min(), percent.max())
    bounds = sorted({percent.min() - 1e-6, *levels, percent.max() + 1e-6})
    shades = colormaps["YlGnBu"](np.linspace(0.03, 0.55, len(bounds) - 1))
    ax.contourf(hill.n11, factor * hill.q11, percent, bounds, colors=shades)
    if levels:
        contours = ax.contour(hill.n11, factor * hill.q11, percent, levels, colors=INK, linewidths=0.6)
        ax.clabel(contours, fmt="%g", fontsize=8)
    valid = valid_points(result.points, "turbine")
    for name, curve in valid.sort_values("n11_rpm").groupby("curve"):
        style = ".-" if name else "."
        ax.plot(curve.n11_rpm, factor * curve.q11_m3_s, style, color="#55606e", linewidth=0.6, markersize=4)
        end = (curve.n11_rpm.iloc[-1], factor * curve.q11_m3_s.iloc[-1])
        ax.annotate(_text(name), end, (5, 0), textcoords="offset points", va="center", fontsize=9)
    # Reindexing leaves a gap wherever a speed has no line.
    lines = hill.power_lines.set_index("n11_rpm").reindex(hill.n11[:, 0])
    greatest = "greatest power measured" if hill.power_lines.at_edge.any() else "maximum power"
    for key, style, label in (
        ("max_power_q11_m3_s", "-", greatest),
        ("power_95_q11_m3_s", "--", "95 % of it"),
    ):
        if lines[key].notna().any():
            ax.plot(lines.index, factor * lines[key], style, color="#d55e00", linewidth=1.8, label=label)
    ax.plot(hill.peak["n11_rpm"], factor * hill.peak["q11_m3_s"], "+", color=INK, markersize=11,
            label=f"top of the surface, {100 * hill.peak['efficiency']:.1f} %", zorder=6)  # fmt: skip
    _mark_points(result, "n11_rpm", "q11_m3_s", ax)
    _mark_design_point(result, factor, ax)
    ax.use_sticky_edges = False
    ax.margins(0.06)
    opening = result.settings["columns"].get("opening")
    ax.set_title(
        "Efficiency [%]" + (f"; grey lines: {_text(opening)}" if opening and valid.curve.any() else "")
    )
    ax.legend(
        fontsize="small",
        loc="upper center",
        bbox_to_anchor=(0.5, -0.1),
        ncols=3 if result.design_point else 4,
        frameon=False,
    )
    return ax


def _mark_design_point(result: RigResult, factor: float, ax: "Axes") -> None:
    """Marks the design point, and the line along which the turbine runs at constant speed and head."""
    if result.design_point is None or result.hill is None:
        return
    figures = result.design_point.figures
    n11, q11 = value_of(figures["n11_rpm"]), factor * value_of(figures["q11_m3_s"])
    if span := result.hill.flow_range(n11):
        ax.plot([n11, n11], factor * np.array(span), ":", color=INK, label="at the design speed and head")
    bars = uncertainty_of(figures["n11_rpm"]), factor * uncertainty_of(figures["q11_m3_s"])
    ax.errorbar(n11, q11, xerr=bars[0], yerr=bars[1], fmt="none", color=INK, linewidth=1, zorder=6)
    said = f"{100 * value_of(figures['efficiency']):.1f} %" if "efficiency" in figures else "outside the test"
    ax.plot(n11, q11, label=f"design point, {said}", **DESIGN_MARK)


def curve_style(index: int, count: int) -> dict[str, Any]:
    """An opening looks the same in every chart."""
    colour = colormaps["viridis"](0.85 * index / max(count - 1, 1))
    return {"marker": MARKERS[index % len(MARKERS)], "color": colour, "markersize": 4}


def _levels(low: float, high: float) -> list[float]:
    """Every point near the top, then every 2, 5 and 10 down the hill."""
    steps = ((1, 3), (2, 9), (5, 30), (10, 100))
    return [
        level
        for level in range(max(int(low), 0) + 1, int(min(high, 100)) + 1)
        if level < high
        and level % next(step for step, depth in steps if min(high, 100) - level <= depth) == 0
    ]


def _text(label: Any) -> str:
    return str(label)[:40].replace("$", r"\$")


def _label_axes(result: RigResult, x: str, y: str, ax: "Axes") -> tuple[float, float]:
    across, up = shown_as(result, x), shown_as(result, y)
    ax.set(xlabel=across.heading, ylabel=up.heading)
    return across.factor, up.factor


def _plot_curves(
    result: RigResult, x: str, y: str, ax: "Axes | None", *, as_recorded: bool = False
) -> "Axes":
    ax = ax or new_axes(8, 4.8)
    x_factor, y_factor = _label_axes(result, x, y, ax)
    points = result.points[result.points.status == "ok"]
    points = points if as_recorded else valid_points(points, result.machine)
    curves = list(points.groupby("curve", sort=False))
    handles, labels = [], []
    for index, (name, curve) in enumerate(curves):
        curve = curve if as_recorded else curve.sort_values(x)
        x_error, y_error = x_factor * curve[f"u_{x}"], y_factor * curve[f"u_{y}"]
        # Without openings, the points of a whole hill are not one curve.
        joined = name or result.hill is None
        drawn = ax.errorbar(
            x_factor * curve[x],
            y_factor * curve[y],
            xerr=x_error if x_error.any() else None,
            yerr=y_error if y_error.any() else None,
            linestyle="-" if joined else "none",
            linewidth=1,
            elinewidth=0.6,
            **curve_style(index, len(curves)),
        )
        if name and len(curves) <= MAX_LEGEND:
            handles.append(drawn.lines[0])
            labels.append(_text(name))
    marks = _mark_points(result, x, y, ax)
    if handles or marks:
        title = _text(result.settings["columns"].get("opening", "")) if handles else None
        labels += [mark.get_label() for mark in marks]
        ax.legend(
            [*handles, *marks], labels, title=title, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1)
        )
    ax.grid(alpha=0.25)
    return ax


def _mark_points(result: RigResult, x: str, y: str, ax: "Axes") -> list[Any]:
    """The best point, and the rows to repeat with their numbers."""
    x_factor, y_factor = shown_as(result, x).factor, shown_as(result, y).factor
    marks: list[Any] = []
    if best := result.best:
        label = f"best reading, {100 * best['efficiency']:.1f} %"
        place = (x_factor * best[x], y_factor * best[y])
        marks += ax.plot(*place, "*", color="gold", markeredgecolor=INK, markersize=14, label=label, zorder=5)
    flagged: pd.DataFrame = result.points[result.points.status != "ok"].dropna(subset=[x, y])
    if len(flagged):
        places = (x_factor * flagged[x], y_factor * flagged[y])
        marks += ax.plot(*places, "x", color=ALERT, label="to repeat", zorder=5)
        for row, *at in list(zip(flagged.row, *places, strict=True))[:20]:
            ax.annotate(
                f"row {row}", (at[0], at[1]), (5, 4), textcoords="offset points", color=ALERT, fontsize=8
            )
    return marks
