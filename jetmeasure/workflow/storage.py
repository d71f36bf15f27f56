"""results.json: what it records of a run, and a run made again from it."""

import contextlib
import hashlib
import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from jetmeasure._version import __version__
from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment import inputs
from jetmeasure.experiment.assembly import Experiment
from jetmeasure.experiment.machine import with_machine
from jetmeasure.experiment.result import Run
from jetmeasure.experiment.toml_file import checked_sections
from jetmeasure.files import Content, read_record
from jetmeasure.fingerprint import code_fingerprint
from jetmeasure.jet import JetMeasurement
from jetmeasure.jet.series.result import Overlay
from jetmeasure.report.jet.files import MOTION_TABLES, TABLES, overlay_name
from jetmeasure.report.run.files import CALIBRATION, CALIBRATION_PICTURE, run_files
from jetmeasure.report.run.short import PDF, run_pdf
from jetmeasure.results_folder import FORMAT_VERSION, RUN, is_inside, recover, write_results

DEFAULT_OUT = "results"
# `load` relies on these files, and checks that they are whole.
_RELIED_ON = (CALIBRATION, *(f"{name}.csv" for name in (*TABLES, *MOTION_TABLES)))
_TEXT_COLUMNS = ("file", "status", "flag", "duplicate_of", "sha256", "ending")
_AGAIN = "Run the experiment again."


def write_run(
    run: Run,
    experiment: Experiment,
    found: dict[str, Any],
    folder: Path,
    read: Iterable[Path],
    *,
    pdf: bool = False,
) -> None:
    """The run's files, and its JSON object with all that it was made from. `read` are its input files."""
    files, checksums = run_files(run) | ({PDF: run_pdf(run)} if pdf else {}), {}

    def summed(name: str, content: Content) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for chunk in [content] if isinstance(content, bytes) else content:
            digest.update(chunk)
            yield chunk
        checksums[name] = digest.hexdigest()

    files |= {name: summed(name, files[name]) for name in _RELIED_ON if name in files}
    extras = {
        "looked_up": found,
        "notes": list(experiment.warnings),
        "jet_settings": run.jet and dict(run.jet.settings),
        "overlays": {
            overlay_name(each): {"row": each.row, "file": each.file, "frame": each.frame, "doubt": each.flag}
            for each in run.overlays
        },
        "checksums": checksums,
        "code": code_fingerprint(),
    }
    content = {**run.to_dict(), "settings": dict(run.settings), "inputs": dict(run.inputs), "reload": extras}
    write_results(folder, RUN, content, files, inputs=read)


def load(folder: str | Path) -> Run:
    """Read a finished run from its results folder. It needs neither the photos nor the experiment's file.

    Parameters
    ----------
    folder
        The folder that `run` wrote. A table that was edited since is refused.

    Returns
    -------
    Run
        The stored diameters. The nozzle, the supply and the runner are worked out anew from them, so that
        their uncertainties are linked as they were.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     jm.run("samples/bench", out=folder).to_dict() == jm.load(folder).to_dict()
    True
    """
    given = Path(folder)
    places = [given] if given.is_file() else [place / RUN.record for place in (given, given / DEFAULT_OUT)]
    for place in places:
        recover(place.parent)
        if place.is_file():
            return _restored(_read(place), place)
    raise JetmeasureError(f"{given} holds no {RUN.record}. Name the folder that a run wrote its results to.")


def load_if_current(experiment: Experiment, out: Path) -> Run | None:
    """The run in `out` if it is whole, and this code made it from these settings and these files."""
    recover(out)
    path = out / RUN.record
    try:
        stored = _read(path)
        files = [*inputs.other_files(experiment), *inputs.jet_photos(experiment)]
        current = (
            (stored["reload"]["code"], stored["name"]) == (code_fingerprint(), experiment.name)
            and stored["settings"] == experiment.sections.to_dict()
            and stored["reload"]["notes"] == list(experiment.warnings)
            and ("parts" in stored) == ("parts" in stored["settings"])
            and all((out / name).is_file() for name in stored["files"])
            and stored["inputs"] == inputs.hashes(experiment, files)
        )
        return _restored(stored, path) if current else None
    except (JetmeasureError, KeyError, TypeError):
        return None


def _read(path: Path) -> dict[str, Any]:
    stored = read_record(path, FORMAT_VERSION)
    if RUN.key not in stored:
        raise JetmeasureError(f'{path} is not a result of "jetmeasure run", or is damaged. {_AGAIN}')
    return stored


def _restored(stored: dict[str, Any], path: Path) -> Run:
    try:
        return _rebuilt(stored, path)
    except (AttributeError, KeyError, TypeError) as error:
        raise JetmeasureError(f"{path} is damaged. {_AGAIN}") from error


def _rebuilt(stored: dict[str, Any], path: Path) -> Run:
    folder, extras = path.parent, stored["reload"]

    def content(name: str) -> bytes:
        if not (is_inside(name) and (folder / name).is_file()):
            raise JetmeasureError(f"{folder / name} is missing. {_AGAIN}")
        if extras["checksums"].get(name) not in (None, inputs.sha256(folder / name)):
            raise JetmeasureError(f"{folder / name} was changed after the run. {_AGAIN}")
        return (folder / name).read_bytes()

    experiment = Experiment(folder, checked_sections(stored["settings"], path), (path,))
    run = Run(stored["name"], experiment.sections.description or "", settings=stored["settings"])
    if "calibration" in stored:
        content(CALIBRATION)
        run = replace(run, calibration=Calibration.load(folder / CALIBRATION))
    if CALIBRATION_PICTURE in stored["files"]:
        run = replace(run, calibration_picture=content(CALIBRATION_PICTURE))
    if jet := stored.get("jet"):
        tables = [*TABLES, *(name for name in MOTION_TABLES if f"{name}.csv" in stored["files"])]
        measurement = JetMeasurement(
            **{name: _table(content(f"{name}.csv")) for name in tables},
            figures={key: jet[key] for key in jet if key not in ("stations", "decisions", "warnings")},
            decisions=tuple(jet["decisions"]),
            warnings=tuple(jet["warnings"]),
            settings=extras["jet_settings"],
        )
        pictures = (
            Overlay(facts["row"], facts["file"], facts["frame"], facts["doubt"], content(name))
            for name, facts in extras["overlays"].items()
        )
        run = replace(run, jet=measurement, overlays=tuple(pictures))
    sizes = dict(stored.get("parts", {}))
    parts = {name: content(name) for name in sizes.pop("files", ())}
    warnings = tuple(stored["warnings"])
    if stored["version"] != __version__:
        warnings += (
            f"This run was made by jetmeasure {stored['version']}; its hydraulics are {__version__}'s.",
        )
    run = with_machine(run, experiment, extras["looked_up"])
    return replace(run, parts=parts, part_sizes=sizes, warnings=warnings, inputs=stored["inputs"])


def _table(data: bytes) -> pd.DataFrame:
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
