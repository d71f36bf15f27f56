"""Replacing a set of result files as one, in a folder that may hold other things too.

New files are written aside. Then the old ones leave and the new ones enter, by renaming alone, so the
folder never holds some of each. The record, which lists the set, leaves first and enters last.
"""

import contextlib
import filecmp
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from jetmeasure._version import __version__
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import Content, read_record, replace_file, write_bytes, write_json

FORMAT_VERSION = 1
CACHE, REPORT = ".cache", "report.html"
_DRAFT, _SWAP = ".jetmeasure-draft-", ".jetmeasure-swap"
# The list of the new files has the first name while the old ones leave, and the second while they enter.
_LEAVING, _ENTERING = "leaving.json", "entering.json"


@dataclass(frozen=True)
class Kind:
    """A kind of result, by the command that writes it. Its record is a JSON file that lists its files."""

    command: str
    record: str
    key: str  # that only this kind's record has


MEASUREMENT = Kind("measure", "measurement.json", "jet")
RUN = Kind("run", "results.json", "reload")
COMPARISON = Kind("batch", "comparison.json", "rankings")
PELTON = Kind("pelton", "pelton.json", "pitch_diameter_m")
RIG = Kind("rig", "results.json", "machine")
AXIAL_PUMP = Kind("axial-pump", "results.json", "impeller_diameter_m")
KINDS = MEASUREMENT, RUN, COMPARISON, PELTON, RIG, AXIAL_PUMP


def write_results(
    folder: Path,
    kind: Kind,
    content: Mapping[str, Any],
    files: Mapping[str, Content],
    *,
    inputs: Iterable[Path] = (),
    stale: Iterable[str] = (),
) -> dict[str, Any]:
    """Put `files` and their record in the place of an earlier result of this kind, all or none.

    No file of another kind of result, and none of `inputs`, is replaced. Returns the record: `content`,
    with the versions and, unless it has that key, the list of `files`.
    """
    check_usable(folder, kind, files)
    record = {"format_version": FORMAT_VERSION, "version": __version__, **content}
    record.setdefault("files", sorted(files))
    if kind is RUN and (folder / MEASUREMENT.record).is_file():
        stale = [*stale, MEASUREMENT.record, *recorded_files(folder / MEASUREMENT.record)]
    with replacing(folder, kind.record, inputs=inputs, stale=stale) as draft:
        for name, data in files.items():
            write_bytes(draft / name, data)
        write_json(draft / kind.record, record)  # last, so that it may hold what writing the files has found
    return record


def check_usable(folder: Path, kind: Kind, names: Iterable[str] = ()) -> None:
    """Refuse a folder that is a file, or where this record or these files belong to another kind of result.

    A run holds all that a measurement does, so it may replace one.
    """
    blocked = next((place for place in (folder, *folder.parents) if place.is_file()), None)
    if blocked:
        raise JetmeasureError(f"{blocked} is a file. Name a folder for the results.")
    recover(folder)
    wanted = {kind.record, *names}
    for other in KINDS:
        if other is kind or (kind, other) == (RUN, MEASUREMENT):
            continue
        record = _record(folder / other.record)
        if other.key in record and wanted & {other.record, *_listed_in(record)}:
            raise JetmeasureError(
                f'{folder} holds the results of another command, "jetmeasure {other.command}". '
                "Choose another folder with --out."
            )


def is_inside(name: object) -> bool:
    """Whether a name from a record stays within its folder."""
    if not isinstance(name, str) or not name or "\0" in name:
        return False
    return not PureWindowsPath(name).anchor and ".." not in PureWindowsPath(name).parts


def names_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def recorded_files(record: Path) -> list[str]:
    """The files that a record lists as its own."""
    return _listed_in(_record(record))


def _record(path: Path) -> dict[str, Any]:
    """The stored record, of any format version. It is empty if there is none."""
    try:
        return read_record(path, sys.maxsize)
    except JetmeasureError:
        return {}


def _listed_in(record: Mapping[str, Any]) -> list[str]:
    names = record.get("files")
    return [name for name in names if is_inside(name)] if isinstance(names, list) else []


@contextlib.contextmanager
def replacing(
    folder: Path, record: str, *, inputs: Iterable[Path] = (), stale: Iterable[str] = ()
) -> Iterator[Path]:
    """An empty folder whose files, `record` among them, take the place of the earlier set at the end.

    `stale` names further files to remove. `inputs` are never replaced or removed.
    """
    recover(folder)
    for abandoned in folder.glob(f"{_DRAFT}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    draft = folder / f"{_DRAFT}{secrets.token_hex(4)}"
    try:
        yield draft / "new"
        kept = {path.resolve() for path in inputs}
        new = _spare_inputs(folder, draft / "new", kept)
        old = dict.fromkeys([record, *recorded_files(folder / record), *stale, *new])
        leaving = [
            name for name in old if (folder / name).is_file() and (folder / name).resolve() not in kept
        ]
        _swap(folder, draft, leaving, sorted(new, key=lambda name: name == record))
    except (JetmeasureError, OSError) as error:
        cause = error if isinstance(error, OSError) else error.__cause__
        if not isinstance(cause, OSError):
            raise
        raise JetmeasureError(
            f"Cannot write the results to {folder}: {cause.strerror or cause}. Free some space, close "
            "programs that have its files open, or choose another folder. Earlier results are unchanged."
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def recover(folder: Path) -> None:
    """Bring back the earlier set if a replacement was cut short, and clear up after one that was not."""
    swap = folder / _SWAP
    if not swap.is_dir():
        return
    entering = recorded_files(swap / _ENTERING)
    if entering and (swap / "new" / entering[-1]).exists():
        for name in entering:
            if not (swap / "new" / name).exists() and (folder / name).is_file():
                _move(folder / name, swap / "new" / name)
        (swap / _ENTERING).replace(swap / _LEAVING)
    if (swap / _LEAVING).exists():
        for name in sorted(names_in(swap / "old"), key=lambda name: name.endswith(".json")):
            _move(swap / "old" / name, folder / name)
    for mark in (_LEAVING, _ENTERING):
        (swap / mark).unlink(missing_ok=True)
    shutil.rmtree(swap, ignore_errors=True)


def _spare_inputs(folder: Path, new: Path, inputs: set[Path]) -> list[str]:
    """The new files that are to enter. An input that equals its replacement stays where it is."""
    names = []
    for name in names_in(new):
        target = folder / name
        if target.is_dir():
            raise JetmeasureError(f"{target} is a folder, and in the way of a result. Choose another --out.")
        if target.resolve() not in inputs:
            names.append(name)
        elif not filecmp.cmp(target, new / name, shallow=False):
            raise JetmeasureError(f"The results would replace your input {target}. Choose another --out.")
    return names


def _swap(folder: Path, draft: Path, leaving: list[str], entering: list[str]) -> None:
    write_json(draft / _LEAVING, {"files": entering})
    swap = draft.rename(folder / _SWAP)
    try:
        for name in leaving:
            _move(folder / name, swap / "old" / name)
        (swap / _LEAVING).replace(swap / _ENTERING)
        for name in entering:
            _move(swap / "new" / name, folder / name)
    finally:
        recover(folder)
    for emptied in {(folder / name).parent for name in leaving} - {folder}:
        with contextlib.suppress(OSError):
            emptied.rmdir()


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    replace_file(source, target)
