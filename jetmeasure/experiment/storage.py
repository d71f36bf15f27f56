"""results.json: what it records of a run, and a run made again from it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from jetmeasure._version import __version__
from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment import inputs
from jetmeasure.experiment.assembly import Experiment
from jetmeasure.experiment.machine import with_machine
from jetmeasure.experiment.parsing import check_version, checked_sections
from jetmeasure.experiment.result import Run
from jetmeasure.experiment.schema import FORMAT_VERSION
from jetmeasure.jet import JetMeasurement
from jetmeasure.report import run_files
from jetmeasure.report.jet_files import TABLES
from jetmeasure.report.overlay import Overlay
from jetmeasure.report.results_folder import is_inside, recover
from jetmeasure.tables import read_text

DEFAULT_OUT = "results"
MAX_BYTES = 100_000_000
_AGAIN = "Run the experiment again."


def record(run: Run, experiment: Experiment, found: dict[str, Any]) -> dict[str, Any]:
    """The run's JSON object, with all that it was made from."""
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **run.to_dict(),
        "settings": dict(run.settings),
        "inputs": dict(run.inputs),
        "reload": {
            "looked_up": found,
            "notes": list(experiment.warnings),
            "jet_settings": run.jet and dict(run.jet.settings),
        },
    }


def load(folder: str | Path) -> Run:
    """A finished run from its results folder, without measuring again. The photos are not needed.

    The nozzle, supply and runner are worked out anew from the stored diameters and settings, so that their
    uncertainties are linked as they were.
    """
    given = Path(folder)
    places = (
        [given] if given.is_file() else [place / run_files.RECORD for place in (given, given / DEFAULT_OUT)]
    )
    for place in places:
        recover(place.parent)
        if place.is_file():
            return _restored(_read(place), place)
    raise JetmeasureError(
        f"{given} holds no {run_files.RECORD}. Name the folder that a run wrote its results to."
    )


def load_if_current(experiment: Experiment, out: Path) -> Run | None:
    """The run in `out` if it is whole, and this version made it from these settings and these files."""
    recover(out)
    path = out / run_files.RECORD
    try:
        stored = _read(path)
        files = [*inputs.other_files(experiment), *inputs.jet_photos(experiment)]
        current = (
            (stored["version"], stored["name"]) == (__version__, experiment.name)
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
    try:
        stored = json.loads(path.read_bytes()) if path.stat().st_size <= MAX_BYTES else None
    except OSError:
        stored = read_text(path)  # raises with the cause and the remedy
    except (ValueError, RecursionError):
        stored = None
    if isinstance(stored, dict):
        check_version(stored, path)
    if not isinstance(stored, dict) or "reload" not in stored:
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
        content(run_files.CALIBRATION)
        run = replace(run, calibration=Calibration.load(folder / run_files.CALIBRATION))
    if run_files.CALIBRATION_PICTURE in stored["files"]:
        run = replace(run, calibration_picture=content(run_files.CALIBRATION_PICTURE))
    if jet := stored.get("jet"):
        measurement = JetMeasurement(
            **{name: run_files.read_table(content(f"{name}.csv")) for name in TABLES},
            figures={key: jet[key] for key in jet if key not in ("stations", "decisions", "warnings")},
            decisions=tuple(jet["decisions"]),
            warnings=tuple(jet["warnings"]),
            settings=extras["jet_settings"],
        )
        pictures = (Overlay(**facts, jpeg=content(name)) for name, facts in extras["overlays"].items())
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
