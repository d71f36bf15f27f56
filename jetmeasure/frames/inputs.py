"""Folders to the photos in them."""

import re
from collections.abc import Iterable
from pathlib import Path

from jetmeasure.errors import JetmeasureError

SUFFIXES = {".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp", ".mp4", ".avi", ".mov", ".mkv"}


def find_inputs(
    inputs: str | Path | Iterable[str | Path], *, exclude: Iterable[str | Path] = ()
) -> list[Path]:
    """The photos, stacks and videos among the given files and folders, in natural order."""
    left_out = {Path(path).resolve() for path in exclude}
    found = []
    for path in map(Path, [inputs] if isinstance(inputs, str | Path) else inputs):
        if not path.exists():
            raise JetmeasureError(f"{path} does not exist. Check the name.")
        files = (
            [p for p in path.iterdir() if p.suffix.lower() in SUFFIXES and p.name[0] != "."]
            if path.is_dir()
            else [path]
        )
        found += sorted((p for p in files if p.resolve() not in left_out), key=_natural)
    return found


def _natural(path: Path) -> list[int | str]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name.casefold())]
