"""Where the jet is in a view: what every frame of that view is measured against."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.grid import Grid
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.outline.nozzle_exit import Exit
from jetmeasure.jet.outline.view_shift import Landmark
from jetmeasure.jet.tracing.band import Band
from jetmeasure.jet.view import View
from jetmeasure.robust import running

# Lengths in widths of the jet.
NOZZLE_SHOWN = 0.6  # upstream of the exit, so that the networks see where the water starts
SMOOTHING = 3.0  # of the expected widths; the networks were trained on widths without their ripples
LINE_TOLERANCE = 0.05  # the line bends only to come closer than this, so that waves do not bend it
LINE_ERROR = 0.01  # a middle that is known better than this counts no more, since the jet itself wanders


@dataclass(frozen=True, eq=False)
class Location:
    """Where a jet is, in pixels of the view. Places along the grid's line count from the origin."""

    grid: Grid
    seen: tuple[float, float]  # from where to where the jet was recognised or pointed out
    likeness: float  # to water, of what was recognised
    exit: Exit | None = None  # None if no nozzle is in view
    landmark: Landmark | None = None
    masks: tuple[tuple[float, ...], ...] = ()  # boxes (x, y, width, height) in which nothing is measured
    # The share of the background's tone that the first look's rims took away; 0 unless sharp and dark.
    rim_shade: float = 0.0

    @classmethod
    def of(cls, band: Band, size: tuple[int, int]) -> "Location":
        """The band's location in a view of this size, counted from the band's start."""
        grid = _grid(band.line, band.along, band.widths, 0.0, size)
        return cls(grid, (float(band.along[0]), band.length), band.likeness)

    @property
    def line(self) -> Centreline:
        return self.grid.line

    @property
    def start(self) -> np.ndarray:
        """The exit, or else the origin."""
        return self.line.point(self.exit.along if self.exit else 0.0)

    @property
    def counts_from_exit(self) -> bool:
        """False if no nozzle is in view, or if the user has put the origin elsewhere."""
        return self.exit is not None and self.exit.along == 0

    @property
    def water_starts(self) -> float:
        """What lies further upstream of the origin is not measured, and so must not end the jet."""
        return max(self.exit.along if self.exit else self.seen[0], -NOZZLE_SHOWN * self.grid.width)

    def moved(self, shift: np.ndarray, size: tuple[int, int]) -> "Location":
        masks = tuple((x + shift[0], y + shift[1], *sides) for x, y, *sides in self.masks)
        return replace(self, masks=masks).on(self.line.moved(shift), *self._expected(), size)

    @cached_property
    def masked(self) -> np.ndarray:
        """For each row, whether a mask covers a part of the jet."""
        grid, found = self.grid, np.zeros(len(self.grid.along), bool)
        for left, top, across, down in self.masks:
            x, y = grid.line.coordinates(grid.along, np.linspace(-0.55, 0.55, 45)[:, None] * grid.widths)
            found |= ((x >= left) & (x <= left + across) & (y >= top) & (y <= top + down)).any(axis=0)
        return found

    def widened(self, factor: float, size: tuple[int, int]) -> "Location":
        places, widths = self._expected()
        return self.on(self.line, places, factor * widths, size)

    def counted_from(self, origin: float, size: tuple[int, int]) -> "Location":
        places, widths = self._expected()
        exit_ = self.exit and self.exit._replace(along=self.exit.along - origin)
        counted = replace(self, seen=(self.seen[0] - origin, self.seen[1] - origin), exit=exit_)
        return counted.on(self.line.starting_at(origin), places - origin, widths, size)

    def fitted_to(self, outline: Outline, view: View) -> "Location":
        """The location with the line and the widths of an outline that was measured here, and the same
        origin.
        """
        ok, width = outline.ok, outline.quality.width
        middles = outline.edges().mean(axis=0)[ok] - view.corner
        weights = 1 / (outline.u_edges[ok] ** 2 + (LINE_ERROR * width) ** 2)
        line = Centreline.fit(
            middles, tolerance=LINE_TOLERANCE * width + 0.5, reach=math.hypot(*view.size), weights=weights
        )
        line = line.starting_at(float(line.project(self.line.point(0.0))[0]))
        widths = outline.radii.sum(axis=0)[ok]
        return self.on(line, line.project(middles)[0], widths, view.size)

    def _expected(self) -> tuple[np.ndarray, np.ndarray]:
        """Places and widths, as far as the jet was seen."""
        first, last = np.searchsorted(self.grid.along[:-1], self.seen)
        return self.grid.along[first : last + 1], self.grid.widths[first : last + 1]

    def on(
        self, line: Centreline, places: np.ndarray, widths: np.ndarray, size: tuple[int, int]
    ) -> "Location":
        """The location for a jet with these widths at evenly spaced places of another line."""
        return replace(self, grid=_grid(line, places, widths, self.exit.along if self.exit else 0.0, size))


def _grid(
    line: Centreline, places: np.ndarray, widths: np.ndarray, exit_: float, size: tuple[int, int]
) -> Grid:
    """A grid for a jet with these widths at evenly spaced places, from inside its nozzle to the view's
    border.
    """
    width = float(np.median(widths))
    smooth = running(widths, round(SMOOTHING * width * len(places) / max(np.ptp(places), 1)) | 1)
    return Grid.of(line, (min(0.0, exit_) - NOZZLE_SHOWN * width, line.span(size)[1]), places, smooth)
