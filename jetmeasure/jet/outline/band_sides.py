"""The costly rough sides: the strip network's, for a jet that its sections hardly show.

That network sees colour and texture, and takes thirty times as long.
"""

from typing import NamedTuple

import numpy as np

from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.sides import SIDES
from jetmeasure.jet.tracing.band import Guess, follow
from jetmeasure.jet.view import View

BAND_UNCERTAINTY = 0.05  # of the width: what a band is out by even where the network is certain
SHARP_SPREAD = 0.025  # of the width: the spread that the network gives a perfectly sharp edge
# With the water off, a pipe behind the jet's place may be all that is left to follow. So a band must keep
# this share of the first look's likeness to water.
LEAST_LIKENESS = 0.4
# Where the band counts as much as the sections, both tend to be misled by the same thing. The uncertainty
# is widened by up to this, which `python -m benchmarks.recognition` checks against the errors.
SHARED_WIDENING = 0.3
UNSEEN = 1e6  # px: the uncertainty where there is no band


class BandSides(NamedTuple):
    """The sides of a band, in pixels, at the rows of a grid."""

    radii: np.ndarray  # [side, row]
    uncertainty: np.ndarray  # of the diameter

    @property
    def seen(self) -> np.ndarray:
        return self.uncertainty < UNSEEN

    def combined(
        self, radii: np.ndarray, u_sides: np.ndarray, u_diameter: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sections' figures weighed with these. They share one picture, so they confirm nothing."""
        share = u_diameter**2 / (u_diameter**2 + self.uncertainty**2)
        apart = np.abs(radii.sum(axis=1) - self.radii.sum(axis=0))
        u_both = np.hypot(np.minimum(u_diameter, self.uncertainty), np.minimum(share, 1 - share) * apart)
        u_both *= 1 + SHARED_WIDENING * np.minimum(2 * share, 1)
        return radii + share[:, None] * (self.radii - radii), u_sides * (u_both / u_diameter)[:, None], u_both


def band_sides(view: View, location: Location) -> BandSides | None:
    grid, start = location.grid, location.water_starts
    places = np.linspace(0, max(location.seen[1] - start, grid.width), 50)
    widths = np.interp(start + places, grid.along, grid.widths)
    guess = Guess(grid.line.starting_at(start), places, widths, anchored=True, vouched=float(places[-1]))
    band = follow(Pyramid(view), guess, careful=True)
    if band is None or band.likeness < LEAST_LIKENESS * location.likeness:
        return None
    along, across = grid.line.project(band.edges())
    along = np.maximum.accumulate(along.mean(axis=0))
    vagueness = np.maximum(band.spread**2 - (SHARP_SPREAD * band.widths) ** 2, 0).sum(axis=0)
    uncertainty = np.interp(grid.along, along, np.sqrt((BAND_UNCERTAINTY * band.widths) ** 2 + vagueness))
    seen = (grid.along >= along[0] - band.width / 2) & (
        np.interp(grid.along, along, band.seen, right=0) > 0.5
    )
    radii = np.array([np.interp(grid.along, along, side) for side in SIDES[:, None] * across])
    return BandSides(radii, np.where(seen, uncertainty, UNSEEN))
