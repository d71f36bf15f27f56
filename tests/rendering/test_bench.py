"""The ray-traced bench against optics on paper."""

import math

import numpy as np
import pytest

from rendering.bench import bench_scene, photograph
from rendering.bench.bodies import Finish, Setting, Surface, cover_and_light, water_light
from rendering.bench.surroundings import DOME, TEXTURE, Bar, Surroundings, Wall
from rendering.optics import incidence_angles
from rendering.painted.arc import Arc
from rendering.painted.chance import Chance

COLUMNS = 2000
ACROSS = np.sin(incidence_angles(COLUMNS))


class NoChance(Chance):
    def happens(self, probability):
        return False


def section(half_angle, ambient=0.0, bars=()):
    """Of a clear cylinder before a lamp of brightness 1."""
    half = 1000 * math.tan(math.radians(half_angle))
    wall = Wall(1000, (0, 0), (half, half), False, 1e-3, 0, np.ones((1, TEXTURE, TEXTURE), np.float32), 1)
    room = Surroundings("lamp", np.full((1, *DOME), ambient, np.float32), wall, bars)
    x = np.array([20, 21, 22], np.float32)
    setting = Setting(room, (21, 1e6), 0, np.zeros((1, 1, 1)), np.zeros(3), Finish.drawn(Chance(0), room))
    return water_light(NoChance(0), Surface(x, 0 * x + 0.5, 0 * x), setting, COLUMNS, 0)[0, 1]


def turn(across):
    """Of the ray through the water, in degrees, by Snell's law."""
    return math.degrees(2 * (math.asin(across) - math.asin(across / 1.333)))


def test_water_in_even_light_cannot_be_seen():
    assert section(40, ambient=1.0)[np.abs(ACROSS) < 0.9] == pytest.approx(1, abs=0.002)


def test_the_core_ends_where_rays_miss_the_lamp_and_the_rim_mirrors_it():
    light = section(turn(0.6))
    assert light[COLUMNS // 2] == pytest.approx((1 - (0.333 / 2.333) ** 2) ** 2, abs=1e-3)
    assert ACROSS[(light > 0.5) & (ACROSS < 0.9)].max() == pytest.approx(0.6, abs=0.003)
    mirrors = ACROSS[(light > 0.1) & (ACROSS > 0.9)].min()
    assert mirrors == pytest.approx(math.cos(math.radians(turn(0.6) / 2)), abs=0.001)


def test_a_pipe_on_one_side_shows_on_the_other():
    pipe = Bar(500, 0, 500 * math.tan(math.radians(turn(0.4))), 5, np.zeros((1, 1, 1), np.float32))
    light = section(45, bars=(pipe,))
    assert ACROSS[(light < 0.5) & (np.abs(ACROSS) < 0.8)].mean() == pytest.approx(-0.4, abs=0.005)


def test_a_pixel_gets_the_share_that_the_body_covers():
    across = np.array([[0, 0.95, 1, 1.05, 1.2]], np.float32)
    cover, light = cover_and_light(
        np.full((1, 2, 200), 0.5, np.float32), 0 * across, across, 0 * across + 0.1
    )
    assert cover[0] == pytest.approx([1, 0.75, 0.5, 0.25, 0], abs=1e-4)
    assert light[0, 0] == pytest.approx(cover[0] / 2, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_bench_is_the_same_each_time_and_has_light_everywhere(seed):
    one, other = (bench_scene(Chance(seed), (150, 60), 14, Arc(30 + 30j, 0.03), channels=3) for _ in range(2))
    assert np.array_equal(one.light, other.light)
    assert one.light.min() > -1e-3
    assert photograph(one.light, Chance(seed)).stored.shape == (60, 150, 3)
