"""Running tasks on a Dask cluster whose workers see the files under the same paths."""

import contextlib
from concurrent.futures import CancelledError
from typing import Any

from jetmeasure.errors import JetmeasureError, import_extra
from jetmeasure.frames.tasks import LONGEST_TASK, FrameResult, Job, Task
from jetmeasure.frames.workers import Inline

CONNECT_SECONDS = 10
# How long a run waits while the cluster has no worker at all.
WORKER_SECONDS = 120


class Cluster:
    """`scheduler` is an address, or a `distributed.Client`, which is left open."""

    def __init__(self, job: Job, scheduler: Any, frames: int) -> None:
        self._distributed = import_extra("distributed", "cluster", "A scheduler")
        self._owns_client = not isinstance(scheduler, self._distributed.Client)
        self._client = self._connect(scheduler) if self._owns_client else scheduler
        self._address = scheduler if self._owns_client else scheduler.scheduler.address
        self._pending: set[Any] = set()
        self._submitted = 0
        # As a task and not scattered data, the job can be made again if the worker that holds it dies.
        self._job = self._client.submit(_keep, job, pure=False)
        self._threads = max(1, sum(self._client.nthreads().values()))
        self.frames_per_task = min(LONGEST_TASK, max(1, frames // (8 * self._threads)))

    @property
    def backlog(self) -> int:
        return max(16, 4 * self._threads)

    def _connect(self, address: str) -> Any:
        try:
            return self._distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise JetmeasureError(
                f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, "
                "and give its address like tcp://HOST:8786."
            ) from error

    def submit(self, task: Task) -> Any:
        self._submitted += 1
        try:
            if self._submitted % self.backlog == 0:
                self._threads = max(1, sum(self._client.nthreads().values()))
            future = self._client.submit(_run, self._job, task, pure=False, priority=-self._submitted)
        except Exception as error:
            raise self._failure(error) from error
        self._pending.add(future)
        return future

    def collect(self, task: Task, ticket: Any) -> list[FrameResult]:
        try:
            while True:
                with contextlib.suppress(TimeoutError):
                    return ticket.result(timeout=1)
                self._wait_for_a_worker()
        except self._distributed.KilledWorker:
            return task.failed(f"{task.name} crashed several workers, perhaps for lack of memory.")
        except JetmeasureError:
            raise
        except (Exception, CancelledError) as error:
            raise self._failure(error) from error
        finally:
            self._pending.discard(ticket)

    def _wait_for_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise JetmeasureError(
                f"The cluster at {self._address} has no workers. Start some with `dask worker`."
            ) from None

    def _failure(self, error: BaseException) -> JetmeasureError:
        detail = " ".join(str(error).split())[:100] or type(error).__name__
        return JetmeasureError(
            f"The cluster at {self._address} failed ({detail}). Check that it is up, with this version "
            "of jetmeasure on the scheduler and every worker, and run again."
        )

    def skip(self, frames: int) -> None:
        pass

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.cancel([*self._pending, self._job])
        if self._owns_client:
            self._client.close()


def _keep(job: Job) -> Job:
    return job


def _run(job: Job, task: Task) -> list[FrameResult]:
    if not (job.folder / task.path).exists():
        raise JetmeasureError(
            f"A worker cannot see {job.folder / task.path}. Give the photos the same path on every machine."
        )
    with contextlib.closing(Inline(job)) as runner:
        return runner.submit(task)
