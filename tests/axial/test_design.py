import io
import json
import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from jetmeasure import JetmeasureError
from jetmeasure.axial import design_axial_pump, impeller_mesh, section_coordinates
from jetmeasure.cli import main
from jetmeasure.report.axial import files
from tests.axial.cases import DUTY, pump_of

WORDS = ["axial-pump", *(f"--{name}={value}" for name, value in DUTY.items())]


def test_main_dimensions_of_the_printed_pump(pump):
    result = pump.to_dict()
    printed = {
        "specific_speed": 211.4,
        "shaft_power_w": 130.3e3,
        "hydraulic_efficiency": 0.8965,
        "circulation_m2_s": 6.00,
        "meridional_velocity_m_s": 6.669,
        "impeller_diameter_m": 0.5629,
        "hub_diameter_m": 0.2702,
        "guide_vane_gap_m": 0.0563,
    }
    assert {key: result[key] for key in printed} == pytest.approx(printed, rel=0.002)
    assert pump.warnings == ()


@pytest.mark.parametrize(
    ("key", "printed", "slack"),
    [
        ("radius_m", [0.148, 0.183, 0.219, 0.250, 0.281], 0.003),
        ("uncorrected_chord_m", [0.286, 0.316, 0.351, 0.378, 0.402], 0.003),
        ("wrap_deg", [93.7, 90.5, 86.9, 83.3, 79.5], 1),
        ("uncorrected_blade_angle_deg", [32.08, 23.85, 18.71, 16.04, 14.07], 0.8),
        ("cascade_factor", [1.03, 1.26, 1.43, 1.44, 1.43], 0.05),
        ("camber_ratio", [0.0559, 0.0322, 0.0209, 0.0167, 0.0143], 0.004),
        ("thickness_ratio", [0.0858, 0.0665, 0.051, 0.041, 0.033], 0.001),
    ],
)
def test_sections_of_the_printed_pump(pump, key, printed, slack):
    assert [section[key] for section in pump.to_dict()["sections"]] == pytest.approx(printed, abs=slack)


def test_every_section_does_the_same_work_with_the_lift_required(pump):
    for row in pump.to_dict()["sections"]:
        assert row["blade_speed_m_s"] * row["swirl_m_s"] == pytest.approx(9.81 * 9 / 0.8965, rel=1e-4)
        assert row["lift_coefficient"] == pytest.approx(row["required_lift_coefficient"], abs=1e-8)
        rise = row["swirl_m_s"] * math.tan(math.radians(row["guide_vane_inlet_angle_deg"]))
        assert rise == pytest.approx(6.669, rel=1e-3)
        assert 7 * row["guide_vane_pitch_m"] == pytest.approx(math.tau * row["radius_m"])


def test_choices_are_followed():
    choices = {"hub_ratio": 0.55, "blades": 5, "pitch_ratio": 1.2, "guide_vanes": 8}
    result = design_axial_pump(**DUTY, **choices, hub_wrap="75deg", hub_thickness="10%").to_dict()
    hub, tip = result["sections"][0], result["sections"][-1]
    assert tip["chord_m"] == pytest.approx(math.pi * result["impeller_diameter_m"] / 5 / 1.2)
    assert (hub["wrap_deg"], hub["thickness_ratio"]) == pytest.approx((75, 0.1))
    assert {key: result["settings"][key] for key in choices} == pytest.approx(choices)


@pytest.mark.parametrize("specific_speed", [100, 111, 160, 280, 349, 360])
def test_defaults_serve_the_whole_range_and_warn_outside_it(specific_speed):
    design = pump_of(specific_speed)
    assert any("specific speed" in text for text in design.warnings) == (not 110 < specific_speed < 350)
    assert not design.warnings or not 110 < specific_speed < 350
    angles = [section.blade_angle for section in design.sections]
    assert angles == sorted(angles, reverse=True)


def test_overloaded_hub_and_shared_factor_are_warnings():
    text = " ".join(design_axial_pump(**DUTY, hub_ratio=0.35, guide_vanes=8).warnings)
    assert "surface I the blade is steeper" in text
    assert "share a factor" in text


def test_uncertain_duty_reaches_the_main_figures():
    result = design_axial_pump(**DUTY | {"flow": "1.24m3/s+-2%"}).to_dict()
    assert result["u_specific_speed"] == pytest.approx(0.01 * result["specific_speed"])


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"efficiency": 84}, "efficiency"),
        ({"hub_ratio": 1}, "hub ratio"),
        ({"blades": 0}, "blades"),
        ({"flow": "-1m3/s"}, "flow"),
        ({"head": "9"}, "no unit"),
        ({"circulation_margin": 10}, "circulation margin"),
        ({"guide_vane_length": "200m"}, "guide vane length"),
        ({"guide_vane_length": "10mm"}, "too far apart"),
        ({"suction_loss": "-1m"}, "suction loss"),
        ({"suction_height": "3"}, "suction height"),
        ({"barometer": "1013Pa"}, "barometer"),
        ({"pitch_ratio": 0.5, "tip_thickness": 0.2}, "touch"),
        ({"head": "90m", "hub_ratio": 0.3}, "No blade gives"),
    ],
)
def test_bad_input_is_named(change, word):
    with pytest.raises(JetmeasureError, match=word):
        design_axial_pump(**DUTY | change)


def test_coordinates_make_a_pump_blade(pump):
    for (_, rows), section in zip(
        section_coordinates(pump).groupby("section", sort=False), pump.sections, strict=True
    ):
        assert np.hypot(rows.x_mm, rows.y_mm).to_numpy() == pytest.approx(rows.radius_mm.to_numpy(), abs=1e-3)
        points = (rows.radius_mm * np.arctan2(rows.y_mm, rows.x_mm) + 1j * rows.z_mm).to_numpy()
        chord = (points[0] + points[-1]) / 2 - points[len(points) // 2]
        # The nose leads in the rotation and is upstream; the suction side faces the inlet.
        assert abs(chord) == pytest.approx(1e3 * section.chord, abs=0.01)
        assert math.atan2(chord.imag, -chord.real) == pytest.approx(section.blade_angle, abs=1e-4)
        assert rows[rows.side == "suction"].z_mm.mean() < rows[rows.side == "pressure"].z_mm.mean()


@pytest.mark.parametrize(
    "change", [{}, {"blades": 3, "speed": "1500rpm"}, {"flow": "8l/s", "head": "1m", "speed": "1450rpm"}]
)
def test_stl_is_one_watertight_body_of_the_right_size(change):
    trimesh = pytest.importorskip("trimesh")
    design = design_axial_pump(**DUTY | change)
    solid = trimesh.load(io.BytesIO(impeller_mesh(design).export(file_type="stl")), file_type="stl")
    assert solid.is_volume
    assert (solid.body_count, solid.euler_number) == (1, 2)
    assert np.hypot(*solid.vertices.T[:2]).max() == pytest.approx(1e3 * design.tip_radius, rel=1e-5)
    hub = 1e3 * design.hub_radius
    hub_volume = math.pi * hub**2 * (solid.extents[2] - hub / 3)
    # A NACA four-digit section covers 0.685 of thickness times chord.
    areas = [0.685 * part.surface.thickness * (1e3 * part.chord) ** 2 for part in design.sections]
    blade_volume = design.blades * np.mean(areas) * (1e3 * design.tip_radius - hub)
    assert solid.volume - hub_volume == pytest.approx(blade_volume, rel=0.06)


def test_command_writes_its_files_without_the_cad_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    done = CliRunner().invoke(main, [*WORDS, "--out", str(tmp_path), "--json"])
    result = json.loads(done.stdout)
    assert result == json.loads((tmp_path / "results.json").read_text())
    assert (result["format_version"], result["warnings"]) == (1, [])
    assert '"cad"' in result["notes"][0]
    assert {path.name for path in tmp_path.iterdir()} == {*result["files"], "results.json", "report.html"}
    assert list(pd.read_csv(tmp_path / "sections.csv").name) == ["I", "II", "III", "IV", "V"]


@pytest.mark.usefixtures("quick_figures")
def test_command_prints_a_table_and_writes_the_solids(tmp_path):
    pytest.importorskip("manifold3d")
    done = CliRunner().invoke(main, [*WORDS, "--suction-height", "2m", "--out", str(tmp_path)])
    assert "563" in done.stdout
    assert "5.8 m below the water" in done.stdout
    assert "likely to cavitate" in done.stderr
    assert (tmp_path / "impeller.stl").stat().st_size > 1e5
    assert (tmp_path / "guide_vanes.stl").stat().st_size > 1e5
    assert "data:image/png" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("quick_figures")
def test_sample_commands_run_without_warnings(tmp_path, monkeypatch):
    # Drawing takes most of the time, and has its tests above.
    monkeypatch.setattr(files, "figure_bytes", lambda drawn: b"")
    monkeypatch.setattr(files, "figure_files", lambda *given: {})
    readme = (Path(__file__).parents[2] / "samples/axial-pump/README.md").read_text(encoding="utf-8")
    commands = [line.split()[1:-1] for line in readme.splitlines() if line.startswith("jetmeasure")]
    results = [
        json.loads(CliRunner().invoke(main, [*words, str(tmp_path), "--json"]).stdout) for words in commands
    ]
    assert [result["warnings"] for result in results] == [[], []]
