"""The outline of the water, and of the solids on its axis."""

import math
from dataclasses import dataclass

import numpy as np

from ..painted.chance import Chance, ramp

STEP = 1 / 96  # between the stations of a shape


@dataclass(frozen=True)
class Water:
    """At stations from the exit. The radius is 0 between drops."""

    radius: np.ndarray
    middle: np.ndarray
    unbroken: float  # its length
    roughness: float  # the slope of the ripples on its front


def stations(length: float) -> np.ndarray:
    return np.arange(0, length + 4 * STEP, STEP, dtype=np.float32)


def water(chance: Chance, length: float, *, may_break: bool = True) -> Water:
    x = stations(length)
    form = chance.pick({"even": 5, "contracts": 4, "falls": 2, "necks": 0.8, "breaks": 1.6 * may_break})
    radius = np.full(len(x), 0.5)
    if form == "contracts":
        reach, power = chance.scale(0.1, 0.5), chance.between(0.75, 1.1)
        radius *= 1 - chance.between(0.03, 0.32) * (1 - np.exp(-((x / reach) ** power)))
    elif form == "falls":
        radius *= (1 + x / chance.scale(0.5, 10)) ** -0.25
    elif form == "necks":
        waist, sharpness = chance.scale(0.02, 0.8), chance.scale(0.3, 1.5)
        dip = 1 - np.exp(-((x / sharpness) ** 2))
        dip *= 1 - np.exp(-(((x - chance.scale(1.5, 12)) / sharpness) ** 2))
        radius *= 1 - (1 - waist) * dip
    if form != "falls":
        radius += chance.happens(0.7) * chance.scale(0.001, 0.03) * x**2 / (x + 1.5)
    is_smooth = chance.happens(0.6 if form in ("falls", "necks", "breaks") else 0.1)
    is_rough = not is_smooth and chance.happens(0.2)
    height = 0.0 if is_smooth else chance.scale(0.015, 0.06) if is_rough else chance.scale(0.001, 0.025)
    growth = np.clip(x / chance.scale(2, 10), 0, 1.3) ** chance.between(0.7, 1.6) * 2 * radius
    shortest = chance.scale(0.15, 0.7) if is_rough else chance.scale(0.4, 1.2)
    radius = radius + height * growth * ripples(chance, x, shortest)
    middle = height * growth * (chance.between(0.3, 1.1) * ripples(chance, x, shortest))
    middle += growth * chance.happens(0.3) * chance.scale(0.003, 0.06) * ripples(chance, x, 4)
    unbroken = math.inf
    if form == "breaks":
        unbroken = chance.between(min(3, 0.5 * length), length)
        radius = _broken(chance, x, radius, unbroken)
    roughness = chance.scale(0.02, 0.4) * (is_rough and chance.happens(0.7))
    return Water(radius.astype(np.float32), middle.astype(np.float32), unbroken, roughness)


def ripples(chance: Chance, x: np.ndarray, shortest: float) -> np.ndarray:
    """Waves with an RMS of about 0.7."""
    lengths = [shortest * chance.between(1, 4) for _ in range(5)]
    waves = [np.sin(math.tau * x / length + chance.between(0, 7)) for length in lengths]
    return np.sum(waves, axis=0) / 2.2


def _broken(chance: Chance, x: np.ndarray, radius: np.ndarray, end: float) -> np.ndarray:
    """Rayleigh's waves grow into beads, which pinch off at `end`. Drops and satellites follow."""
    wavelength, growth = chance.between(3.3, 6.5), chance.scale(1.5, 8)
    depth = chance.between(0.6, 0.97) * np.exp(np.minimum(x - end, 0) / growth) * ramp(x, 0, 1.5)
    wave = 2 * np.abs(np.sin(math.pi * (x - end) / wavelength)) ** chance.scale(1, 5) - 1
    beads = radius * (1 + depth * wave * np.where(wave > 0, 0.8, 1))
    cap = chance.scale(0.1, 0.9)
    radius = beads * np.sqrt(1 - (1 - np.clip((end - x) / cap, 0, 1)) ** 2)
    place = end
    while place < x[-1]:
        size = chance.between(0.6, 1.0) if chance.happens(0.7) else chance.between(0.1, 0.35)
        long = size * chance.scale(0.8, 1.6 if chance.happens(0.85) else 4)
        place += long + chance.scale(0.15, 3.5)
        radius = np.maximum(radius, size * np.sqrt(np.maximum(1 - ((x - place) / long) ** 2, 0)))
        place += long
    return radius


def nozzle(chance: Chance, back: np.ndarray) -> np.ndarray:
    """Its radius at these distances upstream of the exit."""
    kind = chance.pick({"chamfered": 5, "cone": 2, "tube": 1.5, "tank": 2})
    if kind == "tank":
        return np.full(len(back), chance.scale(1.5, 6))
    lip = 0.5 + (chance.scale(0.03, 0.4) if kind == "tube" else chance.between(0.07, 0.35))
    if kind == "tube":
        return np.where(back < chance.scale(1, 12), lip, lip * chance.between(1, 2.5))
    taper = chance.between(0.08, 0.9) if kind == "chamfered" else chance.scale(0.9, 3)
    return np.interp(back, [0, taper], [lip, lip + chance.between(0.08, 0.8)])


def obstacle(chance: Chance, onward: np.ndarray) -> np.ndarray:
    """The radius of a bucket or a plate, at these distances past the place where the jet meets it."""
    size = chance.scale(1.1, 3.5)
    if chance.happens(0.3):
        return np.where(onward < chance.scale(0.3, 5), 1.5 * size, 0)
    return np.sqrt(np.maximum(size**2 - (onward - size) ** 2, 0))
