"""The seven answers of the Bilbao bench exercise. It rounds the flow to 3.375 l/s before going on."""

import math

import pytest
from pytest import approx

from jetmeasure.hydraulics import pipe, pump_power, solve_nozzle, solve_supply
from jetmeasure.pelton import design_runner
from tests.hydraulics.cases import WATER, assert_workings_add_up

GAUGE = {"pressure": "11,32 bar", "pipe": "3,5 cm", "bore": "1 cm", "cc": 1, "water": WATER}
# The exercise's Cv of 0.9 is on the pressure head, with an approach factor. Ours is on the net head.
CV = 0.9 / math.sqrt(1 - (1 - 0.9**2) * (10 / 35) ** 4)


def supply_for(nozzle):
    main = pipe(length=None, diameter="3,5 cm", friction="haaland")
    return solve_supply(nozzle, [main], pump_power("4306 W", "90 %"), height="1 m")


@pytest.fixture(scope="module")
def nozzle():
    return solve_nozzle(flow="3.375 l/s", **GAUGE)


def test_1_flow():
    assert solve_nozzle(cv=CV, **GAUGE).flow == approx(0.003375, abs=5e-7)


def test_2_pipe_length(nozzle):
    supply = supply_for(nozzle)
    assert supply.operating_point.head.x == approx(117.051, abs=5e-4)
    assert supply.operating_point.pipes[0].friction_factor.x == approx(0.01708, abs=1e-5)
    assert supply.pipe_length.x == approx(0.101, abs=0.002)
    assert supply_for(solve_nozzle(cv=CV, **GAUGE)).pipe_length.x == approx(0.147, abs=0.001)
    assert_workings_add_up(supply.workings)


def test_2_the_length_is_very_uncertain_once_the_gauge_has_an_error():
    uncertain_gauge = solve_nozzle(flow="3.375 l/s", **GAUGE | {"pressure": "11.32+-0.01 bar"})
    assert "is very uncertain" in supply_for(uncertain_gauge).warnings[0]


def test_3_loss_in_the_nozzle(nozzle):
    assert nozzle.head_loss == approx(21.90, abs=0.005)


def test_4_jet_energy(nozzle):
    figures = nozzle.jet_velocity, nozzle.jet_head, nozzle.jet_energy, nozzle.jet_power
    assert figures == approx((42.972, 94.118, 923.296, 3116.13), rel=2e-5)


def test_5_energy_and_piezometric_lines(nozzle):
    lines = supply_for(nozzle).grade_lines().set_index("place")[["energy_m", "piezometric_m"]]
    speed_head = 3.5079**2 / (2 * 9.81)
    assert list(lines.loc["surface"]) == [0, 0]
    assert list(lines.loc["pump outlet"]) == approx([117.051, 117.051 - speed_head], abs=1e-3)
    assert list(lines.loc["nozzle inlet"]) == approx([116.392 + speed_head, 116.392], abs=1e-3)
    assert list(lines.loc["jet"]) == approx([95.118, 1], abs=1e-3)


def test_6_force_on_the_nozzle(nozzle):
    assert nozzle.force_on_nozzle == approx(955.92, abs=0.005)


def test_7_force_on_the_buckets_and_power(nozzle):
    jets = supply_for(nozzle).feed
    runner = design_runner(jets, diameter="24 cm", speed="1170 rpm", outlet_angle="0°", bucket_friction=1)
    assert (runner.bucket_speed, runner.bucket_force, runner.runner_power) == approx(
        (14.7024, 190.82, 2805.5), rel=3e-5
    )
    assert "speed ratio of 0.34 is poor" in runner.warnings[0]
