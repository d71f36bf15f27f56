"""Whole pictures of every kind, for fitting and scoring the recognition of a jet."""

from typing import Literal

import numpy as np

from ..random_scenes import random_scene
from .chance import Chance
from .scenes import Painting, Subject, paint_scene
from .studio import as_painting

Group = Literal["studio", "lab", "everyday", "none"]
Verdict = Literal["right", "nearly", "wrong"]
GROUPS: tuple[Group, ...] = ("studio", "lab", "everyday", "none", "everyday", "lab", "none")
WITHOUT_JET: dict[Subject, float] = {"dry": 2, "drops": 2, "rod": 4, "ruler": 1, "highlight": 1, "empty": 2}
LEAST_LENGTH = 3  # widths; a painting that shows less of its jet is drawn again


def trial(seed: int) -> tuple[Group, Painting]:
    """The groups come in turn, so that any run of seeds holds them all."""
    group, chance = GROUPS[seed % len(GROUPS)], Chance(seed, 4)
    if group == "studio":
        smooth = {"ripple_mm": 0, "wander_mm": 0, "spread_deg": 0} if chance.happens(0.2) else {}
        return group, as_painting(random_scene(seed, response="srgb", bits=8, **smooth))
    while True:
        size = chance.pick({(360, 270): 1, (270, 360): 1, (560, 170): group == "lab"})
        width, draw = chance.scale(5, 40), chance.count(0, 2**40) + 2**40
        if group == "none":
            kind = chance.pick({"everyday": 2, "lab": 1})
            return group, paint_scene(draw, size, width, kind, chance.pick(WITHOUT_JET))  # type: ignore[arg-type]
        painting = paint_scene(draw, size, width, group, exit_in_view=chance.happens(0.85))
        if len(painting.middle) > LEAST_LENGTH * max(width, 8):
            return group, painting


def judged(painting: Painting, start: np.ndarray, ahead: np.ndarray, width: float) -> Verdict:
    """For a body of this width, which leads from `start` to the point `ahead`.

    It is "nearly" right if it is the jet but somewhat off in its start or width; or the wrong way round,
    where no exit shows the way.
    """
    if painting.subject != "jet" or not len(painting.middle):
        return "wrong"
    distances = np.linalg.norm(painting.middle - np.array([start, ahead])[:, None], axis=2)
    first, second = distances.argmin(axis=1)
    true = float(np.median(painting.widths[min(first, second) : max(first, second) + 1]))
    if distances[1, second] > true / 2 + 1 or not 0.6 < width / true < 1.6:
        return "wrong"
    if second <= first:
        return "wrong" if painting.exit else "nearly"
    miss = distances[0, 0] / max(true, 8) / (1 if painting.exit else 3)
    return "right" if miss < 1 and abs(width / true - 1) < 0.25 else "nearly" if miss < 2 else "wrong"
