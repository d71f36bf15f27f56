"""The outlines of a stack of frames that are like a few which were measured in full.

The sub-pixel edges and the sides are found as for a single frame. The trace is replaced by `Lanes`, and the
rim correction and the shared uncertainties are those of the examples. A frame that differs gets no outline.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from jetmeasure.frames import Frame
from jetmeasure.jet.outline.contrast import first_clear, statuses
from jetmeasure.jet.outline.lanes import LONGEST_SIDE, Lanes, LipWatch
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import Outline, Quality
from jetmeasure.jet.outline.points import Crossings, EdgePoints, edge_points, is_clipped
from jetmeasure.jet.outline.steps import Steps
from jetmeasure.jet.tracing.ending import Ending
from jetmeasure.jet.view import View
from jetmeasure.robust import medians, slopes

# A frame is like the examples while these stay within a factor of theirs,
LIKE_WIDTH, LIKE_BLUR, LIKE_STEP = 1.2, 1.4, 1.5
LIKE_CLIPPING = 0.2  # the clipped share of its edges within this,
LEAST_MEASURED = 0.9  # and this much of the usual share of its length has a diameter.
MAX_TURN = 0.02  # rad between its axis and the first look's; that widens a diameter by 0.02 %
# An example is reproduced if this share of its diameters is, within so many of their uncertainties.
AGREEING_SHARE, AGREEMENT = 0.9, 1.5
CLIPPING_STRIDE = 8  # clipping is looked for at every so many places, which tells its share well enough


@dataclass(frozen=True)
class StackMethod:
    location: Location
    lanes: Lanes
    lip: LipWatch | None
    examples: tuple[Outline, ...]  # from the narrowest to the widest
    roi: tuple[int, int, int, int] | None
    size: tuple[int, int]
    kind: tuple[object, ...]  # of frame that the lanes' stored values hold for
    step: float  # of the light at the edges
    ending: Ending  # of a jet that is wet to the end of the lanes
    steps: Steps

    @classmethod
    def of(
        cls,
        view: View,
        location: Location,
        first: Outline,
        examples: Sequence[tuple[Frame, Outline]],
        steps: Steps,
    ) -> "StackMethod | None":
        """`view` and `first` are the first look's. None unless it gives most examples their full result."""
        examples = [(frame, full) for frame, full in examples if _kind(frame) == _kind(view.frame)]
        if view.background or first.band_share.any() or not examples or max(view.frame.size) > LONGEST_SIDE:
            return None
        course, outlines = location.course, [outline for _, outline in examples]
        start = first_clear(course, location.lip)
        points = edge_points(view, course, location.traced(view), start, float(first.along[-1]))
        at_exit = max(float(each.radii[:, each.ok.argmax()].max()) for each in outlines)
        method = cls(
            location,
            Lanes.of(view, location, points, max(float(each.radii[:, each.ok].max()) for each in outlines)),
            LipWatch.of(view, location, at_exit),
            tuple(sorted(outlines, key=lambda outline: outline.quality.width)),
            view.roi,
            view.frame.size,
            _kind(view.frame),
            float(medians(points.edges.step, points.found).mean()),
            "hidden" if math.isfinite(course.end) else "out of view",
            steps,
        )
        quick = method.outlines([frame for frame, _ in examples])
        verdicts = [_agree(one, full) for one, full in zip(quick, outlines, strict=True) if one]
        return method if all(verdicts) and len(verdicts) > len(examples) / 2 else None

    @property
    def _reach(self) -> float:
        """Within which an edge is looked for about its rough place, in px."""
        return self.lanes.cell + self.location.course.blur + 1

    def outlines(self, frames: Sequence[Frame]) -> list[Outline | None]:
        """They share one line and one grid. A frame's outline depends on no other frame."""
        found: list[Outline | None] = [None] * len(frames)
        rows = [row for row, frame in enumerate(frames) if _kind(frame) == self.kind]
        if rows and self.lip:
            rows = np.array(rows)[self.lip.is_in_place([frames[row] for row in rows])].tolist()
        if rows:
            for row, outline in zip(rows, self._measured([frames[row] for row in rows]), strict=True):
                found[row] = outline
        return found

    def _measured(self, frames: list[Frame]) -> list[Outline | None]:
        course, lip, grid = self.location.course, self.location.lip, self.lanes.along
        view, clear = View(frames[0], self.roi), grid >= first_clear(course, lip)
        rough, wet = self.lanes.sides(*self.steps.outermost_water(self.lanes, frames))
        wet |= grid < 3 * course.blur + 0.1 * course.width
        counts = np.where(wet.all(axis=1), len(grid), wet.argmin(axis=1))
        intact = np.arange(len(grid)) < counts[:, None]
        points = self._points(view, frames, Crossings.of(course, grid[clear], rough[..., clear], self._reach))
        points = replace(points, in_view=points.in_view & np.repeat(intact[:, clear], 2, axis=0))
        along, across = course.line.project_near(grid[clear], points.points)
        sides = self.steps.smooth_sides(points, along, across, grid, course)
        radii, uncertainty, gap = (
            x.reshape(len(frames), 2, -1) for x in (sides.radius, sides.uncertainty, sides.gap)
        )
        status = statuses(view, course.line, grid, radii, gap.max(axis=1), course, lip)
        ok = intact & (status == 0)
        widths = medians(radii.sum(axis=1), ok)
        blurs, clipped, are_like = self._qualities(points, widths)
        broken = (wet & ~intact).sum(axis=1) * grid[1] > 3 * course.blur
        are_like &= (broken | intact[:, -1]) & (counts * grid[1] > course.width + 6)
        are_like &= ok.sum(axis=1) >= LEAST_MEASURED * min(each.ok.mean() for each in self.examples) * counts
        are_like &= np.abs(slopes(grid, radii[:, 1] - radii[:, 0], ok)[0] / 2) < MAX_TURN
        correction, u_edge_model, u_response = (
            np.interp(widths, self._shared[0], values) for values in self._shared[1:]
        )
        radii = radii + (correction[:, None] * radii.mean(axis=1))[:, None]
        noise, none = np.sqrt((uncertainty**2).sum(axis=1)), np.zeros(len(grid))
        usual, line = self.examples[len(self.examples) // 2], course.line.moved(view.corner)
        return [
            Outline(
                line=line,
                along=grid[:count],
                radii=radii[row, :, :count],
                noise=noise[row, :count],
                status=status[row, :count],
                ending="broken" if broken[row] else self.ending,
                u_origin=usual.u_origin,
                u_edge_model=u_edge_model[row],
                u_response=u_response[row],
                rim=usual.rim,
                rim_correction=correction[row],
                quality=Quality(widths[row], blurs[row], usual.quality.contrast_to_noise, clipped[row]),
                band_share=none[:count],
                u_band=none[:count],
                shared_grid=grid,
            )
            if are_like[row]
            else None
            for row, count in enumerate(counts.tolist())
        ]

    def _points(self, view: View, frames: list[Frame], crossings: Crossings) -> EdgePoints:
        light = self.steps.profiles(crossings, view, frames)
        edges = self.steps.find_edges(light, blur=crossings.blur, reach=crossings.reach)
        bright = crossings.indices(view, slice(None, None, CLIPPING_STRIDE), first=0)
        full = np.concatenate([frame.clipped(at) for frame, at in zip(frames, bright, strict=True)])
        clipped = np.repeat(is_clipped(full), CLIPPING_STRIDE, axis=1)[:, : light.shape[1]]
        return crossings.points(view, light, edges, clipped, np.zeros(clipped.shape))

    @cached_property
    def _shared(self) -> np.ndarray:
        """Rows over the examples: the width, then three figures as medians over those of a like width."""
        widths, *figures = np.transpose(
            [(x.quality.width, x.rim_correction, x.u_edge_model, x.u_response) for x in self.examples]
        )
        alike = _within(widths[:, None], widths, 1.05)
        return np.array([widths, *(medians(np.tile(own, (len(own), 1)), alike) for own in figures)])

    def _qualities(self, points: EdgePoints, widths: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each frame's blur and clipped share, and whether it is like one of the examples."""
        blurs = points.blur.reshape(-1, 2).mean(axis=1)
        steps = medians(points.edges.step.astype(np.float32), points.found).reshape(-1, 2)
        found, clipped = (each.reshape(len(widths), -1) for each in (points.found, points.clipped))
        clipped = (clipped & found).sum(axis=1) / np.maximum(found.sum(axis=1), 1)
        known = np.transpose([(q.width, q.blur, q.clipped) for q in (each.quality for each in self.examples)])
        alike = _within(widths[:, None], known[0], LIKE_WIDTH) & _within(blurs[:, None], known[1], LIKE_BLUR)
        alike &= np.abs(clipped[:, None] - known[2]) < LIKE_CLIPPING
        return blurs, clipped, alike.any(axis=1) & _within(steps.mean(axis=1), self.step, LIKE_STEP)


def _within(values: np.ndarray, usual: np.ndarray | float, factor: float) -> np.ndarray:
    return (values < factor * usual) & (factor * values > usual)


def _kind(frame: Frame) -> tuple[object, ...]:
    return frame.size, frame.pixels.dtype.str, frame.white, frame.black, frame.response


def _agree(quick: Outline, full: Outline) -> bool:
    along = full.along[full.ok]
    along = along[along <= quick.along[-1]]
    diameters, noises = (
        [np.interp(along, each.along, values(each)) for each in (quick, full)]
        for values in (lambda each: each.radii.sum(axis=0), lambda each: each.noise)
    )
    allowed = AGREEMENT * np.sqrt(noises[0] ** 2 + noises[1] ** 2 + full.u_edge_model**2)
    return bool((np.abs(diameters[0] - diameters[1]) <= allowed).sum() >= AGREEING_SHARE * full.ok.sum())
