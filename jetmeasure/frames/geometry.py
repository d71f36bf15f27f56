"""From stored pixels to those that a viewer shows: square, and the right way up."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

# Nearer to square than this, the two resolutions differ by rounding, and by less than a scale's error.
SQUARE_ENOUGH = 0.001
# Binning 1 × 4 gives the most oblong pixels in use, and anamorphic video stays within 3.
MOST_OBLONG = 4.0
# From here up, whole numbers one apart (72 and 71 dpi) are one rounded resolution and no ratio such as 11:10.
LEAST_ROUNDED_DENSITY = 70

# EXIF orientations 5 to 8 swap the axes first. Then each mirrors (x, y) as here.
_MIRRORS = {2: (True, False), 3: (True, True), 4: (False, True)}
_MIRRORS |= {orientation + 4: mirrors for orientation, mirrors in _MIRRORS.items()}


def pixel_aspect(across: float, down: float, size: tuple[int, int] | None = None) -> float:
    """A pixel's width over its height, from the pixels per unit length; 1 where those are junk.

    Some programs write the picture's `size` in place of its resolution.

    >>> pixel_aspect(2000, 1000), pixel_aspect(0, 1), pixel_aspect(72, 71)
    (0.5, 1.0, 1.0)
    """
    if not (0 < across < math.inf and 0 < down < math.inf) or (across, down) == size:
        return 1.0
    rounded = abs(across - down) == 1 and min(across, down) >= LEAST_ROUNDED_DENSITY
    return 1.0 if rounded else down / across


def is_oblong(aspect: float) -> bool:
    return abs(aspect - 1) > SQUARE_ENOUGH


def is_credible(aspect: float) -> bool:
    return 1 / MOST_OBLONG <= aspect <= MOST_OBLONG


@dataclass(frozen=True)
class Geometry:
    """How `height` × `width` stored pixels are shown: stretched along their longer side, then turned."""

    height: int
    width: int
    aspect: float = 1.0
    orientation: int = 1

    @property
    def stretch(self) -> tuple[float, float]:
        """The factors along x and y. Nothing shrinks, so no detail is lost."""
        return max(self.aspect, 1.0), max(1 / self.aspect, 1.0)

    @property
    def stretched_size(self) -> tuple[int, int]:
        return round(self.width * self.stretch[0]), round(self.height * self.stretch[1])

    def stretched(self, values: np.ndarray) -> np.ndarray:
        """The picture, stretched by the exact factor, not by that of the rounded size.

        Linear interpolation moves no edge.
        """
        if self.aspect == 1:
            return values
        across, down = self.stretch
        return cv2.resize(values, None, fx=across, fy=down, interpolation=cv2.INTER_LINEAR)

    def upright(self, pixels: np.ndarray) -> np.ndarray:
        if self._swaps_axes:
            pixels = cv2.transpose(pixels)
        mirror_x, mirror_y = _MIRRORS.get(self.orientation, (False, False))
        if mirror_x or mirror_y:
            return cv2.flip(pixels, -1 if mirror_x and mirror_y else int(mirror_x))
        return pixels

    def stored_indices(self, shown: np.ndarray) -> np.ndarray:
        """The flat index of the stored pixel that is nearest to each shown one."""
        width, height = self.stretched_size[:: -1 if self._swaps_axes else 1]
        y, x = np.divmod(shown, width)
        mirror_x, mirror_y = _MIRRORS.get(self.orientation, (False, False))
        x, y = width - 1 - x if mirror_x else x, height - 1 - y if mirror_y else y
        if self._swaps_axes:
            x, y = y, x
        if self.aspect != 1:
            x = np.minimum(((x + 0.5) / self.stretch[0]).astype(np.intp), self.width - 1)
            y = np.minimum(((y + 0.5) / self.stretch[1]).astype(np.intp), self.height - 1)
        return y * self.width + x

    @property
    def _swaps_axes(self) -> bool:
        return 5 <= self.orientation <= 8
