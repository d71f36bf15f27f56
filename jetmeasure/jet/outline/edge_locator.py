"""From rough sides to the water's true boundary, with an uncertainty.

The steepest change of light near a rough side is exact for a blurred step. But a rim mirrors the room, and a
camera bends and sharpens its tones. So a network looks at the light about that point and across the whole
section, and gives the correction and how well it is known. `python -m training edges` fits it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import convolution_matrix

from jetmeasure.edges import slope_kernel
from jetmeasure.jet.networks.sections import section_outputs
from jetmeasure.jet.outline.grid import Grid, sampled
from jetmeasure.jet.outline.model import SHARP
from jetmeasure.jet.outline.sides import SIDES, size_input, toned

SEARCHED = 4  # cells on each side of a rough side
# This matrix takes the light about a rough side to its slopes, which are smoothed over one cell.
_SLOPES = convolution_matrix(slope_kernel(1.0), 2 * SEARCHED + 3).astype(np.float32)
ROUGH_ERROR = 1.2, 0.012  # cells, plus widths: a steep point that lies further off must be that much steeper
# The network is shown the light at these cells outward from the steepest point, and across these radii.
_OUTWARD = np.array([1, 2, 3, 4, 5, 6, 7, 8.5, 10.5, 13, 16], np.float32)
PROFILE = np.r_[-_OUTWARD[::-1], np.float32(0), _OUTWARD]
WHOLE = np.linspace(-1.25, 1.25, 48, dtype=np.float32)
FAINTEST_EDGE = 0.01, 1e-4  # of the light, and of white; a fainter profile is not stretched to full contrast
# The network gives the scale of Student's t with these degrees of freedom, since its errors have long tails.
# Twice the uncertainty then covers 95 % of them.
ERROR_DOF, UNCERTAINTY_PER_SCALE = 5.0, 1.3
# It has seen few rough jets, and is too sure of new ones. Their uncertainty is widened by up to this.
ROUGH_WIDENING = 0.6


@dataclass(frozen=True)
class LocatedEdges:
    """Arrays are [frame, row, side], in cells."""

    steepest: np.ndarray
    radii: np.ndarray
    uncertainty: np.ndarray
    u_diameter: np.ndarray  # [frame, row]; the errors of the two sides are not independent


def located_edges(
    sections: np.ndarray, softened: np.ndarray, rough: np.ndarray, grid: Grid, *, response_known: bool
) -> LocatedEdges:
    steepest = steepest_points(sections, rough, grid)
    outputs = section_outputs("edges", edge_inputs(sections, softened, rough, steepest, grid, response_known))
    outputs = np.clip(outputs, -6, 6)
    scales = UNCERTAINTY_PER_SCALE * np.exp(outputs[..., 2:])
    scales *= (
        1 + ROUGH_WIDENING * np.minimum(scales[..., 2:] / np.polyval(SHARP, grid.cells)[:, None], 1) ** 2
    )
    return LocatedEdges(steepest, steepest + np.sinh(outputs[..., :2]) / 2, scales[..., :2], scales[..., 2])


def steepest_points(sections: np.ndarray, rough: np.ndarray, grid: Grid) -> np.ndarray:
    """The peak of a Gaussian through the three slopes about the steepest one. Blur does not move it."""
    middle, places = np.rint(rough), np.arange(-SEARCHED - 1, SEARCHED + 2, dtype=np.float32)
    outward = np.arange(len(_SLOPES), dtype=np.float32) - len(_SLOPES) // 2
    slopes = np.abs(profiles(sections, middle, outward).reshape(len(rough), -1, len(outward)) @ _SLOPES)
    slopes = np.log(slopes + 1e-7).reshape(*rough.shape, -1)
    error = np.float32(ROUGH_ERROR[0] + ROUGH_ERROR[1] * grid.width / grid.binning)
    off = (places[1:-1] + (middle - rough)[..., None]) / error
    is_peak = slopes[..., 1:-1] >= np.maximum(slopes[..., :-2], slopes[..., 2:])
    best = (slopes[..., 1:-1] - off * off / 2 + is_peak * np.float32(2)).argmax(axis=-1)
    at = best + np.arange(1, slopes.size, len(places)).reshape(best.shape)
    left, top, right = (slopes.take(at + shift) for shift in (-1, 0, 1))
    shift = np.clip((right - left) / np.maximum(2 * (2 * top - left - right), 1e-6), -0.5, 0.5)
    return middle + (best - SEARCHED).astype(np.float32) + shift


def profiles(sections: np.ndarray, radii: np.ndarray, outward: np.ndarray) -> np.ndarray:
    """The light [frame, row, side, sample] at these cells outward from the sides."""
    across = (radii[..., None] + outward) * SIDES.astype(np.float32)[:, None]
    return sampled(sections, across.reshape(*radii.shape[:2], -1)).reshape(across.shape)


def edge_inputs(
    sections: np.ndarray,
    softened: np.ndarray,
    rough: np.ndarray,
    steepest: np.ndarray,
    grid: Grid,
    response_known: bool,
) -> np.ndarray:
    """What the network is shown, [frame, row, input]: the two sides, the section, and two figures."""
    light, mean_of = (
        profiles(sections, steepest, PROFILE),
        np.full(len(PROFILE), 1 / len(PROFILE), np.float32),
    )
    mean = np.maximum(light @ mean_of, 0)
    light -= mean[..., None]
    spread = np.sqrt((light * light) @ mean_of) + FAINTEST_EDGE[0] * mean + FAINTEST_EDGE[1]
    light /= spread[..., None]
    padded = np.concatenate([steepest[:, :1], steepest, steepest[:, -1:]], axis=1)
    behind, ahead = padded[:, :-2] - steepest, padded[:, 2:] - steepest
    figures = (
        3 * np.sqrt(mean) - 1.5,
        np.log(spread / (mean + 1e-3)) + 1,
        (steepest - rough) / 2,
        np.arcsinh(2 * behind),
        np.arcsinh(2 * ahead),
    )
    each_side = np.concatenate([light, np.stack(figures, axis=-1)], axis=-1).reshape(*rough.shape[:2], -1)
    left, right = steepest[..., :1], steepest[..., 1:]
    whole = toned(sampled(softened, (right - left) / 2 + np.maximum(left + right, 4) / 2 * WHOLE))
    known = np.full(left.shape, response_known, np.float32)
    return np.concatenate([each_side, whole, size_input(left + right), known], axis=-1)
