"""The rough sides of the jet in each section, and whether there is water at all."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from jetmeasure.jet.networks.sections import section_outputs
from jetmeasure.jet.outline.grid import REACH, Grid, sampled

# The network is shown a section at these places, in expected widths from the line.
LANES = np.linspace(-REACH[0], REACH[0], 64, dtype=np.float32)
SIDE_LANES = 44  # the outer ones, in which it may put a side
SIDES = np.array([-1, 1])  # left and right of the flow; the order of every two-sided array
WATER, GAP, SOLID = range(3)  # what a section crosses on the line
COMPARED_ROWS = (
    17  # a row is shown against the tone of so many, so that the noise of an empty one stays faint
)
LEAST_CONTRAST = 0.02, 0.003  # of the tone, and of white; likewise for a picture that is empty all along


@dataclass(frozen=True)
class RoughSides:
    radii: np.ndarray  # [frame, row, side], in cells from the line
    log_odds: np.ndarray  # [frame, row, (WATER, GAP, SOLID)]


def rough_sides(softened: np.ndarray, grid: Grid) -> RoughSides:
    """The network reads pairs of rows, which is fine enough and halves its cost."""
    outputs = section_outputs("sides", section_inputs(in_pairs(softened), in_pairs(grid.cells[None])[0]))
    scores = outputs[..., 3:].reshape(*outputs.shape[:2], 2, SIDE_LANES)
    best = scores[..., 1:-1].argmax(axis=-1)[..., None] + 1
    left, top, right = (np.take_along_axis(scores, best + shift, axis=-1)[..., 0] for shift in (-1, 0, 1))
    lane = best[..., 0] + np.clip((right - left) / np.maximum(2 * (2 * top - left - right), 1e-6), -1, 1)
    found = np.concatenate(
        [LANES[-SIDE_LANES] + lane * (LANES[1] - LANES[0]), outputs[..., :3]], -1, dtype=np.float32
    )
    place = np.clip(np.arange(len(grid.along), dtype=np.float32) / 2 - 0.25, 0, found.shape[1] - 1)
    before, share = place.astype(int), (place % 1)[:, None]
    rows = found[:, before] * (1 - share) + found[:, np.ceil(place).astype(int)] * share
    return RoughSides(rows[..., :2] * grid.cells[:, None], rows[..., 2:])


def in_pairs(values: np.ndarray) -> np.ndarray:
    """The means of the rows [frame, row, ...] two by two. An odd last row is left out."""
    return (values[:, :-1:2] + values[:, 1::2]) / 2


def softened(sections: np.ndarray, grid: Grid) -> np.ndarray:
    """Blurred across, so that a thin rim cannot slip between two lanes."""
    blur = max(0.45 * float(LANES[1] - LANES[0]) * grid.width / grid.binning, 0.3)
    kernel = cv2.getGaussianKernel(2 * round(2.5 * blur) + 1, blur)
    flat = sections.reshape(-1, sections.shape[-1])
    return cv2.sepFilter2D(flat, -1, kernel, np.ones(1), borderType=cv2.BORDER_REPLICATE).reshape(
        sections.shape
    )


def section_inputs(softened: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """What the networks for the sides and the exit are shown, [frame, row, input]. `widths` are in cells."""
    tone = toned(sampled(softened, widths[:, None] * LANES))
    size = np.broadcast_to(size_input(widths)[:, None], (*tone.shape[:2], 1))
    return np.concatenate([tone, size], axis=-1)


def toned(light: np.ndarray) -> np.ndarray:
    """The square root of light [frame, row, sample] against its mean and spread nearby; then those two."""
    count = light.shape[-1]
    tone, mean_of = np.sqrt(np.maximum(light, 0)), np.full(count, 1 / count, np.float32)
    mean, square = (
        ndimage.uniform_filter1d(each @ mean_of, COMPARED_ROWS)[..., None] for each in (tone, light)
    )
    spread = np.sqrt(np.maximum(square - mean**2, 0)) + LEAST_CONTRAST[0] * mean + LEAST_CONTRAST[1]
    return np.concatenate(
        [(tone - mean) / spread, 3 * mean - 1.5, np.log(spread / (mean + 0.01)) + 1.5], axis=-1
    )


def size_input(widths: np.ndarray) -> np.ndarray:
    """The network's input for widths in cells."""
    return np.log(np.clip(widths, 2, 140) / 40)
