"""An outline with the edges that a user has set."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from jetmeasure.edges import find_edges, margin, slope
from jetmeasure.frames import Frame
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.corrections import HandEdges
from jetmeasure.jet.outline.model import STATUSES, Outline
from jetmeasure.jet.view import View

HALF_LENGTH = 0.2  # widths, each way, over which set edges hold; a jet's diameter hardly changes in less
# Standard uncertainties of a diameter. An eye puts an edge within half a pixel, and anywhere in its blur.
BY_EYE = 0.5, 0.7  # px, and blurs
# The steepest point has none of the rim's correction, which is up to 1.2 %.
SNAPPED = 0.25, 0.006  # px, and widths
SNAP_REACH = 3.0, 0.02  # px, plus widths


def with_hand_edges(outline: Outline, frame: Frame, entries: Iterable[HandEdges]) -> Outline:
    """Edges that lie before the origin, past a break-up or outside the picture are passed over."""
    for entry in (each for each in entries if each.is_for(frame.name, frame.index)):
        along, across = outline.line.project(np.reshape(entry.edges, (2, 2)))
        place, sides = float(along.mean()), np.sort(across)
        reach = max(HALF_LENGTH * float(np.ptp(sides)), 1.5 * outline.grid[1])
        rows = np.flatnonzero(np.abs(outline.grid - place) <= reach)
        if not len(rows) or (outline.break_up and place > outline.break_up):
            continue
        blur = float(np.nan_to_num(outline.quality.blur, nan=1.0))
        uncertainty = math.sqrt(2) * math.hypot(BY_EYE[0], BY_EYE[1] * blur)
        if entry.snap and np.isfinite(steepest := _snapped(frame, outline.line, place, sides, blur)).all():
            sides, uncertainty = steepest, math.hypot(SNAPPED[0], SNAPPED[1] * np.ptp(steepest))
        count = len(outline.along) if outline.break_up else max(len(outline.along), rows[-1] + 1)
        values = {"radii": (sides * [-1, 1])[:, None], "status": 0, "rough": False, "noise": 0.0}
        changed = {}
        for name, value in (values | {"u_edges": uncertainty, "by_hand": True}).items():
            own = getattr(outline, name)
            own = changed[name] = own[..., np.minimum(np.arange(count), own.shape[-1] - 1)]
            if name in ("status", "by_hand"):
                own[len(outline.along) :] = STATUSES.index("no jet") if name == "status" else False
            own[..., rows[rows < count]] = value
        outline = replace(outline, **changed)
    return outline


def _snapped(frame: Frame, line: Centreline, place: float, sides: np.ndarray, blur: float) -> np.ndarray:
    """The steepest change of light near each side; NaN where there is none."""
    reach = SNAP_REACH[0] + SNAP_REACH[1] * float(np.ptp(sides))
    half = math.ceil(reach) + margin(blur)
    offsets, along = np.arange(-half, half + 1.0), place + np.arange(-2.0, 3)
    profiles = np.array([View(frame).light_strip(line, along, side + offsets).mean(axis=0) for side in sides])
    near = slope(profiles, max(blur, 1.0))[:, np.abs(offsets) <= reach]
    rises = np.sign(near.max(axis=1) + near.min(axis=1))[:, None]
    return sides + find_edges(rises * profiles, blur=blur, reach=reach).position - half
