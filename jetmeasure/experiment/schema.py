"""The sections and keys of experiment.toml. Quantities stay as typed, so that budgets can name them."""

import datetime
import itertools
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool, StrictInt

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.runner_sections import PartsSection, RunnerSection
from jetmeasure.experiment.section import (
    File,
    Files,
    Flow,
    Height,
    Length,
    Ratio,
    Section,
    Speed,
    Text,
    allowance,
    as_list,
    one_value,
    quantity,
)
from jetmeasure.frames.response import declared_response
from jetmeasure.jet.settings import checked_fps, checked_path, checked_width, without_fps
from jetmeasure.quantities import parse, parse_frame_range

FORMAT_VERSION = 1


def _plain_number(given: Any) -> float:
    return parse(one_value(given), "number")[0]


def _millimetres(given: Any) -> float:
    text = one_value(given)
    distance = round(1000 * parse(text, "length")[0], 9) if text[-1:].isalpha() else _plain_number(text)
    if distance < 0:
        raise ValueError("A station is a distance from the exit, so it cannot be negative.")
    return distance


def _split(given: Any) -> Any:
    """Also takes a list as the command line writes it, "0,10,20"."""
    return given.split(",") if isinstance(given, str) else as_list(given)


def _pixels(form: str) -> BeforeValidator:
    def checked(given: Any) -> list[float]:
        numbers = [_plain_number(number) for part in _split(given) for number in as_list(part)]
        if len(numbers) != len(form.split(",")):
            raise ValueError(f"Give it in pixels, as [{form}].")
        return numbers

    return BeforeValidator(checked)


def _path(given: Any) -> list[list[float]]:
    numbers = [_plain_number(number) for part in _split(given) for number in as_list(part)]
    return [list(point) for point in _without_name(checked_path, numbers)]


def _jet_width(given: Any) -> float:
    return _without_name(checked_width, _plain_number(one_value(given).lower().removesuffix("px")))


def _fps(given: Any) -> str:
    _without_name(checked_fps, text := without_fps(one_value(given)))
    return text


def _without_name(check: Callable[[Any], Any], value: Any) -> Any:
    """The message that reaches the user names the key already."""
    try:
        return check(value)
    except JetmeasureError as error:
        cause = str(error).partition(": ")[2]
        raise ValueError(cause[0].upper() + cause[1:]) from None


def _response(given: Any) -> str:
    declared_response(text := one_value(given).lower())
    return text


def _frames(given: Any) -> str:
    parse_frame_range(text := one_value(given))
    return text


def _pair(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError('Each point is a flow and a head, like ["2 l/s", "38 m"].')
    return given


Station = Annotated[float, BeforeValidator(_millimetres)]
Region = Annotated[list[float], _pixels("x, y, width, height")]
Response = Annotated[str, BeforeValidator(_response)]
_LOWER_CASE = BeforeValidator(lambda given: one_value(given).lower())
Instrument = Annotated[Literal["flow", "pressure", "bore", "scale", "camera"], _LOWER_CASE]


class CalibrationSection(Section):
    """The scale. Give one of `photo`, `file` and `px_per_mm`; the target "nozzle" needs none."""

    ways = (
        {"photo", "target", "pitch", "roi", "response"},
        {"photo", "target", "length", "roi", "response"},
        {"photo", "points", "length", "response"},
        {"file"},
        {"px_per_mm"},
    )
    photo: File | None = None
    """The reference photo. It is not measured as a jet, unless `jet.include_reference` says so."""
    target: Annotated[Literal["ruler", "checker", "dots", "pin", "nozzle", "file"], _LOWER_CASE] | None = None
    pitch: Length | None = None
    length: Length | None = None
    points: Annotated[list[float], _pixels("x1, y1, x2, y2")] | None = None
    """Two points [x1, y1, x2, y2] in px, in place of a target."""
    roi: Region | None = None
    """The region to search: [x, y, width, height] in px."""
    response: Response | None = None
    file: File | None = None
    """A saved calibration."""
    px_per_mm: Ratio | None = None
    """A known scale, like "9.77 +- 0.01"."""
    reference_offset: Length | None = None
    """How far the reference may have been from the jet's plane."""
    camera_distance: Length | None = None
    """From the lens to the jet."""


class CheckSection(Section):
    """A test of the scale and the camera on a part of known size."""

    photo: File | None = None
    """A drill's shank or a gauge pin in the jet's place."""
    pin: Length | None = None
    """Its diameter."""
    roi: Region | None = None
    """The region of that photo to search: [x, y, width, height] in px."""
    nozzle: Length | None = None
    """The outside diameter of the nozzle's round part. It is measured in the jet's first photo."""


PHOTO_KEYS = (
    *("path", "width", "find_exit", "origin", "direction", "roi", "masks"),
    *("stations", "response", "rim_correction"),
)
_WITH_PHOTOS = {
    *("photos", "exclude", "leave_out", "include_reference", "background", "frames", "fps", "overlays"),
    *(*PHOTO_KEYS, "by_hand", "readout", "gravity_direction"),
}


class LeftOutSection(Section):
    """A frame that keeps its rows, but counts in no figure."""

    file: Text | None = None
    """Its name in frames.csv."""
    frame: Annotated[StrictInt, Field(ge=0)] | None = None
    """One frame of a video, counted from 0. The default is all."""
    reason: Text | None = None
    """The report shows it."""


class HandEdgesSection(Section):
    """Two edges that you set in one frame."""

    file: Text | None = None
    """Its name in frames.csv."""
    frame: Annotated[StrictInt, Field(ge=0)] | None = None
    """The frame of a video, counted from 0."""
    edges: Annotated[list[float], _pixels("x1, y1, x2, y2")] | None = None
    """A point on each edge: [x1, y1, x2, y2] in px."""
    snap: StrictBool | None = None
    """If true, each point moves to the steepest change of light near it."""


class JetSection(Section):
    """The photos, or a table of diameters. What you leave out is found from the photos."""

    ways = (
        _WITH_PHOTOS - {"path", "find_exit"},
        _WITH_PHOTOS - {"origin", "direction"},
        {"diameters", "sheet", "uncertainty"},
    )
    photos: Files | None = None
    """A folder, photo, stack or video, or a list of them."""
    exclude: Files | None = None
    """Files that are no part of the series, like ["IMG_7.jpg", "test*"]."""
    leave_out: Annotated[list[LeftOutSection], BeforeValidator(as_list)] | None = None
    by_hand: Annotated[list[HandEdgesSection], BeforeValidator(as_list)] | None = None
    masks: list[Region] | None = None
    """Boxes [[x, y, width, height]] in px, in which nothing is measured."""
    include_reference: StrictBool | None = None
    """True if the reference is among the photos and shows the jet too."""
    stations: Annotated[list[Station], BeforeValidator(_split)] | None = None
    path: Annotated[list[list[float]], BeforeValidator(_path)] | None = None
    """Rough points [[x, y], [x, y]] along the jet from its exit, in px."""
    width: Annotated[float, BeforeValidator(_jet_width)] | None = None
    find_exit: StrictBool | None = None
    """If false, the path's first point is the exit, even if a lip is seen near it."""
    origin: Annotated[list[float], _pixels("x, y")] | None = None
    """The centre of the exit, [x, y] in px, in place of a path."""
    direction: Annotated[Literal["right", "left", "up", "down"], _LOWER_CASE] | None = None
    roi: Region | None = None
    """The region to search: [x, y, width, height] in px."""
    response: Response | None = None
    background: File | None = None
    rim_correction: StrictBool | None = None
    frames: Annotated[str, BeforeValidator(_frames)] | None = None
    fps: Annotated[str, BeforeValidator(_fps)] | None = None
    readout: Annotated[str, quantity("time", signed=True)] | None = None
    gravity_direction: Annotated[str, quantity("angle", signed=True)] | None = None
    overlays: Annotated[StrictInt, Field(ge=0, le=1000)] | None = None
    diameters: File | None = None
    """A table of diameters that you measured yourself, in place of photos."""
    sheet: Text | None = None
    """Its sheet, if it is a workbook."""
    uncertainty: Annotated[str, allowance("length")] | None = None
    """The uncertainty that all its readings share, like "0.05 mm" or "0.5 %"."""

    def reasons(self) -> dict[Any, str]:
        """`leave_out`, as `measure` takes it."""
        return {
            each.file if each.frame is None else (each.file, each.frame): each.reason or ""
            for each in self.leave_out or ()
        }


class WaterSection(Section):
    """The liquid. The default is water at 20 °C."""

    temperature: Annotated[str, quantity("temperature")] | None = None
    density: Annotated[str, quantity("density")] | None = None
    viscosity: Annotated[str, quantity("viscosity")] | None = None
    surface_tension: Annotated[str, quantity("surface_tension")] | None = None
    gravity: Annotated[str, quantity("acceleration")] | None = None


Pressure = Annotated[str, quantity("pressure")]
# The keys of [nozzle] that say what drives it, and those that give its flow.
DRIVE_KEYS = "pressure", "manometer", "head"
INLET_KEYS = "pipe", "gauge_height", "manometer_liquid"
FLOW_KEYS = "flow", "volume", "mass", "time"


class NozzleSection(Section):
    """The readings."""

    ways = tuple(
        size | flow | drive
        for size, flow, drive in itertools.product(
            ({"station"}, {"jet", "cc"}),
            ({"flow"}, {"volume", "time"}, {"mass", "time"}),
            ({"pressure", "pipe", "gauge_height"}, {"manometer", *INLET_KEYS}, {"head"}),
        )
    )
    flow: Flow | None = None
    volume: Annotated[str, quantity("volume")] | None = None
    mass: Annotated[str, quantity("mass")] | None = None
    """Collected in `time`, in place of `flow`."""
    time: Annotated[str, quantity("time")] | None = None
    pressure: Annotated[str, quantity("pressure", signed=True)] | None = None
    manometer: Height | None = None
    manometer_liquid: Annotated[str, quantity("density", words=("mercury",))] | None = None
    gauge_height: Height | None = None
    head: Length | None = None
    pipe: Length | None = None
    bore: Length | None = None
    station: Station | None = None
    """The station, in mm, whose diameter is used. The default is the vena contracta."""
    jet_drop: Height | None = None
    """How far below the exit the jet was measured. The default is as in the photos."""
    jet: Length | None = None
    cc: Ratio | None = None
    cv: Ratio | None = None
    readings: File | None = None
    points: Annotated[list[tuple[Pressure, Flow]], Field(max_length=200)] | None = None
    """In place of that table: pairs like [["2 bar", "1.5 l/s"]]."""
    flow_uncertainty: Annotated[str, allowance("flow")] | None = None
    pressure_uncertainty: Text | None = None  # a pressure or a length, as the table has it
    shape: Annotated[Literal["orifice", "rounded"], _LOWER_CASE] | None = None

    @property
    def is_driven(self) -> bool:
        return bool(self.given(*DRIVE_KEYS))

    @property
    def has_table(self) -> bool:
        """Whether it has flows at several pressures."""
        return bool(self.readings or self.points)

    @property
    def has_flow(self) -> bool:
        return bool(self.given(*FLOW_KEYS))


class PlanSection(Section):
    """A forecast of the uncertainty, before the experiment. Remove it once you have measured."""

    px_per_mm: Ratio | None = None
    flow_uncertainty: Annotated[str, allowance("flow")] | None = None
    lighting: Annotated[Literal["backlit", "flash", "room"], _LOWER_CASE] | None = None
    raw: StrictBool | None = None
    photos: Annotated[StrictInt, Field(ge=1)] | None = None
    scatter: Ratio | None = None
    reference_offset: Length | None = None
    camera_distance: Length | None = None


class DesignSection(Section):
    """The point for which the supply and the runner are worked out."""

    flow: Flow | None = None
    """The flow of all jets. The default is the supply's operating point, or else the measured flow."""
    head: Length | None = None
    jets: Annotated[StrictInt, Field(ge=1, le=6)] | None = None
    """From 1, which is the default, to 6."""


class PipeSection(Section):
    """One block for each pipe, in the order of the flow."""

    length: Annotated[str, quantity("length", words=("?",))] | None = None
    """Write "?" for one pipe to have its length found."""
    diameter: Length | None = None
    """The inside diameter; or, with a `kind`, the size by which the pipe is sold."""
    roughness: Length | None = None
    """The default is a smooth wall."""
    friction: Text | None = None
    """One of "colebrook", which is the default, "haaland", "konakov", or Darcy's factor."""
    fittings: Annotated[list[Text], BeforeValidator(as_list)] | None = None
    """Names, coefficients or equivalent lengths, like ["3 x elbow", "cross: 2.2", "tee: 1.5 m"]."""
    rise: Height | None = None
    """The height of its end above its start. Pipes with none share the rest by their lengths."""
    suction: StrictBool | None = None
    """True if it comes before the pump."""
    wall: Length | None = None
    """Its thickness, for the water hammer."""
    modulus: Annotated[str, quantity("stress")] | None = None
    """The wall's Young's modulus, like "205 GPa"."""
    rating: Pressure | None = None
    """The pressure that it is made for."""
    kind: Text | None = None
    """Like "PE100 SDR 17" or "steel schedule 40". It gives the wall, the modulus and the rating."""


class PumpSection(Section):
    """A pump, by its curve or by its power."""

    ways = ({"points", "speed"}, {"table", "speed"}, {"rig", "speed"}, {"power", "efficiency"})
    points: list[Annotated[tuple[Flow, Length], BeforeValidator(_pair)]] | None = None
    """Its curve, like [["1.4 l/s", "47 m"], ["3.9 l/s", "15 m"]]."""
    table: File | None = None
    """Its curve, as a table with columns like "Flow [l/s]" and "Head [m]"."""
    rig: File | None = None
    """Its curve, from the results folder of a pump test."""
    speed: Speed | None = None
    """The speed at which the curve holds. With `rig`, it chooses the curve."""
    power: Annotated[str, quantity("power")] | None = None
    """What it draws, in place of a curve."""
    efficiency: Ratio | None = None
    """The share of that power which reaches the water."""


class SupplySection(Section):
    """A reservoir or a pump, with its pipes. With neither, you get the head that the flow needs."""

    ways = ({"gross_head"}, {"pump", "height"})
    gross_head: Length | None = None
    height: Height | None = None
    pump: PumpSection | None = None
    pipes: Annotated[list[PipeSection], BeforeValidator(as_list)] | None = None
    allowed_surge: Length | None = None


class RiverSection(Section):
    """With a gross head and a runner, this gives the energy in a year."""

    flows: File | None = None
    """A table of the river's flows."""
    reserved_flow: Flow | None = None


class BatchSection(Section):
    """With this section, the file's settings hold for every folder below it."""

    readings: File | None = None
    """A table with a row of readings for each experiment."""
    sheet: Text | None = None
    """Its sheet, if it is a workbook."""
    flow_uncertainty: Annotated[str, allowance("flow")] | None = None
    """That of each flow in the table, as a quantity or in %."""
    pressure_uncertainty: Annotated[str, allowance("pressure")] | None = None
    """The same for each pressure."""
    bore_uncertainty: Annotated[str, allowance("length")] | None = None
    """The same for each bore."""
    skip: Files | None = None
    """Folders to leave out, like ["old", "day 1/trial*"]."""
    shared: Annotated[list[Instrument], BeforeValidator(_split)] | None = None
    """The instruments that all experiments use: "flow", "pressure", "bore", "scale" or "camera"."""
    flow_repeatability: Annotated[str, allowance("flow")] | None = None
    """The part of a shared flow meter's uncertainty that differs from reading to reading."""
    pressure_repeatability: Annotated[str, allowance("pressure")] | None = None
    """The same for a shared gauge."""


def _date_text(given: Any) -> Any:
    """TOML reads a date without quotes as a date."""
    return one_value(str(given) if isinstance(given, datetime.date) else given)


class ReportSection(Section):
    """The heading of the PDF."""

    title: Text | None = None
    """The default is the experiment's name."""
    author: Text | None = None
    """Your name, or your group's."""
    date: Annotated[str, BeforeValidator(_date_text)] | None = None
    """The default is the day of the run."""


class Sections(Section):
    format_version: Annotated[StrictInt, Field(ge=1)] | None = None
    """It is 1. A file with a newer version is refused."""
    name: Text | None = None
    """For the report. The default is the folder's name."""
    description: Text | None = None
    """For the report."""
    report: ReportSection | None = None
    batch: BatchSection | None = None
    calibration: CalibrationSection | None = None
    check: CheckSection | None = None
    jet: JetSection | None = None
    water: WaterSection | None = None
    nozzle: NozzleSection | None = None
    plan: PlanSection | None = None
    design: DesignSection | None = None
    supply: SupplySection | None = None
    river: RiverSection | None = None
    runner: RunnerSection | None = None
    parts: PartsSection | None = None

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)


# The keys that hold paths.
PATH_KEYS = (
    ("batch", "readings"),
    ("calibration", "photo"),
    ("calibration", "file"),
    ("check", "photo"),
    ("jet", "photos"),
    ("jet", "background"),
    ("jet", "diameters"),
    ("nozzle", "readings"),
    ("river", "flows"),
    ("supply", "pump", "table"),
    ("supply", "pump", "rig"),
    ("runner", "rig"),
    ("parts", "scan"),
)


def subsections(section: type[Section]) -> dict[str, type[Section]]:
    """The sections directly inside `section`, by their keys."""

    def inside(annotation: Any) -> list[type[Section]]:
        if isinstance(annotation, type) and issubclass(annotation, Section):
            return [annotation]
        return [found for part in getattr(annotation, "__args__", ()) for found in inside(part)]

    return {key: kind for key, field in section.model_fields.items() for kind in inside(field.annotation)}


def all_keys(section: type[Section] = Sections) -> list[tuple[str, ...]]:
    """Every key and section, as the path to it."""
    own = [(key,) for key in section.model_fields]
    return own + [(key, *rest) for key, kind in subsections(section).items() for rest in all_keys(kind)]
