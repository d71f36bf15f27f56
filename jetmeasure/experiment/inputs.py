"""The files that an experiment reads, and their hashes."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.assembly import Experiment, matches
from jetmeasure.frames import find_inputs


def other_files(experiment: Experiment) -> list[Path]:
    """All but the jet photos and the settings."""
    sections = experiment.sections
    pump = sections.supply.pump if sections.supply else None
    places = (
        (sections.calibration, ("photo", "file")),
        (sections.check, ("photo",)),
        (sections.jet, ("background", "diameters")),
        (sections.nozzle, ("readings",)),
        (sections.river, ("flows",)),
        (pump, ("table", "rig")),
        (sections.runner, ("rig",)),
        (sections.parts, ("scan",)),
    )
    paths = [experiment.path(path) for part, keys in places if part for path in part.given(*keys).values()]
    return [path / "results.json" if path.is_dir() else path for path in paths]


def jet_photos(experiment: Experiment) -> list[Path]:
    section = experiment.sections.jet
    if not (section and section.photos):
        return []
    others, calibration = other_files(experiment), experiment.sections.calibration
    if calibration and calibration.photo and (section.include_reference or calibration.target == "nozzle"):
        others.remove(experiment.path(calibration.photo))
    with experiment.in_section("jet"):
        found = find_inputs(map(experiment.path, section.photos), exclude=others)
        kept = [path for path in found if not matches(experiment.relative(path), section.exclude)]
        if not kept:
            raise JetmeasureError("exclude leaves none of the photos. Check its patterns.")
    return kept


def hashes(
    experiment: Experiment, paths: Iterable[Path], known: Mapping[Path, str] | None = None
) -> dict[str, str]:
    """The SHA-256 of each file, by its path from the experiment's folder; "" if it cannot be read."""
    return {experiment.relative(path): (known or {}).get(path) or sha256(path) for path in paths}


def sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
