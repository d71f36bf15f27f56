"""The start page's folders, undo, the live view's limits, and the launcher."""

import json
import shlex
import subprocess
import sys

import pytest
from click.testing import CliRunner

from jetmeasure import __version__
from jetmeasure.cli import main
from jetmeasure.cli.launcher import launcher
from jetmeasure.workbench import live


@pytest.fixture
def start(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("JETMEASURE_HOME", str(tmp_path / "home"))
    return serve(None)


def test_a_sample_is_copied_anew_each_time(start, tmp_path):
    for _ in range(2):
        recent = start.call("start", {"kind": "sample", "name": "thesis"})["offers"]["recent"]
    assert recent == [str(tmp_path / "home" / name) for name in ("sample-thesis-2", "sample-thesis")]
    assert start.call("state")["photoCount"] == 15


@pytest.mark.parametrize("kind", ["recent", "new", "sample"])
def test_the_start_page_opens_no_other_folder(start, tmp_path, kind):
    (tmp_path / "private").mkdir()
    for name in (str(tmp_path / "private"), "../private"):
        start.call("start", {"kind": kind, "name": name}, 400)
    assert not start.call("start")["isOpen"]


def test_a_workbench_on_one_folder_has_no_start_page(serve, folder):
    assert "one folder" in serve(folder).call("start", {"kind": "new", "name": "other"}, 403)["problem"]


def test_undo_restores_the_bytes_but_never_overwrites_an_editors_change(serve, folder):
    client, file = serve(folder), folder / "experiment.toml"
    before = file.read_bytes()
    client.save(nozzle={"bore": "9 mm"})
    assert client.call("undo", {})["canRedo"]
    assert file.read_bytes() == before
    assert client.call("undo", {"redo": True})["settings"]["nozzle"] == {"bore": "9 mm"}
    file.write_text(edited := file.read_text() + "# mine\n")
    client.call("undo", {}, 409)
    assert file.read_text() == edited


def test_the_live_view_refuses_what_is_no_picture_or_too_large(serve, folder, monkeypatch):
    client = serve(folder)
    monkeypatch.setattr(live, "MAX_BYTES", 1000)
    assert "cannot be read" in json.loads(client.raw("/api/live", "PUT", b"no picture")[1])["problem"]
    assert client.raw("/api/live", "PUT", bytes(1001))[0] == 413


def test_the_launcher_starts_this_python_and_replaces_only_itself(tmp_path):
    def make():
        return CliRunner().invoke(main, ["launcher", "--out", str(tmp_path)])

    assert make().exit_code == make().exit_code == 0
    (file,) = tmp_path.iterdir()
    file.write_text("mine")
    assert (make().exit_code, file.read_text()) == (1, "mine")
    _, *command, _ = shlex.split(launcher("darwin", sys.executable)[1].splitlines()[-1])
    assert __version__ in subprocess.run([*command, "--version"], capture_output=True, text=True).stdout
