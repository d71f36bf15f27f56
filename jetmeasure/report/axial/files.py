"""The result files of an axial pump design."""

from pathlib import Path
from typing import Any

import pandas as pd

from jetmeasure.axial import AxialPump, impeller_mesh, section_coordinates
from jetmeasure.errors import JetmeasureError
from jetmeasure.report.axial.figures import drawing, plot_triangles
from jetmeasure.report.axial.sections import axial_page
from jetmeasure.report.charts import figure_bytes, figure_files
from jetmeasure.report.html.page import page_files
from jetmeasure.results_folder import AXIAL_PUMP, REPORT, write_results
from jetmeasure.tables import csv_bytes


def write_axial_report(pump: AxialPump, folder: str | Path) -> dict[str, Any]:
    """Write tables, drawings, report.html, and impeller.stl if `cad` is there. Returns results.json."""
    result = pump.to_dict()
    files = {
        "sections.csv": csv_bytes(pd.DataFrame(result["sections"])),
        "coordinates.csv": csv_bytes(section_coordinates(pump)),
        **{
            f"drawing.{form}": data for form, data in figure_files(drawing(pump), ("pdf", "png"), 150).items()
        },
        "triangles.png": figure_bytes(plot_triangles(pump)),
    }
    try:
        solid: Any = impeller_mesh(pump).export(file_type="stl")
        files["impeller.stl"] = solid
    except JetmeasureError as error:
        # A design is complete without its solid, so a missing extra is not worth a warning.
        kind = "notes" if isinstance(error.__cause__, ImportError) else "warnings"
        result[kind] = [*result.get(kind, ()), f"No impeller.stl was written. {error}"]
    result["files"] = list(files)
    return write_results(
        Path(folder), AXIAL_PUMP, result, files | page_files(axial_page(result, files), REPORT)
    )
