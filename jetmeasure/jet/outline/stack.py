"""One pass over a stack of frames on one grid: sections, sides, edges, extent, smoothing and uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from jetmeasure.jet.outline.background import division_shifts
from jetmeasure.jet.outline.band_sides import BandSides
from jetmeasure.jet.outline.edge_locator import LocatedEdges, located_edges
from jetmeasure.jet.outline.extent import Extent, extents
from jetmeasure.jet.outline.grid import LEAST_WIDTH, Grid
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import SHARP, STATUSES, VAGUE, Outline, Quality
from jetmeasure.jet.outline.quality import edge_quality, is_response_known
from jetmeasure.jet.outline.sides import SIDES, WATER, RoughSides, rough_sides, softened
from jetmeasure.jet.outline.smoothing import smoothed
from jetmeasure.jet.outline.uncertainty import noise_and_edges
from jetmeasure.jet.view import View
from jetmeasure.robust import medians, slopes

# A jet is like the expected one within these. The edge network was trained mostly on such jets.
LIKE_WIDTH = 1.25  # a factor
MAX_ASIDE = 0.15  # widths
MAX_TURN = 0.02  # rad between its axis and the line; that widens a diameter by 0.02 %
SHORTEST_STRETCH = 0.5  # widths, that count as sharp or as rough
# A place is not measured if it is this many times as uncertain as is usual in its frame, and half as rough.
OBSCURED = 8.0
BORDER_ROOM = 2.5, 1.0  # blurs, plus px; nearer to the picture's border, an edge lacks its outer level
THINNEST = 3.0  # px, and blurs: the two edges of a thinner jet run together
MOSTLY_THIN = 0.5  # of its length; a jet with more that is so thin is a hairline
IN_NOZZLE = 0.1, 2.0  # widths, plus px: an origin that is put this far inside the nozzle still reads the jet
BLURRED_ROWS = 0.5, 1.3  # past the exit, the nozzle mixes into the edges: wholly, and then less and less
LIP_ROWS = 4  # past the exit, that the nozzle may hide; the sides are carried back over them
# A frame that may be linear is read that way too. An even chance of the whole shift is a standard uncertainty
# of this share of it.
LINEAR_SHARE = 0.7
_UNRESOLVED = STATUSES.index("unresolved")


class Measured(NamedTuple):
    extent: Extent
    outline: Outline | None  # None if no place has a diameter
    is_like: bool  # whether it has about the width, place and way that the grid expects
    uncertainty: float  # the usual one of its diameters, in px
    thin_share: float  # of its length, over which its two edges run together


def measured(
    views: Sequence[View], location: Location, rim_correction: bool, band: BandSides | None = None
) -> list[Measured]:
    """Arrays are [frame, row] or [frame, side, row], in pixels. A `band` belongs to a single view."""
    grid, known = location.grid, is_response_known(views[0].frame)
    sections, sides, edges = _edges(views, grid)
    radii, u_sides = (grid.binning * each.transpose(0, 2, 1) for each in (edges.radii, edges.uncertainty))
    located, log_odds = grid.binning * edges.u_diameter, sides.log_odds
    if views[0].background:
        shifts = division_shifts(views, sections, edges.steepest, grid)
        radii, located = radii + shifts, np.hypot(located, np.abs(shifts).sum(axis=1))
    if band:
        radii, u_sides, located = band.combined(radii, u_sides, located)
        log_odds[:, band.seen, WATER] = np.inf
    limit = np.polyval(SHARP, grid.widths)
    rough = located > limit

    vague = located > np.polyval(VAGUE, np.maximum(grid.widths, radii.sum(axis=1)))
    log_odds[:, location.masked, WATER] = np.inf
    found = extents(views, log_odds, vague & ~location.masked, location)
    wet = np.array([each.wet for each in found])
    shown = wet & ~location.masked
    counted = shown | ~shown.any(
        axis=1, keepdims=True
    )  # a frame without water gets figures too, and no outline
    past_exit = grid.along - (location.exit.along if location.exit else -np.inf)
    clear = np.interp(past_exit / grid.step, BLURRED_ROWS, (0, 1))
    seen = radii.sum(axis=1)
    radii = smoothed(radii, u_sides, medians(u_sides, counted[:, None])[..., None], counted[:, None], clear)
    located = np.where(clear == 1, located, np.hypot(located, radii.sum(axis=1) - seen))
    widths, usual = medians(radii.sum(axis=1), counted), medians(located, counted)

    sharp = counted & ~rough
    has_sharp = sharp.sum(axis=1) >= np.minimum(grid.rows(SHORTEST_STRETCH), counted.sum(axis=1))
    best = np.where(has_sharp[:, None], sharp, counted)
    quality = edge_quality(views, sections, edges.steepest, best, grid)
    if views[0].frame.may_be_linear:
        other = _edges([view.read_as_linear() for view in views], grid)[-1]
        shift = grid.binning * np.abs(medians((other.radii - edges.radii).sum(axis=2), best))
        quality = replace(quality, u_response=np.maximum(quality.u_response, LINEAR_SHARE * shift))
    steepest = np.maximum(grid.binning * edges.steepest.sum(axis=2), 1)
    correction = has_sharp * (medians(radii.sum(axis=1) / steepest, best) - 1)
    if not rim_correction:
        radii -= (correction / (1 + correction))[:, None, None] * radii.mean(axis=1, keepdims=True)

    first = wet.argmax(axis=1)[:, None]
    before = np.arange(wet.shape[1]) < first
    near_lip = grid.along < location.water_starts + LIP_ROWS * grid.step
    is_doubtful = ~near_lip & (located > np.maximum(OBSCURED * usual[:, None], limit / 2))
    unseen = is_doubtful | ~(wet | (before & near_lip[first]))
    status = _statuses(radii, located, unseen, np.where(has_sharp, quality.blur, 1), location, views[0].size)
    # Along a hairline, noise makes some places read wider. They must then do so by twice their uncertainty.
    thin_share = (wet & (status == _UNRESOLVED)).sum(axis=1) / np.maximum(wet.sum(axis=1), 1)
    may_be_thin = (thin_share[:, None] > MOSTLY_THIN) & (radii.sum(axis=1) - 2 * located < THINNEST)
    status[may_be_thin & rough & (status == 0)] = _UNRESOLVED
    # A side that is carried back to the lip is as uncertain as its first row, and by as much as it has moved.
    u_first, d_first = (np.take_along_axis(each, first, axis=1) for each in (located, radii.sum(axis=1)))
    located = np.where(before, np.hypot(u_first, radii.sum(axis=1) - d_first), located)
    uncorrected = (not rim_correction) * widths * correction
    noise, u_edges = noise_and_edges(located, rough, quality, uncorrected, response_known=known)
    rough = ndimage.uniform_filter1d(rough.astype(np.float32), grid.rows(SHORTEST_STRETCH)) > 0.5
    zero = int(np.abs(grid.along).argmin())
    line, along = grid.line.moved(views[0].corner), grid.along[zero:]

    def outline(frame: int) -> Outline | None:
        rows = slice(zero, len(grid.along) - int(wet[frame, ::-1].argmax()))
        if np.count_nonzero((status[frame, rows] == 0) & wet[frame, rows]) < 2:
            return None
        unless_rough = 1.0 if has_sharp[frame] else math.nan
        return Outline(
            line=line,
            grid=along,
            radii=radii[frame, :, rows],
            status=status[frame, rows],
            rough=rough[frame, rows],
            by_hand=np.zeros(rows.stop - zero, bool),
            ending=found[frame].ending,
            drops=found[frame].drops,
            noise=noise[frame, rows],
            u_edges=u_edges[frame, rows],
            u_response=float(quality.u_response[frame]),
            u_origin=location.exit.uncertainty if location.exit else 0.0,
            rim_correction=rim_correction * float(correction[frame]),
            quality=Quality(
                width=float(widths[frame]),
                blur=unless_rough * float(quality.blur[frame]),
                contrast_to_noise=unless_rough * float(quality.contrast_to_noise[frame]),
                clipped=float(quality.clipped[frame]),
                contrast=float(quality.contrast[frame]),
                background=float(quality.background[frame]),
                dark=bool(quality.dark[frame]),
            ),
        )

    figures = (each.tolist() for each in (_are_like(radii, counted, grid), usual, thin_share))
    return list(map(Measured, found, map(outline, range(len(views))), *figures))


def _edges(views: Sequence[View], grid: Grid) -> tuple[np.ndarray, RoughSides, LocatedEdges]:
    """The sections, their rough sides and their edges."""
    sections = grid.sections(views)
    soft = softened(sections, grid)
    sides, known = rough_sides(soft, grid), is_response_known(views[0].frame)
    return sections, sides, located_edges(sections, soft, sides.radii, grid, response_known=known)


def _are_like(radii: np.ndarray, counted: np.ndarray, grid: Grid) -> np.ndarray:
    aside = (radii[:, 1] - radii[:, 0]) / 2
    resized = np.abs(np.log(np.maximum(radii.sum(axis=1), LEAST_WIDTH) / grid.widths))
    return (
        (medians(resized, counted) < math.log(LIKE_WIDTH))
        & (medians(np.abs(aside), counted) < MAX_ASIDE * grid.width)
        & (np.abs(slopes(grid.along, aside, counted)[0]) < MAX_TURN)
    )


def _statuses(
    radii: np.ndarray,
    u_diameter: np.ndarray,
    unseen: np.ndarray,
    blur: np.ndarray,
    location: Location,
    size: tuple[int, int],
) -> np.ndarray:
    diameter = radii.sum(axis=1)
    # A place with no sharp edges may be thinner than it reads by its uncertainty.
    least = diameter - u_diameter * (u_diameter > np.polyval(SHARP, diameter))
    grid, room = location.grid, np.polyval(BORDER_ROOM, blur)[:, None, None]
    x, y = grid.line.coordinates(grid.along, SIDES[:, None] * (radii + room))
    too_early = grid.along < location.water_starts - np.polyval(IN_NOZZLE, grid.width)
    reasons = {
        "inside nozzle": too_early & bool(location.exit),
        "out of view": ((x < -1.5) | (y < -1.5) | (x > size[0] + 0.5) | (y > size[1] + 0.5)).any(axis=1),
        "masked": location.masked,
        "obscured": unseen | too_early,
        "unresolved": least < THINNEST * np.maximum(blur, 1)[:, None],
    }
    status = np.zeros(unseen.shape, np.uint8)
    for name, holds in reversed(reasons.items()):
        np.copyto(status, STATUSES.index(name), where=holds)
    return status
