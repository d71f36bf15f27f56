"""The files of a jet measurement."""

import re
from collections.abc import Iterable
from pathlib import Path

from jetmeasure._version import __version__
from jetmeasure.files import write_bytes, write_json
from jetmeasure.jet import JetMeasurement
from jetmeasure.report.overlay import Overlay
from jetmeasure.report.results_folder import names_in, replacing
from jetmeasure.tables import write_csv

FORMAT_VERSION = 1
RECORD = "measurement.json"
TABLES = ("diameters", "summary", "profile", "frames")


def write_measurement(measurement: JetMeasurement, pictures: Iterable[Overlay], folder: Path) -> None:
    for picture in pictures:
        write_bytes(folder / "overlays" / overlay_name(picture), picture.jpeg)
    for name in TABLES:
        write_csv(folder / f"{name}.csv", getattr(measurement, name))


def replace_measurement(measurement: JetMeasurement, pictures: Iterable[Overlay], folder: Path) -> None:
    """The files of `jetmeasure measure`, in the place of any earlier ones, all or none."""
    with replacing(folder, RECORD) as draft:
        write_measurement(measurement, pictures, draft)
        record = {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "settings": dict(measurement.settings),
            "jet": measurement.to_dict(),
            "files": names_in(draft),
        }
        write_json(draft / RECORD, record)


def overlay_name(picture: Overlay) -> str:
    """Numbered by the row in frames.csv, so that the pictures sort in the order of the series."""
    stem = re.sub(r"[^\w.-]+", "_", Path(picture.file).stem)[:50]
    return f"{picture.row + 1:05d}-{stem}.overlay.jpg"
