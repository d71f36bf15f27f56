"""The shapes that a jet takes, and the ways that it looks."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from .arc import Arc, Body, even, rounded
from .chance import Chance, ramp
from .photographs import mirrored


@dataclass(frozen=True)
class Jet:
    body: Body
    unrest: np.ndarray  # along the jet: 0 where the surface is glassy, 1 where it is fully rough
    frayed: bool

    @property
    def size(self) -> float:
        """The usual radius."""
        return float(np.median(self.body.radius[self.body.radius > 0]))


def shaped_jet(chance: Chance, arc: Arc, width: float, length: float, *, falling: bool, tame: bool) -> Jet:
    """A jet that is `width` wide near its exit. A `tame` one stays within about twice that."""
    count = max(4, round(length))
    along = np.arange(count) / width
    form = chance.pick(
        {"thins": 5, "even": 1.5, "spreads": 2} if falling else {"thins": 0.7, "even": 5, "spreads": 3.5}
    )
    radius = np.ones(count)
    if form == "thins":
        radius = 1.2 * (1 + along / chance.scale(0.6, 12)) ** -0.25
    elif form == "spreads":
        radius = chance.between(0.7, 1) + along * chance.scale(0.02, 0.4) / (1 + along / chance.scale(4, 40))
        radius *= 1 - chance.happens(0.3) * chance.between(0.1, 0.45) * np.exp(
            -along / chance.scale(0.3, 1.5)
        )
    radius *= 1 + chance.happens(0.35) * chance.scale(0.04, 0.9) * np.exp(-along / chance.scale(0.2, 1))
    radius = np.clip(radius, 0.5, 2.2 if tame else 4)
    surface = chance.pick(
        {"glassy": 2, "wavy": 4, "swelling": 2.2 - falling, "frayed": 2.5 - falling, "bursts": 1.0 - falling}
    )
    onset = chance.between(3, 20) if surface == "bursts" else chance.between(-4, 3)
    unrest = ramp(along, onset, chance.scale(1, 15)) * (surface != "glassy")
    sides = np.zeros((2, count))
    if surface == "swelling":
        phase = math.tau * along / chance.between(2.5, 9) + 0.7 * chance.wave(count, 5 * width)
        sides += chance.scale(0.12, 0.65) * np.sin(phase + chance.between(0, 7))
    else:
        height, cell = chance.scale(0.015, 0.22), width * chance.scale(0.4, 2.5)
        sides += height * (chance.wave(count, cell) + np.array([[1], [-1]]) * chance.wave(count, 1.5 * cell))
    frayed = surface in ("frayed", "bursts")
    fine = chance.scale(0.04, 0.22) if frayed else chance.scale(0.003, 0.05)
    sides += fine * np.array([chance.wave(count, width * chance.scale(0.08, 0.4)) for _ in sides])
    if surface == "bursts":
        radius = radius * (1 + unrest * chance.between(0.3, 1.5))
    left, right = width / 2 * radius * np.maximum(1 + unrest * sides, 0.25)
    wander = unrest * width * chance.scale(0.005, 0.15) * chance.wave(count, 6 * width)
    return Jet(Body(arc, (left + right) / 2, (right - left) / 2 + wander), unrest, frayed)


def pinched(chance: Chance, jet: Jet) -> Jet:
    """With its end rounded off. On a smooth jet, Rayleigh's waves grow into a string of beads before it."""
    radius, width = jet.body.radius, 2 * jet.size
    if not jet.frayed and chance.happens(0.7):
        back = np.arange(len(radius))[::-1] / width
        wavelength = chance.between(2.2, 6)
        depth = chance.between(0.5, 0.92) * np.exp(-back / chance.scale(2, 14)) * ramp(back[::-1], 0, 2)
        wave = 2 * np.abs(np.sin(math.pi * back / wavelength)) ** chance.scale(0.8, 4) - 1
        radius = (radius * (1 + depth * wave)).astype(np.float32)
    return replace(jet, body=replace(jet.body, radius=rounded(radius, 0, width * chance.scale(0.3, 2))))


def paint_backlit(picture: np.ndarray, chance: Chance, jet: Jet, shadow: np.ndarray) -> None:
    """Dark against the light: opaque, mottled, or clear with a bright core."""
    body, size = jet.body, jet.size
    shape, unrest = body.across.shape, jet.unrest[:, None]
    look = chance.pick({"clear": 5.5, "opaque": 2.5, "mottled": 1.5 + 4 * jet.frayed})
    opacity = np.ones(shape, np.float32)
    if look == "clear":
        core = chance.between(0.1, 0.93)
        slope = np.abs(np.gradient(body.radius))[:, None] * chance.scale(0.3, 6)
        wobble = (
            unrest * chance.scale(0.01, 0.35) * chance.field(shape, size * chance.scale(0.5, 3), 2 * size)
        )
        if chance.happens(0.5):  # a thin neck is dark all across, and a swelling has a bright eye
            slope = slope + chance.between(0.5, 2) * np.maximum(1 - body.radius / size, -0.2)[:, None]
        distance = np.abs(body.across + wobble + chance.normal(0.06) * (1 - core)) + slope * (1 - core)
        lit = ramp(core - distance, 0, chance.scale(0.03, 0.3)) * ramp(1 - np.abs(body.across), 0.04, 0.04)
        opacity = 1 - chance.between(0.6, 1) * lit
    elif look == "mottled":
        mottle = chance.texture(shape, size * chance.scale(0.1, 0.8) + 1, chance.scale(0.5, 2))
        opacity = chance.scale(0.15, 0.9) * (1 + chance.between(0.1, 0.5) * (0.3 + unrest) * mottle)
        opacity += chance.between(0, 0.3) * ramp(np.abs(body.across), 0.8, 0.2)
    opacity = np.clip(opacity, 0, 1) * (1 if chance.happens(0.7) else chance.between(0.45, 1))
    body.paint(picture, shadow, opacity * _fringe(chance, jet))


def paint_white(picture: np.ndarray, chance: Chance, jet: Jet, colour: np.ndarray) -> None:
    """Lit from the front: aerated, or smeared by a long exposure."""
    body, size = jet.body, jet.size
    shape = body.across.shape
    grain = chance.texture(shape, size * chance.scale(0.15, 0.9) + 1, chance.scale(0.5, 12))
    strength = chance.scale(0.015, 0.3) * (0.4 + jet.unrest[:, None])
    light = 1 + strength * grain + chance.normal(0.08) * body.across + chance.normal(0.1) * body.across**2
    opacity = chance.between(0.35, 1.15) + chance.scale(0.02, 0.3) * chance.field(shape, 6 * size, size)
    opacity = opacity + strength * grain * chance.between(0, 1.5)
    if chance.happens(0.25):  # the light does not reach the exit
        opacity *= 0.3 + 0.7 * ramp(np.arange(shape[0])[:, None], 0, size * chance.between(1, 8))
    if jet.frayed and chance.happens(0.5):  # dense in the middle, and thinning to mist outward
        opacity = 1.4 * opacity * (1 - 0.7 * jet.unrest[:, None] * ramp(np.abs(body.across), 0.5, 0.5))
    body.paint(picture, light[..., None] * colour, np.clip(opacity, 0.1, 1) * _fringe(chance, jet))


def paint_clear(picture: np.ndarray, chance: Chance, jet: Jet) -> None:
    """In a room: a lens on the background, with dark and bright streaks where it mirrors the room."""
    body, size = jet.body, jet.size
    shape, unrest = body.across.shape, np.maximum(jet.unrest[:, None], chance.scale(0.03, 0.8))
    cell, stretch = size * chance.scale(0.4, 1.8) + 1, chance.scale(0.7, 5)
    ripple = unrest * chance.texture(shape, cell, stretch)
    bent = body.across + chance.scale(0.05, 0.5) * ripple * (1.15 - body.across**2)
    lens = -size * chance.scale(0.5, 5) * bent * (1 + bent**2)
    colours = body.behind(picture, lens, size * chance.scale(0.2, 3) * ripple)
    colours *= chance.colour(0.85, 1.1, chance.pick({0.01: 6, 0.08: 2, 0.3: 0.6}))
    white, dark = chance.colour(0.8, 1.1, 0.04), colours.mean(axis=(0, 1)) * chance.between(0.05, 0.6)
    colours += chance.happens(0.5) * chance.between(0, 0.45) * (white - colours)
    rim = 1 - chance.scale(0.1, 0.55)
    aerated = chance.happens(0.12)  # it has no rims, and shows by its bubbles alone
    mirrors = chance.happens(0.35)  # its rims show the room outside the picture
    if mirrors:
        room = mirrored(chance, body, bent, chance.scale(0.1, 0.7) * ripple)
        weight = np.abs(bent).clip(0, 1) ** chance.scale(0.5, 4) * chance.between(0.5, 1)
        colours += weight[..., None] * (room * chance.between(0.6, 1.2) - colours)
    for side in () if aerated or mirrors else (-1, 1):
        flicker = np.clip(
            chance.between(0.4, 1) + 0.5 * unrest * chance.wave(shape[0], cell * stretch)[:, None], 0, 1
        )
        weight = ramp(side * (body.across + bent) / 2, rim - 0.05, chance.between(0.05, 0.3)) * flicker
        colours += weight[..., None] * ((dark if chance.happens(0.68) else white) - colours)
    for _ in range(chance.count(0, 3)):
        streak = np.exp(-(((bent - chance.between(-0.9, 0.9)) / chance.scale(0.05, 0.25)) ** 2))
        streak *= np.clip(
            chance.between(0.2, 0.9) + 0.5 * unrest * chance.wave(shape[0], 2 * cell)[:, None], 0, 1
        )
        colours += streak[..., None] * ((dark if chance.happens(0.4) else white) - colours)
    if aerated:
        colours += (
            chance.scale(0.06, 0.3)
            * chance.field(shape, cell := size * chance.scale(0.12, 0.4) + 1, 2 * cell)[..., None]
        )
    elif chance.happens(0.55):  # glints and bubbles
        sparkle = unrest**0.5 * chance.field(
            shape, (cell := size * chance.scale(0.1, 0.5) + 1) * stretch**0.7, 2 * cell
        )
        for sign, target in ((1, white), (-1, dark)):
            weight = ramp(sign * sparkle, chance.between(0.1, 1.3), 0.7) * chance.between(0.4, 1)
            colours += weight[..., None] * (target - colours)
    body.paint(picture, colours, _fringe(chance, jet) if chance.happens(0.5) else 1.0)


def _fringe(chance: Chance, jet: Jet) -> np.ndarray | float:
    """A frayed edge thins out into holes and mist."""
    if not jet.frayed:
        return 1.0
    body = jet.body
    holes = chance.field(body.across.shape, 1 + jet.size * chance.scale(0.08, 0.5))
    depth = ramp(np.abs(body.across) + 0.15 * holes, chance.between(0.6, 0.9), 0.35)
    return 1 - chance.between(0.3, 0.9) * jet.unrest[:, None] * depth


def paint_spray(
    picture: np.ndarray, chance: Chance, points: np.ndarray, size: float, heading: float, colour: np.ndarray
) -> None:
    """Droplets and ligaments at these complex points."""
    mask = np.zeros(picture.shape[:2], np.uint8)
    stretch, scatter = chance.scale(1, 5), chance.scale(0.1, 1.5)
    for point in points:
        radius = 16 * max(0.4, size * chance.scale(0.25, 1))
        centre, axes = (
            (int(16 * point.real), int(16 * point.imag)),
            (int(radius * chance.scale(1, stretch)), int(radius)),
        )
        angle = math.degrees(heading + chance.normal(scatter))
        cv2.ellipse(mask, centre, axes, angle, 0, 360, (chance.count(130, 255),), -1, cv2.LINE_AA, 4)
    picture += mask[..., None] / np.float32(255) * (colour - picture)


def hanging_drop(chance: Chance, arc: Arc, width: float) -> Jet:
    """A drop or a bubble on the end of a tube of this width."""
    radius = width * chance.scale(0.55, 1.8)
    along = np.arange(max(3, round(radius * chance.between(1.8, 3.2))))
    neck = 1 - ramp(along, 0, max(1, len(along) - radius)) ** chance.between(1, 1.6)
    profile = rounded(radius + (width / 2 - radius) * neck * neck * (3 - 2 * neck), 0, radius)
    return Jet(Body(Arc(arc.start, arc.heading), profile), np.zeros(len(along), np.float32), False)


def drop_train(chance: Chance, arc: Arc, width: float, length: float) -> Jet:
    """Separate drops, as past the break-up or under a dripping tap."""
    pieces, total, gap = [], 0, chance.scale(0.6, 6)
    long = chance.pick({1.3: 3, 3: 1})
    while total < length:
        radius = width * chance.between(0.55, 1) * (0.35 if chance.happens(0.15) else 1)
        drop = even(2 * radius * chance.between(0.85, long), radius)
        pieces += [
            even(2 + width * gap * chance.between(0.5, 1.4), 0),
            rounded(drop, 1.2 * radius, 1.2 * radius),
        ]
        total += len(pieces[-1]) + len(pieces[-2])
    profile = np.concatenate(pieces)
    sway = width * chance.scale(0.02, 0.4) * chance.wave(len(profile), 4 * width)
    return Jet(Body(arc, profile, sway), np.full(len(profile), 0.5, np.float32), False)
