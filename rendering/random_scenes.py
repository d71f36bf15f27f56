"""Scenes drawn from the range of photos that a careful laboratory takes."""

from typing import Any

import numpy as np

from .geometry import generator
from .scene import Line, Scene


def random_scene(seed: int, **fixed: Any) -> Scene:
    """A jet 25 to 70 px wide in a 600 × 240 or 240 × 600 photo, within 8° of any of the four directions.

    Keywords fix fields of the scene and leave the other draws as they were:
    `random_scene(3, lighting="backlit", response="linear")`.
    """
    random = generator(seed, "scene")
    diameter = 4 * 5 ** random.random()
    fields = _view(random, diameter) | _water(random, diameter) | _light(random) | _camera(random)
    fields |= _clutter(random, diameter) | {"seed": seed, "setting_seed": seed} | fixed
    if fields["bits"] != 8 and "jpeg_quality" in fixed and fixed["jpeg_quality"] is not None:
        fields["bits"] = fixed.get("bits", 8)
    elif fields["bits"] != 8:
        fields["jpeg_quality"] = None
    return Scene(**fields)


def _pick(random: np.random.Generator, odds: dict[Any, float]) -> Any:
    return list(odds)[random.choice(len(odds), p=list(odds.values()))]


def _sometimes(random: np.random.Generator, chance: float, low: float, high: float) -> float:
    return random.uniform(low, high) * (random.random() < chance)


def _view(random: np.random.Generator, diameter: float) -> dict[str, Any]:
    quarter = int(random.integers(4))
    return {
        "size": (240, 600) if quarter % 2 else (600, 240),
        "angle_deg": 90 * quarter + random.uniform(-8, 8),
        "px_per_mm": random.uniform(25, 70) / diameter,
        "nozzle": _pick(random, {"tapered": 0.6, "block": 0.25, "tube": 0.15}),
        "shiny": random.random() < 0.3,
    }


def _water(random: np.random.Generator, diameter: float) -> dict[str, Any]:
    return {
        "diameter_mm": diameter,
        "contraction": 1 - _sometimes(random, 0.5, 0.02, 0.2),
        "spread_deg": random.uniform(0, 1.5),
        "ripple_mm": diameter * _sometimes(random, 0.85, 0.002, 0.015),
        "ripple_wavelength_mm": diameter * random.uniform(0.6, 1.5),
        "wander_mm": diameter * random.uniform(0, 0.02),
        "curvature_per_mm": _sometimes(random, 0.2, -0.004, 0.004) / diameter,
    }


def _light(random: np.random.Generator) -> dict[str, Any]:
    return {
        "lighting": _pick(random, {"backlit": 0.55, "opaque": 0.15, "flash": 0.15, "room": 0.15}),
        "lamp_deg": random.uniform(3, 35),
        "wall_deg": random.uniform(25, 45),
        "ambient": random.uniform(0.005, 0.06),
        "gradient": random.uniform(0, 0.2),
        "vignette": random.uniform(0, 0.3),
    }


def _clutter(random: np.random.Generator, diameter: float) -> dict[str, Any]:
    crossing = Line(
        station_mm=diameter * random.uniform(1, 7),
        angle_deg=random.uniform(30, 150),
        width_mm=diameter * random.uniform(0.03, 0.1),
        contrast=random.uniform(0.2, 0.6),
    )
    beside = Line(
        offset_mm=diameter * random.uniform(0.9, 1.5) * _pick(random, {-1: 0.5, 1: 0.5}),
        angle_deg=random.uniform(-1, 1),
        width_mm=diameter * random.uniform(0.03, 0.1),
        contrast=random.uniform(0.2, 0.6),
    )
    return {
        "drops": int(_sometimes(random, 0.5, 3, 50)),
        "touching_drops": int(_sometimes(random, 0.25, 1, 6)),
        "ligaments": int(_sometimes(random, 0.15, 1, 4)),
        "dust": int(_sometimes(random, 0.3, 2, 15)),
        "lines": tuple(line for line in (crossing, beside) if random.random() < 0.15),
    }


def _camera(random: np.random.Generator) -> dict[str, Any]:
    response = _pick(random, {"srgb": 0.55, "linear": 0.25, "gamma": 0.1, "s-curve": 0.1})
    return {
        "blur_px": 0.5 * 4 ** random.random(),
        "blur": _pick(random, {"gaussian": 0.7, "disc": 0.3}),
        "exposure": random.uniform(0.35, 0.82),
        "full_well": 2000 * 20 ** random.random(),
        "read_noise": random.uniform(0.0002, 0.002),
        "response": response,
        "gamma": random.uniform(1.8, 2.4),
        "bits": 12 if response == "linear" else 8,
        "jpeg_quality": int(_sometimes(random, 0.6, 75, 98)) or None,
    }
