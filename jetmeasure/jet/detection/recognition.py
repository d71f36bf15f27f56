"""Finding the jet in one view, with whatever help the user has given."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from jetmeasure.jet.detection.candidates import (
    KNOWN_WIDTHS,
    LARGEST_SIZE,
    SAME_WIDTH,
    SIZE_STEP,
    THIN_JET_SIZE,
    Level,
    Proposal,
    candidates,
    proposals,
    search,
)
from jetmeasure.jet.detection.decision import SURE_SCORE, Candidate, Decision, decide, weakness
from jetmeasure.jet.detection.evidence import gather
from jetmeasure.jet.detection.rims import may_lack_its_twin, whole_jet
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.tracing.band import SEEN, Band, Guess, follow
from jetmeasure.jet.view import View

logger = logging.getLogger(__name__)
THINNEST = 5.0  # px; where no width is given, widths from this one up are tried
TRIED_LENGTH = 4.0  # widths, of a first look from the origin
ORIGIN_REACH = 1.0, 10.0  # an origin may lie this many widths, plus pixels, beside the jet's axis
ORIGIN_GAP = 5.0  # widths, by which it may lie upstream of the water, as inside a nozzle
ROD_WEIGHT = 0.1  # of a pin or rod against water, where bodies of several widths lie along a path
PATH_POINTS = 100  # to which a few clicks are filled in


@dataclass(frozen=True)
class Hints:
    """What the user has said of the jet, in pixels of the view."""

    path: np.ndarray | None = None
    origin: np.ndarray | None = None
    angle: float | None = None  # the rough way of the flow, in degrees
    width: float | None = None
    bore: float | None = None


def recognise(picture: Pyramid, hints: Hints, others: Sequence[View] = ()) -> Decision:
    """The jet, or `NoJet` with the cause. `others` show the same view at other times."""
    if hints.path is not None:
        return Decision(_along_path(picture, hints.path, hints.width), "guided")
    if np.ptp(picture.view.cropped(picture.view.frame.pixels)) == 0:
        raise NoJet("it is one even tone")
    # No finer size is of use than that at which a jet of the stated width is too wide for the network.
    finest = math.sqrt(math.prod(picture.size)) * min(1, SAME_WIDTH * KNOWN_WIDTHS[1] / (hints.width or 1))
    levels = search(picture, min(LARGEST_SIZE, finest))
    found = described(picture, levels, hints, others)
    if _best_score(found) < SURE_SCORE and finest > SIZE_STEP * LARGEST_SIZE:
        finer = search(picture, THIN_JET_SIZE, LARGEST_SIZE * math.sqrt(SIZE_STEP))
        found = described(picture, finer + levels, hints, others)
    for each in found:
        start = (each.band.start + picture.view.corner).round()
        logger.debug(
            "%s: the candidate at %s scores %.2f by %s",
            picture.view.frame.name,
            start,
            each.score,
            each.evidence,
        )
    if hints.origin is None or hints.angle is None:
        if hints.origin is not None and not found:
            raise NoJet("nothing like a jet passes through the origin")
        if hints.width is not None and not found:
            raise NoJet(f"nothing in it looks like a jet that is about {hints.width:.0f} px wide")
        decision = decide(found, picture.view.corner, angle=hints.angle, bore=hints.bore)
        if hints.width is None and (whole := whole_jet(picture, decision.band)):
            rivals = [band for band in decision.rivals if math.dist(band.start, whole.start) > whole.width]
            reasons = "its two dark sides may be two jets", *["another jet may be in view"] * bool(rivals)
            whole = replace(whole, nozzle_known=decision.band.has_exit)
            return Decision(whole, "unsure", reasons, (*rivals, decision.band))
        if hints.width is None and may_lack_its_twin(picture, decision.band):
            reason = "it may be one rim of a jet that is partly outside the picture"
            return replace(decision, recognition="unsure", reasons=(*decision.reasons, reason))
        return decision

    found = [candidate for candidate in found if candidate.flows_towards(hints.angle)]
    if _best_score(found) < SURE_SCORE:
        bands = _from_origin(picture, hints.origin, hints.angle, hints.width)
        found += [_candidate(band, levels, picture.view, others) for band in bands]
    found.sort(key=lambda candidate: (candidate.is_measurable, candidate.log_odds))
    if not found:
        raise NoJet("nothing like a jet leads from the origin in that direction")
    if not found[-1].is_measurable:
        raise NoJet(f"what leads from the origin in that direction {weakness(found[-1].evidence)}")
    return Decision(found[-1].band, "guided")


def described(
    picture: Pyramid, levels: list[Level], hints: Hints, others: Sequence[View] = ()
) -> list[Candidate]:
    """Steps 1 and 2, for the bodies that agree with the stated origin and width."""

    def is_as_wide(width: float, factor: float) -> bool:
        return hints.width is None or 1 / factor < width / hints.width < factor

    # A proposal's width is rough, so it is allowed the factor twice over.
    proposed = [proposal for proposal in proposals(levels) if is_as_wide(proposal.width, SAME_WIDTH**2)]
    proposed.sort(key=lambda proposal: not _near_origin(proposal, hints.origin))
    return [
        _candidate(band, levels, picture.view, others)
        for band in candidates(picture, proposed)
        if (hints.origin is None or _passes(band, hints.origin)) and is_as_wide(band.width, SAME_WIDTH)
    ]


def _candidate(band: Band, levels: list[Level], view: View, others: Sequence[View]) -> Candidate:
    evidence = gather(band, levels, view, others)
    return Candidate(replace(band, nozzle_known=evidence.nozzle_in_picture >= SEEN), evidence)


def _best_score(found: Sequence[Candidate]) -> float:
    return max((candidate.score for candidate in found), default=0.0)


def _near_origin(proposal: Proposal, origin: np.ndarray | None) -> bool:
    return origin is None or np.hypot(*(proposal.middle - origin).T).min() < ORIGIN_GAP * proposal.width


def _passes(band: Band, origin: np.ndarray) -> bool:
    along, across = band.line.project(origin)
    upstream = -np.inf if not band.has_exit else -ORIGIN_GAP * band.width
    beside = ORIGIN_REACH[0] * band.width + ORIGIN_REACH[1]
    return bool(abs(across) < beside and upstream < along < band.length - band.width)


def _widths(picture: Pyramid, given: float | None) -> list[float]:
    if given:
        return [given]
    steps = math.log(max(0.6 * min(picture.size) / THINNEST, 1), SIZE_STEP)
    return [THINNEST * SIZE_STEP**step for step in range(int(steps) + 1)]


def _from_origin(picture: Pyramid, origin: np.ndarray, angle: float, width: float | None) -> Iterator[Band]:
    way = np.array([math.cos(math.radians(angle)), math.sin(math.radians(angle))])
    for tried in _widths(picture, width):
        points = origin + np.linspace(0, TRIED_LENGTH * tried, 8)[:, None] * way
        band = follow(picture, Guess.through(points, tried, picture.size))
        if band and _passes(band, origin):
            yield band


def _along_path(picture: Pyramid, path: np.ndarray, width: float | None) -> Band:
    distances = np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
    places = np.linspace(0, distances[-1], PATH_POINTS)
    points = np.transpose([np.interp(places, distances, values) for values in path.T])
    guesses = (Guess.through(points, tried, picture.size) for tried in _widths(picture, width))
    vouched = (replace(guess, anchored=True, vouched=guess.length) for guess in guesses)

    def fit(guess: Guess) -> float:
        band = follow(picture, guess)
        return band.holds(points).mean() * (ROD_WEIGHT + band.likeness) if band else 0.0

    band = follow(picture, next(vouched) if width else max(vouched, key=fit), careful=True)
    if band is None or not band.holds(points).any():
        raise NoJet("no two edges run along the path" + (f", about {width:g} px apart" if width else ""))
    return band
