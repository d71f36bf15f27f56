"""The result files of a turbine or pump test."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from jetmeasure.report.charts import figure_bytes
from jetmeasure.report.html.page import page_files
from jetmeasure.report.rig.figures import plot_efficiency, plot_head, plot_hill_chart, plot_quadrants
from jetmeasure.report.rig.operation_figures import (
    plot_friction,
    plot_operating_characteristic,
    plot_runaway,
    plot_similar_states,
    plot_unit_power,
)
from jetmeasure.report.rig.sections import rig_page
from jetmeasure.results_folder import REPORT, RIG, write_results
from jetmeasure.rig import RigResult
from jetmeasure.rig.stored_tests import pump_curve
from jetmeasure.tables import csv_bytes


def write_rig_report(result: RigResult, folder: str | Path) -> dict[str, Any]:
    """Write a test's tables, charts and report.html to `folder`. Returns what results.json holds."""
    pictures = {name: figure_bytes(plot(result)) for name, plot in _charts(result).items()}
    files = {name: csv_bytes(table) for name, table in _tables(result).items()} | pictures
    content = {**result.to_dict(), "files": list(files)}
    files |= page_files(rig_page(result, pictures), REPORT)
    inputs = [result.source, *([result.friction.path] if result.friction else [])]
    return write_results(Path(folder), RIG, content, files, inputs=inputs)


def _tables(result: RigResult) -> dict[str, pd.DataFrame]:
    tables = {"points.csv": result.points}
    if result.hill:
        tables["power_lines.csv"] = result.hill.power_lines
    if result.design_point and not result.design_point.characteristic.empty:
        tables["operating_characteristic.csv"] = result.design_point.characteristic
    if result.machine == "pump" and not (curve := pump_curve(result.points)).empty:
        columns = {
            "flow [l/s]": 1e3 * curve.flow_m3_s,
            "head [m]": curve.head_m,
            "speed [rpm]": curve.speed_rpm,
            "efficiency [%]": 100 * curve.efficiency,
        }
        tables["pump_curve.csv"] = pd.DataFrame(columns).dropna(axis=1, how="all").round(6)
    return tables


def _charts(result: RigResult) -> dict[str, Callable[[RigResult], Any]]:
    points = result.points
    signed = (points.filter(["speed_rpm", "flow_m3_s", "n11_rpm", "q11_m3_s"]) < 0).any(axis=None)
    torque = "t11_nm" if points.n11_rpm.notna().any() else "torque_nm"
    wanted: dict[str, tuple[Callable[[RigResult], Any], object]] = {
        "hill_chart.png": (plot_hill_chart, result.hill and result.best),
        "unit_power.png": (plot_unit_power, result.hill and result.best and "p11_w" in points),
        "head.png": (plot_head, result.machine == "pump" and "head_m" in points),
        "efficiency.png": (plot_efficiency, points.efficiency.notna().any()),
        "quadrants_flow.png": (plot_quadrants, signed),
        "quadrants_torque.png": (
            partial(plot_quadrants, torque=True),
            signed and torque in points,
        ),
        "quadrants_lines.png": (
            plot_similar_states,
            signed and torque == "t11_nm" and torque in points and points[torque].notna().any(),
        ),
        "operating_characteristic.png": (
            plot_operating_characteristic,
            result.design_point and not result.design_point.characteristic.empty,
        ),
        "runaway.png": (plot_runaway, result.runaway),
        "friction.png": (plot_friction, result.friction),
    }
    return {name: plot for name, (plot, drawn) in wanted.items() if drawn}
