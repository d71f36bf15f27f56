"""One frame to its `Outline`: both sides of the jet, to a fraction of a pixel, with what may be wrong."""

import math
from dataclasses import dataclass, replace

import numpy as np

from jetmeasure.edges import find_edges
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.lip import Lip, find_lip, water_starts
from jetmeasure.jet.locate import Location, exit_radii, locate
from jetmeasure.jet.plausible import NoJet
from jetmeasure.jet.refine import EdgePoints, edge_points, smooth_side
from jetmeasure.jet.rim import Rim, find_rim
from jetmeasure.jet.robust import median
from jetmeasure.jet.trace import SIDES, Course, Trace, intact_length, trace
from jetmeasure.jet.view import View

# Why a place has no diameter. An outline's `status` holds indices into this.
STATUSES = ("ok", "out of view", "broken", "no jet", "obscured", "inside nozzle", "unresolved")
# The exponent by which the light may be off when the response is a guess: a camera's own curve
# against sRGB, and a deep file that is not linear after all.
RESPONSE_DOUBT = {"curved": 0.85, "linear": 1.45}
FRONT_LIT_DOUBT = 0.0045  # of the diameter: the limb of a front-lit jet mirrors the dark background


@dataclass(frozen=True)
class Quality:
    """How good a photo is for measuring. Lengths are in pixels."""

    width: float
    blur: float
    contrast_to_noise: float
    clipped: float  # share of the edge whose bright side is at full scale


@dataclass(frozen=True)
class Outline:
    """The jet in one frame, in pixels of the frame, on an even grid from the origin."""

    line: Centreline
    along: np.ndarray
    radii: np.ndarray  # [side, place]
    noise: np.ndarray  # standard uncertainty of the diameter that differs from frame to frame
    status: np.ndarray
    end_status: str  # of all places past the grid
    break_up: float | None
    u_origin: float
    u_edge_model: float  # of the diameter
    u_response: float
    rim: Rim
    rim_correction: float  # the fraction that was added to the diameter
    quality: Quality

    @property
    def ok(self) -> np.ndarray:
        return self.status == 0

    @property
    def origin(self) -> np.ndarray:
        """The middle of the jet at station 0. The line, fitted to the whole jet, may pass just beside it."""
        near = self.along <= self.along[self.ok.argmax()] + 0.3 * self.quality.width
        return self.line.point(0.0, median(np.diff(self.radii[:, near], axis=0)) / 2)

    def edges(self) -> np.ndarray:
        """Points [side, place, xy] on the two sides."""
        return self.line.point(self.along, SIDES[:, None] * self.radii)


def outline(view: View, expected: Location, *, rim_correction: bool = True) -> Outline:
    """Measure the jet near where it is expected, or wherever the camera has moved it to."""
    try:
        course, lip, traced = _in_place(view, expected)
    except NoJet:
        course, lip, traced = _found_again(view, expected)
    stop, broken = intact_length(traced, course)
    tilt = float(np.abs(course.line.tangent(0.0)).min())
    start = max(0.0, max(lip.last, lip.along) + (3 + 4 * tilt) * course.blur + 1) if lip else 0.0
    if stop < start + 0.5 * course.width + 6:
        raise NoJet("no unbroken water leads away from the origin")
    points = edge_points(view, course, traced, start, stop)
    line = _refitted(course, points, view)
    grid = np.linspace(0, stop, max(8, round(len(points[0].points) * stop / (stop - start))))
    sides = []
    for sign, side in zip(SIDES, points, strict=True):
        along, across = line.project(side.points)
        if not (smooth := smooth_side(side, along, sign * across, grid, course)):
            raise NoJet("an edge of the jet cannot be made out")
        sides.append(smooth)
    radii = np.stack([side.radius for side in sides])
    gap = np.maximum(*(side.gap for side in sides))
    status = _statuses(view, line, grid, radii, gap, course, lip, start)
    if (ok := status == 0).mean() < 0.25:
        raise NoJet("an edge of the jet cannot be made out")

    near = np.flatnonzero(ok)[: max(8, round(5 * course.width / grid[1]))]
    roughness = float(np.median([side.scatter[near] for side in sides]))
    rim = (
        find_rim(view, line, grid[near], radii[:, near], blur=course.blur, roughness=roughness)
        if course.dark
        else Rim()
    )
    correction = rim.correction if rim.applies and rim_correction else 0.0
    quality = _quality(points, median(radii.sum(axis=0)[ok]))
    leaves = course.line.span(view.size)[1]
    return Outline(
        line=line.moved(view.corner),
        along=grid,
        radii=radii + correction * radii.mean(axis=0),
        noise=np.hypot(*(side.uncertainty for side in sides)),
        status=status,
        end_status="broken" if broken else "out of view" if leaves - stop < course.width / 2 else "no jet",
        break_up=stop if broken else None,
        u_origin=lip.uncertainty if lip else 0.0,
        u_edge_model=_edge_model_doubt(points, quality, rim, corrected=bool(correction), dark=course.dark),
        u_response=_response_doubt(view, points, course.blur),
        rim=rim,
        rim_correction=correction,
        quality=quality,
    )


def _in_place(view: View, expected: Location) -> tuple[Course, Lip | None, Trace]:
    """The quick way: check that the jet and its nozzle are about where they were."""
    course, lip = expected.course, expected.lip
    traced = trace(view, course, water_starts(lip), course.line.span(view.size)[1])
    stop, _ = intact_length(traced, course)
    width, intact = course.width, traced.along <= stop
    near = intact & (traced.along < 3 * width + 20)
    strays = np.abs(traced.radii - course.radius_at(traced.along))
    if (
        stop < width
        or traced.contrast < 0.5 * expected.contrast
        or np.median(traced.strength[:, near], axis=1).min() < 0.5 * expected.step
        or np.median(strays[:, near], axis=1).max() > 0.06 * width + 1.5
        or np.mean(np.abs(np.diff(traced.radii[:, intact], axis=0)) > 0.5 * width + 6) > 0.2
    ):
        raise NoJet("the jet has moved")
    if lip:
        radii = exit_radii(traced, course, lip.last + 2 * course.blur)
        seen = find_lip(view, course, lip.along, radii, 0.12 * width + 4 * course.blur)
        if not seen or seen.contrast < 0.6 * lip.contrast or abs(seen.along - lip.along) > 0.05 * width + 1:
            raise NoJet("the nozzle has moved")
        if abs(seen.along - lip.along) > lip.uncertainty + 0.5:
            shift = seen.along - lip.along
            return course.starting_at(shift), lip, replace(traced, along=traced.along - shift)
    return course, lip, traced


def _found_again(view: View, expected: Location) -> tuple[Course, Lip | None, Trace]:
    """Search the frame afresh, and count from the same place relative to the nozzle."""
    found = locate(view, angle=expected.course.line.angle())
    if expected.lip and not found.lip:
        found = locate(view)  # a phone may turn one photo of a series upside down
    widths = [2 * float(place.course.radius_at(0.0)) for place in (found, expected)]
    if found.course.dark != expected.course.dark or not 0.6 < widths[0] / widths[1] < 1.67:
        raise NoJet("what it shows is unlike the jet in the other frames")
    if expected.lip and not found.lip:
        raise NoJet("the nozzle cannot be found, so there is no exit to count from")
    start = -expected.lip.along if expected.lip else float(found.course.line.project(expected.origin)[0])
    course = found.course.starting_at(start)
    lip = found.lip and found.lip.counted_from(start)
    return course, lip, trace(view, course, water_starts(lip), course.line.span(view.size)[1])


def _refitted(course: Course, points: list[EdgePoints], view: View) -> Centreline:
    """This frame's own centreline, from the same origin."""
    both = points[0].found & points[1].found
    if both.sum() < 6:
        raise NoJet("an edge of the jet cannot be made out")
    middle = ((points[0].points + points[1].points) / 2)[both]
    line = Centreline.fit(
        middle[:: 1 + len(middle) // 300], tolerance=0.04 * course.width + 0.4, reach=math.hypot(*view.size)
    )
    return line.starting_at(float(line.project(course.line.point(0.0))[0]))


def _statuses(
    view: View,
    line: Centreline,
    grid: np.ndarray,
    radii: np.ndarray,
    gap: np.ndarray,
    course: Course,
    lip: Lip | None,
    start: float,
) -> np.ndarray:
    edges = line.point(grid, SIDES[:, None] * radii)
    allowed = 0.2 * course.width + 4 * course.blur + np.maximum(start - grid, 0)
    reasons = {
        "inside nozzle": grid < (lip.along - 0.1 * course.width - 2 if lip else 0),
        "out of view": ((edges < -1.5) | (edges > np.add(view.size, 0.5))).any(axis=(0, 2)),
        "obscured": gap > allowed,
        "unresolved": radii.sum(axis=0) < 3 * course.blur,
    }
    return np.select(list(reasons.values()), [STATUSES.index(name) for name in reasons], 0)


def _quality(points: list[EdgePoints], width: float) -> Quality:
    step = median(np.concatenate([side.edges.step[side.found] for side in points]))
    # Pixels three apart, since demosaicing and compression smooth neighbours.
    noise = max(
        1.05
        * np.median([median(np.abs(side.profiles[3:, end] - side.profiles[:-3, end])) for side in points])
        for end in (0, -1)
    )
    return Quality(
        width=width,
        blur=float(np.mean([side.blur for side in points])),
        contrast_to_noise=float(step / max(noise, 1e-4)),
        clipped=float(np.mean([side.clipped[side.found].mean() for side in points])),
    )


def _edge_model_doubt(
    points: list[EdgePoints], quality: Quality, rim: Rim, *, corrected: bool, dark: bool
) -> float:
    """How far the steepest points may lie from the water's true boundary, on the diameter."""
    spread = math.hypot(quality.blur, max(quality.blur, 1.0))
    return math.hypot(
        0.016 * spread,
        # An edge that is no symmetric step: its steepest point and its half level disagree.
        (0.5 if corrected else 1.5) * sum(_lopsidedness(side) for side in points),
        # The bright halo that sharpening leaves beside an edge.
        2 * spread * np.mean([_overshoot(side) for side in points]) if dark else 0,
        # The other edge of a thin jet, blurred into this one.
        3 * quality.width * math.exp(-0.5 * (quality.width / spread) ** 2),
        # Clipping hides the top of the step, and how much cannot be known.
        3 * spread * min(1.0, 2 * quality.clipped),
        quality.width * math.hypot(rim.uncertainty, 0 if corrected else rim.correction),
        0 if dark else math.hypot(FRONT_LIT_DOUBT * quality.width, 0.2 * spread),
    )


def _overshoot(side: EdgePoints) -> float:
    """How far the light just past the edge rises above that further out, as a share of the step."""
    rows = np.flatnonzero(side.found)[::4]
    columns = np.round(side.edges.position[rows, None] + np.arange(2 * side.blur + 6)).astype(int)
    past = np.median(side.profiles[rows[:, None], np.minimum(columns, side.profiles.shape[1] - 1)], axis=0)
    return max(0.0, float(past.max() - past[-1]) / median(side.edges.step[rows]) - 0.01)  # less is noise


def _lopsidedness(side: EdgePoints) -> float:
    edges, rows = side.edges, np.flatnonzero(side.found)
    below = edges.position[rows].astype(int)
    fraction = edges.position[rows] - below
    level = side.profiles[rows, below] * (1 - fraction) + side.profiles[rows, below + 1] * fraction
    excess = (level - (edges.before + edges.after)[rows] / 2) / edges.step[rows]
    return abs(median(excess)) * math.sqrt(math.tau) * side.blur


def _response_doubt(view: View, points: list[EdgePoints], blur: float) -> float:
    """How much the diameter changes under another response that the file could as well have."""
    response = view.frame.response
    if response.source == "declared" or (response.source == "file" and response.kind == "linear"):
        return 0.0
    exponent = RESPONSE_DOUBT["linear" if response.kind == "linear" else "curved"]
    shift = 0.0
    for side in points:
        rows = np.flatnonzero(side.found)[::16]
        other = find_edges(np.maximum(side.profiles[rows], 0) ** exponent, blur=blur).position
        changes = (other - side.edges.position[rows])[np.isfinite(other)]
        shift += median(changes) if len(changes) else 0.0
    return abs(shift)
