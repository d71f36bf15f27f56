import json
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from jetmeasure.cli import main
from jetmeasure.pelton import design_runner
from jetmeasure.report.runner import plot_performance
from jetmeasure.report.supply import plot_curves, plot_grade_lines
from tests.hydraulics.cases import thesis_supply

SITE = 'pelton --flow 12l/s --gross-head 60m --pipe "180m; 100mm; roughness=0,01mm; entrance; 3x bend" '


def run(line):
    return CliRunner().invoke(main, line, catch_exceptions=False)


def test_the_thesis_rig_without_photos(tmp_path):
    (tmp_path / "pump.csv").write_text("Flow [l/s],Head [m]\n1.38,47\n2.18,38.3\n3.88,15\n")
    line = (
        f"pelton --flow 1.9l/s --bore 11.1mm --cc 0.86105 --cv 0.9214 --pump-curve '{tmp_path / 'pump.csv'}' "
        '--height 0.7m --pipe "1.117m; 25mm; roughness=0.01mm; 3x0.55; 0.01; 2.2; 0.24" '
        '--pipe "0.626m; 34mm; roughness=0.01mm" --density 1000kg/m3 --gravity 9.81m/s2 --max-torque 7.5Nm'
        " --outlet-angle 6deg"
    )
    result = json.loads(run(line + " --json").stdout)
    assert result["supply"]["operating_point"]["flow_m3_s"] == approx(2.016e-3, abs=1e-6)
    assert (result["pitch_diameter_m"], result["stall_torque_nm"]) == approx((0.1559, 6.73), rel=1e-3)
    assert "2.005 l/s. The stall torque binds." in run(line).stdout


def test_at_the_best_point_of_a_rig_test_the_tested_wheel_comes_back(tmp_path):
    readings = Path(__file__).parents[2] / "samples/rig/pelton.csv"
    tested = run(f"rig '{readings}' --diameter 160mm --arm 40mm --out '{tmp_path}' --json")
    best = json.loads(tested.stdout)["best"]
    line = f"pelton --flow {best['flow_m3_s']}m3/s --head {best['head_m']}m --rig '{tmp_path}' --json"
    result = json.loads(run(line).stdout)
    assert (result["pitch_diameter_m"], result["speed_rpm"]) == approx((0.160, best["speed_rpm"]), rel=1e-4)
    assert result["shaft_power_w"] == approx(best["shaft_power_w"], rel=1e-4)
    assert result["u_pitch_diameter_m"] > 0


def test_a_pipe_length_is_solved_for():
    line = (
        "pelton --flow 3.375l/s --jet 10mm --cv 0.90068 --pump-power 4306W --pump-efficiency 0.9 --height 1m "
        '--pipe "?; 35mm; friction=haaland" --density 1000kg/m3 --gravity 9.81m/s2 --json'
    )
    assert json.loads(run(line).stdout)["supply"]["pipe_length_m"] == approx(0.10, abs=0.01)


@pytest.mark.usefixtures("quick_figures")
def test_out_writes_tables_plots_drawing_and_stl(tmp_path):
    printed = json.loads(run(f"{SITE} --out '{tmp_path}' --stl --json").stdout)
    names = {
        "csv": "performance part_load flows system_curve grade_lines parts_list strength nozzle_profile",
        "png": "performance part_load curves grade_lines surge runner bucket "
        "drawing nozzle_drawing assembly_drawing",
        "pdf": "drawing nozzle_drawing assembly_drawing",
        "stl": "bucket runner shaft nozzle",
        "dxf": "shaft nozzle",
        "json": "pelton",
    }
    expected = {f"{name}.{suffix}" for suffix, group in names.items() for name in group.split()}
    assert {path.name for path in tmp_path.iterdir()} == expected
    stored = json.loads((tmp_path / "pelton.json").read_text())
    assert stored["format_version"] == 1 and stored.items() >= printed.items()
    assert pd.read_csv(tmp_path / "grade_lines.csv")["elevation_m"].iloc[-1] == -60


def test_a_material_is_checked_without_writing_files():
    result = run(SITE + "--material plastic --spear")
    assert result.exit_code == 0 and "Too weak: the bucket's root in fatigue" in result.stderr
    for words in ("Strength in plastic", "spear's travel", "Parts list", "do not cover"):
        assert words in result.stdout


def test_without_the_cad_extra_only_the_parts_are_missing(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    (tmp_path / "runner.stl").write_text("an earlier design")
    line = f"pelton --flow 2l/s --head 30m --out '{tmp_path}'"
    result = run(line)
    assert result.exit_code == 0 and (tmp_path / "performance.png").exists()
    assert 'pip install ".[cad]"' in result.stderr and "not of this design: runner.stl" in result.stderr
    assert run(line + " --stl").exit_code == 1


def test_out_never_replaces_an_input(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    curve, text = tmp_path / "performance.csv", "Q [l/s],H [m]\n0,50\n4,10\n"
    curve.write_text(text)
    result = run(f"pelton --jet 10mm --pump-curve '{curve}' --out '{tmp_path}'")
    assert result.exit_code == 1 and "would replace your input" in result.stderr
    assert list(tmp_path.iterdir()) == [curve] and curve.read_text() == text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pelton --flow 2l/s", "--flow and --head"),
        ("pelton --flow 2 --head 30m", "no unit"),
        (SITE + "--head 50m", "--gross-head"),
        (SITE + "--stl", "--out"),
        (SITE + "--rig test --n11 40", "leave out --n11"),
        (SITE + "--rig test --speed 1500rpm", "leave out --rig"),
        (SITE + "--pump-power 1kW", "one source"),
        (SITE + "--pipe 3m", "the length and the diameter"),
        (SITE + "--pipe '3m; 50mm; rough=1mm'", "roughness="),
    ],
)
def test_wrong_usage_says_what_to_do(line, words):
    result = run(line)
    assert result.exit_code == 2 and words in result.stderr


def test_the_plots_show_the_results():
    supply = thesis_supply(flow=1.9e-3)

    def points(ax, label):
        return next(line.get_xydata() for line in ax.lines if line.get_label().startswith(label))

    assert points(plot_curves(supply), "Operating point")[0] == approx((2.016, 40.2), rel=1e-3)
    assert points(plot_grade_lines(supply), "Energy")[:, 1].max() == approx(35.8, rel=1e-3)
    assert points(plot_performance(design_runner(supply.feed)), "Design")[0, 0] == approx(1434, rel=1e-3)
