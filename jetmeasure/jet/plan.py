"""A first look at a few frames, which settles where the jet is and at which distances it is read."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jetmeasure._version import __version__
from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame, read_frame
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.locate import DIRECTIONS, Location, locate
from jetmeasure.jet.outline import Outline, outline
from jetmeasure.jet.plausible import NoJet
from jetmeasure.jet.settings import MIN_REGION, Settings
from jetmeasure.jet.view import View

PROFILE_POINTS = 400


@dataclass(frozen=True)
class Plan:
    """All that is needed to measure any one frame of a series, on any machine."""

    settings: Settings
    calibration: Calibration  # for frames of this size
    size: tuple[int, int]
    background: Frame | None
    location: Location
    first: Outline  # of the frame that the location was taken from
    stations: np.ndarray  # mm
    distances: np.ndarray  # mm, of the continuous profile
    disputed: bool  # no majority of the frames that were searched shows this jet

    @property
    def places(self) -> np.ndarray:
        """The stations, then the distances of the profile."""
        return np.r_[self.stations, self.distances]

    def outline(self, frame: Frame) -> Outline:
        view = View(frame, self.settings.roi, self.background)
        if frame.size == self.size:
            location = self.location
        elif frame.size == self.size[::-1] and not (
            self.settings.roi or self.settings.origin or self.background
        ):
            location = locate(view)
        else:
            raise JetmeasureError(
                "other image size: {} × {} px, where the series has {} × {}".format(*frame.size, *self.size)
            )
        return outline(view, location, rim_correction=self.settings.rim_correction)

    def scale_uncertainty(self, distances: np.ndarray) -> np.ndarray:
        """The relative uncertainty of the scale at these distances along the jet."""
        points = self.first.line.point(pixels_along(self.first.line, self.calibration, distances))
        return self.calibration.relative_uncertainty_at(np.clip(points, 0, self.size))

    def fingerprint(self) -> str:
        """Differs whenever a frame could be measured differently."""
        course = self.location.course
        digest = hashlib.sha256(
            repr((__version__, self.settings.to_dict(), self.calibration.plane, self.size)).encode()
            + repr(
                (self.location.lip, self.location.contrast, self.location.step, course.blur, course.end)
            ).encode()
        )
        for array in (course.line.points, course.line.along, course.radius, self.places):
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
    """Locate the jet in each of a few frames, and go by the first that agrees with the most others."""
    background = read_frame(settings.background, response=settings.response) if settings.background else None
    found: list[tuple[Frame, Location, Outline]] = []
    errors = []

    def support(location: Location) -> tuple[int, bool]:
        return sum(_alike(location, other) for _, other, _ in found), location.lip is not None

    for frame in frames:
        try:
            found.append((frame, *_look_at(frame, settings, background)))
        except JetmeasureError as error:
            errors.append(error)
        if found and support(found[-1][1])[0] > len(frames) / 2:
            break
    if not found:
        raise errors[0]
    frame, location, first = max(found, key=lambda item: support(item[1]))
    calibration = settings.calibration.for_image(frame.size)
    leaves = location.course.line.span(View(frame, settings.roi).size)[1]
    seen = leaves if first.break_up else first.along[first.ok][-1]
    in_view, seen = np.interp([leaves, seen], first.line.along, millimetres_along(first.line, calibration))
    step = _round_step(max(in_view / PROFILE_POINTS, 1 / calibration.px_per_mm), up=True)
    stations = default_stations(seen) if settings.stations is None else np.array(settings.stations)
    distances = np.round(np.arange(0, in_view, step), 9)
    disputed = support(location)[0] <= len(frames) / 2
    return Plan(settings, calibration, frame.size, background, location, first, stations, distances, disputed)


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


def _look_at(frame: Frame, settings: Settings, background: Frame | None) -> tuple[Location, Outline]:
    try:
        settings.calibration.for_image(frame.size)
        view = View(frame, settings.roi, background)
        _check_fits(view, settings)
        origin = None if settings.origin is None else np.array(settings.origin) - view.corner
        location = locate(view, angle=DIRECTIONS.get(settings.direction or ""), origin=origin)
        return location, outline(view, location, rim_correction=settings.rim_correction)
    except NoJet as error:
        raise NoJet(
            f"No jet found in {frame.name}: {error}. "
            + (
                "Check the origin and the direction against the photo, or leave them out."
                if settings.origin
                else "If there is one, point it out with --origin and --direction, or --roi, or --pick."
            )
        ) from None
    except JetmeasureError as error:
        raise JetmeasureError(f"{frame.name}: {error}") from None


def _check_fits(view: View, settings: Settings) -> None:
    size = "{} × {} px".format(*view.frame.size)
    if view.background and view.background.size != view.frame.size:
        raise JetmeasureError(f"it is {size}, and the background photo is not. Take both alike.")
    if min(view.size) < MIN_REGION:
        raise JetmeasureError(
            f"it is {size}" + (", and the roi lies outside it." if view.roi else ": too small.")
        )
    if max(view.size) > 32000:
        raise JetmeasureError(f"it is {size}. Choose a roi of at most 32000 px a side.")
    if settings.origin and not all(
        -0.5 * side <= place <= 1.5 * side
        for place, side in zip(settings.origin, view.frame.size, strict=True)
    ):
        raise JetmeasureError(f"it is {size}, and the origin lies far outside it. Give the origin in pixels.")


def _alike(one: Location, other: Location) -> bool:
    same_way = one.course.line.tangent(0.0) @ other.course.line.tangent(0.0) > 0.9
    same_ends = len({(place.lip is None, math.isinf(place.course.end)) for place in (one, other)}) == 1
    return bool(
        same_way and same_ends and 0.8 < one.course.radius_at(0.0) / other.course.radius_at(0.0) < 1.25
    )
