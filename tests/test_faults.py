"""A fault of the program is told from a fault of the files, and old results are not taken for new ones."""

import json
import logging
from importlib import metadata

import pytest
from click.testing import CliRunner

import jetmeasure as jm
from jetmeasure import fingerprint
from jetmeasure.cli import main
from jetmeasure.frames import cache
from jetmeasure.jet.series import measurement
from rendering import Scene, render

pytestmark = pytest.mark.usefixtures("shared_searches")


@pytest.fixture
def photos(tmp_path):
    for seed in (1, 2):
        render(Scene(seed=seed, ripple_mm=0.05)).save(tmp_path / f"photos/{seed}.png")
    return tmp_path / "photos"


@pytest.fixture
def faulty(monkeypatch):
    """Measuring the second photo divides by zero."""
    read = measurement.read
    monkeypatch.setattr(
        measurement, "read", lambda plan, stack: 1 / 0 if stack[0].name == "2.png" else read(plan, stack)
    )


@pytest.mark.usefixtures("faulty")
def test_a_fault_while_measuring_has_its_own_status_and_a_logged_traceback(photos, caplog):
    (photos / "3.png").write_bytes(b"")
    jet = jm.measure(photos, 5, jobs=1)
    assert [status.split(":")[0] for status in jet.frames["status"]] == ["ok", "internal error", "unreadable"]
    (record,) = [record for record in caplog.records if record.levelno == logging.ERROR]
    assert "Traceback" in record.getMessage() and "test_faults.py" in record.getMessage()


@pytest.mark.usefixtures("faulty")
@pytest.mark.parametrize(("before", "after"), [([], []), (["--verbose"], []), ([], ["--verbose"])])
def test_only_verbose_prints_the_traceback(photos, tmp_path, before, after):
    words = [
        *before,
        "measure",
        str(photos),
        "--px-per-mm",
        "5",
        "--jobs",
        "1",
        "--out",
        str(tmp_path / "out"),
    ]
    done = CliRunner().invoke(main, [*words, "--json", *after], catch_exceptions=False)
    assert any("--verbose" in warning for warning in json.loads(done.stdout)["warnings"])
    assert ("Traceback" in done.stderr) == bool(before or after)
    assert not logging.getLogger("jetmeasure").handlers


def test_the_fingerprint_follows_code_weights_and_libraries(tmp_path, monkeypatch):
    def taken():
        return fingerprint.code_fingerprint.__wrapped__(tmp_path)

    seen = []
    for name, text in (("a.py", "1"), ("a.py", "2"), ("weights.onnx", "1")):
        (tmp_path / name).write_text(text)
        seen.append(taken())
    (tmp_path / "__pycache__").mkdir()
    (tmp_path / "__pycache__/a.pyc").write_text("1")
    assert taken() == seen[-1]
    monkeypatch.setattr(metadata, "distributions", lambda name: [])
    assert len({*seen, taken()}) == 4


def test_frames_are_measured_again_when_the_code_has_changed(photos, tmp_path, monkeypatch):
    read, names = measurement.read, []
    monkeypatch.setattr(
        measurement, "read", lambda plan, stack: names.append(stack[0].name) or read(plan, stack)
    )
    counts = []
    for code in ("one", "one", "two"):
        monkeypatch.setattr(cache, "code_fingerprint", lambda code=code: code)
        jm.measure(photos, 5, jobs=1, cache=tmp_path / "cache")
        counts.append(len(names))
    assert counts == [2, 2, 4]
