"""The efficiency from its losses, from a test, and at part load. Sources: docs/method/runner.md."""

import json
import math

import pytest
from click.testing import CliRunner
from pytest import approx

import jetmeasure as jm
from jetmeasure.cli import main
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import feed, known_nozzle
from jetmeasure.pelton import design_runner
from jetmeasure.rig.stored_tests import read_best_point, read_tested_wheel
from jetmeasure.uncertain import budget
from tests.hydraulics.cases import WATER, assert_workings_add_up

SITE = feed(flow="12 l/s", head="57 m", jets=2)


def laboratory(litres, seconds, rpm):
    return design_runner(feed(flow=litres / seconds / 1e3, head=2.043), diameter=0.132, speed=rpm / 60)


def pico(jet, head):
    return design_runner(feed(known_nozzle(jet=jet), head=head), diameter=10 * jet, speed_ratio=0.43)


@pytest.mark.parametrize(
    ("runner", "published", "widest"),
    [
        pytest.param(laboratory(25, 45.27, 455), 0.517, 0.08, id="laboratory, spear 5 (fitted)"),
        pytest.param(laboratory(20, 45.98, 445), 0.576, 0.08, id="laboratory, spear 3 (fitted)"),
        pytest.param(laboratory(15, 62.5, 370), 0.479, 0.08, id="laboratory, spear 1 (fitted)"),
        pytest.param(pico(0.008, 15), 0.70, 0.07, id="Cobb, if 80 W"),
        pytest.param(pico(0.020, 50), 0.70, 0.05, id="Cobb, if 3.5 kW"),
        pytest.param(design_runner(feed(flow=0.42, head=400), speed="1000 rpm"), 0.89, 0.035, id="ESHA"),
        pytest.param(design_runner(feed(flow=25, head=1869, jets=5)), 0.9223, 0.03, id="Bieudron"),
        pytest.param(
            design_runner(feed(known_nozzle(cv=0.99), flow=25, head=1869, jets=5)),
            0.9223,
            0.011,
            id="Bieudron with a good nozzle (fitted)",
        ),
    ],
)
def test_published_machines_lie_within_the_band(runner, published, widest):
    assert abs(runner.efficiency.x - published) < 1.5 * runner.efficiency.u < 1.5 * widest


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"bucket_friction": 0.85},
        {"mechanical_efficiency": 0.9},
        {"tested_efficiency": 0.6, "tested_diameter": 0.1, "tested_head": 5},
    ],
)
def test_the_losses_and_the_efficiency_make_up_the_whole(choices):
    runner = design_runner(SITE, **choices)
    result = runner.to_dict()
    shares = [result[key] for key in result if key.endswith("_loss_share") and not key.startswith("u_")]
    assert len(shares) == 6 and min(shares) >= 0
    assert sum(shares) + result["efficiency"] == approx(1)
    assert_workings_add_up(runner.workings)


def test_gorla_and_khans_example_3_7_loses_only_at_the_outlet():
    """60 m, Cv 0.98, buckets at 12 m/s and 15°: the water leaves with 8.89 and 5.60 m/s of its 33.62."""
    jets = feed(known_nozzle(cv=0.98), flow=1, head=60, water=WATER)
    ideal = {"bucket_friction": 1, "mechanical_efficiency": 1}
    result = design_runner(jets, diameter=3, speed=4 / math.pi, outlet_angle="15°", **ideal).to_dict()
    assert result["outlet_loss_share"] == approx((8.89**2 + 5.60**2) / (2 * 9.81 * 60), rel=2e-3)
    assert result["shaft_power_w"] == approx(510.1e3, rel=1e-3)


def test_a_wheel_too_small_to_turn_gives_nothing_and_says_so():
    runner = design_runner(feed(flow="2 ml/s", head="0.2 m"), diameter=0.2)
    assert runner.efficiency == 0 and "take all of the power" in runner.warnings[-1]


def test_the_step_up_is_moodys_at_the_same_head():
    """A textbook's runner of 2 ft with 89.3 % gives 91.4 % at 6 ft."""
    test = {"tested_efficiency": 0.893, "tested_diameter": "2 ft", "tested_head": 300}
    runner = design_runner(feed(known_nozzle(cv=0.99), flow=1, head=300), diameter="6 ft", **test)
    assert runner.efficiency.x == approx(0.914, abs=5e-4)
    assert (
        budget(runner.efficiency)["step-up formula"]
        == approx(runner.efficiency.u)
        == approx(0.0105, abs=2e-4)
    )


def test_the_laboratory_wheel_stepped_up_agrees_with_the_estimate_for_a_site():
    stepped = design_runner(SITE, tested_efficiency=0.576, tested_diameter=0.132, tested_head=2.043)
    estimate = design_runner(SITE).efficiency
    assert stepped.efficiency.x == approx(estimate.x, abs=estimate.u)


def test_tests_that_cannot_hold():
    with pytest.raises(JetmeasureError, match="go together"):
        design_runner(SITE, tested_efficiency=0.7)
    test = {"tested_efficiency": 0.96, "tested_diameter": 0.2, "tested_head": 57}
    too_good, divided = design_runner(SITE, bucket_friction=0.9, **test).warnings
    assert "nozzles pass only" in too_good and "only divide its losses" in divided


def stored_test(folder, **top):
    """200 mm at 30 m and 5.258 l/s, with 70 % at 1095 rpm."""
    best = {"efficiency": 0.7, "u_efficiency": 0.01, "head_m": 30.0}
    best |= {"n11_rpm": 39.984, "u_n11_rpm": 0.0, "n11_spread_rpm": 1.0}
    best |= {"q11_m3_s": 0.024, "u_q11_m3_s": 4e-4, "q11_spread_m3_s": 0.0}
    record = {"format_version": 1, "machine": "turbine", "best": best, "settings": {"diameter_m": 0.2}}
    (folder / "results.json").write_text(json.dumps(record | top))
    return folder


def test_a_two_jet_test_gives_back_its_own_wheel_and_power(tmp_path):
    line = f"pelton --flow 5.258l/s --head 30m --jets 2 --rig '{stored_test(tmp_path, jets=2)}' --json"
    result = json.loads(CliRunner().invoke(main, line).stdout)
    keys = "pitch_diameter_m", "speed_rpm", "efficiency", "shaft_power_w"
    assert [result[key] for key in keys] == approx([0.2, 1095, 0.7, 1080.9], rel=2e-4)
    assert result["u_efficiency"] == approx(0.01, rel=0.01)


def test_an_experiment_takes_the_tests_efficiency(tmp_path):
    stored_test(tmp_path, jets=2)
    path = tmp_path / "experiment.toml"
    path.write_text('[design]\nflow = "5.258 l/s"\nhead = "30 m"\njets = 2\n[runner]\nrig = "results.json"\n')
    runner = jm.run(path).pelton
    assert (runner.pitch_diameter.x, runner.efficiency.x) == approx((0.2, 0.7), rel=2e-4)
    path.write_text(path.read_text() + "tested_efficiency = 0.8")
    with pytest.raises(JetmeasureError, match='Leave out "tested_efficiency"'):
        jm.run(path)


def test_a_record_without_jets_is_of_one_jet(tmp_path):
    q11 = read_best_point(stored_test(tmp_path))[1]
    assert (q11.x, q11.u) == approx((0.024, 4e-4))
    for damage in ({"jets": 0}, {"jets": "2"}, {"settings": {}}):
        with pytest.raises(JetmeasureError, match=r"not a results\.json"):
            read_tested_wheel(stored_test(tmp_path, **damage))


@pytest.mark.parametrize("share", [0.2, 0.3, 0.5, 0.8])
def test_part_load_follows_retscreens_curve_for_one_jet(share):
    def curve(flow):
        return 1 - 1.335 * (abs(0.663 - flow) / 0.663) ** 6

    runner = design_runner(feed(flow=0.42, head=400), speed="1000 rpm")
    assert runner.efficiency_at(share) / runner.efficiency_at(1) == approx(curve(share) / curve(1), abs=0.06)


def test_part_load_of_the_laboratory_wheel():
    """With its spear at 1, it passed 43 % of the flow and reached 47.9 %."""
    row = laboratory(25, 45.27, 455).part_load([0.435]).iloc[0]
    assert row["efficiency"] == approx(0.479, abs=0.02)


def test_jets_are_shut_at_part_load():
    runner = design_runner(SITE)
    table = runner.part_load([0, 0.3, 0.5, 0.6, 1])
    assert list(table["open_jets"]) == [0, 1, 1, 2, 2]
    assert table["shaft_power_w"].iloc[-1] == approx(runner.shaft_power.x)
    assert [runner.efficiency_at(share) for share in table["flow_share"]] == list(table["efficiency"])
    assert runner.efficiency_at(0.001) == 0
    for share, words in ((1.2, "give 0 to 1"), (-0.1, "negative")):
        with pytest.raises(JetmeasureError, match=words):
            runner.efficiency_at(share)
