"""Inputs and labels for the section networks, cut from labelled photos by the product's own code."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from jetmeasure.frames import Frame
from jetmeasure.frames.response import Response
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.networks.sections import SectionNetwork
from jetmeasure.jet.outline import edge_locator, sides
from jetmeasure.jet.outline.grid import Grid
from jetmeasure.jet.outline.nozzle_exit import REACH, exit_grid, exit_inputs
from jetmeasure.jet.view import View
from rendering.painted.chance import Chance

from .photos import ROWS, LabelledPhoto

Example = tuple[np.ndarray, np.ndarray]  # [row, input] and [row, label]
# How far a frame's jet differs from the expected one, and how often: in the logarithm of its width, and in
# widths aside. The edges are looked for only once the two agree fairly well.
MISMATCHES: dict[str, dict[tuple[float, float], float]] = {
    "sides": {(0.045, 0.03): 6, (0.16, 0.12): 2.7, (0.6, 0.25): 1.3},
    "edges": {(0.035, 0.025): 8, (0.14, 0.1): 2},
}
STEEPEST_SIDE = 1.5  # its slope; the cap of a drop has no place that a section could give
DECLARED_SHARE = 0.65  # of the photos whose response is exact, for which the network is told so


def section_example(network: SectionNetwork, shown: LabelledPhoto, chance: Chance) -> Example | None:
    """None if the photo does not show what the network looks for."""
    photo = shown.photo
    view = View(Frame(photo.stored, np.iinfo(photo.stored.dtype).max, Response(photo.response)))
    if network == "exit":
        return _exit_example(shown, view, chance)
    spread, stray = chance.pick(MISMATCHES[network])
    wet = (shown.radius > 0) & (shown.along > shown.first)
    usual = float(np.median(2 * shown.radius[wet])) if wet.any() else shown.width
    widths = np.where(shown.radius > 0, 2 * shown.radius, usual)
    if chance.happens(0.65):
        widths = ndimage.uniform_filter1d(widths, round(3 * usual / (shown.along[1] - shown.along[0])) + 1)
    else:
        widths = np.full(len(widths), usual)
    widths = widths * float(np.clip(math.exp(chance.normal(spread)), 0.48, 6))
    line, aside = _line(shown, chance, stray * float(np.median(widths)))
    seen = shown.along > min(shown.first, shown.along[-2])
    step = max(1, shown.width / 16 * chance.scale(0.85, 1.05))
    grid = Grid.of(line, (0, 0), shown.along[seen], widths[seen])
    along = shown.first + step * (np.arange(ROWS) + chance.between(1, 4))
    grid = replace(grid, along=along, widths=np.maximum(np.interp(along, shown.along, widths), 6), binning=1)
    sections, radii = grid.sections([view]), _radii(shown, along, np.interp(along, line.along, aside))
    soft = sides.softened(sections, grid)
    if network == "sides":
        lanes = (radii / grid.widths[:, None] - sides.LANES[-sides.SIDE_LANES]) / (
            sides.LANES[1] - sides.LANES[0]
        )
        soft, cells, lanes, along = (
            sides.in_pairs(each) for each in (soft, grid.cells[None], lanes[None], along[None])
        )
        return sides.section_inputs(soft, cells[0])[0], np.c_[lanes[0], _kinds(shown, along[0])]
    if np.isnan(radii).all():
        return None
    rough = sides.rough_sides(soft, grid).radii
    steepest = edge_locator.steepest_points(sections, rough, grid)
    known = photo.is_exact and chance.happens(0.9 if photo.response == "linear" else DECLARED_SHARE)
    return edge_locator.edge_inputs(sections, soft, rough, steepest, grid, known)[0], radii - steepest[0]


def mirrored(network: SectionNetwork, inputs: int) -> tuple[list[int], list[int]]:
    """The order of the inputs and of the labels for the same jet with left and right exchanged."""
    if network != "edges":
        lanes = np.arange(inputs - 3).reshape(-1, len(sides.LANES))[:, ::-1]
        return [*lanes.ravel().tolist(), *range(inputs - 3, inputs)], [1, 0, 2] if network == "sides" else [0]
    side = (inputs - len(edge_locator.WHOLE) - 4) // 2
    return [
        *range(side, 2 * side),
        *range(side),
        *range(2 * side, inputs - 4)[::-1],
        *range(inputs - 4, inputs),
    ], [1, 0]


def reversed_order(network: SectionNetwork, inputs: int) -> list[int]:
    """The order of the inputs if the rows run the other way: what was ahead of an edge is then behind it."""
    order = list(range(inputs))
    side = (inputs - len(edge_locator.WHOLE) - 4) // 2
    for end in (side, 2 * side) * (network == "edges"):
        order[end - 2 : end] = end - 1, end - 2
    return order


def _exit_example(shown: LabelledPhoto, view: View, chance: Chance) -> Example | None:
    near = (shown.along > 0.3 * shown.width) & (shown.along < 2 * shown.width) & (shown.radius > 0)
    if shown.first > -0.3 * shown.width or not near.any() or shown.covered[:3].any():
        return None
    width = float(np.median(2 * shown.radius[near])) * math.exp(chance.normal(0.1))
    if width < 0.4 * shown.width:
        return None
    line = _line(shown, chance, 0.03 * width)[0]
    grid = exit_grid(line, width)
    off = grid.step * float(np.clip(chance.normal(4 if chance.happens(0.6) else 14), 4 - REACH, REACH - 6))
    grid = replace(grid, line=line.starting_at(off))
    return exit_inputs(grid.sections([view]), grid)[0], (-off - grid.along[:, None]) / grid.step


def _line(shown: LabelledPhoto, chance: Chance, stray: float) -> tuple[Centreline, np.ndarray]:
    """A line that strays from the jet's own, and how far aside it lies at each of its points."""
    along = shown.first + max(shown.width, 16) * np.linspace(-3, 8, 23)
    aside = chance.normal(stray) + chance.normal(0.5 * stray) * np.linspace(-2, 2, len(along))
    points, heading = shown.arc.point(along, aside), shown.arc.heading + shown.arc.curvature * along
    return Centreline(along, np.c_[points.real, points.imag], np.c_[np.cos(heading), np.sin(heading)]), aside


def _radii(shown: LabelledPhoto, along: np.ndarray, aside: np.ndarray) -> np.ndarray:
    """[row, side], from the line. The row that the exit cuts through has the exit's."""
    radius, middle, slope = (
        np.interp(along, shown.along, each)
        for each in (shown.radius, shown.middle, np.gradient(shown.radius, shown.along))
    )
    is_water = (
        _kinds(shown, np.where(along > along[0] - along[1], np.maximum(along, 0), along)) == sides.WATER
    )
    radii = radius[:, None] + sides.SIDES * (middle - aside)[:, None]
    return np.where((is_water & (np.abs(slope) < STEEPEST_SIDE))[:, None], radii, np.nan)


def _kinds(shown: LabelledPhoto, along: np.ndarray) -> np.ndarray:
    radius, covered = (np.interp(along, shown.along, each) for each in (shown.radius, shown.covered))
    return np.select(
        [along > shown.along[-1], (along < 0) | (covered > 0.5), radius > 0],
        [np.nan, sides.SOLID, sides.WATER],
        sides.GAP,
    )
