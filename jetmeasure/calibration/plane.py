"""The map from pixels to the target's plane: lens distortion undone, then perspective."""

import math
from dataclasses import dataclass

import numpy as np

# Pixels are counted from the image's centre, in half-diagonals. About `lens_x`, `lens_y`, a radius r
# becomes r (1 + k1 r² + k2 r⁴). Then x is stretched by 1 + stretch and y by 1 - stretch, both are
# sheared, and `scale` (mm a half-diagonal) over 1 + tilt_x x + tilt_y y makes them millimetres.
TERMS = ("scale", "stretch", "shear", "tilt_x", "tilt_y", "k1", "k2", "lens_x", "lens_y")
LEAST_TILT = 0.05  # tan φ, or 3°; less foreshortens a grid by only 0.1 %, as a printer may


def normalised(points: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Pixels as half-diagonals from the image's centre."""
    return (points - (np.array(size) - 1) / 2) / (np.hypot(*size) / 2)


def undistorted(terms: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Where a perfect lens would have shown normalised points."""
    offset = points - terms[7:9]
    squared = (offset**2).sum(axis=-1, keepdims=True)
    return points + offset * squared * (terms[5] + terms[6] * squared)


def project(terms: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Normalised points in millimetres."""
    scale, stretch, shear, tilt_x, tilt_y = terms[:5]
    ideal = undistorted(terms, points)
    flat = ideal @ np.array([[1 + stretch, shear], [shear, 1 - stretch]])
    return scale * flat / (1 + ideal @ np.array([[tilt_x], [tilt_y]]))


def jacobians(terms: np.ndarray, points: np.ndarray) -> np.ndarray:
    """[N, 2, 2]: millimetres for each half-diagonal, at normalised points."""
    steps = 1e-5 * np.eye(2)
    return np.stack([project(terms, points + d) - project(terms, points - d) for d in steps], -1) / 2e-5


@dataclass(frozen=True)
class Plane:
    """A fitted map. Terms that the grid did not support are zero, but still count in `covariance`."""

    size: tuple[int, int]
    terms: tuple[float, ...]  # in the order of TERMS
    covariance: tuple[tuple[float, ...], ...]
    u_shared: float  # relative; the part common to all positions, such as the pitch's own uncertainty

    def to_mm(self, points: np.ndarray) -> np.ndarray:
        return project(np.array(self.terms), normalised(points, self.size))

    def scales(self, points: np.ndarray) -> np.ndarray:
        """[N, 2]: px/mm along the most and the least foreshortened direction."""
        local = jacobians(np.array(self.terms), normalised(points, self.size))
        return np.hypot(*self.size) / 2 / np.linalg.svd(local, compute_uv=False)

    def view_scales(self, points: np.ndarray) -> np.ndarray:
        """`scales` as a perfect lens would have given them."""
        terms = np.array(self.terms)
        ideal = undistorted(terms, normalised(points, self.size))
        terms[5:] = 0
        return np.hypot(*self.size) / 2 / np.linalg.svd(jacobians(terms, ideal), compute_uv=False)

    @property
    def focal_length(self) -> float | None:
        """The focal length in half-diagonals, from the perspective of a tilted grid; None if that does not
        show it.

        A plane that is foreshortened by cos φ at the lens's axis recedes by tan φ / f for each half-diagonal.
        """
        least, most = self._axis_scales
        recession, tangent = math.hypot(*self.terms[3:5]), math.sqrt(max((most / least) ** 2 - 1, 0))
        return tangent / recession if recession and tangent > LEAST_TILT else None

    @property
    def u_distortion(self) -> float:
        """The uncertainty of k1, as a lens with no further terms would have it."""
        return float(np.sqrt(np.array(self.covariance)[5:7, 5:7].sum()))

    @property
    def _axis_scales(self) -> np.ndarray:
        return self.view_scales((np.array([self.size]) - 1) / 2)[0]

    def width_scale(self, points: np.ndarray, across: np.ndarray | None) -> np.ndarray:
        """px/mm for the width along `across` of a round body; by default, one through the lens's axis.

        Its width is not foreshortened, and goes with its depth from the camera. On the lens's axis, that
        scale is the plane's own along the line about which it is tilted.
        """
        terms, positions = np.array(self.terms), normalised(points, self.size)
        if across is None:
            across = (positions - terms[7:9] + 1e-12)[:, ::-1] * [-1, 1]
        across = across / np.linalg.norm(across, axis=-1, keepdims=True)
        ideal, step = undistorted(terms, positions), 1e-5 * across
        lens = np.linalg.norm(
            undistorted(terms, positions + step) - undistorted(terms, positions - step), axis=-1
        )
        # A body that passes beside the lens's axis is seen at a slant, which widens its picture.
        aside = (ideal * across).sum(axis=-1) / (self.focal_length or math.inf)
        return self._axis_scales[1] * (1 + ideal @ terms[3:5]) * np.sqrt(1 + aside**2) * 2e-5 / lens

    def relative_uncertainty(self, points: np.ndarray) -> np.ndarray:
        """The relative uncertainty of a short length, as the root mean square over the two directions of the
        image.
        """
        terms, positions = np.array(self.terms), normalised(points, self.size)

        def log_lengths(shifted: np.ndarray) -> np.ndarray:
            return np.log(np.linalg.norm(jacobians(shifted, positions), axis=1))

        steps = 1e-4 * np.diag([terms[0]] + [1.0] * (len(terms) - 1))
        slopes = np.stack([(log_lengths(terms + d) - log_lengths(terms - d)) / (2 * d.sum()) for d in steps])
        variance = np.einsum("ind,ij,jnd->n", slopes, np.array(self.covariance), slopes) / 2
        return np.sqrt(np.maximum(variance, 0) + self.u_shared**2)
