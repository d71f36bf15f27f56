"""Points that lie off the smooth curve of their neighbours."""

import numpy as np
from scipy.special import stdtr

MIN_POINTS = 6
MAX_DEGREE = 5
# The chance that a sound curve has a point flagged, before the floors below are applied.
FALSE_ALARMS, END_FALSE_ALARMS = 0.01, 0.002
# A miss smaller than this share of the curve's height is not worth repeating. A curve may turn sharply
# past its last neighbour, so an end must miss by more.
INNER_FLOOR, END_FLOOR = 0.015, 0.1
# A short curve says little about its own scatter, so a miss this large needs less proof.
GROSS_MISS, GROSS_FALSE_ALARMS = 0.06, 0.1


def find_strays(x: np.ndarray, y: np.ndarray) -> dict[int, float]:
    """The index of each stray point, and the value that the others lead one to expect there.

    A generalised extreme studentised deviate test about a polynomial: suspects are taken out one by one,
    so that two strays do not hide each other.

    >>> x = np.arange(10.0)
    >>> {index: round(value) for index, value in find_strays(x, x * (9 - x) + 5 * (x == 4)).items()}
    {4: 20}
    """
    kept = np.arange(len(x))
    suspects: list[int] = []
    count = 0
    while len(kept) >= MIN_POINTS and len(suspects) < min(max(len(x) // 5, 1), 50):
        worst = _worst(x[kept], y[kept])
        if worst is None:
            break
        place, chance, miss = worst
        allowed = GROSS_FALSE_ALARMS if miss > GROSS_MISS * abs(y).max() else FALSE_ALARMS
        if x[kept[place]] in (x.min(), x.max()):
            allowed = END_FALSE_ALARMS
        suspects.append(int(kept[place]))
        kept = np.delete(kept, place)
        if chance * len(x) < allowed:
            count = len(suspects)
    if not count:
        return {}
    sound = np.delete(np.arange(len(x)), suspects[:count])
    curve = smooth_curve(x[sound], y[sound])[0]
    strays = {}
    for index in suspects[:count]:
        floor = INNER_FLOOR if x[sound].min() <= x[index] <= x[sound].max() else END_FLOOR
        if abs(y[index] - curve(x[index])) > floor * abs(y[sound]).max():
            strays[index] = float(curve(x[index]))
    return strays


def smooth_curve(x: np.ndarray, y: np.ndarray) -> tuple[np.polynomial.Polynomial, float]:
    """The polynomial that generalised cross-validation prefers, and the scatter about it."""
    fits = []
    for degree in _degrees(x, spare=2) or [0]:
        basis = _basis(x, degree)
        squares, freedom = np.sum((y - basis @ (basis.T @ y)) ** 2), max(len(x) - degree - 1, 1)
        fits.append((squares / freedom**2, degree, float(np.sqrt(squares / freedom))))
    _, degree, scatter = min(fits)
    if not degree:
        return np.polynomial.Polynomial([y.mean()]), scatter
    return np.polynomial.Polynomial.fit(x, y, degree), scatter


def _degrees(x: np.ndarray, *, spare: int) -> list[int]:
    distinct = len(np.unique(np.round((x - x.min()) / (np.ptp(x) or 1), 2)))
    return list(range(1, min(MAX_DEGREE, distinct - 1 - spare) + 1))


def _basis(x: np.ndarray, degree: int) -> np.ndarray:
    return np.linalg.qr(np.vander((x - x.mean()) / (np.ptp(x) or 1), degree + 1))[0]


def _worst(x: np.ndarray, y: np.ndarray) -> tuple[int, float, float] | None:
    """The point whose removal leaves the smoothest curve, the chance of so large a miss, and the miss."""
    candidates = []
    for degree in _degrees(x, spare=3):
        basis = _basis(x, degree)
        residuals = y - basis @ (basis.T @ y)
        gains = residuals**2 / np.maximum(1 - np.sum(basis**2, axis=1), 1e-9)
        index, freedom = int(np.argmax(gains)), len(x) - degree - 2
        rest = max(np.sum(residuals**2) - gains[index], 1e-18 * np.sum(y**2), 1e-300)
        chance = 2 * stdtr(freedom, -np.sqrt(gains[index] * freedom / rest))
        miss = gains[index] / max(abs(residuals[index]), 1e-300)
        candidates.append((rest / freedom**2, index, float(chance), float(miss)))
    return min(candidates)[1:] if candidates else None
