"""From edge points to smooth sides that drops do not pull. All rows of a stack are done at once."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from jetmeasure.filters import moving_mean
from jetmeasure.jet.outline import trust as model
from jetmeasure.jet.outline.banded import solve_few
from jetmeasure.jet.outline.points import EdgePoints
from jetmeasure.jet.outline.smoother import LEAST_POINTS, Smoother, Solver
from jetmeasure.jet.tracing.trace import SIDES, Course
from jetmeasure.robust import running


@dataclass(frozen=True)
class Sides:
    """Sides on an even grid along the jet, as arrays [row, place]. Lengths are in pixels."""

    radius: np.ndarray
    uncertainty: np.ndarray
    gap: np.ndarray  # distance to the nearest point that was trusted; infinite if too few were
    scatter: np.ndarray  # of the points about the smooth side


def smooth_sides(
    points: EdgePoints,
    along: np.ndarray,
    across: np.ndarray,
    grid: np.ndarray,
    course: Course,
    solver: Solver = solve_few,
) -> Sides:
    """Fit the found points at (`along`, `across`), each trusted as far as it looks like its neighbours.

    Beside a drop, a glint or a crossing line the levels or the sharpness of the edge change. Such
    points count for little, and the side is bridged from the points around them.
    """
    usable = points.found & (along >= grid[0]) & (along <= grid[-1])
    scales = model.Scales.of(grid[1] - grid[0], course.width, course.blur)
    step, window = scales.step, scales.window
    order, real = _packed(usable)
    irregularity = np.ones(usable.shape)
    irregularity[usable] = _irregularity(points, order, window)[real]
    # The crown of a drop looks like any edge; its flanks give it away.
    irregularity = cv2.dilate(irregularity.astype(np.float32), np.ones((1, 3), np.uint8))
    crown = np.ones((1, scales.crown), np.uint8)
    irregularity = cv2.morphologyEx(irregularity, cv2.MORPH_CLOSE, crown).take(order)
    along = np.clip(along.take(order), grid[0], grid[-1])
    radius = (across * np.resize(SIDES, len(across))[:, None]).take(order)

    smoother = Smoother((along - grid[0]) / step, real, len(grid), scales.detail / step)
    usual_slope = running(np.abs(np.gradient(radius, axis=1)), 2 * window, model.NOISE_PERCENTILE)
    prior = model.prior_trust(scales.blur, irregularity, usual_slope)
    fitted, usual, trust = np.zeros((len(radius), len(grid))), np.zeros(radius.shape), prior
    rows = np.arange(len(radius))
    for _ in range(model.FITS):
        fitted[rows] = smoother.solve(radius, trust, rows, solver)
        misses = np.abs(radius - smoother.at_points(fitted))
        usual[rows] = model.usual_miss(running(misses[rows], window))
        before, trust = trust, model.trust_after_fit(prior, misses, usual)
        if not len(rows := np.flatnonzero(np.abs(trust - before).max(axis=1) >= model.SETTLED)):
            break

    gap, first = _distances_to(along, real & model.is_trusted(scales.blur, trust, irregularity, misses), grid)
    local, on_grid = scales.two_details, _resampler(along, real, grid)
    scatter = on_grid(
        model.scatter_of(moving_mean(trust * misses**2, local), moving_mean(trust, local), usual)
    )
    slope = np.gradient(fitted, step, axis=1)
    uncertainty = model.side_uncertainty(
        scales,
        scatter,
        np.minimum(gap, grid[-1]),
        moving_mean(np.gradient(slope, step, axis=1) ** 2, window),
        np.maximum(first[:, None] - grid, 0) * slope,
        on_grid(moving_mean(np.minimum(irregularity, 1), scales.one_detail)),
    )
    if points.shift.any():  # a background that changes within the blur is only partly undone
        uncertainty = np.hypot(uncertainty, 2 * on_grid(moving_mean(points.shift.take(order), local)))
    return Sides(fitted, uncertainty, gap, scatter)


def _packed(usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Flat indices that bring each row's usable points to its front, and which of them are those points.

    The rest of a row mirrors them, as a filter would at the row's end.
    """
    real = np.arange(usable.shape[1]) < usable.sum(axis=1, keepdims=True)
    starts = np.arange(0, usable.size, usable.shape[1])[:, None]
    order = np.argsort(~usable, axis=1, kind="stable") + starts
    count = np.maximum(real.sum(axis=1, keepdims=True), 1)
    turn = np.arange(usable.shape[1]) % (2 * count)
    return order.take(starts + np.minimum(turn, 2 * count - 1 - turn)), real


def _irregularity(points: EdgePoints, order: np.ndarray, window: int) -> np.ndarray:
    """How far each point's levels and blur differ from the usual, beyond noise, as a share of the step."""
    edges, length = points.edges, points.profiles.shape[-1]
    step = running(edges.step.take(order), 2 * window, model.STEP_PERCENTILE) + 1e-6
    blur = np.sqrt(np.nan_to_num(edges.blur.take(order)) ** 2 + 1)
    position = np.nan_to_num(edges.position.take(order))
    first = position.astype(int) + 1
    last = np.minimum(model.glint_end(position, points.blur[:, None]).astype(int), length) - 1
    glint = np.zeros(order.shape, np.float32)
    for past in range(int((last - first).max()) + 1):
        np.maximum(glint, points.profiles.take(order * length + np.minimum(first + past, last)), out=glint)
    irregularity = np.zeros(order.shape)
    compared = edges.before.take(order), edges.after.take(order), glint, blur
    units = step, step, step / model.GLINT_WEIGHT, blur / model.BLUR_WEIGHT
    for values, unit, percentile, harmless in zip(
        compared, units, model.USUAL_PERCENTILES, model.HARMLESS, strict=True
    ):
        change = np.abs(values - running(values, window, percentile)) / unit
        noise = model.NOISE_ALLOWANCE * running(change, 2 * window, model.NOISE_PERCENTILE)
        irregularity = np.maximum(irregularity, change - np.maximum(noise, harmless))
    return irregularity


def _distances_to(along: np.ndarray, trusted: np.ndarray, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From each node to the nearest trusted point of its row; and the place of the row's first."""
    gap, first = np.full((len(along), len(grid)), np.inf), np.zeros(len(along))
    for row in np.flatnonzero(trusted.sum(axis=1) >= LEAST_POINTS):
        places = np.sort(along[row][trusted[row]])
        after = np.searchsorted(places[1:-1], grid) + 1
        gap[row], first[row] = (
            np.minimum(np.abs(places[after] - grid), np.abs(places[after - 1] - grid)),
            places[0],
        )
    return gap, first


def _resampler(along: np.ndarray, real: np.ndarray, grid: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """From values at each row's points to values on the grid."""
    counts = np.maximum(real.sum(axis=1), 1)
    return lambda values: np.array(
        [
            np.interp(grid, own[:count], row[:count])
            for own, row, count in zip(along, values, counts, strict=True)
        ]
    )
