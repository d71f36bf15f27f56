"""Why a jet is followed no further."""

import math
from typing import Literal

import numpy as np

from jetmeasure.jet.tracing.trace import Course, Trace
from jetmeasure.jet.view import View

Ending = Literal["out of view", "broken", "hidden", "faded"]
# Lengths in widths of the jet.
AT_BORDER = 0.5  # a jet that stops this near the border has left the picture
COMPARED = 2.0  # the background is compared over this length, before and after the end
# A change of background by this share of the jet's own contrast is enough to hide the jet.
HIDING_CHANGE = 0.5


def ending(view: View, course: Course, traced: Trace, stop: float, drops_follow: bool) -> Ending:
    """For a jet that is last seen `stop` px along its course."""
    if drops_follow:
        return "broken"
    if course.line.span(view.size)[1] - stop < AT_BORDER * course.width:
        return "out of view"
    at_obstacle = math.isfinite(course.end) and course.end - stop < AT_BORDER * course.width
    return "hidden" if at_obstacle or background_changes(traced, stop, course.width) else "faded"


def background_changes(traced: Trace, place: float, width: float) -> bool:
    """Whether something else lies beside the jet after this place than before it."""
    past = (traced.along - place) / width
    before, after = (past > -COMPARED) & (past < 0), (past > 0) & (past < COMPARED)
    if not (before.any() and after.any()):
        return False
    levels = [np.median(traced.background[:, rows], axis=1) for rows in (before, after)]
    return bool(np.abs(levels[1] - levels[0]).mean() > HIDING_CHANGE * traced.contrast)
