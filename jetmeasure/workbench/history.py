"""Undo and redo.

Every choice on the page is a change of an experiment.toml, so this keeps those files' contents.
"""

import contextlib
import threading
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes
from jetmeasure.workbench.document import ChangedOnDisk, content_of

MAX_STEPS = 200


class _Step(NamedTuple):
    file: Path
    before: bytes
    after: bytes


class History:
    def __init__(self) -> None:
        self._done: deque[_Step] = deque(maxlen=MAX_STEPS)
        self._undone: deque[_Step] = deque()
        self._lock = threading.RLock()

    @contextlib.contextmanager
    def recording(self, file: Path) -> Iterator[None]:
        with self._lock:
            before = content_of(file)
            yield
            if (after := content_of(file)) != before:
                self._done.append(_Step(file, before, after))
                self._undone.clear()

    def step(self, *, back: bool) -> None:
        source, target = (self._done, self._undone) if back else (self._undone, self._done)
        with self._lock:
            if not source:
                raise JetmeasureError(f"There is nothing to {'undo' if back else 'redo'}.")
            file, before, after = source[-1]
            if content_of(file) != after:
                self._done.clear()
                self._undone.clear()
                raise ChangedOnDisk(
                    f"{file.name} was changed outside this page, so its earlier steps are gone."
                )
            if before:
                write_bytes(file, before)
            else:
                file.unlink()  # the page itself made it
            source.pop()
            target.append(_Step(file, after, before))

    def to_dict(self) -> dict[str, bool]:
        return {"canUndo": bool(self._done), "canRedo": bool(self._undone)}
