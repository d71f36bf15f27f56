"""The light that round bodies send to the camera: clear water, white water, metal and paint.

A body's light is a table [channel, station, angle of incidence], which crowds samples at the rim.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..optics import WATER_INDEX, Vector, incidence_angles, refract
from ..painted.chance import Chance
from .surroundings import Surroundings, looked_up, tint

INNER_PATHS = 3  # across the water: straight through, and after one and two inner reflections


@dataclass(frozen=True)
class Finish:
    """Of a solid: the room as it mirrors and scatters it, and how much of each it shows."""

    room: Surroundings
    mirrored: np.ndarray
    scattered: np.ndarray
    gloss: np.ndarray
    matt: np.ndarray

    @classmethod
    def drawn(cls, chance: Chance, room: Surroundings) -> "Finish":
        channels, is_metal = len(room.dome), chance.happens(0.6)
        colour = tint(chance, channels, chance.between(0.35, 0.8) if is_metal else chance.scale(0.03, 0.6))
        if is_metal and channels == 3 and chance.happens(0.45):
            colour = np.array([0.95, 0.75, 0.35], np.float32)[:, None, None]  # brass
        gloss = colour if is_metal else 0 * colour + 0.04 * chance.happens(0.3)
        domes = room.blurred_dome(chance.scale(0.08, 0.5)), room.blurred_dome(0.75)
        return cls(room, *domes, gloss, colour * (not is_metal))

    def light(self, normal: Vector) -> np.ndarray:
        ray = _mirrored((0 * normal[0], 0 * normal[1], 1 + 0 * normal[2]), normal)
        glossy = self.gloss * self.room.far_light(ray, self.mirrored)
        return glossy + self.matt * self.room.far_light(normal, self.scattered)


@dataclass(frozen=True)
class Surface:
    """Round sections at evenly spaced stations."""

    x: np.ndarray
    radius: np.ndarray
    middle: np.ndarray

    def front(self, columns: int) -> tuple[np.ndarray, np.ndarray, Vector]:
        """Points (across, depth) of the unit section that face the camera, and the normals there."""
        angles = incidence_angles(columns) + np.zeros((len(self.x), 1), np.float32)
        across, depth = np.sin(angles), -np.cos(angles)
        return across, depth, self.normal(np.arange(len(self.x))[:, None], across, depth)

    def normal(self, rows: np.ndarray, across: np.ndarray, depth: np.ndarray) -> Vector:
        flare, lean = (np.gradient(each, self.x[1] - self.x[0]) for each in (self.radius, self.middle))
        return _unit((-(flare.take(rows) + lean.take(rows) * across), across, depth))


@dataclass(frozen=True)
class Setting:
    """What rays through the water meet, and the camera that they come from."""

    room: Surroundings
    camera: tuple[float, float]  # its place along the jet, and its distance
    face_radius: float
    face: np.ndarray  # the light of the nozzle's face
    spear: np.ndarray  # its radius at each station
    spear_finish: Finish

    def light(self, x: np.ndarray, y: np.ndarray, z: np.ndarray, ray: Vector) -> np.ndarray:
        light = self.room.light(x, y, (ray[0], ray[1] + y * ray[2] / self.camera[1], ray[2]))
        run = np.maximum(x, 0) / np.maximum(-ray[0], 1e-4)
        return np.where(
            (y + run * ray[1]) ** 2 + (z + run * ray[2]) ** 2 < self.face_radius**2, self.face, light
        )


def water_light(
    chance: Chance, surface: Surface, setting: Setting, columns: int, roughness: float
) -> np.ndarray:
    """By Snell's and Fresnel's laws. It may be dyed, or white with air."""
    across, depth, normal = surface.front(columns)
    shape, step = across.shape, surface.x[1] - surface.x[0]
    if roughness:
        cell = chance.scale(0.06, 0.4)
        bumps = [roughness * depth * chance.field(shape, cell / step, cell * columns / 1.6) for _ in range(2)]
        normal = _unit((normal[0] + bumps[0], normal[1] + bumps[1], normal[2]))
    x, radius, middle = (each[:, None] for each in (surface.x, surface.radius, surface.middle))
    ray = _unit(((x - setting.camera[0]) / setting.camera[1] + 0 * across, 0 * across, 1 + 0 * across))
    x = x + ray[0] * radius * depth
    inside, reflected = refract(ray, normal, 1 / WATER_INDEX)
    light = reflected * setting.light(x, middle + radius * across, radius * depth, _mirrored(ray, normal))
    share, dye = 1 - reflected, chance.happens(0.1) * chance.scale(0.1, 8)
    if setting.spear.any():
        on_spear = np.clip(setting.spear[:, None] - radius * np.abs(across) / WATER_INDEX, 0, 0.01) * 100
        turn = np.clip(radius * across / WATER_INDEX / np.maximum(setting.spear[:, None], 1e-3), -1, 1)
        light += (
            share
            * on_spear
            * setting.spear_finish.light(_unit((0.45 + 0 * turn, turn, -np.sqrt(1 - turn**2))))
        )
        share = share * (1 - on_spear)
    for path in range(INNER_PATHS):
        chord = (
            -2 * (across * inside[1] + depth * inside[2]) / np.maximum(inside[1] ** 2 + inside[2] ** 2, 1e-3)
        )
        across, depth, x = (
            across + chord * inside[1],
            depth + chord * inside[2],
            x + chord * radius * inside[0],
        )
        rows = np.clip((x - surface.x[0]) / step + 0.5, 0, len(surface.x) - 1).astype(np.intp)
        outward = surface.normal(rows, across, depth)
        leaving, reflected = refract(inside, (-outward[0], -outward[1], -outward[2]), WATER_INDEX)
        if path == 0:
            met = setting.light(x, middle + radius * across, radius * depth, leaving)
        else:
            met = setting.room.far_light(leaving)
        if dye:
            share = share * np.exp(-dye * np.abs(chord) * radius)
        light += share * (1 - reflected) * np.where(x < 0, setting.face, met)
        share, inside = share * reflected, _mirrored(inside, outward)
    if chance.happens(0.75 if setting.room.lighting == "flash" else 0.06):
        grain = chance.field(shape, chance.scale(0.03, 0.5) / step, chance.scale(2, 30))
        white = setting.room.far_light(normal, setting.spear_finish.scattered) * np.exp(
            chance.scale(0.02, 0.4) * grain
        )
        light += chance.between(0.3, 1) * (chance.between(0.7, 2) * white - light)
    return light


def drop_sprite(room: Surroundings, x: float, size: int = 24) -> np.ndarray:
    """[row, column, channel] of a clear sphere. The last channel is its cover, which scales the others."""
    v, u = (np.mgrid[:size, :size].astype(np.float32) + 0.5) * (2 / size) - 1
    out = np.hypot(u, v)
    normal = _unit((u, v, -np.sqrt(np.maximum(1 - out**2, 1e-3))))
    straight = 0 * u, 0 * u, 1 + 0 * u
    reflected = refract(straight, normal, 1 / WATER_INDEX)[1]
    bend = 2 * (np.arcsin(np.minimum(out, 1)) - np.arcsin(np.minimum(out, 1) / WATER_INDEX))
    through = -np.sin(bend) * u / out, -np.sin(bend) * v / out, np.cos(bend)
    light = reflected * room.light(x + u, v, _mirrored(straight, normal))
    light += (1 - reflected) ** 2 * room.light(x + u, v, through)
    cover = np.clip((1 - out) * size / 2 + 0.5, 0, 1)
    return np.dstack([*(light * cover), cover]).astype(np.float32)


def cover_and_light(
    table: np.ndarray, rows: np.ndarray, across: np.ndarray, half_pixel: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The share of each pixel that a body covers, and its light times that. Lengths across are in radii."""
    columns = table.shape[-1]
    cells = np.diff(np.sin(np.linspace(-math.pi / 2, math.pi / 2, columns + 1))).astype(np.float32)
    sums = np.zeros((*table.shape[:2], columns + 1), np.float32)
    np.cumsum(table * cells, axis=-1, out=sums[..., 1:])
    low, high = (np.clip(across + way * half_pixel, -1, 1) for way in (-1, 1))
    before, after = (looked_up(sums, (np.arcsin(at) / math.pi + 0.5) * columns, rows) for at in (low, high))
    return (high - low) / (2 * half_pixel), (after - before) / (2 * half_pixel)


def along_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Interpolated at fractional indices, as `np.interp` does but for a whole picture in time."""
    return looked_up(np.array([[values, values]], np.float32), rows, np.zeros_like(rows))[0]


def _unit(vector: Vector) -> Vector:
    shrink = 1 / np.sqrt(vector[0] ** 2 + vector[1] ** 2 + vector[2] ** 2)
    return vector[0] * shrink, vector[1] * shrink, vector[2] * shrink


def _mirrored(ray: Vector, normal: Vector) -> Vector:
    twice = 2 * (ray[0] * normal[0] + ray[1] * normal[1] + ray[2] * normal[2])
    return ray[0] - twice * normal[0], ray[1] - twice * normal[1], ray[2] - twice * normal[2]
