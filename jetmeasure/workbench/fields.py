"""The quantities that the page has a field for, each split into value, unit and uncertainty."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from jetmeasure.quantities import UNITS, terms, unit_name


class Field(NamedTuple):
    label: str
    kind: str
    hint: str


FIELDS = {
    "calibration": {
        "pitch": Field("Spacing", "length", "Of the smallest ticks, the squares or the dots"),
        "length": Field("Length", "length", "Between the two points, or the diameter of the pin or nozzle"),
        "px_per_mm": Field("Pixels per mm", "number", "From an earlier calibration"),
        "reference_offset": Field(
            "Offset", "length", "How far the target may have been from the jet's plane"
        ),
        "camera_distance": Field("Camera distance", "length", "From the lens to the jet"),
    },
    "check": {
        "pin": Field("Pin", "length", "The true diameter of the drill or pin"),
        "nozzle": Field("Nozzle", "length", "The outside diameter of its round part"),
    },
    "jet": {"fps": Field("Frame rate", "number", "Frames filmed in a second; the file's if left empty")},
    "nozzle": {
        "flow": Field("Flow", "flow", "Through the nozzle"),
        "volume": Field("Volume", "volume", "Of the water that you caught"),
        "mass": Field("Mass", "mass", "Of the water that you caught"),
        "time": Field("Time", "time", "In which you caught it"),
        "manometer": Field("Manometer", "length", "The height of its column"),
        "pressure": Field("Pressure", "pressure", "Gauge pressure just before the nozzle"),
        "pipe": Field("Pipe", "length", "Inside diameter at the gauge"),
        "bore": Field("Bore", "length", "Diameter of the nozzle's exit"),
        "gauge_height": Field("Gauge height", "length", "Above the exit; negative below it"),
        "head": Field("Tank's head", "length", "The water level above the exit"),
    },
    "water": {"temperature": Field("Temperature", "temperature", "Of the water; 20 °C if left empty")},
    "design": {
        "flow": Field("Turbine's flow", "flow", "Of all its jets together"),
        "head": Field("Net head", "length", "At the nozzle"),
    },
    "supply": {"gross_head": Field("Height of fall", "length", "From the intake down to the nozzle")},
    "pipe": {  # the supply's first
        "length": Field("Pipe's length", "length", "From the intake to the nozzle"),
        "diameter": Field("Pipe's diameter", "length", "Inside"),
    },
    "runner": {"speed": Field("Speed", "rotation", "If the generator sets it; else it is chosen")},
}
_USUAL_UNITS = {"nozzle.head": "m", "design.head": "m", "supply.gross_head": "m", "pipe.length": "m"}
_SPELLINGS = {"°C": ("C", "degC"), "°F": ("F", "degF")}  # each unit is offered once


def fields(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The form's fields, by "section.key"."""
    settings = {**settings, "pipe": next(iter(settings.get("supply", {}).get("pipes", ())), {})}
    return {
        f"{section}.{key}": _filled(
            field, settings.get(section, {}).get(key), _USUAL_UNITS.get(f"{section}.{key}")
        )
        for section, own in FIELDS.items()
        for key, field in own.items()
    }


def _filled(field: Field, text: str | None, first_unit: str | None) -> dict[str, Any]:
    text = None if text == "?" else text
    usual = {other: name for name, others in _SPELLINGS.items() for other in others}
    units = [unit for unit in UNITS[field.kind] if unit not in usual and field.kind != "number"]
    value, unit, spread, spread_unit = terms(text, field.kind) if text else ("", "", "0", "")
    unit = unit or (spread_unit if spread_unit != "%" else "")
    name = unit_name(unit, field.kind) if text else first_unit or next(iter(UNITS[field.kind]))
    uncertainty = f"{spread} {spread_unit}".strip() if spread_unit != unit else spread
    return {
        "label": field.label,
        "hint": field.hint,
        "units": units,
        "value": value,
        "unit": usual.get(name, name),
        "uncertainty": "" if spread == "0" else uncertainty,
    }
