"""One outline from two: sub-pixel edges where they agree with the band, and the band elsewhere."""

import math
from dataclasses import replace

import numpy as np

from jetmeasure.filters import moving_maximum, moving_mean, moving_median
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import STATUSES, Outline, Quality
from jetmeasure.jet.outline.rim import Rim
from jetmeasure.jet.tracing.band import CELLS_PER_WIDTH
from jetmeasure.jet.tracing.ending import ending
from jetmeasure.jet.tracing.trace import SIDES, Trace, hidden_places, intact_length
from jetmeasure.jet.view import View
from jetmeasure.robust import median, running

# The band's own error stays within this share of the width, or these pixels. An edge that lies further
# from it is a bright core, one side of a rim, or something in the background.
AGREEMENT = 0.07, 1.0
# Two dark rims about a clear core are a jet's own. A band may end anywhere in such a rim, which is about
# this wide.
CLEAR_RIM = 0.1  # of the width
# Lengths in widths of the jet.
SHORTEST_DISAGREEMENT = 1.0  # a drop or a wire upsets either outline for less than this
END_MARGIN = 1.0  # the two may end this far apart, since a jet's tip is round
FAILURE_REACH = 2.0  # this near a failure of the sharp edges, their distance from the band counts as error
BREAK_REACH = 3.0  # a gap this near the band's end is its break-up
NECKING = 9.0  # the last two of Rayleigh's waves before a break-up are too deep for a band to follow
BAND_UNCERTAINTY = 0.03  # of the width: what a band is out by even where the network is certain
SHARP_SPREAD = 0.025  # of the width: the spread that the network gives a perfectly sharp edge
BORDER_ROOM = 5.0  # px; with less background beside it, an edge cannot be told from the border
LEAST_BAND_WIDTH = 3.0  # px


def merged(view: View, location: Location, traced: Trace, sharp: Outline | None) -> Outline:
    """`sharp` itself if it agrees with the band all along; otherwise an outline as long as the band."""
    rough = _band_outline(view, location, traced)
    if sharp is None:
        return rough
    width, window = rough.radii.sum(axis=0), _rows(2 * SHORTEST_DISAGREEMENT)
    along, across = rough.line.project(sharp.edges())
    along = np.maximum.accumulate(along.mean(axis=0))

    def resampled(values: np.ndarray) -> np.ndarray:
        return np.interp(rough.along, along, values)

    radii = np.array([resampled(side) for side in SIDES[:, None] * across])
    status = sharp.status[np.round(resampled(np.arange(len(along)))).astype(int)]
    status[rough.along > along[-1]] = STATUSES.index("obscured")
    errors = radii - rough.radii
    if sharp.rim.is_clear:
        errors = errors - np.clip(errors, 0, CLEAR_RIM * width)
    apart = np.maximum(np.abs(errors.sum(axis=0)), np.abs(errors).max(axis=0))
    differs = (status != 0) | (apart > np.maximum(AGREEMENT[0] * width, AGREEMENT[1]))
    differs &= rough.ok & (rough.along < rough.along[-1] - END_MARGIN * width)
    if (
        sharp.rim.is_clear
    ):  # where a post hides the edges, the band is no better off: it sees the post in the water
        behind = moving_maximum(hidden_places(traced, rough.along), 2 * _rows(0.25) + 1)
        differs &= ~behind | (rough.along > along[-1] - width)
    if sharp.break_up and rough.along[-1] - along[-1] < NECKING * sharp.quality.width:
        differs &= rough.along < max(along[-1] - NECKING * sharp.quality.width, along[-1] / 2)
    replaced = moving_median(differs, window)
    if not replaced.any():
        return sharp
    # Here the sharp edges have failed somewhere, so they are believed only where the band bears them out.
    replaced |= moving_maximum(differs | (status != 0), 2 * _rows(0.25) + 1)
    share = moving_mean(replaced.astype(float), _rows(0.25), ends="repeated").round(6)
    if share.min() == 1:
        return rough
    near_failure = moving_maximum(share, _rows(2 * FAILURE_REACH))
    vagueness = np.sqrt(np.maximum(rough.u_band**2 - (BAND_UNCERTAINTY * width) ** 2, 0))
    disagreement = near_failure * np.hypot(running(np.abs(errors.sum(axis=0)), window), vagueness)
    return replace(
        sharp,
        line=rough.line,
        along=rough.along,
        radii=share * rough.radii + (1 - share) * radii,
        noise=share * rough.noise + (1 - share) * resampled(sharp.noise),
        status=rough.status,
        ending=rough.ending,
        band_share=share,
        u_band=share * rough.u_band + (1 - share) * disagreement,
    )


def _band_outline(view: View, location: Location, traced: Trace) -> Outline:
    band, course, lip = location.band, location.course, location.lip
    grid = np.linspace(0, max(band.length, band.width), max(8, int((band.along >= 0).sum())))
    radii, spread = (
        np.array([np.interp(grid, band.along, side) for side in x]) for x in (band.radii, band.spread)
    )
    width = radii.sum(axis=0)
    edges = band.line.point(grid, SIDES[:, None] * (radii + BORDER_ROOM + AGREEMENT[0] * width))
    unseen = np.interp(grid, band.along, band.seen) < 0.5
    reasons = {
        "inside nozzle": grid < (max(lip.exit, 0) if lip else 0) - 0.1 * width - 2,
        "out of view": ((edges < -1.5) | (edges > np.add(view.size, 0.5))).any(axis=(0, 2)),
        "obscured": unseen | (grid < band.along[0] - width / 2),
        "unresolved": width < LEAST_BAND_WIDTH,
    }
    vagueness = np.sqrt(np.maximum(spread**2 - (SHARP_SPREAD * width) ** 2, 0).sum(axis=0))
    gap, drops_follow = intact_length(traced, course)
    broken = drops_follow and abs(gap - band.length) < BREAK_REACH * course.width
    beside = np.rint(band.line.point(grid, SIDES[:, None] * (radii + 0.1 * width + 2))).astype(int)
    clipped = float(view.light(beside[..., 0], beside[..., 1])[1].mean())
    return Outline(
        line=band.line.moved(view.corner),
        along=grid,
        radii=radii,
        noise=np.zeros(len(grid)),
        status=np.select(list(reasons.values()), [STATUSES.index(name) for name in reasons], 0),
        ending=ending(view, course, traced, band.length, broken),
        u_origin=lip.u_exit if lip else 0.0,
        u_edge_model=0.0,
        u_response=0.0,
        rim=Rim(),
        rim_correction=0.0,
        quality=Quality(median(width), math.nan, math.nan, clipped),
        band_share=np.ones(len(grid)),
        u_band=np.hypot(BAND_UNCERTAINTY * width, vagueness),
    )


def _rows(widths: float) -> int:
    return round(widths * CELLS_PER_WIDTH) | 1
