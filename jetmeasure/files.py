"""Writing results so that a crash or a full disk never leaves half a file."""

import contextlib
import json
import math
import os
import secrets
from pathlib import Path
from typing import Any

from jetmeasure.errors import JetmeasureError


def write_bytes(path: str | Path, data: bytes) -> Path:
    """Replace `path` with `data` in one step. On failure an earlier file stays as it was."""
    path = Path(path)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise JetmeasureError(
            f"Cannot write {path}: {error.strerror or error}. Free some space or choose another place."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return path


def write_text(path: str | Path, text: str) -> Path:
    """`write_bytes` for UTF-8 text."""
    return write_bytes(path, text.encode("utf-8", errors="replace"))


def to_json(data: Any) -> str:
    """Strict JSON: NumPy values become plain ones, paths text, and NaN and infinity null."""
    return json.dumps(_plain(data), indent=2, allow_nan=False)


def write_json(path: str | Path, data: Any) -> Path:
    return write_text(path, to_json(data) + "\n")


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
