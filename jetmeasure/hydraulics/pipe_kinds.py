"""Pipes by the name under which they are sold: their bore, wall, stiffness and rating."""

import re
from typing import NamedTuple

from jetmeasure.errors import JetmeasureError

INCH = 0.0254


class _Material(NamedTuple):
    modulus: float  # Pa, under a short load, as a surge is
    design_stress: float  # Pa, for water at 20 °C


_MATERIALS = {
    "pe80": _Material(0.8e9, 6.3e6),  # ISO 4427
    "pe100": _Material(1.0e9, 8.0e6),
    "pvc": _Material(3.0e9, 12.5e6),  # ISO 1452
    # Our low estimate for welded pipe, which allows for a wall that is rolled an eighth too thin.
    "steel": _Material(205e9, 80e6),
}
SMALL_PVC = 0.090, 10e6  # up to this outside diameter, ISO 1452 allows only this stress
_DN = {0.5: 15, 0.75: 20, 1.25: 32, 1.5: 40, 2.5: 65, 3: 80}  # other sizes have 25 mm for each inch
_NAME = re.compile(r"(pe80|pe100|pvc|steel)u?(sdr|pn|sch)(?:edule)?(\d{1,3}(?:\.\d)?)")
_FORMS = 'Write it like "PE100 SDR 17", "PE80 PN 10", "PVC PN 10", "PVC schedule 40" or "steel schedule 40".'


class Stock(NamedTuple):
    """A pipe as it is sold, in SI."""

    diameter: float  # inside
    wall: float
    modulus: float
    rating: float


def is_kind(text: str) -> bool:
    return bool(re.match(r"(pe|hdpe|pvc|steel)(\b|\d)", text.strip().lower()))


def stock_pipe(kind: str, size: float) -> Stock:
    """`size` is the outside diameter in m, or for a schedule also the nominal size.

    The rating is 2σ / (SDR − 1), where SDR is the outside diameter over the wall.

    >>> round(stock_pipe("PE100 SDR 17", 0.110).rating / 1e5, 1)
    10.0
    """
    found = _NAME.fullmatch(re.sub(r"[\s_-]", "", kind[:100].lower()).replace(",", "."))
    if not found or (found[2] != "sch" and found[1] == "steel"):
        raise JetmeasureError(f'pipe kind: "{kind[:60]}" is not known. {_FORMS}')
    (modulus, stress), series, number = _MATERIALS[found[1]], found[2], float(found[3])
    if series == "sch":
        outside, wall = _scheduled(found[3], size)
    else:
        stress = SMALL_PVC[1] if found[1] == "pvc" and size <= SMALL_PVC[0] * 1.001 else stress
        ratio = number if series == "sdr" else 1 + 2 * stress / (1e5 * max(number, 1e-9))
        if not 5 <= ratio <= 65:
            raise JetmeasureError(f'pipe kind: "{kind}" is not made. {_FORMS}')
        outside, wall = size, size / ratio
    return Stock(outside - 2 * wall, wall, modulus, 2 * stress * wall / (outside - wall))


def _scheduled(schedule: str, size: float) -> tuple[float, float]:
    """The outside diameter and the wall, from ASME B36.10."""
    from fluids.piping import schedule_lookup

    if schedule not in schedule_lookup:
        raise JetmeasureError(f"pipe kind: there is no schedule {schedule}. The usual ones are 40 and 80.")
    nominals, _, outsides, walls = schedule_lookup[schedule]
    # A nominal size goes first, since 4 in is also the outside of the next smaller pipe.
    in_inches, in_mm = [INCH * each for each in nominals], [_DN.get(x, 25 * x) / 1e3 for x in nominals]
    for sizes in (in_inches, in_mm, [each / 1e3 for each in outsides]):
        for each, outside, wall in zip(sizes, outsides, walls, strict=True):
            if abs(size / each - 1) < 0.004:
                return outside / 1e3, wall / 1e3
    raise JetmeasureError(
        f"pipe diameter: schedule {schedule} has no pipe of {1e3 * size:.4g} mm. Give its nominal size, like "
        "4in or 100mm, or its outside diameter, like 114.3mm."
    )
