"""Estimators that the targets share: correlations, and the position of a peak between samples."""

import numpy as np

TILT_WARNING = 0.015  # relative change of scale across a target that gives a warning
MAX_AUTOCORRELATION = 0.95  # keeps `correlation_factor` finite


def correlation_factor(residuals: np.ndarray, neighbours: np.ndarray) -> float:
    """How many marks are worth one independent mark, given each residual and its neighbour's."""
    power = float((residuals**2).sum() + (neighbours**2).sum()) / 2
    correlation = (
        min(max(float((residuals * neighbours).sum()) / power, 0.0), MAX_AUTOCORRELATION) if power else 0.0
    )
    return (1 + correlation) / (1 - correlation)


def patch_correlation(patches: np.ndarray, template: np.ndarray) -> np.ndarray:
    """The correlation of each patch [N, ...] with a model patch."""
    rows = patches.reshape(len(patches), -1)
    rows = rows - rows.mean(axis=1, keepdims=True)
    centred = template.ravel() - template.mean()
    return rows @ centred / (np.linalg.norm(rows, axis=1) * np.linalg.norm(centred) + 1e-30)


def peak_offset(before: np.ndarray, top: np.ndarray, after: np.ndarray, epsilon: float = 0.0) -> np.ndarray:
    """The vertex of the parabola through three samples, from the middle one. `epsilon` guards a flat top."""
    return (after - before) / (2 * (2 * top - before - after) + epsilon)
