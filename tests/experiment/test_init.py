"""The file that `init` writes runs as it is, or says what to fill in."""

import json
import re
import shutil

import cv2
import numpy as np
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.experiment import batch, run
from jetmeasure.experiment.toml_file import read_sections
from rendering.thesis import RIG

pytestmark = pytest.mark.usefixtures("quick_documents")


@pytest.mark.parametrize(("reference", "place"), [("reference.jpg", "photos"), ("zz 3 ü.JPG", ".")])
def test_finds_the_ruler_and_runs_as_written(samples, photos, tmp_path, cli, reference, place):
    photos(place, 1, 2)
    shutil.copy(samples / "thesis/reference.jpg", tmp_path / reference)
    assert json.loads(cli("init", tmp_path, "--json").stdout)["to_fill_in"] == []
    result = run(tmp_path, jobs=1)
    assert result.calibration.px_per_mm == pytest.approx(RIG.px_per_mm, rel=1e-3)
    assert result.jet.frames["file"].tolist() == ["jet_01.jpg", "jet_02.jpg"]


def test_the_size_of_a_checkerboard_is_asked_for(photos, tmp_path, cli):
    photos("photos", 1)
    board = np.kron(np.indices((8, 11)).sum(axis=0) % 2 * 200 + 20, np.ones((40, 40)))
    board = np.pad(board, 60, constant_values=220).astype(np.uint8)
    cv2.imwrite(str(tmp_path / "IMG_1.png"), cv2.GaussianBlur(board, (0, 0), 1))
    assert "give the pitch" in cli("init", tmp_path).stdout
    assert read_sections(tmp_path / "experiment.toml").calibration.target == "checker"
    with pytest.raises(JetmeasureError, match=r"Fill in calibration\.pitch"):
        run(tmp_path)

    # Removing the # alone must not give a scale from a made-up pitch.
    path = tmp_path / "experiment.toml"
    path.write_text(path.read_text(encoding="utf-8").replace("# pitch", "pitch"), encoding="utf-8")
    with pytest.raises(JetmeasureError, match=r"calibration\.pitch: Cannot read"):
        run(tmp_path)


def test_without_a_reference_no_jet_photo_is_taken_for_one(photos, tmp_path, cli):
    photos(".", 1, 2)
    assert "No reference photo was found" in cli("init", tmp_path).stdout
    with pytest.raises(JetmeasureError, match=r"Fill in \[calibration\]"):
        run(tmp_path)

    path = tmp_path / "experiment.toml"
    text = re.sub(r"(?m)^# (\w+ = |\[)", r"\1", path.read_text(encoding="utf-8"))
    path.write_text(text.replace("gross_head", "# gross_head"), encoding="utf-8")
    assert read_sections(path).runner.limits.max_speed == "3000 rpm"


def test_several_folders_become_a_batch(samples, photos, tmp_path, cli):
    photos("a", 1)
    photos("b/photos", 2)
    shutil.copy(samples / "thesis/reference.jpg", tmp_path)
    assert "jetmeasure batch" in cli("init", tmp_path).stdout
    assert batch(tmp_path, jobs=1).table["status"].tolist() == ["ok", "ok"]
    assert "jetmeasure batch" in cli("run", tmp_path).stderr


def test_never_overwrites_and_needs_photos(write, tmp_path, cli):
    assert "holds no photos" in cli("init", tmp_path).stderr
    path = write("# mine")
    assert cli("init", tmp_path).exit_code == 1
    assert path.read_text() == "# mine"


def test_the_next_command_can_be_pasted(photos, tmp_path, cli):
    photos("cone(2)", 1)
    assert f'jetmeasure run "{tmp_path / "cone(2)"}"' in cli("init", tmp_path / "cone(2)").stdout
