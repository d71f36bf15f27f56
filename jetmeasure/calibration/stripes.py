"""Places in a photo that look striped: where to start looking for a ruler's ticks."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from jetmeasure.calibration.pyramid import Pyramid

TILE = 64  # px a side, for each Fourier transform
MIN_CYCLES = 5.5  # in a tile
MAX_CYCLES = (25.0, 15.0)  # on the photo itself, and on its smaller copies
SIDE_STEP = 2.6  # frequency bins from a peak to its surroundings: just outside the window's main lobe
MIN_PROMINENCE = 12.0  # a spectral peak with less power over its surroundings is not tried
MAX_TILES = 12_000  # on a level, unless that would leave gaps
KEPT_PER_LEVEL = 1500  # the most prominent tiles; bounds the work
NOISE_FLOOR = 0.002  # of the photo's range; keeps a flat tile from having a prominent peak


@dataclass(frozen=True)
class Stripes:
    centre: np.ndarray
    across: np.ndarray  # unit vector from one stripe to the next
    period: float  # px
    prominence: float = 0.0  # power of the spectral peak over that of its surroundings


def find_stripes(pyramid: Pyramid) -> list[Stripes]:
    """The strongest periodic pattern of each tile of each level, the most prominent first."""
    found = [stripes for level in range(len(pyramid.levels)) for stripes in _on_level(pyramid, level)]
    return sorted(found, key=lambda stripes: -stripes.prominence)


def _on_level(pyramid: Pyramid, level: int) -> list[Stripes]:
    pixels, corner = pyramid.crop(level)
    if max(pixels.shape) < TILE // 2:
        return []
    stride = int(np.clip(np.sqrt(pixels.size / MAX_TILES), TILE // 4, TILE * 3 // 4))
    border = TILE // 2
    tiles = sliding_window_view(np.pad(pixels, border, mode="edge"), (TILE, TILE))[::stride, ::stride]
    floor = (NOISE_FLOOR * pyramid.value_range * TILE**2 / 8) ** 2 / 16
    spectrum = _Spectrum(MAX_CYCLES[level > 0], floor)
    peaks = np.stack([spectrum.peaks(row) for row in tiles])
    best = np.argsort(-peaks[..., 0], axis=None)[:KEPT_PER_LEVEL]
    found = []
    for row, column in zip(*np.unravel_index(best, peaks.shape[:2]), strict=True):
        prominence, *frequency = peaks[row, column]
        if prominence < MIN_PROMINENCE:
            break
        cycles = float(np.hypot(*frequency))
        centre = (corner + stride * np.array([column, row], float)) * 2**level
        found.append(Stripes(centre, np.array(frequency) / cycles, TILE / cycles * 2**level, prominence))
    return found


class _Spectrum:
    """Finds the frequency that stands out most, along its own direction and among all directions.

    The first test rejects plain edges and lines, and the second noise.
    """

    def __init__(self, max_cycles: float, floor: float) -> None:
        self.floor = floor
        self.window = np.outer(np.hanning(TILE), np.hanning(TILE)).astype(np.float32)
        x, y = np.meshgrid(np.arange(TILE // 2 + 1), fft.fftfreq(TILE, 1 / TILE))
        radius = np.hypot(x, y)
        used = (radius >= MIN_CYCLES) & (radius <= max_cycles)
        self.cycles, radius = np.column_stack([x[used], y[used]]), radius[used]
        self.bins = self._bins(self.cycles)
        self.sides = [self._bins(self.cycles * (1 + s / radius)[:, None]) for s in (-SIDE_STEP, SIDE_STEP)]
        _, self.ring = np.unique(np.round(radius / 2), return_inverse=True)
        members = self.ring[:, None] == np.arange(self.ring.max() + 1)
        self.ring_mean = (members / members.sum(axis=0)).astype(np.float32)

    @staticmethod
    def _bins(cycles: np.ndarray) -> np.ndarray:
        x, y = np.moveaxis(np.round(np.where(cycles[..., :1] < 0, -cycles, cycles)).astype(int), -1, 0)
        return y % TILE * (TILE // 2 + 1) + x

    def peaks(self, tiles: np.ndarray) -> np.ndarray:
        """Prominence and cycles along x and y, for each tile."""
        values = tiles.astype(np.float32)
        values -= values.mean(axis=(1, 2), keepdims=True)
        power = np.abs(fft.rfft2(values * self.window)).reshape(len(tiles), -1) ** 2 + np.float32(1e-30)
        own = power[:, self.bins]
        typical = np.exp(np.log(own) @ self.ring_mean)[:, self.ring]
        ratio = own / (power[:, self.sides[0]] + power[:, self.sides[1]] + 2 * typical + self.floor) * 3
        best = ratio.argmax(axis=1)
        near = self.cycles[best][:, None] + np.mgrid[-1:2, -1:2].reshape(2, -1).T
        weights = np.take_along_axis(power, self._bins(near), axis=1).astype(float)
        frequency = (near * weights[..., None]).sum(axis=1) / weights.sum(axis=1, keepdims=True)
        return np.column_stack([ratio.max(axis=1), frequency])
