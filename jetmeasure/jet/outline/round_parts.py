"""The width of a solid round part in the jet's plane: the nozzle's outside, or a pin in the jet's place."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.edge_locator import located_edges
from jetmeasure.jet.outline.grid import Grid
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.quality import is_response_known
from jetmeasure.jet.outline.sides import SIDES, softened
from jetmeasure.jet.view import View
from jetmeasure.robust import median, robust_spread

# Lengths in widths of the jet.
CELL, ROW = 1 / 48, 1 / 12
FURTHEST, WIDEST = 6.0, 4.0  # upstream of the exit, and to each side
THINNEST = 0.53  # a nozzle's radius; a thin-walled tube comes down to this
STRAIGHT = 0.7  # the least length of a round part
OFF_AXIS = 0.12  # a jet may leave its nozzle this far aside
DOWNSTREAM = 0.4, 1.6  # an edge that goes on this far past the exit belongs to the background
TILTS = np.radians(np.arange(-4, 4.1, 0.5))  # of the nozzle against the line of a jet that bends at once
PLAIN_EDGE = 6.0, 3.0  # times the noise of the slope, and times the slope at that place downstream
FAINTEST_EDGE = 0.08  # of the part's strongest pair of edges; a sharpening halo is fainter
MAX_TAPER = 0.012  # of the width, over the stretch that is measured; more is a cone or a chamfer
MAX_ROUGHNESS = 0.006  # of the width; a thread, a knurl or a hose has more


class RoundPart(NamedTuple):
    """A round part, in pixels of the view."""

    width: float
    uncertainty: float
    edges: np.ndarray  # [place, side, xy]


def round_part(view: View, ends: np.ndarray, width: float) -> RoundPart | None:
    """Measures a part whose middle runs between two `ends`, to a few pixels.

    None unless its sides are parallel.
    """
    view = view.with_background_left_in()
    line = Centreline.fit(np.linspace(ends[0], ends[1], 8), tolerance=1.0, reach=math.hypot(*view.size))
    grid = Grid.of(line, (0.0, math.dist(*ends)), np.zeros(1), np.full(1, width), rows_per_width=24)
    sections = grid.sections([view])
    soft, known = softened(sections, grid), is_response_known(view.frame)
    rough = np.repeat(grid.cells[None, :, None] / 2, 2, axis=2)
    for _ in range(2):
        edges = located_edges(sections, soft, rough, grid, response_known=known)
        rough = ndimage.median_filter(edges.steepest, (1, len(grid.along) // 2 | 1, 1), mode="nearest")
    radii = grid.binning * edges.radii[0]
    widths = radii.sum(axis=1)
    taper = median(widths[len(widths) // 2 :]) - median(widths[: len(widths) // 2])
    found, scatter = median(widths), robust_spread(widths - median(widths))
    if 2 * abs(taper) > MAX_TAPER * found + 0.5 or scatter > MAX_ROUGHNESS * found + 0.3:
        return None
    uncertainty = math.hypot(grid.binning * median(edges.u_diameter), taper / 2)
    return RoundPart(found, uncertainty, line.point(grid.along[:, None], SIDES * radii))


def nozzle_part(view: View, location: Location) -> RoundPart | None:
    """The round part of the nozzle that is nearest to its exit."""
    parts = (round_part(view, *guess) for guess in _straight_parts(view.with_background_left_in(), location))
    return next(filter(None, parts), None)


def _straight_parts(view: View, location: Location) -> Iterator[tuple[np.ndarray, float]]:
    """The ends and the width of each stretch whose outermost edges lie evenly about the axis."""
    width = float(np.interp(location.water_starts, location.grid.along, location.grid.widths))
    start, way = location.start, location.line.tangent(location.water_starts)
    line = Centreline.fit(start + np.arange(8)[:, None] * way, tolerance=1.0, reach=math.hypot(*view.size))
    line, cell = line.starting_at(float(line.project(start)[0])), max(CELL * width, 0.5)
    along = -np.arange(0, min(FURTHEST * width, -line.span(view.size)[0] - 0.15 * width), ROW * width)
    half, rows = round(WIDEST * width / cell), round(STRAIGHT / ROW)
    across = cell * np.arange(-half, half + 1)
    if len(along) < rows:
        return

    def slopes(places: np.ndarray, tilt: float) -> np.ndarray:
        tone = view.strip(line, places, across + tilt * places[:, None])
        return ndimage.gaussian_filter1d(tone, max(1.2, 1 / cell), order=1)

    # An edge keeps its sign all along a stretch. The median drops one that only crosses it, as a chamfer's.
    each = [ndimage.median_filter(slopes(along, tilt), (rows | 1, 1), mode="nearest") for tilt in TILTS[::2]]
    tilt = float(TILTS[::2][np.argmax([(own.mean(axis=0) ** 2).sum() for own in each])])
    near = TILTS[np.abs(TILTS - tilt) < 0.01]
    tilt = float(max(near, key=lambda tilt: (slopes(along, tilt).mean(axis=0) ** 2).sum()))
    upstream, shift = slopes(along, tilt), round(OFF_AXIS * width / cell)
    behind = np.abs(np.median(slopes(np.linspace(DOWNSTREAM[0], DOWNSTREAM[1], rows) * width, tilt), axis=0))
    behind = ndimage.maximum_filter1d(behind, 2 * shift + 1) * (
        np.abs(across) > (THINNEST + OFF_AXIS) * width
    )
    floor = np.maximum(PLAIN_EDGE[0] * robust_spread(upstream) / math.sqrt(rows), PLAIN_EDGE[1] * behind)
    sides = [
        _outermost_pair(np.abs(np.median(upstream[first : first + rows], axis=0)), floor, shift)
        for first in range(len(along) - rows + 1)
    ]
    first = 0
    while first < len(sides):
        last, (left, right) = first, sides[first]
        while last + 1 < len(sides) and np.abs(np.subtract(sides[last + 1], (left, right))).max() <= 2:
            last += 1
        left, right = across[np.median(sides[first : last + 1], axis=0).astype(int)]
        if right - left > 2 * THINNEST * width and last - first >= min(rows // 2, len(sides) - 1):
            # The first windows are still half on the chamfer.
            ends = along[[min(first + rows // 2 + 1, last + rows // 2), last + rows - 1]]
            yield line.point(ends, (left + right) / 2 + tilt * ends), float(right - left)
        first = last + 1


def _outermost_pair(slope: np.ndarray, floor: np.ndarray, shift: int) -> tuple[int, int]:
    """The outermost pair of plain edges that lie evenly about the middle, to within `shift` cells; (0, 0) if
    there is none.
    """
    peaks = np.flatnonzero((slope == ndimage.maximum_filter1d(slope, 7)) & (slope > floor))
    left, right = peaks[peaks < len(slope) // 2, None], peaks[peaks > len(slope) // 2]
    strength = np.sqrt(slope[left] * slope[right]) * (np.abs(left + right - len(slope) + 1) <= 2 * shift)
    if not strength.any():
        return 0, 0
    spans = (right - left) * (strength > FAINTEST_EDGE * strength.max())
    # A halo or a glint's flank lies within a few cells of the true edge, and is weaker.
    row, column = np.unravel_index((strength * (spans > spans.max() - 4 * shift)).argmax(), strength.shape)
    return int(left[row, 0]), int(right[column])
