"""Velocity and flow from a jet's shape, against Newton and Bernoulli."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from jetmeasure.break_up import Liquid
from jetmeasure.jet.motion.clip import CannotTell
from jetmeasure.jet.motion.gravity import Gravity, MeanJet, shape_flow

WATER, G = Liquid(), 9.80665
UPRIGHT = Gravity(0.0, math.radians(1))


def jet(middles, diameters, roll=0.0, u_sag=0.0, noise=0.0, seed=0):
    """Seen by a camera that is rolled by so many degrees, with smooth errors of `noise` px of 0.2 mm."""
    distances = np.r_[0, np.cumsum(np.hypot(*np.diff(middles, axis=0).T))]
    random, phase = np.random.default_rng(seed), distances / distances[-1] * math.pi
    errors = [sum(random.normal() * np.cos(k * phase) for k in range(8)) * noise * 1e-4 for _ in range(2)]
    turned = (middles @ [1, 1j] + 1j * errors[0]) * np.exp(1j * math.radians(roll))
    points = np.c_[turned.real, turned.imag]
    return MeanJet(distances, points, diameters + errors[1], np.zeros(2), 2e-4, noise * 2e-4, 1e-3, u_sag)


def thrown(velocity, elevation=0.0, diameter=0.008, seconds=0.15, **view):
    time, angle = np.linspace(0, seconds, 200), math.radians(elevation)
    across, down = velocity * math.cos(angle), G * time - velocity * math.sin(angle)
    middles = np.c_[across * time, (down - G * time / 2) * time]
    return jet(middles, diameter * np.sqrt(velocity / np.hypot(across, down)), **view)


def falling(flow, diameter=0.009, length=0.1, **view):
    def energy(radius):
        return (flow / (math.pi * radius**2)) ** 2 / 2 + 0.072736 / (998.2 * radius)

    falls = np.linspace(0, length, 200)
    radii = [brentq(lambda r, z=z: energy(r) - energy(diameter / 2) - G * z, 1e-4, 1) for z in falls]
    return jet(np.c_[0 * falls, falls], 2 * np.array(radii), **view)


@pytest.mark.parametrize("elevation", [0, 30, -25, 180, 140])
def test_an_arc_gives_the_velocity_and_the_flow(elevation):
    found = shape_flow(thrown(2.5, elevation), UPRIGHT, WATER)
    assert (found.method, found.velocity) == ("arc", pytest.approx(2.5, rel=1e-3))
    assert found.flow == pytest.approx(2.5 * math.pi * 0.004**2, rel=1e-3)


def test_a_long_arc_shows_a_rolled_camera():
    found = shape_flow(thrown(2, seconds=0.25, roll=7), UPRIGHT, WATER)
    assert math.degrees(found.gravity.angle) == pytest.approx(7, abs=0.3)
    assert found.velocity == pytest.approx(2, rel=3e-3)


def test_thinning_gives_the_flow_and_needs_the_surface_tension():
    tap = falling(2e-5, diameter=0.006)
    found = shape_flow(tap, UPRIGHT, WATER)
    assert (found.method, found.flow) == ("thinning", pytest.approx(2e-5, rel=1e-4))
    assert found.velocity == pytest.approx(2e-5 / (math.pi * 0.003**2), rel=1e-3)
    assert shape_flow(tap, UPRIGHT, Liquid(surface_tension=1e-9)).flow > 1.004 * 2e-5


@pytest.mark.parametrize(
    ("shape", "liquid"),
    [
        (lambda: thrown(2.5), WATER),
        (lambda: thrown(2.5, 30), WATER),
        (lambda: falling(3e-5), Liquid(surface_tension=1e-9)),
    ],
)
def test_the_velocity_goes_as_the_root_of_the_scale_and_the_flow_as_its_power_2_5(shape, liquid):
    # Froude's similarity, where only gravity acts: v ∝ √(g L), and Q ∝ v L².
    seen = shape()
    found = shape_flow(seen, UPRIGHT, liquid)
    assert found.velocity_budget["scale"] == pytest.approx(0.5 * seen.u_scale, rel=0.002)
    assert found.flow_budget["scale"] == pytest.approx(2.5 * seen.u_scale, rel=0.002)


@pytest.mark.parametrize(("flow", "diameter"), [(3e-5, 0.009), (3e-6, 0.003)])
def test_the_scale_changes_the_flow_of_a_fall_as_bernoulli_between_its_ends_says(flow, diameter):
    tap = falling(flow, diameter)

    def flow_at(scale):
        (top, bottom), fall = scale * tap.diameters[[0, -1]] / 2, scale * tap.distances[-1]
        gained = G * fall - 0.072736 / 998.2 * (1 / bottom - 1 / top)
        return math.pi * math.sqrt(2 * gained / (bottom**-4 - top**-4))

    expected = flow_at(1 + tap.u_scale) / flow_at(1) - 1
    assert shape_flow(tap, UPRIGHT, WATER).flow_budget["scale"] == pytest.approx(expected, rel=0.005)


def test_a_photo_on_its_side_needs_the_direction_of_gravity():
    tap = falling(3e-5, roll=90)
    with pytest.raises(CannotTell):
        shape_flow(tap, UPRIGHT, WATER)
    assert shape_flow(tap, Gravity(math.pi / 2, 0.02), WATER).flow == pytest.approx(3e-5, rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        (lambda: thrown(24, seconds=0.004, u_sag=2e-5), "bends too little"),
        (lambda: thrown(2.5, roll=180), "bends too little"),
        (lambda: falling(1e-3), "thins too little"),
    ],
)
def test_a_shape_that_cannot_tell_gives_no_figure(shape, reason):
    with pytest.raises(CannotTell, match=reason):
        shape_flow(shape(), UPRIGHT, WATER)


def test_a_jet_that_narrows_for_another_reason_gives_no_flow():
    falls = np.linspace(0, 0.1, 200)
    stepped = jet(np.c_[0 * falls, falls], np.where(falls < 0.06, 0.009, 0.007))
    with pytest.raises(CannotTell, match="free fall"):
        shape_flow(stepped, UPRIGHT, WATER)


def test_the_truth_lies_within_twice_the_uncertainty():
    misses = []
    for seed, roll in enumerate(np.random.default_rng(0).normal(0, 1, 40)):
        arc = shape_flow(thrown(2.5, 10, roll=roll, noise=0.2, seed=seed), UPRIGHT, WATER)
        tap = shape_flow(falling(3e-5, roll=roll, noise=0.2, seed=seed), UPRIGHT, WATER)
        misses.append((arc.velocity / 2.5 - 1) / math.hypot(*arc.velocity_budget.values()))
        misses.append((tap.flow / 3e-5 - 1) / math.hypot(*tap.flow_budget.values()))
    assert np.mean(np.abs(misses) < 2) >= 0.92
    assert np.std(misses) > 0.4
