"""The line down the middle of a jet, and coordinates along and across it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from jetmeasure.robust import median

TABLE_POINTS = 400


@dataclass(frozen=True)
class Centreline:
    """A smooth curve in pixels, running with the flow.

    `along` is arc length. Across is positive to the right of the flow, as the picture is viewed.
    """

    along: np.ndarray
    points: np.ndarray
    tangents: np.ndarray

    @classmethod
    def fit(
        cls, points: np.ndarray, *, tolerance: float, reach: float, weights: np.ndarray | None = None
    ) -> "Centreline":
        """The simplest curve within `tolerance` of points in flow order, continued `reach` px each way.

        Waves and wander must not bend it, or a diameter would be taken square to a wave.
        """
        quarter = max(1, len(points) // 4)
        start = np.median(points[:quarter], axis=0)
        chord = np.median(points[-quarter:], axis=0) - start
        chord /= np.hypot(*chord)
        basis = np.array([chord, [-chord[1], chord[0]]])
        x, y = basis @ (points - start).T
        weights = np.ones(len(x)) if weights is None else weights
        curve, misfit = _robust_polynomial(x, y, weights, 1)
        for degree in (2, 3, 4, 6):
            if misfit < tolerance or len(x) < 6 * degree:
                break
            bent, bent_misfit = _robust_polynomial(x, y, weights, degree)
            if bent_misfit < 0.5 * misfit:
                curve, misfit = bent, bent_misfit
        beyond = np.linspace(0, reach, 20)[1:]
        grid = np.r_[x.min() - beyond[::-1], np.linspace(x.min(), x.max(), TABLE_POINTS), x.max() + beyond]
        # Past the points a polynomial runs wild. Keep its bend for a little way, then go straight.
        known = np.clip(grid, x.min(), x.max())
        bend = np.clip(grid - known, -0.2 * np.ptp(x), 0.2 * np.ptp(x))
        mean_bend = np.diff(curve.deriv()(known[[0, -1]])) / np.ptp(x)
        slopes = curve.deriv()(known) + mean_bend * bend
        heights = curve(known) + slopes * (grid - known) - mean_bend * bend**2 / 2
        table = start + np.c_[grid, heights] @ basis
        tangents = np.c_[np.ones(len(grid)), slopes] @ basis / np.hypot(1, slopes)[:, None]
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(table, axis=0).T))]
        return cls(along - along[len(beyond)], table, tangents)

    def point(self, along: np.ndarray | float, across: np.ndarray | float = 0.0) -> np.ndarray:
        return self._look_up(self.points, along) + np.asarray(across)[..., None] * self.normal(along)

    def coordinates(self, along: np.ndarray, across: np.ndarray) -> np.ndarray:
        """The same points as [xy, ...], which is quicker for many rows of `across` [..., place]."""
        centres, normals = (
            each.T.reshape(2, *[1] * (across.ndim - 1), -1).copy()
            for each in (self.point(along), self.normal(along))
        )
        return centres + normals * across

    def tangent(self, along: np.ndarray | float) -> np.ndarray:
        if self.is_straight:
            return np.full((*np.shape(along), 2), self.tangents[0])
        return self._look_up(self.tangents, along)

    def normal(self, along: np.ndarray | float) -> np.ndarray:
        return self.tangent(along)[..., ::-1] * [-1, 1]

    def project(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distances along and across the line, for points near the line."""
        middle = len(self.along) // 2
        along = self.along[middle] + (points - self.points[middle]) @ self.tangents[middle]
        for _ in range(1 if self.is_straight else 6):
            offset = points - self._look_up(self.points, along)
            along = along + (offset * self.tangent(along)).sum(axis=-1)
        return along, (offset * self.normal(along)).sum(axis=-1)

    @cached_property
    def is_straight(self) -> bool:
        return bool(np.ptp(self.tangents, axis=0).max() < 1e-9)

    def angle(self, along: float = 0.0) -> float:
        """The way of the flow in degrees, clockwise from "right"."""
        x, y = self.tangent(along)
        return math.degrees(math.atan2(y, x))

    def span(self, size: tuple[int, int]) -> tuple[float, float]:
        """Where the line enters and leaves a picture of this width and height."""

        def inside(along: np.ndarray) -> np.ndarray:
            x, y = self._look_up(self.points, along).T
            return along[(x >= 0) & (x <= size[0] - 1) & (y >= 0) & (y <= size[1] - 1)]

        coarse = inside(np.arange(self.along[0], self.along[-1], 16.0))
        if not len(coarse):
            return 0.0, 0.0
        return float(inside(coarse[0] - np.arange(16.0))[-1]), float(inside(coarse[-1] + np.arange(16.0))[-1])

    def starting_at(self, along: float) -> "Centreline":
        return replace(self, along=self.along - along)

    def moved(self, shift: np.ndarray) -> "Centreline":
        return replace(self, points=self.points + shift)

    def reversed(self) -> "Centreline":
        return Centreline(-self.along[::-1], self.points[::-1], -self.tangents[::-1])

    def _look_up(self, table: np.ndarray, along: np.ndarray | float) -> np.ndarray:
        found = np.empty((*np.shape(along), 2))
        for axis in (0, 1):
            found[..., axis] = np.interp(along, self.along, table[:, axis])
        return found


def _robust_polynomial(
    x: np.ndarray, y: np.ndarray, weights: np.ndarray, degree: int
) -> tuple[Polynomial, float]:
    """A fit that discounts outliers, and the distance within which four in five points lie."""
    terms = np.polynomial.polynomial.polyvander(2 * (x - x.min()) / np.ptp(x) - 1, degree)
    trust = weights
    for _ in range(4):
        weighted = terms.T * trust
        coefficients = np.linalg.solve(weighted @ terms + 1e-12 * np.eye(degree + 1), weighted @ y)
        misses = np.abs(y - terms @ coefficients)
        trust = weights / (1 + (misses / (3 * median(misses) + 0.05)) ** 2)
    return Polynomial(coefficients, domain=[x.min(), x.max()]), float(np.sort(misses)[int(0.8 * len(misses))])
