import errno
import json
import os

import numpy as np
import pytest

from jetmeasure import JetmeasureError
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
