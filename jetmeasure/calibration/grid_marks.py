"""The corners of a checkerboard or the dots of a grid, numbered and placed to a fraction of a pixel."""

from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from jetmeasure.calibration.estimators import patch_correlation, peak_offset
from jetmeasure.calibration.lattice import MIN_MARKS, Lattice, find_lattices
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.robust import median

SMOOTHINGS = (2.0, 1.4)  # px of a level
MIN_CONTRAST = 0.03  # of the photo's range; a fainter mark is not a candidate
MAX_CANDIDATES = 30_000  # the strongest of a level; bounds the work
LARGE_LEVEL = 4e6  # pixels; searched only if the smaller levels held no grid
HUGE_LEVEL = 30e6  # never searched
HALF_PATCH = 8  # samples
MIN_LEVEL_SIDE = 16  # px; a smaller level cannot hold a grid
MIN_STEP = 5  # px of a level between marks; closer ones are left to a finer level
MIN_GAIN = 1.1  # a later grid is checked only if it has this many times the marks of the best
GOOD_CORRELATION = 0.9  # with the median mark; a mark above it is never rejected
MIN_MEDIAN_CORRELATION = 0.85  # the marks of a printed grid all look the same
MIN_CELL_SHARE = 0.4  # of the marks need a neighbour along both axes, so that a row is not a grid
MIN_CORNER_CORRELATION = 0.7  # with an ideal corner; one on the board's border reaches 0.58 at best
MAX_DOT_BRIDGE = 0.22  # of a dot's contrast, half-way to the next dot; more means that they touch
CORNER_GREY = (0.1, 0.9)  # from dark to light; the centre of a corner lies in between


def find_grid(pyramid: Pyramid, *, dots: bool) -> Lattice | None:
    """The grid with the most marks."""
    best: Lattice | None = None
    min_count = 0.0
    for level in reversed(range(len(pyramid.levels))):
        pixels, corner = pyramid.crop(level)
        if min(pixels.shape) < MIN_LEVEL_SIDE or pixels.size > (LARGE_LEVEL if best else HUGE_LEVEL):
            continue
        for points, strengths in _candidates(pixels, MIN_CONTRAST * pyramid.value_range, dots=dots):
            for coarse in find_lattices(
                (points + corner) * 2**level, strengths, min_step=MIN_STEP * 2**level
            ):
                grid = _confirm(pyramid, coarse, level, dots=dots) if len(coarse) > min_count else None
                if grid and len(grid) > len(best or ()):
                    best, min_count = grid, MIN_GAIN * len(grid)
    return best


def _candidates(
    pixels: np.ndarray, contrast: float, *, dots: bool
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Sets of points and their strengths: saddles of brightness for corners, pits or peaks for dots."""
    for smoothing in SMOOTHINGS if dots else SMOOTHINGS[1:]:
        smooth = cv2.GaussianBlur(pixels.astype(np.float32), (0, 0), smoothing)
        xx, yy, xy = (
            cv2.Sobel(smooth, -1, *order, scale=smoothing**2 / 4) for order in ((2, 0), (0, 2), (1, 1))
        )
        mean = (xx + yy) / 2
        difference = cv2.magnitude((xx - yy) / 2, xy)
        del smooth, xx, yy, xy
        if dots:
            yield _maxima(mean - difference / 2, contrast / 4)
            yield _maxima(-mean - difference / 2, contrast / 4)
        else:
            yield _maxima(difference - np.abs(mean), contrast / 4)


def _maxima(response: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    is_peak = (response > threshold) & (response == cv2.dilate(response, np.ones((5, 5), np.uint8)))
    # Of equal neighbours, as a drawn image has them, keep the first.
    is_peak[1:] &= ~is_peak[:-1]
    is_peak[:, 1:] &= ~is_peak[:, :-1]
    y, x = np.nonzero(is_peak[1:-1, 1:-1])
    strongest = np.argsort(-response[y + 1, x + 1])[:MAX_CANDIDATES]
    y, x = y[strongest] + 1, x[strongest] + 1
    top = response[y, x].astype(float)
    dx = peak_offset(response[y, x - 1], top, response[y, x + 1], 1e-30)
    dy = peak_offset(response[y - 1, x], top, response[y + 1, x], 1e-30)
    return np.column_stack([x + dx, y + dy]), top


def _confirm(pyramid: Pyramid, coarse: Lattice, level: int, *, dots: bool) -> Lattice | None:
    """The marks that are whole and look alike, centred; None if they are not of the wanted kind."""
    reach = min(0.5 if dots else 0.4, 14 * 2**level / coarse.step)
    grid = coarse.subset(pyramid.contains(coarse.points, 0.8 * reach * coarse.step))
    if len(grid) < MIN_MARKS:
        return None
    if not dots:
        grid = grid.subset(_are_crossings(pyramid, grid, reach))
    sample = grid.subset(np.arange(0, len(grid), len(grid) // 200 + 1))
    if len(grid) < MIN_MARKS or not (_is_dots if dots else _is_checker)(pyramid, sample):
        return None
    grid = _centred(pyramid, grid, reach)
    patches = _patches(pyramid, grid, reach) if dots else _signed_patches(pyramid, grid, reach)
    scores = patch_correlation(patches, np.median(patches[:: len(grid) // 200 + 1], axis=0))
    typical = median(scores)
    grid = grid.subset(scores > min(GOOD_CORRELATION, 1 - 3 * (1 - typical)))
    in_cells = np.intersect1d(grid.neighbours((1, 0))[0], grid.neighbours((0, 1))[0]) if len(grid) else ()
    is_grid = len(grid) >= MIN_MARKS and len(in_cells) >= MIN_CELL_SHARE * len(grid)
    return grid if is_grid and typical > MIN_MEDIAN_CORRELATION else None


def _signed_patches(pyramid: Pyramid, grid: Lattice, reach: float) -> np.ndarray:
    """Patches with every second one negated, which makes a checkerboard's corners all alike."""
    patches = _patches(pyramid, grid, reach)
    parity = 1 - 2 * (grid.numbers.sum(axis=1) % 2)
    return (patches - patches.mean(axis=(1, 2), keepdims=True)) * parity[:, None, None]


def _are_crossings(pyramid: Pyramid, grid: Lattice, reach: float) -> np.ndarray:
    """Where four squares meet. On the board's border only two do."""
    side = np.sign(np.arange(-HALF_PATCH, HALF_PATCH + 1))
    scores = patch_correlation(_signed_patches(pyramid, grid, reach), np.outer(side, side))
    return scores * np.sign(scores.sum()) > MIN_CORNER_CORRELATION


def _patches(pyramid: Pyramid, grid: Lattice, reach: float) -> np.ndarray:
    """[N, j, i]: the photo up to `reach` steps around each mark, with the perspective taken out."""
    side = np.linspace(-reach, reach, 2 * HALF_PATCH + 1)
    offsets = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    level = pyramid.level_for(reach * grid.step, 0.75 * HALF_PATCH)
    return pyramid.sample(grid.points[:, None] + offsets @ grid.bases, level).reshape(
        -1, len(side), len(side)
    )


def _centred(pyramid: Pyramid, grid: Lattice, reach: float) -> Lattice:
    """Move each mark to where its patch equals itself turned by 180°, but for a slope of the light.

    Corners and dots have that symmetry whatever the blur, the tone curve or the spread of the ink.
    """
    y, x = np.mgrid[-HALF_PATCH : HALF_PATCH + 1, -HALF_PATCH : HALF_PATCH + 1] / HALF_PATCH
    weights = np.clip(2.5 * (1.05 - np.hypot(x, y)), 0, 1).ravel().astype(np.float32)
    for _ in range(4):
        patches = _patches(pyramid, grid, reach) / np.float32(pyramid.value_range)
        even, odd = patches + patches[:, ::-1, ::-1], patches - patches[:, ::-1, ::-1]
        along_j, along_i = np.gradient(even, axis=(1, 2))
        light = even - even.min(initial=0) + np.float32(0.05)
        design = np.stack([along_i, along_j, light * x, light * y], axis=1, dtype=np.float32)
        design = design.reshape(len(grid), 4, -1)
        normal = (design * weights) @ design.transpose(0, 2, 1) + 1e-6 * np.eye(4)
        shift = np.linalg.solve(normal, (design * weights) @ odd.reshape(len(grid), -1, 1))[:, :2, 0]
        steps = -np.clip(shift, -2, 2) * reach / HALF_PATCH
        grid = replace(grid, points=grid.points + np.einsum("ni,nid->nd", steps, grid.bases))
    return grid


def _is_checker(pyramid: Pyramid, grid: Lattice) -> bool:
    """Whether the marks are between dark and light. The saddles between dots have the background's colour."""
    patches = _patches(pyramid, grid, 0.4)
    dark, light = np.median(np.percentile(patches, [10, 90], axis=(1, 2)), axis=1)
    middle = np.median(patches[:, HALF_PATCH, HALF_PATCH])
    return bool(CORNER_GREY[0] * (light - dark) < middle - dark < CORNER_GREY[1] * (light - dark))


def _is_dots(pyramid: Pyramid, grid: Lattice) -> bool:
    """Whether background lies all round the marks. A checkerboard's squares touch, and so do gaps."""
    patch = np.median(_patches(pyramid, grid, 0.5), axis=0)
    centre, corners = patch[HALF_PATCH, HALF_PATCH], np.median(patch[:: 2 * HALF_PATCH, :: 2 * HALF_PATCH])
    between = np.array([patch[0, HALF_PATCH], patch[HALF_PATCH, 0]])
    return bool((np.abs(between - corners) < MAX_DOT_BRIDGE * abs(centre - corners)).all())
