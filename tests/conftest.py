"""What keeps the suite quick on two cores."""

import copy
import gc
import hashlib
import os

import pytest

# Set before NumPy and OpenCV load, and inherited by xdist's workers and every process of a test.
SETTINGS = {
    # Each core has a worker already, so a library's own threads would only spin.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "OPENCV_FOR_THREADS_NUM": "1",
    # glibc keeps the memory of a freed picture for the next one.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(512 << 20),
}
for name, value in SETTINGS.items():
    os.environ.setdefault(name, value)

# An idle worker takes tests from the end of the other's queue. So the longest tests go first, or one
# would be left running alone; and so do those of the report, whose fixtures are then made only once.
FIRST = (
    "tests/jet/test_recognition.py",
    "tests/jet/test_coverage.py",
    "tests/workbench/test_page.py",
    "tests/workbench/test_whole_job.py",
    "tests/report/",
    "tests/stored/",
    "tests/docs/",
    "tests/pelton/test_assembly.py",
    "notebooks/",
)


def pytest_configure(config):
    # .ci/run leaves libraries to be compiled as they are imported, which is when Python gives this warning.
    config.addinivalue_line("filterwarnings", "ignore:.*invalid .*escape sequence::.*site-packages")


def pytest_collection_modifyitems(items):
    def place(item):
        return next((n for n, start in enumerate(FIRST) if item.nodeid.startswith(start)), len(FIRST))

    items.sort(key=place)


def pytest_collection_finish():
    """The garbage collector need not search the imported modules again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def _own_home(tmp_path_factory, monkeypatch):
    """No test writes to the user's list of recent experiments."""
    monkeypatch.setenv("JETMEASURE_HOME", str(tmp_path_factory.getbasetemp() / "home"))


def _digest(array):
    return array.shape, array.dtype.str, hashlib.sha256(array.tobytes()).digest()


def _remembering(function, key):
    answers = {}

    def remembered(*given):
        if (asked := key(*given)) not in answers:
            answers[asked] = function(*given)
        return copy.deepcopy(answers[asked])

    return remembered


@pytest.fixture(scope="session")
def _remembered():
    from jetmeasure.calibration import ruler
    from jetmeasure.jet.networks import inference

    searches = (
        (inference, "_both_ways", lambda network, rgb: (network, _digest(rgb))),
        (ruler, "find_scales", lambda pyramid: (pyramid.region, _digest(pyramid.levels[0]))),
    )
    return [(module, name, _remembering(getattr(module, name), key)) for module, name, key in searches]


@pytest.fixture
def shared_searches(_remembered, monkeypatch):
    """The real networks and the real search for a ruler's ticks, run once for the very same pixels.

    For tests that use the same photos many times. Not for one that alters either, or that shows that
    they give the same answer twice.
    """
    for module, name, remembered in _remembered:
        monkeypatch.setattr(module, name, remembered)


@pytest.fixture
def quick_figures(monkeypatch):
    """Each figure is built, but a dot is saved in its place. For tests of which files there are."""
    from matplotlib.figure import Figure

    dot, save = Figure(figsize=(0.1, 0.1)), Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda figure, *given, **named: save(dot, *given, **named))
