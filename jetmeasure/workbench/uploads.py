"""Taking in a photo that was dropped on the page. No file is ever replaced."""

import contextlib
import filecmp
import re
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.discovery import pictures_in
from jetmeasure.experiment.toml_file import file_in
from jetmeasure.files import replace_file
from jetmeasure.frames import read_frame

MAX_UPLOAD_BYTES = 2 * 10**9  # a longer video is better copied into the folder
SPARE_BYTES = 200 * 10**6  # are left free on the disk, for the results
MAX_NAME_BYTES = 200  # file systems allow 255
# What Windows forbids, so that the folder can be copied anywhere.
_UNUSABLE_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^\.|^$|^(con|prn|aux|nul|com\d|lpt\d)\.', re.IGNORECASE)


class TooLarge(JetmeasureError):
    """An upload is past the limit, or would fill the disk."""


def checked_name(name: str) -> str:
    if _UNUSABLE_NAME.search(name) or len(name.encode(errors="replace")) > MAX_NAME_BYTES:
        raise JetmeasureError(f'"{name[:80]}" cannot be used as a file name. Rename the file.')
    return name


def check_size(name: str, size: int, folder: Path) -> None:
    if size > MAX_UPLOAD_BYTES:
        raise TooLarge(
            f"{name} is larger than the limit of {MAX_UPLOAD_BYTES // 10**9} GB. "
            "Copy it into the folder yourself."
        )
    if size + SPARE_BYTES > shutil.disk_usage(folder).free:
        raise TooLarge(f"The disk has no room for {name}. Free some space.")


@contextlib.contextmanager
def draft(target: Path) -> Iterator[BinaryIO]:
    """A file to write the upload to, for `keep`. It is hidden, and gone at the end."""
    folder = target.parent / f".upload-{secrets.token_hex(6)}"
    folder.mkdir(parents=True)
    try:
        with (folder / target.name).open("xb") as file:
            yield file
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def keep(file: BinaryIO, target: Path) -> None:
    """Move a draft that can be read as a picture to `target`. The same file dropped twice is no error."""
    file.close()
    written = Path(file.name)
    if not pictures_in(written.parent) or file_in(written.parent):
        raise JetmeasureError(f"{target.name} is not a photo or a video, so it was not copied.")
    read_frame(written)
    try:
        target.touch(exist_ok=False)  # claims the name in one step
    except FileExistsError:
        if not (target.is_file() and filecmp.cmp(written, target, shallow=False)):
            raise JetmeasureError(
                f"The folder already has a different {target.name}, which was kept. Rename the new one."
            ) from None
        return
    replace_file(written, target)
