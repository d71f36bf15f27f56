"""An experiment put together from its own file, its parent files and their table of readings."""

import contextlib
import difflib
import fnmatch
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.instruments import Instruments
from jetmeasure.experiment.readings import Readings
from jetmeasure.experiment.requirements import shortfalls
from jetmeasure.experiment.schema import PATH_KEYS, BatchSection, JetSection, Sections, all_keys, subsections
from jetmeasure.experiment.section import Section
from jetmeasure.experiment.toml_file import (
    FILE_NAME,
    checked_sections,
    encoding_warnings,
    file_in,
    read_sections,
)
from jetmeasure.quantities import parse
from jetmeasure.tables import read_text

PHOTO_FOLDER = "photos"
_NOT_INHERITED = ("name", "description", "format_version")
_OWN_PATHS = (("jet", "photos"), ("jet", "diameters"))


@dataclass(frozen=True)
class Experiment:
    """Settings that are ready to run. Paths in `sections` count from `folder`."""

    folder: Path
    sections: Sections
    sources: tuple[Path, ...]  # the files that the settings came from, the nearest first
    warnings: tuple[str, ...] = ()
    instruments: Instruments = field(default_factory=Instruments)

    @property
    def name(self) -> str:
        return self.sections.name or self.folder.resolve().name

    def path(self, relative: str) -> Path:
        return _joined(self.folder, relative)

    def relative(self, path: Path) -> str:
        return relative_path(path, self.folder)

    def overridden(self, settings: Mapping[str, Any]) -> "Experiment":
        data = merged(self.sections.to_dict(), settings)
        return replace(self, sections=checked_sections(data, self.sources[0]))

    def checked(self) -> "Experiment":
        if fault := next(shortfalls(self.sections), None):
            raise JetmeasureError(f"{self.sources[0]}: {fault}")
        return self

    @contextlib.contextmanager
    def in_section(self, section: str) -> Iterator[None]:
        """Names the file and the section in an error from the code that a section is handed to."""
        try:
            yield
        except JetmeasureError as error:
            raise JetmeasureError(f"{self.sources[0]}, [{section}]: {flags_as_keys(str(error))}") from None


def flags_as_keys(message: str) -> str:
    """Advice for the command line, as it applies to the file.

    >>> flags_as_keys("Put --roi around the ticks, or use --pick.")
    'Put "roi" around the ticks, or use --pick.'
    >>> flags_as_keys("Confirm it with --path 5,8,90,9 --width 12.")
    'Confirm it with the lines "path = [[5, 8], [90, 9]]" and "width = 12" under [jet].'
    """
    keys = {key[-1] for key in all_keys()}
    message = message.replace("--points X1,Y1,X2,Y2 --length LENGTH", "--points and --length")
    message = re.sub(r"(--[a-z]+) (X,Y[,WH]*[WH]|X,Y|right\|left\|up\|down)", r"\1", message)
    message = re.sub(r"--path ([-\d,]+) --width (\d+)", _path_as_lines, message)
    message = message.replace("--no-rim-correction", "rim_correction = false")

    def as_key(flag: re.Match[str]) -> str:
        key = flag[1].replace("-", "_")
        return f'"{key}"' if key in keys else flag[0]

    return re.sub(r"(?<!\S)--([a-z][a-z-]+)", as_key, message)


def _path_as_lines(flags: re.Match[str]) -> str:
    points = ", ".join(f"[{x}, {y}]" for x, y in re.findall(r"(-?\d+),(-?\d+)", flags[1]))
    return f'the lines "path = [{points}]" and "width = {flags[2]}" under [jet]'


def relative_path(path: Path, folder: Path) -> str:
    """The path from `folder`, with forward slashes. A link to a file keeps its own name."""
    whole = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # another drive
        return whole.as_posix()


def _joined(folder: Path, relative: str) -> Path:
    """The joined path without "..", unless a link makes that another place."""
    whole = folder / relative
    short = Path(os.path.normpath(whole))
    return short if short.resolve() == whole.resolve() else whole


def is_parent(path: Path) -> bool:
    """Whether the file has a [batch] section. It need not be free of faults to tell."""
    try:
        return bool(re.search(r"^\s*(\[\s*batch\s*\]|batch\s*[.=])", read_text(path), re.MULTILINE))
    except JetmeasureError:
        return False


def parent_files(folder: Path) -> list[Path]:
    """The files above `folder` that share their settings with it, the nearest first."""
    files = (file_in(above) for above in Path(os.path.abspath(folder)).parents)  # noqa: PTH100 (keep links)
    parents = [file for file in files if file and is_parent(file)]
    return parents if folder.is_absolute() else [Path(os.path.relpath(file)) for file in parents]


def assemble(given: Path) -> Experiment:
    """The experiment of a file or a folder. Its own file outranks the readings, and those the parents."""
    if not given.exists():
        raise JetmeasureError(f"{given} does not exist. Name an {FILE_NAME}, or the folder that holds one.")
    folder, file = (given, file_in(given)) if given.is_dir() else (given.parent, given)
    own = read_sections(file) if file else Sections()
    if own.batch:
        raise JetmeasureError(
            f"{file} has a [batch] section, so it is for the folders below it. Run: jetmeasure batch {folder}"
        )
    parents = parent_files(folder)
    if not file and not parents:
        raise JetmeasureError(f"{folder} holds no {FILE_NAME}. Write one with: jetmeasure init {folder}")
    sources = [*filter(None, [file]), *parents]
    data: dict[str, Any] = {}
    home = folder
    for parent in reversed(parents):
        shared = read_sections(parent).to_dict()
        home = parent.parent if "readings" in shared.get("batch", {}) else home
        data = merged(data, {key: value for key, value in shared.items() if key not in _NOT_INHERITED})
    data = merged(data, own.to_dict())
    batch = Sections.model_validate(data).batch
    origins = {source: read_sections(source).to_dict() for source in sources}
    data = _with_paths(data, origins, folder)
    warnings = [note for source in sources for note in encoding_warnings(source)]
    if batch and batch.readings:
        readings = Readings(_joined(folder, data["batch"]["readings"]), batch)
        data, conflicts = _with_readings(data, own, readings, relative_path(folder, home))
        warnings += conflicts
        sources.append(readings.path)
    data.pop("batch", None)
    if parents:
        data = _with_default_photos(data, folder)
    sections = checked_sections(data, sources[0])
    return Experiment(folder, sections, tuple(sources), tuple(warnings), _instruments(batch, origins))


def _instruments(batch: BatchSection | None, origins: Mapping[Path, Mapping[str, Any]]) -> Instruments:
    if not (batch and batch.shared):
        return Instruments()
    source = next(source for source, content in origins.items() if _at(content, ("batch", "shared")))
    return Instruments(
        tuple(batch.shared), batch.flow_repeatability, batch.pressure_repeatability, source.resolve()
    )


def merged(
    shared: Mapping[str, Any], own: Mapping[str, Any], section: type[Section] = Sections
) -> dict[str, Any]:
    """`own` over `shared`, key by key. A key also displaces those that it excludes."""
    result = {key: value for key, value in shared.items() if not any(section.clash(key, new) for new in own)}
    for key, value in own.items():
        is_section = isinstance(value, dict)
        result[key] = merged(result.get(key, {}), value, subsections(section)[key]) if is_section else value
    return result


def matches(name: str, patterns: list[str] | None) -> bool:
    """Whether a relative path, or its last part, is one of `patterns`, which may hold * and ?."""
    name = _folded(name)
    cleaned = (
        _folded(pattern).replace("\\", "/").strip("/").replace("[", "[[]") for pattern in patterns or ()
    )
    return any(fnmatch.fnmatchcase(each, pattern) for pattern in cleaned for each in (name, Path(name).name))


def _with_readings(
    data: dict[str, Any], own: Sections, readings: Readings, name: str
) -> tuple[dict[str, Any], tuple[str, ...]]:
    row = readings.row(name)
    if row is None:
        if own.nozzle and (own.nozzle.has_flow or own.nozzle.is_driven or own.nozzle.has_table):
            return data, ()
        raise readings.no_row(name)
    warnings = []
    for key, kind in (("flow", "flow"), ("pressure", "pressure"), ("bore", "length"), ("pipe", "length")):
        mine, theirs = getattr(own.nozzle, key, None), row.get("nozzle", {}).get(key)
        if mine and theirs and abs(parse(mine, kind)[0] / parse(theirs, kind)[0] - 1) > 1e-6:
            warnings.append(f"The {key} is {mine}, from {FILE_NAME}; {readings.path.name} says {theirs}.")
    stated = {key: section for key, section in own.to_dict().items() if key in row}
    return merged(merged(data, row), stated), tuple(warnings)


def _with_default_photos(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """In a batch, the photos are those in the folder, unless something else gives the jet."""
    jet = data.get("jet", {})
    if {"jet", "cc"} & set(data.get("nozzle", {})) and not {"photos", "diameters"} & set(jet):
        return {key: value for key, value in data.items() if key != "jet"}
    if any(key == "photos" or JetSection.clash(key, "photos") for key in jet) or "calibration" not in data:
        return data
    inner = _entry(folder, PHOTO_FOLDER)
    return data | {"jet": jet | {"photos": [inner.name if inner and inner.is_dir() else "."]}}


def _with_paths(
    data: dict[str, Any], origins: Mapping[Path, Mapping[str, Any]], folder: Path
) -> dict[str, Any]:
    """Each path as found. A parent's is looked for in the experiment's folder first, then further up."""
    for keys in PATH_KEYS:
        if (value := _at(data, keys)) is None:
            continue
        source = next(source for source, content in origins.items() if _at(content, keys) is not None)
        steps = len(Path(relative_path(folder, source.parent)).parts)
        bases = [folder, *list(Path(os.path.abspath(folder)).parents)[:steps]]  # noqa: PTH100
        bases = [folder] if keys in _OWN_PATHS else bases[-1:] if keys[0] == "batch" else bases
        place = f"{source}: {'.'.join(keys)}"
        found = [
            relative_path(_find(text, bases, place), folder)
            for text in (value if isinstance(value, list) else [value])
        ]
        _at(data, keys[:-1])[keys[-1]] = found if isinstance(value, list) else found[0]
    return data


def _at(data: Any, keys: tuple[str, ...]) -> Any:
    for key in keys:
        data = (data or {}).get(key)
    return data


def _find(text: str, bases: list[Path], place: str) -> Path:
    """The file or folder, also when it was named on Windows, where slashes and case do not matter."""
    typed = Path(os.path.expanduser(text.replace("\\", "/")))  # noqa: PTH111 (never raises)
    for base in bases:
        found: Path | None = Path(typed.anchor) if typed.is_absolute() else base
        for part in typed.parts[typed.is_absolute() :]:
            found = found and _entry(found, part)
        if found:
            return found
    if PureWindowsPath(text).drive and os.name != "nt":
        raise JetmeasureError(
            f'{place}: "{text}" is a path on a Windows drive. Write it from the file\'s own folder, '
            f'like "{typed.name}".'
        )
    beside = [path.name for base in bases for path in _entries(base / typed.parent)]
    close = difflib.get_close_matches(typed.name, beside, 1)
    hint = f'Did you mean "{typed.with_name(close[0]).as_posix()}"?' if close else "Check the name."
    raise JetmeasureError(f'{place}: there is no "{text[:200]}" in {bases[0]}. {hint}')


def _entry(folder: Path, name: str) -> Path | None:
    if os.path.exists(folder / name):  # noqa: PTH110 (never raises)
        return folder / name
    alike = [path for path in _entries(folder) if _folded(path.name) == _folded(name)]
    return alike[0] if len(alike) == 1 else None


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
