"""The result files of an axial pump design."""

from pathlib import Path
from typing import Any

import pandas as pd

from jetmeasure._version import __version__
from jetmeasure.axial import AxialPump, impeller_mesh, section_coordinates
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes, write_json, write_text
from jetmeasure.report.axial_figures import drawing, plot_triangles
from jetmeasure.report.page import data_uri, figure_bytes, render, save_figure
from jetmeasure.tables import write_csv

# Label, key, unit, and the factor from the key's unit.
MAIN_FIGURES = (
    ("Specific speed", "specific_speed", "", 1),
    ("Impeller diameter", "impeller_diameter_m", "mm", 1e3),
    ("Hub diameter", "hub_diameter_m", "mm", 1e3),
    ("Shaft power", "shaft_power_w", "kW", 1e-3),
    ("Hydraulic efficiency", "hydraulic_efficiency", "%", 100),
    ("Meridional velocity", "meridional_velocity_m_s", "m/s", 1),
    ("Circulation", "circulation_m2_s", "m²/s", 1),
    ("Gap to the guide vanes", "guide_vane_gap_m", "mm", 1e3),
)


def write_axial_report(pump: AxialPump, folder: str | Path) -> dict[str, Any]:
    """Write tables, drawings, report.html, and impeller.stl if `cad` is there. Returns results.json."""
    folder = Path(folder)
    result = {"format_version": 1, "version": __version__, **pump.to_dict()}
    sheet = drawing(pump)
    triangles: Any = plot_triangles(pump).figure
    pictures = {"drawing": figure_bytes(sheet), "triangles": figure_bytes(triangles)}
    written = [
        write_csv(folder / "sections.csv", pd.DataFrame(result["sections"])),
        write_csv(folder / "coordinates.csv", section_coordinates(pump)),
        save_figure(sheet, folder / "drawing.pdf"),
        *(write_bytes(folder / f"{name}.png", picture) for name, picture in pictures.items()),
    ]
    try:
        solid: Any = impeller_mesh(pump).export(file_type="stl")
        written.append(write_bytes(folder / "impeller.stl", solid))
    except JetmeasureError as error:
        # A design is complete without its solid, so a missing extra is not worth a warning.
        kind = "notes" if isinstance(error.__cause__, ImportError) else "warnings"
        result[kind] = [*result.get(kind, ()), f"No impeller.stl was written. {error}"]
    result["files"] = [path.name for path in written]
    page = render(
        "axial.html",
        title="Axial pump design",
        warnings=result["warnings"],
        result=result,
        figures=MAIN_FIGURES,
        pictures={name: data_uri(picture) for name, picture in pictures.items()},
    )
    write_text(folder / "report.html", page)
    write_json(folder / "results.json", result)
    return result
