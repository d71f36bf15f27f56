"""Statistics that the fits of all targets share."""

import numpy as np

TILT_WARNING = 0.015  # relative change of scale across a target that gives a warning
MAX_AUTOCORRELATION = 0.95  # keeps `correlation_factor` finite


def correlation_factor(residuals: np.ndarray, following: np.ndarray) -> float:
    """How many marks are worth one independent mark, given each residual and its neighbour's."""
    power = float((residuals**2).sum() + (following**2).sum()) / 2
    correlation = (
        min(max(float((residuals * following).sum()) / power, 0.0), MAX_AUTOCORRELATION) if power else 0.0
    )
    return (1 + correlation) / (1 - correlation)


def likeness(patches: np.ndarray, model: np.ndarray) -> np.ndarray:
    """The correlation of each patch [N, ...] with a model patch."""
    rows = patches.reshape(len(patches), -1)
    rows = rows - rows.mean(axis=1, keepdims=True)
    wanted = model.ravel() - model.mean()
    return rows @ wanted / (np.linalg.norm(rows, axis=1) * np.linalg.norm(wanted) + 1e-30)
