"""Whittaker's smoother, for many rows of points that lie between the nodes of one grid."""

import itertools
import math
from collections.abc import Callable

import numpy as np

LEAST_POINTS = 6  # fewer do not make a side
# The weight of bending, among the points and beyond them, where the curve is to go straight on.
BENDING, BENDING_BEYOND = 1e-3, 30.0
LEAST_WEIGHT, RIDGE = 1e-6, 1e-9  # they keep the system solvable where no point is trusted

Solver = Callable[[np.ndarray, np.ndarray], np.ndarray]  # one of those in `banded`


class Smoother:
    """It halves waves of `cutoff` nodes. `places` [row, point] count in nodes; only the `real` ones count."""

    def __init__(self, places: np.ndarray, real: np.ndarray, nodes: int, cutoff: float) -> None:
        self.nodes, self.real = nodes, real
        below = np.minimum(places.astype(int), nodes - 2)
        self.fraction, self.flat = places - below, below + nodes * np.arange(len(places))[:, None]
        stiffness = cutoff / math.tau
        node, first, last = np.arange(nodes - 2), below.min(axis=1)[:, None], below.max(axis=1)[:, None]
        outside = (node <= first + stiffness) | (node >= last)
        self.bands = _penalty([1, -2, 1], np.where(outside, BENDING_BEYOND, BENDING) * stiffness**4)
        self.bands += _penalty([-1, 3, -3, 1], np.full((1, nodes - 3), stiffness**6))
        self.bands[real.sum(axis=1) < LEAST_POINTS, :, 0] += 1  # such a row is level, and still solvable

    def solve(self, values: np.ndarray, weights: np.ndarray, rows: np.ndarray, solver: Solver) -> np.ndarray:
        """The curves [row, node] through the values of these rows."""
        weights, upper = ((weights + LEAST_WEIGHT) * self.real)[rows], self.fraction[rows]
        flat = (self.flat[rows] + self.nodes * (np.arange(len(rows)) - rows)[:, None]).ravel()
        lower, level = 1 - upper, values[rows, :1]

        def total(shift: int, terms: np.ndarray) -> np.ndarray:
            sums = np.bincount(flat + shift, (weights * terms).ravel(), len(rows) * self.nodes)
            return sums.reshape(len(rows), self.nodes)

        bands, rest = self.bands[rows], values[rows] - level
        bands[..., 0] += total(0, lower**2) + total(1, upper**2) + RIDGE
        bands[..., 1] += total(0, lower * upper)
        sums = total(0, lower * rest) + total(1, upper * rest)
        return level + solver(bands, sums)

    def at_points(self, curves: np.ndarray) -> np.ndarray:
        return curves.take(self.flat) * (1 - self.fraction) + curves.take(self.flat + 1) * self.fraction


def _penalty(difference: list[int], weights: np.ndarray) -> np.ndarray:
    """[row, node, band] of the matrix that sums the weighted squares of a difference."""
    count = weights.shape[1]
    bands = np.zeros((len(weights), count + len(difference) - 1, 4))
    for i, j in itertools.combinations_with_replacement(range(len(difference)), 2):
        bands[:, i : i + count, j - i] += weights * (difference[i] * difference[j])
    return bands
