"""Order statistics of short arrays. NumPy's and SciPy's general ones would be a third of a frame's cost."""

import numpy as np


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
