"""What dividing by a background photo does to an edge.

The lens blurs before the division, which moves an edge by σ² d(ln B)/dx for a blur σ and a background B.
That holds for a background that changes slowly within the blur, so the shift counts as an uncertainty too.
"""

from collections.abc import Sequence

import numpy as np

from jetmeasure.edges import find_edges
from jetmeasure.jet.outline.edge_locator import profiles
from jetmeasure.jet.outline.grid import Grid
from jetmeasure.jet.outline.quality import OUTWARD, SMOOTHING
from jetmeasure.jet.view import DARK, View


def division_shifts(
    views: Sequence[View], sections: np.ndarray, steepest: np.ndarray, grid: Grid
) -> np.ndarray:
    """What to add to the radii [frame, side, row], in px, for the `steepest` points [frame, row, side]."""
    assert views[0].background
    behind = np.log(np.maximum(grid.sections([View(views[0].background, views[0].roi)]), 0) + DARK)
    ends = profiles(np.repeat(behind, len(views), axis=0), steepest, np.array([-1, 1], np.float32))
    blur = find_edges(np.median(profiles(sections, steepest, OUTWARD), axis=1), blur=SMOOTHING, reach=2).blur
    variance = np.nan_to_num(blur**2) * [[view.is_divided] for view in views]
    return grid.binning * variance[..., None] * np.diff(ends)[..., 0].transpose(0, 2, 1) / 2
