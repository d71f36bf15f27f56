import errno
import json
import os
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

from jetmeasure import JetmeasureError, files
from jetmeasure.cli.console import STAND_INS
from jetmeasure.files import to_json, write_text


def test_a_full_disk_keeps_the_earlier_file(tmp_path, monkeypatch):
    target = write_text(tmp_path / "summary.csv", "earlier")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(JetmeasureError, match="No space left"):
        write_text(target, "later")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_json_is_strict():
    assert json.loads(to_json({"a": np.array([1.5, np.nan]), "n": np.int64(3)})) == {"a": [1.5, None], "n": 3}


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_still_written(tmp_path, monkeypatch, refusals):
    rename, calls = Path.replace, []

    def held(draft, path):
        calls.append(path)
        if len(calls) <= refusals:
            raise PermissionError(13, "Access is denied")
        return rename(draft, path)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    with pytest.raises(JetmeasureError, match="Access is denied") if refusals == 99 else nullcontext():
        files.write_text(tmp_path / "a.txt", "kept")
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"] * (refusals == 2)


def test_a_legacy_console_gets_readable_stand_ins():
    assert "n₁₁ ± ξ".encode("cp1252", errors=STAND_INS).decode("cp1252") == "n11 ± xi"
