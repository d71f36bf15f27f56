"""The headers that data loggers write, brought to a row of names and a row of units."""

import re
from typing import NamedTuple

from jetmeasure.tables.cells import Cell

_LABVIEW_END = "***End_of_Header***"
_CAMPBELL_MISSING = {"7999", "-7999", "INF", "-INF"}  # what its two-byte numbers hold when out of range


class Row(NamedTuple):
    line: int
    cells: list[Cell]


def logger_separator(text: str) -> str | None:
    """The character after the file's first word, if that is a logger's."""
    found = re.match(r'"?(?:TOA5|LabVIEW Measurement)"?([,;\t])', text)
    return found[1] if found else None


def logger_rows(rows: list[Row]) -> list[Row]:
    """Other files' rows come back as they are."""
    kind = rows[0].cells[0] if rows else ""
    return _campbell(rows) if kind == "TOA5" else _labview(rows) if kind == "LabVIEW Measurement" else rows


def _campbell(rows: list[Row]) -> list[Row]:
    """Its four rows of header tell the logger, the names, the units and how each was processed."""
    if len(rows) < 4:
        return rows[1:]
    units: list[Cell] = ["" if cell in ("TS", "RN") else cell for cell in rows[2].cells]
    data = (
        Row(line, ["" if cell in _CAMPBELL_MISSING else cell for cell in cells]) for line, cells in rows[4:]
    )
    return [rows[1], *_units_row(rows[2].line, units), *data]


def _labview(rows: list[Row]) -> list[Row]:
    """Each segment may have a header of its own. The first one's names and units hold for all."""
    ends = [at for at, row in enumerate(rows) if row.cells[0] == _LABVIEW_END]
    body = rows[ends[0] + 1 :] if ends else []
    names = next((row for row in body if row.cells[0] == "X_Value"), None)
    if names is None:
        return body
    units = next((row.cells[1:] for row in body if row.cells[0] == "Y_Unit_Label"), [])
    data = [
        row
        for row in body
        if row.line > names.line and not re.match(r"[A-Z*]", str(row.cells[0]).replace("NaN", ""))
    ]
    return [names, *_units_row(names.line, ["", *units]), *data]


def _units_row(line: int, units: list[Cell]) -> list[Row]:
    """In brackets, so that a unit which is not known is still taken for one."""
    return [Row(line, [f"[{unit}]" if unit else "" for unit in units])] * any(units)
