"""Pipes by name, their ratings, and the surge against the closing time."""

import math

import numpy as np
import pytest
from pytest import approx

from jetmeasure import JetmeasureError
from jetmeasure.hydraulics import known_nozzle, pipe, reservoir, solve_supply, water
from jetmeasure.hydraulics.transient import Transient

G, PSI = 9.80665, 6894.757


def site(head, *pipes, flow=0.01):
    return solve_supply(known_nozzle(cv=0.97), pipes, reservoir(head), flow=flow, water=water(density=1000))


@pytest.mark.parametrize(
    ("kind", "size", "wall_mm", "rating_bar"),
    [
        ("PE100 SDR 17", "110 mm", 6.6, 10),  # ISO 4427-2
        ("PE 100 PN 16", "63 mm", 5.8, 16),
        ("PVC PN 10", "110 mm", 4.2, 10),  # ISO 1452-2
        ("PVC-U PN10", "63 mm", 3.0, 10),
        ("steel schedule 40", "4 in", 6.02, None),  # ASME B36.10
        ("Steel sch 80", "50 mm", 5.54, None),
        ("PVC schedule 40", "114.3 mm", 6.02, 220 * PSI / 1e5 * 12.5 / 13.79),  # ASTM D1785 allows 2000 psi
    ],
)
def test_a_named_pipe_has_its_standards_wall_and_rating(kind, size, wall_mm, rating_bar):
    named = pipe(length=100, diameter=size, kind=kind)
    assert 1e3 * named.wall == approx(wall_mm, rel=0.025)
    assert rating_bar is None or named.rating / 1e5 == approx(rating_bar, rel=0.02)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [("bamboo", "not known"), ("steel schedule 40", "no pipe of 110"), ("PVC SDR 1", "not made")],
)
def test_a_pipe_that_is_not_sold_is_refused(kind, cause):
    with pytest.raises(JetmeasureError, match=cause):
        pipe(length=100, diameter="110 mm", kind=kind)


def test_a_pipe_over_its_rating_has_no_safe_closing_time():
    supply = site(180, pipe(length=600, diameter="110 mm", kind="PE100 SDR 17"))
    assert supply.to_dict()["closing_time_s"] is None
    assert "holds 17.7 bar, above its rating of 10 bar" in supply.warnings[0]


def test_each_pipe_is_held_against_the_head_at_its_own_foot():
    upper = pipe(length=300, diameter="110 mm", kind="PE100 SDR 17", rise=-50)
    lower = pipe(length=300, diameter="110 mm", kind="PE100 SDR 9", rise=-130)
    supply = site(180, upper, lower)
    rows = supply.to_dict()["pipe_pressures"]
    assert [row["static_pressure_pa"] for row in rows] == approx([50e3 * G, 180e3 * G])
    assert rows[1]["slow_closure_pressure_pa"] == approx(20e5, rel=1e-3)
    assert rows[0]["slow_closure_pressure_pa"] < 10e5 < rows[0]["sudden_closure_pressure_pa"]
    assert "takes pipe 1 to" in supply.warnings[0] and not any("burst" in text for text in supply.warnings)


def test_a_pipe_with_no_wall_is_told_what_a_rigid_one_must_withstand():
    result = site(60, pipe(length=200, diameter=0.1), flow=math.pi / 400).to_dict()  # 1 m/s
    assert result["required_rating_pa"] == approx(60e3 * G + 1000 * 1480, rel=1e-3)


def test_a_short_steel_end_adds_only_its_inertia_to_a_long_plastic_pipe():
    plastic = pipe(length=310, diameter=0.11, wall=0.01, modulus="1 GPa")
    steel = pipe(length=6, diameter=0.08, wall=0.004, modulus="205 GPa")
    hammer = site(62, plastic, steel, flow=0.012).water_hammer
    joukowsky = 295.3 * 1.263 / G
    assert hammer.transient.surges(0.5)[1] == approx(joukowsky + 6 * 2.387 / (G * 0.5), rel=0.03)
    assert joukowsky < hammer.surge_head.x < 1.3 * joukowsky
    assert hammer.transient.surges(0)[1] > 250  # the steel's own a v / g is 327 m


@pytest.mark.parametrize(("closing", "rise"), [(0.0, 100), (1.0, 100), (2.0, 100), (3.0, 200 / 3), (50.0, 4)])
def test_one_pipe_gives_joukowsky_and_then_michaud(closing, rise):
    """The wave takes 1 s each way, and a v / g is 100 m."""
    assert Transient.of(np.array([1.0]), np.array([100.0])).surges(closing)[0] == approx(rise)


@pytest.mark.parametrize("fitting", ["tee: 3 m", "30 D", "2 x elbow: 150 cm"])
def test_an_equivalent_length_loses_as_that_much_pipe(fitting):
    (state,) = site(20, pipe(length=30, diameter=0.1, fittings=[fitting])).design_point.pipes
    assert state.local_loss.x == approx(state.friction_loss.x / 10)
    assert state.to_dict()["equivalent_length_m"] == approx(3)
