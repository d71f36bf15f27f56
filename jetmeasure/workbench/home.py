"""What the start page offers: the experiments that were open last, a new one, and copies of the samples."""

import contextlib
import itertools
import os
import shutil
from pathlib import Path
from typing import Any

import click

from jetmeasure.errors import JetmeasureError
from jetmeasure.files import read_record, write_json
from jetmeasure.workbench.uploads import checked_name

FORMAT_VERSION = 1
MAX_RECENT = 8
SAMPLES = {
    "thesis": "Photos of a jet, from its diameters to a turbine",
    "drops": "A film of a jet that breaks into drops",
}
_PACKAGE = Path(__file__).parents[1]


def home_folder() -> Path:
    """Where new experiments go."""
    return Path(os.environ.get("JETMEASURE_HOME") or Path.home() / "jetmeasure")


def shipped(name: str) -> Path:
    """The folder "samples" or "docs". It lies inside an installed package, and beside one in a clone."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name


def recent() -> list[Path]:
    """The last first. A list that is damaged or missing is an empty one."""
    with contextlib.suppress(JetmeasureError, TypeError, OSError):
        return [
            path
            for path in map(Path, read_record(_list(), FORMAT_VERSION).get("folders", ()))
            if path.is_dir()
        ]
    return []


def remember(folder: Path) -> None:
    folders = list(dict.fromkeys([folder.resolve(), *recent()]))[:MAX_RECENT]
    with contextlib.suppress(JetmeasureError):  # a read-only home must not stop the work
        write_json(_list(), {"format_version": FORMAT_VERSION, "folders": folders})


def offers() -> dict[str, Any]:
    return {"recent": list(map(str, recent())), "samples": SAMPLES, "home": str(home_folder())}


def chosen_folder(kind: str, name: str) -> Path:
    """Only what `offers` holds, or a new folder at home: the page names no other path."""
    if kind == "recent" and Path(name) in recent():
        return Path(name)
    if kind == "new":
        return made(home_folder() / checked_name(name.strip()))
    if kind == "sample" and name in SAMPLES:
        names = (f"sample-{name}" + f"-{number}" * (number > 1) for number in itertools.count(1))
        folder = next(path for path in map(home_folder().joinpath, names) if not path.exists())
        source = shipped("samples") / name
        shutil.copytree(source, made(folder), ignore=shutil.ignore_patterns("results"), dirs_exist_ok=True)
        return folder
    raise JetmeasureError("That is not on the start page any more. Open the page again.")


def made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "It is a file, not a folder" if folder.is_file() else error.strerror
        raise JetmeasureError(f"Cannot make the folder {folder}: {cause}. Choose another name.") from error
    return folder


def _list() -> Path:
    return Path(os.environ.get("JETMEASURE_HOME") or click.get_app_dir("jetmeasure")) / "recent.json"
