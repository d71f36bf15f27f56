"""The one way from frames to outlines. A photo is a stack of one, and no frame's outline hangs on another."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from jetmeasure.jet.outline.edge_locator import located_edges
from jetmeasure.jet.outline.extent import Extent, extents
from jetmeasure.jet.outline.grid import LEAST_WIDTH
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import STATUSES, Outline, Quality
from jetmeasure.jet.outline.nozzle_exit import find_exit
from jetmeasure.jet.outline.quality import edge_quality, is_response_known
from jetmeasure.jet.outline.sides import SIDES, rough_sides, softened
from jetmeasure.jet.outline.smoothing import smoothed
from jetmeasure.jet.outline.uncertainty import budget
from jetmeasure.jet.outline.view_shift import Landmark, Shift
from jetmeasure.jet.refusal import NoJet, NotInPlace
from jetmeasure.jet.tracing.band import Band
from jetmeasure.jet.view import View
from jetmeasure.robust import median, medians, slopes

STACKED_ROWS = 4000  # of all the frames that are measured at once; more outgrow the processor's cache
# A frame is measured again on a grid of its own if its jet is unlike the expected one, up to so often.
REFITS = 3
LIKE_WIDTH = 1.25  # the factor within which the edge network was trained on most widths
MAX_ASIDE = 0.15  # widths, likewise
MAX_TURN = 0.02  # rad between its axis and the line; that widens a diameter by 0.02 %
WIDENED = 2.5  # a jet that fills its sections has no sides in them, so it is looked for this much wider too
SHARP = 0.015, 0.5  # widths, plus px: with more uncertainty than this, a place has no sharp edges
OBSCURED = 8.0  # a place that is this many times as uncertain as is usual in its frame is not measured
BORDER_ROOM = 2.5, 1.0  # blurs, plus px; nearer to the picture's border, an edge lacks its outer level
THINNEST = 3.0  # px, and blurs: the two edges of a thinner jet run together
IN_NOZZLE = 0.1, 2.0  # widths, plus px: an origin that is put this far inside the nozzle still reads the jet


def locate(view: View, band: Band, origin: np.ndarray | None = None) -> Location:
    """The jet of a band: counted from `origin` if that is given, else from the exit, else from its start."""
    size = view.size
    location = Location.along(band.line, band.along, band.widths, size, (float(band.along[0]), band.length))
    first = _fitted(view, location, _measured([view], location, True)[0], True)
    if isinstance(first, Outline):
        location = location.fitted_to(first, view)
    start = 0.0
    if band.has_exit:
        exit_ = find_exit(
            view, location.line, float(np.interp(band.width, location.grid.along, location.grid.widths))
        )
        location, start = replace(location, exit=exit_), exit_.along
    location = location.counted_from(
        start if origin is None else float(location.line.project(origin)[0]), size
    )
    return replace(location, landmark=location.exit and Landmark.of(view, location.grid, location.exit.along))


def outlines(
    views: Sequence[View], location: Location, *, rim_correction: bool = True
) -> list[Outline | NoJet]:
    """For each view of one size and response, its outline or the reason why it has none."""
    shifts = [location.landmark.shift(view) if location.landmark else Shift() for view in views]
    still = [view for view, shift in zip(views, shifts, strict=True) if shift.pixels is None]
    count = max(1, STACKED_ROWS // len(location.grid.along))
    stacks = (still[first : first + count] for first in range(0, len(still), count))
    measured = (each for stack in stacks for each in _measured(stack, location, rim_correction))
    found: list[Outline | NoJet] = []
    for view, shift in zip(views, shifts, strict=True):
        own = (
            location
            if shift.pixels is None
            else location.changed(view.size, line=location.line.moved(shift.pixels))
        )
        first = next(measured) if own is location else _measured([view], own, rim_correction)[0]
        if location.landmark and not shift.is_seen and first[0].runs_on_upstream:
            found.append(NotInPlace("the nozzle has moved"))
        elif shift.is_seen and first[0].is_dry:
            found.append(NoJet("the water is off"))
        else:
            found.append(_fitted(view, own, first, rim_correction))
    return found


# What the sections show; the outline, if any place has a diameter; and whether it is like the expected one.
_Measured = tuple[Extent, Outline | None, bool]


def _fitted(view: View, location: Location, first: _Measured, rim_correction: bool) -> Outline | NoJet:
    extent, outline, is_like = first
    if not extent.wet.any():
        location = location.changed(view.size, zoom=WIDENED)
        _, outline, is_like = _measured([view], location, rim_correction)[0]
        if not outline or outline.rough_share > 0.5:
            return NotInPlace("no unbroken water leads away from the origin")
    for _ in range(REFITS):
        if is_like or not outline or outline.ok.sum() < 8:
            break
        location = location.fitted_to(outline, view)
        _, again, is_like = _measured([view], location, rim_correction)[0]
        outline, is_like = again or outline, is_like or not again
    return outline or NoJet("the jet is too thin to measure, or an edge of it lies outside the picture")


def _measured(views: Sequence[View], location: Location, rim_correction: bool) -> list[_Measured]:
    grid, known = location.grid, is_response_known(views[0].frame)
    sections = grid.sections(views)
    soft = softened(sections, grid)
    sides = rough_sides(soft, grid)
    edges = located_edges(sections, soft, sides.radii, grid, response_known=known)
    located = grid.binning * edges.u_diameter
    rough = located > np.polyval(SHARP, grid.widths)
    found = extents(sides.log_odds, rough, location)
    wet = np.array([each.wet for each in found])
    counted = wet | ~wet.any(axis=1, keepdims=True)  # a frame without water gets figures too, and no outline

    radii, u_sides = (grid.binning * each.transpose(0, 2, 1) for each in (edges.radii, edges.uncertainty))
    radii = smoothed(radii, u_sides, medians(u_sides, counted[:, None])[..., None], counted[:, None])
    sharp = counted & ~rough
    has_sharp = sharp.sum(axis=1) >= np.minimum(grid.rows(0.5), counted.sum(axis=1))
    best = np.where(has_sharp[:, None], sharp, counted)
    quality = edge_quality(views, sections, edges.steepest, best, grid)
    widths = medians(radii.sum(axis=1), counted)
    correction = (
        medians(radii.sum(axis=1) / np.maximum(grid.binning * edges.steepest.sum(axis=2), 1), best) - 1
    )
    if not rim_correction:
        radii -= (correction / (1 + correction))[:, None, None] * radii.mean(axis=1, keepdims=True)

    first_wet = wet.argmax(axis=1)[:, None]
    located = np.where(
        np.arange(wet.shape[1]) < first_wet, np.take_along_axis(located, first_wet, axis=1), located
    )
    is_obscured = rough & (located > OBSCURED * medians(located, counted)[:, None])
    status = _statuses(
        radii, ~wet | is_obscured, np.where(has_sharp, quality.blur, 1), location, views[0].size
    )
    ok = (status == 0) & wet
    parts = budget(
        located, counted, quality, (not rim_correction) * widths * correction, response_known=known
    )
    rough = ndimage.uniform_filter1d(rough.astype(np.float32), grid.rows(0.5)) > 0.5

    aside, zero = (radii[:, 1] - radii[:, 0]) / 2, int(np.abs(grid.along).argmin())
    resized = np.abs(np.log(np.maximum(radii.sum(axis=1), LEAST_WIDTH) / grid.widths))
    are_like = medians(resized, counted) < math.log(LIKE_WIDTH)
    are_like &= medians(np.abs(aside), counted) < MAX_ASIDE * grid.width
    are_like &= np.abs(slopes(grid.along, aside, counted)[0]) < MAX_TURN
    line, along = grid.line.moved(views[0].corner), grid.along[zero:]

    def outline(frame: int) -> Outline | None:
        rows = slice(zero, len(grid.along) - int(wet[frame, ::-1].argmax()))
        if ok[frame, rows].sum() < 2:
            return None
        unless_rough = 1.0 if has_sharp[frame] else math.nan
        return Outline(
            line=line,
            grid=along,
            radii=radii[frame, :, rows],
            status=status[frame, rows],
            rough=rough[frame, rows],
            ending=found[frame].ending,
            noise=parts.noise[frame, rows],
            u_edge_model=float(parts.edge_model[frame]),
            u_local=parts.local[frame, rows],
            u_response=float(quality.u_response[frame]),
            u_origin=location.exit.uncertainty if location.exit else 0.0,
            rim_correction=float(correction[frame]) if rim_correction and has_sharp[frame] else 0.0,
            quality=Quality(
                width=median(radii[frame].sum(axis=0)[ok[frame]]),
                blur=unless_rough * float(quality.blur[frame]),
                contrast_to_noise=unless_rough * float(quality.contrast_to_noise[frame]),
                clipped=float(quality.clipped[frame]),
                contrast=float(quality.contrast[frame]),
                dark=bool(quality.dark[frame]),
            ),
        )

    return [(found[frame], outline(frame), bool(are_like[frame])) for frame in range(len(views))]


def _statuses(
    radii: np.ndarray, unseen: np.ndarray, blur: np.ndarray, location: Location, size: tuple[int, int]
) -> np.ndarray:
    """[frame, row], for `radii` [frame, side, row] and each frame's blur."""
    grid, start = location.grid, location.water_starts
    room = np.polyval(BORDER_ROOM, blur)[:, None, None]
    x, y = grid.line.coordinates(grid.along, SIDES[:, None] * (radii + room))
    at_exit = (grid.along < start + 2 * grid.step) & (grid.along >= start - np.polyval(IN_NOZZLE, grid.width))
    reasons = {
        "inside nozzle": (grid.along < start) & ~at_exit & bool(location.exit),
        "out of view": ((x < -1.5) | (y < -1.5) | (x > size[0] + 0.5) | (y > size[1] + 0.5)).any(axis=1),
        "obscured": unseen & ~at_exit,
        "unresolved": radii.sum(axis=1) < THINNEST * np.maximum(blur, 1)[:, None],
    }
    status = np.zeros(unseen.shape, np.uint8)
    for name, holds in reversed(reasons.items()):
        np.copyto(status, STATUSES.index(name), where=holds)
    return status
