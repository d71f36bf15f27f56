"""Filters along one axis, through OpenCV, and runs in a mask.

SciPy has them all, but loading it would be a fifth of the time that a single photo takes.
"""

from collections.abc import Callable
from typing import Literal

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

Ends = Literal["mirrored", "repeated"]
_BORDERS = {"mirrored": cv2.BORDER_REFLECT, "repeated": cv2.BORDER_REPLICATE}
GAUSSIAN_REACH = 4.0  # standard deviations


def moving_mean(values: np.ndarray, window: int, axis: int = -1, ends: Ends = "mirrored") -> np.ndarray:
    """An even window reaches one further back than ahead."""
    return _along(values, axis, lambda rows: cv2.blur(rows, (window, 1), borderType=_BORDERS[ends]))


def moving_maximum(values: np.ndarray, window: int) -> np.ndarray:
    """Along the last axis. A mask grows by half the window each way."""
    if values.dtype == bool:
        return moving_maximum(values.view(np.uint8), window).view(bool)
    return _along(values, -1, lambda rows: cv2.dilate(rows, np.ones((1, window), np.uint8)))


def moving_median(values: np.ndarray, window: int) -> np.ndarray:
    """Along the last axis, with mirrored ends. Of an even window it is the upper of the two middle values."""
    widths = [(0, 0)] * (values.ndim - 1) + [(window // 2, (window - 1) // 2)]
    return np.sort(sliding_window_view(np.pad(values, widths, "symmetric"), window, axis=-1))[
        ..., window // 2
    ]


def gaussian(values: np.ndarray, sigma: float, axis: int = -1, *, slope: bool = False) -> np.ndarray:
    """The smoothed values or their slope, with mirrored ends."""
    half = int(GAUSSIAN_REACH * sigma + 0.5)
    offsets = np.arange(-half, half + 1)
    kernel = np.exp(-0.5 * (offsets / sigma) ** 2)
    kernel *= (offsets / sigma**2 if slope else 1) / kernel.sum()
    return _along(
        values,
        axis,
        lambda rows: cv2.sepFilter2D(rows, -1, kernel, np.ones(1), borderType=cv2.BORDER_REFLECT),
    )


def runs(mask: np.ndarray) -> list[slice]:
    """The stretches in which it is true.

    >>> runs(np.array([True, True, False, True]))
    [slice(0, 2, None), slice(3, 4, None)]
    """
    ends = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(start, stop) for start, stop in ends.reshape(-1, 2).tolist()]


def _along(values: np.ndarray, axis: int, of_rows: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    turned = np.ascontiguousarray(np.moveaxis(values, axis, -1))
    return np.moveaxis(of_rows(turned.reshape(-1, turned.shape[-1])).reshape(turned.shape), -1, axis)
