"""Rendered targets whose geometry is known exactly: each pixel is traced through a camera to the target."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from jetmeasure.frames import frame_from_array


@dataclass(frozen=True)
class Camera:
    """A pinhole camera that looks at the target's origin, where the scale is `px_per_mm`."""

    px_per_mm: float
    size: tuple = (640, 400)
    roll: float = 0.0  # degrees
    tilt: float = 0.0  # degrees, about the target's y axis
    barrel: float = 0.0  # the corners are moved in by about this fraction
    focal: float = 1.5  # image diagonals

    def to_target(self, x, y):
        """Pixels to mm on the target."""
        diagonal = math.hypot(*self.size)
        z = (x - (self.size[0] - 1) / 2) + 1j * (y - (self.size[1] - 1) / 2)
        z = z * (1 + self.barrel * np.abs(2 * z / diagonal) ** 2) * np.exp(-1j * math.radians(self.roll))
        tilt = math.radians(self.tilt)
        depth = 1 / (1 - math.tan(tilt) * z.real / (self.focal * diagonal))
        return z.real * depth / math.cos(tilt) / self.px_per_mm, z.imag * depth / self.px_per_mm

    def light(self, paint, samples=3):
        """The mean of `paint(x, y)` over each pixel, from jittered samples."""
        y, x = np.mgrid[: self.size[1], : self.size[0]].astype(np.float32)
        jitter = np.random.default_rng(0)
        total = 0.0
        for row, column in np.ndindex(samples, samples):
            dx, dy = jitter.random((2, *x.shape), np.float32)
            total += paint(*self.to_target(x + (column + dx) / samples - 0.5, y + (row + dy) / samples - 0.5))
        return (total / samples**2).astype(np.float32)

    def photo(self, paint, *, blur=0.8, noise=0.006, seed=0, samples=3, response="auto"):
        return develop(self.light(paint, samples), blur=blur, noise=noise, seed=seed, response=response)


def develop(light, *, blur=0.8, noise=0.006, seed=0, response="auto"):
    """Light to an 8-bit sRGB frame, with blur, uneven lighting and noise."""
    light = cv2.GaussianBlur(light, (0, 0), blur) * np.linspace(0.8, 1, light.shape[1])
    light = np.clip(light + np.random.default_rng(seed).normal(0, noise, light.shape) * light**0.5, 0, 1)
    stored = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return frame_from_array(np.round(255 * stored).astype(np.uint8), response=response, name="rendered.png")


MILLIMETRES = ((1, 3.0), (5, 4.5), (10, 6.0))  # (spacing, length) of each kind of tick
HALVES = ((0.5, 2.0), *MILLIMETRES)
SIXTEENTHS = tuple((25.4 / 2**n, 7.5 - n) for n in range(5))
TENTHS = ((2.54, 3.0), (12.7, 4.5), (25.4, 6.0))


def ruler(top=MILLIMETRES, bottom=(), *, length=60.0, ink=0.04, face=0.8, width=0.2):
    """A ruler 20 mm wide, with ticks along one edge or both."""

    def paint(x, y):
        inked = np.zeros(x.shape, bool)
        for ticks, depth in ((top, y + 10), (bottom, 10 - y)):
            for spacing, reach in ticks:
                offset = (x + length / 2 + spacing / 2) % spacing - spacing / 2
                inked |= (np.abs(offset) < width / 2) & (depth < reach) & (np.abs(x) < length / 2 + width)
        return np.where((np.abs(x) < length / 2 + 3) & (np.abs(y) < 10), np.where(inked, ink, face), 0.25)

    return paint


def checker(pitch, columns, rows):
    def paint(x, y):
        i, j = x / pitch + columns / 2, y / pitch + rows / 2
        on_board = (i > 0) & (i < columns) & (j > 0) & (j < rows)
        return np.where(on_board & ((np.floor(i) + np.floor(j)) % 2 == 0), 0.04, 0.8)

    return paint


def dots(pitch, columns, rows, *, diameter=0.4, ink=0.04, face=0.8, triangular=False):
    def paint(x, y):
        rise = math.sqrt(3) / 2 if triangular else 1
        j = y / pitch / rise + rows / 2
        i = x / pitch + columns / 2 + triangular * (np.floor(j) % 2) / 2
        on_board = (i > 0) & (i < columns) & (j > 0) & (j < rows)
        return np.where(on_board & (np.hypot(i % 1 - 0.5, (j % 1 - 0.5) * rise) < diameter / 2), ink, face)

    return paint


def pin(diameter, *, body=0.03, background=0.7, highlight=None, taper=0.0):
    def paint(x, y):
        light = np.where(np.abs(y) < diameter / 2 * (1 + taper * x), body, background)
        return (
            light
            if highlight is None
            else np.where(np.abs(y - diameter / 20) < diameter / 8, highlight, light)
        )

    return paint


def text(size, seed, *, even=False):
    """Light from a page of random letters; `even` gives each the same width, as a typewriter does."""
    random = np.random.default_rng(seed)
    page = np.full(size[::-1], 210, np.uint8)
    for y in range(24, size[1], 30):
        line = "".join(random.choice(list("abcdefghijklmnopqrstuvwxyzIHL10   "), size[0] // 8))
        for x, letters in enumerate(line if even else [line]):
            cv2.putText(page, letters, (14 * x, y), cv2.FONT_HERSHEY_SIMPLEX, 0.6, 10, 1, cv2.LINE_AA)
    return page.astype(np.float32) / 255


def grain(size, seed, scale):
    """Light from a random surface whose features are `scale` = (along x, along y) px in size."""
    noise = np.random.default_rng(seed).normal(size=size[::-1]).astype(np.float32)
    smooth = cv2.GaussianBlur(noise, (0, 0), scale[0], sigmaY=scale[1])
    return np.clip(0.4 + 0.15 * smooth / smooth.std(), 0.01, 1)
