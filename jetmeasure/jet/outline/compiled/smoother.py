"""Whittaker's smoother for one row, as `outline.smoother` has it."""

import math

import numpy as np

from jetmeasure.jet.outline.compiled.compiling import index, inner
from jetmeasure.jet.outline.smoother import BENDING, BENDING_BEYOND, LEAST_WEIGHT, RIDGE

SPARE = 3  # rows of zeros after the matrix, so that its bands need no test at the end


@inner
def penalty(first: int, last: int, cutoff: float, bands: np.ndarray) -> None:
    """Fill `bands` [node, band], for points that lie from the node `first` to past the node `last`."""
    nodes, stiffness = len(bands), cutoff / math.tau
    bending, jerk = stiffness**4, stiffness**6
    for node in range(nodes):
        bands[node, 0], bands[node, 1], bands[node, 2], bands[node, 3] = RIDGE, 0.0, 0.0, 0.0
    for node in range(nodes - 2):
        second = bending * (BENDING_BEYOND if node <= first + stiffness or node >= last else BENDING)
        third = jerk if node < nodes - 3 else 0.0
        # The products of the differences (1, -2, 1) and (-1, 3, -3, 1) with themselves.
        bands[node, 0] += second + third
        bands[node, 1] -= 2 * second + 3 * third
        bands[node, 2] += second + 3 * third
        bands[node, 3] -= third
        bands[node + 1, 0] += 4 * second + 9 * third
        bands[node + 1, 1] -= 2 * second + 9 * third
        bands[node + 1, 2] += 3 * third
        bands[node + 2, 0] += second + 9 * third
        bands[node + 2, 1] -= 3 * third
        bands[min(node + 3, nodes - 1), 0] += third


@inner
def solve(
    bands: np.ndarray, places: np.ndarray, values: np.ndarray, weights: np.ndarray, curve: np.ndarray
) -> None:
    """Fill `curve` from the values at `places`, which count in nodes."""
    nodes, level = len(bands), values[0]
    system = np.zeros((nodes + SPARE, 5))  # four bands and the right side
    for node in range(nodes):
        for band in range(4):
            system[node, band] = bands[node, band]
    for point in range(len(places)):
        below = index(min(int(places[point]), nodes - 2))
        above, upper = below + index(1), places[point] - below
        lower, weight, rest = 1 - upper, weights[point] + LEAST_WEIGHT, values[point] - level
        system[below, 0] += weight * lower * lower
        system[below, 1] += weight * lower * upper
        system[below, 4] += weight * lower * rest
        system[above, 0] += weight * upper * upper
        system[above, 4] += weight * upper * rest
    # The matrix is symmetric and positive definite, so elimination needs no pivots.
    for node in range(nodes):
        inverse, right = 1 / system[node, 0], system[node, 4]
        one, two, three = system[node, 1], system[node, 2], system[node, 3]
        system[node + 1, 0] -= one * one * inverse
        system[node + 1, 1] -= one * two * inverse
        system[node + 1, 2] -= one * three * inverse
        system[node + 2, 0] -= two * two * inverse
        system[node + 2, 1] -= two * three * inverse
        system[node + 3, 0] -= three * three * inverse
        for band in range(1, 4):
            system[node, band] *= inverse
            system[node + band, 4] -= system[node, band] * right
        system[node, 4] = right * inverse
    one = two = three = 0.0
    for node in range(nodes - 1, -1, -1):
        at = index(node)
        value = system[at, 4] - system[at, 3] * three - system[at, 2] * two - system[at, 1] * one
        one, two, three, curve[at] = value, one, two, level + value
