"""Step 3: weigh the evidence, choose a candidate, and say what is uncertain."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from typing import Literal

import numpy as np

from jetmeasure.jet.detection.evidence import Evidence
from jetmeasure.jet.networks.inference import probability
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.tracing.band import Band

Recognition = Literal["sure", "unsure", "guided"]

# A score is about the probability that a candidate in our rendered scenes is right. At this bar, 5 % of those
# are wrong but sure. Real jets score lower: a bar of 0.7 gives 3 %, but loses a quarter of those found.
SURE_SCORE = 0.5
LEAST_SCORE = 0.05  # below this, a candidate is not worth a user's look
RIVAL_ODDS = 1 / 3  # another candidate with this share of the best one's odds leaves the choice open
# A jet leaves a sharp orifice at 0.78 of the bore, a half-closed spear at about 0.5, and a spray spreads.
JET_TO_BORE = 0.35, 2.0
WRONG_SIZE_ODDS = 0.1  # it lets a candidate of the stated size win over a likelier one that is not
LEAST_LENGTH, LEAST_EDGES = 0.25, 0.6  # in evidence; a blotch in a blank wall has less of one or the other
LEAST_DIRECTION = 0.35  # in evidence, where 0.5 is no sign either way
# An exit that is this much likelier at one end than at the other settles the way of the flow.
PLAIN_EXIT = 0.9
PLAIN_SPREADING = 0.7  # in evidence; a glassy jet or a rod has 0.5, however it tapers
PLAIN_JET = 0.9  # in evidence, of the water, the nozzle and the edges in a close-up
# With less evidence that it is dry around a body, that body is likely to be the core or the tail of a jet.
# Whole jets in real photos have 0.6 or more.
LEAST_DRY = 0.35
MAX_RIVALS = 3  # that are shown
SAME_BODY = 0.7  # the share of a candidate that lies on another, if they are one thing
SAME_START = 1.0, 6.0  # widths, plus px; the start of a thin jet is blurred over a few pixels
OTHER_WIDTH = 1.3  # a factor; two outlines of one rough jet differ by less


@dataclass(frozen=True)
class Candidate:
    band: Band
    evidence: Evidence

    @property
    def log_odds(self) -> float:
        weights = fitted_weights()
        return weights["constant"] + sum(weights[name] * x for name, x in vars(self.evidence).items())

    @property
    def score(self) -> float:
        return float(probability(np.array(self.log_odds)))

    @property
    def is_measurable(self) -> bool:
        """What a user has pointed at must be a plain long body, if it does not look like a jet."""
        evidence = self.evidence
        plain = evidence.length >= LEAST_LENGTH and evidence.edges >= LEAST_EDGES and evidence.unmarked > 0.5
        return plain or self.score >= LEAST_SCORE

    @property
    def shows_its_way(self) -> bool:
        """Whether the water itself shows the way of the flow: it breaks into drops, or spreads as a spray."""
        return self.evidence.drops_ahead == 1 or self.evidence.spreading >= PLAIN_SPREADING

    def flows_towards(self, angle: float) -> bool:
        """Whether it starts within a right angle of this way, in degrees."""
        return math.cos(math.radians(self.band.line.angle() - angle)) > 0

    def told(self, angle: float | None) -> "Candidate":
        """A stated direction is full evidence of the flow's way, unless the picture speaks against it."""
        if angle is None or not self.flows_towards(angle) or self.evidence.direction < LEAST_DIRECTION:
            return self
        return replace(self, evidence=replace(self.evidence, direction=1.0))

    def lies_on(self, other: "Candidate") -> bool:
        return bool(other.band.holds(self.band.edges()[:, ::4].mean(axis=0)).mean() > SAME_BODY)


@dataclass(frozen=True)
class Decision:
    """The body that is measured. Places in `reasons` are pixels of the frame; bands are in the view."""

    band: Band
    recognition: Recognition
    reasons: tuple[str, ...] = ()  # why it is unsure, as clauses
    rivals: tuple[Band, ...] = ()


@cache
def fitted_weights() -> dict[str, float]:
    """The weights of the logistic regression that `python -m training.decision` fits."""
    return json.loads(resources.files("jetmeasure.jet.detection").joinpath("weights.json").read_text())


def decide(
    candidates: Sequence[Candidate],
    corner: np.ndarray,
    *,
    angle: float | None = None,
    bore: float | None = None,
) -> Decision:
    """`angle` is the stated way of the flow in degrees, and `bore` the stated bore in pixels."""

    def odds(candidate: Candidate) -> float:
        return math.exp(candidate.log_odds) * (1 if _fits_bore(candidate.band, bore) else WRONG_SIZE_ODDS)

    def place(candidate: Candidate) -> str:
        return "({:.0f}, {:.0f})".format(*candidate.band.start + corner)

    candidates = [candidate.told(angle) for candidate in candidates]
    ranked = sorted(candidates, key=lambda candidate: -odds(candidate))
    if not ranked:
        raise NoJet("nothing in it looks like an unbroken stream of water")
    likely = [candidate for candidate in ranked if candidate.score >= LEAST_SCORE]
    if not likely:
        raise NoJet(f"the likeliest thing in it, at {place(ranked[0])}, {weakness(ranked[0].evidence)}")
    # A body that is likely only the other way round is still measured as the user asks, and questioned.
    allowed = [
        candidate
        for candidate in ranked
        if (angle is None or candidate.flows_towards(angle)) and any(map(candidate.lies_on, likely))
    ]
    if not allowed:
        raise NoJet(f"the only thing like a jet, at {place(likely[0])}, does not flow in the given direction")
    best = allowed[0]
    rivals = _distinct([other for other in likely if other is not best and _competes(other, best, angle)])
    rivals = rivals[:MAX_RIVALS]

    def reasons() -> Iterator[str]:
        if best.score < SURE_SCORE:
            yield f"it may not be a jet, since it {weakness(best.evidence)}"
        for rival in rivals:
            if odds(rival) <= RIVAL_ODDS * odds(best) and not _is_second_jet(rival, best):
                continue
            if _is_reverse(rival, best):
                yield f"the flow may be the other way, from {place(rival)}"
            elif _starts_with(rival, best):
                yield f"the jet may instead be {rival.band.width:.0f} px wide, and not {best.band.width:.0f}"
            else:
                yield f"the jet may instead be the one that starts at {place(rival)}"
        if best.evidence.dry_upstream < LEAST_DRY:
            yield f"it may start further upstream, since there seems to be water before {place(best)}"
        if best.evidence.dry_beside < LEAST_DRY:
            yield "it may be a part of a wider jet, since there seems to be water beside it"
        if not best.band.has_exit and not best.evidence.enters_picture:
            yield f"no nozzle is seen where it starts, at {place(best)}"
        elif not best.band.has_exit and angle is None and not best.shows_its_way:
            yield "no nozzle is in view, so the way of the flow is a guess"
        if bore and not _fits_bore(best.band, bore):
            yield f"it is {best.band.width / bore:.2g} times as wide as the stated bore"

    found = tuple(reasons())
    shown = tuple(rival.band for rival in rivals) if found else ()
    return Decision(best.band, "unsure" if found else "sure", found, shown)


def _fits_bore(band: Band, bore: float | None) -> bool:
    return bore is None or JET_TO_BORE[0] <= band.width / bore <= JET_TO_BORE[1]


def _is_reverse(one: Candidate, other: Candidate) -> bool:
    ways = one.band.line.tangent(one.band.length / 2) @ other.band.line.tangent(other.band.length / 2)
    return bool(ways < 0 and (one.lies_on(other) or other.lies_on(one)))


def _is_second_jet(other: Candidate, best: Candidate) -> bool:
    """The search network has seen only pictures with one jet, and slights a second. The close-up does not."""
    seen = other.evidence
    is_plain = min(seen.water_close_up, seen.nozzle_close_up, seen.edges) >= PLAIN_JET
    return is_plain and not (other.lies_on(best) or best.lies_on(other))


def _competes(other: Candidate, best: Candidate, angle: float | None) -> bool:
    """A stated direction rules out other ways, unless one is plain. Another start or width competes."""
    if angle is not None and not other.flows_towards(angle):
        return other.score > max(best.score, SURE_SCORE) and (other.band.has_exit or other.shows_its_way)
    if _is_reverse(other, best):
        return best.band.exit - other.band.exit < PLAIN_EXIT
    is_as_wide = 1 / OTHER_WIDTH < other.band.width / best.band.width < OTHER_WIDTH
    return not (_starts_with(other, best) and is_as_wide)


def _starts_with(other: Candidate, best: Candidate) -> bool:
    return math.dist(other.band.start, best.band.start) <= float(np.polyval(SAME_START, best.band.width))


def _distinct(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Each body once. A part of another one, such as its rim, comes last."""
    kept: list[Candidate] = []
    for candidate in candidates:
        if not any(map(candidate.lies_on, kept)):
            kept.append(candidate)

    def is_part(one: Candidate) -> bool:
        lies_on_another = any(one.lies_on(other) for other in kept if other is not one)
        return lies_on_another or one.evidence.dry_beside < LEAST_DRY

    return sorted(kept, key=is_part)


def weakness(evidence: Evidence) -> str:
    """The piece of evidence whose shortfall costs most, as the end of a sentence."""
    weights = fitted_weights()
    clauses = {
        "has evenly spaced marks, like a ruler": ("unmarked",),
        "has drops upstream of it": ("no_drops_behind",),
        "does not look like water": ("water_in_picture", "water_close_up"),
        "comes out of nothing like a nozzle": ("nozzle_in_picture", "nozzle_close_up"),
        "has more water before its start": ("dry_upstream",),
        "has no two clear edges": ("edges",),
        "is very short": ("length",),
    }
    return max(
        clauses,
        key=lambda clause: sum(weights[name] * (1 - getattr(evidence, name)) for name in clauses[clause]),
    )
