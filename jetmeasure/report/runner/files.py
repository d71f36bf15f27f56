"""The files of a Pelton design: tables, plots, the drawing and the solids."""

from jetmeasure.hydraulics import Supply
from jetmeasure.pelton import FlowTable, Parts, Runner
from jetmeasure.pelton.stl import stl_bytes
from jetmeasure.report.charts import figure_bytes, figure_files
from jetmeasure.report.runner.drawing import plot_drawing
from jetmeasure.report.runner.figures import plot_performance, plot_solid
from jetmeasure.report.supply.figures import plot_curves, plot_grade_lines
from jetmeasure.tables import csv_bytes

DPI = 160
SUPPLY_FILES = ("system_curve.csv", "grade_lines.csv", "curves.png", "grade_lines.png")
PART_FILES = ("drawing.png", "drawing.pdf", "runner.png", "bucket.png", "bucket.stl", "runner.stl")


def design_files(runner: Runner, flows: FlowTable, supply: Supply | None) -> dict[str, bytes]:
    tables = {"performance": runner.performance(), "flows": flows.table}
    plots = {"performance": plot_performance(runner)}
    if supply is not None:
        tables |= {"system_curve": supply.system_curve(), "grade_lines": supply.grade_lines()}
        plots |= {"curves": plot_curves(supply), "grade_lines": plot_grade_lines(supply)}
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    return files | {f"{name}.png": figure_bytes(plot, dpi=DPI) for name, plot in plots.items()}


def part_files(parts: Parts, *, stl: bool = True) -> dict[str, bytes]:
    """The drawing, and a picture and a solid of the bucket and of the runner."""
    files = {
        f"drawing.{form}": data
        for form, data in figure_files(plot_drawing(parts), ("pdf", "png"), DPI).items()
    }
    for name in ("bucket", "runner"):
        files[f"{name}.png"] = figure_bytes(plot_solid(parts, part=name), dpi=DPI)
        if stl:
            files[f"{name}.stl"] = stl_bytes(getattr(parts, name))
    return files
