"""Typed text such as "3,05 bar" or "11.1 ± 0.02 mm" to SI, with its standard uncertainty."""

import math
import re
import unicodedata

from jetmeasure.errors import JetmeasureError

# Kind of quantity: {unit: its size in SI}. Rotation is in revolutions a second, angles in radians,
# temperature in °C. The first unit of each kind is the one that messages suggest.
UNITS: dict[str, dict[str, float]] = {
    "number": {"": 1, "%": 0.01},
    "length": {"mm": 1e-3, "m": 1, "cm": 1e-2, "um": 1e-6, "km": 1e3, "in": 0.0254, "ft": 0.3048},
    "area": {"m2": 1, "cm2": 1e-4, "mm2": 1e-6, "in2": 0.0254**2},
    "volume": {"l": 1e-3, "m3": 1, "dm3": 1e-3, "ml": 1e-6, "cm3": 1e-6},
    "time": {"s": 1, "ms": 1e-3, "min": 60, "h": 3600},
    "flow": {
        "l/s": 1e-3,
        "l/min": 1e-3 / 60,
        "l/h": 1e-3 / 3600,
        "ml/s": 1e-6,
        "ml/min": 1e-6 / 60,
        "dm3/s": 1e-3,
        "m3/s": 1,
        "m3/min": 1 / 60,
        "m3/h": 1 / 3600,
        "gpm": 3.785411784e-3 / 60,
        "cfs": 0.3048**3,
    },
    "pressure": {
        "bar": 1e5,
        "mbar": 1e2,
        "Pa": 1,
        "hPa": 1e2,
        "kPa": 1e3,
        "MPa": 1e6,
        "psi": 6894.757293168,
        "atm": 101325,
        "kgf/cm2": 98066.5,
        "mH2O": 9806.65,
        "mmH2O": 9.80665,
        "cmH2O": 98.0665,
        "mmHg": 133.322387415,
        "inHg": 3386.389,
    },
    "stress": {
        "MPa": 1e6,
        "GPa": 1e9,
        "kPa": 1e3,
        "Pa": 1,
        "N/mm2": 1e6,
        "ksi": 6894757.293168,
        "psi": 6894.757293168,
    },
    "mass": {"kg": 1, "g": 1e-3, "t": 1e3, "lb": 0.45359237},
    "velocity": {"m/s": 1, "km/h": 1 / 3.6, "ft/s": 0.3048},
    "acceleration": {"m/s2": 1},
    "rotation": {"rpm": 1 / 60, "1/min": 1 / 60, "rps": 1, "1/s": 1, "Hz": 1, "rad/s": 1 / math.tau},
    "angle": {"deg": math.pi / 180, "°": math.pi / 180, "rad": 1},
    "density": {"kg/m3": 1, "g/cm3": 1e3, "kg/l": 1e3},
    "viscosity": {"m2/s": 1, "mm2/s": 1e-6, "cSt": 1e-6},
    "surface_tension": {"mN/m": 1e-3, "N/m": 1, "dyn/cm": 1e-3},
    "force": {"N": 1, "kN": 1e3, "kgf": 9.80665, "lbf": 4.4482216152605},
    "torque": {
        "Nm": 1,
        "kNm": 1e3,
        "Ncm": 1e-2,
        "Nmm": 1e-3,
        "mNm": 1e-3,
        "kgfm": 9.80665,
        "lbfft": 1.3558179483,
    },
    "power": {"W": 1, "kW": 1e3, "MW": 1e6, "hp": 745.69987158227},
    "specific_energy": {"J/kg": 1, "kJ/kg": 1e3},
    "temperature": {"°C": 1, "C": 1, "degC": 1, "K": 1, "°F": 5 / 9, "F": 5 / 9, "degF": 5 / 9},
}
# Other ways to write a unit, in lower case and without spaces or dots.
_SPELLINGS = {
    "%": "pct percent",
    "s": "sec secs seconds",
    "l": "litre litres liter liters",
    "g": "gr",
    "lb": "lbs",
    "l/s": "lps ls-1 l/sec",
    "l/min": "lpm",
    "l/h": "lph",
    "m3/s": "cumecs cumec cms m3s m3s-1 m3/sec",
    "m3/h": "m3h",
    "cfs": "ft3/s ft3/sec ft3s cusecs cusec",
    "rpm": "min-1 min1 rev/min r/min u/min tr/min ot/min obr/min giri/min",
    "rps": "rev/s",
    "bar": "barg",
    "psi": "psig",
    "Pa": "n/m2",
    "kPa": "kn/m2",
    "kgf/cm2": "kg/cm2 kp/cm2",
    "mH2O": "mws mwc mca mce",
    "mmHg": "torr",
    "kgf": "kp",
    "kgfm": "kgm kpm",
    "lbfft": "ftlbf ftlb lbft",
}
SPELLINGS = {other: unit for unit, others in _SPELLINGS.items() for other in others.split()}
_ZERO = {"K": -273.15, "°F": -160 / 9, "F": -160 / 9, "degF": -160 / 9}
MAX_TEXT_LENGTH = 200

_NUMBER = r"[+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?"
_TERM = re.compile(rf"\s*({_NUMBER}(?:\s*;\s*{_NUMBER})*)\s*(.*?)\s*")


def unit_size(unit: str, kind: str) -> float:
    """The size of one `unit` in SI.

    >>> unit_size("m³/h", "flow") == 1 / 3600
    True
    """
    return UNITS[kind][unit_name(unit, kind)]


def parse(text: str, kind: str) -> tuple[float, float]:
    """The value and standard uncertainty, in SI, of a typed quantity of a kind in `UNITS`.

    >>> parse("3,05 bar", "pressure")
    (305000.0, 0.0)
    >>> parse("2 m +- 0.5 %", "length")
    (2.0, 0.01)

    Several readings give their mean, whose uncertainty includes their scatter.

    >>> parse("9; 11 m", "length")
    (10.0, 1.0)
    """
    if len(text) > MAX_TEXT_LENGTH:
        raise JetmeasureError(f"A quantity may have {MAX_TEXT_LENGTH} characters; this has {len(text)}.")
    value, unit, spread, spread_unit = terms(text, kind)
    relative = spread_unit == "%" and (kind != "number" or not unit)
    unit = unit or ("" if relative else spread_unit)
    if not unit and kind != "number":
        raise JetmeasureError(f'"{text}" has no unit. Write it like {value}{next(iter(UNITS[kind]))}.')
    name = unit_name(unit, kind)
    readings = [_number(each.strip()) * UNITS[kind][name] for each in value.split(";")]
    scaled = sum(readings) / len(readings)
    uncertainty = _number(spread) * (abs(scaled) / 100 if relative else unit_size(spread_unit or unit, kind))
    if uncertainty < 0:
        raise JetmeasureError(f'The uncertainty in "{text}" is negative. Give it without a sign.')
    if len(readings) > 1:
        spread_of_mean = math.hypot(*(each - scaled for each in readings)) / math.sqrt(
            len(readings) * (len(readings) - 1)
        )
        uncertainty = math.hypot(uncertainty, spread_of_mean)
    if not math.isfinite(scaled + uncertainty):
        raise JetmeasureError(f'"{text}" is too large to be a {kind.replace("_", " ")}.')
    return scaled + _ZERO.get(name, 0.0), uncertainty


def terms(text: str, kind: str) -> tuple[str, str, str, str]:
    """The value, its unit, the uncertainty and its unit, as they were typed.

    >>> terms("3,05 ± 0,02 bar", "pressure")
    ('3,05', '', '0,02', 'bar')
    """
    clean = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-")
    clean = re.sub(r"^\s*\((.*)\)", r"\1", clean)
    found = [_TERM.fullmatch(part) for part in re.split(r"±|\+/?-", clean)]
    example = f"12.5{next(iter(UNITS[kind]))}"
    if len(found) > 2 or not all(found):
        raise JetmeasureError(f'Cannot read "{text}". Write it like {example} or {example}+-0.5%.')
    (value, unit), (spread, spread_unit) = [*(term.groups() for term in found if term), ("0", "")][:2]
    return value, unit, spread, spread_unit


def parse_frame_range(text: str) -> slice:
    """START:STOP:STEP, counted from 0 and without STOP itself. Each part may be left out.

    >>> parse_frame_range("100::4")
    slice(100, None, 4)
    """
    match = re.fullmatch(r"(\d{0,9}):(\d{0,9})(?::([1-9]\d{0,8})?)?", text.replace(" ", ""))
    if not match or (match[2] and int(match[2]) <= int(match[1] or 0)):
        raise JetmeasureError(
            f'"{text[:40]}" is not a range of frames. Write START:STOP:STEP, like 100:500:4.'
        )
    return slice(*(int(part) if part else None for part in match.groups()))


def _number(text: str) -> float:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise JetmeasureError(
            f'"{text}" is ambiguous: the comma may mark decimals or thousands. '
            f"Write {text.replace(',', '.')} or {text.replace(',', '')}."
        )
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise JetmeasureError(f'"{text}" is not a number. Leave out thousands separators.') from None


def unit_name(unit: str, kind: str) -> str:
    typed = re.sub(r"[\s^·*.]", "", unicodedata.normalize("NFKC", unit)).replace("μ", "u")
    if typed in UNITS[kind]:
        return typed
    if SPELLINGS.get(typed.lower()) in UNITS[kind]:
        return SPELLINGS[typed.lower()]
    if kind in ("volume", "flow") and typed.startswith(("ML", "Ml")):
        raise JetmeasureError(
            f'"{unit}" is ambiguous: it may mean megalitres or millilitres. Write m3 or ml.'
        )
    for name in UNITS[kind]:
        # Case is free, except where it tells milli from mega.
        prefix_differs = name in ("MPa", "MW", "mm") and typed[:1] != name[0] and not typed.isupper()
        prefix_differs |= name == "mNm" and typed[:1] == "M"
        if name.lower() == typed.lower() and not prefix_differs:
            return name
    if kind == "number":
        raise JetmeasureError(f'A plain number is needed here, without "{unit}".')
    known = ", ".join(UNITS[kind])
    raise JetmeasureError(f'"{unit}" is not a unit of {kind.replace("_", " ")}. Use one of: {known}.')
