import hashlib
import importlib
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from functools import partial
from itertools import islice

import numpy as np
import pytest
import tifffile

from jetmeasure import JetmeasureError
from jetmeasure.frames import cluster, map_frames, workers
from jetmeasure.frames.tasks import pixel_digest

FUNCTIONS = """
import os, time

def level(frames, pause=0.0, fatal=None, home=None):
    time.sleep(pause * len(frames))
    if fatal in [frame.index for frame in frames] and os.getpid() != home:
        os._exit(1)
    print("noise on stdout")
    return [{"level": frame.pixels[0, 0], "process": os.getpid()} for frame in frames]
"""


def write_stack(path, count, first=0):
    tifffile.imwrite(
        path, np.arange(first, first + count, dtype=np.uint8)[:, None, None].repeat(8, 1).repeat(8, 2)
    )
    return path


def levels(results):
    return [result.values and result.values["level"] for result in results]


@pytest.fixture
def stack(tmp_path):
    return write_stack(tmp_path / "stack.tif", 60)


@pytest.fixture
def level(tmp_path, monkeypatch):
    """A function that other processes can import."""
    (tmp_path / "frame_functions.py").write_text(FUNCTIONS)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("frame_functions").level
    del sys.modules["frame_functions"]


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(workers, "SECONDS_PER_PROCESS", -1)


class Counting:
    def __init__(self):
        self.calls = 0

    def __call__(self, frames):
        self.calls += len(frames)
        same = {"none": np.empty((0, 2)), "x": np.nan, "s": "é\n"}
        return [{"level": frame.pixels[0, 0], "row": frame.linear()[:2, :3], **same} for frame in frames]


@pytest.mark.parametrize("jobs", [1, 3])
def test_every_frame_has_a_result_in_order_whatever_fails(tmp_path, stack, jobs):
    def function(frames):
        if 2 in [frame.index for frame in frames]:
            raise JetmeasureError("no jet")
        return [{"level": 60 // (frame.index - 1)} for frame in frames]

    (tmp_path / "empty.jpg").touch()
    steps = []
    paths = [tmp_path / "empty.jpg", stack, tmp_path / "gone.jpg"]
    empty, *frames, gone = map_frames(function, paths, jobs=jobs, progress=lambda *step: steps.append(step))
    assert "is empty" in empty.error and "does not exist" in gone.error
    assert [result.index for result in frames] == list(range(60))
    assert levels(frames[:4]) == [-60, None, None, 30]
    assert "ZeroDivisionError" in frames[1].error and frames[2].error == "no jet"
    assert frames[5].sha256 == hashlib.sha256(stack.read_bytes()).hexdigest()
    assert steps == [(done, 62) for done in range(63)]


def test_a_stack_holds_the_frames_of_one_file(tmp_path, stack):
    paths = [stack, write_stack(tmp_path / "one.tif", 1), write_stack(tmp_path / "long.tif", 70)]
    results = map_frames(lambda frames: [{"level": len(frames)}] * len(frames), paths, jobs=1)
    assert levels(results) == [60] * 60 + [1] + [64] * 64 + [6] * 6


def test_too_few_answers_are_a_fault_and_shift_no_frame(stack):
    results = list(map_frames(lambda frames: [{"level": x.index} for x in frames if x.index != 1], stack))
    assert levels(results) == [0, None, *range(2, 60)] and "ValueError" in results[1].traceback


def test_work_stays_only_a_little_ahead_of_the_reader(stack, monkeypatch):
    monkeypatch.setattr(workers, "STACK_FRAMES", 1)
    function = Counting()
    with closing(map_frames(function, stack, jobs=2)) as results:
        next(results)
        time.sleep(0.1)
    assert function.calls <= 10


@pytest.mark.parametrize("side", [8, 1101])
def test_digests_tell_duplicates_from_a_change_of_one_pixel(tmp_path, side):
    frames = np.zeros((5, side, side), np.uint8)
    frames[2, 3, 3] = frames[3, 4, 3] = frames[4, -1, -1] = 1
    tifffile.imwrite(tmp_path / "a.tif", frames)
    digests = [
        result.pixel_digest for result in map_frames(lambda frames: [{}] * len(frames), tmp_path / "a.tif")
    ]
    assert digests[0] == digests[1] and len(set(digests)) == 4


def test_digests_of_large_frames_tell_a_change_in_any_four_rows_running():
    frames = np.zeros((5, 2001, 2000), np.uint8)
    for top in range(4):
        frames[top, 1000 + top : 1004 + top, top] = 1
    assert len(set(map(pixel_digest, frames))) == 5


def test_a_small_job_starts_no_process(stack, level):
    assert {result.values["process"] for result in map_frames(level, stack, jobs=2)} == {os.getpid()}


def test_one_stack_is_split_between_processes(stack, level, eager):
    results = list(map_frames(partial(level, pause=0.005), stack, jobs=2))
    assert levels(results) == list(range(60))
    assert len({result.values["process"] for result in results}) == 2


def test_a_function_that_cannot_be_sent_runs_in_threads(stack, eager):
    assert levels(
        map_frames(lambda frames: [{"level": frame.index} for frame in frames], stack, jobs=2)
    ) == list(range(60))


def test_a_frame_that_kills_its_worker_is_the_only_one_lost(stack, level, eager):
    # The first lane is still busy with frame 0 when the second takes frame 1.
    function = partial(level, pause=0.3, fatal=1, home=os.getpid())
    results = list(map_frames(function, stack, frames=slice(3), jobs=2))
    assert levels(results) == [0, None, 2] and "crashed its worker" in results[1].error


def test_a_stopped_run_resumes_with_the_same_results(tmp_path, stack, monkeypatch):
    monkeypatch.setattr(workers, "STACK_FRAMES", 5)
    fresh = list(map_frames(Counting(), stack, jobs=1))
    with closing(map_frames(Counting(), stack, jobs=1, cache=tmp_path / "c")) as results:
        list(islice(results, 25))
    function = Counting()
    resumed = list(map_frames(function, stack, jobs=1, cache=tmp_path / "c"))
    assert function.calls == 35
    assert repr(resumed) == repr(fresh)


def test_what_changes_is_measured_again_and_the_old_is_dropped(tmp_path, stack):
    other = write_stack(tmp_path / "other.tif", 5)

    def calls(**options):
        function = Counting()
        list(map_frames(function, [stack, other], jobs=1, cache=tmp_path / "c", **options))
        with closing(sqlite3.connect(tmp_path / "c/frames.sqlite")) as database:
            assert database.execute("SELECT count(*) FROM frames").fetchone() == (65,)
        return function.calls

    assert [calls(), calls(), calls(frames=slice(3))] == [65, 0, 0]
    before = other.stat()
    write_stack(other, 5, first=100)
    os.utime(other, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert [calls(), calls(cache_key="new"), calls(cache_key="new", response="linear")] == [5, 65, 65]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b'"level": 7,', b'"level": 8,'),
        lambda data: data[:5000],
        lambda data: b"x" * 999,
    ],
    ids=["one entry", "truncated", "overwritten"],
)
def test_a_damaged_cache_is_ignored_and_rebuilt(tmp_path, stack, damage):
    list(map_frames(Counting(), stack, cache=tmp_path / "c"))
    file = tmp_path / "c/frames.sqlite"
    file.write_bytes(damage(file.read_bytes()))
    mending, after = Counting(), Counting()
    assert levels(map_frames(mending, stack, cache=tmp_path / "c")) == list(range(60))
    list(map_frames(after, stack, cache=tmp_path / "c"))
    assert mending.calls > 0 and after.calls == 0


def test_a_cache_that_cannot_be_written_does_not_stop_the_run(stack):
    assert levels(map_frames(Counting(), stack, cache=stack / "c")) == list(range(60))


UNGUARDED_SCRIPT = """
import functools, sys
from frame_functions import level
from jetmeasure.frames import map_frames, workers
workers.SECONDS_PER_PROCESS = -1
print("started", file=sys.stderr)
try:
    for result in map_frames(functools.partial(level, pause=0.05), "stack.tif", jobs=2, cache="c"):
        if result.index == 12:
            print("well under way", file=sys.stderr, flush=True)
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_script_with_no_main_guard_can_be_stopped_and_resumed(tmp_path, stack, level, name, code):
    psutil = pytest.importorskip("psutil")
    (tmp_path / "script.py").write_text(
        "import signal; signal.signal(2, signal.default_int_handler)" + UNGUARDED_SCRIPT
    )
    options = {"cwd": tmp_path, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "script.py"], **options) as run:
        assert [run.stderr.readline(), run.stderr.readline()] == ["started\n", "well under way\n"]
        (worker,) = psutil.Process(run.pid).children()
        run.send_signal(getattr(signal, name))
        assert (run.wait(20), run.stderr.read()) == (code, "")
    deadline = time.monotonic() + 20
    with suppress(psutil.NoSuchProcess):
        while worker.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)
    results = list(map_frames(level, stack, jobs=1, cache=tmp_path / "c"))
    assert levels(results) == list(range(60))
    assert 13 <= sum(result.values["process"] != os.getpid() for result in results) < 60


LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 100, "threads_per_worker": 1}


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_cluster_finishes_though_a_worker_is_killed_midway(stack, level):
    distributed = pytest.importorskip("distributed")
    results = []
    with distributed.LocalCluster(
        n_workers=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **LOOPBACK
    ) as local:
        for result in map_frames(partial(level, pause=0.03), stack, scheduler=local.scheduler_address):
            results.append(result)
            if result.index == 10:
                os.kill(result.values["process"], getattr(signal, "SIGKILL", signal.SIGTERM))
    assert levels(results) == list(range(60))
    assert os.getpid() not in {result.values["process"] for result in results}


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_cluster_with_no_workers_or_no_scheduler_is_an_error(stack, level, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.1)
    with distributed.LocalCluster(
        n_workers=0, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **LOOPBACK
    ) as local:
        address = local.scheduler_address
        with pytest.raises(JetmeasureError, match="no workers"):
            list(map_frames(level, stack, scheduler=address))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with pytest.raises(JetmeasureError, match="No Dask scheduler"):
        list(map_frames(level, stack, scheduler=address))
