import json
import re
import shutil
import subprocess
from pathlib import Path

import cv2
import numpy as np
import pytest
from click.testing import CliRunner

from jetmeasure.calibration import Calibration, calibrate
from jetmeasure.cli import main
from jetmeasure.report.calibration import plot_calibration
from tests.calibration.scenes import Camera, checker

CHECKER = ("--target", "checker", "--pitch", "3mm")


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


@pytest.fixture
def photo(tmp_path):
    path = tmp_path / "$x^$-marks.png"
    cv2.imwrite(str(path), Camera(8, (300, 220), roll=5).photo(checker(3, 8, 6)).pixels)
    return path


def test_the_file_and_its_picture_are_written(photo, tmp_path):
    result = json.loads(
        run("calibrate", photo, *CHECKER, "--out", tmp_path / "new" / "c.json", "--json").stdout
    )
    assert result["px_per_mm"] == pytest.approx(8, rel=5e-4)
    assert result["warnings"] == []
    blue, _, red = cv2.split(cv2.imread(result["picture"]).astype(int))
    assert (red - blue > 150).sum() > 200
    drawn = plot_calibration(Calibration.load(result["file"]), photo).lines[0].get_xydata()
    assert np.hypot(*(drawn - (149.5, 109.5)).T).min() < 0.05


@pytest.mark.parametrize("out", ["$x^$-marks.png", "$x^$.json", "other.png"])
def test_no_photo_is_overwritten(photo, out):
    other = Path(shutil.copy(photo, photo.with_name("other.png")))
    before = photo.read_bytes()
    result = run("calibrate", photo, *CHECKER, "--out", photo.with_name(out))
    assert (result.exit_code, photo.read_bytes(), other.read_bytes()) == (1, before, before)
    assert "Choose another name" in result.stderr


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (("--target", "dots", "--pitch", "3mm"), 1, "no dot grid found"),
        (("--target", "checker"), 2, "needs --pitch"),
        (("--pick",), 2, "needs --length"),
        ((*CHECKER, "--response", "log"), 2, "not a camera response"),
        ((*CHECKER, "--pick", "--roi", "0,0,50,50"), 2, "only one"),
    ],
)
def test_failures(photo, words, code, message):
    result = run("calibrate", photo, *words, "--json")
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr


@pytest.mark.parametrize(("paper", "inches"), [("a4", (297 / 25.4, 210 / 25.4)), ("letter", (11, 8.5))])
def test_the_page_has_the_size_of_the_paper(tmp_path, paper, inches):
    result = run(
        "targets", "--target", "checker", "--pitch", "10mm", "--paper", paper, "--out", tmp_path, "--json"
    )
    (file,) = json.loads(result.stdout)["files"]
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", Path(file).read_bytes())
    assert [float(side) / 72 for side in box.groups()] == pytest.approx(inches)


def test_a_pitch_that_cannot_be_printed(tmp_path):
    result = run("targets", "--pitch", "0.01mm", "--out", tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs pdftoppm to rasterise the pages")
@pytest.mark.parametrize(
    ("target", "pitch", "count"), [("ruler", 1, 201), ("checker", 5, 897), ("dots", 5, 960)]
)
def test_the_printed_targets_are_true_to_size(tmp_path, target, pitch, count):
    run("targets", "--target", target, "--out", tmp_path)
    page = tmp_path / f"{target}-{pitch}mm-a4.pdf"
    subprocess.run(
        ["pdftoppm", "-r", "110", "-gray", "-png", "-singlefile", page, tmp_path / "page"], check=True
    )
    found = calibrate(tmp_path / "page.png", target=target, pitch=f"{pitch}mm")
    assert found.px_per_mm == pytest.approx(110 / 25.4, rel=2e-4)
    assert (len(found.marks) + len(found.rejected), found.warnings) == (count, ())
