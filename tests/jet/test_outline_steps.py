"""The steps from a frame to an outline, each against geometry."""

import cv2
import numpy as np
import pytest
from scipy.special import ndtr

from jetmeasure.frames import frame_from_array
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.edge_locator import steepest_points
from jetmeasure.jet.outline.extent import extents
from jetmeasure.jet.outline.grid import Grid
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.nozzle_exit import Exit
from jetmeasure.jet.outline.sides import GAP, SOLID, WATER
from jetmeasure.jet.outline.smoothing import smoothed
from jetmeasure.jet.outline.view_shift import Landmark
from jetmeasure.jet.view import View
from rendering import Scene, render


def line(start, degrees=0.0):
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return Centreline.fit(start + np.linspace(0, 100, 9)[:, None] * way, tolerance=1, reach=3000)


def grid(start, width, length, degrees=0.0):
    return Grid.of(line(start, degrees), (0, length), np.zeros(1), np.full(1, width))


def view(light):
    return View(frame_from_array(light.astype(np.float32), response="linear"))


@pytest.mark.parametrize(("width", "binning"), [(20, 1), (127, 1), (128, 2), (330, 5)])
@pytest.mark.parametrize("degrees", [0, 17, 90])
def test_a_blurred_step_is_found_where_it_is_at_any_size_and_angle(width, binning, degrees):
    y, x = np.indices((1100, 1100)) - 500.3
    across = y * np.cos(np.radians(degrees)) - x * np.sin(np.radians(degrees))
    sides, blur = np.array([0.47, 0.53]) * width, 1.2 * binning
    light = 0.8 - 0.7 * ndtr((across + sides[0]) / blur) * ndtr((sides[1] - across) / blur)
    cuts = grid((500.3, 500.3), width, 100, degrees)
    rough = np.broadcast_to((sides / binning + [1, -1]).astype(np.float32), (1, len(cuts.along), 2))
    found = binning * steepest_points(cuts.sections([view(light)]), rough, cuts)[0]
    assert cuts.binning == binning
    assert np.abs(found - sides).max() < 0.025 * binning


def test_smoothing_keeps_ripples_and_bridges_a_drop():
    rows = np.arange(120)
    true = 30 + np.sin(rows * 2 * np.pi / 10) * (rows > 60) + 0.01 * rows
    seen, uncertainty = true.copy(), np.full(120, 0.05)
    seen[30:33] += 1.5
    uncertainty[30:33] = 1.0
    found = smoothed(seen[None, None], uncertainty[None, None], np.full((1, 1, 1), 0.05), rows >= 0)[0, 0]
    assert np.abs(found - true)[:55].max() < 0.02
    assert np.abs(found - true)[66:114].max() < 0.01


def test_smoothing_moves_no_edge_further_than_twice_its_uncertainty():
    seen, uncertainty = np.full((2, 1, 1, 40), [[[[10.0]]], [[[0.05]]]])
    seen[..., 20], uncertainty[..., 20] = 4, 0.5
    assert smoothed(seen, uncertainty, np.full((1, 1, 1), 0.05), np.ones(40, bool))[
        0, 0, 20
    ] == pytest.approx(5)


def extent(*stretches, seen=20.0, vague_from=99.0):
    """Stretches are (from, to, kind, log odds), in widths along a jet that is otherwise plain water."""
    cuts = Grid.of(line((20, 50)), (-10, 320), np.zeros(1), np.full(1, 16.0))
    location = Location(cuts, (0, 16 * seen), 1.0, Exit(0, 1))
    along = location.grid.along / 16
    log_odds = np.zeros((1, len(along), 3))
    for start, stop, kind, odds in ((-9, 0, SOLID, 9), (0, 99, WATER, 9), *stretches):
        log_odds[0, (along >= start) & (along < stop)] = odds * np.eye(3)[kind]
    blank = View(frame_from_array(np.full((100, 400), 0.5)))  # it has no silhouette, so the sections decide
    (found,) = extents([blank], log_odds, (along >= vague_from)[None], location)
    return found, along[found.wet].max(initial=0)


@pytest.mark.parametrize(
    ("stretches", "options", "ending", "length"),
    [
        ([], {}, "out of view", 20),
        ([(8, 8.2, GAP, 9)], {}, "broken", 8),
        ([(8, 99, GAP, 9)], {}, "faded", 8),
        ([(8, 99, SOLID, 9)], {}, "hidden", 8),
        ([(8, 11, SOLID, 9)], {}, "out of view", 20),
        ([(8, 13, SOLID, 9)], {}, "hidden", 8),
        ([(19.8, 99, SOLID, 9)], {}, "out of view", 19.8),
        ([(8, 9, GAP, 2)], {}, "out of view", 20),
        ([(8, 9, GAP, 2)], {"seen": 5}, "broken", 8),
        ([], {"seen": 10, "vague_from": 5}, "faded", 10),
    ],
)
def test_each_way_of_ending_is_told_apart(stretches, options, ending, length):
    found, end = extent(*stretches, **options)
    assert (found.ending, end) == (ending, pytest.approx(length, abs=0.1))


def test_water_that_starts_elsewhere_is_not_the_jet_and_none_at_all_is_dry():
    assert not extent((0, 1.5, GAP, 9))[0].wet.any()
    assert [extent((0, stop, GAP, 9))[0].is_dry for stop in (10, 99)] == [False, True]
    starts = (-9, 0, WATER, 9), (0, 0.1, SOLID, 9), (0, 0.5, SOLID, 9)
    assert [extent(start)[0].starts_in_place for start in starts] == [False, True, False]


@pytest.mark.parametrize("shift", [(0.6, 0), (-3.4, 2.2), (61.7, -35.2)])
def test_the_landmark_gives_the_shift_of_the_view(shift):
    first, moved = (
        View(frame_from_array(render(Scene(origin=(120 + x, 120 + y), seed=seed)).image))
        for seed, (x, y) in enumerate([(0, 0), shift])
    )
    assert Landmark.of(first, grid((120, 120), 50, 400), 0).shift(moved).pixels == pytest.approx(
        shift, abs=0.1
    )


def test_neither_the_water_nor_the_light_moves_the_nozzle():
    first = View(frame_from_array(render(Scene(origin=(120, 120))).image))
    landmark = Landmark.of(first, grid((120, 120), 50, 400), 0)
    splash = cv2.circle(render(Scene(origin=(120, 120), seed=3)).image, (126, 90), 7, 20, -1)
    changes = {"exposure": 0.5}, {"seed": 1, "ripple_mm": 0.2}
    for picture in (splash, *(render(Scene(origin=(120, 120), **change)).image for change in changes)):
        assert landmark.shift(View(frame_from_array(picture))) == (None, True)
    assert landmark.shift(View(frame_from_array(render(Scene(subject="empty")).image))) == (None, False)
