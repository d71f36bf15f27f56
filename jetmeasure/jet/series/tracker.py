"""Measuring each frame of a series against the jet that the first look found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jetmeasure.jet.detection.recognition import Hints, recognise
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.outline.outlines import locate, outlines
from jetmeasure.jet.refusal import NoJet, NotInPlace
from jetmeasure.jet.tracing.band import Band
from jetmeasure.jet.view import View
from jetmeasure.regions import Region


@dataclass(frozen=True)
class Tracker:
    """What a frame is expected to show, and how it is measured."""

    band: Band  # as it was recognised, or as a user has clicked along it
    location: Location
    first: Outline  # of the frame that the location was taken from
    rim_correction: bool
    masks: tuple[Region, ...]
    is_settled: bool = True  # the first look was sure or guided, so a later search must be sure too

    @classmethod
    def of(
        cls,
        view: View,
        band: Band,
        *,
        rim_correction: bool,
        origin: np.ndarray | None = None,
        masks: tuple[Region, ...] = (),
    ) -> "Tracker":
        location = locate(view, band, origin, masks)
        return cls(band, location, _outline(view, location, rim_correction), rim_correction, masks)

    def outlines(self, views: Sequence[View]) -> list[Outline | NoJet]:
        """A frame that does not show the jet in its place is searched afresh."""
        found = outlines(views, self.location, rim_correction=self.rim_correction)
        return [
            self.searched(view) if isinstance(outline, NotInPlace) else outline
            for view, outline in zip(views, found, strict=True)
        ]

    def searched(self, view: View, *, is_turned: bool = False) -> Outline | NoJet:
        """Counted from the same place relative to the nozzle; or, with none in view, from the same origin."""
        expected = self.location
        # A nozzle shows the way of the flow by itself, even if a phone has turned one photo upside down.
        angle = None if expected.exit or is_turned else expected.line.angle()
        try:
            band = self._same_jet(view, Hints(angle=angle, width=self.band.width))
            location = locate(view, band, None if angle is None else expected.start, self.masks)
            if expected.exit and expected.exit.along:
                location = location.counted_from(-expected.exit.along, view.size)
            return _outline(view, location, self.rim_correction)
        except NoJet as reason:
            return reason

    def _same_jet(self, view: View, hints: Hints) -> Band:
        found = recognise(Pyramid(view), hints)
        if self.location.exit and not found.band.has_exit:
            raise NoJet("the nozzle cannot be found, so there is no exit to count from")
        if self.is_settled and found.recognition == "unsure":
            raise NoJet(f"it is not where it was, and {found.reasons[0]}")
        return found.band


def _outline(view: View, location: Location, rim_correction: bool) -> Outline:
    (found,) = outlines([view], location, rim_correction=rim_correction)
    if isinstance(found, NoJet):
        raise found
    return found
