"""Which sections show the unbroken jet, and why it ends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import Ending
from jetmeasure.jet.outline.sides import GAP, SOLID, WATER
from jetmeasure.jet.silhouette import silhouette
from jetmeasure.jet.view import View
from jetmeasure.runs import runs

# Where the jet was recognised or pointed out, a section must speak against water by these log odds.
# Elsewhere it must speak for water.
RECOGNISED, UNRECOGNISED = 3.0, -1.0
# Less is enough if nearly all of them do: with no jet to compare, the network allows for an unseen one.
DRY, DRY_SHARE = 1.0, 0.9
# Lengths in widths of the jet.
LONGEST_HIDDEN = 4.0  # as behind a post or a window's frame; a jet is not looked for past more
LEAST_LENGTH = 1.0  # of a jet, of water that goes on past such a post, and of a vague stretch
LATE_START = 1.0  # water that starts further from its place is not the jet of this view
IN_PLACE = 0.2  # the sections tell where the water starts to within this
AT_BORDER = 0.5  # a jet that stops this near the border has left the picture


class Extent(NamedTuple):
    wet: np.ndarray  # for each row: whether it shows the unbroken jet
    ending: Ending
    is_dry: bool  # nothing at all is in the jet's place
    is_vague: bool  # the sections hardly show its sides over a stretch of the recognised length
    starts_in_place: bool  # the water starts at the exit, and not before or after it
    drops: np.ndarray  # [drop, (along, across, diameter)] in px, past the break-up


def extents(
    views: Sequence[View], log_odds: np.ndarray, vague: np.ndarray, location: Location
) -> list[Extent]:
    """Where each frame's jet begins and ends, from the sides' `log_odds` [frame, row, kind], and where the
    edges are `vague` [frame, row].
    """
    grid, start = location.grid, location.water_starts
    seen = (grid.along >= start) & (grid.along <= location.seen[1])
    odds = log_odds[..., WATER] - np.maximum(log_odds[..., GAP], log_odds[..., SOLID])
    water = odds + np.where(seen, RECOGNISED, UNRECOGNISED) > 0
    # Water where the nozzle was means that it has moved. That matters only if the stations count from it.
    begins = (water & ((grid.along >= start) | location.counts_from_exit)).argmax(axis=1)
    water &= grid.along >= start
    is_gap = log_odds[..., GAP] > log_odds[..., SOLID]
    are_dry = (is_gap & (odds < -DRY))[:, seen].sum(axis=1) > DRY_SHARE * seen.sum()
    water[are_dry] = False
    vague = ndimage.minimum_filter1d(vague & water, grid.rows(LEAST_LENGTH), mode="nearest")
    vague = ndimage.maximum_filter1d(vague, grid.rows(LEAST_LENGTH))
    near = np.abs(grid.along - start) < IN_PLACE * grid.width + grid.step

    def extent(at: int) -> Extent:
        # Spray and mist have no sides, so past the recognised length a vague stretch ends the jet.
        wet, ending = _unbroken(water[at], is_gap[at] & ~water[at], vague[at] & ~seen, location)
        drops = np.empty((0, 3))
        if wet.any() and (ending != "out of view" or (wet & is_gap[at] & (odds[at] < 0)).any()):
            first, last = grid.along[wet][[0, -1]]
            dark = silhouette(views[at], grid.line, (first, min(last, location.seen[1])), grid.width)
            if dark and dark.is_broken:
                wet = (wet | (grid.along > last)) & (grid.along <= dark.end)
                ending, drops = "broken", dark.drops
            elif dark and ending == "broken" and dark.end > last + LEAST_LENGTH * grid.width:
                ending = "faded"
        is_vague, in_place = (vague[at] & seen & wet).any(), near[begins[at]]
        return Extent(wet, ending, bool(are_dry[at]), bool(is_vague), bool(in_place), drops)

    return list(map(extent, range(len(views))))


def _unbroken(
    water: np.ndarray, gap: np.ndarray, frayed: np.ndarray, location: Location
) -> tuple[np.ndarray, Ending]:
    grid, wet = location.grid, water & ~frayed
    first, least = int(wet.argmax()), grid.rows(LEAST_LENGTH)
    ending: Ending = "out of view"
    for run in runs(~wet):
        rest = wet[run.stop : run.stop + least]
        is_hidden = not (gap[run].any() or frayed[run].any())
        comes_out = len(rest) and rest.all() and run.stop - run.start < grid.rows(LONGEST_HIDDEN)
        if run.start < first or (is_hidden and comes_out):
            continue
        wet[run.start :] = False
        near_end = gap[run.start : run.start + least]
        if len(wet) - run.start > grid.rows(AT_BORDER):
            drops_follow = near_end.any() and water[run.start + near_end.argmax() :].any()
            is_solid = not (near_end.any() or water[run.start])
            ending = "broken" if drops_follow else "hidden" if is_solid else "faded"
        break
    is_late = grid.along[first] > max(location.water_starts, location.seen[0]) + LATE_START * grid.width
    return wet & (wet.sum() >= max(least // 2, 4) and not is_late), ending
