"""Measuring each frame of a series against the jet that the first look found."""

import math
from dataclasses import dataclass, replace

import numpy as np

from jetmeasure.jet.detection.recognition import Hints, recognise
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.outline.combination import merged
from jetmeasure.jet.outline.contrast import contrast_outline
from jetmeasure.jet.outline.location import Location, exit_radii, locate, near_origin
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.tracing.band import SEEN, Band, Guess, follow
from jetmeasure.jet.tracing.lip import Lip, find_lip
from jetmeasure.jet.tracing.trace import Course, Trace, intact_length
from jetmeasure.jet.view import View

# A frame is like the first look while it keeps this share of its contrasts,
LEAST_CONTRAST, LEAST_LIP_CONTRAST = 0.5, 0.6
# and while its sides and its lip have moved by no more than these widths, plus pixels.
SIDE_MOVE, LIP_MOVE = (0.06, 1.5), (0.05, 1.0)
# A jet that is found at another place is the same one if it is within this factor as wide.
SAME_JET_WIDTH = 1.67
EXIT_MOVE = 0.25  # widths; a band's exit is no steadier than this from frame to frame
LEAST_LIKENESS = 0.4  # the share of the first look's water and exit that a band in its place must keep


@dataclass(frozen=True)
class Tracker:
    """What a frame is expected to show, and how it is measured."""

    location: Location
    first: Outline  # of the frame that the location was taken from
    rim_correction: bool
    guess: Guess  # from which every frame's band is followed

    @classmethod
    def of(
        cls,
        picture: Pyramid,
        band: Band,
        *,
        rim_correction: bool,
        origin: np.ndarray | None = None,
        last_click: np.ndarray | None = None,
    ) -> "Tracker":
        """For the band that was recognised in this picture, or that a user has clicked along."""
        vouched = 0.0 if last_click is None else float(band.line.project(last_click)[0])
        guess = replace(band.as_guess(), anchored=True, vouched=vouched)
        band = replace(follow(picture, guess, careful=True) or band, nozzle_known=band.has_exit)
        return cls.at(picture.view, locate(picture.view, band, origin), guess, rim_correction=rim_correction)

    @classmethod
    def at(cls, view: View, location: Location, guess: Guess, *, rim_correction: bool) -> "Tracker":
        first = _checked_outline(view, location, rim_correction)
        if not first.ok.any():
            raise NoJet("the jet is too thin to measure, or an edge of it lies outside the picture")
        return cls(location, first, rim_correction, guess)

    def outline(self, view: View) -> Outline:
        """Measure the jet near where it is expected, or wherever the camera has moved it to.

        Where sub-pixel edges sufficed in the first look, a frame that is like it needs no network.
        """
        if not self.first.band_share.any():
            try:
                return contrast_outline(
                    view, *_in_place(view, self.location), rim_correction=self.rim_correction
                )
            except NoJet:
                pass
        picture = Pyramid(view)
        band = self._followed_again(picture) or self._searched_for(picture)
        return _checked_outline(view, self._counted_alike(locate(view, band)), self.rim_correction)

    def turned_outline(self, view: View) -> Outline:
        """For a photo that the camera has stored on its side."""
        location = locate(view, self._same_jet(recognise(Pyramid(view), Hints()).band))
        return _checked_outline(view, location, self.rim_correction)

    def _followed_again(self, picture: Pyramid) -> Band | None:
        known, band = self.location.band, follow(picture, self.guess, careful=True)
        if band is None or (
            known.exit >= SEEN and band.exit < LEAST_LIKENESS * known.exit and not self.guess.vouched
        ):
            return None
        # With the water off, a pipe or a line behind the jet's place may be all that is left to follow.
        if band.water[band.seen].mean() < LEAST_LIKENESS * known.water[known.seen].mean():
            return None
        return replace(band, nozzle_known=known.has_exit)

    def _searched_for(self, picture: Pyramid) -> Band:
        # A nozzle shows the way of the flow by itself, even if a phone has turned one photo upside down.
        angle = None if self.location.lip else self.location.course.line.angle()
        return self._same_jet(recognise(picture, Hints(angle=angle)).band)

    def _same_jet(self, band: Band) -> Band:
        if not 1 / SAME_JET_WIDTH < band.width / self.location.band.width < SAME_JET_WIDTH:
            raise NoJet(f"what it shows is {band.width:.0f} px wide, unlike the jet in the other frames")
        if self.location.lip and not band.has_exit:
            raise NoJet("the nozzle cannot be found, so there is no exit to count from")
        return band

    def _counted_alike(self, found: Location) -> Location:
        """From the same origin; or, if the nozzle has moved, from the same place relative to it."""
        expected = self.location
        if expected.lip and found.lip:
            exit_ = expected.course.line.point(expected.lip.along)
            if (
                not self.first.band_share.any()
                or math.dist(found.origin, exit_) > EXIT_MOVE * found.band.width
            ):
                return found.starting_at(-expected.lip.along)
        return found.starting_at(float(found.course.line.project(expected.origin)[0]))


def _checked_outline(view: View, location: Location, rim_correction: bool) -> Outline:
    traced = location.traced(view)
    try:
        sharp = contrast_outline(view, location.course, location.lip, traced, rim_correction=rim_correction)
    except NoJet:
        sharp = None
    return merged(view, location, traced, sharp)


def _in_place(view: View, expected: Location) -> tuple[Course, Lip | None, Trace]:
    """Check that the jet and its nozzle are about where they were."""
    course, lip, traced = expected.course, expected.lip, expected.traced(view)
    stop, _ = intact_length(traced, course)
    width, intact = course.width, traced.along <= stop
    deviations = np.abs(traced.radii - course.radius_at(traced.along))
    strength, deviations = (
        near_origin(traced, course, values[:, intact]) for values in (traced.strength, deviations)
    )
    if (
        stop < width
        or traced.contrast < LEAST_CONTRAST * expected.contrast
        or np.median(strength, axis=1).min() < LEAST_CONTRAST * expected.step
        or np.median(deviations, axis=1).max() > np.polyval(SIDE_MOVE, width)
        or np.mean(np.abs(np.diff(traced.radii[:, intact], axis=0)) > 0.5 * width + 6) > 0.2
    ):
        raise NoJet("the jet has moved")
    if lip:
        radii = exit_radii(traced, course, lip.last + 2 * course.blur)
        seen = find_lip(view, course, lip.along, radii, 0.12 * width + 4 * course.blur)
        if not seen or seen.contrast < LEAST_LIP_CONTRAST * lip.contrast:
            raise NoJet("the nozzle has moved")
        shift = seen.along - lip.along
        if abs(shift) > np.polyval(LIP_MOVE, width):
            raise NoJet("the nozzle has moved")
        if abs(shift) > lip.uncertainty + 0.5:
            return course.starting_at(shift), lip, replace(traced, along=traced.along - shift)
    return course, lip, traced
