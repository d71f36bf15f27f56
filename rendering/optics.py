"""The light that reaches the camera from each point of a round body.

Rays leave a distant camera along +z. Vectors are (along the jet, across it, z). A body is tabulated by
station (rows) and by the angle of incidence on its section (columns), which crowds samples at the rim.
"""

import numpy as np

from .geometry import generator
from .scene import Scene
from .setting import wall

WATER_INDEX = 1.333
WALL_DISTANCE_MM = 40.0
Vector = tuple[np.ndarray, np.ndarray, np.ndarray]


def incidence_angles(count: int) -> np.ndarray:
    """Middles of `count` equal cells from one rim to the other."""
    return ((np.arange(count, dtype=np.float32) + 0.5) / count - 0.5) * np.float32(np.pi)


def water_radiance(
    scene: Scene, stations: np.ndarray, radius: np.ndarray, sway: np.ndarray, columns: int
) -> np.ndarray:
    """Radiance over the lamp's of water with this outline, at evenly spaced stations."""
    if scene.lighting == "opaque":
        return np.full((len(stations), columns), scene.ambient)
    surface = _Surface(stations, radius, sway)
    angles = incidence_angles(columns)[None, :]
    rows = np.arange(len(stations))[:, None]
    normal = surface.normal(rows, np.sin(angles), -np.cos(angles))
    if scene.lighting == "flash":
        return _white_water(scene, normal)
    mirrored, mirrored_share, through, through_share = _trace(surface, rows, angles, normal)
    if scene.lighting == "room":
        along = stations[:, None].astype(np.float32)
        return mirrored_share * _room(scene, mirrored, along) + through_share * _room(scene, through, along)
    lit = mirrored_share * _lamp(scene, mirrored) + through_share * _lamp(scene, through)
    return scene.ambient + (1 - scene.ambient) * lit


def nozzle_radiance(scene: Scene, stations: np.ndarray, radius: np.ndarray, columns: int) -> np.ndarray:
    """Radiance of black or polished metal. Against a backlight only a little light falls on its front."""
    angles = incidence_angles(columns)[None, :]
    front_light = 1.0 if scene.lighting in ("flash", "room") else 0.15
    if not scene.shiny:
        return np.tile(scene.ambient + 0.06 * front_light * np.cos(angles) ** 2, (len(stations), 1))
    facing = 1 / (1 + np.gradient(radius, stations)[:, None] ** 2)
    streaks = 1.6 * np.exp(-(((angles + 0.35) / 0.2) ** 2)) + 0.6 * np.exp(-(((angles - 0.6) / 0.15) ** 2))
    return scene.ambient + front_light * (0.3 * np.cos(angles) + streaks * facing**3)


class _Surface:
    """Round sections whose radius and middle change along the jet."""

    def __init__(self, stations: np.ndarray, radius: np.ndarray, sway: np.ndarray) -> None:
        self.radius_in_rows = (radius / (stations[1] - stations[0])).astype(np.float32)
        self.flare = np.gradient(radius, stations).astype(np.float32)
        self.lean = np.gradient(sway, stations).astype(np.float32)

    def normal(self, rows: np.ndarray, across: np.ndarray, depth: np.ndarray) -> Vector:
        """Outward normal at the point (across, depth) of the unit section."""
        along = -(self.flare[rows] + self.lean[rows] * across)
        length = np.sqrt(1 + along**2)
        return along / length, across / length, depth / length


def _trace(
    surface: _Surface, rows: np.ndarray, angles: np.ndarray, normal: Vector
) -> tuple[Vector, np.ndarray, Vector, np.ndarray]:
    """Direction and share of the ray mirrored at the front, and of the ray refracted in and out."""
    zero = np.zeros_like(normal[0])
    twice_cos = -2 * normal[2]
    mirrored = (twice_cos * normal[0], twice_cos * normal[1], 1 + twice_cos * normal[2])
    inside, front = refract((zero, zero, zero + 1), normal, 1 / WATER_INDEX)
    across, depth = np.sin(angles), -np.cos(angles)
    chord = -2 * (across * inside[1] + depth * inside[2]) / (inside[1] ** 2 + inside[2] ** 2)
    travelled = np.rint(chord * inside[0] * surface.radius_in_rows[rows]).astype(int)
    exit_rows = np.clip(rows + travelled, 0, len(rows) - 1)
    outward = surface.normal(exit_rows, across + chord * inside[1], depth + chord * inside[2])
    through, back = refract(inside, (-outward[0], -outward[1], -outward[2]), WATER_INDEX)
    return mirrored, front, through, (1 - front) * (1 - back)


def refract(ray: Vector, normal: Vector, ratio: float) -> tuple[Vector, np.ndarray]:
    """Snell's direction and Fresnel's unpolarised reflectance; `ratio` is the index left over that met."""
    cos_in = np.clip(-(ray[0] * normal[0] + ray[1] * normal[1] + ray[2] * normal[2]), 1e-6, 1)
    cos_out = np.sqrt(np.maximum(1 - ratio**2 * (1 - cos_in**2), 0))
    square = (ratio * cos_in - cos_out) / (ratio * cos_in + cos_out)
    parallel = (cos_in - ratio * cos_out) / (cos_in + ratio * cos_out)
    bend = ratio * cos_in - cos_out
    x, y, z = (ratio * ray[axis] + bend * normal[axis] for axis in range(3))
    return (x, y, z), (square**2 + parallel**2) / 2


def _deflection(ray: Vector) -> np.ndarray:
    return np.arctan2(np.sqrt(ray[0] ** 2 + ray[1] ** 2), ray[2])


def _lamp(scene: Scene, ray: Vector) -> np.ndarray:
    """Share of each cell whose rays end on a round lamp behind the jet."""
    deflection = _deflection(ray)
    cell = np.abs(np.gradient(deflection, axis=1)) + 1e-6
    return np.clip((float(np.radians(scene.lamp_deg)) - deflection) / cell + 0.5, 0, 1)


def _room(scene: Scene, ray: Vector, station: np.ndarray) -> np.ndarray:
    """A lit wall behind the jet, a dim room around it, and a small bright lamp beside the camera."""
    reach = WALL_DISTANCE_MM / np.maximum(ray[2], 0.3)
    on_wall = np.clip((float(np.radians(scene.wall_deg)) - _deflection(ray)) / 0.15 + 0.5, 0, 1)
    towards_lamp = 0.28 * ray[0] - 0.8 * ray[1] - 0.53 * ray[2]
    glint = 60 * np.clip((towards_lamp - 0.975) / 0.015, 0, 1)
    return on_wall * wall(scene, station + reach * ray[0], reach * ray[1]) + 0.15 * (1 - on_wall) + glint


def _white_water(scene: Scene, normal: Vector) -> np.ndarray:
    """Aerated water lit from beside the camera: matt, grainy, dimmer at the rim, with two wet streaks."""
    grain = generator(scene.seed, "grain").standard_normal(normal[0].shape, dtype=np.float32)
    gloss = sum(np.exp(-(normal[0] ** 2 + (normal[1] - side) ** 2) / 0.012) for side in (-0.35, 0.3))
    return (0.45 - 0.3 * normal[2]) * (1 + 0.12 * grain) + 0.25 * gloss
