"""The nozzle's exit to a fraction of a pixel, once its rough place is known.

It is the middle of the bore. That is not the nozzle's outline if the camera sees its face, nor the tip of a
spear. `python -m training exit` fits the network that tells them apart.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.networks.sections import section_outputs
from jetmeasure.jet.outline.grid import Grid, sampled
from jetmeasure.jet.outline.sides import LANES, section_inputs, softened
from jetmeasure.jet.view import DARK, View

ROWS_PER_WIDTH = 32
REACH = 32  # rows on each side of the rough place
ZOOMS = 0.88, 0.94, 1.0, 1.06, 1.13  # the network's errors differ from look to look, so several are pooled
FAINT_CHANGE = 0.06  # of the light, from cell to cell; larger changes are shown by their logarithm
LOOKS = 2  # the second is centred on the result of the first
ROUGH_ERROR = (
    0.2  # widths, of the rough place; it is weighed with the network's, which counts where that is sure
)
UNCERTAINTY_PER_SPREAD = 1.5  # twice this covers 95 % of the errors in scenes that were not trained on


class Exit(NamedTuple):
    along: float
    uncertainty: float


def find_exit(view: View, line: Centreline, width: float) -> Exit:
    """Near the line's origin, for a jet that is this wide."""
    found = Exit(0.0, width)
    for _ in range(LOOKS):
        grids = [exit_grid(line.starting_at(found.along), zoom * width) for zoom in ZOOMS]
        places, scales = np.concatenate(
            [_looked_at(view.with_background_left_in(), grid) for grid in grids]
        ).T
        spread = np.hypot(np.median(scales), np.std(places))
        found = Exit(found.along + float(np.median(places)), UNCERTAINTY_PER_SPREAD * float(spread))
    share = ROUGH_ERROR**2 / (ROUGH_ERROR**2 + (found.uncertainty / width) ** 2)
    return found._replace(along=share * found.along)


def exit_grid(line: Centreline, width: float) -> Grid:
    known = np.zeros(1), np.full(1, width)
    step = Grid.of(line, (0, 0), *known, ROWS_PER_WIDTH).step
    return Grid.of(line, ((0.5 - REACH) * step, (REACH - 0.5) * step), *known, ROWS_PER_WIDTH)


def exit_inputs(sections: np.ndarray, grid: Grid) -> np.ndarray:
    """What the network is shown: the sections, and their relative changes along and across the jet.

    Those show the faint edges of a dark face beside a bright lamp.
    """
    soft = softened(sections, grid)
    level = np.log(np.maximum(sampled(soft, grid.cells[:, None] * LANES), 0) + DARK)
    changes = [np.arcsinh(np.gradient(level, axis=axis) / FAINT_CHANGE) / 2 for axis in (1, 2)]
    return np.concatenate([np.abs(changes[1]), changes[0], section_inputs(soft, grid.cells)], axis=-1)


def _looked_at(view: View, grid: Grid) -> np.ndarray:
    """The place and its scale of error, as the sections show them and as their mirror image does."""
    sections = grid.sections([view])
    outputs = section_outputs("exit", exit_inputs(np.r_[sections, sections[..., ::-1]], grid))
    weights = softmax(outputs[..., 0], axis=1)
    places = (weights * (grid.along + grid.step * outputs[..., 1])).sum(axis=1)
    return np.c_[places, grid.step * np.exp((weights * outputs[..., 2]).sum(axis=1))]
