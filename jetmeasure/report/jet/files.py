"""The files of a jet measurement."""

import re
from collections.abc import Iterable
from pathlib import Path

from jetmeasure.files import Content
from jetmeasure.jet import JetMeasurement
from jetmeasure.jet.series.result import Overlay
from jetmeasure.report.charts import figure_bytes
from jetmeasure.report.jet.motion_sections import film_charts
from jetmeasure.tables import csv_chunks

TABLES = ("diameters", "summary", "profile", "frames")
MOTION_TABLES = ("drops", "space_time")  # which a measurement need not have


def measurement_files(measurement: JetMeasurement, pictures: Iterable[Overlay]) -> dict[str, Content]:
    tables = {name: getattr(measurement, name) for name in (*TABLES, *MOTION_TABLES) if name != "diameters"}
    return {
        "diameters.csv": csv_chunks(measurement.diameter_parts()),
        **{f"{name}.csv": csv_chunks([table]) for name, table in tables.items() if table is not None},
        **{overlay_name(picture): picture.jpeg for picture in pictures},
    }


def film_figures(measurement: JetMeasurement) -> dict[str, bytes]:
    """The plots that stand in for a report. Photos have none."""
    return {f"figures/{chart.name}.png": figure_bytes(chart.draw()) for chart in film_charts(measurement)}


def overlay_name(picture: Overlay) -> str:
    """Numbered by the row in frames.csv, so that the pictures sort in the order of the series."""
    stem = re.sub(r"[^\w.-]+", "_", Path(picture.file).stem)[:50]
    return f"overlays/{picture.row + 1:05d}-{stem}.overlay.jpg"
