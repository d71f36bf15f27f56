"""Statistics that the fits of all targets share."""

import numpy as np
from numpy.polynomial import Polynomial

OUTLIER_SIGMAS = 4.0
TILT_WARNING = 0.015  # change of scale across a target


def robust_spread(values: np.ndarray) -> float:
    """The standard deviation about zero, from the median size."""
    return 1.4826 * float(np.median(np.abs(values)))


def robust_polynomial(
    x: np.ndarray, y: np.ndarray, degree: int, floor: float
) -> tuple[Polynomial, np.ndarray]:
    """A fit that stray points do not pull, and which points it kept. None within `floor` is stray."""
    kept = np.ones(len(x), bool)
    for _ in range(5):
        curve = Polynomial.fit(x[kept], y[kept], degree)
        misses = y - curve(x)
        close = np.abs(misses) <= max(OUTLIER_SIGMAS * robust_spread(misses), floor)
        if close.sum() <= degree + 1 or (close == kept).all():
            break
        kept = close
    return curve, kept


def correlation_factor(residuals: np.ndarray, following: np.ndarray) -> float:
    """How many marks are worth one independent mark, given each residual and its neighbour's."""
    power = float((residuals**2).sum() + (following**2).sum()) / 2
    correlation = min(max(float((residuals * following).sum()) / power, 0.0), 0.95) if power else 0.0
    return (1 + correlation) / (1 - correlation)


def likeness(patches: np.ndarray, model: np.ndarray) -> np.ndarray:
    """The correlation of each patch [N, ...] with a model patch."""
    rows = patches.reshape(len(patches), -1)
    rows = rows - rows.mean(axis=1, keepdims=True)
    wanted = model.ravel() - model.mean()
    return rows @ wanted / (np.linalg.norm(rows, axis=1) * np.linalg.norm(wanted) + 1e-30)
