"""The four costly steps of measuring a stack, which exist twice: in NumPy, and compiled."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from jetmeasure.edges import Edges, find_edges
from jetmeasure.frames import Frame
from jetmeasure.jet.outline.banded import solve_many
from jetmeasure.jet.outline.lanes import Lanes
from jetmeasure.jet.outline.points import Crossings
from jetmeasure.jet.outline.sides import Sides, smooth_sides
from jetmeasure.jet.view import View


class Steps(NamedTuple):
    outermost_water: Callable[[Lanes, Sequence[Frame]], tuple[np.ndarray, np.ndarray]]
    profiles: Callable[[Crossings, View, Sequence[Frame]], np.ndarray]
    find_edges: Callable[..., Edges]
    smooth_sides: Callable[..., Sides]


def _profiles(crossings: Crossings, view: View, frames: Sequence[Frame]) -> np.ndarray:
    """Linear light [row, place, sample], in frames that store it as that of the view does."""
    stored = [frame.pixels.take(at) for frame, at in zip(frames, crossings.indices(view), strict=True)]
    return view.frame.linear(np.concatenate(stored))


PLAIN = Steps(Lanes.outermost_water, _profiles, find_edges, partial(smooth_sides, solver=solve_many))


def compiled_steps() -> Steps:
    """They take half a second to load, and some fifteen to compile at their first use after installing."""
    from jetmeasure.jet.outline.compiled import pixels, sides

    return Steps(pixels.outermost_water, pixels.profiles, pixels.find_edges, sides.smooth_sides)
