"""Applying a function to every frame of a series: in order, in bounded memory, and resumably."""

import contextlib
import hashlib
import logging
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from jetmeasure.errors import JetmeasureError
from jetmeasure.frames.cache import Cache
from jetmeasure.frames.cluster import Cluster
from jetmeasure.frames.reading import explained
from jetmeasure.frames.response import declared_response
from jetmeasure.frames.series import Entry, Paths, plan_series
from jetmeasure.frames.tasks import FrameResult, Job, StackFunction, Task
from jetmeasure.frames.workers import Inline, Pool, usable_cores

logger = logging.getLogger(__name__)


class _Runner(Protocol):
    frames_per_task: int

    @property
    def backlog(self) -> int:
        """How many tasks may wait ahead of the one whose results are due."""

    def submit(self, task: Task) -> Any:
        """Start the task, and give a ticket for `collect`."""

    def collect(self, task: Task, ticket: Any) -> list[FrameResult]: ...

    def skip(self, frames: int) -> None:
        """Note that so many frames need no work."""

    def close(self) -> None: ...


class _Batch(NamedTuple):
    known: list[FrameResult]
    task: Task | None = None
    ticket: Any = None


def map_frames(
    function: StackFunction,
    paths: Paths,
    *,
    response: str = "auto",
    frames: slice = slice(None),
    jobs: int | None = None,
    scheduler: Any = None,
    cache: str | Path | None = None,
    cache_key: str = "",
    progress: Callable[[int, int], None] | None = None,
) -> Iterator[FrameResult]:
    """One result for every frame of the files, in order. A failure becomes that frame's `error`.

    `function` is given a stack: one or more frames of one file, in order. It returns a dict of arrays,
    numbers and text for each, which must not depend on the others. If it raises, it is given each frame
    alone, so that only a frame at fault is lost. It may be called from several threads at once, and reaches
    other processes only if it can be pickled and imported there.
    `jobs` is the number of cores, by default all; `scheduler` is a Dask address or client instead.
    `cache` is a folder that belongs to this one job, and `cache_key` must change whenever `function`
    would give another answer. `progress(done, total)` is called at the start and after each frame.
    """
    if jobs is not None and jobs < 1:
        raise JetmeasureError(
            f"The number of jobs is {jobs}. Give 1 or more, or leave it out to use all cores."
        )
    job = Job(function, declared_response(response), Path.cwd())
    entries = plan_series(paths, frames)
    total = sum(len(entry.indices) for entry in entries)

    def results() -> Iterator[FrameResult]:
        with (
            contextlib.closing(_runner(job, jobs, scheduler, total)) as runner,
            contextlib.closing(Cache(cache, job, cache_key)) as store,
        ):
            if progress:
                progress(0, total)
            for done, result in enumerate(_in_order(entries, job, runner, store), 1):
                if done == total and frames == slice(None):
                    store.prune()
                if progress:
                    progress(done, total)
                yield result

    return results()


def _runner(job: Job, jobs: int | None, scheduler: Any, frames: int) -> _Runner:
    if scheduler is not None:
        return Cluster(job, scheduler, frames)
    lanes = min(jobs or usable_cores(), frames)
    return Pool(job, lanes, frames) if lanes > 1 else Inline(job)


def _in_order(entries: list[Entry], job: Job, runner: _Runner, store: Cache) -> Iterator[FrameResult]:
    waiting: deque[_Batch] = deque()
    for entry in entries:
        for batch in _start(entry, job, runner, store):
            waiting.append(batch)
            while len(waiting) > runner.backlog:
                yield from _finish(waiting.popleft(), runner, store)
    while waiting:
        yield from _finish(waiting.popleft(), runner, store)


def _start(entry: Entry, job: Job, runner: _Runner, store: Cache) -> Iterator[_Batch]:
    """Submit the file's frames that the cache lacks, a few at a time."""
    whole = Task(entry.path, entry.name, entry.indices, "")
    error = entry.error
    try:
        with explained(entry.path, entry.name), (job.folder / entry.path).open("rb") as file:
            whole = replace(whole, sha256=hashlib.file_digest(file, "sha256").hexdigest())
    except JetmeasureError as problem:
        error = error or str(problem)
    if error:
        runner.skip(len(entry.indices))
        yield _Batch(whole.failed(error))
        return
    for start in range(0, len(entry.indices), runner.frames_per_task):
        indices = entry.indices[start : start + runner.frames_per_task]
        found = store.get(replace(whole, indices=indices))
        known = list(found.values())
        runner.skip(len(known))
        task = replace(whole, indices=[index for index in indices if index not in found])
        yield _Batch(known, task, runner.submit(task)) if task.indices else _Batch(known)


def _finish(batch: _Batch, runner: _Runner, store: Cache) -> list[FrameResult]:
    fresh = runner.collect(batch.task, batch.ticket) if batch.task else []
    store.put(fresh)
    for result in fresh:
        if result.traceback:
            logger.error("%s\n%s", result.error, result.traceback)
    for result in batch.known:
        logger.debug("Frame %d of %s is taken from the cache.", result.index, result.name)
    return sorted(batch.known + fresh, key=lambda result: result.index)
