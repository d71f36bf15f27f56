"""From edge points to smooth sides, step for step as `outline.sides` does it, but a row at a time."""

import math

import numpy as np

from jetmeasure.jet.outline import trust as model
from jetmeasure.jet.outline.compiled.compiling import compiled, index, inner
from jetmeasure.jet.outline.compiled.filters import gradient, largest, mean, resampled, running
from jetmeasure.jet.outline.compiled.smoother import penalty, solve
from jetmeasure.jet.outline.points import EdgePoints
from jetmeasure.jet.outline.sides import Sides
from jetmeasure.jet.outline.smoother import LEAST_POINTS
from jetmeasure.jet.outline.trust import Scales
from jetmeasure.jet.tracing.trace import SIDES, Course


def smooth_sides(
    points: EdgePoints,
    along: np.ndarray,
    across: np.ndarray,
    grid: np.ndarray,
    course: Course,
) -> Sides:
    """For points without a background photo. A row with too few of them is all zero, with infinite gaps."""
    usable = points.found & (along >= grid[0]) & (along <= grid[-1])
    scales = Scales.of(grid[1] - grid[0], course.width, course.blur)
    radius, found = across * np.resize(SIDES, len(across))[:, None], np.zeros((4, len(along), len(grid)))
    edges = tuple(np.asarray(each, np.float32) for each in vars(points.edges).values())
    _sides(edges, points.profiles, points.blur, usable, along, radius, grid, scales, found)
    return Sides(*found)


@compiled
def _sides(
    edges: tuple[np.ndarray, ...],
    profiles: np.ndarray,
    blurs: np.ndarray,
    usable: np.ndarray,
    all_along: np.ndarray,
    all_radius: np.ndarray,
    grid: np.ndarray,
    scales: Scales,
    found: np.ndarray,
) -> None:
    length = usable.shape[1]
    order, work = np.empty(length, np.uintp), np.empty((6, length))
    along, radius, irregularity, trust, misses, usual = work[0], work[1], work[2], work[3], work[4], work[5]
    for row in range(len(usable)):
        fitted, uncertainty, gap, scatter = found[0, row], found[1, row], found[2, row], found[3, row]
        for node in range(len(grid)):
            gap[node] = np.inf
        count = _pack(usable[row], order)
        if count < LEAST_POINTS:
            continue
        for at in range(length):
            along[at], radius[at] = all_along[row, order[at]], all_radius[row, order[at]]
        _irregularity(edges, row, profiles[row], blurs[row], order, scales.window, irregularity)
        _widen(order, count, scales.crown, irregularity)
        _fit(along, radius, irregularity, count, grid, scales, trust, misses, usual, fitted)
        first = _gaps(along[:count], trust, irregularity, misses, grid, scales, gap)
        _scatter(along[:count], trust, misses, usual, grid, scales, scatter)
        _uncertainty(along[:count], irregularity, fitted, gap, first, scatter, grid, scales, uncertainty)


@inner
def _pack(usable: np.ndarray, order: np.ndarray) -> int:
    """Fill `order` with the usable points and then their mirror images, and count them."""
    count = 0
    for at in range(len(usable)):
        order[count] = at
        count += usable[at]
    for at in range(count, len(usable) if count else 0):
        turn = at % (2 * count)
        order[at] = order[min(turn, 2 * count - 1 - turn)]
    return count


@inner
def _irregularity(
    edges: tuple[np.ndarray, ...],
    row: int,
    profiles: np.ndarray,
    usual_blur: float,
    order: np.ndarray,
    window: int,
    out: np.ndarray,
) -> None:
    (position, steps, blur, before, after), work = edges, np.empty((8, len(order)))
    step, usual, change, noise = work[4], work[5], work[6], work[7]
    for at in range(len(order)):
        point, glint = order[at], np.float32(0)
        last = min(int(model.glint_end(position[row, point], usual_blur)), profiles.shape[1]) - 1
        for sample in range(min(int(position[row, point]) + 1, last), last + 1):
            glint = max(glint, profiles[point, index(sample)])
        work[0, at], work[1, at], work[2, at] = before[row, point], after[row, point], glint
        work[3, at], usual[at], out[at] = math.sqrt(blur[row, point] ** 2 + 1), steps[row, point], 0.0
    running(usual, 2 * window, np.int64(model.STEP_PERCENTILE), step)
    for at in range(len(order)):
        step[at] += 1e-6
    for kind in range(4):
        values, unit, harmless = work[kind], work[3] if kind == 3 else step, model.HARMLESS[kind]
        weight, beyond = (1.0, 1.0, model.GLINT_WEIGHT, model.BLUR_WEIGHT)[kind], 0
        running(values, window, model.USUAL_PERCENTILES[kind], usual)
        for at in range(len(order)):
            change[at] = weight * abs(values[at] - usual[at]) / unit[at]
            beyond += change[at] > harmless
        if beyond:
            running(change, 2 * window, np.int64(model.NOISE_PERCENTILE), noise)
            for at in range(len(order)):
                out[at] = max(out[at], change[at] - max(model.NOISE_ALLOWANCE * noise[at], harmless))


@inner
def _widen(order: np.ndarray, count: int, crown: int, irregularity: np.ndarray) -> None:
    """To each point's neighbours, and over the crown of a drop."""
    placed, spare = np.empty(len(order)), np.empty(len(order))
    for at in range(len(order)):
        placed[at] = 1.0
    for at in range(count):
        placed[order[at]] = irregularity[at]
    largest(placed, crown + 2, 1.0, spare)
    largest(spare, crown, -1.0, placed)
    for at in range(len(order)):
        irregularity[at] = placed[order[at]]


@inner
def _fit(
    along: np.ndarray,
    radius: np.ndarray,
    irregularity: np.ndarray,
    count: int,
    grid: np.ndarray,
    scales: Scales,
    trust: np.ndarray,
    misses: np.ndarray,
    usual: np.ndarray,
    fitted: np.ndarray,
) -> None:
    """Fill the last four."""
    places, prior, bands = np.empty(len(along)), np.empty(len(along)), np.empty((len(grid), 4))
    gradient(radius, 1.0, misses)
    first, last = len(grid), 0
    for at in range(len(along)):
        places[at], misses[at] = (along[at] - grid[0]) / scales.step, abs(misses[at])
        first, last = min(first, int(places[at])), max(last, int(places[at]))
    penalty(first, min(last, len(grid) - 2), scales.detail / scales.step, bands)
    running(misses, 2 * scales.window, np.int64(model.NOISE_PERCENTILE), usual)
    for at in range(len(along)):
        prior[at] = trust[at] = model.prior_trust(scales.blur, irregularity[at], usual[at])
    for _ in range(model.FITS):
        solve(bands, places[:count], radius, trust, fitted)
        for at in range(len(along)):
            below = index(min(int(places[at]), len(grid) - 2))
            rise = fitted[below + index(1)] - fitted[below]
            misses[at] = abs(radius[at] - fitted[below] - (places[at] - below) * rise)
        running(misses, scales.window, np.int64(50), usual)
        changed = 0
        for at in range(len(along)):
            usual[at], earlier = model.usual_miss(usual[at]), trust[at]
            trust[at] = model.trust_after_fit(prior[at], misses[at], usual[at])
            changed += abs(trust[at] - earlier) >= model.SETTLED
        if not changed:
            break


@inner
def _gaps(
    along: np.ndarray,
    trust: np.ndarray,
    irregularity: np.ndarray,
    misses: np.ndarray,
    grid: np.ndarray,
    scales: Scales,
    gap: np.ndarray,
) -> float:
    """Fill `gap` if enough points are trusted, and give the place of the first of them."""
    places, count = np.empty(len(along)), 0
    for at in range(len(along)):
        if model.is_trusted(scales.blur, trust[at], irregularity[at], misses[at]):
            slot, count = count, count + 1
            while slot and places[slot - 1] > along[at]:  # they are nearly in order
                places[slot], slot = places[slot - 1], slot - 1
            places[slot] = along[at]
    if count < LEAST_POINTS:
        return 0.0
    after = 1
    for node in range(len(grid)):
        while after < count - 1 and places[index(after)] < grid[node]:
            after += 1
        gap[node] = min(abs(places[index(after)] - grid[node]), abs(places[index(after - 1)] - grid[node]))
    return places[0]


@inner
def _scatter(
    along: np.ndarray,
    trust: np.ndarray,
    misses: np.ndarray,
    usual: np.ndarray,
    grid: np.ndarray,
    scales: Scales,
    scatter: np.ndarray,
) -> None:
    weights, squares = np.empty(len(trust)), np.empty(len(trust))
    for at in range(len(trust)):
        weights[at] = trust[at] * misses[at] ** 2
    mean(weights, scales.two_details, squares)
    mean(trust, scales.two_details, weights)
    for at in range(len(trust)):
        squares[at] = model.scatter_of(squares[at], weights[at], usual[at])
    resampled(along, squares, grid, scatter)


@inner
def _uncertainty(
    along: np.ndarray,
    irregularity: np.ndarray,
    fitted: np.ndarray,
    gap: np.ndarray,
    first: float,
    scatter: np.ndarray,
    grid: np.ndarray,
    scales: Scales,
    out: np.ndarray,
) -> None:
    capped, local, work = np.empty(len(irregularity)), np.empty(len(irregularity)), np.empty((3, len(grid)))
    slope, bend, irregular = work[0], work[1], work[2]
    for at in range(len(capped)):
        capped[at] = min(irregularity[at], 1.0)
    mean(capped, scales.one_detail, local)
    resampled(along, local, grid, irregular)
    gradient(fitted, scales.step, slope)
    gradient(slope, scales.step, out)
    for node in range(len(grid)):
        out[node] *= out[node]
    mean(out, scales.window, bend)
    for node in range(len(grid)):
        bridged, carried = min(gap[node], grid[-1]), max(first - grid[node], 0.0) * slope[node]
        out[node] = model.side_uncertainty(
            scales, scatter[node], bridged, bend[node], carried, irregular[node]
        )
