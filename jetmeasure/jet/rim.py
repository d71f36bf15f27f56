"""The rim of a clear backlit jet mirrors the lamp, so the jet looks thinner than it is."""

import math
from dataclasses import dataclass

import numpy as np

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.view import View

WATER_INDEX = 1.333
SECTIONS = 48


@dataclass(frozen=True)
class Rim:
    """What the bright core of a jet says about its rim."""

    deficit: float = 0.0  # the fraction by which the diameter reads low
    uncertainty: float = 0.0  # of `deficit`
    lamp_half_angle: float = math.nan  # radians
    width: float = math.inf  # of the narrower dark rim, in pixels
    applies: bool = False  # the jet is smooth, clear and backlit, so the deficit can be corrected


def lamp_half_angle(core_ratio: float) -> float:
    """θ = 2 (asin c − asin(c/n)), from the core's width over the diameter, c.

    >>> round(math.degrees(lamp_half_angle(0.5)), 1)
    15.9
    """
    return 2 * (math.asin(core_ratio) - math.asin(core_ratio / WATER_INDEX))


def rim_deficit(half_angle: float) -> float:
    """∫ F(b) db from cos(θ/2) to 1, with F the Fresnel reflectance at incidence asin b."""
    grazing = half_angle / 2 * (np.arange(40) + 0.5) / 40
    outside, inside = np.sin(grazing), np.sqrt(1 - (np.cos(grazing) / WATER_INDEX) ** 2)
    square = (outside - WATER_INDEX * inside) / (outside + WATER_INDEX * inside)
    parallel = (WATER_INDEX * outside - inside) / (WATER_INDEX * outside + inside)
    return float(np.mean((square**2 + parallel**2) / 2 * outside) * half_angle / 2)


def find_rim(view: View, line: Centreline, along: np.ndarray, radii: np.ndarray, roughness: float) -> Rim:
    """Look for a core in sections through a dark jet, whose two `radii` are known at each of `along`."""
    chosen = np.unique(np.linspace(0, len(along) - 1, SECTIONS).astype(int))
    radius, offset = radii[:, chosen].mean(axis=0), np.diff(radii[:, chosen], axis=0)[0] / 2
    width = 2 * float(np.median(radius))
    across = np.linspace(-1.3, 1.3, int(np.clip(2.6 * width, 21, 400)))
    light = view.strip(line, along[chosen], offset[:, None] + radius[:, None] * across) ** 2
    light /= np.median(light[:, np.abs(across) > 1.15], axis=1, keepdims=True) + 1e-6
    profile = np.median(light, axis=0)
    left, right = (
        int(np.flatnonzero(half)[profile[half].argmin()])
        for half in ((across > -1) & (across < 0), (across > 0) & (across < 1))
    )
    rim_level, peak = max(profile[left], profile[right]), profile[left : right + 1].max()
    if rim_level > 0.9 or peak - rim_level < 0.3 * (1 - rim_level):
        return Rim()
    between = profile[left : right + 1]
    core_level = float(np.median(between[between > (rim_level + peak) / 2]))
    half = (rim_level + core_level) / 2
    first, last = left + np.flatnonzero(between > half)[[0, -1]]
    start = np.interp(half, profile[[first - 1, first]], across[[first - 1, first]])
    stop = np.interp(half, profile[[last + 1, last]], across[[last + 1, last]])

    deficit = 0.0
    for _ in range(3):
        angle = lamp_half_angle((stop - start) / 2 * (1 - deficit))
        deficit = rim_deficit(angle)
    core = light[:, first : last + 1]
    applies = (
        rim_level < 0.55
        and 0.6 < core_level < 1.25
        and abs(start + stop) < 0.2
        and np.mean(core > half) > 0.7
        and roughness < 0.01 * width + 0.1
    )
    # A grey rim or a mottled core means light from all round, which the formula leaves out.
    doubt = 0.08 + 1.5 * max(rim_level, 0) + float(np.median(np.abs(core - core_level)))
    return Rim(deficit, deficit * min(doubt, 1), angle, min(1 + start, 1 - stop) * width / 2, bool(applies))
