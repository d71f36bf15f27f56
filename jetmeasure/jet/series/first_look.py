"""A first look at a few frames of a series: which thing is the jet, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame
from jetmeasure.jet.detection.decision import Decision, Recognition
from jetmeasure.jet.detection.recognition import Hints, recognise
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.series.scales import series_scale
from jetmeasure.jet.series.tracker import Tracker
from jetmeasure.jet.settings import DIRECTIONS, Settings
from jetmeasure.jet.tracing.band import Band
from jetmeasure.jet.view import View
from jetmeasure.regions import MIN_REGION, checked_region

# Two frames show the same jet if its way agrees to this cosine (26°), and its width to this factor.
SAME_WAY, SAME_WIDTH = 0.9, 1.25
SAME_EXIT = 0.25  # widths; the exits of a thick and a thin jet from one nozzle agree to this
# A path that confirms a jet needs only show its start and its bend.
CONFIRMING_LENGTH, CONFIRMING_POINTS = 20.0, 3  # widths; points
MAX_SIDE = 32000  # px; OpenCV resamples no larger picture


@dataclass(frozen=True)
class Proposed:
    """A candidate for the jet as a user sees it and would confirm it, in pixels of the frame."""

    edges: np.ndarray  # [side, place, xy]
    path: tuple[tuple[int, int], ...]
    width: int

    @classmethod
    def of(cls, band: Band, corner: np.ndarray) -> "Proposed":
        length = min(band.length - band.width / 2, CONFIRMING_LENGTH * band.width)
        points = np.round(band.line.point(np.linspace(0, length, CONFIRMING_POINTS)) + corner).astype(int)
        return cls(band.edges() + corner, tuple(map(tuple, points.tolist())), round(band.width))

    @property
    def flags(self) -> str:
        return f"--path {','.join(str(x) for point in self.path for x in point)} --width {self.width}"

    def to_dict(self) -> dict[str, object]:
        return {"path_px": [list(point) for point in self.path], "width_px": self.width}


@dataclass(frozen=True)
class Look:
    size: tuple[int, int]  # of the frame
    view_size: tuple[int, int]
    tracker: Tracker
    recognition: Recognition
    reasons: tuple[str, ...]  # why it is unsure, as clauses
    candidates: tuple[Proposed, ...]  # if it is unsure: the one that is measured, then its rivals
    may_be_linear: bool
    calibration: Calibration  # as the frame that was looked at bears it out
    disputed: bool = False  # no majority of the frames that were searched shows this jet

    @property
    def is_unsure(self) -> bool:
        return self.recognition == "unsure"


def first_look(frames: Sequence[Frame], settings: Settings, background: Frame | None) -> Look:
    """Search the frames until most agree, and go by the first that agrees with the most others."""
    looks: list[Look] = []
    errors = []

    def like(look: Look) -> list[Look]:
        return [other for other in looks if _alike(look, other)]

    for frame in frames:
        try:
            looks.append(_look_at(frame, frames, settings, background))
        except JetmeasureError as error:
            errors.append(error)
        if looks and len(like(looks[-1])) > len(frames) / 2:
            break
    if not looks:
        raise errors[0]
    best = max(looks, key=lambda look: (sum(_weight(other) for other in like(look)), not look.is_unsure))
    agreeing = like(best)
    unsure = [look for look in agreeing if look.is_unsure]
    others = [look for look in looks if look.recognition == "sure" and not _alike(look, best)]
    if len(unsure) > len(agreeing) / 2:
        best = unsure[0]
    elif best.recognition == "sure" and len(others) >= len(agreeing):
        corner = View(frames[0], settings.roi).corner
        shown = tuple(Proposed.of(look.tracker.band, corner) for look in (best, others[0]))
        best = replace(
            best, recognition="unsure", reasons=("other frames show a different jet",), candidates=shown
        )
    # Along a path, frames differ because the jet changes, and more of them would settle nothing.
    votes = looks if settings.path else agreeing
    return replace(best, disputed=len(votes) <= len(frames) / 2)


def _weight(look: Look) -> float:
    """Clutter is in every frame, and the water may not be. So one sure frame outweighs all unsure ones."""
    return 1e-3 if look.is_unsure else 1.0


def _look_at(frame: Frame, frames: Sequence[Frame], settings: Settings, background: Frame | None) -> Look:
    try:
        scale = settings.calibration.for_image(frame.size).px_per_mm
        view = View(frame, settings.roi, background)
        _check_fits(view, settings)
        hints = Hints(
            path=None if settings.path is None else settings.path - view.corner,
            origin=None if settings.stated_origin is None else settings.stated_origin - view.corner,
            angle=DIRECTIONS.get(settings.direction or ""),
            width=settings.width,
            bore=settings.bore and 1000 * settings.bore * scale,
        )
        times = [other for other in frames if other is not frame and other.size == frame.size]
        decision = recognise(Pyramid(view), hints, [View(other, settings.roi) for other in times[:2]])
        tracker = Tracker.of(
            view,
            decision.band,
            rim_correction=settings.rim_correction,
            origin=hints.origin,
            masks=settings.masks,
        )
        return Look(
            frame.size,
            view.size,
            tracker,
            decision.recognition,
            decision.reasons,
            _shown(decision, view),
            frame.may_be_linear,
            series_scale(settings.calibration, view, tracker.location),
        )
    except NoJet as error:
        raise NoJet(f"No jet found in {frame.name}: {error}. {_remedy(settings)}") from None
    except JetmeasureError as error:
        raise JetmeasureError(f"{frame.name}: {error}") from None


def _shown(decision: Decision, view: View) -> tuple[Proposed, ...]:
    bands = (decision.band, *decision.rivals) if decision.recognition == "unsure" else ()
    return tuple(Proposed.of(band, view.corner) for band in bands)


def _remedy(settings: Settings) -> str:
    if settings.path:
        return "Check the path and the width against the photo. Both are in pixels."
    if settings.origin:
        return "Check the origin and the direction against the photo, or give --path and --width instead."
    return "If there is one, point it out with --path and --width, or with --pick."


def _check_fits(view: View, settings: Settings) -> None:
    size = "{} × {} px".format(*view.frame.size)
    if view.background and view.background.size != view.frame.size:
        raise JetmeasureError(f"it is {size}, and the background photo is not. Take both alike.")
    if view.roi:
        checked_region(view.roi, view.frame.size)
    if min(view.size) < MIN_REGION:
        raise JetmeasureError(f"it is {size}: too small.")
    if max(view.size) > MAX_SIDE:
        raise JetmeasureError(f"it is {size}. Choose a roi of at most {MAX_SIDE} px a side.")
    for name, points in (("origin", settings.origin and [settings.origin]), ("path", settings.path)):
        if points and (np.abs(np.divide(points, view.frame.size) - 0.5) > 1).any():
            raise JetmeasureError(
                f"it is {size}, and the {name} lies far outside it. Give the {name} in pixels."
            )
    if settings.width and settings.width > max(view.size):
        raise JetmeasureError(f"it is {size}, less than the jet's width. Give the width in pixels.")


def _alike(one: Look, other: Look) -> bool:
    first, second = one.tracker.band, other.tracker.band
    same_way = first.line.tangent(0.0) @ second.line.tangent(0.0) > SAME_WAY
    same_width = 1 / SAME_WIDTH < first.width / second.width < SAME_WIDTH
    # A valve may change the width of the jet from one nozzle as it likes.
    apart = math.dist(one.tracker.location.start, other.tracker.location.start)
    same_exit = first.has_exit and apart <= SAME_EXIT * first.width
    return bool(same_way and (same_width or same_exit) and first.has_exit == second.has_exit)
