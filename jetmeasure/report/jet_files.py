"""The files of a jet measurement."""

import re
from collections.abc import Sequence
from pathlib import Path

from jetmeasure.files import write_bytes
from jetmeasure.jet import JetMeasurement
from jetmeasure.report.overlay import Overlay
from jetmeasure.tables import write_csv

FORMAT_VERSION = 1
TABLES = ("diameters", "summary", "profile", "frames")


def write_measurement(measurement: JetMeasurement, pictures: Sequence[Overlay], folder: Path) -> None:
    """Write the tables, and put `pictures` in the place of any earlier overlays."""
    written = {write_bytes(folder / "overlays" / overlay_name(picture), picture.jpeg) for picture in pictures}
    for name in TABLES:
        write_csv(folder / f"{name}.csv", getattr(measurement, name))
    for earlier in set((folder / "overlays").glob("[0-9]*.overlay.jpg")) - written:
        earlier.unlink()


def overlay_name(picture: Overlay) -> str:
    """Numbered by the row in frames.csv, so that the pictures sort in the order of the series."""
    stem = re.sub(r"[^\w.-]+", "_", Path(picture.file).stem)[:50]
    return f"{picture.row + 1:05d}-{stem}.overlay.jpg"
