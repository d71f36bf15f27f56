import json
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from jetmeasure import JetmeasureError
from jetmeasure.cli import main
from jetmeasure.rig import read_best_point, read_pump_curve

SAMPLES = Path(__file__).parents[2] / "samples" / "rig"


def run(*words):
    return CliRunner().invoke(main, ["rig", *map(str, words)], catch_exceptions=False)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """The results of the commands in the samples' README."""
    folder = tmp_path_factory.mktemp("rig")
    for line in re.findall(
        r"^jetmeasure rig (.*)", (SAMPLES / "README.md").read_text(encoding="utf-8"), re.M
    ):
        *words, target = (SAMPLES / Path(word).name if ".csv" in word else word for word in shlex.split(line))
        assert "Best point" in run(*words, folder / Path(target).name).stdout
    return folder


def results(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def test_pelton_sample_gives_its_model(out):
    result = results(out / "pelton-test")
    assert result["format_version"] == 1
    assert result["hill_chart"]["peak"] == pytest.approx(
        {"efficiency": 0.8, "n11_rpm": 39, "q11_m3_s": 0.014}, rel=0.025
    )
    assert [point["row"] for point in result["points"] if point["status"] != "ok"] == [38]
    assert (out / "pelton-test" / "report.html").read_text(encoding="utf-8").count("data:image/png") == 6


def test_best_point_is_read_back_with_an_uncertainty_that_covers_the_truth(out):
    n11, q11 = read_best_point(out / "pelton-test")
    assert abs(n11.x - 39) < 2 * n11.u < 8
    assert abs(q11.x - 0.014) < 2 * q11.u < 0.003


@pytest.mark.parametrize(("speed", "ratio"), [(None, 1), ("2000rpm", 2000 / 2900)])
def test_pump_curve_is_read_back_at_one_speed(out, speed, ratio):
    curve = read_pump_curve(out / "pump-test" / "results.json", speed=speed)
    assert list(curve.speed_rpm) == pytest.approx([2900 * ratio] * 10, rel=0.003)
    assert list(curve.head_m) == pytest.approx(list(50 * ratio**2 - 2.4e6 * curve.flow_m3_s**2), abs=0.6)


def test_pump_curve_file_has_units(out):
    table = pd.read_csv(out / "pump-test" / "pump_curve.csv")
    assert list(table) == ["flow [l/s]", "head [m]", "speed [rpm]", "efficiency [%]"]
    assert table["efficiency [%]"].max() == pytest.approx(62, abs=0.6)


def test_signed_sample_is_drawn_in_four_quadrants(out):
    result = results(out / "quadrants")
    assert len({(point["n11_rpm"] > 0, point["q11_m3_s"] > 0) for point in result["points"]}) == 4
    charts = [
        "efficiency.png",
        "quadrants_flow.png",
        "quadrants_torque.png",
        "quadrants_lines.png",
        "runaway.png",
    ]
    assert result["files"] == ["points.csv", *charts]
    # The model's S-shaped curve has no torque at n11 108 and Q11 0.22.
    assert (result["runaway"]["n11_rpm"], result["runaway"]["q11_m3_s"]) == pytest.approx(
        (108, 0.22), rel=0.002
    )
    assert result["warnings"] == []


def test_wrong_or_newer_results_are_refused(out, tmp_path):
    with pytest.raises(JetmeasureError, match="test of a pump"):
        read_best_point(out / "pump-test")
    with pytest.raises(JetmeasureError, match="not a results"):
        read_pump_curve(SAMPLES / "pump.csv")
    (tmp_path / "results.json").write_text(json.dumps(results(out / "pump-test") | {"format_version": 2}))
    with pytest.raises(JetmeasureError, match="newer"):
        read_pump_curve(tmp_path)


def test_charts_of_an_earlier_test_do_not_linger(out, tmp_path):
    folder = shutil.copytree(out / "pelton-test", tmp_path / "out")
    printed = json.loads(run(SAMPLES / "pump.csv", "--out", folder, "--json").stdout)
    assert printed == results(folder)
    assert {path.name for path in folder.iterdir()} == {*printed["files"], "results.json", "report.html"}


def test_readings_are_never_replaced(tmp_path):
    readings = shutil.copy(SAMPLES / "pump.csv", tmp_path / "pump_curve.csv")
    done = run(readings, "--out", tmp_path)
    assert (done.exit_code, readings.read_bytes()) == (1, (SAMPLES / "pump.csv").read_bytes())
    assert "would replace" in done.stderr


def test_users_labels_stay_text(tmp_path):
    rows = [
        f"{name},{n11},{q11},{0.8 - (n11 - 40) ** 2 / 1e3}"
        for name, q11 in (("=<b>$\\x$", 0.01), ("全開", 0.02))
        for n11 in (30, 41, 50)
    ]
    (tmp_path / "a.csv").write_text("opening,n11,Q11,eta\n" + "\n".join(rows), encoding="utf-8")
    assert run(tmp_path / "a.csv", "--out", tmp_path / "out").exit_code == 0
    assert "<b>" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "out" / "points.csv").opening[0].startswith("'=")
