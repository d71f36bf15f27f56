"""Nozzle experiments as labs do them. Readings are made from known coefficients by Bernoulli's equation."""

import json
import math

import numpy as np
import pytest
from click.testing import CliRunner

from jetmeasure import JetmeasureError
from jetmeasure.cli import main
from jetmeasure.experiment.forecast import forecast_nozzle
from jetmeasure.hydraulics import solve_discharge, solve_nozzle, water

G, WATER = 9.80665, water(density=1000)


def area(diameter):
    return math.pi * diameter**2 / 4


def readings(cc, cv, head, bore, drop=0.0):
    """The flow, and the jet's diameter so far below the exit."""
    velocity = cv * math.sqrt(2 * G * head)
    flow = cc * area(bore) * velocity
    return flow, math.sqrt(4 * flow / math.pi / math.sqrt(velocity**2 + 2 * G * drop))


def command(*words):
    done = CliRunner().invoke(main, [*map(str, words), "--json"], catch_exceptions=False)
    return json.loads(done.stdout) if not done.exit_code else (done.exit_code, done.stderr)


@pytest.mark.parametrize(("height", "drop"), [(0, 0.05), (0.4, 0), (-0.3, -0.05), (1.5, 0.02)])
def test_coefficients_are_referred_to_the_exit(height, drop):
    flow, jet = readings(0.7, 0.96, 1.2, 0.015, drop)
    pressure = 1000 * G * (1.2 - height) - 500 * (flow / area(0.04)) ** 2
    rig = {"pressure": pressure, "pipe": 0.04, "bore": 0.015, "gauge_height": height, "water": WATER}
    found = solve_nozzle(flow=flow, jet=jet, jet_drop=drop, **rig)
    assert (found.contraction_coefficient, found.velocity_coefficient, found.net_head) == pytest.approx(
        (0.7, 0.96, 1.2)
    )
    assert solve_nozzle(cv=0.96, jet=jet, jet_drop=drop, **rig).flow == pytest.approx(flow)
    assert any("h" in line.formula for line in found.workings if line.name == "Net head") == bool(height)


def test_a_tank_has_no_pipe_and_its_loss_is_on_the_jet():
    flow, jet = readings(0.62, 0.98, 0.8, 0.01)
    found = command(
        "nozzle", "--flow", f"{flow}m3/s", "--head", "0.8+-0.002m", "--bore", "10mm", "--jet", f"{jet}m"
    )
    assert found["loss_coefficient_on_jet"] == pytest.approx(1 / 0.98**2 - 1)
    assert (found["budget_of"], found["largest_contributor"]) == ("loss_coefficient_on_jet", "head")
    assert not {"loss_coefficient", "force_on_nozzle_n", "pipe_diameter_m"} & set(found)


def test_volume_time_and_a_manometer_stand_for_flow_and_pressure():
    """300 mm of mercury at 20 °C are 39.85 kPa."""
    rig = {"pipe": "30 mm", "bore": "10 mm", "water": WATER}
    found = solve_discharge(
        volume="10 l", time="20 +- 0.2 s", manometer="300 mm", manometer_liquid="mercury", **rig
    )
    plain = solve_discharge(flow="0.5 l/s", pressure="39.85 kPa", **rig).discharge_coefficient
    assert (found.discharge_coefficient.x, found.discharge_coefficient.u) == pytest.approx(
        (plain, plain / 100), rel=0.01
    )
    assert found.to_dict()["largest_contributor"] == "time"
    assert solve_discharge(flow="0.2 l/s", manometer="1 m", **rig).points[0].net_head == pytest.approx(
        1.004, abs=1e-3
    )


def table(path, heads, cds, header="head [m],flow [l/s]"):
    flows = 1000 * np.multiply(cds, area(0.02) * np.sqrt(2 * G * np.array(heads)))
    path.write_text(
        "\n".join([header, *(f"{head},{flow:.6f}" for head, flow in zip(heads, flows, strict=True))])
    )
    return path


def test_a_fitted_coefficient_covers_the_truth_and_a_shared_error_does_not_shrink(tmp_path):
    heads, random, misses = np.linspace(0.5, 4, 8), np.random.default_rng(0), []
    for _ in range(60):
        file = table(tmp_path / "a.csv", heads, 0.61 + random.normal(0, 0.004, 8) / np.sqrt(heads))
        fitted = solve_discharge(readings=file, bore="20 mm").discharge_coefficient
        misses.append((fitted.x - 0.61) / fitted.u)
    assert np.std(misses) == pytest.approx(math.sqrt(7 / 5), abs=0.3)  # Student's t
    found = command(
        "nozzle", "--readings", table(file, heads, [0.61] * 8), "--bore", "20mm", "--flow-uncertainty", "1%"
    )
    assert (found["discharge_coefficient"], found["u_discharge_coefficient"]) == pytest.approx(
        (0.61, 0.0061), rel=1e-3
    )
    assert [point["residual_m3_s"] for point in found["points"]] == pytest.approx([0] * 8, abs=1e-8)


@pytest.mark.parametrize(
    ("cds", "said"),
    [
        ([0.61, 0.611, 0.609, 0.61, 0.611, 0.61], ""),
        ([0.63, 0.622, 0.617, 0.614, 0.611, 0.61], "Cd falls by 3"),
        ([0.61, 0.611, 0.65, 0.61, 0.611, 0.61], "Check the reading at 1.566 l/s"),
    ],
)
def test_a_trend_or_a_wrong_reading_is_named(tmp_path, cds, said):
    warnings = solve_discharge(readings=table(tmp_path / "a.csv", range(1, 7), cds), bore="20 mm").warnings
    assert [text[: len(said)] for text in warnings] == [said] * bool(said)


def test_published_coefficients_are_given_only_in_their_range():
    """A sharp orifice has about 0.60. ISO 5167-3 gives 0.9965 − 0.00653 √(10⁶ / Re) on the bore."""
    tank = solve_discharge(flow="2 l/s", head="1 m", bore="30 mm", shape="orifice")
    assert tank.points[0].published == pytest.approx(0.60, abs=0.01)
    assert "above the published" in tank.warnings[0]  # it measures 0.64
    (point,) = solve_discharge(flow="2 l/s", head="2 m", bore="20 mm", shape="rounded").points
    assert point.published == pytest.approx(
        0.9965 - 0.00653 * math.sqrt(1e6 / point.reynolds_number), abs=2e-4
    )
    slow = solve_discharge(flow="0.02 l/s", head="0.07 m", bore="6 mm", shape="orifice")
    assert "outside the range" in slow.warnings[0]


def test_a_laminar_jet_is_called_laminar_and_not_impossible():
    oil = water(density=900, viscosity="100 mm2/s")
    found = solve_nozzle(
        flow="0.03 l/s", pressure="60 kPa", pipe="20 mm", bore="4 mm", jet="3.464 mm", water=oil
    )
    assert found.reynolds_number == pytest.approx(4 * 3e-5 / (math.pi * 0.004 * 1e-4))
    assert ["laminar" in text for text in found.warnings] == [True]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"head": 1, "pipe": 0.03}, "Leave out the pipe"),
        ({"pressure": 1e4}, "needs the pipe"),
        ({"pressure": 1e4, "head": 1}, "Give one of"),
        ({"pressure": 1e3, "pipe": 0.03, "gauge_height": -1}, "nothing would flow"),
        ({"head": 1, "jet_drop": 5}, "alone make the jet faster"),
        ({"head": 1, "volume": 1}, "both a volume and the time"),
    ],
)
def test_readings_that_do_not_fit_are_explained(options, cause):
    with pytest.raises(JetmeasureError, match=cause):
        solve_nozzle(flow="0.2 l/s", bore="10 mm", jet="8 mm", **options)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a [mm],b [l/s]\n1,1\n2,2", "needs one column"),
        ("head [m],flow [l/s]\n1,1\n2,-2", "row 3"),
        ("head [m],flow [l/s]\n" + "1,1\n" * 1001, "limit of 1,000"),
    ],
    ids=["columns", "negative", "long"],
)
def test_a_faulty_table_is_explained(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(JetmeasureError, match=cause):
        solve_discharge(readings=tmp_path / "a.csv", bore="20 mm")


def test_a_forecast_has_the_uncertainty_that_the_formula_gives():
    """On the jet, 1 + ξ = 2gH A² / Q², so that the errors count as 4 u(d), 2 u(Q) and u(H)."""
    plan = forecast_nozzle(
        bore=0.01, head="2 +- 0.01 m", cc=1, cv=0.95, px_per_mm=10, flow_uncertainty="1 %", photos=4
    )
    of_diameter = math.hypot(0.01 / 2, 0.0005, 0.3 / 100, 0.1 / 100)
    assert plan.loss_coefficient_on_jet.u == pytest.approx(math.hypot(4 * of_diameter, 0.02, 0.005) / 0.95**2)
    assert plan.warnings[0].startswith("Nothing was measured")
    words = (
        "plan",
        "--bore",
        "5mm",
        "--head",
        "2m",
        "--flow-uncertainty",
        "0.1%",
        "--px-per-mm",
        4,
        "--lighting",
        "room",
    )
    assert command(*words)["advice"].startswith("Make the jet's edges sharper")


def test_a_teaching_orifice_has_britannicas_coefficient():
    """Encyclopaedia Britannica 1911, Hydraulics: 0.608 for a sharp hole of half an inch under 4 ft."""
    tank = solve_discharge(flow="0.376 l/s", head="4 ft", bore="0.5 in", shape="orifice")
    assert (tank.points[0].published, tank.warnings) == (pytest.approx(0.608, abs=0.008), ())
    assert (
        "below the top of the hole" in solve_discharge(flow="0.1 l/s", head="10 mm", bore="30 mm").warnings[0]
    )


@pytest.mark.parametrize(
    "text",
    [
        "Inlet pressure [kg/cm2],Průtok [cumecs]\n1,0.001",
        "Δp [mmHg],mass [kg],time [s]\n735.56,10,10",
        "paine [kPa],virtaama [ft3/s]\n98.0665,0.0353147",
    ],
)
def test_the_usual_headings_and_units_are_read(tmp_path, text):
    (tmp_path / "readings.csv").write_text(text, encoding="utf-8")
    liquid = water(density=1000)
    (point,) = solve_discharge(
        readings=tmp_path / "readings.csv", bore="10 mm", pipe="1 m", water=liquid
    ).points
    assert (point.flow, point.net_head) == pytest.approx((1e-3, 10), rel=1e-4)
