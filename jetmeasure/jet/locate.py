"""Deciding what in a picture is the jet, which way it flows, and where it starts."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.lip import Lip, find_lip
from jetmeasure.jet.plausible import NoJet, Target, check_is_jet
from jetmeasure.jet.refine import edge_points
from jetmeasure.jet.search import Ribbon, find_ribbons
from jetmeasure.jet.shoulder import BOLD, MIN_SHOULDER, Shoulder, find_shoulder
from jetmeasure.jet.trace import Course, Trace, intact_length, longest_run, trace, wet_places
from jetmeasure.jet.view import View

DIRECTIONS = {"right": 0.0, "down": 90.0, "left": 180.0, "up": -90.0}


@dataclass(frozen=True)
class Location:
    """A jet in a view. Its course counts from the origin; so does the lip, if a nozzle is in view."""

    course: Course
    lip: Lip | None
    contrast: float  # in tone, of the section against the background
    step: float  # in tone, at the fainter edge near the origin

    @property
    def origin(self) -> np.ndarray:
        return self.course.line.point(0.0)


def locate(view: View, *, angle: float | None = None, origin: np.ndarray | None = None) -> Location:
    """Find the jet, given perhaps the rough way of the flow in degrees and the origin."""
    ribbons = find_ribbons(view, angle=angle, origin=origin)
    refusals: list[tuple[Ribbon, NoJet]] = []
    without_nozzle = None
    for ribbon in ribbons[:6]:
        if ribbon.score < (0.4 if without_nozzle else 0.2) * ribbons[0].score:
            break
        if any(ribbon.lies_in(other) for other, _ in refusals):
            continue
        try:
            location = _follow(view, ribbon, angle, origin)
        except NoJet as error:
            refusals.append((ribbon, error))
            continue
        # A ribbon that comes out of a nozzle beats a bolder one that does not.
        if location.lip:
            return location
        if not any(isinstance(error, Target) for _, error in refusals):
            without_nozzle = without_nozzle or location
    if without_nozzle:
        return without_nozzle
    raise refusals[0][1] if refusals else NoJet("nothing in it has two long edges")


def _follow(view: View, ribbon: Ribbon, angle: float | None, origin: np.ndarray | None) -> Location:
    course = _course_of(ribbon, view)
    ways = [course, course.reversed()]
    plain = view.with_background_left_in()
    traces = [trace(plain, way, *way.line.span(view.size)) for way in ways]
    starts = [None if origin is None else float(way.line.project(origin)[0]) for way in ways]
    shoulders = [find_shoulder(*args) for args in zip(traces, ways, starts, strict=True)]
    scores = [shoulder.score for shoulder in shoulders]
    if angle is not None:
        best = int(math.cos(math.radians(course.line.angle(float(np.median(course.along))) - angle)) < 0)
    elif min(scores) >= BOLD:
        best = _source_of_two(plain, ways, traces, shoulders)
    elif max(scores) >= MIN_SHOULDER:
        best = int(np.argmax(scores))
    else:
        seen = [trace(view, way, *way.line.span(view.size)) for way in ways] if view.background else traces
        best = int(np.argmax([_downstream_signs(*args) for args in zip(seen, ways, starts, strict=True)]))
    nozzle = shoulders[best].along if scores[best] >= MIN_SHOULDER else None
    other = shoulders[1 - best] if origin is None else find_shoulder(traces[1 - best], ways[1 - best], None)
    course, start = ways[best], starts[best]
    if start is None:
        start = (
            _entry(trace(view, course, *course.line.span(view.size)), course, view)
            if nozzle is None
            else nozzle
        )
    first = 0.0 if nozzle is None else nozzle - start
    # What would be a nozzle for the other way is something that the jet runs into.
    end = -other.along - start - 0.15 * course.width - 4 * course.blur
    if other.score < BOLD or end < first + 2 * course.width:
        end = math.inf
    course, traced = _settled(view, replace(course.starting_at(start), end=end), max(first, 0))

    lip = None
    if nozzle is not None:
        reach = 0.2 * course.width + 4 * course.blur
        lip = find_lip(view, course, first, exit_radii(traced, course, first + reach / 3), reach)
    start = lip.along if lip else 0.0
    if origin is not None:
        start, aside = map(float, course.line.project(origin))
        if abs(aside) > course.width + 10:
            raise NoJet("nothing like a jet passes through the origin")
    course = course.starting_at(start)
    lip = lip and lip.counted_from(start)
    check_is_jet(view, course, lip, pointed_out=origin is not None)
    step = np.median(traced.strength[:, : traced.rows(3 * course.width + 20)], axis=1).min()
    return Location(course, lip, traced.contrast, float(step))


def _source_of_two(view: View, ways: list[Course], traces: list[Trace], shoulders: list[Shoulder]) -> int:
    """Which of two solid ends is the nozzle: where the jet is smoother, or else the one that is no wall."""
    ripples = []
    for way, traced, shoulder in zip(ways, traces, shoulders, strict=True):
        start = shoulder.along + 0.5 * way.width + 5
        sides = edge_points(view, way, traced, start, start + 2 * way.width + 20)
        widths = np.hypot(*(sides[0].points - sides[1].points).T)
        places = np.arange(len(widths))
        ripples.append(np.median(np.abs(widths - np.polyval(np.polyfit(places, widths, 2), places))) + 0.03)
    if max(ripples) > 1.5 * min(ripples):
        return int(np.argmin(ripples))
    return max((0, 1), key=lambda way: (not shoulders[way].is_wall, shoulders[way].score))


def exit_radii(traced: Trace, course: Course, start: float) -> np.ndarray:
    """The two radii of the jet just downstream of `start`."""
    first = min(int(np.searchsorted(traced.along, start)), len(traced.along) - 1)
    return np.median(traced.radii[:, first : first + traced.rows(0.4 * course.width + 6)], axis=1)


def _course_of(ribbon: Ribbon, view: View) -> Course:
    held = ribbon.weights > 0.2 * np.quantile(ribbon.weights, 0.9)
    if held.sum() < 4:
        raise NoJet("nothing in it has two long edges")
    line = _line_through(ribbon.middle[held], ribbon.width, view, ribbon.weights[held])
    along = line.project(ribbon.middle[held])[0]
    widths = ndimage.median_filter(ribbon.widths[held], int(held.sum()) // 2 | 1, mode="reflect")
    return Course(line, np.sort(along), widths / 2, ribbon.dark, max(1.0, ribbon.width / 100))


def _line_through(points: np.ndarray, width: float, view: View, weights: np.ndarray | None) -> Centreline:
    return Centreline.fit(points, tolerance=0.06 * width + 0.6, reach=math.hypot(*view.size), weights=weights)


def _settled(view: View, course: Course, first: float) -> tuple[Course, Trace]:
    """Refit the course to the unbroken jet, and learn the blur of its edges."""
    for _ in range(3):
        traced = trace(view, course, first, course.line.span(view.size)[1])
        stop, _ = intact_length(traced, course)
        intact = (traced.along > first + 2 * course.blur) & (traced.along < stop)
        if intact.sum() < 8:
            raise NoJet("no unbroken water leads away from the origin")
        along, (left, right) = traced.along[intact], traced.radii[:, intact]
        blur = float(np.mean([side.blur for side in edge_points(view, course, traced, along[0], stop)]))
        middle = course.line.point(along, (right - left) / 2)
        line = _line_through(
            middle, course.width, view, np.maximum(traced.strength.min(axis=0)[intact], 1e-3)
        )
        line = line.starting_at(float(line.project(course.line.point(0.0))[0]))
        window = min(traced.rows(2 * course.width + 20), len(along) // 2 | 1)
        radius = np.maximum(ndimage.median_filter((left + right) / 2, window, mode="reflect"), 0.5)
        course = replace(course, line=line, along=along, radius=radius)
        course = replace(course, blur=float(np.clip(blur, 1.0, max(1.0, 0.25 * course.width))))
    return course, trace(view, course, first, course.line.span(view.size)[1])


def _entry(traced: Trace, course: Course, view: View) -> float:
    """The first place where both sides of the unbroken jet are in view."""
    run = longest_run(traced)
    along, strength = traced.along[run], traced.strength[:, run]
    seen = (strength > 0.4 * np.median(strength, axis=1, keepdims=True)).all(axis=0)
    for side in (-1, 1):
        points = course.line.point(along, side * course.radius_at(along))
        seen &= ((points >= 0) & (points <= np.subtract(view.size, 1))).all(axis=1)
    return float(along[seen.argmax()]) + 3 * course.blur


def _downstream_signs(traced: Trace, course: Course, start: float | None) -> float:
    """Evidence that the flow runs along the trace: jets grow rough, spread and break up as they go."""
    run = longest_run(traced)
    if start is not None:
        return float(np.mean(traced.along[run]) - start)
    wet = wet_places(traced)
    beyond = wet[: run.start], wet[run.stop :]
    drops = [ndimage.label(part)[1] for part in beyond]
    blunt = [len(part) > traced.rows(course.width) and not part.any() for part in beyond]
    widths = traced.radii.sum(axis=0)[run]
    ripples = np.abs(widths - ndimage.uniform_filter1d(widths, traced.rows(2 * course.width), mode="nearest"))
    early, late = slice(len(widths) // 3 + 1), slice(-len(widths) // 3, None)
    return float(
        np.clip(drops[1] - drops[0], -4, 4) / 2
        + 0.7 * (int(blunt[0]) - int(blunt[1]))
        + math.log((ripples[late].mean() + 0.3) / (ripples[early].mean() + 0.3))
        + 2 * (np.median(widths[late]) - np.median(widths[early])) / course.width
        + 0.01 * course.line.tangent(0.0).sum()
    )
