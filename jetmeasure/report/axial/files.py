"""The result files of an axial pump design."""

from pathlib import Path
from typing import Any

import pandas as pd

from jetmeasure.axial import (
    AxialPump,
    guide_vane_coordinates,
    guide_vane_mesh,
    impeller_mesh,
    section_coordinates,
)
from jetmeasure.errors import JetmeasureError
from jetmeasure.report.axial.figures import (
    drawing,
    guide_vane_drawing,
    plot_pressures,
    plot_pump_curves,
    plot_triangles,
)
from jetmeasure.report.axial.sections import axial_page
from jetmeasure.report.charts import figure_bytes, figure_files
from jetmeasure.report.html.page import page_files
from jetmeasure.results_folder import AXIAL_PUMP, REPORT, write_results
from jetmeasure.tables import csv_bytes


def write_axial_report(pump: AxialPump, folder: str | Path) -> dict[str, Any]:
    """Write tables, drawings, report.html, and the solids if `cad` is there. Returns results.json."""
    result = pump.to_dict()
    files = {
        "sections.csv": csv_bytes(pd.DataFrame(result["sections"])),
        "coordinates.csv": csv_bytes(section_coordinates(pump)),
        "guide_vane_coordinates.csv": csv_bytes(guide_vane_coordinates(pump)),
        "performance.csv": csv_bytes(pump.performance()),
        "performance.png": figure_bytes(plot_pump_curves(pump)),
        "triangles.png": figure_bytes(plot_triangles(pump)),
        "pressures.png": figure_bytes(plot_pressures(pump)),
    }
    for name, draw in (("drawing", drawing), ("guide_vanes", guide_vane_drawing)):
        files |= {
            f"{name}.{form}": data for form, data in figure_files(draw(pump), ("pdf", "png"), 150).items()
        }
    for name, build in (("impeller.stl", impeller_mesh), ("guide_vanes.stl", guide_vane_mesh)):
        try:
            solid: Any = build(pump).export(file_type="stl")
            files[name] = solid
        except JetmeasureError as error:
            if isinstance(error.__cause__, ImportError):
                # A design is complete without its solids, so a missing extra is not worth a warning.
                result["notes"] = [f"No solids were written. {error}"]
                break
            result["warnings"].append(f"No {name} was written. {error}")
    result["files"] = list(files)
    return write_results(
        Path(folder), AXIAL_PUMP, result, files | page_files(axial_page(result, files), REPORT)
    )
