"""What a ray meets once it has left the jet: pipes and posts, a wall or a lamp, and the rest of the room."""

import math
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from ..optics import Vector
from ..painted import backgrounds
from ..painted.chance import Chance

Lighting = Literal["lamp", "panel", "room", "dark", "flash"]
LIGHTINGS: dict[Lighting, float] = {"lamp": 2.4, "panel": 2.0, "room": 3.4, "dark": 2.6, "flash": 0.7}
DOME = 32, 360  # cells of the room, along the jet and around it
TEXTURE = 96  # cells on each side of the wall's pattern


def looked_up(picture: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """[channel, ...] of a picture [channel, row, column]. Its borders repeat."""
    x, y = (
        np.clip(at, 0, n - 1.0001, dtype=np.float32)
        for at, n in ((x, picture.shape[2]), (y, picture.shape[1]))
    )
    found = np.empty((len(picture), *x.shape), np.float32)
    for channel, out in zip(picture, found, strict=True):
        cv2.remap(channel, x, y, cv2.INTER_LINEAR, out, cv2.BORDER_REPLICATE)
    return found


def tint(chance: Chance, channels: int, level: float, saturation: float | None = None) -> np.ndarray:
    """[channel, 1, 1], with a mean of about `level`."""
    colour = chance.colour(1, 1, saturation)
    colour = np.minimum(colour / colour.mean(), 2) if channels == 3 else np.ones(1, np.float32)
    return (level * colour)[:, None, None]


@dataclass(frozen=True)
class Bar:
    """A pipe, a post, a wire or a row of joints, in a plane behind the jet."""

    depth: float
    angle: float  # 0 runs beside the jet
    offset: float
    radius: float
    colour: np.ndarray
    shading: tuple[float, float, float] = 0.0, 0.0, 0.0  # its slope, and the strength and place of a streak
    opacity: float = 1.0
    period: float = 0.0
    softness: float = 0.03  # of its edge

    def paint(self, light: np.ndarray, x: np.ndarray, y: np.ndarray) -> None:
        """Over `light`, which is that of rays that meet its plane at (x, y)."""
        across = y * math.cos(self.angle) - x * math.sin(self.angle) - self.offset
        if self.period:
            across -= self.period * np.rint(across / self.period)
        cover = np.clip((self.radius - np.abs(across)) / self.softness + 0.5, 0, 1) * self.opacity
        slope, streak, place = self.shading
        across = np.clip(across / self.radius, -1, 1)
        shade = 1 + slope * across + streak / (1 + 30 * (across - place) ** 2)
        light += cover * (self.colour * shade - light)


@dataclass(frozen=True)
class Wall:
    """A lit wall, a lamp or a dark cloth."""

    depth: float
    middle: tuple[float, float]
    half_size: tuple[float, float]
    is_round: bool
    softness: float  # of its edge, as a share of its size
    fall: float  # of the light towards its edge
    texture: np.ndarray  # [channel, row, column]
    cell: float

    def paint(self, light: np.ndarray, x: np.ndarray, y: np.ndarray, reached: np.ndarray | bool) -> None:
        u, v = (
            (at - middle) / half for at, middle, half in zip((x, y), self.middle, self.half_size, strict=True)
        )
        squared = u * u + v * v
        out = np.sqrt(squared) if self.is_round else np.maximum(np.abs(u), np.abs(v))
        cover = np.clip((1 - out) / self.softness + 0.5, 0, 1) * reached
        turns = (at / (2 * TEXTURE * self.cell) + 0.25 for at in (x, y))  # the pattern repeats, mirrored
        own = looked_up(self.texture, *(2 * TEXTURE * np.abs(turn - np.rint(turn)) for turn in turns))
        light += cover * (own / (1 + self.fall * squared) - light)


@dataclass(frozen=True)
class Surroundings:
    lighting: Lighting
    dome: np.ndarray  # [channel, along, around]; the middle column lies behind the jet
    wall: Wall
    bars: tuple[Bar, ...]  # the furthest first

    def far_light(self, ray: Vector, dome: np.ndarray | None = None) -> np.ndarray:
        dome = self.dome if dome is None else dome
        rows, columns = dome.shape[1:]
        around = (np.arctan2(ray[1], ray[2]) / math.tau + 0.5) * columns - 0.5
        return looked_up(dome, around, (ray[0] + 1) * (rows / 2) - 0.5)

    def light(self, x: np.ndarray, y: np.ndarray, ray: Vector, *, in_room: bool = True) -> np.ndarray:
        """[channel, ...] for rays that leave (x, y, 0). Unless `in_room`, the room is taken to be even."""
        if in_room:
            light = self.far_light(ray)
        else:
            light = np.tile(np.median(self.dome[:, 8, ::9], axis=1)[:, None, None], (1, *x.shape))
        onward = np.maximum(ray[2], 0.05)
        run, rise = ray[0] / onward, ray[1] / onward
        self.wall.paint(light, x + self.wall.depth * run, y + self.wall.depth * rise, ray[2] > 0.05)
        behind = light.copy()
        for bar in self.bars:
            bar.paint(behind, x + bar.depth * run, y + bar.depth * rise)
        return np.where(ray[2] > 0.3, behind, light)

    def blurred_dome(self, roughness: float) -> np.ndarray:
        """The room with its wall, as a surface that scatters by so many radians mirrors it."""
        along = np.linspace(-0.97, 0.97, 16, dtype=np.float32)[:, None]
        around = np.linspace(-math.pi, math.pi, 90, dtype=np.float32)
        ring = np.sqrt(1 - along**2)
        zero = np.zeros((16, 90), np.float32)
        whole = self.light(zero, zero, (along + zero, ring * np.sin(around), ring * np.cos(around)))
        spread = 90 * roughness / math.tau, 8 * roughness
        return np.stack([cv2.GaussianBlur(c, (0, 0), spread[0], sigmaY=spread[1]) for c in whole])


def surroundings(
    chance: Chance,
    channels: int,
    lighting: Lighting,
    span: tuple[float, float],
    distance: float,
    clutter: float,
) -> Surroundings:
    """For a picture that shows this `span` of the jet, taken from this distance."""
    is_dark = lighting in ("dark", "flash")
    level = chance.scale(0.006, 0.1) if is_dark else chance.between(0.4, 0.85)
    wall = _wall(chance, channels, lighting, level, span, distance)
    ambient = {
        "lamp": level * chance.scale(0.004, 0.25),
        "panel": level * chance.scale(0.004, 0.25),
        "room": level * chance.scale(0.08, 0.7),
    }.get(lighting, level * chance.scale(0.2, 1.5))
    dome = _dome(chance, channels, lighting, ambient)
    lit = float(dome[:, :, np.r_[:120, -120:0]].mean())
    bars = [*_joints(chance, channels, wall, level, lighting)]
    for side in (-1, 1):
        while chance.happens(clutter):
            bars.append(_pipe(chance, channels, side, lit, span, distance))
    while chance.happens(0.9 * clutter):
        angle = math.pi / 2 + chance.normal(0.06 if chance.happens(0.75) else 0.5)
        radius = chance.scale(0.25, 1.2) if chance.happens(0.75) else chance.scale(0.02, 0.25)
        place = -chance.between(max(span[0], -1), span[1]) * math.sin(angle)
        bars.append(bar(chance, channels, lit, chance.scale(4, 25), angle, place, radius))
    return Surroundings(lighting, dome, wall, tuple(sorted(bars, key=lambda each: -each.depth)))


def bar(
    chance: Chance, channels: int, lit: float, depth: float, angle: float, offset: float, radius: float
) -> Bar:
    """Matt or shiny, in a room whose mean light is `lit`."""
    colour = tint(chance, channels, lit * chance.scale(0.03, 0.9), chance.pick({0.02: 2, 0.4: 1, 1.0: 2}))
    shading = chance.between(-0.8, 0.8), chance.happens(0.4) * chance.scale(0.3, 6), chance.between(-0.9, 0.9)
    softness = chance.scale(0.01, 0.03) if chance.happens(0.6) else chance.scale(0.03, 0.5)
    return Bar(depth, angle, offset, radius, colour, shading, softness=softness)


def _pipe(
    chance: Chance, channels: int, side: int, lit: float, span: tuple[float, float], distance: float
) -> Bar:
    depth = chance.scale(4, 16)
    radius = chance.scale(0.3, 1.1) if chance.happens(0.8) else chance.scale(0.02, 0.3)
    gap = chance.between(0.5, 2.8) if chance.happens(0.65) else chance.between(-0.6, 0.6)
    angle = chance.normal(0.01 if chance.happens(0.8) else 0.08)
    offset = side * ((0.5 + gap) * (1 + depth / distance) + radius) - math.sin(angle) * sum(span) / 2
    return bar(chance, channels, lit, depth, angle, offset, radius)


def _joints(chance: Chance, channels: int, wall: Wall, level: float, lighting: Lighting) -> list[Bar]:
    if not chance.happens(0.35 if lighting == "room" else 0.06):
        return []
    period, radius, turn = chance.scale(2.5, 20), chance.scale(0.03, 0.25), chance.normal(0.03)
    look = {"opacity": chance.between(0.15, 0.6), "period": period, "softness": chance.scale(0.03, 0.4)}
    colour = tint(chance, channels, 0.15 * level, 0.02)
    return [
        Bar(wall.depth, angle + turn, chance.between(0, period), radius, colour, (0, 0, 0), **look)
        for angle in (0, math.pi / 2)
    ]


def _wall(
    chance: Chance,
    channels: int,
    lighting: Lighting,
    level: float,
    span: tuple[float, float],
    distance: float,
) -> Wall:
    degrees = {"lamp": (2.5, 16), "panel": (15, 42), "room": (22, 55)}.get(lighting, (22, 45))
    depth = chance.between(60, 110) if lighting == "lamp" else chance.scale(18, 80)
    least = (span[1] - span[0]) / 2 * (1 + depth / distance) + 2
    height = max(depth * math.tan(math.radians(chance.scale(*degrees))), 3 * (1 + depth / distance))
    is_round = lighting == "panel" and chance.happens(0.25) and height > 1.5 * least
    width = height if is_round else max(height * chance.scale(0.9, 1.6), least + chance.between(0, 15))
    is_lamp = lighting in ("lamp", "panel")
    texture = np.ones((TEXTURE, TEXTURE), np.float32)
    if not is_lamp or chance.happens(0.2):
        strength = chance.scale(0.01, 0.12) * (2 if level < 0.2 else 0.5 if is_lamp else 1)
        texture = np.maximum(1 + strength * chance.texture(texture.shape, chance.scale(2, 10)), 0.05)
    texture = texture * tint(chance, channels, level, chance.pick({0.03: 3, 0.12: 2, 0.4: 0.25}))
    if lighting == "room" and chance.happens(0.15):
        shown = np.clip(backgrounds.room(chance, (TEXTURE, TEXTURE), 6), 0.05, 1).transpose(2, 0, 1) ** 2.2
        shown = shown if channels == 3 else shown[1:2]
        texture = shown * (level / shown.mean())
    aside = chance.happens(0.3) * chance.normal(0.25) * max(height - 4 * (1 + depth / distance), 0)
    return Wall(
        depth=depth,
        middle=(sum(span) / 2 + chance.normal(0.5), aside + chance.normal(0.3)),
        half_size=(width, height),
        is_round=is_round,
        softness=chance.scale(0.015, 0.05) if chance.happens(0.8) else chance.scale(0.05, 0.5),
        fall=chance.pick({0.0: 3, chance.between(0, 0.25): 3, chance.scale(0.25, 3): is_lamp}),
        texture=np.ascontiguousarray(texture, np.float32),
        cell=chance.scale(0.12, 0.7),
    )


def _dome(chance: Chance, channels: int, lighting: Lighting, ambient: float) -> np.ndarray:
    unevenness = chance.happens(0.45) * chance.scale(0.1, 1)
    dome = tint(chance, channels, ambient, 0.05) * np.exp(
        unevenness * chance.field(DOME, 10, chance.scale(8, 60))
    )
    along, around = np.linspace(-1, 1, DOME[0])[:, None], np.linspace(-179.5, 179.5, DOME[1])

    def lamp(middle: float, half: float, level: float, place: float, length: float) -> None:
        across = np.clip(half - np.abs((around - middle + 180) % 360 - 180) + 0.5, 0, 1)
        cover = across * np.clip((length - np.abs(along - place)) * DOME[0] / 2 + 0.5, 0, 1)
        dome[:] += cover * (tint(chance, channels, level, 0.04) - dome)

    if lighting == "room":
        for _ in range(chance.pick({0: 1, 1: 5, 2: 2, 4: 1})):
            middle = chance.sign() * chance.between(60, 160)
            lamp(
                middle, chance.scale(4, 25), chance.scale(1, 7), chance.normal(0.35), chance.between(0.2, 0.5)
            )
    elif lighting in ("dark", "flash"):
        middle = chance.between(48, 95) if lighting == "dark" else chance.between(105, 175)
        half, level, length = chance.between(9, 28), chance.scale(0.6, 4), chance.between(0.35, 0.8)
        if lighting == "dark" and chance.happens(0.5):  # as one would place them, so that the rims light up
            middle, half = chance.between(54, 72), chance.between(16, 28)
        for side in (-1, 1) if chance.happens(0.85) else (chance.sign(),):
            lamp(side * (middle + chance.normal(6)), half, level, chance.normal(0.05), length)
    return dome.astype(np.float32)
