"""Step 2: describe a candidate by a few pieces of evidence. Nothing is decided here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from scipy import ndimage
from scipy.special import softmax

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.detection.candidates import TELLING_LENGTH, Level
from jetmeasure.jet.silhouette import silhouette
from jetmeasure.jet.tracing.band import CELLS_PER_WIDTH, Band
from jetmeasure.jet.view import View
from jetmeasure.robust import median, robust_spread

# The search network does best where a jet is about this many pixels wide. Each size of the picture counts by
# a bell curve of this spread in the logarithm of that width.
BEST_WIDTH, WIDTH_SPREAD = 10.0, 0.5
# A body that starts this near the border comes from outside: in widths, plus a scan's margin as a share
# of the picture's longer side.
BORDER_WIDTHS, SCAN_MARGIN = 0.5, 0.03
# The RMS of the surface's waves, in widths, that a rod's outline shows by noise, and that of a rough jet.
STILL_SURFACE, ROUGH_SURFACE = 0.004, 0.04
SHARP_EDGE, VAGUE_EDGE = 0.03, 0.2  # the spread of an edge's place, in widths
BESIDE = 0.7, 3.0  # widths, and pixels of a map: this far from its edge, a jet's own water has faded out
UPSTREAM = 1.0, 8.0  # widths before the start; nearer than that, the map of the water is blurred
CORRIDOR = 1.2  # widths on each side of the line, which hold a jet's edges and most of its spray
GRAIN = 1.5  # pixels of a map; finer detail is noise
FULL_SPREADING = 0.3  # the logarithm of the width's growth, from the first third to the last
# Two photos of still things differ by noise. Moving water differs this many times as much, or more.
FLICKER_RATIO = 3.0
# Marks are a sharp peak in a lane's spectrum, at less than this many widths. A jet's waves are longer.
LONGEST_PITCH = 0.6
PEAK_OVER_FLOOR = 8.0  # the noise of a spectrum does not reach this many times its median
FAINT_MARKS, BOLD_MARKS = 0.02, 0.04  # amplitudes in tone
MARKS_OVER_BESIDE = 2.5  # a printer's screen, or a ruler behind the jet, is as bold beside it
TRAIN = 3  # drops; one alone may be a nut or a letter
TRAIN_DROP = 1.0, 1.2  # widths: the least diameter of a main drop, and how far aside it may fly
LEAST_NOISE = 0.003  # in tone


@dataclass(frozen=True)
class Evidence:
    """Each is from 0 to 1, and more speaks for a jet that flows this way."""

    water_in_picture: float  # it looks like water among its surroundings, at several sizes of the picture
    water_close_up: float  # it shows refraction, ripples or spray when straightened and enlarged
    nozzle_in_picture: float  # the same two looks, for a nozzle or spout at its start
    nozzle_close_up: float
    dry_beside: float  # there is no more water beside it, as there is beside the rim of a wider jet
    dry_upstream: float  # nor is there any before its start, as there is if a bulge is taken for a nozzle
    free_end: float  # there is no nozzle at its other end
    enters_picture: float  # it lacks a nozzle, but starts at the border, where none can be expected
    direction: float  # its surroundings suggest this way of the flow
    edges: float  # two edges that belong together are well defined
    length: float  # against a telling length, or against the picture's if a close-up has no room for that
    water_share: float  # the share of the picture's likely water that lies along its line
    framing: float  # the share of the picture's contrast that does, times its share of the picture's length
    ripples: float  # its sides are wavy, as no rod's are
    roughening: float  # its surface is rougher downstream than near its start
    spreading: float  # it is rough and widens, as a spray does; 0 if it is rough and narrows
    drops_ahead: float  # drops follow its far end
    no_drops_behind: float  # none lie in line with it upstream, as they do past a last drop
    change: float  # it differs from frame to frame, or from the photo with the water off
    unmarked: float  # it bears no evenly spaced marks, as a ruler or a screw does


def gather(band: Band, levels: Sequence[Level], view: View, others: Sequence[View] = ()) -> Evidence:
    """Judged near the start, where the coefficients come from. `others` show the same view at other times."""
    rows = np.flatnonzero(band.seen[: round(TELLING_LENGTH * CELLS_PER_WIDTH)])
    middle = band.edges()[:, rows].mean(axis=0)
    widths, whole, tangents = band.widths[rows], band.edges().mean(axis=0), band.line.tangent(band.along)
    usual = median(widths)

    def averaged(read: Callable[[Level], Any], width: float = usual) -> Any:
        return np.average(list(map(read, levels)), axis=0, weights=_level_weights(width, levels))

    flow = averaged(lambda level: (level.maps.flow[level.pixels(whole)] * tangents).sum(axis=1))
    flow = ndimage.uniform_filter1d(flow, 2 * CELLS_PER_WIDTH, mode="nearest")

    def nozzle_at(along: float) -> float:
        near = band.line.point(along + np.linspace(-0.5, 0.5, 7) * band.width)
        width = median(widths[:CELLS_PER_WIDTH])
        return float(averaged(lambda level: level.maps.exit[level.pixels(near)].max(), width))

    def water_beside(level: Level, side: int) -> float:
        across = side * (widths / 2 + np.maximum(BESIDE[0] * widths, BESIDE[1] * level.scale.mean()))
        return float(
            level.maps.water[
                level.pixels(middle + across[:, None] * band.line.normal(band.along[rows]))
            ].mean()
        )

    def water_upstream() -> float:
        along = -np.linspace(*UPSTREAM, 20) * band.width
        inside = band.line.point(along[along > band.line.span(view.size)[0]])
        return float(averaged(lambda level: level.maps.water[level.pixels(inside)].sum())) / len(along)

    overview = levels[int(_level_weights(usual, levels).argmax())]
    at_border = -band.line.span(view.size)[0] < BORDER_WIDTHS * band.width + SCAN_MARGIN * max(view.size)
    trend = ndimage.uniform_filter1d(band.radii, 2 * CELLS_PER_WIDTH + 1, axis=1, mode="nearest")
    waves = np.abs((band.radii - trend) / band.widths)[:, band.seen]
    upstream, downstream = (median(part) + STILL_SURFACE for part in np.array_split(waves, 3, axis=1)[::2])
    ripples = _between(robust_spread(waves), STILL_SURFACE, ROUGH_SURFACE)
    first, last = (median(part) for part in np.array_split(band.widths[band.seen], 3)[::2])
    return Evidence(
        water_in_picture=float(averaged(lambda level: level.maps.water[level.pixels(middle)].mean())),
        water_close_up=float(band.water[rows].mean()),
        nozzle_in_picture=nozzle_at(0.0),
        nozzle_close_up=band.exit,
        dry_beside=1 - max(water_beside(level, side) for level in levels for side in (-1, 1)),
        dry_upstream=1 - water_upstream(),
        free_end=1 - nozzle_at(band.length),
        enters_picture=at_border * (1 - (band.exit + nozzle_at(0.0)) / 2),
        direction=_between(float(flow.max() + flow.min()), -1, 1),
        edges=_between(median(band.spread[:, rows].max(axis=0) / widths), VAGUE_EDGE, SHARP_EDGE),
        length=_between(len(rows) / CELLS_PER_WIDTH, 0, min(TELLING_LENGTH, max(view.size) / band.width)),
        framing=_share_along(band, overview, _contrast(overview.rgb))
        * min(1.0, band.length / max(view.size)),
        water_share=float(averaged(lambda level: _share_along(band, level, level.maps.water**2))),
        ripples=ripples,
        roughening=downstream / (upstream + downstream),
        spreading=0.5 + ripples * (_between(math.log(last / first), -FULL_SPREADING, FULL_SPREADING) - 0.5),
        drops_ahead=_drops(view, band.line, 0.0, band),
        no_drops_behind=1 - _drops(view, band.line.reversed(), -band.length, band),
        change=_change(band, rows, view, others),
        unmarked=1 - _marks(band, view),
    )


def _level_weights(width: float, levels: Sequence[Level]) -> np.ndarray:
    apart = np.log([width / level.scale.mean() / BEST_WIDTH for level in levels]) / WIDTH_SPREAD
    return softmax(-(apart**2) / 2)


def _contrast(rgb: np.ndarray) -> np.ndarray:
    """The squared slope of the brightness, without the grain."""
    grey = (rgb[..., 0] + rgb[..., 1] + rgb[..., 2]) / 3
    down, across = (ndimage.gaussian_filter(grey, GRAIN, order) for order in ((1, 0), (0, 1)))
    return down**2 + across**2


def _share_along(band: Band, level: Level, values: np.ndarray) -> float:
    """The share of a map's sum that lies near the band's line, where its nozzle and its drops are too."""
    along = np.linspace(-band.width, band.line.along[-1], 200)
    reach = CORRIDOR * np.interp(along, band.along, band.widths) + GRAIN * level.scale.mean()
    sides = band.line.point(along, np.array([[-1], [1]]) * reach)
    corners = (np.r_[sides[0], sides[1, ::-1]] + 0.5) / level.scale - 0.5
    near = cv2.fillPoly(np.zeros(values.shape, np.uint8), [np.round(corners).astype(np.int32)], (1,))
    return float((values * near).sum() / (values.sum() + 1e-9))


def _drops(view: View, line: Centreline, start: float, band: Band) -> float:
    """Whether a train of drops follows the body, which runs along the line from `start`."""
    width = median(band.widths)
    dark = silhouette(view, line, (start, start + band.length), width)
    _, aside, sizes = (dark.drops if dark else np.empty((0, 3))).T / width
    return _between(np.sum((sizes > TRAIN_DROP[0]) & (np.abs(aside) < TRAIN_DROP[1])), 1, TRAIN)


def _change(band: Band, rows: np.ndarray, view: View, others: Sequence[View]) -> float:
    """How much more another photo differs on the body than beside it and on its nozzle."""
    lanes, along, radii = np.linspace(-1, 1, 21), band.along[rows], band.widths[rows, None] / 2
    places = (
        (along, 1.1 * radii * lanes),
        (along, radii * (2 * np.sign(lanes + 1e-9) + 0.5 * lanes)),
        (-np.linspace(0.3, 2, 20) * band.width, 2 * band.width * lanes),
    )
    own = [view.with_background_left_in().strip(band.line, *place) for place in places]

    def ratio(other: View, *, may_have_moved: bool) -> float:
        theirs = [other.strip(band.line, *place) for place in places]
        gain = (own[1].mean() + 1e-6) / (theirs[1].mean() + 1e-6)
        differences = [one - gain * two for one, two in zip(own, theirs, strict=True)]
        if may_have_moved:  # which changes a straight body alike all along it
            differences[0] -= differences[0].mean(axis=0)
        on_body, *elsewhere = (math.sqrt(np.mean(difference**2)) for difference in differences)
        return on_body / max(*elsewhere, LEAST_NOISE)

    ratios = [ratio(other, may_have_moved=True) for other in others]
    if view.background:
        ratios.append(ratio(View(view.background, view.roi), may_have_moved=False))
    return _between(max(ratios, default=0.0), FLICKER_RATIO / 2, FLICKER_RATIO)


def _marks(band: Band, view: View) -> float:
    """How bold a fine, regular pattern is on the body and not beside it, from 0 to 1."""
    spacing = max(1.0, band.length / 4000)
    along = np.arange(0, band.length, spacing)
    longest = min(LONGEST_PITCH * band.width, band.length / 8) / spacing
    if longest < 3:
        return 0.0
    lanes = np.r_[np.linspace(-0.9, 0.9, 19), -2.2, -1.8, -1.4, 1.4, 1.8, 2.2]
    radii = np.interp(along, band.along, band.widths)[:, None] / 2
    tone = view.with_background_left_in().strip(band.line, along, radii * lanes)
    tone = tone - ndimage.uniform_filter1d(tone, round(2 * longest), axis=0)
    spectra = np.abs(np.fft.rfft(tone.T * np.hanning(len(along)))) * 4 / len(along)
    floor = ndimage.median_filter(spectra, (1, 31))
    fine = np.fft.rfftfreq(len(along)) > 1 / longest
    peaks = (spectra * (spectra > PEAK_OVER_FLOOR * floor))[:, fine].max(axis=1, initial=0)
    on_body, beside = np.sort(peaks[np.abs(lanes) < 1])[-2], peaks[np.abs(lanes) > 1].max()
    return _between(float(on_body - MARKS_OVER_BESIDE * beside), FAINT_MARKS, BOLD_MARKS)


def _between(value: float, none: float, full: float) -> float:
    """0 at `none`, 1 at `full`, and no further."""
    return float(np.clip((value - none) / (full - none), 0, 1))
