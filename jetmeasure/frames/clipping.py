"""Where one colour channel or photosite is at full scale, which the grey made from it does not show."""

from collections.abc import Callable

import cv2
import numpy as np

# This is a share of full scale. Lossy coding and black-level corrections leave a clipped value a count or so
# below it.
CLIPPED_LEVEL = 0.995

# Flat pixel indices to whether each is clipped. It can be pickled, since frames go to other processes.
Clipping = Callable[[np.ndarray], np.ndarray]


def clipped_level(white: float, black: float = 0.0) -> float:
    """The lowest stored value that counts as clipped."""
    return black + CLIPPED_LEVEL * (white - black)


def channel_clipping(rgb: np.ndarray, level: float) -> Clipping | None:
    """Where a colour channel clips. It is None if no channel reaches `level` anywhere."""
    if rgb.max() < level:
        return None
    return (np.maximum(np.maximum(rgb[..., 0], rgb[..., 1]), rgb[..., 2]) >= level).take


def mosaic_clipping(mosaic: np.ndarray, level: float) -> Clipping | None:
    """A clipped photosite spoils the grey of its eight neighbours too."""
    if mosaic.max() < level:
        return None
    return (cv2.dilate(mosaic, np.ones((3, 3), np.uint8)) >= level).take
