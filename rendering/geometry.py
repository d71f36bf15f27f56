"""The true shape of the jet, and its place in the picture."""

from dataclasses import dataclass
from typing import Self
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike

from .scene import Scene

WAVE_COUNT = 10


def generator(seed: int, purpose: str) -> np.random.Generator:
    """A random stream for one purpose, so that adding drops to a scene leaves its waves alone."""
    return np.random.default_rng([seed, crc32(purpose.encode())])


@dataclass(frozen=True)
class View:
    """Maps pixels to (station, offset) in mm, along and square to a straight or circular centreline."""

    size: tuple[int, int]
    px_per_mm: float
    origin: tuple[float, float]
    angle: float  # radians
    curvature: float

    @classmethod
    def of(cls, scene: Scene) -> Self:
        angle = np.radians(scene.angle_deg)
        origin = scene.origin
        if origin is None:
            heading = np.array([np.cos(angle), np.sin(angle)])
            to_border = 0.5 / np.max(np.abs(heading) / scene.size)
            back = to_border * (1.0 if scene.nozzle == "none" else 0.7)
            x, y = (np.array(scene.size) - 1) / 2 - back * heading
            origin = (float(x), float(y))
        return cls(scene.size, scene.px_per_mm, origin, angle, scene.curvature_per_mm)

    def finer(self, factor: int) -> "View":
        """The same view with `factor` × `factor` pixels in the place of each."""
        x, y = (factor * (value + 0.5) - 0.5 for value in self.origin)
        size = (factor * self.size[0], factor * self.size[1])
        return View(size, factor * self.px_per_mm, (x, y), self.angle, self.curvature)

    def to_jet(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        right, down = (x - self.origin[0]) / self.px_per_mm, (y - self.origin[1]) / self.px_per_mm
        cos, sin, k = float(np.cos(self.angle)), float(np.sin(self.angle)), self.curvature
        along, across = right * cos + down * sin, down * cos - right * sin
        if k == 0:
            return along, across
        return np.arctan2(k * along, 1 - k * across) / k, (1 - np.hypot(k * along, 1 - k * across)) / k

    def to_pixels(self, station: ArrayLike, offset: ArrayLike) -> np.ndarray:
        """Points as [..., (x, y)]."""
        station = np.asarray(station, float)
        turn = self.curvature * station
        chord = station * np.sinc(turn / (2 * np.pi)) * np.exp(0.5j * turn)
        point = (chord + 1j * np.asarray(offset) * np.exp(1j * turn)) * np.exp(1j * self.angle)
        return np.stack([point.real, point.imag], axis=-1) * self.px_per_mm + self.origin

    def contains(self, points: np.ndarray) -> np.ndarray:
        return np.all((points >= -0.5) & (points <= np.array(self.size) - 0.5), axis=-1)

    def station_range(self) -> tuple[float, float]:
        """Stations between which the whole picture lies."""
        x, y = np.meshgrid(*(np.linspace(-2, side + 1, 33) for side in self.size))
        stations, _ = self.to_jet(x, y)
        return float(stations.min()), float(stations.max())

    def length_in_view(self) -> float:
        """The last station whose centre is in the picture."""
        stations = np.linspace(0, max(self.station_range()[1], 0), 4000)
        return float(stations[self.contains(self.to_pixels(stations, 0))].max(initial=0))


def radius_mm(scene: Scene, stations: ArrayLike) -> np.ndarray:
    """Half the water's width, square to the mean centreline; 0 past the break-up."""
    station = np.maximum(np.asarray(stations, float), 0)
    if scene.profile is not None:
        radius = np.asarray(scene.profile(station), float) / 2
    else:
        excess = (scene.contraction**-0.5 - 1) * np.exp(-station / (0.25 * scene.diameter_mm))
        radius = scene.diameter_mm / 2 * (1 + excess) + station * np.tan(np.radians(scene.spread_deg) / 2)
    radius = radius + _waves(scene, station, "swell", scene.ripple_mm, scene.ripple_wavelength_mm)
    if scene.breakup_mm is not None:
        radius = radius * _pinch((scene.breakup_mm - station) / scene.diameter_mm)
    return np.maximum(radius, 0)


def sway_mm(scene: Scene, stations: ArrayLike) -> np.ndarray:
    """Offset of the water's middle from the mean centreline."""
    station = np.maximum(np.asarray(stations, float), 0)
    quick = _waves(scene, station, "snake", 0.6 * scene.ripple_mm, scene.ripple_wavelength_mm)
    return quick + _waves(scene, station, "wander", scene.wander_mm, 8 * scene.diameter_mm)


def _waves(scene: Scene, station: np.ndarray, purpose: str, height: float, wavelength: float) -> np.ndarray:
    """A band of random waves that grows from nothing, and levels off 12 diameters downstream."""
    random = generator(scene.seed, purpose)
    lengths = wavelength * 2 ** random.uniform(-1, 1, WAVE_COUNT)
    phases = random.uniform(0, 2 * np.pi, WAVE_COUNT)
    weights = lengths * np.sqrt(2 / np.sum(lengths**2))
    growth = np.minimum(station / (8 * scene.diameter_mm), 1.5) ** 1.5
    return height * growth * (np.sin(2 * np.pi * station[..., None] / lengths + phases) @ weights)


def _pinch(distance: np.ndarray) -> np.ndarray:
    """Radius factor `distance` diameters before the tip: Rayleigh's swelling, then a round end."""
    distance = np.maximum(distance, 0)
    swelling = 1 + 0.55 * np.exp(-distance / 5) * np.cos(2 * np.pi * (distance - 0.8) / 4.5)
    return swelling * np.sqrt(1 - (1 - np.minimum(distance / 0.8, 1)) ** 2)
