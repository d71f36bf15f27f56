"""What a series of photos shares: the background, its lines, dust and uneven light."""

from dataclasses import replace

import cv2
import numpy as np

from .geometry import View, generator
from .scene import Scene

DARK_BACKDROP = 0.03


def wall(scene: Scene, along: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Radiance of a mottled wall at points in mm."""
    random = generator(scene.setting_seed, "wall")
    radiance = np.float32(0.7) + np.zeros(np.broadcast(along, across).shape, np.float32)
    for wavelength in (110, 70, 45, 30, 19, 12):
        heading, phase = random.uniform(0, 2 * np.pi, 2).tolist()
        distance = along * float(np.cos(heading)) + across * float(np.sin(heading))
        radiance += 0.005 * wavelength**0.5 * np.sin(2 * np.pi * distance / wavelength + phase)
    return radiance


def backdrop(scene: Scene, view: View) -> np.ndarray:
    """Radiance of everything behind the jet."""
    width, height = view.size
    straight = replace(view, curvature=0.0)
    if scene.lighting in ("backlit", "opaque"):
        picture = np.ones((height, width), np.float32)
    else:
        x, y = np.meshgrid(*((np.arange(128) + 0.5) * side / 128 - 0.5 for side in view.size))
        level = DARK_BACKDROP if scene.lighting == "flash" else 1.0
        coarse = level * wall(scene, *straight.to_jet(x, y))
        picture = np.asarray(cv2.resize(coarse, view.size, interpolation=cv2.INTER_LINEAR), np.float32)
    for line in scene.lines:
        x0, y0 = straight.to_pixels(line.station_mm, line.offset_mm)
        heading = view.angle + np.radians(line.angle_deg)
        by_row = ((np.arange(height) - y0) * np.cos(heading)).astype(np.float32)
        by_column = ((np.arange(width) - x0) * np.sin(heading)).astype(np.float32)
        picture *= 1 - line.contrast * stripe(by_row[:, None] - by_column, line.width_mm * view.px_per_mm)
    return picture


def stripe(distance: np.ndarray, width: float) -> np.ndarray:
    """Share of a pixel covered by a stripe whose middle is `distance` away; both in pixels."""
    return np.clip(distance + width / 2, -0.5, 0.5) - np.clip(distance - width / 2, -0.5, 0.5)


def shade(picture: np.ndarray, scene: Scene) -> None:
    """Multiply in the uneven light, the vignetting and the soft shadows of dust on the sensor."""
    height, width = picture.shape
    random = generator(scene.setting_seed, "shade")
    corner = float(np.hypot(width, height)) / 2
    x = (np.arange(width, dtype=np.float32) - (width - 1) / 2) / corner
    y = (np.arange(height, dtype=np.float32)[:, None] - (height - 1) / 2) / corner
    heading = random.uniform(0, 2 * np.pi)
    if scene.gradient:
        picture *= 1 + scene.gradient * (x * float(np.cos(heading)) + y * float(np.sin(heading)))
    if scene.vignette:
        picture *= 1 - scene.vignette * (x**2 + y**2)
    for _ in range(scene.dust):
        column, row = random.integers(width), random.integers(height)
        spread, depth = random.uniform(0.002, 0.008), random.uniform(0.15, 0.6)
        reach = int(4 * spread * corner) + 1
        columns, rows = (slice(max(at - reach, 0), at + reach + 1) for at in (column, row))
        squared = (x[columns] - x[column]) ** 2 + (y[rows] - y[row]) ** 2
        picture[rows, columns] *= 1 - depth * np.exp(-squared / (2 * spread**2))
