"""The best smooth path through a table of scores, by dynamic programming."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def best_paths(scores: np.ndarray, costs: np.ndarray, *, free_ends: bool = False) -> np.ndarray:
    """For each table of `scores[table, row, column]`, the column of its best path in every row.

    Moving k columns from one row to the next costs `costs[k]`. With `free_ends` a path may start
    and stop at any row, and is -1 outside.

    >>> ridge = np.array([[[1, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1]]])
    >>> best_paths(ridge, np.array([0, 0.1])).tolist()
    [[0, 1, 1, 2]]
    """
    tables, rows, columns = scores.shape
    reach = len(costs) - 1
    moves = np.r_[costs[:0:-1], costs].astype(np.float32)
    padded = np.full((rows, tables, columns + 2 * reach), -np.inf, np.float32)
    totals = padded[:, :, reach:-reach]
    totals[:] = scores.transpose(1, 0, 2)
    neighbours = sliding_window_view(padded, columns, axis=2)
    floor, charges = (0 if free_ends else -np.inf), moves[:, None]
    for row in range(1, rows):
        totals[row] += np.maximum.reduce(neighbours[row - 1] - charges, axis=1, initial=floor)
    paths = np.full((tables, rows), -1)
    for table in range(tables):
        last = int(totals[:, table].max(axis=1).argmax()) if free_ends else rows - 1
        column = paths[table, last] = int(totals[last, table].argmax())
        for row in range(last - 1, -1, -1):
            options = padded[row, table, column : column + len(moves)] - moves
            move = int(options.argmax())
            if options[move] <= floor:
                break
            column = paths[table, row] = column + move - reach
    return paths
