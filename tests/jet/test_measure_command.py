import csv
import json

import cv2
import numpy as np
import pytest
from click.testing import CliRunner

from jetmeasure.cli import main
from rendering import Scene


def jetmeasure(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def test_from_a_ruler_to_the_tables_and_overlays(photos, tmp_path):
    folder, shots = photos(Scene(px_per_mm=6, ripple_mm=0.05), 3)
    shots[0].ruler().save(ruler := tmp_path / "ruler.png")
    scale, out = tmp_path / "scale.json", tmp_path / "out"
    assert (
        jetmeasure("calibrate", ruler, "--target", "ruler", "--pitch", "1mm", "--out", scale).exit_code == 0
    )
    done = jetmeasure(
        "measure", folder, "--calibration", scale, "--stations", "0,30,300", "--out", out, "--json"
    )
    result = json.loads(done.stdout)
    assert result["stations"][0]["mean_mm"] == pytest.approx(10, abs=0.02)
    assert result["stations"][2]["mean_mm"] is None
    rows = list(csv.reader((out / "diameters.csv").read_text().splitlines()))
    assert rows[0][:6] == ["file", "frame", "station_mm", "diameter_mm", "u_diameter_mm", "status"]
    assert (len(rows), rows[3][3:6]) == (10, ["", "", "out of view"])
    assert (out / "summary.csv").read_text().startswith("station_mm,n,mean_mm,sd_mm,u_mean_mm")
    assert json.loads((out / "measurement.json").read_text())["format_version"] == 1

    # The cyan line lies on the true edge, in a picture that is enlarged to 1000 px.
    blue, _, red = cv2.imread(str(min((out / "overlays").iterdir()))).astype(int).transpose(2, 0, 1)
    column = round((shots[0].origin[0] + 60) * 1000 / 600)
    drawn = np.flatnonzero((blue - red)[:, column] > 90) * 0.6
    assert (drawn.min(), drawn.max()) == pytest.approx(
        (shots[0].origin[1] - 30, shots[0].origin[1] + 30), abs=1.5
    )

    jetmeasure("measure", folder, "--px-per-mm", 6, "--out", out, "--overlays", 1)
    assert len(list((out / "overlays").iterdir())) == 1


@pytest.mark.parametrize(
    ("subject", "words", "code", "cause"),
    [
        ("jet", [], 2, "--calibration or --px-per-mm"),
        ("jet", ["--px-per-mm", 5, "--origin", "3"], 2, "X,Y"),
        ("jet", ["--px-per-mm", 5, "--response", "log"], 2, "not a camera response"),
        ("jet", ["--px-per-mm", 5, "--frames", "9:2"], 2, "range of frames"),
        ("jet", ["--px-per-mm", 5, "--frames", "9:"], 1, "range"),
        ("jet", ["--px-per-mm", 5, "--stations", "900"], 1, "out of view"),
        ("empty", ["--px-per-mm", 5], 1, "No jet found in jet 1.png"),
    ],
)
def test_no_result_is_an_error_with_its_cause(photos, tmp_path, subject, words, code, cause):
    folder, _ = photos(Scene(subject=subject), 1)
    done = jetmeasure("measure", folder, *words, "--out", tmp_path / "out", "--json")
    assert (done.exit_code, done.stdout) == (code, "")
    assert cause in done.stderr


def test_a_folder_of_unreadable_files_names_one(tmp_path):
    (tmp_path / "a.jpg").write_bytes(b"")
    done = jetmeasure("measure", tmp_path, "--px-per-mm", 5, "--out", tmp_path / "out")
    assert done.exit_code == 1
    assert "a.jpg" in done.stderr
