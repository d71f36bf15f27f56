"""Cells to numbers, whichever marks they use for decimals and thousands."""

import math
import re
from collections.abc import Iterable

from jetmeasure.tables.headers import known_unit, plain

# A spreadsheet's numbers arrive as numbers; everything else is text.
Cell = str | float

_MISSING = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "ice", "eqp", "***"}
_NO_READING = re.compile(
    r"-9999(?:[.,]0*)?|-9[.,]9990*[eE]\+?0*3"
)  # what loggers write for one that is missing
_NUMBER = re.compile(r"([+-]?(?:\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_PLAIN = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_OTHER = {".": ",", ",": "."}
_LONGEST_NUMBER = 60


def is_missing(cell: Cell) -> bool:
    return (
        cell.lower() in _MISSING or bool(_NO_READING.fullmatch(cell))
        if isinstance(cell, str)
        else cell == -9999
    )


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def split_number(text: str) -> tuple[str, str] | None:
    """The digits and the unit of a cell such as "3,05 bar", or None if it is not a number."""
    match = _NUMBER.fullmatch(plain(text)) if len(text) <= _LONGEST_NUMBER else None
    unit = match and (known_unit(match[2]) if match[2] else "")
    return None if match is None or unit is None else (re.sub("[ '’]", "", match[1]), unit)


class Notation:
    """What a table's numbers show about its decimal mark. It settles cells such as "1,450"."""

    def __init__(self, cells: Iterable[Cell], separator: str) -> None:
        self._separator = separator
        self._decimal: set[str] = set()
        self._thousands: set[str] = set()
        for cell in cells:
            parts = split_number(cell) if isinstance(cell, str) else None
            if not parts or _EITHER.fullmatch(parts[0]):
                continue
            if match := _GROUPED.fullmatch(parts[0]):
                self._thousands.add(match[1])
            elif match := _PLAIN.fullmatch(parts[0]):
                self._decimal.add(match[1])

    def value(self, digits: str) -> float:
        """The number. A ValueError says what is wrong with it."""
        either = _EITHER.fullmatch(digits)
        grouped = _GROUPED.fullmatch(digits)
        if grouped and (not either or self._marks_thousands(either[1], digits)):
            digits = digits.replace(grouped[1], "")
        try:
            number = float(digits.replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise ValueError("is not a number. Correct it or leave the cell empty.")
        return number

    def _marks_thousands(self, mark: str, digits: str) -> bool:
        decimal = self._decimal | {_OTHER[seen] for seen in self._thousands}
        if decimal == {_OTHER[mark]} and mark in self._thousands:
            return True
        # Lists are separated by semicolons where the comma is taken for decimals.
        if (decimal or {"," if self._separator == ";" else "."}) == {mark}:
            return False
        raise ValueError(
            f'is ambiguous: "{mark}" may mark decimals or thousands. '
            f"Write {digits}0 or {digits.replace(mark, '')}."
        )
