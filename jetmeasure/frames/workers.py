"""Running tasks on this machine's cores.

Every lane starts as a thread, which costs nothing. Measuring holds the GIL, so once the first frames
show that enough work remains, each lane but the first hands its tasks to a process of its own. These
are plain subprocesses: `multiprocessing` would run the user's script again in each, or fork a process
that has threads.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from jetmeasure.frames.reading import Reader
from jetmeasure.frames.tasks import LONGEST_TASK, STACK_FRAMES, FrameResult, Job, Task, run_task

# A process is started for each this many seconds of work that remain.
SECONDS_PER_PROCESS = 1.5
_SINGLE_THREADED = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")
# The pipe is set aside first, so that nothing a library prints can get into it.
_START = (
    "import os; pipe = os.dup(1); os.dup2(2, 1); from jetmeasure.frames.workers import serve; serve(pipe)"
)


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, -(-quota // period))
    return cores


class Inline:
    """Runs each task at once, in the calling thread."""

    backlog = 0

    def __init__(self, job: Job) -> None:
        self.frames_per_task = STACK_FRAMES
        self._job, self._reader = job, Reader()

    def submit(self, task: Task) -> list[FrameResult]:
        return [result for stack in run_task(self._job, task, self._reader) for result in stack]

    def collect(self, task: Task, ticket: list[FrameResult]) -> list[FrameResult]:
        return ticket

    def skip(self, frames: int) -> None:
        pass

    def close(self) -> None:
        self._reader.close()


class _Process:
    """A worker that ends by itself when its pipe closes, also if this process is killed."""

    def __init__(self) -> None:
        search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        # In a group of its own, the worker does not get the terminal's Ctrl-C.
        self._child: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_SINGLE_THREADED, "PYTHONPATH": search_path},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def ask(self, message: Job | Task) -> Any:
        """The worker's answer, or None if it has died or the message cannot be pickled."""
        try:
            self._child.stdin.write(pickle.dumps(message))
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except Exception:
            return None

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        with contextlib.suppress(OSError), self._child:
            self.kill()
        self._child.wait()


class _Lane:
    def __init__(self, number: int) -> None:
        self.number = number
        self.reader = Reader()
        self.process: _Process | None = None


class Pool:
    """Runs tasks on `lanes` cores."""

    def __init__(self, job: Job, lanes: int, frames: int) -> None:
        self.backlog = 4 * lanes
        # A whole stack, unless the series is so short that lanes would then be idle.
        fewest = min(STACK_FRAMES, frames // (2 * lanes))
        self.frames_per_task = min(LONGEST_TASK, max(1, fewest, frames // (16 * lanes)))
        self._job = job
        self._threads = ThreadPoolExecutor(lanes, "jetmeasure")
        self._lanes: dict[int, _Lane] = {}
        self._lock = threading.Lock()
        self._frames_left, self._frames_timed, self._seconds = frames, 0, 0.0
        self._portable = not getattr(sys, "frozen", False)
        self._stopped = False

    def submit(self, task: Task) -> Future[list[FrameResult]]:
        return self._threads.submit(self._run, task)

    def collect(self, task: Task, ticket: Future[list[FrameResult]]) -> list[FrameResult]:
        while True:
            # On Windows, Ctrl-C does not break an unlimited wait.
            with contextlib.suppress(TimeoutError):
                return ticket.result(0.2)

    def skip(self, frames: int) -> None:
        with self._lock:
            self._frames_left -= frames

    def close(self) -> None:
        with self._lock:
            self._stopped = True
            for lane in self._lanes.values():
                if process := lane.process:
                    process.kill()
        self._threads.shutdown(cancel_futures=True)
        for lane in self._lanes.values():
            lane.reader.close()
            if lane.process:
                lane.process.close()

    def _run(self, task: Task) -> list[FrameResult]:
        with self._lock:
            lane = self._lanes.setdefault(threading.get_ident(), _Lane(len(self._lanes)))
        results: list[FrameResult] = []
        own = run_task(self._job, task, lane.reader)
        while (done := len(results)) < len(task.indices) and not self._stopped:
            if self._has_process(lane):
                return results + self._in_process(lane, replace(task, indices=task.indices[done:]))
            started = time.thread_time()
            results += (stack := next(own))
            with self._lock:
                self._seconds += time.thread_time() - started
                self._frames_timed += len(stack)
                self._frames_left -= len(stack)
        return results

    def _has_process(self, lane: _Lane) -> bool:
        """Start the lane's process if it is worth it, and if the function can be sent there."""
        if lane.process:
            return True
        with self._lock:
            seconds_left = self._frames_left * self._seconds / max(self._frames_timed, 1)
            worth_it = lane.number > 0 and seconds_left > lane.number * SECONDS_PER_PROCESS
            if self._stopped or not self._portable or not worth_it:
                return False
        return self._start(lane)

    def _start(self, lane: _Lane) -> bool:
        with self._lock, contextlib.suppress(OSError):
            lane.process = None if self._stopped else _Process()
        if lane.process and lane.process.ask(self._job):
            lane.reader.close()
            return True
        self._portable = False
        self._drop_process(lane)
        return False

    def _drop_process(self, lane: _Lane) -> None:
        process, lane.process = lane.process, None
        if process:
            process.close()

    def _in_process(self, lane: _Lane, task: Task) -> list[FrameResult]:
        self.skip(len(task.indices))
        if results := lane.process and lane.process.ask(task):
            return results
        self._drop_process(lane)
        # The worker died. Each frame is tried alone, so that only one that kills it again is lost.
        results = []
        for index in task.indices:
            single = replace(task, indices=[index])
            answer = (
                lane.process.ask(single) if (lane.process or self._start(lane)) and lane.process else None
            )
            if not answer:
                self._drop_process(lane)
            results += answer or single.failed(
                f"Frame {index} of {task.name} crashed its worker. If memory ran out, use fewer jobs."
            )
        return results


def serve(pipe: int) -> None:
    """A worker's life: take the job, then answer tasks until the pipe closes."""
    with os.fdopen(pipe, "wb") as answers, contextlib.suppress(EOFError, BrokenPipeError):
        runner = Inline(pickle.load(sys.stdin.buffer))
        answer: object = True
        while True:
            answers.write(pickle.dumps(answer))
            answers.flush()
            answer = runner.submit(pickle.load(sys.stdin.buffer))
