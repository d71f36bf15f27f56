"""Finding the experiments in a tree of folders."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.assembly import PHOTO_FOLDER, is_parent, matches, parent_files, relative_path
from jetmeasure.experiment.readings import Readings, folder_key
from jetmeasure.experiment.schema import Sections
from jetmeasure.experiment.toml_file import FILE_NAME, file_in, read_sections
from jetmeasure.frames import find_inputs
from jetmeasure.results_folder import CACHE

MAX_EXPERIMENTS = 1000
_RECORDS = ("results.json", "comparison.json", "outdated-comparison.json", "measurement.json", CACHE)
_RESULT_FOLDERS = ("figures", "overlays", "parts")
_SYSTEM_FOLDERS = ("__macosx", "$recycle.bin", "system volume information", "@eadir")


def pictures_in(folder: Path) -> list[Path]:
    """The photos and videos directly in a folder, if any."""
    try:
        return find_inputs([folder])
    except JetmeasureError:
        return []


def subfolders(folder: Path) -> list[Path]:
    """The subfolders in natural order, without hidden folders and those that hold nothing but results."""
    try:
        found = [path for path in folder.iterdir() if path.is_dir() and not path.name.startswith(".")]
    except OSError:
        return []
    has_results = any((folder / name).is_file() for name in _RECORDS)
    passed_over = (*_SYSTEM_FOLDERS, *(_RESULT_FOLDERS if has_results else ()))
    found = [path for path in found if path.name.lower() not in passed_over and not _only_results(path)]
    return sorted(
        found, key=lambda path: (re.sub(r"\d+", lambda n: n[0].zfill(20), path.name.casefold()), path)
    )


def _only_results(folder: Path) -> bool:
    try:
        names = {path.name.lower() for path in folder.iterdir()}
    except OSError:
        return False
    if names.isdisjoint(_RECORDS) or file_in(folder):
        return False
    return PHOTO_FOLDER not in names and not pictures_in(folder)


@dataclass
class Search:
    """`folders` are the experiments under `root`; `warnings` say what else was seen there."""

    root: Path
    out: Path | None
    folders: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _seen: set[Path] = field(default_factory=set)

    def run(self) -> "Search":
        if not self.root.is_dir():
            raise JetmeasureError(f"{self.root} is not a folder. Name the one that holds the experiments.")
        if self.out and self.out.resolve() != self.root.resolve():
            self._seen.add(self.out.resolve())
        self._visit(self.root, {file.parent: read_sections(file) for file in parent_files(self.root)}, False)
        if not self.folders:
            raise JetmeasureError(
                f"There is no experiment under {self.root}: no {FILE_NAME}, and no folder of photos "
                f"below one that has a [batch] section. Start with: jetmeasure init {self.root}"
            )
        return self

    def _visit(self, folder: Path, parents: dict[Path, Sections], taken: bool) -> None:
        """`taken` says that the folder lies within an experiment, whose photos it may hold."""
        if folder.resolve() in self._seen or _is_skipped(folder, parents):
            return
        self._seen.add(folder.resolve())
        file, before = file_in(folder), len(self.folders)
        shares = file is not None and is_parent(file)
        if file and shares:
            try:
                parents, taken = {**parents, folder: read_sections(file)}, False
            except JetmeasureError:
                if folder == self.root:
                    raise
                return self._add(folder)  # to fail in its turn
        elif file or (parents and not taken and _holds_jet(folder, parents)):
            self._add(folder)
            taken = bool(file) or not pictures_in(folder)
        for inner in subfolders(folder):
            self._visit(inner, parents, taken or (folder in self.folders and _is_photo_folder(inner)))
        if shares:
            self.warnings += _about_readings(folder, parents[folder], self.folders[before:])
        elif file and len(self.folders) > before + 1:
            self.warnings.append(
                f"{file} shares nothing with the folders below it. If it should, add [batch]."
            )

    def _add(self, folder: Path) -> None:
        self.folders.append(folder)
        if len(self.folders) > MAX_EXPERIMENTS:
            raise JetmeasureError(f"{self.root} holds over {MAX_EXPERIMENTS} experiments. Run them in parts.")


def _is_photo_folder(folder: Path) -> bool:
    return folder.name.lower() == PHOTO_FOLDER


def _is_skipped(folder: Path, parents: dict[Path, Sections]) -> bool:
    return any(
        matches(relative_path(folder, home), shared.batch.skip)
        for home, shared in parents.items()
        if shared.batch
    )


def _holds_jet(folder: Path, parents: dict[Path, Sections]) -> bool:
    """Whether a folder with no file of its own has what the parent files would measure."""
    jets = [shared.jet for shared in parents.values() if shared.jet]
    named = [name for jet in jets for name in (*(jet.photos or ()), jet.diameters) if name and name != "."]
    if named:
        return any((folder / name.replace("\\", "/")).exists() for name in named)
    others = [shared.calibration.photo for shared in parents.values() if shared.calibration]
    others += [shared.check.photo for shared in parents.values() if shared.check]
    others += [jet.background for jet in jets]
    patterns = [name.replace("\\", "/").rpartition("/")[2] for name in others if name]
    inner = filter(_is_photo_folder, subfolders(folder))
    return any(not matches(path.name, patterns) for place in (folder, *inner) for path in pictures_in(place))


def _about_readings(home: Path, shared: Sections, folders: list[Path]) -> Iterator[str]:
    if not (shared.batch and shared.batch.readings):
        return
    try:
        readings = Readings(home / shared.batch.readings.replace("\\", "/"), shared.batch)
    except JetmeasureError:
        return  # each experiment fails with the reason
    yield from readings.warnings
    present = {folder_key(relative_path(folder, home)) for folder in folders}
    spare = [name for name in readings.names if folder_key(name) not in present]
    if spare := [f'"{name}"' for name in spare if not matches(name, shared.batch.skip)]:
        yield f"{readings.path.name}: no folder of photos was found for {', '.join(spare[:10])}."
