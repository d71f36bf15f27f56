"""Taps, nozzles, pipes, rods and rulers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .arc import Arc, Body, ellipse, even, fill, rectangle, rounded
from .chance import Chance, ramp
from .photographs import mirrored

METAL_TINTS = {
    (1, 1, 1): 6,
    (1, 0.85, 0.55): 1.5,
    (1, 0.65, 0.5): 0.7,
    (0.85, 0.92, 1): 1.5,
    (1, 0.93, 0.8): 1.5,
}


@dataclass(frozen=True)
class Material:
    """How a round body looks from one edge to the other, and how that varies along it."""

    section: np.ndarray  # [place across, rgb]
    grain: float = 0.0
    warp: float = 0.0
    opacity: float = 1.0
    pitch: float | None = None  # of a thread, in pixels
    polish: float = 0.0  # the share of its look that is a mirror image of the room

    @classmethod
    def plain(cls, colour: np.ndarray) -> "Material":
        return cls(np.tile(colour, (64, 1)))

    @classmethod
    def drawn(cls, chance: Chance, finish: str | None = None) -> "Material":
        finish = finish or chance.pick({"metal": 5, "paint": 3, "black": 1.5, "rough": 1.5})
        across = np.linspace(-1, 1, 64, dtype=np.float32)
        lamp = chance.between(-0.7, 0.7)
        shine = np.exp(-(((across - lamp) / chance.scale(0.06, 0.5)) ** 2))[:, None]
        lit = 1 - chance.between(0.2, 0.9) * (1 - np.cos(np.arcsin(across) - lamp))[:, None].clip(0, 1)
        grain = chance.scale(0.005, 0.06)
        if finish == "metal":
            streaks = np.tanh(
                chance.scale(0.6, 3) * chance.wave(64, chance.scale(6, 22)) + chance.normal(0.5)
            )
            level = chance.between(0.3, 0.7) + chance.between(0.15, 0.45) * streaks
            section = level[:, None].clip(0.02, 1) * np.array(chance.pick(METAL_TINTS)) * lit**0.5
            section += chance.between(0, 0.5) * shine
            polish = chance.happens(0.5) * chance.between(0.5, 1)
            return cls(section, grain, chance.scale(0.01, 0.35), polish=polish)
        if finish == "black":
            return cls(chance.colour(0.02, 0.25, 0.05) * lit + chance.scale(0.02, 0.7) * shine, grain, 0.03)
        if finish == "rough":
            return cls(chance.colour(0.2, 0.8) * lit + 0.1 * shine, chance.between(0.08, 0.3), 0.1)
        saturation = chance.pick({0.03: 1, 0.3: 1, 0.9: 2})
        return cls(chance.colour(0.25, 1, saturation) * lit + chance.between(0, 0.4) * shine, grain / 2, 0.02)

    @classmethod
    def glass(cls, chance: Chance) -> "Material":
        """A tube: its wall shows as two lines on each side."""
        across = np.abs(np.linspace(-1, 1, 64, dtype=np.float32))
        lines = sum(np.exp(-(((across - at) / 0.07) ** 2)) for at in (1, chance.between(0.4, 0.8)))
        section = chance.between(0.5, 0.8) + chance.normal(0.4) * np.asarray(lines)
        return cls(np.repeat(section[:, None], 3, axis=1), 0.01, 0.0, chance.between(0.3, 0.8))

    def paint(self, picture: np.ndarray, body: Body, chance: Chance, rings: int = 0) -> None:
        across, size = body.across, max(float(body.radius.max()), 1.0)
        if self.warp > 0.03:
            across = across + self.warp * chance.field(across.shape, 4 * size, 3 * size)
        colours = self.section.astype(np.float32)[(31.5 * across + 32).astype(int).clip(0, 63)]
        if self.polish:
            colours += self.polish * (mirrored(chance, body, across) - colours)
        if self.grain > 0.02:
            colours *= 1 + self.grain * chance.texture(across.shape, chance.scale(2, 3 + size))[..., None]
        if self.pitch:
            turns = (np.arange(len(colours))[:, None] + chance.normal(0.5) * body.offsets) / self.pitch
            colours *= 1 + chance.between(0.15, 0.6) * np.sin(math.tau * turns)[..., None]
        elif chance.happens(0.3):  # uneven light, or what polished metal mirrors
            colours *= (
                1
                + chance.scale(0.05, 0.35)
                * chance.field(across.shape, size * chance.scale(2, 8), 3 * size)[..., None]
            )
        for _ in range(rings):
            start = chance.count(0, len(colours) - 1)
            colours[start : start + math.ceil(size * chance.scale(0.05, 0.5))] *= chance.scale(0.25, 1.8)
        body.paint(picture, colours, self.opacity)


def stepped(chance: Chance, length: float, radius: float, collars: int) -> np.ndarray:
    """The profile of a pipe with collars or fittings on it."""
    profile = even(length, radius)
    for _ in range(collars):
        start = chance.count(0, len(profile) - 1)
        profile[start : start + math.ceil(radius * chance.scale(0.3, 3))] = radius * chance.between(1.08, 1.6)
    return profile


def paint_tap(picture: np.ndarray, chance: Chance, back: Arc, width: float) -> None:
    """A spout that ends at the start of `back`, which points away from the water."""
    material = Material.drawn(chance)
    style = chance.pick({"bent": 5, "bar": 2, "straight": 2, "vessel": 1.2})
    if style == "vessel":
        _paint_vessel(picture, chance, back, width)
        return
    radius = width / 2 * chance.pick({chance.between(1.05, 1.6): 2, chance.between(1.5, 3): 1.3})
    back = back.onward(0, chance.normal(0.3) * chance.happens(0.6))
    tip = radius * chance.scale(0.5, 4)
    if style == "straight":
        profile = stepped(chance, radius * chance.scale(6, 40), radius, chance.count(0, 4))
        material.paint(picture, Body(back.onward(0.6 * tip), profile), chance, chance.count(0, 3))
    elif style == "bar":
        tip = radius * chance.scale(0.2, 1.5)
        thickness, turn = radius * chance.between(0.6, 1.6), chance.sign() * chance.between(0.7, 1.75)
        bar = back.onward(tip + 0.6 * thickness, turn).onward(-radius * chance.between(1.1, 2.5))
        bar = replace(bar, curvature=math.copysign(chance.scale(0.002, 0.09), turn) / radius)
        _paint_tap_body(picture, chance, material, bar, thickness, radius * chance.between(6, 18))
    else:
        bend, thickness = radius * chance.scale(1.6, 14), radius * chance.between(0.8, 1.35)
        neck = back.onward(0.7 * tip, curvature=chance.sign() / bend)
        _paint_tap_body(picture, chance, material, neck, thickness, bend * chance.between(0.9, 3.1))
    face = radius * chance.between(0, 0.5)
    profile = rounded(stepped(chance, tip + face, radius, chance.count(0, 1)), face, 0)
    end = material if chance.happens(0.6) else Material.drawn(chance, "metal")
    end.paint(picture, Body(back.onward(-0.3 * face), profile), chance, chance.count(0, 3))
    if chance.happens(0.3):
        mouth = ellipse(complex(back.point(0.3 * face)), 0.85 * radius, face, back.heading + math.pi / 2)
        fill(picture, mouth, chance.colour(0, 0.3, 0.1))


def _paint_tap_body(
    picture: np.ndarray, chance: Chance, material: Material, neck: Arc, radius: float, length: float
) -> None:
    profile = even(length, radius)
    profile *= np.linspace(1, chance.between(1, 1.5), len(profile))
    material.paint(picture, Body(neck, rounded(profile, radius * chance.between(0, 1), 0)), chance)
    stem = neck.onward(len(profile) - 1, chance.pick({0.0: 3, math.copysign(1.4, neck.curvature): 1}))
    length = radius * chance.scale(5, 40)
    material.paint(picture, Body(stem, stepped(chance, length, profile[-1], chance.count(0, 4))), chance, 2)
    for _ in range(chance.count(0, 2)):
        valve = stem.onward(chance.between(0, min(length, 8 * radius)), chance.sign() * math.pi / 2)
        height, handle = radius * chance.between(2, 6), Material.drawn(chance)
        material.paint(
            picture, Body(valve, stepped(chance, height, radius * chance.between(0.4, 1), 2)), chance
        )
        lever = valve.onward(height, chance.sign() * 1.5).onward(-radius * chance.between(1, 3))
        profile = rounded(
            even(radius * chance.between(4, 9), radius * chance.between(0.3, 0.7)), radius, radius
        )
        handle.paint(picture, Body(lever, profile), chance)


def _paint_vessel(picture: np.ndarray, chance: Chance, back: Arc, width: float) -> None:
    """A bottle, cup or tank, with the hole in its side or its bottom."""
    material = replace(Material.drawn(chance, "paint"), opacity=chance.between(0.5, 1))
    if chance.happens(0.35):
        material = replace(Material.glass(chance), warp=0.04, grain=0.1)
    radius, height = width * chance.between(2.5, 9), width * chance.between(10, 30)
    if abs(math.sin(back.heading)) > 0.8:
        foot = back.start + chance.normal(0.3 * radius) + 0.1j * width
    else:
        foot = back.start + math.copysign(radius, math.cos(back.heading)) + 1j * width * chance.between(1, 6)
    profile = rounded(even(height, radius), radius * chance.between(0, 0.4), 0)
    material.paint(picture, Body(Arc(foot, -math.pi / 2), profile), chance, chance.count(0, 3))


def paint_nozzle(picture: np.ndarray, chance: Chance, back: Arc, width: float, material: Material) -> None:
    """A laboratory nozzle, square to its jet."""
    style = chance.pick({"tube": 3.5, "block": 3, "cone": 3, "wall": 1.2, "dome": 0.9})
    lip = width / 2 * {"tube": chance.scale(1.14, 1.8), "cone": chance.between(1.1, 1.9)}.get(style, 1)
    length = max(picture.shape) if chance.happens(0.75) else max(4, width * chance.scale(0.7, 8))
    along = np.arange(round(length))
    if style == "tube":
        profile = lip + width * chance.scale(0.1, 2) * (along > width * chance.scale(1, 60))
    elif style == "cone":
        profile = np.minimum(lip + along * chance.scale(0.1, 1.2), lip * chance.scale(1.3, 4))
    elif style == "dome":
        radius = min(width * chance.scale(2, 10), 120)
        profile = rounded(even(length, radius), radius * chance.between(0.5, 1), 0)
    else:
        radius = min(lip * (chance.scale(1.7, 9) if style == "block" else chance.scale(8, 30)), 130)
        profile = rounded(even(length, radius), chance.happens(0.4) * radius * chance.between(0, 0.25), 0)
    material.paint(picture, Body(back, profile), chance, chance.count(0, 3) * chance.happens(0.4))
    if chance.happens(0.22):  # water that clings to the nozzle
        size = float(np.clip(profile[min(2, len(profile) - 1)], 0.8 * width, 4 * width)) * chance.scale(
            0.5, 1.6
        )
        aside = chance.sign() * size * chance.between(0.2, 0.9)
        centre = complex(back.point(size * chance.between(0.6, 1.1), aside))
        fill(picture, ellipse(centre, size, 1.2 * size, back.heading), material.section[5])


def paint_rod(picture: np.ndarray, chance: Chance, arc: Arc, width: float, length: float) -> Body:
    """A pipe, wire, stick, glass tube or painted line, perhaps coming out of something wider."""
    kind = chance.pick({"round": 6, "line": 2, "glass": 0.7, "twig": 0.6, "thread": 0.5})
    material = Material.glass(chance) if kind == "glass" else Material.drawn(chance)
    profile = even(length, width / 2)
    if kind == "line":
        material = replace(
            Material.plain(chance.colour()), opacity=chance.between(0.3, 1), grain=chance.scale(0.01, 0.2)
        )
    elif kind == "twig":
        bark = chance.colour(0.15, 0.8, 0.1) * np.array(chance.pick({(1, 0.7, 0.45): 2, (0.6, 1, 0.35): 1}))
        material = replace(Material.drawn(chance, "rough"), section=bark * np.linspace(1, 0.5, 64)[:, None])
        profile *= 1 + 0.1 * chance.wave(len(profile), 2 * width).clip(-3, 3)
    elif kind == "thread":  # or a rope, or a corrugated hose
        material = replace(material, pitch=max(2.5, width * chance.scale(0.15, 1)))
    if chance.happens(0.25):
        profile = stepped(chance, length, width / 2, chance.count(1, 3))
    profile *= np.linspace(1, math.exp(chance.normal(0.2) * chance.happens(0.3)), len(profile))
    crooks = (kind == "twig") * 0.25 * width * chance.wave(len(profile), 4 * width)
    body = Body(arc, rounded(profile, 0, width * chance.between(0, 0.6)), crooks)
    material.paint(picture, body, chance, chance.count(0, 3) * chance.happens(0.3))
    if kind == "round" and chance.happens(0.45):
        holder = even(width * chance.scale(1, 15), width / 2 * chance.scale(1.2, 4))
        sheath = material if chance.happens(0.4) else Material.drawn(chance)
        sheath.paint(picture, Body(arc.onward(0, math.pi), rounded(holder, width * 0.2, 0)), chance)
    return body


def paint_likeness(picture: np.ndarray, chance: Chance, arc: Arc, width: float, length: float) -> None:
    """A stripe along `arc` that is only part of something: a highlight, a rim, or a gap between rods."""
    side, arc = chance.sign(), arc.onward(-length * chance.happens(0.6), curvature=arc.curvature)
    if chance.happens(0.3):
        radii = [(way, width * chance.scale(0.3, 2), width / 2) for way in (-1, 1)]
    else:
        radii = [(side, width * chance.scale(1.5, 4), -width * chance.between(0.5, 2))]
    for way, radius, gap in radii:
        beside = replace(arc, start=complex(arc.point(0, way * (radius + gap))))
        material = Material.glass(chance) if chance.happens(0.2) else Material.drawn(chance, "metal")
        material.paint(
            picture, Body(beside, stepped(chance, 2 * length, radius, chance.count(0, 3))), chance, 2
        )


def paint_ruler(picture: np.ndarray, chance: Chance, arc: Arc, width: float, length: float) -> None:
    body = Body(arc, even(length, width / 2))
    pitch = max(2.5, width * chance.scale(0.05, 0.5))
    along = np.arange(len(body.radius))
    reach = chance.between(0.3, 1) * np.where(np.round(along / pitch) % 5 == 0, 1.5, 1)
    ink = ramp(np.cos(math.tau * along / pitch), chance.between(0, 0.5), 0.5)[:, None]
    ink = (ink * (chance.sign() * body.across > 1 - reach[:, None]))[..., None]
    paper, black = chance.colour(0.5, 1), chance.colour(0, 0.3)
    if chance.happens(0.2):
        paper, black = black, paper
    body.paint(picture, paper + ink * (black - paper))


def paint_clutter(picture: np.ndarray, chance: Chance, unit: float, count: int) -> None:
    """Things that are long, and no jet. `unit` is the width that a jet would have."""
    size = max(picture.shape)
    for _ in range(count):
        width = min(unit * chance.scale(0.2, 3.5), size / 4)
        length = min(width * chance.scale(4, 60), 1.5 * size)
        bend = float(np.clip(chance.normal(0.04) / width, -2.5 / length, 2.5 / length)) * chance.happens(0.3)
        arc = Arc(chance.place(picture), chance.heading(), bend)
        kind = chance.pick({"rod": 7, "row": 1, "ruler": 0.6, "dry tap": 1.2, "knob": 1.5})
        if kind == "rod":
            paint_rod(picture, chance, arc.onward(-length * chance.between(0, 0.6), 0, bend), width, length)
        elif kind == "row":
            gap = width * chance.between(1.05, 4)
            for place in range(chance.count(2, 4)):
                start = complex(arc.point(chance.normal(width) - length / 3, place * gap))
                paint_rod(picture, chance, Arc(start, arc.heading + chance.normal(0.04)), width, length)
        elif kind == "ruler":
            paint_ruler(picture, chance, Arc(arc.start, arc.heading).onward(-size), 2 * width, 2 * size)
        elif kind == "dry tap":
            paint_tap(picture, chance, Arc(arc.start, -math.pi / 2), min(width, size / 10))
        else:
            profile = rounded(stepped(chance, width * chance.between(2, 6), width, 2), width, width)
            Material.drawn(chance).paint(picture, Body(Arc(arc.start, arc.heading), profile), chance, 2)


def paint_grid(picture: np.ndarray, chance: Chance, unit: float) -> None:
    """Tiles, graph paper or a fence."""
    size, heading, centre = 1.5 * max(picture.shape), chance.heading(), chance.place(picture)
    width = max(0.7, unit * chance.scale(0.05, 0.8))
    pitch = max(width * chance.scale(3, 30), size / 24)
    colour, mask = chance.colour(saturation=0.05), np.zeros((*picture.shape[:2], 1), np.float32)
    ways = [0, math.pi / 2][: chance.count(1, 2)]
    y, x = np.mgrid[: picture.shape[0], : picture.shape[1]].astype(np.float32)
    for turn in ways:
        across = Arc(centre, heading + turn).coordinates(x, y)[1]
        mask = np.maximum(mask, ramp(width / 2 - np.abs(across % pitch - pitch / 2), -0.5, 1)[..., None])
    picture += chance.between(0.3, 1) * mask * (colour - picture)


def paint_obstacle(picture: np.ndarray, chance: Chance, at: Arc, width: float, colour: np.ndarray) -> None:
    """A basin's rim, a bucket or a wall, which hides all past the start of `at`."""
    size = width * chance.scale(2, 25)
    shape = ellipse if chance.happens(0.5) else rectangle
    centre = complex(at.point(size, chance.normal(0.1 * size)))
    fill(picture, shape(centre, size, size * chance.between(1, 2.5), at.heading), colour)
