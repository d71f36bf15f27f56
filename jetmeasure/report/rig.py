"""The result files of a turbine or pump test."""

import contextlib
import json
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from jetmeasure._version import __version__
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes, write_json, write_text
from jetmeasure.report import rig_figures
from jetmeasure.report.page import data_uri, figure_bytes, render
from jetmeasure.rig import RigResult
from jetmeasure.rig.saved import FORMAT_VERSION, pump_curve
from jetmeasure.tables import write_csv

CAPTIONS = {
    "hill_chart.png": "Hill chart. The surface ends where the readings end.",
    "efficiency.png": "Efficiency of the readings. Bars are one standard uncertainty.",
    "head.png": "Head against flow, as measured.",
    "quadrants_flow.png": "Flow in all four quadrants, in the order of the table.",
    "quadrants_torque.png": "Torque in all four quadrants, in the order of the table.",
}
TABLES = ("points.csv", "power_lines.csv", "pump_curve.csv")
MEASURED = ("efficiency", "speed_rpm", "flow_m3_s", "head_m", "torque_nm", "shaft_power_w")
UNIT = ("n11_rpm", "q11_m3_s", "p11_w", "cavitation_number")
SCALED = tuple(f"scaled_{key}" for key in MEASURED[1:])


def figure_rows(result: RigResult, keys: tuple[str, ...]) -> list[tuple[str, str, str, float]]:
    """Label, key, unit and factor of those `keys` that this test has."""
    known = [key for key in keys if key in result.points and result.points[key].notna().any()]
    shown = [rig_figures.shown_as(result, key) for key in known]
    return [(name, key, unit, factor) for key, (name, unit, factor) in zip(known, shown, strict=True)]


def write_rig_report(result: RigResult, folder: str | Path) -> dict[str, Any]:
    """Write tables, charts and report.html. Returns what results.json holds."""
    folder = Path(folder)
    tables, charts = _tables(result), _charts(result)
    names = [*tables, *charts]
    for path in (folder / name for name in (*names, "results.json", "report.html")):
        if path.exists() and path.samefile(result.source):
            raise JetmeasureError(
                f"The results would replace {result.source}. Choose another folder for --out."
            )
    with warnings.catch_warnings():
        # A label in a script that the font lacks is still right in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        pictures = {name: figure_bytes(plot(result).figure) for name, plot in charts.items()}
    content = {"format_version": FORMAT_VERSION, "version": __version__, **result.to_dict(), "files": names}
    page = render(
        "rig.html",
        title=f"{result.machine.capitalize()} test: {result.source.name}",
        warnings=result.warnings,
        result=content,
        measured=figure_rows(result, MEASURED),
        unit=figure_rows(result, UNIT),
        scaled=figure_rows(result, SCALED),
        pictures=[(data_uri(picture), CAPTIONS[name]) for name, picture in pictures.items()],
    )
    _remove_outdated(folder, names, result.source)
    for name, table in tables.items():
        write_csv(folder / name, table)
    for name, picture in pictures.items():
        write_bytes(folder / name, picture)
    write_text(folder / "report.html", page)
    write_json(folder / "results.json", content)
    return content


def _tables(result: RigResult) -> dict[str, pd.DataFrame]:
    tables = {"points.csv": result.points}
    if result.hill:
        tables["power_lines.csv"] = result.hill.power_lines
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
        "hill_chart.png": (rig_figures.plot_hill_chart, result.hill and result.best),
        "head.png": (rig_figures.plot_head, result.machine == "pump" and "head_m" in points),
        "efficiency.png": (rig_figures.plot_efficiency, points.efficiency.notna().any()),
        "quadrants_flow.png": (rig_figures.plot_quadrants, signed),
        "quadrants_torque.png": (
            partial(rig_figures.plot_quadrants, torque=True),
            signed and torque in points,
        ),
    }
    return {name: plot for name, (plot, drawn) in wanted.items() if drawn}


def _remove_outdated(folder: Path, names: list[str], source: Path) -> None:
    """A chart that an earlier run wrote here must not pass for one of this test."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder / "results.json").read_text(encoding="utf-8"))["files"]
        for path in (folder / name for name in (*TABLES, *CAPTIONS) if name in earlier and name not in names):
            if path.exists() and not path.samefile(source):
                path.unlink()
