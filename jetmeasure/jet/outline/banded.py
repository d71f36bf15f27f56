"""Solving symmetric, positive definite systems with three bands beside the diagonal.

`bands` is [system, row, band]: the diagonal, then the entries to its right. `sums` is [system, row].
"""

import numpy as np

BLOCK = 3
DENSE_BLOCKS = 16  # so few are solved as one full matrix, which is quicker than halving them further


def solve_many(bands: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """By LAPACK, which is ten times as quick as `solve_few`, once SciPy is loaded."""
    from scipy.linalg import lapack

    # No band reaches past its system's end, so all are solved as one.
    _, found, fault = lapack.dpbsv(bands.reshape(-1, 4).T, sums.ravel(), lower=True, overwrite_ab=True)
    if fault:
        raise np.linalg.LinAlgError("The matrix is not positive definite.")
    return found.reshape(sums.shape)


def solve_few(bands: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """By cyclic reduction of blocks, so that a single photo need not wait for SciPy to load."""
    systems, count = sums.shape
    blocks = -(-count // BLOCK)
    halvings = ((blocks - 1) // DENSE_BLOCKS).bit_length()
    blocks += -blocks % 2**halvings
    padded = np.zeros((systems, blocks * BLOCK, 5))
    padded[:, :count, :4], padded[:, :count, 4], padded[:, count:, 0] = bands, sums, 1
    padded = padded.reshape(systems, blocks, BLOCK, 5)
    rows = np.zeros((systems, blocks, BLOCK, 2 * BLOCK))
    for row in range(BLOCK):
        rows[..., row, row : row + 4] = padded[..., row, :4]
    diagonal = rows[..., :BLOCK] + np.triu(rows[..., :BLOCK], 1).mT
    return _reduced(diagonal, rows[..., BLOCK:], padded[..., 4:]).reshape(systems, -1)[:, :count]


def _reduced(diagonal: np.ndarray, onward: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """For blocks [system, block, row, column]; `onward` ties each block's unknowns to the next one's."""
    systems, blocks = diagonal.shape[:2]
    if blocks <= DENSE_BLOCKS:
        full, at = np.zeros((blocks, blocks, systems, BLOCK, BLOCK)), np.arange(blocks)
        full[at, at], ties = diagonal.swapaxes(0, 1), onward[:, :-1].swapaxes(0, 1)
        full[at[:-1], at[1:]], full[at[1:], at[:-1]] = ties, ties.mT
        matrix = full.transpose(2, 0, 3, 1, 4).reshape(systems, blocks * BLOCK, -1)
        return np.linalg.solve(matrix, sums.reshape(systems, -1, 1)).reshape(sums.shape)
    # Each odd block is put in terms of its two neighbours, which leaves a like system of the even ones.
    before, after = onward[:, ::2], onward[:, 1::2]
    odd = np.linalg.solve(diagonal[:, 1::2], np.concatenate([before.mT, after, sums[:, 1::2]], axis=-1))
    of_before, of_after, own = odd[..., :BLOCK], odd[..., BLOCK:-1], odd[..., -1:]
    diagonal, rest = diagonal[:, ::2] - before @ of_before, sums[:, ::2] - before @ own
    diagonal[:, 1:] -= (after.mT @ of_after)[:, :-1]
    rest[:, 1:] -= (after.mT @ own)[:, :-1]
    found = np.empty(sums.shape)
    found[:, ::2] = even = _reduced(diagonal, -before @ of_after, rest)
    found[:, 1::2] = own - of_before @ even - of_after @ np.roll(even, -1, axis=1)
    return found
