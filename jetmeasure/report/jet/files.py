"""The files of a jet measurement."""

import re
from collections.abc import Iterable
from pathlib import Path

from jetmeasure.jet import JetMeasurement
from jetmeasure.jet.series.result import Overlay
from jetmeasure.tables import csv_bytes

TABLES = ("diameters", "summary", "profile", "frames")


def measurement_files(measurement: JetMeasurement, pictures: Iterable[Overlay]) -> dict[str, bytes]:
    tables = {f"{name}.csv": csv_bytes(getattr(measurement, name)) for name in TABLES}
    return tables | {overlay_name(picture): picture.jpeg for picture in pictures}


def overlay_name(picture: Overlay) -> str:
    """Numbered by the row in frames.csv, so that the pictures sort in the order of the series."""
    stem = re.sub(r"[^\w.-]+", "_", Path(picture.file).stem)[:50]
    return f"overlays/{picture.row + 1:05d}-{stem}.overlay.jpg"
