"""The jet in one frame: its two sides, and what may be wrong with them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.sides import SIDES
from jetmeasure.robust import median

# Why a place has no diameter. An outline's `status` holds indices into this.
STATUSES = ("ok", "out of view", "broken", "no jet", "obscured", "inside nozzle", "unresolved", "masked")
Ending = Literal["out of view", "broken", "hidden", "faded"]
# The status of all places past each kind of ending.
END_STATUSES = {"out of view": "out of view", "broken": "broken", "hidden": "no jet", "faded": "no jet"}
SHARP = 0.015, 0.5  # widths, plus px: a place whose diameter is more uncertain has no sharp edges
VAGUE = 0.05, 1.0  # likewise: with more, it has hardly any sides, and its look tells them as well
ORIGIN_LENGTH = 0.3  # widths of the jet, whose middle is the origin's place across it


@dataclass(frozen=True)
class Quality:
    """How good a photo is for measuring. Lengths are in pixels; NaN if no edge is sharp."""

    width: float
    blur: float
    contrast_to_noise: float
    clipped: float  # share of the edge whose bright side is at full scale
    contrast: float  # the step at the edge, in the square root of the light
    background: float  # the light just outside the jet, as a share of white
    dark: bool  # whether the jet is darker than its background, at least at the rims


@dataclass(frozen=True)
class Outline:
    """The jet in one frame, in pixels of the frame, on an even grid from the origin.

    Uncertainties are those of the diameter. More frames lessen only `noise`.
    """

    line: Centreline
    grid: np.ndarray  # of the stack that the frame was in; `along` is its start
    radii: np.ndarray  # [side, place]
    status: np.ndarray
    rough: np.ndarray  # where the jet has no sharp edges
    by_hand: np.ndarray  # where a user has set them
    ending: Ending  # why it stops
    drops: np.ndarray  # [drop, (along, across, diameter)] past its break-up, as they look in the picture
    noise: np.ndarray
    u_edges: np.ndarray
    u_response: float
    u_origin: float
    rim_correction: float  # the fraction by which the diameter exceeds that between the steepest points
    quality: Quality

    @property
    def along(self) -> np.ndarray:
        return self.grid[: len(self.status)]

    @property
    def end_status(self) -> str:
        return END_STATUSES[self.ending]

    @property
    def break_up(self) -> float | None:
        return float(self.along[-1]) if self.ending == "broken" else None

    @property
    def ok(self) -> np.ndarray:
        return self.status == 0

    @property
    def u_edge_model(self) -> float:
        """The usual one of `u_edges`."""
        return median(self.u_edges[self.ok])

    @property
    def rough_share(self) -> float:
        """The rough share of the length that is measured."""
        return float(self.rough[self.ok].mean())

    @cached_property
    def origin(self) -> np.ndarray:
        """The middle of the jet at station 0. The line, fitted to the whole jet, may pass just beside it."""
        near = self.ok & (self.along <= self.along[self.ok.argmax()] + ORIGIN_LENGTH * self.quality.width)
        return self.line.point(0.0, median(np.diff(self.radii[:, near], axis=0)) / 2)

    def edges(self) -> np.ndarray:
        """Points [side, place, xy] on the two sides."""
        return self.line.point(self.along, SIDES[:, None] * self.radii)
