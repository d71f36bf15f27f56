"""Following a long body by its look, whether it differs from its background in tone, colour or texture."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.tracing.strip import CELLS_PER_WIDTH, Strip, look_along
from jetmeasure.robust import median, running
from jetmeasure.runs import runs

SEEN = 0.5  # the probability above which a body or an exit counts as seen
SEEN_IF_VOUCHED = 0.2  # between a user's clicks, or between two stretches where it is seen
# Lengths in widths of the body.
CONTEXT = 3.0  # looked at past each end: enough to show a nozzle
LEAST_STRIDE = 8.0  # by which an open end is explored in one look; it doubles as the band grows
LONGEST_GAP = 1.0  # that is bridged, as where a glint or a wire hides the jet
SHORTEST_PIECE = 1.0  # anything shorter is a drop
EXIT_REACH = 1.0  # an exit within this of the first click is where the user meant to start
SMOOTHING = 5.0  # of the widths that set a strip's scale, so that ripples do not distort it
LINE_TOLERANCE = 0.08  # the centreline bends only to come closer than this
SETTLED = 0.15  # another look is not needed once the line and the width change by less
STRAYED = 0.4  # from the line, at the body's end; the network was trained on few that lie further aside
SUDDEN_NARROWING = 1.6  # within one width; a falling jet thins far more slowly
MAX_LOOKS = 10
MIN_WIDTH = 2.0  # px


@dataclass(frozen=True)
class Guess:
    """Roughly where a body lies, from 0 to `length` along the line, in the way of the flow."""

    line: Centreline
    along: np.ndarray
    widths: np.ndarray  # at each of `along`
    anchored: bool = False  # the body starts where the line does, or at an exit close to that place
    vouched: float = 0.0  # the length over which a user has seen it, so that no gap ends it there

    @property
    def length(self) -> float:
        return float(self.along[-1])

    @classmethod
    def through(cls, points: np.ndarray, width: float, size: tuple[int, int]) -> "Guess":
        line = fitted_line(points, width, size)
        first, last = line.project(points[[0, -1]])[0]
        return cls(
            line.starting_at(float(first)), np.array([0, last - first]), np.full(2, max(width, MIN_WIDTH))
        )

    def reversed(self) -> "Guess":
        return Guess(
            self.line.reversed().starting_at(-self.length), self.length - self.along[::-1], self.widths[::-1]
        )


@dataclass(frozen=True)
class Band:
    """A long body, outlined to about a twentieth of its width. Lengths are in pixels of the view."""

    line: Centreline  # counted from the start of the body
    along: np.ndarray
    radii: np.ndarray  # [side, place]
    spread: np.ndarray  # [side, place]: the standard deviation of each radius
    seen: np.ndarray  # False where a gap was bridged
    water: np.ndarray  # the probability of a jet that flows this way
    exit: float  # the probability that it leaves a nozzle at its start
    nozzle_known: bool = False  # a nozzle is there, whatever `exit` says: the whole picture shows it

    @cached_property
    def widths(self) -> np.ndarray:
        return self.radii.sum(axis=0)

    @cached_property
    def width(self) -> float:
        """Near the start."""
        return median(self.widths[self.seen][: round(CONTEXT * CELLS_PER_WIDTH)])

    @property
    def length(self) -> float:
        return float(self.along[-1])

    @property
    def likeness(self) -> float:
        """How much it looks like water."""
        return float(self.water[self.seen].mean())

    @property
    def has_exit(self) -> bool:
        return self.nozzle_known or self.exit >= SEEN

    @property
    def start(self) -> np.ndarray:
        return self.line.point(0.0)

    def edges(self) -> np.ndarray:
        """Points [side, place, xy] on the two sides."""
        return self.line.point(self.along, self.radii * [[-1], [1]])

    def as_guess(self) -> Guess:
        smooth = np.maximum(running(self.widths[self.seen], round(SMOOTHING * CELLS_PER_WIDTH)), MIN_WIDTH)
        return Guess(self.line, np.r_[0, self.along[self.seen][1:]], smooth)

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Whether each point lies on the body."""
        along, across = self.line.project(points)
        left, right = (np.interp(along, self.along, side) for side in self.radii)
        return (
            (along > self.along[0] - self.width)
            & (along < self.length + self.width)
            & (across > -left)
            & (across < right)
        )


def fitted_line(points: np.ndarray, width: float, size: tuple[int, int]) -> Centreline:
    some = points[:: 1 + len(points) // 400]
    return Centreline.fit(some, tolerance=LINE_TOLERANCE * width, reach=math.hypot(*size))


def follow(picture: Pyramid, guess: Guess, *, careful: bool = False) -> Band | None:
    """The body along a guess, as far as it goes; None if there is none. A `careful` look costs three.

    The network outlines what is about as wide as it expects. So an outline can slip onto a clear jet's
    bright core, and stay there. One that narrows suddenly is therefore tried again at its former width.
    """
    band = _settled(picture, guess, careful)
    if band is None:
        return None
    smooth = band.as_guess()
    sudden = smooth.widths > SUDDEN_NARROWING * np.interp(
        smooth.along + smooth.widths, smooth.along, smooth.widths
    )
    if not sudden.any():
        return band
    wide = replace(guess, widths=np.full(len(guess.widths), smooth.widths[sudden].max()))
    again = _settled(picture, wide, careful)
    is_better = again and again.likeness > band.likeness and again.length > band.length - again.width
    return again if is_better else band


def _settled(picture: Pyramid, guess: Guess, careful: bool) -> Band | None:
    known, band = guess, None
    clicks, outward, ahead = (
        guess.line.point(np.array([0, guess.vouched])),
        np.array([-1, 1]),
        np.full(2, CONTEXT),
    )
    for _ in range(MAX_LOOKS):
        line, ends = known.line, known.widths[[0, -1]]
        span = np.array(line.span(picture.size))
        if span[0] == span[1]:
            break
        first, last = np.clip(known.along[[0, -1]] + outward * ahead * ends, *(span + outward * ends))
        places = np.linspace(first, last, 200)
        strip = look_along(
            picture, line, places, np.interp(places, known.along, known.widths), careful=careful
        )
        found = _body_in(
            strip, span, known.length, line.project(clicks)[0] if guess.anchored else None, guess.widths[0]
        )
        if found is None:
            return None
        used, start, exit_ = found
        band = _band(strip, used, line.point(start), exit_, picture.size)
        before, known = known, band.as_guess()
        moved = np.abs(line.project(known.line.point(known.along))[1]) / known.widths
        resized = np.abs(np.log(known.widths / np.interp(strip.along[used], before.along, before.widths)))
        # An end is open if the body comes close to the end of the strip, and the picture goes on.
        room = np.array([used[0], len(strip.along) - used[-1]]) / CELLS_PER_WIDTH
        goes_on = (room < CONTEXT - 1) & (outward * (span - strip.along[[0, -1]]) > 0)
        # So is one at which a curved body has left the line, since the network then loses it.
        strays = np.abs(line.project(strip.edges[:, used[[0, -1]]].mean(axis=0))[1]) / known.widths[[0, -1]]
        is_open = (goes_on | (strays > STRAYED)) & [not guess.anchored, True]
        if not is_open.any() and max(np.quantile(moved, 0.9), np.quantile(resized, 0.9)) < SETTLED:
            break
        ahead = np.where(is_open, max(LEAST_STRIDE, len(used) / CELLS_PER_WIDTH), CONTEXT)
    return band


def _body_in(
    strip: Strip, span: np.ndarray, length: float, clicked: np.ndarray | None, width: float
) -> tuple[np.ndarray, float, float] | None:
    """The rows that show the body, where it starts, and the probability of an exit there.

    It is expected from 0 to `length`. `clicked` is its anchor, and the end of what a user has vouched for.
    """
    least = np.full(len(strip.along), SEEN)
    if clicked is not None:
        least[(strip.along > clicked[0] + width / 2) & (strip.along < clicked[1])] = SEEN_IF_VOUCHED
    seen = (strip.body > least) & (strip.along >= span[0]) & (strip.along <= span[1])
    joined: list[slice] = []
    for run in runs(seen):
        if run.stop - run.start >= round(SHORTEST_PIECE * CELLS_PER_WIDTH / 2):
            gap = strip.body[joined[-1].stop if joined else 0 : run.start] <= SEEN_IF_VOUCHED
            goes_on = joined and gap.sum() < round(LONGEST_GAP * CELLS_PER_WIDTH)
            joined.append(slice(joined.pop().start, run.stop) if goes_on else run)
    first, last = (
        (0, length) if clicked is None else (clicked[0], max(clicked[1], clicked[0] + CONTEXT * width))
    )
    inside = (strip.along >= first) & (strip.along <= last)
    pieces = [rows for rows in joined if inside[rows].any()]
    if not pieces:
        return None
    rows = (
        max(pieces, key=lambda piece: inside[piece].sum())
        if clicked is None
        else slice(pieces[0].start, pieces[-1].stop)
    )
    start, exit_ = _start(strip, seen, rows, None if clicked is None else (clicked[0], width))
    used = np.flatnonzero(seen[: rows.stop] & (strip.along[: rows.stop] >= start))
    return (used, start, exit_) if len(used) >= SHORTEST_PIECE * CELLS_PER_WIDTH else None


def _start(
    strip: Strip, seen: np.ndarray, rows: slice, click: tuple[float, float] | None
) -> tuple[float, float]:
    """Where the body starts along the strip, and the probability that it leaves a nozzle there."""
    row = np.arange(len(seen))
    if click:
        allowed, otherwise = np.abs(strip.along - click[0]) <= EXIT_REACH * click[1], click[0]
    else:
        allowed = (row >= rows.start - EXIT_REACH * CELLS_PER_WIDTH) & (row < rows.stop - CELLS_PER_WIDTH)
        otherwise = strip.along[rows.start]
    peak = int(np.argmax(strip.exit * allowed))
    exit_ = float(strip.exit[peak] * allowed[peak])
    if exit_ < SEEN:
        at_start = strip.exit[np.abs(row - np.searchsorted(strip.along, otherwise)) < CELLS_PER_WIDTH]
        return float(otherwise), min(exit_, float(at_start.max(initial=0)))
    # The exit's probability is a broad spot. The place where the body sets in is sharper.
    rises = np.flatnonzero((strip.body[:-1] <= SEEN) & (strip.body[1:] > SEEN))
    rises = rises[np.abs(rises - peak) <= CELLS_PER_WIDTH / 2]
    if not len(rises):
        return float(strip.along[peak]), exit_
    rise = rises[np.abs(rises - peak).argmin()]
    return float(np.interp(SEEN, strip.body[rise : rise + 2], strip.along[rise : rise + 2])), exit_


def _band(strip: Strip, used: np.ndarray, start: np.ndarray, exit_: float, size: tuple[int, int]) -> Band:
    """The rows that show the body, about a centreline of their own. Gaps between them are interpolated."""
    line = fitted_line(strip.edges[:, used].mean(axis=0), median(strip.widths[used]), size)
    line = line.starting_at(float(line.project(start)[0]))
    along, across = line.project(strip.edges[:, used])
    rows = np.arange(used[0], used[-1] + 1)
    places = np.maximum.accumulate(np.interp(rows, used, along.mean(axis=0)))
    radii = np.array([np.interp(rows, used, side) for side in across * [[-1], [1]]])
    return Band(line, places, radii, strip.spread[:, rows], np.isin(rows, used), strip.water[rows], exit_)
