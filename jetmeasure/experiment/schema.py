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
    ways = (
        {"photo", "target", "pitch", "roi", "response"},
        {"photo", "target", "length", "roi", "response"},
        {"photo", "points", "length", "response"},
        {"file"},
        {"px_per_mm"},
    )
    photo: File | None = None
    target: Annotated[Literal["ruler", "checker", "dots", "pin", "nozzle", "file"], _LOWER_CASE] | None = None
    pitch: Length | None = None
    length: Length | None = None
    points: Annotated[list[float], _pixels("x1, y1, x2, y2")] | None = None
    roi: Region | None = None
    response: Response | None = None
    file: File | None = None
    px_per_mm: Ratio | None = None
    reference_offset: Length | None = None
    camera_distance: Length | None = None


class CheckSection(Section):
    photo: File | None = None
    pin: Length | None = None
    roi: Region | None = None
    nozzle: Length | None = None


PHOTO_KEYS = (
    *("path", "width", "find_exit", "origin", "direction", "roi", "masks"),
    *("stations", "response", "rim_correction"),
)
_WITH_PHOTOS = {
    *("photos", "exclude", "leave_out", "include_reference", "background", "frames", "fps", "overlays"),
    *(*PHOTO_KEYS, "by_hand", "readout", "gravity_direction"),
}


class LeftOutSection(Section):
    file: Text | None = None
    frame: Annotated[StrictInt, Field(ge=0)] | None = None
    reason: Text | None = None


class HandEdgesSection(Section):
    file: Text | None = None
    frame: Annotated[StrictInt, Field(ge=0)] | None = None
    edges: Annotated[list[float], _pixels("x1, y1, x2, y2")] | None = None
    snap: StrictBool | None = None


class JetSection(Section):
    ways = (
        _WITH_PHOTOS - {"path", "find_exit"},
        _WITH_PHOTOS - {"origin", "direction"},
        {"diameters", "sheet", "uncertainty"},
    )
    photos: Files | None = None
    exclude: Files | None = None
    leave_out: Annotated[list[LeftOutSection], BeforeValidator(as_list)] | None = None
    by_hand: Annotated[list[HandEdgesSection], BeforeValidator(as_list)] | None = None
    masks: list[Region] | None = None
    include_reference: StrictBool | None = None
    stations: Annotated[list[Station], BeforeValidator(_split)] | None = None
    path: Annotated[list[list[float]], BeforeValidator(_path)] | None = None
    width: Annotated[float, BeforeValidator(_jet_width)] | None = None
    find_exit: StrictBool | None = None
    origin: Annotated[list[float], _pixels("x, y")] | None = None
    direction: Annotated[Literal["right", "left", "up", "down"], _LOWER_CASE] | None = None
    roi: Region | None = None
    response: Response | None = None
    background: File | None = None
    rim_correction: StrictBool | None = None
    frames: Annotated[str, BeforeValidator(_frames)] | None = None
    fps: Annotated[str, BeforeValidator(_fps)] | None = None
    readout: Annotated[str, quantity("time", signed=True)] | None = None
    gravity_direction: Annotated[str, quantity("angle", signed=True)] | None = None
    overlays: Annotated[StrictInt, Field(ge=0, le=1000)] | None = None
    diameters: File | None = None
    sheet: Text | None = None
    uncertainty: Annotated[str, allowance("length")] | None = None

    def reasons(self) -> dict[Any, str]:
        """`leave_out`, as `measure` takes it."""
        return {
            each.file if each.frame is None else (each.file, each.frame): each.reason or ""
            for each in self.leave_out or ()
        }


class WaterSection(Section):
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
    time: Annotated[str, quantity("time")] | None = None
    pressure: Annotated[str, quantity("pressure", signed=True)] | None = None
    manometer: Height | None = None
    manometer_liquid: Annotated[str, quantity("density", words=("mercury",))] | None = None
    gauge_height: Height | None = None
    head: Length | None = None
    pipe: Length | None = None
    bore: Length | None = None
    station: Station | None = None
    jet_drop: Height | None = None
    jet: Length | None = None
    cc: Ratio | None = None
    cv: Ratio | None = None
    readings: File | None = None
    points: Annotated[list[tuple[Pressure, Flow]], Field(max_length=200)] | None = None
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
    px_per_mm: Ratio | None = None
    flow_uncertainty: Annotated[str, allowance("flow")] | None = None
    lighting: Annotated[Literal["backlit", "flash", "room"], _LOWER_CASE] | None = None
    raw: StrictBool | None = None
    photos: Annotated[StrictInt, Field(ge=1)] | None = None
    scatter: Ratio | None = None
    reference_offset: Length | None = None
    camera_distance: Length | None = None


class DesignSection(Section):
    flow: Flow | None = None
    head: Length | None = None
    jets: Annotated[StrictInt, Field(ge=1, le=6)] | None = None


class PipeSection(Section):
    length: Annotated[str, quantity("length", words=("?",))] | None = None
    diameter: Length | None = None
    roughness: Length | None = None
    friction: Text | None = None
    fittings: Annotated[list[Text], BeforeValidator(as_list)] | None = None
    rise: Height | None = None
    suction: StrictBool | None = None
    wall: Length | None = None
    modulus: Annotated[str, quantity("stress")] | None = None
    rating: Pressure | None = None
    kind: Text | None = None


class PumpSection(Section):
    ways = ({"points", "speed"}, {"table", "speed"}, {"rig", "speed"}, {"power", "efficiency"})
    points: list[Annotated[tuple[Flow, Length], BeforeValidator(_pair)]] | None = None
    table: File | None = None
    rig: File | None = None
    speed: Speed | None = None
    power: Annotated[str, quantity("power")] | None = None
    efficiency: Ratio | None = None


class SupplySection(Section):
    ways = ({"gross_head"}, {"pump", "height"})
    gross_head: Length | None = None
    height: Height | None = None
    pump: PumpSection | None = None
    pipes: Annotated[list[PipeSection], BeforeValidator(as_list)] | None = None
    allowed_surge: Length | None = None


class RiverSection(Section):
    flows: File | None = None
    reserved_flow: Flow | None = None


class BatchSection(Section):
    readings: File | None = None
    sheet: Text | None = None
    flow_uncertainty: Annotated[str, allowance("flow")] | None = None
    pressure_uncertainty: Annotated[str, allowance("pressure")] | None = None
    bore_uncertainty: Annotated[str, allowance("length")] | None = None
    skip: Files | None = None
    shared: Annotated[list[Instrument], BeforeValidator(_split)] | None = None
    flow_repeatability: Annotated[str, allowance("flow")] | None = None
    pressure_repeatability: Annotated[str, allowance("pressure")] | None = None


def _date_text(given: Any) -> Any:
    """TOML reads a date without quotes as a date."""
    return one_value(str(given) if isinstance(given, datetime.date) else given)


class ReportSection(Section):
    title: Text | None = None
    author: Text | None = None
    date: Annotated[str, BeforeValidator(_date_text)] | None = None


class Sections(Section):
    format_version: Annotated[StrictInt, Field(ge=1)] | None = None
    name: Text | None = None
    description: Text | None = None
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
