"""What a user may tell the measurement, checked once."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jetmeasure.break_up import Liquid
from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.jet.corrections import HandEdges, checked_hand_edges, checked_masks
from jetmeasure.regions import Region, checked_numbers, checked_region
from jetmeasure.uncertain import Quantity, to_number, uncertainty_of, value_of

DIRECTIONS = {"right": 0.0, "down": 90.0, "left": 180.0, "up": -90.0}  # degrees, clockwise
MAX_STATIONS = 1000
MAX_PATH_POINTS = 200
MIN_JET_WIDTH = 2  # px
FRAME_RATES = 1e-6, 1e12  # beyond any camera's, and such that no figure overflows
CAMERA_ROLL = math.radians(1)  # the standard uncertainty of a camera that was levelled by eye
Points = Sequence[float] | Sequence[Sequence[float]]  # x, y, x, y, ... or pairs


class Pointing(NamedTuple):
    """What the user says of where the jet is. These groups hold the arguments of `measure`, as given."""

    origin: Sequence[float] | None = None
    direction: str | None = None
    roi: Sequence[float] | None = None
    path: Points | None = None
    width: float | None = None
    find_exit: bool = True
    bore: Quantity = None


class Camera(NamedTuple):
    """What the user says of how the pictures were taken."""

    response: str = "auto"
    background: str | Path | None = None
    reference_offset: Quantity = None
    camera_distance: Quantity = None
    fps: Quantity = None
    readout: Quantity = None
    gravity_direction: Quantity = None


class Corrections(NamedTuple):
    """How the edges are corrected."""

    rim_correction: bool = True
    by_hand: Sequence[Mapping[str, Any]] | None = None
    masks: Sequence[Sequence[float]] | None = None


@dataclass(frozen=True)
class Settings:
    calibration: Calibration
    stations: tuple[float, ...] | None
    origin: tuple[float, ...] | None
    direction: str | None
    roi: tuple[int, int, int, int] | None
    response: str
    background: Path | None
    rim_correction: bool
    reference_offset: float | None  # m
    camera_distance: float | None  # m
    path: tuple[tuple[float, float], ...] | None
    width: float | None  # px
    find_exit: bool  # near the path's first point; otherwise that point is the exit
    bore: float | None  # m
    fps: tuple[float, float] | None  # with its standard uncertainty
    readout: tuple[float, float] | None  # s, of a rolling shutter; likewise
    liquid: Liquid
    by_hand: tuple[HandEdges, ...]
    masks: tuple[Region, ...]
    gravity_direction: tuple[float, float]  # radians clockwise from down, with its standard uncertainty

    @classmethod
    def checked(cls, calibration: Calibration | str | Path | Quantity, **options: Any) -> "Settings":
        """Sort the keywords of `measure` into their groups."""
        pointing, camera, corrections = (
            {name: options.pop(name) for name in group._fields if name in options}
            for group in (Pointing, Camera, Corrections)
        )
        return cls.of(
            calibration, Pointing(**pointing), Camera(**camera), Corrections(**corrections), **options
        )

    @classmethod
    def of(
        cls,
        calibration: Calibration | str | Path | Quantity,
        pointing: Pointing,
        camera: Camera,
        corrections: Corrections,
        stations: Sequence[float] | None = None,
        water: Any = None,
    ) -> "Settings":
        origin, direction, roi, path, width, find_exit, bore = pointing
        response, background, reference_offset, camera_distance, fps, readout, gravity_direction = camera
        if direction is not None and direction not in DIRECTIONS:
            raise JetmeasureError(f'direction: "{direction}" is not one of {", ".join(DIRECTIONS)}.')
        if path is not None and (origin is not None or direction is not None):
            raise JetmeasureError("A path gives the origin and the direction already. Give one or the other.")
        if path is None and not find_exit:
            raise JetmeasureError("If the exit is not to be found, a path must start at it. Give a path.")
        if reference_offset is not None and camera_distance is None:
            raise JetmeasureError("The reference offset counts only against the camera distance. Give both.")
        offset, distance = (
            None if given is None else abs(value_of(to_number(given, "length", label, positive=positive)))
            for given, label, positive in (
                (reference_offset, "reference offset", False),
                (camera_distance, "camera distance", True),
            )
        )
        if offset and distance and offset >= distance:
            raise JetmeasureError(
                "The reference offset is not less than the camera distance. Check the units."
            )
        return cls(
            calibration=_calibration(calibration),
            stations=None if stations is None else _stations(stations),
            origin=None if origin is None else checked_numbers(origin, "origin", "X,Y"),
            direction=direction,
            roi=None if roi is None else checked_region(roi),
            response=response,
            background=None if background is None else Path(background),
            rim_correction=corrections.rim_correction,
            reference_offset=offset,
            camera_distance=distance,
            path=None if path is None else checked_path(path),
            width=None if width is None else checked_width(width),
            find_exit=find_exit,
            bore=None if bore is None else value_of(to_number(bore, "length", "bore", positive=True)),
            fps=None if fps is None else checked_fps(fps),
            readout=None if readout is None else _readout(readout),
            liquid=Liquid.of(water),
            by_hand=checked_hand_edges(corrections.by_hand),
            masks=checked_masks(corrections.masks),
            gravity_direction=_gravity_direction(gravity_direction),
        )

    @property
    def stated_origin(self) -> tuple[float, ...] | None:
        """The point that stations count from, whatever the photo shows there."""
        return self.path[0] if self.path and not self.find_exit else self.origin

    @property
    def plane_uncertainty(self) -> float:
        """Relative, of the scale, if the reference stood anywhere within its offset of the jet's plane."""
        if not (self.reference_offset and self.camera_distance):
            return 0.0
        return self.reference_offset / self.camera_distance / math.sqrt(3)

    def to_dict(self) -> dict[str, Any]:
        return {
            "px_per_mm": self.calibration.px_per_mm,
            "u_px_per_mm": self.calibration.u_px_per_mm,
            "stations_mm": self.stations and list(self.stations),
            "origin_px": self.origin and list(self.origin),
            "direction": self.direction,
            "roi_px": self.roi and list(self.roi),
            "response": self.response,
            "background": self.background and self.background.name,
            "rim_correction": self.rim_correction,
            "reference_offset_m": self.reference_offset,
            "camera_distance_m": self.camera_distance,
            "path_px": self.path and [list(point) for point in self.path],
            "width_px": self.width,
            "find_exit": self.find_exit,
            "by_hand": [each.to_dict() for each in self.by_hand],
            "masks_px": list(map(list, self.masks)),
            "bore_m": self.bore,
            "fps": self.fps and self.fps[0],
            "readout_s": self.readout and self.readout[0],
            "density_kg_m3": self.liquid.density,
            "kinematic_viscosity_m2_s": self.liquid.kinematic_viscosity,
            "surface_tension_n_m": self.liquid.surface_tension,
            "gravity_m_s2": self.liquid.gravity,
            "gravity_direction_deg": math.degrees(self.gravity_direction[0]),
            "u_gravity_direction_deg": math.degrees(self.gravity_direction[1]),
        }


def _calibration(given: Any) -> Calibration:
    if isinstance(given, Calibration):
        return given
    if isinstance(given, str | Path):
        return Calibration.load(given)
    scale = to_number(given, "number", "px per mm", positive=True)
    return Calibration.from_scale(value_of(scale), uncertainty_of(scale))


def checked_path(given: Any) -> tuple[tuple[float, float], ...]:
    """Points from a flat list or from pairs. A point that repeats the one before it is dropped."""
    numbers = checked_numbers(given, "path", "X1,Y1,X2,Y2,...")
    if len(numbers) % 2:
        raise JetmeasureError(f"path: it has {len(numbers)} numbers. Give an X and a Y for every point.")
    points = [point for point, _ in itertools.groupby(zip(numbers[::2], numbers[1::2], strict=True))]
    if not 2 <= len(points) <= MAX_PATH_POINTS:
        raise JetmeasureError(
            f"path: give 2 to {MAX_PATH_POINTS} different points along the jet, from its exit."
        )
    chord = np.subtract(points[-1], points[0])
    if (np.diff(points, axis=0) @ chord <= 0).any():
        raise JetmeasureError("path: it turns back on itself. Give the points in the order of the flow.")
    return tuple(points)


def checked_width(given: Any) -> float:
    if isinstance(given, bool) or not isinstance(given, Real) or not MIN_JET_WIDTH <= float(given) < math.inf:
        raise JetmeasureError(
            f"width: give the jet's width in pixels, as a number of {MIN_JET_WIDTH} or more."
        )
    return float(given)


def without_fps(text: str) -> str:
    """
    >>> without_fps("2000 fps +- 1 Hz")
    '2000 +- 1'
    """
    return re.sub(r"(?i)\s*(fps|hz|frames?/s)", "", text)


def checked_fps(given: Quantity) -> tuple[float, float]:
    rate = to_number(without_fps(given) if isinstance(given, str) else given, "number", "fps")
    if not FRAME_RATES[0] <= value_of(rate) <= FRAME_RATES[1]:
        raise JetmeasureError("fps: give the frames filmed in a second, as a number greater than zero.")
    return value_of(rate), uncertainty_of(rate)


def _readout(given: Quantity) -> tuple[float, float]:
    time = to_number(given, "time", "readout")
    if value_of(time) < 0:
        raise JetmeasureError(
            "readout: give the time from a frame's first row to its last, or 0 ms for none."
        )
    return value_of(time), uncertainty_of(time)


def _gravity_direction(given: Quantity) -> tuple[float, float]:
    angle = 0.0 if given is None else to_number(given, "angle", "gravity direction")
    return value_of(angle), uncertainty_of(angle) or CAMERA_ROLL


def _stations(given: Sequence[float]) -> tuple[float, ...]:
    stations = tuple(dict.fromkeys(checked_numbers(given, "stations", "0,10,...")))
    if not 0 < len(stations) <= MAX_STATIONS:
        raise JetmeasureError(f"stations: give from 1 to {MAX_STATIONS}. The profile has the whole jet.")
    if min(stations) < 0:
        raise JetmeasureError("stations: each is a distance in mm from the exit, so none can be negative.")
    return stations
