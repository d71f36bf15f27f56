import math

import pytest
from pytest import approx

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import known_nozzle, pipe, solve_supply
from jetmeasure.hydraulics.fittings import NAMES, read_fitting
from jetmeasure.hydraulics.friction import METHODS, friction_factor
from jetmeasure.hydraulics.pipes import pipe_flows
from jetmeasure.uncertain import value_of
from tests.hydraulics.cases import WATER, assert_workings_add_up


def supply(flow, *pipes):
    return solve_supply(known_nozzle(jet=0.005, cv=0.97), pipes, flow=flow, water=WATER)


@pytest.mark.parametrize("reynolds", [4000, 1e5, 1e8])
@pytest.mark.parametrize("roughness", [0, 1e-4, 0.05])
def test_colebrooks_equation_is_met(reynolds, roughness):
    inverse_root = friction_factor(reynolds, roughness) ** -0.5
    assert inverse_root == approx(-2 * math.log10(roughness / 3.7 + 2.51 * inverse_root / reynolds))


def test_konakov_with_its_right_constant():
    assert [friction_factor(re, 0, "konakov") for re in (96918, 71264)] == approx(
        [0.01789, 0.01910], abs=1e-5
    )


@pytest.mark.parametrize("method", METHODS)
def test_friction_has_no_jump_at_the_transition(method):
    for edge in (2320, 4000):
        assert friction_factor(edge - 0.01, 1e-3, method) == approx(
            friction_factor(edge + 0.01, 1e-3, method), rel=1e-4
        )


def test_laminar_flow_follows_hagen_poiseuille():
    result = supply(1e-5, pipe(length=2, diameter=0.01))
    loss = result.design_point.pipe_loss
    assert loss.x == approx(128 * 1e-6 * 2 * 1e-5 / (math.pi * 9.81 * 0.01**4))
    assert loss.u == 0
    assert_workings_add_up(result.workings)


@pytest.mark.parametrize(
    ("flow", "settings", "words"),
    [
        (2.4e-5, {}, "neither laminar nor turbulent"),
        (1e-3, {"roughness": "1 mm"}, "limit of 5%"),
        (1e-3, {"roughness": "0.1 mm", "friction": "Konakov"}, "for smooth pipes"),
        (1.0, {}, "limit of 1e+08"),
        (1e-3, {"fittings": ["butterfly-flat: 0.3"]}, "valid up to"),
    ],
)
def test_ranges_are_checked(flow, settings, words):
    assert words in " ".join(supply(flow, pipe(length=1, diameter=0.01, **settings)).warnings)


def test_cutting_a_pipe_in_two_changes_neither_its_loss_nor_the_uncertainty():
    one = supply(1e-3, pipe(length=10, diameter=0.02, fittings=["2x elbow"])).design_point.pipe_loss
    two = supply(
        1e-3, *(pipe(length=5, diameter=0.02, fittings=["elbow"]) for _ in "ab")
    ).design_point.pipe_loss
    assert (two.x, two.u) == approx((one.x, one.u))


@pytest.mark.parametrize(
    ("text", "coefficient", "tolerance"),
    [
        (0.3, 0.3, 0),
        ("3 × 0,55", 1.65, 1e-9),
        ("2x Strainer: 1.5+-0.2", 3.0, 0),
        ("Entrance", 0.5, 0),
        ("butterfly lens: 0.2", 0.1094, 1e-3),
        ("butterfly-flat:20%", 0.1698, 1e-3),
        # Crane's equivalent lengths for 2 inch pipe, whose f is 0.019
        ("elbow", 30 * 0.019, 0.1),
        ("gate_valve", 8 * 0.019, 0.1),
        ("globe valve", 340 * 0.019, 0.1),
    ],
)
def test_fittings_by_name_or_coefficient(text, coefficient, tolerance):
    assert value_of(read_fitting(text).coefficient(0.0508, 1e6, 0.0508)) == approx(coefficient, rel=tolerance)


def test_every_name_has_a_coefficient():
    for name in NAMES:
        fitting = read_fitting(name + ": 0.1" * name.startswith("butterfly"))
        assert 0.03 < fitting.coefficient(0.05, 1e5, 0.04 if name == "expansion" else 0.06).x < 10


def test_an_expansion_loses_the_borda_carnot_head():
    pipes = [pipe(length=0, diameter=0.02), pipe(length=0, diameter=0.04, fittings=["expansion"])]
    narrow, wide = pipe_flows(pipes, 1e-3, WATER)
    assert wide.loss.x == approx((narrow.velocity - wide.velocity) ** 2 / (2 * 9.81))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fittings": ["elbwo"]}, 'Did you mean "elbow"'),
        ({"fittings": ["butterfly"]}, "thickness ratio"),
        ({"fittings": ["-0.5"]}, "negative"),
        ({"fittings": ["0 x elbow"]}, "whole number"),
        ({"fittings": ["expansion"]}, "wider than the one before"),
        ({"friction": "moody"}, "colebrook, haaland, konakov"),
        ({"roughness": "0.01 m"}, "fill the pipe"),
    ],
)
def test_bad_pipes_are_refused(settings, words):
    with pytest.raises(JetmeasureError, match=words):
        supply(1e-3, pipe(length=1, diameter=0.02, **settings))
