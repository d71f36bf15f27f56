"""Numbers that may carry an uncertainty: making, reporting and rounding them.

A formula written with plain operators (`** 0.5` for a root) serves floats and GTC numbers alike.
"""

import math
from numbers import Real
from typing import Any, TypeAlias

from jetmeasure.errors import JetmeasureError
from jetmeasure.quantities import parse

# A float or a GTC uncertain real. GTC has no type information.
Number: TypeAlias = Any
# What public functions accept: typed text ("11.1 ± 0.02 mm"), or a `Number` in SI.
Quantity: TypeAlias = Any
# How many of each unit that results are shown in make one SI unit.
SMALL_FLOW = 0.1  # l/s; less reads better in ml/s
FROM_SI = {
    "mm": 1e3,
    "l/s": 1e3,
    "bar": 1e-5,
    "kN": 1e-3,
    "kPa": 1e-3,
    "MPa": 1e-6,
    "kW": 1e-3,
    "kNm": 1e-3,
    "rpm": 60.0,
    "%": 100.0,
}


def uncertain(value: float, uncertainty: float, label: str, dof: float = math.inf) -> Number:
    """An independent input that budgets list as `label`; a plain float if it is exact."""
    if not uncertainty:
        return float(value)
    import GTC

    return GTC.ureal(float(value), float(uncertainty), dof, label=label)


def to_number(given: Quantity, kind: str, label: str, *, positive: bool = False) -> Number:
    """A user's quantity in SI. Errors and budgets call it `label`."""
    if isinstance(given, str):
        try:
            given = uncertain(*parse(given, kind), label)
        except JetmeasureError as error:
            raise JetmeasureError(f"{label}: {error}") from None
    elif isinstance(given, Real) and not isinstance(given, bool):
        given = float(given)
    elif not hasattr(given, "u"):
        raise JetmeasureError(f"{label}: give a number in SI units or text with a unit, not {given!r}.")
    if not math.isfinite(value_of(given)):
        raise JetmeasureError(f"{label} must be a finite number.")
    if positive and value_of(given) <= 0:
        raise JetmeasureError(f"{label} must be greater than zero.")
    return given


def value_of(number: Number) -> float:
    return float(number.x if hasattr(number, "x") else number)


def uncertainty_of(number: Number) -> float:
    return float(getattr(number, "u", 0.0))


def keyed(**numbers: Number) -> dict[str, float]:
    """`KEY` and `u_KEY` for each number, as results carry them.

    >>> keyed(net_head_m=31.3)
    {'net_head_m': 31.3, 'u_net_head_m': 0.0}
    """
    pairs: dict[str, float] = {}
    for key, number in numbers.items():
        pairs |= {key: value_of(number), f"u_{key}": uncertainty_of(number)}
    return pairs


def budget(number: Number) -> dict[str, float]:
    """The standard uncertainty that each labelled input gives `number`, largest first."""
    if not uncertainty_of(number):
        return {}
    from GTC import reporting

    parts: dict[str, float] = {}
    for influence in reporting.budget(number, trim=0):
        label = influence.label or "other"
        parts[label] = math.hypot(parts.get(label, 0.0), influence.u)
    return {label: u for label, u in sorted(parts.items(), key=lambda part: -part[1]) if u > 0}


def rounded(value: float | None, uncertainty: float | None = 0.0, unit: str = "") -> str:
    """A value for people: two digits of uncertainty, or four significant digits if there is none.

    >>> rounded(21.1234, 2.791), rounded(1434.2, 0, "rpm"), rounded(31315, 162)
    ('21.1 ± 2.8', '1434 rpm', '31320 ± 160')
    """
    if value is None or not math.isfinite(value):
        return "–"
    if unit == "l/s" and 0 < abs(value) < SMALL_FLOW:
        return rounded(1000 * value, 1000 * (uncertainty or 0), "ml/s")
    if uncertainty and math.isfinite(uncertainty) and uncertainty > 1e-9 * abs(value):
        places = 1 - math.floor(math.log10(float(f"{uncertainty:.2g}")))
        text = " ± ".join(f"{round(x, places) + 0.0:.{max(places, 0)}f}" for x in (value, uncertainty))
    else:
        text = f"{value:.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.4g}"
    return f"{text} {unit}".rstrip()


def shown(number: Number, unit: str = "") -> str:
    """An SI number in `unit`, rounded to its uncertainty.

    >>> shown(0.0103, "mm")
    '10.3 mm'
    """
    factor = FROM_SI.get(unit, 1.0)
    return rounded(value_of(number) * factor, uncertainty_of(number) * factor, unit)
