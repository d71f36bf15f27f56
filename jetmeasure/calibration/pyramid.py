"""A photo at every size, so that marks of any spacing can be looked at a few pixels apart."""

import math

import cv2
import numpy as np

from jetmeasure.regions import Region

SMALLEST_SIDE = 24  # px; the photo is halved until its longer side would fall below this


class Pyramid:
    """Level n is the photo halved n times; its pixel (x, y) is the photo's (x, y) × 2ⁿ.

    The values are as stored: a tone curve does not move the middle of a symmetric mark.
    """

    def __init__(self, pixels: np.ndarray, region: Region | None = None) -> None:
        self.size = (pixels.shape[1], pixels.shape[0])
        self.region = region or (0, 0, *self.size)
        self.is_cropped = self.region[2:] != self.size
        self.levels = [pixels]
        while max(self.levels[-1].shape) >= 2 * SMALLEST_SIDE:
            self.levels.append(cv2.pyrDown(self.levels[-1]).astype(np.float32, copy=False))
        overview, _ = self.crop(self.level_for(max(self.region[2:]), 400))
        low, high = np.percentile(overview, [0.1, 99.9])
        self.value_range = max(float(high - low), 1e-6 * abs(float(high)), 1e-12)  # from dark to bright

    def level_for(self, length: float, at_least: float) -> int:
        """The coarsest level on which `length` px of the photo still cover `at_least` pixels."""
        return min(max(math.floor(math.log2(length / at_least)), 0), len(self.levels) - 1)

    def crop(self, level: int) -> tuple[np.ndarray, np.ndarray]:
        """The region on a level, and the level's (x, y) of its first pixel."""
        x, y, width, height = self.region
        rows = slice(y >> level, ((y + height - 1) >> level) + 1)
        columns = slice(x >> level, ((x + width - 1) >> level) + 1)
        return self.levels[level][rows, columns], np.array([columns.start, rows.start])

    def contains(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Which points [..., 2] lie in the region, at least `margin` px from its border."""
        corner, extent = np.array(self.region[:2]), np.array(self.region[2:])
        return ((points >= corner + margin) & (points <= corner + extent - 1 - margin)).all(axis=-1)

    def sample(self, points: np.ndarray, level: int) -> np.ndarray:
        """The values at the photo's points [rows, columns, 2], read from a level."""
        xy = (points / 2**level).astype(np.float32)
        values = cv2.remap(self.levels[level], xy, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        return values.astype(np.float32, copy=False)
