"""Statistics that outliers and correlated readings do not mislead.

NumPy's and SciPy's medians are slow on short arrays: they would be a third of a frame's cost.
"""

import math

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


def medians(values: np.ndarray, where: np.ndarray) -> np.ndarray:
    """The median of the chosen values in each row; NaN where none is chosen.

    >>> medians(np.array([[4.0, 1, 9, 2]]), np.array([[True, True, False, True]])).tolist()
    [2.0]
    """
    ordered, count = np.where(where, values, np.inf), np.count_nonzero(where, axis=-1)
    ordered.sort(axis=-1)
    starts = np.arange(0, ordered.size, ordered.shape[-1]).reshape(ordered.shape[:-1])
    middle = (ordered.take(starts + (count - 1) // 2) + ordered.take(starts + count // 2)) / 2
    return np.where(count > 0, middle, np.nan)


def running(values: np.ndarray, window: int, percentile: float = 50) -> np.ndarray:
    """A percentile of the values around each one in its row, worked out at every sixth of a window.

    >>> running(np.array([1.0, 1, 9, 1, 1, 1]), 3).tolist()
    [1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
    """
    *rows, count = values.shape
    half = min(window, count - 1) // 2
    stride, rank = max(1, half // 3), round(2 * half * percentile / 100)
    ends = values[..., :half][..., ::-1], values[..., count - half :][..., ::-1]
    padded = np.ascontiguousarray(np.concatenate([ends[0], values, ends[1]], axis=-1, dtype=np.float32))
    size = padded.itemsize
    shape, strides = (*rows, -(-count // stride), 2 * half + 1), (*padded.strides[:-1], stride * size, size)
    windows = np.sort(np.ndarray(shape, padded.dtype, padded, strides=strides), axis=-1)
    knots = windows[..., rank].astype(float)
    rises = np.zeros(knots.shape)
    rises[..., :-1] = knots[..., 1:] - knots[..., :-1]
    between = np.repeat(rises, stride, axis=-1)[..., :count] * (np.arange(count) % stride / stride)
    return np.repeat(knots, stride, axis=-1)[..., :count] + between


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


def slopes(x: np.ndarray, y: np.ndarray, where: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For the chosen points of each row: a line's slope, their spread about it, and their spread in x.

    >>> slopes(np.arange(4.0), np.array([[1, 3, 5, 0]]), np.array([[True, True, True, False]]))[0].tolist()
    [2.0]
    """
    count = np.maximum(np.count_nonzero(where, axis=-1), 1)
    dx, dy = (np.where(where, each, 0.0) for each in (x, y))
    for each in (dx, dy):
        np.subtract(each, (each.sum(axis=-1) / count)[..., None], out=each, where=where)
    squares = np.maximum(np.vecdot(dx, dx), 1e-30)
    slope = np.vecdot(dx, dy) / squares
    dy -= slope[..., None] * dx
    return slope, np.sqrt(np.vecdot(dy, dy) / count), np.sqrt(squares / count)


def effective_count(values: np.ndarray) -> float:
    """How many independent readings a correlated series is worth.

    The autocorrelation is summed up to its first zero, and only if the first lag is significant.
    """
    count = len(values)
    if count < 6 or not np.ptp(values):
        return float(count)
    power = np.abs(np.fft.rfft(values - values.mean(), 2 * count)) ** 2
    correlation = np.fft.irfft(power)[:count]
    correlation = correlation[1:] / correlation[0]
    if correlation[0] < 1.64 / math.sqrt(count) - 1 / count:
        return float(count)
    return max(1.0, count / (1 + 2 * float(correlation[: np.argmax(correlation <= 0)].sum())))
