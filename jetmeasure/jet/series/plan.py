"""What the first look settles for a whole series: where the jet is, and at which distances it is read."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from jetmeasure.break_up import Liquid
from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame, read_frame
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.by_hand import with_hand_edges
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.series.first_look import Look, first_look
from jetmeasure.jet.series.scales import nozzle_scale
from jetmeasure.jet.settings import Settings
from jetmeasure.jet.view import View

PROFILE_POINTS = 400
MOVED = 1.5  # px; an exit that shifts further has moved with the camera
# A codec moves a diameter by about this many blurs, times its quantiser's step over the jet's contrast.
# The figure is from drawn films of a rippled jet, in H.264 at steps of 3 to 80.
CODEC_ERROR = 2.0


class Drops(NamedTuple):
    centres: np.ndarray  # in the frame
    diameters: np.ndarray  # px
    in_mm: np.ndarray  # [drop, (along, across, diameter)]

    def circles(self) -> np.ndarray:
        """[drop, point, xy]: the outline of each drop's sphere."""
        turns = np.linspace(0, math.tau, 33)
        return self.centres[:, None] + self.diameters[:, None, None] / 2 * np.c_[np.cos(turns), np.sin(turns)]


@dataclass(frozen=True)
class Plan:
    """All that is needed to measure any one frame of a series, on any machine."""

    settings: Settings
    calibration: Calibration  # for frames of this size
    size: tuple[int, int]
    background: Frame | None
    look: Look
    stations: np.ndarray  # mm
    distances: np.ndarray  # mm, of the continuous profile
    u_codec: float  # px, of a diameter in one frame
    tags: Mapping[str, Any]  # of the first frame

    @property
    def location(self) -> Location:
        return self.look.tracker.location

    @property
    def first(self) -> Outline:
        """The outline of the frame that the location was taken from."""
        return self.look.tracker.first

    @property
    def u_codec_mm(self) -> float:
        return self.u_codec / self.calibration.px_per_mm

    @property
    def places(self) -> np.ndarray:
        """The stations, then the distances of the profile."""
        return np.r_[self.stations, self.distances]

    def outlines(self, frames: Sequence[Frame]) -> Sequence[Outline | JetmeasureError]:
        """For each of the frames of one file, its outline or the reason why it has none."""
        return [
            with_hand_edges(found, frame, self.settings.by_hand) if isinstance(found, Outline) else found
            for frame, found in zip(frames, self._found(frames), strict=True)
        ]

    def _found(self, frames: Sequence[Frame]) -> Sequence[Outline | JetmeasureError]:
        settings, tracker, size = self.settings, self.look.tracker, frames[0].size
        if any(frame.size != size for frame in frames):
            return [self._found([frame])[0] for frame in frames]
        views = [View(frame, settings.roi, self.background) for frame in frames]
        if size == self.size:
            return tracker.outlines(views)
        if size == self.size[::-1] and not (
            settings.roi or settings.origin or settings.path or self.background
        ):
            return [tracker.searched(view, is_turned=True) for view in views]
        reason = "other image size: {} × {} px, where the series has {} × {}".format(*size, *self.size)
        return [JetmeasureError(reason)] * len(frames)

    def calibration_of(self, frame: Frame, outline: Outline) -> Calibration:
        """Where the nozzle is the reference, each photo has its own scale.

        So has a film's, once its view moves.
        """
        scale, location = self.calibration.for_image(frame.size), self.location
        is_still = "fps" in frame.tags and math.dist(outline.origin, self.first.origin) <= MOVED
        if scale.target != "nozzle" or not (scale.length_mm and location.exit) or is_still:
            return scale
        view = View(frame, self.settings.roi)
        location = location.on(
            outline.line.moved(-view.corner), outline.along, outline.radii.sum(axis=0), view.size
        )
        if not (own := nozzle_scale(view, location, scale.length_mm)):
            raise JetmeasureError("the nozzle's round part, which gives the scale, is not seen")
        return replace(scale, px_per_mm=own.px_per_mm)

    def drops(self, outline: Outline, calibration: Calibration) -> Drops:
        found, blur = outline.drops.copy(), np.nan_to_num(outline.quality.blur, nan=1.0)
        found[:, 2] += 2 * blur**2 / found[:, 2]  # blur draws a curved edge inwards
        centres = outline.line.point(*found[:, :2].T)
        along = np.interp(found[:, 0], outline.line.along, millimetres_along(outline.line, calibration))
        in_mm = np.c_[along, found[:, 1:] / calibration.px_per_mm_at(centres)[:, None]]
        return Drops(centres, found[:, 2], in_mm.astype(np.float32))

    def scale_uncertainty(self, distances: np.ndarray) -> np.ndarray:
        """The relative uncertainty of the scale at these distances along the jet."""
        points = self.first.line.point(pixels_along(self.first.line, self.calibration, distances))
        return self.calibration.relative_uncertainty_at(np.clip(points, 0, self.size))

    def fingerprint(self) -> str:
        """Differs whenever the same code could measure a frame differently."""
        location = self.location
        # These act only through what follows, or after the frames are measured.
        settings = replace(
            self.settings, bore=None, fps=None, readout=None, liquid=Liquid(), gravity_direction=(0.0, 0.0)
        )
        facts = (
            settings.to_dict(),
            self.calibration.to_dict(),
            self.calibration.plane,
            self.size,
            self.look.recognition,
            self.u_codec,
        )
        digest = hashlib.sha256(repr((*facts, location.exit, location.seen, self.first.quality)).encode())
        for array in (location.line.points, location.line.along, location.grid.widths, self.places):
            digest.update(array.tobytes())
        if self.background:
            digest.update(self.background.pixels.tobytes())
        return digest.hexdigest()


def millimetres_along(line: Centreline, calibration: Calibration) -> np.ndarray:
    """The distance from the origin, in the jet's plane, of each point in the line's table."""
    if not calibration.plane or not calibration.image_size:
        return line.along / calibration.px_per_mm
    # The correction holds only inside the picture, so take the scale of each step from there.
    points = np.clip(line.points, 0, calibration.image_size)
    per_pixel = np.hypot(*(calibration.to_mm(points + line.tangents) - calibration.to_mm(points)).T)
    distances = np.r_[0, np.cumsum(np.diff(line.along) * (per_pixel[1:] + per_pixel[:-1]) / 2)]
    return distances - np.interp(0, line.along, distances)


def pixels_along(line: Centreline, calibration: Calibration, distances: np.ndarray) -> np.ndarray:
    return np.interp(distances, millimetres_along(line, calibration), line.along)


def make_plan(frames: Sequence[Frame], settings: Settings) -> Plan:
    """Makes the plan from a first look at a few frames of the series."""
    if not settings.fps and (rate := frames[0].tags.get("capture_fps")):
        settings = replace(settings, fps=(rate, 0.0))
    background = None
    if settings.background:
        background = replace(read_frame(settings.background, response=settings.response), colour=None)
    look = first_look(frames, settings, background)
    look = replace(look, tracker=replace(look.tracker, is_settled=not look.is_unsure))
    first, calibration = look.tracker.first, look.calibration
    leaves = look.tracker.location.line.span(look.view_size)[1]
    seen = leaves if first.break_up else first.along[first.ok][-1]
    in_view, seen = np.interp([leaves, seen], first.line.along, millimetres_along(first.line, calibration))
    step = _round_step(max(in_view / PROFILE_POINTS, 1 / calibration.px_per_mm), up=True)
    stations = default_stations(seen) if settings.stations is None else np.array(settings.stations)
    distances = np.round(np.arange(0, in_view, step), 9)
    coarseness = max(frame.tags.get("quantiser_step", 0.0) / (frame.white - frame.black) for frame in frames)
    blur = np.fmax(first.quality.blur, 1.0)
    u_codec = float(CODEC_ERROR * blur * coarseness / max(first.quality.contrast, coarseness, 1e-6))
    return Plan(
        settings, calibration, look.size, background, look, stations, distances, u_codec, frames[0].tags
    )


def default_stations(length: float) -> np.ndarray:
    """Round distances over the `length` in view, closer near the exit.

    >>> default_stations(97).tolist()
    [0.0, 10.0, 20.0, 40.0, 60.0, 80.0]
    """
    unit = _round_step(0.98 * length / 6, up=False)
    return np.round(unit * np.r_[0, 1, np.arange(2, 0.98 * length / unit, 2)], 9)


def _round_step(step: float, *, up: bool) -> float:
    """The nearest of 1, 2 or 5 times a power of ten, above or below."""
    steps = np.array([1, 2, 5, 10]) * 10.0 ** math.floor(math.log10(step))
    return float(steps[steps >= step][0] if up else steps[steps <= step][-1])
