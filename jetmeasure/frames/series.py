"""Which frames of which files make up a series."""

import contextlib
import os
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, islice
from pathlib import Path

from jetmeasure.errors import JetmeasureError
from jetmeasure.frames.frame import Frame
from jetmeasure.frames.reading import Reader
from jetmeasure.frames.response import declared_response

Paths = str | Path | Iterable[str | Path]


@dataclass(frozen=True)
class Entry:
    """The chosen frames of one file. A file that cannot be opened has one, and an error."""

    path: Path
    name: str
    indices: range
    error: str | None = None


def as_paths(paths: Paths) -> list[Path]:
    return [Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def plan_series(paths: Paths, frames: slice) -> list[Entry]:
    """`frames` picks within each stack or video, and among the single photos taken together."""
    if frames.step is not None and frames.step < 1:
        raise JetmeasureError(f"The frame step is {frames.step}. It must be 1 or more.")
    files = as_paths(paths)
    entries, photos, longest = [], [], 0
    with contextlib.closing(Reader()) as reader:
        for path, name in zip(files, distinct_names(files), strict=True):
            try:
                source = reader.open(path, name)
            except JetmeasureError as error:
                entries.append(Entry(path, name, range(1), str(error)))
                photos.append(len(entries) - 1)
                continue
            if source.count > 1 or source.is_video:
                entries.append(Entry(path, name, range(source.count)[frames]))
                longest = max(longest, source.count)
            else:
                entries.append(Entry(path, name, range(1)))
                photos.append(len(entries) - 1)
    skipped = set(photos) - set(photos[frames])
    # A file that would not open may be a video with frames in the range, so it is always reported.
    chosen = [
        entry for at, entry in enumerate(entries) if entry.error or (entry.indices and at not in skipped)
    ]
    if files and not chosen:
        last = max(longest, len(photos)) - 1
        raise JetmeasureError(f"The frame range selects nothing. The frames are numbered 0 to {last}.")
    return chosen


def distinct_names(paths: list[Path]) -> list[str]:
    """The files' names, each with as many of its folders as it takes to tell all apart."""
    parts = [Path(os.path.normpath(path.absolute())).parts for path in paths]
    depth = 1
    while len({part[-depth:] for part in parts}) < len(set(parts)):
        depth += 1
    seen: Counter[str] = Counter()
    names = []
    for part in parts:
        name = Path(*part[-depth:]).as_posix().encode(errors="backslashreplace").decode()
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def sample_frames(
    paths: Paths, count: int, *, response: str = "auto", frames: slice = slice(None)
) -> list[Frame]:
    """Up to `count` readable frames, spread evenly over the series from its first; possibly none."""
    declared = declared_response(response)
    entries = [entry for entry in plan_series(paths, frames) if not entry.error]
    starts = [0, *accumulate(len(entry.indices) for entry in entries)]
    total, count = starts[-1], min(count, starts[-1])
    marks = [round(step * (total - 1) / max(count - 1, 1)) for step in range(count)]

    def readable(reader: Reader, positions: range) -> Iterator[Frame]:
        for position in positions:
            at = bisect_right(starts, position) - 1
            entry = entries[at]
            try:
                frame = reader.read(entry.path, entry.indices[position - starts[at]], declared, entry.name)
            except JetmeasureError:
                continue
            yield frame

    sample: list[Frame] = []
    with contextlib.closing(Reader()) as reader:
        # An unreadable frame gives way to the next that is readable.
        for start, stop in zip(marks, [*marks[1:], total], strict=False):
            sample += islice(readable(reader, range(start, stop)), 1)
    return sample
