"""The files of a Pelton design: tables, plots, the drawing and the solids."""

from typing import Literal

import pandas as pd

from jetmeasure.hydraulics import Supply
from jetmeasure.pelton import FlowTable, Parts, Runner
from jetmeasure.pelton.stl import stl_bytes
from jetmeasure.report.charts import figure_bytes, figure_files
from jetmeasure.report.runner.assembly_drawing import plot_assembly
from jetmeasure.report.runner.drawing import plot_drawing
from jetmeasure.report.runner.dxf import dxf_files
from jetmeasure.report.runner.figures import plot_part_load, plot_performance, plot_solid
from jetmeasure.report.runner.lug_drawing import plot_lug
from jetmeasure.report.runner.nozzle_drawing import plot_nozzle
from jetmeasure.report.supply.figures import plot_curves, plot_grade_lines, plot_surge
from jetmeasure.tables import csv_bytes

DPI = 160
SUPPLY_FILES = ("system_curve.csv", "grade_lines.csv", "curves.png", "grade_lines.png", "surge.png")
_DRAWINGS = {"drawing": plot_drawing, "nozzle_drawing": plot_nozzle, "assembly_drawing": plot_assembly}
_VIEWS: tuple[Literal["bucket", "runner"], ...] = ("bucket", "runner")
PART_FILES = (
    *(f"{name}.{form}" for name in (*_DRAWINGS, "lug_drawing") for form in ("png", "pdf")),
    *(f"{name}.png" for name in _VIEWS),
    *(
        f"{name}.stl"
        for name in ("bucket", "runner", "disc", "shaft", "nozzle", "spear", "guide", "deflector")
    ),
    *(f"{name}.dxf" for name in ("disc", "shaft", "nozzle", "spear", "deflector")),
    *(f"{name}.csv" for name in ("parts_list", "strength", "nozzle_profile", "spear_travel")),
)


def design_files(runner: Runner, flows: FlowTable, supply: Supply | None) -> dict[str, bytes]:
    tables = {"performance": runner.performance(), "part_load": runner.part_load(), "flows": flows.table}
    plots = {"performance": plot_performance(runner), "part_load": plot_part_load(runner)}
    if supply is not None:
        tables |= {"system_curve": supply.system_curve(), "grade_lines": supply.grade_lines()}
        plots |= {"curves": plot_curves(supply), "grade_lines": plot_grade_lines(supply)}
        plots |= {"surge": plot_surge(supply)} if supply.shut_off else {}
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    return files | {f"{name}.png": figure_bytes(plot, dpi=DPI) for name, plot in plots.items()}


def part_files(parts: Parts, *, stl: bool = True) -> dict[str, bytes]:
    """The drawings, pictures and tables of the parts, and their solids."""
    files = {
        f"{name}.{form}": data
        for name, draw in (_DRAWINGS | ({"lug_drawing": plot_lug} if parts.bolting else {})).items()
        for form, data in figure_files(draw(parts), ("pdf", "png"), DPI).items()
    }
    files |= {f"{name}.png": figure_bytes(plot_solid(parts, part=name), dpi=DPI) for name in _VIEWS}
    files |= {f"{name}.csv": csv_bytes(table) for name, table in _part_tables(parts).items()}
    files |= dxf_files(parts) if stl else {}
    return files | {f"{name}.stl": stl_bytes(solid) for name, solid in parts.solids.items() if stl}


def _part_tables(parts: Parts) -> dict[str, pd.DataFrame]:
    figures, nozzle = parts.to_dict(), parts.nozzle
    tables = {"parts_list": figures["list"], "strength": figures["strength"]["checks"]}
    profiles = {"nozzle": nozzle.profile()}
    if nozzle.spear:
        tables["spear_travel"], profiles["spear"] = figures["nozzle"]["travel"], nozzle.spear_profile()
    tables["nozzle_profile"] = [
        {"part": name, "from_exit_mm": along, "radius_mm": radius}
        for name, points in profiles.items()
        for along, radius in points.round(3).tolist()
    ]
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}
