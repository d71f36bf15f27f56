"""What is behind the jet: a room, a garden, a lamp or the paper of a scan."""

import math

import cv2
import numpy as np

from .arc import ellipse, fill, rectangle
from .chance import Chance, blurred, ramp
from .photographs import cutting, paint_things
from .solids import paint_clutter, paint_grid


def room(chance: Chance, size: tuple[int, int], unit: float) -> np.ndarray:
    """Walls, basins, plants and things, often out of focus."""
    shape = size[1], size[0]
    picture = cutting(chance, shape) if chance.happens(0.45) else _surface(chance, shape, unit)
    for _ in range(chance.pick({0: 2, 1: 2, 2: 2, 4: 2, 7: 1})):
        long = max(size) * chance.scale(0.08, 1.5)
        outline = (ellipse if chance.happens(0.4) else rectangle)(
            chance.place(picture), long, long * chance.scale(0.1, 1), chance.heading()
        )
        layer = picture.copy()
        kind = chance.pick({"photograph": 1, "surface": 3, "shadow": 2})
        if kind == "shadow":
            fill(layer, outline, picture * chance.scale(0.55, 1.4))
            picture += blurred(layer - picture, chance.scale(0.3, 5))
        else:
            fill(
                picture,
                outline,
                _surface(chance, shape, unit) if kind == "surface" else cutting(chance, shape),
            )
        if chance.happens(0.3):
            _paint_rim(picture, chance, outline, unit)
    if chance.happens(0.15):
        paint_grid(picture, chance, unit)
    if chance.happens(0.12):
        _paint_sheen(picture, chance, unit)
    paint_things(picture, chance, chance.pick({0: 2, 1: 1}))
    paint_clutter(picture, chance, unit, chance.pick({0: 3, 1: 2, 3: 1}))
    return blurred(picture, min(6, unit * chance.scale(0.03, 0.5))) if chance.happens(0.5) else picture


def lamp(chance: Chance, size: tuple[int, int], unit: float, level: float) -> np.ndarray:
    """A laboratory's backlight or black cloth, with the faults of old prints."""
    shape = size[1], size[0]
    light = 1 + chance.scale(0.005, 0.15) * chance.field(shape, max(size) * chance.scale(0.15, 1))
    if chance.happens(0.4):
        light *= 1 + chance.scale(0.01, 0.2) * chance.texture(
            shape, chance.scale(1.5, 20), chance.scale(0.5, 2)
        )
    if chance.happens(0.2):  # the bars of a window, or gaps between lamps
        axis = chance.count(0, 1)
        bars = ramp(chance.wave(shape[axis], unit * chance.scale(0.7, 6)), 0.4, chance.between(0.4, 1.5))
        light *= 1 - chance.between(0.2, 0.85) * np.expand_dims(bars, 1 - axis)
    if chance.happens(0.18):  # a spot of light, a round window, or a laser's beam with its speckle
        y, x = np.indices(shape)
        distance = np.abs(x + 1j * y - (chance.place(light) + complex(*size) / 2) / 2) / max(size)
        light *= np.exp(
            chance.happens(0.4) * chance.scale(0.08, 0.4) * chance.texture(shape, chance.scale(1.5, 6))
        )
        light *= 1 - chance.between(0.5, 1) * ramp(
            distance, chance.between(0.1, 0.5), chance.scale(0.02, 0.5)
        )
    picture = level * light[..., None] * chance.colour(1, 1, chance.pick({0.0: 3, 0.08: 2, 0.3: 0.5}))
    picture = picture.astype(np.float32)
    if chance.happens(0.1):
        paint_grid(picture, chance, 0.6 * unit)
    if chance.happens(0.15):
        paint_clutter(picture, chance, unit, chance.count(1, 2))
        picture = blurred(picture, chance.scale(0.2, 3))
    if chance.happens(0.015):
        y, x = np.indices(shape) * math.tau / chance.scale(3, 20)
        picture *= 1 - 0.9 * ramp(np.cos(x) + np.cos(y), 0.8, 0.5)[..., None]
    return picture


def _paint_rim(picture: np.ndarray, chance: Chance, outline: np.ndarray, unit: float) -> None:
    """The highlight and the shadow along the edge of a basin, a shelf or a door."""
    shift = complex(chance.normal(1), chance.normal(1))
    for step in range(chance.count(1, 3)):
        thickness = max(1, round(unit * chance.scale(0.1, 0.9)))
        points, mask = outline + step * thickness * shift, np.zeros(picture.shape[:2], np.uint8)
        corners = np.round(16 * np.c_[points.real, points.imag]).astype(np.int32)
        cv2.polylines(mask, [corners], True, (255,), thickness, cv2.LINE_AA, 4)
        strength = np.clip(chance.between(0.3, 1) + 0.3 * chance.field(mask.shape, 5 * unit), 0, 1) / 255
        picture += (mask * strength)[..., None] * (chance.colour(0, 1, 0.05) - picture)


def _paint_sheen(picture: np.ndarray, chance: Chance, unit: float) -> None:
    """Curved chrome, marble or folded cloth: streaks that follow the contours of a smooth field."""
    shape = picture.shape[:2]
    height = chance.field(shape, *[unit * chance.scale(4, 12), unit * chance.scale(4, 30)][:: chance.sign()])
    streaks = np.interp(height, np.linspace(-2.5, 2.5, 60), np.tanh(2 * chance.wave(60, chance.scale(2, 7))))
    inside = ramp(chance.field(shape, max(shape) / 2), 0, 0.03)[..., None] * chance.between(0.4, 1)
    picture += inside * ((0.55 + 0.45 * streaks)[..., None] * chance.colour(0.6, 1) - picture)


def paint_lettering(picture: np.ndarray, chance: Chance) -> None:
    text = "".join(chr(chance.count(48, 122)) for _ in range(chance.count(1, 9)))
    ink, place = np.zeros(picture.shape[:2], np.uint8), chance.place(picture)
    corner = int(place.real), int(place.imag)
    cv2.putText(ink, text, corner, cv2.FONT_HERSHEY_SIMPLEX, chance.scale(0.3, 1), (255,), chance.count(1, 2))
    picture += ink[..., None] / np.float32(255) * (chance.colour() - picture)


def _surface(chance: Chance, shape: tuple[int, int], unit: float) -> np.ndarray:
    colour = chance.colour(0.65, 1, 0.05) if chance.happens(0.3) else chance.colour()
    light = 1 + chance.scale(0.02, 0.25) * chance.field(shape, max(shape) * chance.scale(0.2, 1))
    kind = chance.pick({"smooth": 5, "grainy": 2, "streaked": 1.5, "leaves": 1})
    if kind == "grainy":
        light += chance.scale(0.015, 0.25) * chance.texture(shape, chance.scale(1.5, 15))
    elif kind == "streaked":
        cells = [chance.scale(1.5, 15), chance.scale(30, 300)][:: chance.sign()]
        light += chance.scale(0.02, 0.2) * chance.field(shape, *cells)
    elif kind == "leaves":
        cell = max(2.5, unit * chance.scale(0.15, 1.2))
        light *= 0.75 + sum(0.22 * np.tanh(3 * chance.field(shape, cell * k)) for k in (0.6, 1, 2.5))
        patches = ramp(chance.field(shape, 3 * cell), 0, 0.5)[..., None]
        return light[..., None] * (colour + patches * (chance.colour() - colour))
    return light[..., None] * colour
