"""Plots of a supply, of a valve, of a discharge coefficient, and of a site's energy."""

import itertools
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import DischargeResult, YearlyEnergy
from jetmeasure.hydraulics.sources import PumpCurve, PumpPower, Reservoir
from jetmeasure.hydraulics.supply_result import Supply
from jetmeasure.hydraulics.system import SystemPoint
from jetmeasure.hydraulics.valve import MEASURED, ValveResult, butterfly_valve
from jetmeasure.report.charts import BLUE, INK, ORANGE, SERIES, finish, new_axes
from jetmeasure.uncertain import shown, uncertainty_of, value_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_curves(supply: Supply, ax: "Axes | None" = None) -> "Axes":
    """The system curve with its band of twice the uncertainty, the source's curve, and where they meet."""
    ax = ax or new_axes()
    curve = supply.system_curve()
    flows, heads, spread = curve["flow_m3_s"] * 1e3, curve["head_m"], 2 * curve["u_head_m"]
    ax.plot(flows, heads, color="C0", label="System, with the nozzle")
    ax.fill_between(flows, heads - spread, heads + spread, color="C0", alpha=0.2, linewidth=0)
    top = max(heads.max(), _plot_source(ax, supply, curve["flow_m3_s"].max()))
    if supply.operating_point is not None:
        _mark(ax, supply.operating_point, "Operating point", "o", "black")
    if supply.design_point is not supply.operating_point:
        _mark(ax, supply.design_point, "Design point", "s", "C3")
    ax.set(xlabel="Flow (l/s)", ylabel="Head (m)", xlim=(0, None), ylim=(min(0, heads.min()), 1.08 * top))
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False)
    return ax


def _plot_source(ax: "Axes", supply: Supply, reach: float) -> float:
    """Returns the highest head that must stay in view."""
    source = supply.source
    if isinstance(source, Reservoir):
        ax.axhline(value_of(source.gross_head), color="C1", label="Gross head")
    elif isinstance(source, PumpPower):
        flows = np.linspace(0.2 * reach, reach, 60)
        heads = [value_of(source.head(flow, supply.system.water)) for flow in flows.tolist()]
        ax.plot(flows * 1e3, heads, color="C1", label=f"Pump at {shown(source.power, 'W')}")
    elif isinstance(source, PumpCurve):
        flows = np.linspace(source.flows[0], source.flows[-1], 60)
        fitted = np.array([value_of(source.head(flow)) for flow in flows.tolist()])
        ax.plot(flows * 1e3, fitted, color="C1", label="Pump")
        ax.plot(np.array(source.flows) * 1e3, source.heads, ".", color="C1", markersize=8)
        ratio = 1.0 if supply.pump_speed_ratio is None else value_of(supply.pump_speed_ratio)
        if supply.pump_speed_ratio is not None:
            ax.plot(
                flows * ratio * 1e3, fitted * ratio**2, "--", color="C1", label=f"Pump at {ratio:.1%} speed"
            )
        return float(max(*source.heads, fitted.max() * ratio**2))
    return 0.0


def _mark(ax: "Axes", point: SystemPoint, name: str, marker: str, colour: str) -> None:
    label = f"{name}: {shown(point.flow, 'l/s')}, {shown(point.head, 'm')}"
    ax.plot(value_of(point.flow) * 1e3, value_of(point.head), marker, color=colour, label=label, zorder=5)


def plot_grade_lines(supply: Supply, ax: "Axes | None" = None) -> "Axes":
    """The energy line, the piezometric line and the pipe's own height, from the source to the jet."""
    ax = ax or new_axes()
    lines = supply.grade_lines()
    length = lines["distance_m"].max() or 1.0
    # The nozzle and the jet have no length of their own; give them some, to be seen.
    x = np.append(lines["distance_m"], 0.0)
    x[-2:] = x[-3] + np.array([0.06, 0.2]) * length
    energy, piezometric, elevation = (
        np.append(lines[key], lines[key].iloc[-1]) for key in ("energy_m", "piezometric_m", "elevation_m")
    )
    ax.axvspan(x[-3], x[-2], color="0.92", label="Nozzle (not to scale)")
    ax.plot(x[:-1], elevation[:-1], color="0.45", linewidth=4, label="Pipe", solid_capstyle="butt")
    ax.plot(x, energy, color="C3", label="Energy line")
    ax.plot(x, piezometric, "--", color="C0", label="Piezometric line")
    peak, inlet = int(np.argmax(energy)), len(x) - 3
    for index, line, colour, offset, side in (
        (peak, energy, "C3", (3, 4), "left"),
        (inlet, energy, "C3", (0, 4), "left"),
        (-1, energy, "C3", (0, -12), "right"),
        (inlet, piezometric, "C0", (-3, -12), "right"),
        (-1, piezometric, "C0", (0, 4), "right"),
    ):
        place = x[index], line[index]
        ax.annotate(
            f"{place[1] + 0.0:.2f} m",
            place,
            offset,
            textcoords="offset points",
            ha=side,
            color=colour,
            fontsize="small",
        )
    ax.set(xlabel="Distance along the pipe (m)", ylabel="Height above the source's surface (m)")
    ax.margins(y=0.1)
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=4, frameon=False)
    return ax


def plot_surge(supply: Supply, ax: "Axes | None" = None) -> "Axes":
    """The greatest pressure in each pipe against the closing time, with the pipes' ratings."""
    if not (hammer := supply.shut_off):
        raise JetmeasureError("There is no surge to plot, since the supply has no pipe.")
    ax, safe = ax or new_axes(6.4, 3.6), value_of(hammer.closing_time or 0.0)
    reflection = value_of(hammer.reflection_time)
    times = np.geomspace(reflection / 200, max(20 * reflection, 3 * safe), 80)
    pressures = np.array([hammer.pressures(time) for time in times]) / 1e5
    for at, (pipe, colour) in enumerate(zip(hammer.pipes, itertools.cycle(SERIES))):
        name = f"Pipe {hammer.first + at}" + ("" if pipe.rating else ", with no rating")
        ax.semilogx(times, pressures[:, at], color=colour, label=name)
        if pipe.rating:
            ax.axhline(value_of(pipe.rating) / 1e5, color=colour, linestyle="--", label="Its rating")
    if safe:
        ax.axvline(safe, color=INK, linestyle=":", label="Shortest safe closing time")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.legend(fontsize="small")
    return finish(ax, "Closing time (s)", "Greatest pressure (bar)")


def plot_valve(valve: ValveResult, ax: "Axes | None" = None) -> "Axes":
    """Schweiger's two curves, the valves whose measured loss he prints, and this valve."""
    ax, ratios = ax or new_axes(7.5, 4.4), np.linspace(0, 0.36, 37)
    curves = [butterfly_valve(ratio) for ratio in ratios.tolist()]
    for shape, style in (("lens", "-"), ("flat", "--")):
        losses = [value_of(getattr(each, f"loss_coefficient_{shape}")) for each in curves]
        ax.plot(ratios, losses, style, color=INK, label=f"Theory, {shape} disc")
    for (name, points), colour, marker in zip(MEASURED.items(), itertools.cycle(SERIES), "os^vDPX"):
        ax.plot(*np.transpose(points), marker, color=colour, fillstyle="none", label=name)
    own = value_of(valve.loss_coefficient_lens), value_of(valve.loss_coefficient_flat)
    ax.plot([value_of(valve.thickness_ratio)] * 2, own, "*", color=ORANGE, markersize=11, label="This valve")
    ax.legend(fontsize="small", loc="upper left")
    return finish(ax, "Disc's thickness over the pipe's diameter", "Loss coefficient ζ")


def plot_discharge(result: DischargeResult, ax: "Axes | None" = None) -> "Axes":
    """Each reading's Cd against its Reynolds number, with the fit and any published correlation."""
    ax = ax or new_axes(6.4, 3.6)
    points = sorted(result.points, key=lambda point: value_of(point.flow))
    reynolds = [value_of(point.reynolds_number) for point in points]
    fitted, u = value_of(result.discharge_coefficient), uncertainty_of(result.discharge_coefficient)
    ax.axhspan(fitted - 2 * u, fitted + 2 * u, color=BLUE, alpha=0.15, linewidth=0, label="Fit ± 2u")
    ax.axhline(fitted, color=BLUE, linewidth=1)
    ax.plot(
        reynolds,
        [value_of(point.discharge_coefficient) for point in points],
        "o",
        color=INK,
        label="Readings",
    )
    if np.isfinite(published := [point.published for point in points]).any():
        ax.plot(reynolds, published, "s--", color=ORANGE, markersize=4, label=result.correlation)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(fontsize="small", loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, borderpad=0)
    return finish(ax, "Reynolds number, on the bore", "Discharge coefficient Cd")


def plot_energy(energy: YearlyEnergy, ax: "Axes | None" = None) -> "Axes":
    """A year's energy against the design flow, with this design and the best one."""
    ax = ax or new_axes(6.4, 3.6)
    ax.plot(np.multiply(energy.design_flows, 1e3), energy.energies, color=BLUE)
    for flow, amount, style, colour, label in (
        (energy.design_flow, energy.energy, "o", INK, "This design"),
        (energy.best_flow, energy.best_energy, "D", ORANGE, "Most energy"),
    ):
        ax.errorbar(
            1e3 * flow,
            value_of(amount),
            2 * uncertainty_of(amount),
            fmt=style,
            color=colour,
            capsize=3,
            label=label,
        )
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.legend(fontsize="small", loc="lower right", frameon=False)
    return finish(ax, "Design flow (l/s)", "Energy in a year (kWh)")
