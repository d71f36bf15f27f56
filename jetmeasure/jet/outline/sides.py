"""From a traced side to sub-pixel edge points, and from those to a smooth side that drops do not pull."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, ndimage

from jetmeasure.edges import Edges, find_edges, margin, slope
from jetmeasure.jet.tracing.trace import SIDES, Course, Trace
from jetmeasure.jet.view import DARK, View
from jetmeasure.robust import SIGMA_PER_MEDIAN, median, running

MAX_POINTS = 2000
FINEST_DETAIL = 0.22  # of the jet's width: shorter ripples are smoothed away


@dataclass(frozen=True)
class EdgePoints:
    """Sub-pixel points on one side of the jet, with the profiles that they were found in."""

    points: np.ndarray
    edges: Edges
    profiles: np.ndarray  # linear light, rising through the edge
    in_view: np.ndarray
    clipped: np.ndarray
    shift: np.ndarray  # what was added to each point for the slope of the background photo
    slant: np.ndarray  # cosine between each profile and the jet's normal

    @property
    def found(self) -> np.ndarray:
        return self.in_view & np.isfinite(self.edges.position)

    @cached_property
    def blur(self) -> float:
        blurs = (self.edges.blur * self.slant)[self.found]
        return median(blurs) if len(blurs) else 1.0


@dataclass(frozen=True)
class Side:
    """One side of the jet on an even grid along it. Lengths are in pixels."""

    radius: np.ndarray
    uncertainty: np.ndarray
    gap: np.ndarray  # distance to the nearest point that was trusted
    scatter: np.ndarray  # of the points about the smooth side


def edge_points(view: View, course: Course, traced: Trace, start: float, stop: float) -> list[EdgePoints]:
    """Profiles run along pixel rows or columns, so that no interpolation shifts or blurs them."""
    step = max(1 / np.abs(course.line.tangent(start)).max(), course.width / 80, (stop - start) / MAX_POINTS)
    along = np.arange(start, max(stop, start + 4 * step), step)
    normals = course.line.normal(along)
    reach = 1.5 * traced.cell + course.blur + 1
    half = math.ceil(reach) + margin(course.blur)
    offsets = np.arange(-half, half + 1, dtype=np.int32)
    sides = []
    for side, radii in zip(SIDES, traced.radii, strict=True):
        rough = course.line.point(along, side * np.interp(along, traced.along, radii))
        middle = np.round(rough).astype(np.int32)
        axis = np.eye(2, dtype=np.int32)[np.abs(normals).argmax(axis=1)]
        way = axis * np.sign(normals).astype(np.int32) * np.int32(side if course.dark else -side)
        pixels = [middle[:, [i]] + way[:, [i]] * offsets for i in (0, 1)]
        light, full = view.light(*pixels)
        edges = find_edges(light, blur=course.blur, reach=reach)
        shift = np.zeros(len(along))
        if view.background and course.dark:
            shift = _division_error(edges, View(view.background, view.roi).light(*pixels)[0], course.blur)
        border = axis * (2.5 * course.blur + 1)
        sides.append(
            EdgePoints(
                points=middle + way * np.nan_to_num(edges.position + shift - half)[:, None],
                edges=edges,
                profiles=light,
                in_view=((middle >= border) & (middle <= np.subtract(view.size, 1) - border)).all(axis=1),
                clipped=full[:, half:].mean(axis=1) > 0.3,
                shift=shift,
                slant=np.abs(normals).max(axis=1),
            )
        )
    return sides


def _division_error(edges: Edges, background: np.ndarray, blur: float) -> np.ndarray:
    """Blur comes before the division by the background, which displaces an edge by σ² d(ln B)/dx."""
    found = np.isfinite(edges.position)
    if not found.any():
        return np.zeros(len(found))
    slopes = slope(np.log(np.maximum(background, 0) + DARK), blur)
    at_edge = slopes[np.arange(len(slopes)), np.round(np.nan_to_num(edges.position)).astype(int)]
    return median(edges.blur[found]) ** 2 * at_edge


def smooth_side(
    side: EdgePoints, along: np.ndarray, radius: np.ndarray, grid: np.ndarray, course: Course
) -> Side | None:
    """Fit the points at (`along`, `radius`), each trusted as far as it looks like its neighbours.

    Beside a drop, a glint or a crossing line the levels or the sharpness of the edge change. Such
    points count for little, and the side is bridged from the points around them.
    """
    usable = side.found & (along >= grid[0]) & (along <= grid[-1])
    if usable.sum() < 6:
        return None
    step, width = grid[1] - grid[0], course.width
    detail = max(FINEST_DETAIL * width, 6 * course.blur, 5 * step)
    window = _odd(max(1.5 * width, 40) / step)
    irregularity = np.ones(len(usable))
    irregularity[usable] = _irregularity(side, usable, window)
    # The crown of a drop looks like any edge; its flanks give it away.
    irregularity = ndimage.grey_closing(ndimage.maximum_filter1d(irregularity, 3), _odd(0.12 * width / step))[
        usable
    ]
    along, radius = along[usable], radius[usable]

    place = (along - grid[0]) / step
    below = np.minimum(place.astype(int), len(grid) - 2)
    smoother = _Smoother(below, place - below, len(grid), detail / step)
    noise = np.maximum(3.5 * running(np.abs(np.gradient(radius)), 2 * window, 30), 0.06)
    prior = trust = 1 / (1 + (course.blur * irregularity / noise) ** 2)
    for _ in range(3):
        fitted = smoother.solve(radius, trust)
        misses = np.abs(radius - np.interp(along, grid, fitted))
        usual = np.maximum(SIGMA_PER_MEDIAN * running(misses, window), 0.01)
        before, trust = trust, prior / (1 + (misses / np.maximum(4 * usual, 0.12)) ** 4)
        if np.abs(trust - before).max() < 0.4:
            break

    trusted = along[(trust > 0.15) | (np.maximum(course.blur * irregularity, misses) < 0.25)]
    if len(trusted) < 6:
        return None
    gap = _distance_to(np.sort(trusted), grid)
    local = _odd(2 * detail / step)
    squares = ndimage.uniform_filter1d(trust * misses**2, local) / (
        ndimage.uniform_filter1d(trust, local) + 1e-6
    )
    scatter = np.interp(grid, along, np.sqrt(np.maximum(squares, 0) + 0.5 * usual**2) / math.sqrt(1.5))
    bend = np.gradient(np.gradient(fitted, step), step)
    bend = np.sqrt(np.maximum(ndimage.uniform_filter1d(bend**2, window), 0))
    averaged = min(1.0, math.sqrt(3 * step / detail))
    uncertainty = np.hypot(
        scatter * averaged * (1 + 8 * np.maximum(gap - step / 2, 0) / detail), 0.3 * bend * gap**2
    )
    # Toward the lip the side is carried straight on, though a contracting jet curves most there.
    carried = np.maximum(trusted.min() - grid, 0) * np.gradient(fitted, step)
    # Where much of the edge is irregular, so are the points that were trusted.
    disturbance = np.interp(
        grid, along, ndimage.uniform_filter1d(np.minimum(irregularity, 1), _odd(detail / step))
    )
    # A background that changes within the blur is only partly undone.
    backdrop = np.interp(grid, along, ndimage.uniform_filter1d(side.shift[usable], local))
    uncertainty = np.linalg.norm(
        [uncertainty, 0.8 * carried, course.blur * disturbance, 2 * backdrop], axis=0
    )
    return Side(fitted, uncertainty, gap, scatter)


def _irregularity(side: EdgePoints, usable: np.ndarray, window: int) -> np.ndarray:
    """How far each point's levels and blur differ from the usual, beyond noise, as a share of the step."""
    edges, profiles = side.edges, side.profiles[usable]
    step = running(edges.step[usable], 2 * window, 60) + 1e-6
    blur = np.hypot(edges.blur[usable], 1)
    # A glint in the rim outshines the background, right beside the edge.
    past = np.arange(profiles.shape[1]) - edges.position[usable, None]
    glint = (profiles * ((past > 0) & (past < 3 * side.blur + 1))).max(axis=1)
    irregularity = np.zeros(len(step))
    for values, unit, allowed, percentile in (
        (edges.before[usable], step, 0.03, 40),
        (edges.after[usable], step, 0.03, 50),
        (glint, step / 3, 0.1, 35),
        (blur, blur / 3, 0.12, 50),
    ):
        change = np.abs(values - running(values, window, percentile)) / unit
        irregularity = np.maximum(
            irregularity, change - np.maximum(6 * running(change, 2 * window, 30), allowed)
        )
    return irregularity


class _Smoother:
    """Whittaker's smoother on a grid, for points between its nodes. It halves waves of `cutoff` nodes."""

    def __init__(self, below: np.ndarray, fraction: np.ndarray, nodes: int, cutoff: float) -> None:
        self.below, self.fraction, self.nodes = below, fraction, nodes
        stiffness = cutoff / math.tau
        self.bands = np.zeros((4, nodes))
        self._penalise(np.array([-1, 3, -3, 1]), np.full(nodes - 3, stiffness**6))
        # Before the first point and after the last, go straight on.
        outside = (np.arange(nodes - 2) <= below.min() + stiffness) | (np.arange(nodes - 2) >= below.max())
        self._penalise(np.array([1, -2, 1]), np.where(outside, 30, 1e-3) * stiffness**4)

    def _penalise(self, difference: np.ndarray, weights: np.ndarray) -> None:
        for i, j in itertools.combinations_with_replacement(range(len(difference)), 2):
            self.bands[j - i, i : i + len(weights)] += weights * difference[i] * difference[j]

    def solve(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        def total(shift: int, terms: np.ndarray) -> np.ndarray:
            return np.bincount(self.below + shift, (weights + 1e-6) * terms, self.nodes)

        lower, upper = 1 - self.fraction, self.fraction
        bands = self.bands.copy()
        bands[0] += total(0, lower**2) + total(1, upper**2) + 1e-9
        bands[1] += total(0, lower * upper)
        level = median(values)
        sums = total(0, lower * (values - level)) + total(1, upper * (values - level))
        return level + linalg.solveh_banded(bands, sums, lower=True, check_finite=False)


def _odd(count: float) -> int:
    return max(1, round(count)) | 1


def _distance_to(places: np.ndarray, grid: np.ndarray) -> np.ndarray:
    after = np.clip(np.searchsorted(places, grid), 1, len(places) - 1)
    return np.minimum(np.abs(places[after] - grid), np.abs(places[after - 1] - grid))
