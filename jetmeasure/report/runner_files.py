"""The files of `jetmeasure pelton --out`: tables, plots, the drawing and STL."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jetmeasure._version import __version__
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_json
from jetmeasure.hydraulics import Supply
from jetmeasure.pelton import FlowTable, Parts, Runner
from jetmeasure.report.page import save_figure
from jetmeasure.report.runner import plot_performance, plot_solid
from jetmeasure.report.runner_drawing import plot_drawing
from jetmeasure.report.supply import plot_curves, plot_grade_lines
from jetmeasure.tables import write_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 1
_SUPPLY_FILES = ("system_curve.csv", "grade_lines.csv", "curves.png", "grade_lines.png")
_PARTS_FILES = ("drawing.png", "drawing.pdf", "runner.png", "bucket.png")
_STL_FILES = ("bucket.stl", "runner.stl")


def write_design(
    folder: Path,
    summary: Mapping[str, Any],
    runner: Runner,
    flows: FlowTable,
    *,
    supply: Supply | None,
    parts: Parts | None,
    stl: bool,
    inputs: Iterable[Path],
) -> list[str]:
    """Write one design, with `summary` as pelton.json, and touch none of `inputs`. Returns warnings."""
    tables = {"performance.csv": runner.performance(), "flows.csv": flows.table}
    plots: dict[str, Callable[[], Axes]] = {"performance.png": lambda: plot_performance(runner)}
    if supply is not None:
        tables |= {"system_curve.csv": supply.system_curve(), "grade_lines.csv": supply.grade_lines()}
        plots |= {
            "curves.png": lambda: plot_curves(supply),
            "grade_lines.png": lambda: plot_grade_lines(supply),
        }
    if parts is not None:
        plots |= dict.fromkeys(("drawing.png", "drawing.pdf"), lambda: plot_drawing(parts))
        plots |= {
            "runner.png": lambda: plot_solid(parts),
            "bucket.png": lambda: plot_solid(parts, part="bucket"),
        }
    names = [*tables, *plots, *(_STL_FILES if stl else ()), "pelton.json"]
    inputs = list(inputs)

    def is_input(name: str) -> bool:
        return (folder / name).exists() and any((folder / name).samefile(path) for path in inputs)

    for name in filter(is_input, names):
        raise JetmeasureError(
            f"Writing to {folder} would replace your input file {name}. Choose another --out."
        )
    if stl and parts is not None:
        parts.save_stl(folder)
    for name, table in tables.items():
        write_csv(folder / name, table)
    for name, plot in plots.items():
        figure: Any = plot().figure
        save_figure(figure, folder / name, dpi=160)
    write_json(folder / "pelton.json", {"format_version": FORMAT_VERSION, "version": __version__, **summary})
    others = (name for name in (*_SUPPLY_FILES, *_PARTS_FILES, *_STL_FILES) if name not in names)
    stale = [name for name in others if (folder / name).exists() and not is_input(name)]
    return [f"{folder} also holds files that are not of this design: {', '.join(stale)}."] if stale else []
