"""The one way from frames to outlines. A photo is a stack of one, and no frame's outline hangs on another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jetmeasure.jet.outline.band_sides import band_sides
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.outline.nozzle_exit import find_exit
from jetmeasure.jet.outline.stack import Measured, measured
from jetmeasure.jet.outline.view_shift import Landmark, Shift
from jetmeasure.jet.refusal import NoJet, NotInPlace
from jetmeasure.jet.tracing.band import Band
from jetmeasure.jet.view import View

STACKED_ROWS = 4000  # of all the frames that are measured at once; more outgrow the processor's cache
REFITS = 3  # a frame whose jet is unlike the expected one is measured on a grid of its own, up to so often
LEAST_FITTED = 8  # rows; fewer give no line
BETTER = 0.7  # of the uncertainty: a rough outline must gain this much to replace the one before
WIDENED = 2.5  # a jet that fills its sections has no sides in them, so it is looked for this much wider too


def locate(view: View, band: Band, origin: np.ndarray | None = None) -> Location:
    """The jet of a band: counted from `origin` if that is given, else from the exit, else from its start."""
    location = Location.of(band, view.size)
    (first,) = measured([view], location, True)
    location, start = _refitted(view, location, first._replace(is_like=False), True)[0], 0.0
    if band.has_exit:
        width = float(np.interp(band.width, location.grid.along, location.grid.widths))
        exit_ = find_exit(view, location.line, width)
        location, start = replace(location, exit=exit_), exit_.along
    if origin is not None:
        start = float(location.line.project(origin)[0])
    location = location.counted_from(start, view.size)
    return replace(location, landmark=location.exit and Landmark.of(view, location.grid, location.exit.along))


def outlines(
    views: Sequence[View], location: Location, *, rim_correction: bool = True
) -> list[Outline | NoJet]:
    """For each view of one size and response, its outline or the reason why it has none."""
    shifts = [location.landmark.shift(view) if location.landmark else Shift() for view in views]
    still = [view for view, shift in zip(views, shifts, strict=True) if shift.pixels is None]
    count = max(1, STACKED_ROWS // len(location.grid.along))
    stacks = (still[first : first + count] for first in range(0, len(still), count))
    in_place = (each for stack in stacks for each in measured(stack, location, rim_correction))

    def outline(view: View, shift: Shift) -> Outline | NoJet:
        if shift.pixels is None:
            own, found = location, next(in_place)
        else:
            own = location.moved(shift.pixels, view.size)
            (found,) = measured([view], own, rim_correction)
        if location.landmark and not (shift.is_seen or found.extent.starts_in_place):
            return NotInPlace("the nozzle has moved")
        own, found = _refitted(view, own, found, rim_correction)
        if (found.extent.is_vague or not found.extent.wet.any()) and (band := band_sides(view, own)):
            (found,) = measured([view], own, rim_correction, band)
        if found.extent.wet.any():
            return found.outline or NoJet(
                "the jet is too thin to measure, or an edge of it lies outside the picture"
            )
        if shift.is_seen and found.extent.is_dry:
            return NoJet("the water is off")
        return NotInPlace("no unbroken water leads away from the origin")

    return list(map(outline, views, shifts))


def _refitted(
    view: View, location: Location, found: Measured, rim_correction: bool
) -> tuple[Location, Measured]:
    """Measured again on grids that fit it better. A rough outline would only confirm its own errors."""
    for _ in range(REFITS):
        if not (found.extent.wet.any() or found.extent.is_dry):
            other = location.widened(WIDENED, view.size)
        elif found.outline and not found.is_like and found.outline.ok.sum() >= LEAST_FITTED:
            other = location.fitted_to(found.outline, view)
        else:
            break
        (again,) = measured([view], other, rim_correction)
        is_better = found.outline and again.uncertainty < BETTER * found.uncertainty
        if not (again.outline and (again.outline.rough_share < 0.5 or is_better)):
            break
        location, found = other, again
    return location, found
