"""A first experiment.toml for a folder, from what can be seen in it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from string import Template

import numpy as np
import pandas as pd

from jetmeasure.calibration import Calibration, calibrate
from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.assembly import PHOTO_FOLDER, parent_files
from jetmeasure.experiment.discovery import pictures_in, subfolders
from jetmeasure.experiment.toml_file import FILE_NAME, file_in
from jetmeasure.files import write_bytes, write_text
from jetmeasure.frames import read_frame
from jetmeasure.tables import csv_bytes

READINGS = "readings.csv"
MAX_TRIES = 6  # photos searched for a target
# A photo that is not named as the reference must show this many marks, over this share of its length.
SURE_MARKS, SURE_SPAN = 15, 0.15
_REFERENCE = re.compile(r"(?<![a-z])(ref|ruler|scale|[ck]alib|target|checker|chess|grid|dots|pin(?![a-z]))")
_BACKGROUND = re.compile(r"(?<![a-z])(background|bg|empty)(?![a-z])")
_PITCH = {"checker": "the side of one square", "dots": "the distance between neighbouring dots"}


@dataclass(frozen=True)
class Starter:
    """What `init` wrote. `found` says what it saw; `to_fill_in`, what the file needs before it runs."""

    file: Path
    is_batch: bool
    found: tuple[str, ...]
    to_fill_in: tuple[str, ...]


@dataclass(frozen=True)
class _Part:
    lines: str
    found: tuple[str, ...] = ()
    to_fill_in: tuple[str, ...] = ()


def init(folder: Path) -> Starter:
    """Write a commented experiment.toml for the photos in `folder`, or a parent file for several folders."""
    if not folder.is_dir():
        raise JetmeasureError(f"{folder} is not a folder. Name the one that holds the photos.")
    if existing := file_in(folder):
        raise JetmeasureError(f"{existing} exists already. Edit it, or move it away to start afresh.")
    if parents := parent_files(folder):
        note = f"{folder} takes its settings from {parents[0]}. Add only what differs."
        text = (
            "format_version = 1\n\n# The parent file's settings hold here. Add only the keys that differ.\n"
        )
        return Starter(write_text(folder / FILE_NAME, text), False, (note,), ())
    groups = dict(_photo_folders(folder, 4))
    own = groups.pop(folder, [])
    aside = [place for place in groups if _REFERENCE.search(place.name.lower())]
    beside = own + [path for place in aside for path in groups.pop(place)]
    if not (beside or groups):
        raise JetmeasureError(f"{folder} holds no photos or videos. Name the folder that does.")
    homes = list(dict.fromkeys(p.parent if p.name.lower() == PHOTO_FOLDER else p for p in groups))
    if len(homes) > 1 and folder not in homes:
        return _write_batch(folder, beside, groups, homes, aside)
    place = next((p for p in groups if p.name.lower() == PHOTO_FOLDER), next(iter(groups), folder))
    if len([path for path in own if not _is_named(path)]) > max(3, len(groups.get(place, ()))):
        place = folder
    photos = groups.get(place, own)
    calibration, reference = _calibration(folder, [path for path in beside if path not in photos], photos)
    jet = _jet(folder, place, photos, beside, reference)
    return _write(folder, _Part(""), calibration, jet)


def _photo_folders(folder: Path, depth: int) -> Iterator[tuple[Path, list[Path]]]:
    if pictures := pictures_in(folder):
        yield folder, pictures
    for inner in subfolders(folder) if depth else ():
        yield from _photo_folders(inner, depth - 1)


def _write_batch(
    folder: Path, beside: list[Path], groups: dict[Path, list[Path]], homes: list[Path], aside: list[Path]
) -> Starter:
    names = [home.relative_to(folder).as_posix() for home in homes]
    own_references = [path for path in groups.get(homes[0], ()) if _REFERENCE.search(path.stem.lower())]
    if own_references and not beside:
        calibration, _ = _calibration(homes[0], own_references, [])
    else:
        calibration, _ = _calibration(folder, beside, [])
    found = [f"{len(names)} folders of photos, each an experiment: {', '.join(names[:8])}."]
    readings = f"readings = {_quoted(READINGS)}"
    if (folder / READINGS).exists():
        found.append(f"Flow and pressure are read from {READINGS}.")
    else:
        columns = {
            "Experiment": names,
            "Flow [l/s]": "",
            "Pressure [bar]": "",
            "Bore [mm]": "",
            "Pipe [mm]": "",
        }
        write_bytes(folder / READINGS, csv_bytes(pd.DataFrame(columns)))
        found.append(f"For the coefficients, fill in {READINGS}. The pipe need stand in only one row.")
    skip = f"skip = [{', '.join(_quoted(place, folder) for place in aside)}]" if aside else '# skip = ["old"]'
    lines = (
        "\n[batch]                             # these settings hold for every folder below\n"
        f"{readings}\n"
        '# flow_uncertainty = "0.5 %"        # of the readings in that table\n'
        '# pressure_uncertainty = "1.5 kPa"\n# bore_uncertainty = "0.02 mm"\n'
        f"{skip}\n"
    )
    jet = _Part('# photos = "photos"                 # by default, those in each folder or in its "photos"')
    return _write(folder, _Part(lines, tuple(found)), calibration, jet)


def _write(folder: Path, batch: _Part, calibration: _Part, jet: _Part) -> Starter:
    template = resources.files("jetmeasure.workflow").joinpath("starter.toml.in").read_text("utf-8")
    text = Template(template).substitute(
        command="batch" if batch.lines else "run",
        batch=batch.lines,
        calibration=calibration.lines,
        jet=jet.lines,
    )
    parts = batch, calibration, jet
    return Starter(
        file=write_text(folder / FILE_NAME, text),
        is_batch=bool(batch.lines),
        found=tuple(line for part in parts for line in part.found),
        to_fill_in=tuple(line for part in parts for line in part.to_fill_in),
    )


def _calibration(folder: Path, beside: list[Path], photos: list[Path]) -> tuple[_Part, Path | None]:
    """The reference is likely named as one, or kept apart, or the first or last of the series."""
    named = [path for path in (*beside, *photos) if _REFERENCE.search(path.stem.lower())]
    named = named if len(named) < max(len(photos), 2) or not photos else [p for p in named if p in beside]
    ends = [*photos[:1], *photos[-1:], *photos[1:2], *photos[-2:-1]] if len(photos) > 1 else []
    for path in list(dict.fromkeys([*named, *beside, *ends]))[:MAX_TRIES]:
        if target := target_in(path, named=path in named):
            return _target_part(_quoted(path, folder), target), path
    for path in sorted(folder.glob("*.json"))[:20]:
        try:
            Calibration.load(path)
        except JetmeasureError:
            continue
        return _Part(f"file = {_quoted(path, folder)}", (f"The scale is read from {path.name}.",)), None
    guess = next((path for path in (*named, *beside) if not _BACKGROUND.search(path.stem.lower())), None)
    photo = f"photo = {_quoted(guess, folder)}" if guess else '# photo = "reference.jpg"           # FILL IN'
    lines = (
        f"{photo}\n"
        '# target = "ruler"                  # FILL IN: or "checker", "dots"; or "pin", with length\n'
        '# pitch = "1 mm"                    # FILL IN: the smallest tick, square or dot spacing'
    )
    need = (
        f"No ruler or grid was found in {guess.name}. Under [calibration], give its target and size."
        if guess
        else "No reference photo was found. Under [calibration], name it and its target, or give px_per_mm."
    )
    return _Part(lines, to_fill_in=(need,)), guess


def target_in(path: Path, *, named: bool) -> str | None:
    """Grids are tried first, since a row of squares could pass for a ruler."""
    try:
        frame = read_frame(path)
    except JetmeasureError:
        return None
    for target in ("checker", "dots", "ruler"):
        try:
            marks = calibrate(frame, target=target, pitch="1 mm").marks
        except JetmeasureError:
            continue
        if named or (len(marks) >= SURE_MARKS and np.ptp(marks, axis=0).max() >= SURE_SPAN * max(frame.size)):
            return target
    return None


def _target_part(photo: str, target: str) -> _Part:
    lines = f'photo = {photo}\ntarget = "{target}"\n'
    if target == "ruler":
        found = f"The reference is {photo}, a ruler. Check that its smallest ticks are 1 mm apart."
        return _Part(lines + 'pitch = "1 mm"                      # the smallest tick: check it', (found,))
    kind = "a checkerboard" if target == "checker" else "a grid of dots"
    return _Part(
        lines + f'# pitch = "? mm"                    # FILL IN: {_PITCH[target]}',
        (f"The reference is {photo}, {kind}.",),
        (f"Under [calibration], give the pitch: {_PITCH[target]}.",),
    )


def _jet(folder: Path, place: Path, photos: list[Path], beside: list[Path], reference: Path | None) -> _Part:
    empty = [path for path in dict.fromkeys([*beside, *photos]) if _BACKGROUND.search(path.stem.lower())]
    background = empty[0] if len(empty) == 1 and len(photos) > 1 else None
    count = len([path for path in photos if path not in (reference, background)])
    if not count:
        need = "There are no jet photos besides the reference. Add them, and name their folder under [jet]."
        return _Part(f'# photos = "{PHOTO_FOLDER}"                 # FILL IN', to_fill_in=(need,))
    lines, found = (
        f"photos = {_quoted(place, folder)}",
        [f"{count} jet {'files' if count > 1 else 'file'} in {place}."],
    )
    if background:
        lines += f"\nbackground = {_quoted(background, folder)}"
        found.append(f"{background.name} is taken as the same view with the water off.")
    return _Part(lines, tuple(found))


def _is_named(path: Path) -> bool:
    return bool(_REFERENCE.search(path.stem.lower()) or _BACKGROUND.search(path.stem.lower()))


def _quoted(path: Path | str, folder: Path | None = None) -> str:
    text = Path(path).relative_to(folder).as_posix() if folder else str(path)
    return json.dumps(text, ensure_ascii=False)
