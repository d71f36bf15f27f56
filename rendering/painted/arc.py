"""Long bodies are drawn straight, then bent along a circular arc into the picture."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

SAMPLES_ACROSS = 2  # to a pixel, so that thin rims do not alias


@dataclass(frozen=True)
class Arc:
    """Points are complex numbers x + iy in pixels. The heading turns from +x to +y, in radians."""

    start: complex
    heading: float
    curvature: float = 0.0

    def point(self, along: ArrayLike, across: ArrayLike = 0.0) -> np.ndarray:
        turn = self.curvature * np.asarray(along)
        chord = along * np.sinc(turn / math.tau) * np.exp(0.5j * turn)
        return self.start + (chord + 1j * np.asarray(across) * np.exp(1j * turn)) * cmath.exp(
            1j * self.heading
        )

    def onward(self, along: float, turn: float = 0.0, curvature: float = 0.0) -> "Arc":
        """The arc that starts at a point of this one."""
        return Arc(complex(self.point(along)), self.heading + self.curvature * along + turn, curvature)

    def coordinates(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Along and across, for pixels less than half a turn from the start."""
        right, down, k = x - self.start.real, y - self.start.imag, self.curvature
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        along, across = right * cos + down * sin, down * cos - right * sin
        if abs(k) < 1e-4:
            return along, across - k * along**2 / 2
        ahead, inward = k * along, 1 - k * across
        return np.arctan2(ahead, inward) / k, (1 - np.sqrt(ahead**2 + inward**2)) / k


@dataclass(frozen=True)
class Body:
    """A body that starts at its arc's start, with its middle and radius at each pixel of its length."""

    arc: Arc
    radius: np.ndarray
    middle: np.ndarray | float = 0.0

    @cached_property
    def reach(self) -> int:
        return math.ceil(float(np.max(self.radius + np.abs(self.middle)))) + 2

    @cached_property
    def offsets(self) -> np.ndarray:
        """[along, across]: the distance from the middle, in pixels."""
        across = (np.arange(2 * self.reach * SAMPLES_ACROSS) + 0.5) / SAMPLES_ACROSS - self.reach
        return (across - (self.middle + 0 * self.radius)[:, None]).astype(np.float32)

    @cached_property
    def across(self) -> np.ndarray:
        """[along, across]: −1 at one edge and 1 at the other."""
        return np.clip(self.offsets / np.maximum(self.radius, 0.05).astype(np.float32)[:, None], -1, 1)

    @cached_property
    def coverage(self) -> np.ndarray:
        radius = self.radius.astype(np.float32)[:, None]
        return np.clip((radius - np.abs(self.offsets)) * SAMPLES_ACROSS + 0.5, 0, 1) * np.minimum(
            4 * radius, 1
        )

    def behind(self, picture: np.ndarray, across: np.ndarray, slip: np.ndarray | float = 0.0) -> np.ndarray:
        """What the picture holds at `across` pixels from the middle, and `slip` pixels further along."""
        along = np.arange(len(self.radius)) + 0.5
        way = np.exp(1j * (self.arc.heading + self.arc.curvature * along))[:, None]
        points = self.arc.point(along, self.middle)[:, None] + way * (slip + 1j * across)
        x, y = points.real.astype(np.float32), points.imag.astype(np.float32)
        return cv2.remap(picture, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)

    def paint(self, picture: np.ndarray, colours: np.ndarray, opacity: np.ndarray | float = 1.0) -> None:
        """`colours` and `opacity` are laid out like `across`."""
        alpha = (self.coverage * opacity).astype(np.float32)[..., None]
        layer = np.concatenate([np.clip(colours, 0, 1.3) * alpha, alpha], axis=2, dtype=np.float32)
        window, bent = self._bent(layer, picture.shape)
        if bent.size:
            picture[window] = picture[window] * (1 - bent[..., 3:]) + bent[..., :3]

    def mask(self, shape: tuple[int, ...]) -> np.ndarray:
        """The share of each pixel of the picture that the body covers."""
        mask = np.zeros(shape[:2], np.float32)
        window, bent = self._bent(self.coverage, shape)
        if bent.size:
            mask[window] = bent
        return mask

    def _bent(self, layer: np.ndarray, shape: tuple[int, ...]) -> tuple[tuple[slice, slice], np.ndarray]:
        length, reach = len(self.radius), self.reach
        border = self.arc.point(np.linspace(-1, length + 1, 12)[:, None], [-reach - 1, reach + 1])
        left, right = (int(np.clip(x, 0, shape[1])) for x in (border.real.min() - 1, border.real.max() + 2))
        top, bottom = (int(np.clip(y, 0, shape[0])) for y in (border.imag.min() - 1, border.imag.max() + 2))
        window = slice(top, bottom), slice(left, right)
        if left == right or top == bottom:
            return window, np.zeros(0)
        x, y = np.arange(left, right, dtype=np.float32), np.arange(top, bottom, dtype=np.float32)[:, None]
        along, across = self.arc.onward(length / 2, curvature=self.arc.curvature).coordinates(x, y)
        straight = cv2.resize(layer, (2 * reach, length), interpolation=cv2.INTER_AREA)
        columns, rows = (np.asarray(at - 0.5, np.float32) for at in (across + reach, along + length / 2))
        return window, cv2.remap(straight, columns, rows, cv2.INTER_LINEAR)


def rounded(radius: np.ndarray, start: float, end: float) -> np.ndarray:
    """The same profile with elliptical caps of these lengths."""
    along = np.arange(len(radius)) + 0.5
    for distance, cap in ((along, start), (along[::-1], end)):
        radius = radius * np.sqrt(1 - (1 - np.minimum(distance / max(cap, 0.1), 1)) ** 2)
    return radius


def even(length: float, radius: float) -> np.ndarray:
    """The profile of a cylinder."""
    return np.full(max(2, round(length)), radius, float)


def fill(picture: np.ndarray, points: np.ndarray, colour: np.ndarray) -> None:
    """Paint a polygon of complex points, with a colour or a picture of the same size."""
    mask = np.zeros(picture.shape[:2], np.uint8)
    corners = np.round(16 * np.c_[points.real, points.imag]).astype(np.int32)
    cv2.fillPoly(mask, [corners], (255,), cv2.LINE_AA, 4)
    picture += (mask[..., None] * np.float32(1 / 255)) * (colour - picture)


def ellipse(centre: complex, long: float, short: float, heading: float) -> np.ndarray:
    turn = np.linspace(0, math.tau, 48, endpoint=False)
    return centre + (long * np.cos(turn) + 1j * short * np.sin(turn)) * cmath.exp(1j * heading)


def rectangle(centre: complex, long: float, short: float, heading: float) -> np.ndarray:
    """`long` and `short` are half the sides."""
    corners = long * np.array([1, 1, -1, -1]) + 1j * short * np.array([1, -1, -1, 1])
    return centre + corners * cmath.exp(1j * heading)
