"""Reading a file under a limit of size, and writing one so that a crash never leaves half of it."""

import contextlib
import json
import math
import os
import secrets
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from jetmeasure.errors import JetmeasureError

MAX_RECORD_BYTES = 100_000_000
RETRY_WAITS = 0.01, 0.03, 0.1, 0.3, 0.6, 1.0  # s; a file that is held for longer is open in a program
Content = bytes | Iterable[bytes]  # of a file: whole, or in pieces that are made as they are written


def read_bytes(path: Path, limit: int, remedy: str = "Check that it is the right file.") -> bytes:
    """A file of at most `limit` bytes. A larger one is refused before the rest of it is read."""
    if path.is_dir():
        raise JetmeasureError(f"{path} is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise JetmeasureError(f"{path} does not exist. Check the name.") from None
    except OSError as error:
        raise JetmeasureError(
            f"Cannot read {path}: {error.strerror}. Close it in other programs and check its permissions."
        ) from error
    if len(data) > limit:
        size = f"{limit // 10**6} MB" if limit >= 10**6 else f"{limit // 1000} kB"
        raise JetmeasureError(f"{path} is larger than the limit of {size}. {remedy}")
    return data


def stamp(path: Path) -> tuple[str, int, int]:
    """Differs once the file has been replaced or changed, and costs no reading."""
    try:
        status = path.stat()
    except OSError:
        return str(path), 0, 0
    return str(path.resolve()), status.st_size, status.st_mtime_ns


def read_record(path: Path, newest_format: int, limit: int = MAX_RECORD_BYTES) -> dict[str, Any]:
    """The JSON object of a file that jetmeasure wrote; empty if the file holds none."""
    data = read_bytes(path, limit)
    try:
        content = json.loads(data)
    except (ValueError, RecursionError):
        return {}
    if not isinstance(content, dict):
        return {}
    check_format(content, path, newest_format)
    return content


def check_format(content: Mapping[str, Any], path: Path, newest_format: int) -> None:
    version = content.get("format_version")
    if isinstance(version, int) and version > newest_format:
        raise JetmeasureError(
            f"{path} has format_version {version}, and this jetmeasure reads {newest_format}. "
            "It is from a newer release. Upgrade jetmeasure."
        )


def write_bytes(path: str | Path, data: Content) -> Path:
    """Replace `path` with `data` in one step. On failure an earlier file stays as it was."""
    path = Path(path)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.writelines([data] if isinstance(data, bytes) else data)
            file.flush()
            os.fsync(file.fileno())
        replace_file(draft, path)
    except OSError as error:
        raise JetmeasureError(
            f"Cannot write {path}: {error.strerror or error}. Free some space or choose another place."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return path


def replace_file(draft: Path, path: Path) -> None:
    """Rename in one step. On Windows, a virus scanner or an indexer holds a new file for a moment."""
    for wait in RETRY_WAITS:
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(wait)
    draft.replace(path)


def write_text(path: str | Path, text: str) -> Path:
    """`write_bytes` for UTF-8 text."""
    return write_bytes(path, text.encode("utf-8", errors="replace"))


def to_json(data: Any, indent: int | None = 2) -> str:
    """Strict JSON: NumPy values become plain ones, paths text, and NaN and infinity null."""
    return json.dumps(_plain(data), indent=indent, allow_nan=False)


def write_json(path: str | Path, data: Any) -> Path:
    return write_bytes(path, json_bytes(data))


def json_bytes(data: Any) -> bytes:
    return (to_json(data) + "\n").encode()


def records(table: Any) -> list[dict[str, Any]]:
    """The rows of a DataFrame as dictionaries, with None where a value is missing."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _plain(data: Any) -> Any:
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, dict):
        return {str(key): _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    if isinstance(data, float) and not math.isfinite(data):
        return None
    return data.as_posix() if isinstance(data, Path) else data
