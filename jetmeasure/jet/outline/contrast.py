"""The outline of a jet that is darker or brighter than its background, from sub-pixel edges."""

import math

import numpy as np

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.model import STATUSES, Outline
from jetmeasure.jet.outline.pale_rims import PaleRims, pale_rims
from jetmeasure.jet.outline.points import EdgePoints, edge_points
from jetmeasure.jet.outline.rim import find_rim, front_lit_limb
from jetmeasure.jet.outline.sides import smooth_sides
from jetmeasure.jet.outline.uncertainty import edge_model_uncertainty, edge_quality, response_uncertainty
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.tracing.ending import ending
from jetmeasure.jet.tracing.lip import Lip
from jetmeasure.jet.tracing.trace import SIDES, Course, Trace, hidden_places, intact_length
from jetmeasure.jet.view import View
from jetmeasure.robust import median


def contrast_outline(
    view: View, course: Course, lip: Lip | None, traced: Trace, *, rim_correction: bool
) -> Outline:
    """Both sides of a traced jet, from the origin of its course."""
    stop, broken = intact_length(traced, course)
    start = first_clear(course, lip)
    if stop < start + 0.5 * course.width + 6:
        raise NoJet("no unbroken water leads away from the origin")
    points = edge_points(view, course, traced, start, stop)
    line = _refitted(course, points, view)
    grid = np.linspace(0, stop, max(8, round(points.found.shape[1] * stop / (stop - start))))
    sides = smooth_sides(points, *line.project(points.points), grid, course)
    radii = sides.radius
    status = statuses(view, line, grid, radii, sides.gap.max(axis=0), course, lip)
    if (ok := status == 0).mean() < 0.25:
        raise NoJet("an edge of the jet cannot be made out")

    pale = pale_rims(view, line, grid, radii, ok, points) if course.dark else PaleRims.none(radii)
    restored = (pale.pale == 1) & (pale.uncertainty > 0)
    radii = radii + pale.shift
    if restored.any():
        status = statuses(view, line, grid, radii, (sides.gap * ~restored).max(axis=0), course, lip)
    status[(status == 0) & hidden_places(traced, grid)] = STATUSES.index("obscured")
    if not (ok := status == 0).any():
        raise NoJet("an edge of the jet cannot be made out")
    plain = ok & (pale.pale.max(axis=0) == 0)
    near = np.flatnonzero(plain if plain.sum() >= 8 else ok)[: max(8, round(5 * course.width / grid[1]))]
    roughness = float(np.median(sides.scatter[:, near]))
    rim = (
        find_rim(view, line, grid[near], radii[:, near], blur=course.blur, roughness=roughness)
        if course.dark
        else front_lit_limb(points)
    )
    correction = rim.correction if rim.applies and rim_correction else 0.0
    quality = edge_quality(points, median(radii.sum(axis=0)[ok]))
    return Outline(
        line=line.moved(view.corner),
        along=grid,
        radii=radii + correction * radii.mean(axis=0),
        noise=np.hypot(*sides.uncertainty * ~restored),
        status=status,
        ending=ending(view, course, traced, stop, broken),
        u_origin=lip.u_exit if lip else 0.0,
        u_edge_model=edge_model_uncertainty(
            points, quality, rim, corrected=bool(correction), dark=course.dark
        ),
        u_response=response_uncertainty(view, points, course.blur),
        rim=rim,
        rim_correction=correction,
        quality=quality,
        band_share=np.zeros(len(grid)),
        u_band=np.hypot(*pale.uncertainty),
    )


def first_clear(course: Course, lip: Lip | None) -> float:
    """Where the nozzle no longer mixes into the jet's edges."""
    tilt = float(np.abs(course.line.tangent(0.0)).min())
    return max(0.0, max(lip.last, lip.along) + (3 + 4 * tilt) * course.blur + 1) if lip else 0.0


def _refitted(course: Course, points: EdgePoints, view: View) -> Centreline:
    """This frame's own centreline, from the same origin."""
    both = points.found.all(axis=0)
    if both.sum() < 6:
        raise NoJet("an edge of the jet cannot be made out")
    middle = points.points.mean(axis=0)[both]
    line = Centreline.fit(
        middle[:: 1 + len(middle) // 300], tolerance=0.04 * course.width + 0.4, reach=math.hypot(*view.size)
    )
    return line.starting_at(float(line.project(course.line.point(0.0))[0]))


def statuses(
    view: View,
    line: Centreline,
    grid: np.ndarray,
    radii: np.ndarray,
    gap: np.ndarray,
    course: Course,
    lip: Lip | None,
) -> np.ndarray:
    """For `radii` [..., side, place] and the larger `gap` [..., place] of the two sides."""
    x, y = line.coordinates(grid, SIDES[:, None] * radii)
    outside = (x < -1.5) | (y < -1.5) | (x > view.size[0] + 0.5) | (y > view.size[1] + 0.5)
    allowed = 0.2 * course.width + 4 * course.blur + np.maximum(first_clear(course, lip) - grid, 0)
    reasons = {
        "inside nozzle": grid < (lip.exit - 0.1 * course.width - 2 if lip else 0),
        "out of view": outside.any(axis=-2),
        "obscured": gap > allowed,
        "unresolved": radii.sum(axis=-2) < 3 * course.blur,
    }
    status = np.zeros(gap.shape, np.uint8)
    for name, holds in reversed(reasons.items()):
        np.copyto(status, STATUSES.index(name), where=holds)
    return status
