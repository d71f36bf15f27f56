"""A unit of work: reading a few frames of one file and applying a function to each."""

import contextlib
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from jetmeasure.errors import JetmeasureError
from jetmeasure.frames.frame import Frame
from jetmeasure.frames.reading import Reader
from jetmeasure.frames.response import Response

FrameFunction = Callable[[Frame], Mapping[str, Any]]
StackFunction = Callable[[Sequence[Frame]], Sequence[Mapping[str, Any] | None]]
# A stack shares the cost of NumPy's calls, until its arrays outgrow the processor's cache.
STACK_FRAMES, STACK_PIXELS = 64, 16_000_000
# Larger frames are told apart by every so many rows, which no change of the jet or of the noise can miss.
DIGESTED_PIXELS, DIGESTED_STRIDE = 4_000_000, 4


@dataclass(frozen=True, eq=False)
class FrameResult:
    """What became of one frame: `values` from the function, or `error`.

    `size` and `response` are None, and `pixel_digest` is empty, if the frame could not be read.
    `traceback` is set if the error is a fault of the program, and not of the file.
    `time` is that of the `Frame`: seconds from the first frame of the file.
    """

    path: Path
    name: str
    index: int
    sha256: str = ""
    pixel_digest: str = ""
    size: tuple[int, int] | None = None
    response: Response | None = None
    tags: Mapping[str, Any] = field(default_factory=dict)
    values: dict[str, Any] | None = None
    error: str | None = None
    traceback: str | None = None
    time: float | None = None


@dataclass(frozen=True)
class Job:
    """What is done to every frame. Paths are taken from `folder`, since a worker may start elsewhere."""

    function: FrameFunction
    declared: Response | None
    folder: Path
    stacked: StackFunction | None = None
    stacked_rows: int | None = None


@dataclass(frozen=True)
class Task:
    path: Path
    name: str
    indices: Sequence[int]
    sha256: str

    def failed(self, error: str) -> list[FrameResult]:
        return [FrameResult(self.path, self.name, index, self.sha256, error=error) for index in self.indices]


def run_task(job: Job, task: Task, reader: Reader) -> Iterator[FrameResult]:
    path, stack = job.folder / task.path, []
    for index in task.indices:
        try:
            frame = reader.read(path, index, job.declared, task.name, job.stacked_rows)
            if frame.rows:  # a photo, and so the only frame of its task
                if (answer := _stack_answers(job, [frame])[0]) is not None:
                    yield _result(job, task, frame, answer)
                    continue
                frame = reader.read(path, index, job.declared, task.name)
            stack.append(frame)
        except JetmeasureError as error:
            yield from _run_stack(job, task, stack)
            yield FrameResult(task.path, task.name, index, task.sha256, error=str(error))
            stack = []
            continue
        if not job.stacked or len(stack) >= min(STACK_FRAMES, STACK_PIXELS // frame.pixels.size):
            yield from _run_stack(job, task, stack)
            stack = []
    yield from _run_stack(job, task, stack)


def _run_stack(job: Job, task: Task, frames: list[Frame]) -> Iterator[FrameResult]:
    for frame, answer in zip(frames, _stack_answers(job, frames), strict=True):
        yield _result(job, task, frame, answer)


def _stack_answers(job: Job, frames: list[Frame]) -> Sequence[Mapping[str, Any] | None]:
    # A fault comes up again in the frame that causes it, and is reported there.
    with contextlib.suppress(Exception):
        if job.stacked and frames:
            return job.stacked(frames)
    return [None] * len(frames)


def _result(job: Job, task: Task, frame: Frame, answer: Mapping[str, Any] | None) -> FrameResult:
    place = task.path, task.name, frame.index, task.sha256
    facts = pixel_digest(frame.pixels[: frame.rows]), frame.size, frame.response, frame.tags
    return FrameResult(*place, *facts, time=frame.time, **_outcome(job, task, frame, answer))


def _outcome(job: Job, task: Task, frame: Frame, answer: Mapping[str, Any] | None) -> dict[str, Any]:
    try:
        values = job.function(frame) if answer is None else answer
        return {"values": {key: _detached(value) for key, value in values.items()}}
    except JetmeasureError as error:
        return {"error": str(error)}
    except Exception as error:
        detail = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        message = f"jetmeasure met a fault of its own in frame {frame.index} of {task.name} ({detail})."
        return {"error": message, "traceback": traceback.format_exc()}


def _detached(value: Any) -> Any:
    """The value as it would come back from a worker or the cache; a view would keep its whole frame alive."""
    if isinstance(value, np.generic):
        return value.item()
    return value.copy() if isinstance(value, np.ndarray) else value


def pixel_digest(pixels: np.ndarray) -> str:
    """Tells a repeated picture from all others."""
    digest = xxhash.xxh3_128(f"{pixels.shape}{pixels.dtype.str}".encode())
    for part in pixels[::DIGESTED_STRIDE] if pixels.size > DIGESTED_PIXELS else [pixels]:
        digest.update(np.ascontiguousarray(part).data)
    return digest.hexdigest()
