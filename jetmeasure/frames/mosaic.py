"""The Bayer mosaic of a colour sensor, as high-speed and scientific cameras save it."""

import math

import cv2
import numpy as np

# This is a share of the brightness. Filters differ by tens of per cent, a grey sensor's odd and even columns
# by under one.
MIN_MOSAIC_CONTRAST = 0.02
SAMPLES = 20  # blocks along each side, about; every frame of a film is looked at
LEAST_SIDE = 8  # px, and bright blocks
CHANCE = 5.0  # standard errors of a median, which noise does not reach


def mosaic_to_grey(mosaic: np.ndarray) -> np.ndarray:
    """(R + 2G + B) / 4 at every pixel, whichever Bayer pattern it is."""
    weights = np.array([0.25, 0.5, 0.25])
    return cv2.sepFilter2D(mosaic, -1, weights, weights)


def shows_mosaic(pixels: np.ndarray) -> bool:
    """Whether the bright parts have a 2 × 2 pattern. Without one, demosaicing would only blur.

    Each phase is compared with the mean of its eight neighbours, so that a slope of the light does not count.
    """
    if min(pixels.shape) < LEAST_SIDE:
        return False
    rows, columns = (np.arange(0, side - 3, 2 * (1 + side // SAMPLES // 2)) for side in pixels.shape)
    offsets = np.arange(4)
    blocks = pixels[(rows[:, None] + offsets).ravel()][:, (columns[:, None] + offsets).ravel()].astype(
        np.float32
    )
    grey = mosaic_to_grey(blocks).reshape(len(rows), 4, -1, 4)[:, 1:3, :, 1:3]
    ratios = blocks.reshape(len(rows), 4, -1, 4)[:, 1:3, :, 1:3] / np.maximum(grey, 1e-30)
    bright = grey[:, 0, :, 0] > grey.mean() / 2
    if bright.sum() < LEAST_SIDE:
        return False
    phases = np.sort(ratios.transpose(1, 3, 0, 2)[:, :, bright].reshape(4, -1))
    low, middle, high = phases[:, bright.sum() * np.arange(1, 4) // 4].T
    contrast = np.abs(middle - 1).max()
    # The two greens lie on a diagonal. Stripes, as of interlacing, have no equal diagonal.
    has_greens = min(abs(middle[0] - middle[3]), abs(middle[1] - middle[2])) < contrast / 2
    return bool(
        has_greens
        and contrast > max(MIN_MOSAIC_CONTRAST, CHANCE * (high - low).max() / math.sqrt(bright.sum()))
    )
