"""Step 1: propose the long bodies in a picture that could be a jet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from jetmeasure.jet.networks.inference import SearchMaps, search_maps
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.tracing.band import EXIT_REACH, Band, Guess, follow

KNOWN_WIDTHS = 3.0, 22.0  # px: the jets that the search network was trained on
# The picture is searched at sizes this far apart, so that any jet is of a known width at about four.
SIZE_STEP = 1.6
LARGEST_SIZE, SMALLEST_SIZE = 512, 40  # the square root of the number of pixels
THIN_JET_SIZE = 1300  # searched too if the others show nothing: a jet may be 1/400 of the picture wide
LEAST_WATER = 0.3  # the probability above which a pixel belongs to a proposal; low, since step 3 decides
LEAST_EXIT = 0.3  # likewise, for an exit
END_LENGTH = 1.5  # widths: how near its end a proposal's exit must lie
LEAST_LENGTH = 1.5  # widths; a shorter patch has no direction
TELLING_LENGTH = 10.0  # widths; a longer body is no likelier to be a jet
LATER_AT_A_SIZE = (
    0.25  # of rank, for each better proposal at its size, so that fine detail leaves room for a wide jet
)
MAX_FOLLOWED = 7  # proposals; each costs a few looks by the strip network
SAME_PLACE = 0.2  # widths; two bands whose ends and widths agree to this are one
SAME_WIDTH = 1.6  # a proposal on a known body is another body only if it is this much wider


@dataclass(frozen=True)
class Level:
    """What the search network sees at one size of the picture."""

    scale: np.ndarray  # pixels of the view in one of this level, in x and y
    maps: SearchMaps
    rgb: np.ndarray

    def in_view(self, points: np.ndarray) -> np.ndarray:
        return (points + 0.5) * self.scale - 0.5

    def pixels(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows and columns for points of the view."""
        at = np.round((points + 0.5) / self.scale - 0.5).astype(int)
        rows, columns = self.maps.water.shape
        return at[..., 1].clip(0, rows - 1), at[..., 0].clip(0, columns - 1)


@dataclass(frozen=True)
class Proposal:
    middle: np.ndarray  # points of the view, in the likelier way of the flow
    width: float
    rank: float  # higher is followed first
    exit: np.ndarray | None  # a point at one of its ends; the middle then runs away from it


def search(picture: Pyramid, largest: float = LARGEST_SIZE, smallest: float = SMALLEST_SIZE) -> list[Level]:
    """The network's maps, from the largest size down."""
    full = math.sqrt(math.prod(picture.size))
    levels: list[Level] = []
    size = min(largest, full)
    while size >= smallest or not levels:
        reduced = picture.reduced(full / size)
        levels.append(Level(np.divide(picture.size, reduced.shape[1::-1]), search_maps(reduced), reduced))
        size /= SIZE_STEP
    return levels


def proposals(levels: list[Level]) -> list[Proposal]:
    """Every long patch of likely water, the likeliest first."""
    ranked = []
    for level in levels:
        own = sorted(_patches(level), key=lambda proposal: -proposal.rank)
        ranked += [(proposal.rank - LATER_AT_A_SIZE * place, proposal) for place, proposal in enumerate(own)]
    return [proposal for _, proposal in sorted(ranked, key=lambda pair: -pair[0])]


def candidates(picture: Pyramid, proposed: list[Proposal]) -> list[Band]:
    """The distinct bodies that the proposals lead to, each outlined for both ways of the flow."""
    bands: list[Band] = []
    tried: list[np.ndarray] = []
    followed = 0

    def add(guess: Guess) -> None:
        band = follow(picture, guess)
        if band and not any(_is_same(band, other) for other in bands):
            bands.append(band)

    for proposal in proposed:
        # The strip network may see a whole jet one way and only its core the other, so each way counts.
        known = {_runs_with(band, proposal) for band in bands if _is_on(proposal, band)}
        if followed < MAX_FOLLOWED and known != {True, False}:
            followed += 1
            guess = Guess.through(proposal.middle, proposal.width, picture.size)
            for forward in (way for way in (True, False) if way not in known):
                add(guess if forward else guess.reversed())
        # The two networks may differ on where a body starts. Then each start is a candidate.
        if proposal.exit is not None and len(tried) < MAX_FOLLOWED:
            starts = [*tried, *(band.start for band in bands if _leads_along(band, proposal))]
            if all(math.dist(start, proposal.exit) > EXIT_REACH * proposal.width for start in starts):
                tried.append(proposal.exit)
                guess = Guess.through(np.r_[[proposal.exit], proposal.middle], proposal.width, picture.size)
                add(replace(guess, anchored=True))
    return bands


def _runs_with(band: Band, proposal: Proposal) -> bool:
    first, last = band.line.project(proposal.middle[[0, -1]])[0]
    return bool(last > first)


def _leads_along(band: Band, proposal: Proposal) -> bool:
    ahead = (proposal.middle[-1] - proposal.middle[0]) @ band.line.tangent(0.0) > 0
    return bool(ahead and proposal.width < SAME_WIDTH * band.width)


def _is_same(one: Band, other: Band) -> bool:
    ends = (band.line.point(np.array([0, band.length])) for band in (one, other))
    apart = np.hypot(*np.subtract(*ends).T).max()
    return bool(max(apart, abs(one.width - other.width)) < SAME_PLACE * one.width)


def _is_on(proposal: Proposal, band: Band) -> bool:
    width = np.median(np.interp(band.line.project(proposal.middle)[0], band.along, band.widths))
    return bool(band.holds(proposal.middle).mean() > 0.7 and proposal.width < SAME_WIDTH * width)


def _patches(level: Level) -> Iterator[Proposal]:
    _, labels, boxes, _ = cv2.connectedComponentsWithStats((level.maps.water > LEAST_WATER).view(np.uint8))
    for number, (left, top, across, down, area) in enumerate(boxes.tolist()[1:], 1):
        if area < LEAST_LENGTH * KNOWN_WIDTHS[0] ** 2:
            continue
        y, x = np.nonzero(labels[top : top + down, left : left + across] == number)
        y, x = y + top, x + left
        points, water = np.c_[x, y].astype(float), level.maps.water[y, x]
        axis = np.linalg.eigh(np.cov(points.T))[1][:, 1]
        axis *= math.copysign(1, level.maps.flow[y, x].sum(axis=0) @ axis)
        along = points @ axis
        slices = ((along - along.min()) // 2).astype(int)
        counts = np.bincount(slices)
        middle = np.c_[np.bincount(slices, x), np.bincount(slices, y)][counts > 0] / counts[counts > 0, None]
        width = float(np.median(counts)) / 2
        length = np.ptp(along) / max(width, KNOWN_WIDTHS[0])
        if length < LEAST_LENGTH or len(middle) < 3:
            continue
        exits = level.maps.exit[y, x] * (
            np.minimum(along - along.min(), along.max() - along) < END_LENGTH * width + 2
        )
        peak = int(exits.argmax())
        rank = float(water.mean() * min(length, TELLING_LENGTH) / TELLING_LENGTH + exits[peak])
        exit_ = None
        if exits[peak] > LEAST_EXIT:
            way = 1 if along[peak] < along.mean() else -1
            beyond = way * (middle @ axis - along[peak]) > 0
            if beyond.sum() > 2:
                middle, exit_ = middle[beyond][::way], level.in_view(points[peak])
        yield Proposal(level.in_view(middle), width * float(level.scale.mean()), rank, exit_)
