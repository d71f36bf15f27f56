"""A ray-traced studio scene, with its truth in the form that painted scenes have."""

import math
from dataclasses import replace

import numpy as np

from ..geometry import View, radius_mm, sway_mm
from ..photo import render
from ..random_scenes import random_scene
from ..scene import Scene
from .arc import Arc, Body
from .scenes import Painting

RULER_WIDTH_MM = 22


def studio_scene(
    seed: int,
    size: tuple[int, int],
    width: float,
    origin: tuple[float, float],
    angle_deg: float,
    subject: str,
) -> Painting:
    """A random studio scene with this view. One in five has a jet as smooth as glass."""
    scene = random_scene(
        seed, size=size, origin=origin, subject=subject, angle_deg=angle_deg, response="srgb", bits=8
    )
    scene = replace(
        scene, px_per_mm=width / scene.diameter_mm, blur_px=0.4 * scene.blur_px, drops=scene.drops // 2
    )
    if subject == "ruler":
        scene = replace(scene, px_per_mm=width / RULER_WIDTH_MM)
    if seed % 5 == 0:
        scene = replace(scene, ripple_mm=0, wander_mm=0, spread_deg=0)
    return as_painting(scene)


def as_painting(scene: Scene) -> Painting:
    image, view = np.dstack([render(scene).image] * 3), View.of(scene)
    if scene.subject != "jet":
        return Painting(image, "empty", None, np.zeros(image.shape[:2], np.float32), None)
    scale = scene.px_per_mm
    stations = (np.arange(math.ceil(view.station_range()[1] * scale) + 2) + 0.5) / scale
    arc = Arc(complex(*view.origin), view.angle, view.curvature / scale)
    body = Body(arc, scale * radius_mm(scene, stations), scale * sway_mm(scene, stations))
    in_view = bool(view.contains(np.array(view.origin)))
    return Painting(image, "jet", body, body.mask(image.shape), view.origin if in_view else None)
