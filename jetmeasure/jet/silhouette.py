"""The dark regions of a backlit jet: where it breaks up, and the drops beyond.

The networks read a section at a time. Whether water hangs together is a matter of whole regions.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from scipy import ndimage

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.view import View
from jetmeasure.robust import median, running
from jetmeasure.runs import runs

LANE = 2.5, 10.0  # drops are looked for this many widths of the jet, plus pixels, to each side of its line
CELLS_PER_WIDTH = 32  # at most; the samples are never closer than the pixels
DARK_JET = 0.25  # of the background's light, that a jet's rims must take away to make a silhouette
LEAST_CONTRAST = 0.5  # of the jet's; a paler drop is out of focus, or too small to have a size
# Grain is blurred until little of the background passes for a region, along most of the drops' way.
GRAIN_SHARE, PLAIN_SHARE = 0.002, 0.9
# The blurs in widths, and with each the share of the jet's contrast that belongs to a region. More of either
# would lose necks.
GRAIN_STEPS = {0.0: 0.25, 0.07: 0.35, 0.12: 0.45, 0.18: 0.5}
CLUTTER_SHARE = 0.03  # of the background at the jet's end; with more left, its regions say nothing
LEAST_DIAMETER = 3.0, 6.0  # px, and blurs against grain
MARGIN = 2  # cells beside a drop, in which its edge fades out
# Lengths in widths of the jet.
CORE = 0.7  # the two rims of a jet or a drop are joined across a bright middle of up to this
ON_LINE = 0.6  # the jet's own regions come this near to its line
# A print bleaches thin necks. So a gap this short is a neck if more jet follows than would make two drops.
LONGEST_NECK, LONGEST_LIGAMENT = 0.9, 12.0
LONGEST_DROP = 3.0  # a piece between two gaps that is shorter than this has broken free
MAIN_DROP = 0.6, 4.0  # across; Rayleigh's drops are 1.9
NEXT_DROP = 15.0  # one follows a break-up within this; three wavelengths allow for two that have merged


@dataclass(frozen=True)
class Silhouette:
    """A jet's dark regions, in pixels, along the line and across it."""

    end: float  # of the unbroken dark region
    is_broken: bool  # whether drops follow that end
    drops: np.ndarray  # [drop, (along, across, diameter)], of those that are wholly in view


def silhouette(view: View, line: Centreline, known: tuple[float, float], width: float) -> Silhouette | None:
    """The silhouette of a jet that is `known` between two places.

    None unless it is dark against a plain background.
    """
    cell = max(1.0, width / CELLS_PER_WIDTH)
    along = np.arange(known[0], line.span(view.size)[1], cell)
    half, count, cells = math.ceil(np.polyval(LANE, width) / cell), (along < known[1]).sum(), width / cell
    if count < max(cells, 4):
        return None
    light = view.light_strip(line, along, cell * np.arange(-half, half + 1))
    if not (shown := _shade(light, count, cells)):
        return None
    shade, contrast, blur = shown
    covered = np.zeros(len(along), bool)
    for region in _regions(shade > GRAIN_STEPS[blur] * contrast, cells):
        rows, columns = region.slice
        is_near = columns.start - ON_LINE * cells <= half < columns.stop + ON_LINE * cells
        is_dark = shade[region.slice].max() > LEAST_CONTRAST * contrast
        covered[rows] |= is_near and is_dark and columns.stop - columns.start > MAIN_DROP[0] * cells
    if (end := _unbroken_end(covered, cells)) is None:
        return None
    drops, is_broken, beyond = [], False, shade[end:]
    dark = beyond > LEAST_CONTRAST * contrast
    for region in _regions(dark, cells) if len(dark) else ():
        rows, columns = region.slice
        if rows.start == 0 or columns.start < MARGIN or columns.stop > dark.shape[1] - MARGIN:
            continue
        across = (columns.stop - columns.start) / cells
        is_broken |= MAIN_DROP[0] < across < MAIN_DROP[1] and rows.start < NEXT_DROP * cells
        if rows.stop < len(dark):
            box = np.s_[rows.start - 1 : rows.stop + 1, columns.start - MARGIN : columns.stop + MARGIN]
            own = beyond[box] * (np.pad(region.image, ((1, 1), (MARGIN, MARGIN))) | ~dark[box])
            drops.append((*region.centroid, _sphere(own, min(own.max(), contrast) / 2)))
    found = cell * (np.reshape(drops, (-1, 3)) - [0, half, 0]) + [along[0] + cell * end, 0, 0]
    middles, radii = line.point(found[:, 0], found[:, 1]), found[:, 2:] / 2 + 1
    whole = ((middles > radii) & (middles < np.subtract(view.size, 1) - radii)).all(axis=1)
    large = found[:, 2] >= max(LEAST_DIAMETER[0], LEAST_DIAMETER[1] * blur * width)
    return Silhouette(float(along[end - 1]), is_broken, found[whole & large & is_broken])


def _regions(mask: np.ndarray, cells: float) -> list[Any]:
    """The dark regions, with the two rims of each jet or drop joined."""
    from skimage.measure import label, regionprops  # slow to import, and few jets break up in view

    core = np.ones((1, round(CORE * cells) | 1), np.uint8)
    return regionprops(label(cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, core)))


def _shade(light: np.ndarray, known_rows: int, cells: float) -> tuple[np.ndarray, float, float] | None:
    """The share of the background's light that is missing, that on the jet, and the blur in widths."""
    half, near, stretch = light.shape[1] // 2, math.ceil(ON_LINE * cells), round(4 * cells) | 1
    for blur, faintest in GRAIN_STEPS.items():
        soft = cv2.GaussianBlur(light, (0, 0), blur * cells) if blur else light
        beside = np.sort(soft[:, np.r_[:3, -3:0]], axis=1)[:, 3]
        shade = 1 - soft / np.maximum(running(beside, stretch), 1e-6).astype(np.float32)[:, None]
        contrast = median(shade[:known_rows, half - near : half + near + 1].max(axis=1))
        if contrast < DARK_JET:
            return None
        # The clearer side counts, since the other may hold a mark or a border.
        outer = shade[max(0, known_rows - stretch) :] > faintest * contrast
        sides = np.array([outer[:, : half // 2].mean(axis=1), outer[:, -(half // 2) :].mean(axis=1)])
        grain = ndimage.uniform_filter1d(sides, stretch).min(axis=0)
        if np.quantile(grain, PLAIN_SHARE) < GRAIN_SHARE:
            return shade, contrast, blur
    return (shade, contrast, blur) if grain[:stretch].mean() < CLUTTER_SHARE else None


def _unbroken_end(covered: np.ndarray, cells: float) -> int | None:
    """The row after the jet's last, from the rows that have a region on the line. None if it starts late."""
    pieces = runs(covered)
    if not pieces or pieces[0].start > cells:
        return None
    end = pieces[0].stop
    for before, piece in itertools.pairwise(pieces):
        if (
            piece.start - before.stop >= LONGEST_NECK * cells
            or piece.stop - piece.start < LONGEST_DROP * cells
        ):
            break
        end = piece.stop
    return end if end - pieces[0].stop > LONGEST_LIGAMENT * cells else pieces[0].stop


def _sphere(shade: np.ndarray, level: float) -> float:
    """The diameter for a drop's volume. It is taken to be round about the flow, and filled within its rim."""
    shade = shade[shade[:, 1:-1].max(axis=1) > level]
    rows, chords = np.arange(len(shade)), np.full(len(shade), shade.shape[1] - 1.0)
    for side in (shade, shade[:, ::-1]):
        first = 1 + (side[:, 1:] > level).argmax(axis=1)
        inner, outer = side[rows, first], side[rows, first - 1]
        chords -= first - np.minimum((inner - level) / np.maximum(inner - outer, 1e-6), 1)
    return float(1.5 * (chords**2).sum()) ** (1 / 3)
