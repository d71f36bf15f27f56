"""The stretches of a mask."""

import numpy as np


def runs(mask: np.ndarray) -> list[slice]:
    """The stretches in which it is true.

    >>> runs(np.array([True, True, False, True]))
    [slice(0, 2, None), slice(3, 4, None)]
    """
    padded = np.concatenate([[False], mask, [False]])
    ends = np.flatnonzero(padded[1:] != padded[:-1])
    return [slice(start, stop) for start, stop in ends.reshape(-1, 2).tolist()]
