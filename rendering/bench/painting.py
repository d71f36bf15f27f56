"""A ray-traced bench in colour, with its truth in the form that painted scenes have."""

import cmath
import math

import cv2
import numpy as np

from ..painted import Painting
from ..painted.arc import Arc, Body
from ..painted.chance import Chance
from .camera import Camera, photograph
from .scene import bench_scene

FINENESS = 2  # it is traced so many times as fine, and reduced as a large photo is
CAMERAS: dict[Camera, float] = {"plain": 1, "styled": 1, "phone": 1}
CLUTTER = 0.4
OBSTACLES = 0.5  # with a fifth, the networks did not learn to tell a bucket from a nozzle


def bench_painting(
    chance: Chance, size: tuple[int, int], width: float, arc: Arc, *, wet: bool = True
) -> Painting:
    fine = Arc(FINENESS * arc.start + (FINENESS - 1) * (0.5 + 0.5j), arc.heading, arc.curvature / FINENESS)
    large = FINENESS * size[0], FINENESS * size[1]
    scene = bench_scene(
        chance, large, FINENESS * width, fine, channels=3, clutter=CLUTTER, obstacles=OBSTACLES, wet=wet
    )
    camera = chance.pick(CAMERAS)
    stored = photograph(scene.light, chance, widest_blur=chance.scale(0.3, 1.2), camera=camera).stored
    image = cv2.resize(stored, size, interpolation=cv2.INTER_AREA)
    if not wet:
        return Painting(image, "dry", None, np.zeros(image.shape[:2], np.float32), None)
    body = scene.body
    mask = cv2.resize(body.mask(large[::-1]), size, interpolation=cv2.INTER_AREA)
    reduced = Body(arc, body.radius[::FINENESS] / FINENESS, np.asarray(body.middle)[::FINENESS] / FINENESS)
    inside = arc.start - 2 * cmath.exp(1j * arc.heading)
    in_view = 0 <= inside.real < size[0] and 0 <= inside.imag < size[1]
    return Painting(image, "jet", reduced, mask, (arc.start.real, arc.start.imag) if in_view else None)


def bench_trial(seed: int) -> Painting:
    """A whole picture for fitting and scoring the recognition. One in eight has the water off."""
    chance = Chance(seed, 7)
    way = 1j ** chance.count(0, 3)
    size = (360, 180) if abs(way.real) > 0.5 else (180, 360)
    start = complex(*size) / 2 - way * (chance.between(80, 150) + 1j * chance.normal(8))
    arc = Arc(start, cmath.phase(way) % math.tau + chance.normal(0.06))
    return bench_painting(chance, size, chance.scale(12, 40), arc, wet=chance.happens(7 / 8))
