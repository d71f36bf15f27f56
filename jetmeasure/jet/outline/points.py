"""From the rough place of a jet's sides to sub-pixel points on them, in one frame or a stack."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jetmeasure.edges import Edges, find_edges, margin, slope
from jetmeasure.jet.tracing.trace import SIDES, Course, Trace
from jetmeasure.jet.view import DARK, View
from jetmeasure.robust import median, medians

MAX_POINTS = 2000
BORDER_CLEARANCE = 2.5  # blurs, plus a pixel; nearer to the picture's border, an edge lacks its outer level
CLIPPED_SHARE = 0.3  # of a profile's bright half, at full scale, from which its edge counts as clipped


@dataclass(frozen=True)
class EdgePoints:
    """Sub-pixel points with the profiles that they were found in.

    Arrays are [row, place], with a row for each side of each frame. One row by itself is `points[row]`.
    """

    points: np.ndarray
    edges: Edges
    profiles: np.ndarray  # linear light, rising through the edge
    in_view: np.ndarray
    clipped: np.ndarray
    shift: np.ndarray  # what was added to each point for the slope of the background photo
    slant: np.ndarray  # cosine between each profile and the jet's normal

    def __getitem__(self, rows: int | np.ndarray) -> "EdgePoints":
        return EdgePoints(*(getattr(self, name)[rows] for name in self.__dataclass_fields__))

    def __iter__(self) -> Iterator["EdgePoints"]:
        return iter(self._rows)

    @cached_property
    def _rows(self) -> list["EdgePoints"]:
        return [self[row] for row in range(len(self.points))]

    @cached_property
    def found(self) -> np.ndarray:
        return self.in_view & np.isfinite(self.edges.position)

    @cached_property
    def blur(self) -> np.ndarray:
        """Of each row."""
        return np.nan_to_num(
            medians((self.edges.blur * self.slant).astype(np.float32), self.found), nan=1.0
        ).astype(float)


def point_spacing(course: Course, start: float, stop: float) -> float:
    """One point for each row or column of pixels, unless the jet is so large that fewer will do."""
    return max(1 / np.abs(course.line.tangent(start)).max(), course.width / 80, (stop - start) / MAX_POINTS)


def edge_points(view: View, course: Course, traced: Trace, start: float, stop: float) -> EdgePoints:
    """Along both sides of a traced jet."""
    step = point_spacing(course, start, stop)
    along = np.arange(start, max(stop, start + 4 * step), step)
    radii = np.array([[np.interp(along, traced.along, side) for side in traced.radii]])
    crossings = Crossings.of(course, along, radii, 1.5 * traced.cell + course.blur + 1)
    at = crossings.indices(view)[0]
    light, full = view.light_at(at)
    edges = find_edges(light, blur=course.blur, reach=crossings.reach)
    shift = np.zeros(edges.position.shape)
    if view.background and course.dark:
        behind = View(view.background, view.roi).light_at(at)[0]
        shift = np.array([_division_error(edges[row], behind[row], course.blur) for row in range(len(light))])
    return crossings.points(view, light, edges, is_clipped(full[..., crossings.half :]), shift)


def is_clipped(full: np.ndarray) -> np.ndarray:
    """From which samples of each profile's bright half are at full scale."""
    return full @ np.ones(full.shape[-1], np.float32) > CLIPPED_SHARE * full.shape[-1]


@dataclass(frozen=True)
class Crossings:
    """Profiles across the rough sides, from dark to bright. Arrays are [xy, frame, side, place].

    They run along pixel rows or columns, so that no interpolation shifts or blurs them.
    """

    middle: np.ndarray
    way: np.ndarray  # one pixel's step; the same in all frames
    reach: float  # px about the middle, within which the edge is looked for
    blur: float
    slant: np.ndarray  # [place]

    @classmethod
    def of(cls, course: Course, along: np.ndarray, radii: np.ndarray, reach: float) -> "Crossings":
        """For `radii` [frame, side, place]."""
        normals = course.line.normal(along)
        axis = np.eye(2, dtype=np.int32)[np.abs(normals).argmax(axis=1)]
        outward = (SIDES if course.dark else -SIDES).astype(np.int32)[:, None]
        way = (axis * np.sign(normals).astype(np.int32)).T[:, None, None] * outward
        middle = np.rint(course.line.coordinates(along, SIDES[:, None] * radii)).astype(np.int32)
        return cls(middle, np.ascontiguousarray(way), reach, course.blur, np.abs(normals).max(axis=1))

    @property
    def half(self) -> int:
        """The samples on each side of the middle."""
        return math.ceil(self.reach) + margin(self.blur)

    def indices(self, view: View, places: slice = slice(None), first: int | None = None) -> np.ndarray:
        """Of the pixels [frame, side, place, sample] in a frame, from `first` steps past the middle on."""
        steps = np.arange(-self.half if first is None else first, self.half + 1)
        return view.indices_along(self.middle[..., places], self.way[..., places], steps)

    def points(
        self, view: View, light: np.ndarray, edges: Edges, clipped: np.ndarray, shift: np.ndarray
    ) -> EdgePoints:
        """With what was found in the profiles, as arrays [row, place]."""
        border, last = np.abs(self.way) * (BORDER_CLEARANCE * self.blur + 1), np.subtract(view.size, 1)
        inside = (self.middle >= border) & (self.middle <= last[:, None, None, None] - border)
        moved = np.where(np.isnan(edges.position), 0, edges.position + shift - self.half)
        points = self.middle + self.way * moved.reshape(self.middle.shape[1:])
        return EdgePoints(
            points=np.moveaxis(points.reshape(2, *shift.shape), 0, -1),
            edges=edges,
            profiles=light,
            in_view=(inside[0] & inside[1]).reshape(shift.shape),
            clipped=clipped,
            shift=shift,
            slant=np.broadcast_to(self.slant, shift.shape),
        )


def _division_error(edges: Edges, background: np.ndarray, blur: float) -> np.ndarray:
    """Blur comes before the division by the background, which displaces an edge by σ² d(ln B)/dx."""
    found = np.isfinite(edges.position)
    if not found.any():
        return np.zeros(len(found))
    slopes = slope(np.log(np.maximum(background, 0) + DARK), blur)
    at_edge = slopes[np.arange(len(slopes)), np.round(np.nan_to_num(edges.position)).astype(int)]
    return median(edges.blur[found]) ** 2 * at_edge
