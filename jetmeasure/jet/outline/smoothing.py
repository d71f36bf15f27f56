"""Smooth sides from edges that are known unequally well, by Whittaker's smoother."""

import numpy as np
from scipy.linalg import solveh_banded

# These weights stand against the weight 1 of a usual edge. They take under 1 % off the shortest ripple that
# matters, which is ten rows long. The second lets a side go straight on where no edge is seen.
STIFFNESS = {(-1, 3, -3, 1): 0.05, (1, -2, 1): 0.03}
LEAST_WEIGHT = 1e-7  # it keeps the system solvable
FURTHEST_MOVE = 2.0  # uncertainties, by which smoothing may move an edge; a tip or a neck is not smooth


def smoothed(
    radii: np.ndarray,
    uncertainty: np.ndarray,
    usual: np.ndarray,
    wet: np.ndarray,
    clear: np.ndarray | float = 1.0,
) -> np.ndarray:
    """Smooths arrays [frame, side, row]. An edge follows its neighbours if it is far less certain than
    `usual`, or is not `clear` of the nozzle, which runs from 0 to 1.
    """
    rows = radii.shape[-1]
    penalty = np.zeros((4, rows))
    for difference, stiffness in STIFFNESS.items():
        count = rows - len(difference) + 1
        for first, one in enumerate(difference):
            for apart, other in enumerate(difference[first:]):
                penalty[apart, first : first + count] += stiffness * one * other
    weights = (np.minimum(usual / uncertainty, 1) * clear).astype(float) ** 4 * wet + LEAST_WEIGHT
    # No band reaches past the end of a side, so all sides are solved as one system.
    bands = np.tile(penalty, radii.size // rows)
    bands[0] += weights.ravel()
    found = solveh_banded(bands, (weights * radii).ravel(), lower=True, check_finite=False).reshape(
        radii.shape
    )
    reach = np.where(wet, FURTHEST_MOVE * uncertainty, np.inf)
    return found.clip(radii - reach, radii + reach)
