"""A row of numbered ticks, and the photo as seen along it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from scipy import ndimage

from jetmeasure.calibration.pyramid import Pyramid

ROWS = 6  # samples in a period, along a tick
QUADRATIC_FIT_TICKS = 12  # with fewer ticks the period is taken as constant
CORE_SHARE = 0.7  # of the band's height is clear of the ticks' ends


@dataclass(frozen=True)
class Band:
    """The strip that all ticks cross. `s` runs along the ruler and `v` along the ticks, in px."""

    origin: np.ndarray
    along: np.ndarray
    tick_axis: np.ndarray  # square to `along`, unless the view is oblique
    period: float
    half_height: float
    sign: int = 1  # 1 for light ticks, -1 for dark ones
    bend: float = 0.0  # the middle line is v = bend s²
    keystone: float = 0.0  # in perspective, the ticks' spacing grows by this fraction for each px of v

    def points(self, s: np.ndarray, v: np.ndarray | float = 0.0) -> np.ndarray:
        rise = v + self.bend * s**2
        run = s * (1 + self.keystone * v)
        return np.stack([self.origin[i] + run * self.along[i] + rise * self.tick_axis[i] for i in (0, 1)], -1)

    def sample(self, pyramid: Pyramid, s: np.ndarray, v: np.ndarray) -> np.ndarray:
        """[v, s], with the ticks high."""
        return self.sign * pyramid.sample(self.points(s[None], v[:, None]), pyramid.level_for(self.period, 6))

    def rows(self, reach: float, most: int = 61) -> np.ndarray:
        return np.linspace(-reach, reach, min(2 * math.ceil(reach / self.period * ROWS) + 1, most))

    def core(self) -> np.ndarray:
        """Rows that keep clear of the ticks' ends."""
        return self.rows(min(CORE_SHARE * self.half_height, 3 * self.period), most=25)


@dataclass(frozen=True)
class Ticks:
    band: Band
    numbers: np.ndarray  # rising; a hidden tick leaves a gap
    positions: np.ndarray  # s

    @cached_property
    def points(self) -> np.ndarray:
        return self.band.points(self.positions)

    @cached_property
    def spacings(self) -> np.ndarray:
        """The local period at each tick."""
        degree = 1 if len(self.positions) < QUADRATIC_FIT_TICKS else 2
        return Polynomial.fit(self.numbers, self.positions, degree).deriv()(self.numbers)

    def subset(self, chosen: np.ndarray) -> "Ticks":
        return Ticks(self.band, self.numbers[chosen], self.positions[chosen])

    def cells(self, pyramid: Pyramid, v: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """[tick, v, offset]: the photo around each tick, with offsets in periods."""
        s = self.positions[:, None] + self.spacings[:, None] * offsets
        return self.band.sample(pyramid, s.ravel(), v).reshape(len(v), *s.shape).transpose(1, 0, 2)

    def heights(self, pyramid: Pyramid, v: np.ndarray) -> np.ndarray:
        """[tick, v]: how far each tick stands above the higher of the two gaps beside it."""
        cells = self.cells(pyramid, v, np.array([-0.5, -0.4, -0.06, 0.06, 0.4, 0.5]))
        cells = ndimage.uniform_filter1d(cells, ROWS // 2, axis=1)
        before, tick, after = np.moveaxis(cells[..., ::2] + cells[..., 1::2], -1, 0) / 2
        return tick - np.maximum(before, after)
