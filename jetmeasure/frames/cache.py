"""Finished frames on disk, so that a run that was stopped can resume.

The cache only ever saves time: if it is damaged, locked or on a full disk, frames are measured again.
"""

import contextlib
import hashlib
import json
import math
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from jetmeasure.fingerprint import code_fingerprint
from jetmeasure.frames.response import Response
from jetmeasure.frames.tasks import FrameResult, Job, Task

FILE_NAME = "frames.sqlite"
_CHECKSUM_BYTES = 16
# Unsynchronised writes survive a killed process; what a power cut spoils, the checksums catch.
_SET_UP = """
    PRAGMA auto_vacuum = FULL; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS frames (
        settings TEXT, file TEXT, frame INTEGER, result BLOB, PRIMARY KEY (settings, file, frame)
    );
"""


class Cache:
    """One job's results. Opening it with other settings empties it; with no folder it does nothing."""

    def __init__(self, folder: str | Path | None, job: Job, key: str) -> None:
        function = getattr(job.function, "func", job.function)
        name = getattr(function, "__qualname__", type(function).__qualname__)
        settings = repr((folder is not None and code_fingerprint(), name, job.declared, key))
        self._settings = hashlib.sha256(settings.encode()).hexdigest()[:32]
        self._files: set[str] = set()
        self._database: sqlite3.Connection | None = None
        if folder is not None:
            self._path = Path(folder) / FILE_NAME
            self._connect()
            if self._database is None:
                self._connect()

    def _connect(self) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(self._path, timeout=0.5, check_same_thread=False)
            self._database.executescript(_SET_UP)
        except (OSError, sqlite3.Error) as error:
            self._give_up(error)
        self._execute("DELETE FROM frames WHERE settings != ?", self._settings)

    def _execute(self, statement: str, *values: Any, each: list[Any] | None = None) -> list[Any]:
        """Once with `values`, or in one transaction with `each` row of them."""
        if self._database is None:
            return []
        try:
            with self._database as database:
                done = database.executemany(statement, each) if each else database.execute(statement, values)
                return done.fetchall()
        except (sqlite3.Error, UnicodeDecodeError) as error:
            self._give_up(error)
            return []

    def _give_up(self, error: Exception) -> None:
        self.close()
        cause = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT" if isinstance(error, ValueError) else "")
        if cause.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            with contextlib.suppress(OSError):
                self._path.unlink()

    def get(self, task: Task) -> dict[int, FrameResult]:
        """The results of the task's frames that are known, by their index."""
        file, found = f"{task.sha256} {task.name}", {}
        self._files.add(file)
        query = "SELECT frame, result FROM frames WHERE settings = ? AND file = ? AND frame BETWEEN ? AND ?"
        for index, entry in self._execute(query, self._settings, file, task.indices[0], task.indices[-1]):
            if index in task.indices and isinstance(entry, bytes):
                checksum, payload = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
                if checksum == self._checksum(file, index, payload):
                    found[index] = _decode(payload, task, index)
        return found

    def put(self, results: Iterable[FrameResult]) -> None:
        """Keep the results. Failures are left out, since their cause may pass."""
        rows = []
        for result in results if self._database else ():
            if payload := _encode(result):
                file = f"{result.sha256} {result.name}"
                rows.append(
                    (
                        self._settings,
                        file,
                        result.index,
                        self._checksum(file, result.index, payload) + payload,
                    )
                )
        if rows:
            self._execute("REPLACE INTO frames VALUES (?, ?, ?, ?)", each=rows)

    def prune(self) -> None:
        """After a whole run, forget the files that have changed or are no longer in the series."""
        for (file,) in self._execute("SELECT DISTINCT file FROM frames"):
            if file not in self._files:
                self._execute("DELETE FROM frames WHERE settings = ? AND file = ?", self._settings, file)

    def close(self) -> None:
        if self._database is not None:
            self._database.close()
            self._database = None

    def _checksum(self, file: str, index: int, payload: bytes) -> bytes:
        return xxhash.xxh3_128_digest(f"{self._settings} {file} {index}".encode() + payload)


def _encode(result: FrameResult) -> bytes | None:
    """A line of JSON, then the arrays' bytes; None for values that would not come back the same."""
    if result.values is None or result.response is None:
        return None
    values: dict[str, Any] = {}
    arrays = []
    for key, value in result.values.items():
        if not isinstance(key, str):
            return None
        if type(value) is np.ndarray and value.dtype.kind in "biufcUS":
            values[key] = [value.dtype.str, value.shape]
            arrays.append(value.tobytes())
        elif value is None or type(value) in (bool, int, float, str):
            values[key] = value
        else:
            return None
    response = list(vars(result.response).values())
    head = [result.pixel_digest, result.size, response, dict(result.tags), result.time, values]
    return b"".join([json.dumps(head).encode(), b"\n", *arrays])


def _decode(payload: bytes, task: Task, index: int) -> FrameResult:
    head, _, data = payload.partition(b"\n")
    digest, (width, height), (kind, gamma, source, curve), tags, time, values = json.loads(head)
    offset = 0
    for key, value in values.items():
        if isinstance(value, list):
            dtype, shape = value
            values[key] = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape).copy()
            offset += values[key].nbytes
    response = Response(kind, gamma, source, tuple(curve) if curve else None)
    return FrameResult(
        task.path, task.name, index, task.sha256, digest, (width, height), response, tags, values, time=time
    )
