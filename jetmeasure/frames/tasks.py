"""A unit of work: reading a few frames of one file and applying a function to them."""

import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from jetmeasure.errors import JetmeasureError
from jetmeasure.frames.frame import Frame
from jetmeasure.frames.reading import Reader
from jetmeasure.frames.response import Response

StackFunction = Callable[[Sequence[Frame]], Sequence[Mapping[str, Any]]]
# A stack shares the cost of NumPy's calls, until its arrays outgrow the processor's cache.
STACK_FRAMES, STACK_PIXELS = 64, 16_000_000
LONGEST_TASK = 512  # frames; a task is reached through a key frame, up to 250 frames before it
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

    function: StackFunction
    declared: Response | None
    folder: Path


@dataclass(frozen=True)
class Task:
    path: Path
    name: str
    indices: Sequence[int]
    sha256: str

    def failed(self, error: str) -> list[FrameResult]:
        return [FrameResult(self.path, self.name, index, self.sha256, error=error) for index in self.indices]


def run_task(job: Job, task: Task, reader: Reader) -> Iterator[list[FrameResult]]:
    """The results in order, a stack at a time."""
    path, stack = job.folder / task.path, []
    for index in task.indices:
        try:
            stack.append(frame := reader.read(path, index, job.declared, task.name))
        except JetmeasureError as error:
            yield _results(job, task, stack) + replace(task, indices=[index]).failed(str(error))
            stack = []
            continue
        if len(stack) >= min(STACK_FRAMES, STACK_PIXELS // frame.pixels.size):
            yield _results(job, task, stack)
            stack = []
    if stack:
        yield _results(job, task, stack)


def _results(job: Job, task: Task, frames: list[Frame]) -> list[FrameResult]:
    results = []
    for frame, outcome in zip(frames, _outcomes(job, frames) if frames else [], strict=True):
        place = task.path, task.name, frame.index, task.sha256
        facts = pixel_digest(frame.pixels), frame.size, frame.response, frame.tags
        results.append(FrameResult(*place, *facts, time=frame.time, **outcome))
    return results


def _outcomes(job: Job, frames: list[Frame]) -> list[dict[str, Any]]:
    try:
        return [
            {"values": {key: _detached(value) for key, value in values.items()}}
            for _, values in zip(frames, job.function(frames), strict=True)
        ]
    except Exception as error:
        if len(frames) == 1:
            return [_failure(frames[0], error)]
    # A fault comes up again in the frame that causes it, and is reported there.
    return [_outcomes(job, [frame])[0] for frame in frames]


def _failure(frame: Frame, error: Exception) -> dict[str, Any]:
    if isinstance(error, JetmeasureError):
        return {"error": str(error)}
    detail = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    message = f"jetmeasure met a fault of its own in frame {frame.index} of {frame.name} ({detail})."
    return {"error": message, "traceback": "".join(traceback.format_exception(error))}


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
