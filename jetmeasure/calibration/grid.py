"""A checkerboard or dot grid: fit the simplest map from pixels to its plane that its marks support."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from jetmeasure.calibration.estimators import TILT_WARNING, correlation_factor
from jetmeasure.calibration.grid_marks import find_grid
from jetmeasure.calibration.lattice import MIN_MARKS, Lattice
from jetmeasure.calibration.model import Calibration, as_points, from_budget
from jetmeasure.calibration.plane import TERMS, Plane, normalised, project
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.robust import OUTLIER_SIGMAS, robust_spread

# How large each of TERMS may be for an ordinary camera. It matters where the marks do not constrain it.
PRIOR_SIGMAS = np.array([np.inf, 1.0, 1.0, 1.0, 1.0, 0.03, 0.01, 0.05, 0.05])
VIEWS = ((0,), (0, 1, 2), (0, 1, 2, 3, 4))  # square-on, oblique from afar, perspective
LENSES = ((), (5,), (5, 7, 8), (5, 6, 7, 8))
TERM_PENALTY = 16.0  # in chi-square: four standard deviations
MARK_ERROR = 0.01  # px; what averaging does not remove
MAX_FITTED_MARKS = 1000  # while models are compared; the chosen one is fitted to all
MAX_SCATTER = 0.04  # of the pitch, for a small grid, which chance could imitate
LARGE_GRID = 50  # marks; enough to rule out chance, and to fit all lens terms
DISTORTION_WARNING = 0.03  # relative change of scale across the target
SCATTER_WARNING = 0.015  # scatter over pitch that gives a warning
SCATTER_WARNING_PX = 0.5  # a smaller scatter never gives one
TRIANGLE_COSINE_TOLERANCE = 0.08  # dots form triangles if their two steps are within about 5° of 60°
TRIANGLE_SIDE_TOLERANCE = 0.1  # and are equally long to this fraction
MIN_OUTLIER_PX = 0.1  # a mark nearer to the fit is never rejected
MIN_OUTLIER_SHARE = 0.003  # the same as a share of the pitch, for large marks
MIN_LENS_MARKS = 20  # with fewer marks no lens distortion is fitted
MIN_LENS_EXTENT = 0.5  # half-diagonals; distortion shows only across a large part of the photo


@dataclass(frozen=True)
class _Fit:
    values: np.ndarray  # TERMS, then the grid's angle and the place of its middle
    free: list[int]
    residuals: np.ndarray  # [N, 2] px
    covariance: np.ndarray  # of the free values


@dataclass(frozen=True)
class _Marks:
    seen: np.ndarray  # normalised pixels
    true: np.ndarray  # mm from the middle of the grid
    px_per_mm: float

    def subset(self, chosen: np.ndarray | slice) -> "_Marks":
        return _Marks(self.seen[chosen], self.true[chosen], self.px_per_mm)

    def residuals(self, values: np.ndarray) -> np.ndarray:
        cos, sin = math.cos(values[-3]), math.sin(values[-3])
        placed = self.true @ np.array([[cos, sin], [-sin, cos]]) + values[-2:]
        return (project(values, self.seen) - placed) * self.px_per_mm

    def fit(self, terms: tuple[int, ...], start: np.ndarray, noise: float, loss: str = "linear") -> _Fit:
        free = [*terms, *range(len(TERMS), len(TERMS) + 3)]
        selector = np.eye(len(start))[free]

        def weighted(guess: np.ndarray) -> np.ndarray:
            values = guess @ selector
            return np.append(self.residuals(values) / noise, values[: len(TERMS)] / PRIOR_SIGMAS)

        found = least_squares(weighted, start[free], x_scale="jac", loss=loss, max_nfev=40)
        values = found.x @ selector
        norms = np.linalg.norm(found.jac, axis=0)
        covariance = np.linalg.pinv((found.jac / norms).T @ (found.jac / norms)) / np.outer(norms, norms)
        return _Fit(values, free, self.residuals(values), covariance)


def calibrate_grid(pyramid: Pyramid, pitch_mm: float, *, dots: bool) -> Calibration | None:
    grid = find_grid(pyramid, dots=dots)
    if grid is None:
        return None
    in_steps, is_triangular = _layout(grid, dots=dots)
    marks, start = _initial_guess(normalised(grid.points, pyramid.size), in_steps * pitch_mm, pyramid.size)
    start, kept = _find_inliers(marks, start, grid.step)
    if kept.sum() < MIN_MARKS:
        return None
    rejected, grid, marks = grid.points[~kept], grid.subset(kept), marks.subset(kept)
    noise = _noise(grid, marks.residuals(start))
    chosen = marks.fit(_supported_terms(marks, start, noise), start, noise)
    scatter = float(np.sqrt(np.mean(chosen.residuals**2) * 2))
    if scatter > MAX_SCATTER * grid.step and len(grid) < LARGE_GRID:
        return None
    plane = _plane(chosen, marks.fit(tuple(range(len(TERMS))), start, noise), grid, pyramid.size)
    warnings = []
    if is_triangular:
        warnings.append(
            "The dots form triangles, not squares. The pitch was taken as the side of a triangle."
        )
    if scatter > max(SCATTER_WARNING * grid.step, SCATTER_WARNING_PX):
        warnings.append(
            f"The marks lie {scatter:.1f} px from the best fit, so the target is not flat or not regular. "
            "Glue it to a flat plate."
        )
    return _summary(plane, grid, warnings, residual_px=scatter, rejected=as_points(rejected))


def _layout(grid: Lattice, *, dots: bool) -> tuple[np.ndarray, bool]:
    """Where the marks are on the target, in pitches, and whether they form equilateral triangles."""
    first, second = np.median(grid.bases, axis=0)
    lengths = np.hypot(*first), np.hypot(*second)
    cosine = first @ second / math.prod(lengths)
    is_equilateral = abs(math.log(lengths[0] / lengths[1])) < TRIANGLE_SIDE_TOLERANCE
    is_triangular = dots and abs(abs(cosine) - 0.5) < TRIANGLE_COSINE_TOLERANCE and is_equilateral
    shear = math.copysign(0.5, cosine) if is_triangular else 0.0
    rise = math.copysign(math.sqrt(1 - shear**2), first[0] * second[1] - first[1] * second[0])
    positions = grid.numbers @ np.array([[1, 0], [shear, rise]])
    return positions - positions.mean(axis=0), bool(is_triangular)


def _initial_guess(seen: np.ndarray, true: np.ndarray, size: tuple[int, int]) -> tuple[_Marks, np.ndarray]:
    """The marks, and the values that fit them by scaling, turning and shifting alone."""
    middle = seen.mean(axis=0)
    similarity = np.vdot(true @ [1, 1j], (seen - middle) @ [1, 1j]) / (true**2).sum()
    scale = 1 / abs(similarity)
    start = np.array([scale, *[0.0] * (len(TERMS) - 1), np.angle(similarity), *(scale * middle)])
    return _Marks(seen, true, math.hypot(*size) / 2 / scale), start


def _subsample(marks: _Marks) -> _Marks:
    return marks.subset(slice(None, None, len(marks.seen) // MAX_FITTED_MARKS + 1))


def _find_inliers(marks: _Marks, start: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The values of the full model, and the marks that agree with it."""
    sample = _subsample(marks)
    fit = sample.fit(VIEWS[-1], start, 0.02 * step, loss="soft_l1")
    for _ in range(2):
        noise = max(robust_spread(fit.residuals), MARK_ERROR)
        fit = sample.fit(tuple(range(len(TERMS))), fit.values, 2 * noise, loss="soft_l1")
    limit = max((OUTLIER_SIGMAS + 1) * robust_spread(fit.residuals), MIN_OUTLIER_PX, MIN_OUTLIER_SHARE * step)
    return fit.values, np.hypot(*marks.residuals(fit.values).T) < limit


def _noise(grid: Lattice, residuals: np.ndarray) -> float:
    """The error of a mark, raised for errors that neighbours share, as on a wavy sheet."""
    factor = 1.0
    for step in ((1, 0), (0, 1)):
        own, other = grid.neighbours(step)
        factor *= correlation_factor(residuals[own], residuals[other])
    variance = (residuals**2).sum() / (residuals.size - 10) * min(factor, max(len(grid) / 6, 1))
    return math.hypot(math.sqrt(variance), MARK_ERROR)


def _supported_terms(marks: _Marks, start: np.ndarray, noise: float) -> tuple[int, ...]:
    """A term must lower chi-square by TERM_PENALTY, since its noise grows away from the target."""
    sample, extent = _subsample(marks), np.ptp(marks.seen, axis=0)
    lenses: tuple[tuple[int, ...], ...] = LENSES[:1]
    if len(marks.seen) >= MIN_LENS_MARKS and np.hypot(*extent) > MIN_LENS_EXTENT:
        lenses = LENSES if len(marks.seen) >= LARGE_GRID and extent.min() > MIN_LENS_EXTENT else LENSES[:2]

    def cost(terms: tuple[int, ...]) -> float:
        chi_square = np.mean((sample.fit(terms, start, noise).residuals / noise) ** 2) * marks.seen.size
        return float(chi_square) + TERM_PENALTY * len(terms)

    return min((view + lens for view in VIEWS for lens in lenses), key=cost)


def _plane(chosen: _Fit, full: _Fit, grid: Lattice, size: tuple[int, int]) -> Plane:
    """The chosen map, as uncertain as the full one, and more so by their difference."""
    count = len(TERMS)
    difference = (full.values - chosen.values)[:count]
    covariance = full.covariance[:count, :count] + np.outer(difference, difference)
    shared = 2 * MARK_ERROR / float(np.hypot(*np.ptp(grid.points, axis=0)))
    return Plane(size, tuple(chosen.values[:count].tolist()), tuple(map(tuple, covariance.tolist())), shared)


def _summary(
    plane: Plane, grid: Lattice, warnings: list[str], *, residual_px: float, rejected: tuple
) -> Calibration:
    middle = grid.points.mean(axis=0, keepdims=True)
    least, most = plane.scales(middle)[0]
    px_per_mm = math.sqrt(least * most)
    local = np.sqrt(plane.scales(grid.points).prod(axis=1)) / px_per_mm
    change, anisotropy = float(np.ptp(local)), float(1 - least / most)
    if np.ptp(plane.view_scales(grid.points)) / px_per_mm > TILT_WARNING:
        warnings.append(
            f"The camera is tilted to the target: the scale changes by {100 * change:.1f} % across it, "
            f"and by {100 * anisotropy:.1f} % with direction. This is corrected, which holds only if the jet "
            "lies in the target's plane. Aim the camera square at both."
        )
    elif change > DISTORTION_WARNING:
        warnings.append(
            f"The lens changes the scale by {100 * change:.1f} % across the target. This is corrected if you "
            "measure with the saved calibration, but not with its px/mm alone."
        )
    budget = {
        "marks": float(plane.relative_uncertainty(middle)[0]),
        "change of scale": float(np.sqrt(np.mean((local - 1) ** 2))),
        "foreshortening": anisotropy / 2,
    }
    return from_budget(
        px_per_mm,
        budget,
        warnings=tuple(warnings),
        residual_px=residual_px,
        scale_change=change,
        marks=as_points(grid.points),
        rejected=rejected,
        plane=plane,
    )
