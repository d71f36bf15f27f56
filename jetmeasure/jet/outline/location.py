"""From a band to what every frame of a series is measured against: a course, a lip and an origin."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from jetmeasure.filters import moving_median
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.points import edge_points
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.tracing.band import CELLS_PER_WIDTH, SMOOTHING, Band
from jetmeasure.jet.tracing.ending import background_changes
from jetmeasure.jet.tracing.face import face_depth
from jetmeasure.jet.tracing.lip import Lip, find_lip, water_starts
from jetmeasure.jet.tracing.trace import Course, Trace, intact_length, trace
from jetmeasure.jet.view import View
from jetmeasure.robust import running

# Lengths in widths of the jet.
LIP_REACH = 0.2  # from the band's start, within which the lip is looked for
ROUGH_LIP_UNCERTAINTY = 0.1  # where only the band shows the exit
OBSTACLE_CLEARANCE = 0.15  # an obstacle's outline mixes into the edges over this length
SAME_COURSE = 0.25  # a course that deviations further from the band has taken something else for an edge
EXIT_MOVE = 0.25  # a band's exit is no steadier than this from frame to frame
RIM_LANES = np.linspace(0.5, 1, 6)  # in radii: a clear jet is dark only here
BACKGROUND_LANES = np.linspace(1.2, 1.5, 3)
REFITS = 3


@dataclass(frozen=True)
class Location:
    """A jet in a view. Its band and course count from the origin; so does the lip, if a nozzle is in view."""

    band: Band
    course: Course
    lip: Lip | None
    contrast: float  # in tone, of the section against the background
    step: float  # in tone, at the fainter edge near the origin

    @property
    def origin(self) -> np.ndarray:
        return self.course.line.point(0.0)

    @property
    def exit(self) -> np.ndarray:
        return self.course.line.point(self.lip.exit if self.lip else 0.0)

    def is_at(self, exit_: np.ndarray) -> bool:
        return math.dist(self.exit, exit_) <= EXIT_MOVE * self.band.width

    def resized(self, view: View, factor: float) -> "Location":
        """On the same line, with the width that this view shows near `factor` times the present one."""
        course = replace(self.course, radius=factor * self.course.radius)
        for _ in range(2):
            traced = replace(self, course=course).traced(view)
            if (intact := traced.along <= intact_length(traced, course)[0]).sum() < 8:
                raise NoJet("no unbroken water leads away from the origin")
            radius = running(traced.radii.mean(axis=0)[intact], traced.rows(2 * course.width + 20))
            course = replace(course, along=traced.along[intact], radius=np.maximum(radius, 0.5))
        return replace(self, course=course)

    def starting_at(self, along: float) -> "Location":
        course, lip = self.course.starting_at(along), self.lip and self.lip.counted_from(along)
        return replace(self, band=self.band.starting_at(course.line.point(0.0)), course=course, lip=lip)

    def traced(self, view: View) -> Trace:
        return trace(view, self.course, water_starts(self.lip), self.course.line.span(view.size)[1])


def locate(view: View, band: Band, origin: np.ndarray | None = None) -> Location:
    """Counted from `origin` if that is given, else from the lip, else from the start of the band."""
    smooth = running(band.widths / 2, round(SMOOTHING * CELLS_PER_WIDTH))
    course = Course(
        band.line, band.along, smooth, _is_dark(view, band), max(1.0, band.width / 100), band.length
    )
    leaves = band.line.span(view.size)[1]
    is_hidden = background_changes(
        trace(view, replace(course, end=math.inf), 0.0, leaves), band.length, band.width
    )
    # If its edges are not all dark or all bright, the band will stand in for them.
    with contextlib.suppress(NoJet):
        course = _refitted(view, course, band)
    end = band.length - OBSTACLE_CLEARANCE * course.width - 4 * course.blur
    course = replace(course, end=end if is_hidden else math.inf)
    traced = trace(view, course, 0.0, course.line.span(view.size)[1])
    lip = _lip(view, course, band) if band.has_exit else None
    step = float(np.median(near_origin(traced, course, traced.strength), axis=1).min())
    location = Location(band, course, lip, traced.contrast, step)
    if origin is not None:
        return location.starting_at(float(course.line.project(origin)[0]))
    return location.starting_at(lip.exit if lip else 0.0)


def near_origin(traced: Trace, course: Course, values: np.ndarray) -> np.ndarray:
    """The values [side, place] of a trace over its first few widths, where a jet is steadiest."""
    return values[:, : traced.rows(3 * course.width + 20)]


def exit_radii(traced: Trace, course: Course, start: float) -> np.ndarray:
    """The two radii of the jet just downstream of `start`."""
    first = min(int(np.searchsorted(traced.along, start)), len(traced.along) - 1)
    return np.median(traced.radii[:, first : first + traced.rows(0.4 * course.width + 6)], axis=1)


def _is_dark(view: View, band: Band) -> bool:
    """Whether the rims differ from the background more by being darker than by being brighter."""
    rows = np.flatnonzero(band.seen)[:: 1 + band.seen.sum() // 200]
    excess = []
    for side, radii in zip((-1, 1), band.radii, strict=True):
        rim, beside = (
            view.strip(band.line, band.along[rows], side * radii[rows, None] * lanes)
            for lanes in (RIM_LANES, BACKGROUND_LANES)
        )
        excess.append(np.median(rim - np.median(beside, axis=1, keepdims=True), axis=0))
    profile = np.mean(excess, axis=0)
    return bool(-profile.min() > profile.max())


def _refitted(view: View, course: Course, band: Band) -> Course:
    """The course through the middle of the traced edges, with the blur that they have."""
    for _ in range(REFITS):
        traced = trace(view, course, 0.0, course.end)
        stop, _ = intact_length(traced, course)
        intact = (traced.along > 2 * course.blur) & (traced.along < stop)
        if intact.sum() < 8:
            raise NoJet("no unbroken water leads away from the origin")
        along, (left, right) = traced.along[intact], traced.radii[:, intact]
        middle = course.line.point(along, (right - left) / 2)
        deviations = np.abs(band.line.project(middle)[1]) / np.interp(along, band.along, band.widths)
        if np.median(deviations) > SAME_COURSE:
            raise NoJet("an edge of the jet cannot be made out")
        blur = float(edge_points(view, course, traced, along[0], stop).blur.mean())
        line = Centreline.fit(
            middle,
            tolerance=0.06 * course.width + 0.6,
            reach=math.hypot(*view.size),
            weights=np.maximum(traced.strength.min(axis=0)[intact], 1e-3),
        )
        line = line.starting_at(float(line.project(band.start)[0]))
        window = min(traced.rows(2 * course.width + 20), len(along) // 2 | 1)
        radius = np.maximum(moving_median((left + right) / 2, window), 0.5)
        course = replace(course, line=line, along=along, radius=radius)
        course = replace(course, blur=float(np.clip(blur, 1.0, max(1.0, 0.25 * course.width))))
    return course


def _radii_at(traced: Trace, along: float) -> np.ndarray:
    return np.array([np.interp(along, traced.along, side) for side in traced.radii])


def _lip(view: View, course: Course, band: Band) -> Lip:
    reach = LIP_REACH * band.width + 4 * course.blur
    traced = trace(view, course, 0.0, 2 * course.width + 20)
    found = find_lip(view, course, 0.0, exit_radii(traced, course, reach / 3), reach)
    if found and course.dark and not found.unlit:  # lit from the front, a nozzle has streaks of its own
        depth, u_depth = face_depth(view, course, found, _radii_at(traced, found.last + 3 * course.blur))
        return replace(found, depth=depth, u_depth=u_depth)
    return found or Lip(0.0, ROUGH_LIP_UNCERTAINTY * band.width, 0.0, 0.0, unlit=True)
