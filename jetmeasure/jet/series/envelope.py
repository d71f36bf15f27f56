"""The angle of a spray's outer envelope: two straight lines that touch its drops and mist, as papers draw."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from jetmeasure.jet.motion.clip import CannotTell, Figure
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.view import View
from jetmeasure.robust import robust_spread, running

# Lengths in widths of the jet near its exit.
CELL = 1 / 12
START, LEAST_LENGTH = 1.0, 4.0  # the nozzle and the contraction are left out
JOINED = 0.6  # drops that are this close to one another or to the jet belong to the spray
ROOM, WIDEST = 3.0, math.tan(math.radians(15))  # the strip is this much wider than the jet, plus this slope
STRETCHES = (
    1.0,
    0.85,
    0.6,
)  # of the jet; the longest that is clear of the border and of a print's margin counts
PARTS = 6  # of the length, each of which gives its outermost point
# The spray is taken to end at the first of these shares of the jet's contrast. The other two tell how much
# that choice matters.
LEVELS = 0.18, 0.12, 0.25
# On an uneven background, each level is at least so many times its spread, which noise seldom reaches.
ABOVE_NOISE = 4.0, 3.0, 5.0
HIGHEST_LEVEL = 0.6  # of the contrast; above it, not even the jet's body would be whole


def envelope_angle(views: Sequence[View], outline: Outline) -> Figure:
    """The envelope's angle in degrees, as the mean of a few views of the jet that has this outline in one of
    them.
    """
    for share in STRETCHES:
        try:
            found = np.array([_angles(view, outline, share) for view in views])
            break
        except CannotTell:
            if share == STRETCHES[-1]:
                raise
    angle, u_fit = found[:, 0].mean(axis=0)
    u_level = np.ptp(found[..., 0].mean(axis=0)) / 2
    return Figure(angle, math.hypot(max(u_fit, found[:, 0, 0].std()) / math.sqrt(len(views)), u_level))


def _angles(view: View, outline: Outline, share: float) -> list[Figure]:
    widths, line = outline.radii.sum(axis=0)[outline.ok], outline.line.moved(-view.corner)
    width = float(np.median(widths[: len(widths) // PARTS + 1]))
    cell, length = max(CELL * width, 1.0), share * float(outline.along[-1])
    if length < (START + LEAST_LENGTH) * width:
        raise CannotTell("Too little of the jet is in view.")
    along, half = np.arange(START * width, length, cell), math.ceil((ROOM * width + WIDEST * length) / cell)
    across = cell * np.arange(-half, half + 1)
    tone = cv2.GaussianBlur(view.strip(line, along, across), (0, 0), 1.0)
    x, y = line.coordinates(along, across[:, None]).transpose(0, 2, 1)
    inside = (x >= 0) & (y >= 0) & (x < view.size[0]) & (y < view.size[1])
    radii = np.interp(along, outline.along, outline.radii.max(axis=0))[:, None]
    beside, on_jet = inside & (np.abs(across) > radii + cell), np.abs(across) < radii
    if beside.sum(axis=1).min() < JOINED * width / cell:
        raise CannotTell("The spray fills the picture. Show more of the background beside it.")
    behind = running(np.nanmedian(np.where(beside, tone, np.nan), axis=1), round(2 * width / cell) | 1)
    change = (tone - behind[:, None]) * inside
    contrast, sign = max((float(np.median((way * change * on_jet).max(axis=1))), way) for way in (-1, 1))
    change *= sign
    spread = robust_spread(np.r_[0, change[beside & (change <= 0)]])  # mist changes it only the other way
    levels = np.maximum(np.multiply(LEVELS, contrast), np.multiply(ABOVE_NOISE, spread))
    if levels.max() >= HIGHEST_LEVEL * contrast:
        raise CannotTell("The background is too uneven to show where the spray ends.")
    joining = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (round(JOINED * width / cell) | 1,) * 2)
    masks = (((change > level) | on_jet).view(np.uint8) for level in levels)
    return [_angle(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, joining), inside, along, across) for mask in masks]


def _angle(mask: np.ndarray, inside: np.ndarray, along: np.ndarray, across: np.ndarray) -> Figure:
    labels = cv2.connectedComponents(mask)[1]
    spray = labels == np.bincount(labels[:, len(across) // 2])[1:].argmax() + 1
    limits = ~cv2.erode(inside.view(np.uint8), np.ones((1, 5), np.uint8), borderValue=(0,)).view(bool)
    if (spray & limits).any(axis=1).mean() > 1 / PARTS:
        raise CannotTell("The spray reaches the border of the picture, or merges with something behind it.")
    angle, variance = 0.0, 0.0
    for side in (-across, across):
        reach = np.where((spray & limits).any(axis=1), -np.inf, np.where(spray, side, -np.inf).max(axis=1))
        crests = np.array(
            [part[reach[part].argmax()] for part in np.array_split(np.arange(len(along)), PARTS)]
        )
        crests = crests[np.isfinite(reach[crests])]
        (slope, _), covariance = np.polyfit(along[crests], reach[crests], 1, cov=True)
        # A crest's place is known only to a cell.
        variance += covariance[0, 0] + (along[1] - along[0]) ** 2 / np.ptp(along) ** 2 / 2
        angle += math.atan(slope)
    return Figure(math.degrees(angle), math.degrees(math.sqrt(variance)))
