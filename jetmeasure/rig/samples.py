"""A logger's many samples of each steady point, to one reading with the uncertainty of their mean."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from jetmeasure.robust import effective_count, robust_spread
from jetmeasure.uncertain import Number, uncertain

LEAST_SAMPLES = 4  # of a point; two or three like rows are repeated readings, and stay points of their own
SAME_POINT = 5.0  # times its noise, that a reading may differ from the mean of its point so far
FINEST = 0.002  # of a reading's usual size: the noise that is assumed of one that stands still
NOISIEST = 0.04  # likewise; if rows differ by more, they are steps from point to point
# The mean square of the steps from row to row, over the variance. Noise gives 2, and a sweep nearly 0.
STEADY = 0.7
MOSTLY = 0.7  # of the rows, that must belong to steady points
# These say where the machine runs. The shaft's readings, which may be far noisier, only follow.
_OF_THE_SHAFT = ("torque", "force", "force1", "force2", "power", "efficiency", "friction", "npsh")


def steady_points(readings: Mapping[str, np.ndarray], openings: list[str]) -> list[slice] | None:
    """The rows of each point; None if the table has a row a point. Rows between points belong to none."""
    setting = [values for role, values in readings.items() if role not in _OF_THE_SHAFT]
    table = np.transpose([values for values in setting if np.isfinite(values).all()])
    if len(table) < 2 * LEAST_SAMPLES:
        return None
    size, noise = np.median(np.abs(table), axis=0), np.array(list(map(robust_spread, np.diff(table.T))))
    if (noise / math.sqrt(2) > NOISIEST * size).any():
        return None
    noise = np.maximum(noise / math.sqrt(2), FINEST * size) + 1e-30
    points = [rows for rows in _like_rows(table / noise, openings) if rows.stop - rows.start >= LEAST_SAMPLES]
    if sum(rows.stop - rows.start for rows in points) < MOSTLY * len(table):
        return None
    steps = sum((np.diff(table[rows] / noise, axis=0) ** 2).sum(axis=0) for rows in points)
    spread = sum((table[rows] / noise).var(axis=0) * (rows.stop - rows.start) for rows in points)
    return points if np.all(steps >= STEADY * spread - 1e-9) else None


def _like_rows(table: np.ndarray, openings: list[str]) -> Iterator[slice]:
    first, total = 0, table[0].copy()
    for row in range(1, len(table)):
        if openings[row] != openings[first] or np.abs(table[row] - total / (row - first)).max() > SAME_POINT:
            yield slice(first, row)
            first, total = row, np.zeros_like(total)
        total += table[row]
    yield slice(first, len(table))


def mean_reading(samples: np.ndarray, role: str) -> Number:
    """Samples that follow one another closely are worth fewer."""
    known = samples[np.isfinite(samples)]
    if len(known) < 2:
        return float(known[0]) if len(known) else math.nan
    count = max(effective_count(known), 2.0)
    return uncertain(known.mean(), known.std(ddof=1) / math.sqrt(count), f"scatter of the {role}", count - 1)
