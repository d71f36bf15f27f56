"""Outliers: points that lie off the smooth curve of their neighbours."""

import numpy as np
from scipy.special import stdtr

MIN_POINTS = 6
MAX_DEGREE = 5
# Significance levels: the chance that a curve with no outlier has a point flagged, before the minima below.
SIGNIFICANCE, END_SIGNIFICANCE = 0.01, 0.002
# A residual under this share of the curve's height is not worth a new reading. A curve may turn sharply
# past its last neighbour, so an end needs a larger one.
MIN_INNER_RESIDUAL, MIN_END_RESIDUAL = 0.015, 0.1
# A short curve says little about its own scatter, so a residual this large needs less proof.
GROSS_RESIDUAL, GROSS_SIGNIFICANCE = 0.06, 0.1


def find_outliers(x: np.ndarray, y: np.ndarray) -> dict[int, float]:
    """The index of each outlier, and the value that the other points predict there.

    A generalised extreme studentised deviate test about a polynomial: suspects are taken out one by one,
    so that two outliers do not hide each other.

    >>> x = np.arange(10.0)
    >>> {index: round(value) for index, value in find_outliers(x, x * (9 - x) + 5 * (x == 4)).items()}
    {4: 20}
    """
    kept = np.arange(len(x))
    suspects: list[int] = []
    count = 0
    while len(kept) >= MIN_POINTS and len(suspects) < min(max(len(x) // 5, 1), 50):
        worst = _worst_point(x[kept], y[kept])
        if worst is None:
            break
        place, p_value, residual = worst
        significance = GROSS_SIGNIFICANCE if residual > GROSS_RESIDUAL * abs(y).max() else SIGNIFICANCE
        if x[kept[place]] in (x.min(), x.max()):
            significance = END_SIGNIFICANCE
        suspects.append(int(kept[place]))
        kept = np.delete(kept, place)
        if p_value * len(x) < significance:
            count = len(suspects)
    if not count:
        return {}
    valid = np.delete(np.arange(len(x)), suspects[:count])
    curve = smooth_curve(x[valid], y[valid])[0]
    outliers = {}
    for index in suspects[:count]:
        floor = MIN_INNER_RESIDUAL if x[valid].min() <= x[index] <= x[valid].max() else MIN_END_RESIDUAL
        if abs(y[index] - curve(x[index])) > floor * abs(y[valid]).max():
            outliers[index] = float(curve(x[index]))
    return outliers


def smooth_curve(x: np.ndarray, y: np.ndarray) -> tuple[np.polynomial.Polynomial, float]:
    """The polynomial that generalised cross-validation prefers, and the scatter about it."""
    fits = []
    for degree in _degrees(x, spare=2) or [0]:
        basis = _basis(x, degree)
        squares, dof = np.sum((y - basis @ (basis.T @ y)) ** 2), max(len(x) - degree - 1, 1)
        fits.append((squares / dof**2, degree, float(np.sqrt(squares / dof))))
    _, degree, scatter = min(fits)
    if not degree:
        return np.polynomial.Polynomial([y.mean()]), scatter
    return np.polynomial.Polynomial.fit(x, y, degree), scatter


def _degrees(x: np.ndarray, *, spare: int) -> list[int]:
    distinct = len(np.unique(np.round((x - x.min()) / (np.ptp(x) or 1), 2)))
    return list(range(1, min(MAX_DEGREE, distinct - 1 - spare) + 1))


def _basis(x: np.ndarray, degree: int) -> np.ndarray:
    return np.linalg.qr(np.vander((x - x.mean()) / (np.ptp(x) or 1), degree + 1))[0]


def _worst_point(x: np.ndarray, y: np.ndarray) -> tuple[int, float, float] | None:
    """The point whose removal leaves the smoothest curve, the p-value of its residual, and that residual."""
    candidates = []
    for degree in _degrees(x, spare=3):
        basis = _basis(x, degree)
        residuals = y - basis @ (basis.T @ y)
        gains = residuals**2 / np.maximum(1 - np.sum(basis**2, axis=1), 1e-9)
        index, dof = int(np.argmax(gains)), len(x) - degree - 2
        rest = max(np.sum(residuals**2) - gains[index], 1e-18 * np.sum(y**2), 1e-300)
        p_value = 2 * stdtr(dof, -np.sqrt(gains[index] * dof / rest))
        residual = gains[index] / max(abs(residuals[index]), 1e-300)
        candidates.append((rest / dof**2, index, float(p_value), float(residual)))
    return min(candidates)[1:] if candidates else None
