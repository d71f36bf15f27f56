"""Whenever writing stops, the folder holds the old set or the new one."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import pytest

from jetmeasure import JetmeasureError
from jetmeasure.files import write_json, write_text
from jetmeasure.results_folder import KINDS, PELTON, RIG, recover, replacing, write_results

OLD, NEW = ("a.csv", "gone.csv", "figures/a.svg"), ("a.csv", "z.csv", "figures/a.svg", "parts/b.stl")


def write_set(folder, names, text):
    with replacing(folder, "record.json") as draft:
        for name in names:
            write_text(draft / name, text)
        write_json(draft / "record.json", {"files": names, "text": text})


@pytest.fixture
def sets(tmp_path, snapshot):
    for name, files in (("old", OLD), ("new", NEW)):
        write_set(tmp_path / name, files, name)
    return snapshot(tmp_path / "old"), snapshot(tmp_path / "new")


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_fault_at_any_step_leaves_the_earlier_set(tmp_path, monkeypatch, snapshot, sets, fault):
    for step in itertools.count():
        folder, calls = shutil.copytree(tmp_path / "old", tmp_path / str(step)), itertools.count()

        def failing(source, target, step=step, calls=calls):
            if next(calls) == step:
                raise fault
            os.replace(source, target)  # noqa: PTH105

        monkeypatch.setattr(Path, "replace", failing)
        try:
            write_set(folder, NEW, "new")
        except (JetmeasureError, KeyboardInterrupt):
            assert snapshot(folder) == sets[0]
            assert not list(folder.glob(".*"))
        else:
            break
    assert step > len(OLD) + 2 * len(NEW)
    assert snapshot(folder) == sets[1]


def test_a_kill_at_any_step_mixes_nothing_and_is_mended(tmp_path, monkeypatch, snapshot, sets):
    folder, moments = shutil.copytree(tmp_path / "old", tmp_path / "live"), []

    def watched(source, target):
        os.replace(source, target)  # noqa: PTH105
        moments.append(shutil.copytree(folder, tmp_path / str(len(moments))))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", watched)
        write_set(folder, NEW, "new")
    assert len(moments) > len(OLD) + 2 * len(NEW)
    for moment in moments:
        left = snapshot(moment)
        assert left in sets if "record.json" in left else any(left.items() < each.items() for each in sets)
        recover(moment)
        assert snapshot(moment) in sets
        write_set(moment, NEW, "new")
        assert snapshot(moment) == sets[1]
        assert not list(moment.glob(".*"))


def test_a_record_cannot_remove_files_outside_its_folder(tmp_path):
    outside = write_text(tmp_path / "mine.txt", "mine")
    write_json(tmp_path / "out/record.json", {"files": ["../mine.txt", str(outside)]})
    write_set(tmp_path / "out", NEW, "new")
    assert outside.read_text() == "mine"


def write_kind(folder, kind, names):
    write_results(folder, kind, {kind.key: 1}, dict.fromkeys(names, kind.command.encode()))


@pytest.mark.parametrize(
    ("first", "second"), list(itertools.permutations(KINDS, 2)), ids=lambda kind: kind.command
)
def test_no_kind_of_result_replaces_another_but_a_run_its_measurement(tmp_path, snapshot, first, second):
    write_kind(tmp_path, first, ["shared.csv", "own.csv"])
    before = snapshot(tmp_path)
    if (first.command, second.command) == ("measure", "run"):
        write_kind(tmp_path, second, ["shared.csv"])
        assert set(snapshot(tmp_path)) == {"shared.csv", "results.json"}
        return
    with pytest.raises(JetmeasureError, match=f'another command, "jetmeasure {first.command}"'):
        write_kind(tmp_path, second, ["shared.csv"])
    assert snapshot(tmp_path) == before


def test_results_with_no_file_in_common_share_a_folder(tmp_path, snapshot):
    write_kind(tmp_path, RIG, ["points.csv"])
    write_kind(tmp_path, PELTON, ["flows.csv"])
    assert set(snapshot(tmp_path)) == {"points.csv", "results.json", "flows.csv", "pelton.json"}


@pytest.mark.usefixtures("quick_figures")
def test_an_axial_pump_is_not_written_over_a_run_of_the_first_release(tmp_path, snapshot, cli):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored/v1", tmp_path / "run")
    before = snapshot(folder)
    done = cli("axial-pump", "--flow", "1.24m3/s", "--head", "9m", "--speed", "985rpm", "--out", folder)
    assert (done.exit_code, snapshot(folder)) == (1, before)
    assert "jetmeasure run" in done.stderr
