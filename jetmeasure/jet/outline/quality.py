"""How sharp, noisy and clipped a frame's edges are, and how much they hang on the camera's response."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jetmeasure.edges import find_edges
from jetmeasure.frames import Frame
from jetmeasure.jet.outline.edge_locator import profiles
from jetmeasure.jet.outline.grid import Grid
from jetmeasure.jet.outline.sides import SIDES
from jetmeasure.jet.view import View
from jetmeasure.robust import SIGMA_PER_MEDIAN, medians

SAMPLED_ROWS = 48
OUTWARD = np.arange(-12, 13, dtype=np.float32)  # cells, of the mean profile across an edge
SMOOTHING = 1.5  # cells, of that profile's slope
RESAMPLING_VARIANCE = 1 / 3  # cells², that two linear interpolations add to the blur
LEVEL_DISTANCE = 2.5, 1.5  # blurs, plus pixels, from an edge to its two levels
NOISE_DISTANCE = 3.0  # px between the pixels that are compared, since demosaicing and JPEG smooth neighbours
# The exponent by which the light may be off when the response is a guess: a camera's own curve against sRGB,
# and a deep file that is not linear after all, unless its noise shows that it is.
RESPONSE_EXPONENTS = {"curved": 0.85, "linear": 1.75, "shown linear": 1.05}
SHOT_NOISE_EXPONENT = 0.2  # it is 0.5 for shot noise alone, and -0.1 after a gamma of 2.2
NOISY_HALO = 0.01  # of the step; noise alone gives as much


@dataclass(frozen=True)
class EdgeQuality:
    """Each has an entry for each frame. Lengths are in pixels."""

    dark: np.ndarray
    blur: np.ndarray
    contrast: np.ndarray  # in the square root of the light
    contrast_to_noise: np.ndarray
    background: np.ndarray  # the light just outside the jet
    clipped: np.ndarray  # the share of the edges with either level at full scale
    background_clipped: np.ndarray
    halo: np.ndarray  # how far the light just outside a dark jet exceeds that further out, over the step
    u_response: np.ndarray  # of the diameter


def is_response_known(frame: Frame) -> bool:
    """A file that says sRGB may hold a contrast curve and sharpening too. Linear light holds neither."""
    return frame.response.source == "declared" or frame.response.kind == "linear"


def edge_quality(
    views: Sequence[View], sections: np.ndarray, steepest: np.ndarray, chosen: np.ndarray, grid: Grid
) -> EdgeQuality:
    """The edges' quality, from the `steepest` points [frame, row, side] in the `chosen` rows [frame, row]."""
    order, counts = np.argsort(~chosen, axis=1, kind="stable"), chosen.sum(axis=1, keepdims=True)
    frames = np.arange(len(views))[:, None]
    rows = order[frames, np.arange(SAMPLED_ROWS) * counts // SAMPLED_ROWS]
    steepest = steepest[frames, rows]
    mean = np.maximum(profiles(sections[frames, rows], steepest, OUTWARD).mean(axis=1), 0)
    rises = np.where(mean[..., len(OUTWARD) // 2 + 1] > mean[..., len(OUTWARD) // 2 - 1], 1, -1)[..., None]
    edges = find_edges(rises * mean, blur=SMOOTHING, reach=2)
    blur = np.sqrt(np.maximum(np.nan_to_num(edges.blur, nan=1.0) ** 2 - RESAMPLING_VARIANCE, 0.09)).mean(
        axis=1
    )
    blur = grid.binning * np.minimum(blur, OUTWARD[-1] / 2)

    # Single pixels [frame, row, side, (inside, outside), neighbour], which binning has not averaged.
    distances = np.polyval(LEVEL_DISTANCE, blur)[:, None, None, None] * [-1, 1]
    across = SIDES[:, None] * (grid.binning * steepest[..., None] + distances)
    along = grid.along[rows]
    points = grid.line.point(along[..., None, None], across)[..., None, :]
    points = points + grid.line.tangent(along)[:, :, None, None, None] * [[0], [NOISE_DISTANCE]]
    at = views[0].indices(points)
    light = np.array(
        [view.frame.linear(view.frame.pixels.take(own)) for view, own in zip(views, at, strict=True)]
    )
    full = np.array([view.frame.clipped(own) for view, own in zip(views, at[..., 0], strict=True)])

    def of_each_level(values: np.ndarray) -> np.ndarray:
        values = np.moveaxis(values, -1, 1).reshape(len(views), 2, -1)
        return np.maximum(medians(values, np.ones(values.shape, bool)), 1e-6)

    levels = of_each_level(light[..., 0])
    noises = SIGMA_PER_MEDIAN / np.sqrt(2) * of_each_level(np.abs(light[..., 0] - light[..., 1]))

    other = find_edges(
        rises * mean ** _exponents(views[0].frame, levels, noises)[:, None, None], blur=SMOOTHING, reach=2
    )
    outside = mean[..., len(OUTWARD) // 2 :]
    overshoot = (rises[..., 0] > 0) * (outside.max(axis=-1) - outside[..., -3:].max(axis=-1))
    return EdgeQuality(
        dark=(rises[..., 0] * edges.step).sum(axis=1) >= 0,
        blur=blur,
        contrast=np.ptp(np.sqrt(mean), axis=-1).mean(axis=1),
        contrast_to_noise=edges.step.mean(axis=1) / np.maximum(noises.max(axis=1), 1e-4),
        background=outside[..., -1].mean(axis=1),
        clipped=full.any(axis=-1).mean(axis=(1, 2)),
        background_clipped=full[..., 1].mean(axis=(1, 2)),
        halo=np.maximum(overshoot / np.maximum(edges.step, 1e-6) - NOISY_HALO, 0).mean(axis=1),
        u_response=grid.binning * np.abs(np.nan_to_num(other.position - edges.position).sum(axis=1)),
    )


def _exponents(frame: Frame, levels: np.ndarray, noises: np.ndarray) -> np.ndarray:
    """The exponent of each frame's response, from the light and its noise on the two sides of its edges."""
    response = frame.response
    if response.source == "declared" or (response.source == "file" and response.kind == "linear"):
        return np.ones(len(levels))
    if response.kind != "linear":
        return np.full(len(levels), RESPONSE_EXPONENTS["curved"])
    # In linear data, noise grows as the root of the light. A tone curve makes it about even.
    brighter, noisier = (np.log(each[:, 1] / each[:, 0]) for each in (levels, noises))
    has_shot_noise = (np.abs(brighter) > np.log(2)) & (noisier * brighter > SHOT_NOISE_EXPONENT * brighter**2)
    return np.where(has_shot_noise, RESPONSE_EXPONENTS["shown linear"], RESPONSE_EXPONENTS["linear"])
