"""A smooth surface through efficiencies over unit speed and unit flow, and how far it can be trusted."""

import numpy as np
import pandas as pd
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

# More points than this are averaged in cells before the surface is fitted.
MAX_CENTRES = 600


class Surface:
    """A cubic radial spline through `places` (n11, Q11).

    `openings` numbers each place's curve from 0, by rising flow; it is −1 for a place that is on none.
    """

    def __init__(self, places: np.ndarray, efficiencies: np.ndarray, openings: np.ndarray) -> None:
        self.corner, self.size = places.min(axis=0), np.ptp(places, axis=0)
        self.centres, values, ranks = _binned(self.scaled(places), efficiencies, openings)
        # `scatter` is the RMS residual of a reading that is left out of the fit.
        smoothing, self.scatter = _cross_validate(self.centres, values)
        self._spline = RBFInterpolator(self.centres, values, smoothing=smoothing, kernel="cubic")
        self._inverse = _inverse(self.centres, smoothing)
        # Factors on `variance`, for gaps along an opening's curve and for those between openings.
        self.roughness_along, self.roughness_across = _roughness(self._inverse[:-3, :-3], values, ranks)

    def scaled(self, places: np.ndarray) -> np.ndarray:
        return (np.atleast_2d(places) - self.corner) / self.size

    def __call__(self, places: np.ndarray) -> np.ndarray:
        return self._spline(self.scaled(places))

    def variance(self, places: np.ndarray) -> np.ndarray:
        """The spline's kriging variance but for a factor. It grows with the distance from readings."""
        scaled = self.scaled(places)
        terms = np.column_stack([cdist(scaled, self.centres) ** 3, np.ones(len(scaled)), scaled])
        return np.maximum(-np.sum(terms @ self._inverse * terms, axis=1), 0)


def _binned(
    places: np.ndarray, efficiencies: np.ndarray, openings: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Repeats of a point are averaged, as are neighbours when there are many."""
    cells = np.round(places * (200 if len(places) <= MAX_CENTRES else MAX_CENTRES**0.5))
    table = pd.DataFrame(np.column_stack([places, efficiencies, openings]))
    means = table.groupby(list(cells.T)).mean().to_numpy()
    return means[:, :2], means[:, 2], means[:, 3].round().astype(int)


def _inverse(places: np.ndarray, smoothing: float) -> np.ndarray:
    """The inverse of the spline's equations: one for each place, and three for its plane."""
    count = len(places)
    kernel, plane = cdist(places, places) ** 3, np.column_stack([np.ones(count), places])
    return np.linalg.inv(np.block([[kernel + smoothing * np.eye(count), plane], [plane.T, np.zeros((3, 3))]]))


def _cross_validate(places: np.ndarray, efficiencies: np.ndarray) -> tuple[float, float]:
    """The smoothing at which the spline best predicts each point from the rest, and that RMS residual."""
    trials = []
    for smoothing in np.logspace(-7, -1, 13):
        inverse = _inverse(places, smoothing)[:-3, :-3]
        # Rippa's identity gives every leave-one-out residual from the one inverse.
        residuals = inverse @ efficiencies / np.maximum(np.diag(inverse), 1e-12)
        trials.append((float(np.sqrt(np.mean(residuals**2))), float(smoothing)))
    scatter, smoothing = min(trials)
    return smoothing, scatter


def _roughness(inverse: np.ndarray, efficiencies: np.ndarray, openings: np.ndarray) -> tuple[float, float]:
    """The factors that make the kriging variance match the errors at readings that are left out.

    Its neighbours on the same curve predict a reading well, and say nothing of the gaps between openings.
    So each inner opening is also left out whole, for the second factor. That is zero if there is none.
    """
    weights = inverse @ efficiencies
    singly = np.mean(weights**2 / np.maximum(np.diag(inverse), 1e-12))
    ratios: list[float] = []
    for opening in range(1, openings.max()):
        rows = np.flatnonzero(openings == opening)
        covariance = np.linalg.pinv(inverse[np.ix_(rows, rows)])
        ratios += list((covariance @ weights[rows]) ** 2 / np.maximum(np.diag(covariance), 1e-12))
    return float(singly), float(np.mean(ratios or [0.0]))
