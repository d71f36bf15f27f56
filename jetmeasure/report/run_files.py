"""The files of a run."""

import contextlib
import hashlib
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from jetmeasure.calibration import Calibration
from jetmeasure.files import write_bytes, write_json
from jetmeasure.frames import Frame
from jetmeasure.report.jet_files import TABLES, overlay_name, write_measurement
from jetmeasure.report.page import figure_bytes
from jetmeasure.report.results_folder import names_in, replacing
from jetmeasure.tables import write_csv

if TYPE_CHECKING:
    from jetmeasure.experiment.result import Run
    from jetmeasure.pelton import Parts

RECORD, REPORT = "results.json", "report.html"
CALIBRATION, CALIBRATION_PICTURE = "calibration.json", "calibration-marks.jpg"
_TEXT_COLUMNS = ("file", "status", "flag", "duplicate_of", "sha256", "ending")


def write_run(run: "Run", record: Mapping[str, Any], folder: Path, *, inputs: Iterable[Path] = ()) -> None:
    """Put the run's files in the place of an earlier run's, all or none. `record` goes to results.json."""
    from jetmeasure.report.documents import run_documents

    # What `measure` may have left here would pass for a part of this run.
    stale = ["measurement.json", *(f"overlays/{path.name}" for path in folder.glob("overlays/*.overlay.jpg"))]
    with replacing(folder, RECORD, inputs=inputs, stale=stale) as draft:
        checksums = _write_measured(run, draft)
        for name, table in _hydraulic_tables(run).items():
            write_csv(draft / f"{name}.csv", table)
        for name, data in {**run.parts, **run_documents(run)}.items():
            write_bytes(draft / name, data)
        overlays = {
            f"overlays/{overlay_name(each)}": {
                key: getattr(each, key) for key in ("row", "file", "frame", "doubt")
            }
            for each in run.overlays
        }
        extras = {**record["reload"], "overlays": overlays, "checksums": checksums}
        write_json(draft / RECORD, {**record, "files": names_in(draft), "reload": extras})


def _write_measured(run: "Run", folder: Path) -> dict[str, str]:
    """Returns the SHA-256 of the files whose figures `load` relies on."""
    names = []
    if run.calibration:
        names.append(run.calibration.save(folder / CALIBRATION).name)
    if run.calibration_picture:
        write_bytes(folder / CALIBRATION_PICTURE, run.calibration_picture)
    if run.jet:
        write_measurement(run.jet, run.overlays, folder)
        names += [f"{name}.csv" for name in TABLES]
    return {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in names}


def _hydraulic_tables(run: "Run") -> dict[str, pd.DataFrame]:
    tables: dict[str, pd.DataFrame] = {}
    if run.supply:
        tables |= {"system_curve": run.supply.system_curve(), "energy_line": run.supply.grade_lines()}
    if run.pelton:
        tables["runner_performance"] = run.pelton.performance()
    if run.flow_table:
        tables["runner_flows"] = run.flow_table.table
    return tables


def read_table(data: bytes) -> pd.DataFrame:
    """A table of the jet as it was before it was written."""
    table = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False)
    return pd.DataFrame({name: _column(name, cells) for name, cells in table.items()})


def _column(name: Any, cells: pd.Series) -> pd.Series:
    """Python reads the numbers, since pandas may miss the last bit."""
    if name not in _TEXT_COLUMNS:
        if cells.isin(["True", "False"]).all():
            return cells == "True"
        with contextlib.suppress(ValueError):
            return cells.map(int)
        with contextlib.suppress(ValueError):
            return cells.map(lambda cell: float(cell or "nan"))
    return cells.str.replace(r"^'(\s*[=+@-])", r"\1", regex=True)


def calibration_picture(calibration: Calibration, frame: Frame) -> bytes:
    from jetmeasure.report.calibration import calibration_figure

    return figure_bytes(calibration_figure(calibration, frame), "jpg")


def part_files(parts: "Parts") -> dict[str, bytes]:
    """The solids, a picture of each and the drawing, by their paths in the results folder."""
    from jetmeasure.pelton.stl import stl_bytes
    from jetmeasure.report.runner import plot_solid
    from jetmeasure.report.runner_drawing import plot_drawing

    drawing: Any = plot_drawing(parts).figure
    files = {f"parts/drawing.{form}": figure_bytes(drawing, form) for form in ("pdf", "png")}
    for name in ("bucket", "runner"):
        picture: Any = plot_solid(parts, part=name).figure
        files |= {
            f"parts/{name}.stl": stl_bytes(getattr(parts, name)),
            f"parts/{name}.png": figure_bytes(picture),
        }
    return files
