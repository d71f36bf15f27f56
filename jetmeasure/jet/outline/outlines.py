"""The one way from frames to outlines. A photo is a stack of one, and no frame's outline hangs on another."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.outline.band_sides import band_sides
from jetmeasure.jet.outline.grid import LEAST_WIDTH
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.outline.nozzle_exit import find_exit
from jetmeasure.jet.outline.stack import MOSTLY_THIN, Measured, measured
from jetmeasure.jet.outline.view_shift import Landmark, Shift
from jetmeasure.jet.refusal import NoJet, NotInPlace
from jetmeasure.jet.tracing.band import Band, follow
from jetmeasure.jet.view import DARK, View
from jetmeasure.regions import Region

STACKED_ROWS = 4000  # of all the frames that are measured at once; more outgrow the processor's cache
REFITS = 3  # a frame whose jet is unlike the expected one is measured on a grid of its own, up to so often
LEAST_FITTED = 8  # rows; fewer give no line
BETTER = 0.7  # of the uncertainty: a rough outline must gain this much to replace the one before
FURTHER = 1.2  # times as far: or it must follow the jet this much further
MOSTLY_SHARP = 0.5  # the share of an outline that may be rough
# A jet that fills its sections has vague sides or none, and a thread is lost between their lanes. So such a
# jet is looked for at these times its width too.
WIDER, THINNER = 2.5, 0.1
# Backlit water loses its dark rims only by getting thinner than the blur. It then reads far too wide. So a
# jet with no sharp edges must keep this share of the first look's shade.
LEAST_SHADE = 0.3


def locate(
    view: View, band: Band, origin: np.ndarray | None = None, masks: Sequence[Region] = ()
) -> Location:
    """The jet of a band: counted from `origin` if that is given, else from the exit, else from its start.

    `masks` are in pixels of the frame.
    """
    in_view = tuple((x - view.corner[0], y - view.corner[1], across, down) for x, y, across, down in masks)

    def fitted(band: Band) -> tuple[Location, Measured]:
        location = replace(Location.of(band, view.size), masks=in_view)
        return _refitted(view, location, measured([view], location, True)[0]._replace(is_like=False), True)

    location, first = fitted(band)
    # Sections with no sharp edges lean on the width that they expect, and a band may be of a quick look.
    if not _is_sharp(first):
        guess = replace(band.as_guess(), anchored=True, vouched=band.length)
        location, first = fitted(follow(Pyramid(view), guess, careful=True) or band)
    location, start = replace(location, rim_shade=_is_sharp(first) * _shade(first)), 0.0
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
        is_in_place = shift.is_seen or found.extent.starts_in_place
        own, found = _refitted(view, own, found, rim_correction)
        if location.landmark and not (is_in_place or found.extent.starts_in_place):
            return NotInPlace("the nozzle has moved")
        if _is_hairline(found, location):
            return NoJet("the jet is too thin to measure")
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
    """Measured again on grids that suit it better."""
    extent = found.extent
    is_lost = not (extent.is_dry or (extent.wet.any() and extent.starts_in_place))
    # A jet that has lost its dark rims may have grown, so that the sections show only its bright core.
    may_fill = location.rim_shade and extent.wet.any() and (extent.is_vague or not _shade(found))
    may_shrink = found.thin_share > 0 and location.grid.width > LEAST_WIDTH / THINNER
    for factor in [WIDER] * bool(is_lost or may_fill) + [THINNER] * (is_lost or may_shrink):
        other = location.widened(factor, view.size)
        (again,) = measured([view], other, rim_correction)
        if again.outline and (again.extent.starts_in_place or not extent.wet.any()):
            other, again = _fitted(view, other, again, rim_correction)
            if _is_sharp(again) and (is_lost or factor == WIDER or _shade(again)):
                return other, again
        # The even inside of a jet that is still there looks like nothing but a hairline, too.
        is_there = found.outline and found.outline.ok.mean() > MOSTLY_SHARP
        if _is_hairline(again, location) and not is_there:
            return other, again
    return _fitted(view, location, found, rim_correction)


def _fitted(
    view: View, location: Location, found: Measured, rim_correction: bool
) -> tuple[Location, Measured]:
    """Measures a frame again along the line and the widths of its own outline.

    A rough one would only confirm its own errors, unless it leads further along a jet that bends.
    """
    for _ in range(REFITS):
        if not found.outline or found.is_like or found.outline.ok.sum() < LEAST_FITTED:
            break
        other = location.fitted_to(found.outline, view)
        (again,) = measured([view], other, rim_correction)
        is_better = again.uncertainty < BETTER * found.uncertainty
        leads_on = (
            _length(again) > FURTHER * _length(found) and BETTER * again.uncertainty < found.uncertainty
        )
        if not (_is_sharp(again) or (again.outline and is_better) or leads_on):
            break
        location, found = other, again._replace(is_like=again.is_like and not leads_on)
    return location, found


def _length(found: Measured) -> float:
    return float(found.outline.along[-1]) if found.outline else 0.0


def _is_sharp(found: Measured) -> bool:
    return found.outline is not None and found.outline.rough_share < MOSTLY_SHARP


def _is_hairline(found: Measured, location: Location) -> bool:
    """Whether a jet that had dark rims has become too thin to show them."""
    if found.outline is None:
        return bool(location.rim_shade and found.thin_share > MOSTLY_THIN)
    return not _is_sharp(found) and 0 < _shade(found) < LEAST_SHADE * location.rim_shade


def _shade(found: Measured) -> float:
    """The share of the background's tone that the jet's rims take away; 0 unless they are dark."""
    quality = found.outline and found.outline.quality
    return (
        min(1, quality.contrast / math.sqrt(quality.background + DARK)) if quality and quality.dark else 0.0
    )
