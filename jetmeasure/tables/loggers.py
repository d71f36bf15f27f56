"""The headers of data loggers and of the USGS, brought to a row of names and a row of units."""

import re
from typing import NamedTuple

from jetmeasure.tables.cells import Cell

_LABVIEW_END = "***End_of_Header***"
_CAMPBELL_MISSING = {"7999", "-7999", "INF", "-INF"}  # what its two-byte numbers hold when out of range


class Row(NamedTuple):
    line: int
    cells: list[Cell]


def without_usgs_notes(text: str) -> str:
    """A download from the USGS starts with notes, which may hold quotation marks. Their lines stay, empty."""
    notes = re.match(r"(?:#.*\n)*(?=agency_cd\t)", text)
    return "\n" * notes[0].count("\n") + text[notes.end() :] if notes else text


def logger_separator(text: str) -> str | None:
    """The character after the file's first word, if that is a logger's."""
    found = re.match(r'\n*"?(?:TOA5|LabVIEW Measurement|agency_cd)"?([,;\t])', text)
    return found[1] if found else None


def logger_rows(rows: list[Row]) -> list[Row]:
    """Other files' rows come back as they are."""
    readers = {"TOA5": _campbell, "LabVIEW Measurement": _labview, "agency_cd": _usgs}
    return readers.get(str(rows[0].cells[0]), list)(rows) if rows else rows


def _usgs(rows: list[Row]) -> list[Row]:
    """The dates and the mean flow, which is parameter 00060. A word in place of a flow is a gap.

    A download of several gauges comes back as it is.
    """
    names, data = list(map(str, rows[0].cells)), [row for row in rows[2:] if len(row.cells) > 2]
    flow = next((at for at, name in enumerate(names) if re.fullmatch(r"\d+_00060(_00003)?", name)), None)
    if flow is None or len({row.cells[1] for row in data}) > 1:
        return rows

    def flow_of(cells: list[Cell]) -> Cell:
        return cells[flow] if len(cells) > flow and re.search(r"\d", str(cells[flow])) else ""

    return [
        Row(rows[0].line, ["date", "flow [cfs]"]),
        *(Row(at, [cells[2], flow_of(cells)]) for at, cells in data),
    ]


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
    """A row of units is put in brackets, so that a unit which is not known is still taken for one."""
    return [Row(line, [f"[{unit}]" if unit else "" for unit in units])] * any(units)
