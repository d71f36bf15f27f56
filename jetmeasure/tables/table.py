"""A table that has been read: named columns, their units and their values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.quantities import UNITS, parse, unit_size
from jetmeasure.tables.cells import Cell, Notation, as_text, is_missing, split_number
from jetmeasure.tables.headers import key
from jetmeasure.tables.headings import HEADINGS


class Column(NamedTuple):
    name: str
    header: str
    unit: str
    cells: tuple[Cell, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by name. `lines` holds each row's number in the file; `warnings` say what was left out."""

    path: Path
    lines: tuple[int, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _columns: Mapping[str, Column] = field(repr=False)
    _notation: Notation = field(repr=False)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def columns(self) -> list[str]:
        """The names, without their units. Columns that share a name keep their whole header."""
        return list(self._columns)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column; "" where the file gives none."""
        return {name: column.unit for name, column in self._columns.items()}

    def find(self, *aliases: str) -> str | None:
        """The column of the first alias that is a name or a whole header, in any case and punctuation."""
        for alias in aliases:
            matches = {
                name: column
                for name, column in self._columns.items()
                if key(alias) in (key(name), key(column.name), key(column.header))
            }
            exact = [name for name, column in matches.items() if alias in (name, column.name, column.header)]
            if len(found := exact or list(matches)) > 1:
                headers = " and ".join(f'"{matches[name].header}"' for name in found[:3])
                raise JetmeasureError(
                    f'{self.path} has several columns for "{alias}": {headers}. Rename one.'
                )
            if found:
                return found[0]
        return None

    def reading(self, name: str, kind: str | None = None) -> str | None:
        """The column under one of this reading's usual headings; or the only one in a unit of this `kind`."""
        if (found := self.find(*HEADINGS[name])) or kind is None:
            return found
        units = {unit.lower() for unit in UNITS[kind]}
        suited = [each for each, column in self._columns.items() if column.unit.lower() in units]
        return suited[0] if len(suited) == 1 else None

    def row(self, at: int) -> "Table":
        """A table of that one row, so that a faulty cell in another does not matter."""
        columns = {name: column._replace(cells=(column.cells[at],)) for name, column in self._columns.items()}
        return replace(self, lines=(self.lines[at],), _columns=columns)

    def text(self, name: str) -> list[str]:
        """The cells as text; "" where empty."""
        return [as_text(cell).replace("\xa0", " ") for cell in self._column(name).cells]

    def numbers(self, name: str) -> np.ndarray:
        """The values in the column's own unit; NaN where empty."""
        column = self._column(name)
        values = self._values(column)
        for line, cell, (_, unit) in zip(self.lines, column.cells, values, strict=True):
            if unit and unit.lower() != column.unit.lower():
                raise self._error(
                    column, line, cell, "has another unit than its column. Give the bare number."
                )
        return np.array([number for number, _ in values])

    def quantity(self, name: str, kind: str, default_unit: str | None = None) -> np.ndarray:
        """The values in SI; NaN where empty. A cell's unit goes before the column's and the default."""
        column = self._column(name)
        values = self._values(column)
        units = {unit for number, unit in values if not math.isnan(number)}
        scales = {
            unit: self._scale(column, unit or column.unit or default_unit or "", kind) for unit in units
        }
        return np.array([x if math.isnan(x) else x * scales[unit][0] + scales[unit][1] for x, unit in values])

    def _scale(self, column: Column, unit: str, kind: str) -> tuple[float, float]:
        """The unit's size and its zero, in SI."""
        if not unit and kind != "number":
            example = f"{column.name} [{next(iter(UNITS[kind]))}]"
            raise JetmeasureError(
                f'{self.path}: column "{column.header}" has no unit. Write its header like "{example}".'
            )
        try:
            return unit_size(unit, kind), parse(f"0 {unit}", kind)[0]
        except JetmeasureError as error:
            raise JetmeasureError(f'{self.path}, column "{column.header}": {error}') from None

    def _column(self, name: str) -> Column:
        found = name if name in self._columns else self.find(name)
        if found is None:
            raise JetmeasureError(
                f'{self.path} has no column "{name}". Its columns are: {", ".join(self.columns[:30])}.'
            )
        return self._columns[found]

    def _values(self, column: Column) -> list[tuple[float, str]]:
        values = []
        for line, cell in zip(self.lines, column.cells, strict=True):
            try:
                values.append(self._value(cell))
            except ValueError as problem:
                raise self._error(column, line, cell, str(problem)) from None
        return values

    def _value(self, cell: Cell) -> tuple[float, str]:
        if is_missing(cell):
            return math.nan, ""
        if not isinstance(cell, str):
            return cell, ""
        if cell.startswith("="):
            raise ValueError("is a formula with no result. Open the file in a spreadsheet and save it again.")
        digits, unit = split_number(cell) or ("", "")
        return self._notation.value(digits), unit

    def _error(self, column: Column, line: int, cell: Cell, problem: str) -> JetmeasureError:
        return JetmeasureError(
            f'{self.path}, row {line}, column "{column.header}": "{as_text(cell)[:40]}" {problem}'
        )
