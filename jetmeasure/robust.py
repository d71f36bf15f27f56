"""Statistics that outliers do not pull.

NumPy's and SciPy's medians are slow on short arrays: they would be a third of a frame's cost.
"""

import numpy as np
from numpy.polynomial import Polynomial

SIGMA_PER_MEDIAN = 1.4826  # a normal distribution's standard deviation over its median absolute value
OUTLIER_SIGMAS = 4.0  # noise goes further once in 16,000 values


def median(values: np.ndarray) -> float:
    """
    >>> median(np.array([4, 1, 9, 2]))
    3.0
    """
    ordered = np.sort(values, axis=None)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def running(values: np.ndarray, window: int, percentile: float = 50) -> np.ndarray:
    """A percentile of the values around each one, worked out at every sixth of a window.

    >>> running(np.array([1.0, 1, 9, 1, 1, 1]), 3).tolist()
    [1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
    """
    half = min(window, len(values) - 1) // 2
    padded = np.concatenate(
        [values[:half][::-1], values, values[len(values) - half :][::-1]], dtype=np.float32
    )
    stride = max(1, half // 3)
    index, size = np.arange(len(values)), padded.itemsize
    shape = len(index[::stride]), 2 * half + 1
    windows = np.sort(np.ndarray(shape, padded.dtype, padded, strides=(stride * size, size)), axis=1)
    return np.interp(index, index[::stride], windows[:, round(2 * half * percentile / 100)])


def robust_spread(values: np.ndarray) -> float:
    """The standard deviation about zero, from the median size."""
    return SIGMA_PER_MEDIAN * median(np.abs(values))


def robust_polynomial(
    x: np.ndarray, y: np.ndarray, degree: int, floor: float
) -> tuple[Polynomial, np.ndarray]:
    """A fit that outliers do not pull, and which points it kept. None within `floor` is an outlier."""
    kept = np.ones(len(x), bool)
    for _ in range(5):
        curve = Polynomial.fit(x[kept], y[kept], degree)
        misses = y - curve(x)
        close = np.abs(misses) <= max(OUTLIER_SIGMAS * robust_spread(misses), floor)
        if close.sum() <= degree + 1 or (close == kept).all():
            break
        kept = close
    return curve, kept
