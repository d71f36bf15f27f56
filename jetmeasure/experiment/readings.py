"""A batch's table of readings: a row for each experiment."""

import difflib
import math
import re
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.schema import BatchSection
from jetmeasure.quantities import UNITS, parse
from jetmeasure.tables import Table, read_table
from jetmeasure.tables.headings import HEADINGS

_FOLDER = ("experiment", "folder", "name", "nozzle", "run", "test", "id")
# Section and key: the kind of quantity, and the unit it is passed on in.
_COLUMNS = {
    ("nozzle", "flow"): ("flow", "l/s"),
    ("nozzle", "pressure"): ("pressure", "kPa"),
    ("nozzle", "bore"): ("length", "mm"),
    ("nozzle", "pipe"): ("length", "mm"),
    ("water", "temperature"): ("temperature", "°C"),
}
_TYPED_ONCE = ("pipe",)  # a single value in such a column holds for every row
# Columns that are read only if the table has all of them, and lacks the one that they stand in for.
_IN_PLACE_OF = (
    ("flow", {"volume": ("volume", "l"), "time": ("time", "s")}),
    ("flow", {"mass": ("mass", "kg"), "time": ("time", "s")}),
    ("pressure", {"head": ("length", "m")}),
    ("pressure", {"manometer": ("length", "mm")}),
)


def folder_key(name: str) -> str:
    """Equal for one folder, however a table spells it. A spreadsheet turns "01" into 1."""
    parts = re.split(r"[\\/]", unicodedata.normalize("NFC", name).casefold())
    return "/".join(re.sub(r"^0+(?=\d+$)", "", part.strip()) for part in parts if part.strip(". "))


class _Column(NamedTuple):
    name: str
    spread: str | None  # the column of its uncertainties
    kind: str
    unit: str
    allowance: str | None  # the uncertainty of a row that has none of its own


class Readings:
    """A cell is read only for its own experiment, so that one bad reading does not stop the others."""

    def __init__(self, path: Path, batch: BatchSection) -> None:
        self.path = path
        self._table = table = read_table(path, sheet=batch.sheet)
        folders = table.find(*_FOLDER) or table.columns[0]
        self.names = table.text(folders)
        self._columns = {}
        for (section, key), (kind, unit) in _columns_of(table).items():
            if name := table.reading(key):
                spread = table.find(*(f"u {alias}" for alias in HEADINGS[key]), f"{key} uncertainty")
                allowance = getattr(batch, f"{key}_uncertainty", None)
                self._columns[section, key] = _Column(name, spread, kind, unit, allowance)
        used = {name for column in self._columns.values() for name in (column.name, column.spread)}
        if not used or folders in used:
            raise JetmeasureError(
                f'{path} needs columns like "Experiment" (the name of the folder), "Flow [l/s]" and '
                '"Pressure [bar]", in any units.'
            )
        unused = [f'"{name}"' for name in table.columns if name not in {folders, *used} and table.units[name]]
        self.warnings = table.warnings
        if unused:
            self.warnings += (f"{path.name}: these columns are not used: {', '.join(unused[:10])}.",)

    def row(self, folder: str) -> dict[str, dict[str, Any]] | None:
        """The sections that the table gives the experiment in `folder`; None if it has no row."""
        rows = [row for row, name in enumerate(self.names) if folder_key(name) == folder_key(folder)]
        if len(rows) > 1:
            lines = " and ".join(str(self._table.lines[row]) for row in rows[:5])
            raise JetmeasureError(f'{self.path}: rows {lines} are all for "{folder}". Keep one.')
        if not rows:
            return None
        sections: dict[str, dict[str, Any]] = {}
        for (section, key), column in self._columns.items():
            filled = [row for row, cell in enumerate(self._table.text(column.name)) if cell]
            row = filled[0] if key in _TYPED_ONCE and len(filled) == 1 else rows[0]
            if text := _typed(self._table.row(row), column):
                sections.setdefault(section, {})[key] = text
        return sections

    def no_row(self, folder: str) -> JetmeasureError:
        close = difflib.get_close_matches(folder, self.names, 1)
        hint = f' (the nearest is "{close[0]}")' if close else ""
        return JetmeasureError(
            f'{self.path} has no row for "{folder}"{hint}. Add one, or list the folder in batch.skip.'
        )


def _columns_of(table: Table) -> dict[tuple[str, str], tuple[str, str]]:
    columns = dict(_COLUMNS)
    for usual, others in _IN_PLACE_OF:
        if (
            all(map(table.reading, others))
            and not table.reading(usual)
            and not (usual == "flow" and ("nozzle", "time") in columns)
        ):
            columns |= {("nozzle", key): column for key, column in others.items()}
    return columns


def _typed(row: Table, column: _Column) -> str:
    """The reading as a user would type it, with its uncertainty; "" if the cell is empty."""
    (text,), unit = row.text(column.name), row.units[column.name]
    if "±" in text or "+-" in text:
        text = re.sub(r"^([\d.,]+)(?=\s*(±|\+-))", lambda number: f"{number[0]} {unit}", text)
    else:
        value = row.quantity(column.name, column.kind)[0] / UNITS[column.kind][column.unit]
        if math.isnan(value):
            return ""
        allowance = column.allowance
        if column.spread and not math.isnan(spread := row.numbers(column.spread)[0]):
            allowance = f"{spread:.12g} {row.units[column.spread] or unit}"
        text = f"{value:.12g} {column.unit}" + (f" ± {allowance}" if allowance else "")
    try:
        if parse(text, column.kind)[0] <= 0 and column.kind != "temperature":
            raise JetmeasureError("It must be greater than zero.")
    except JetmeasureError as error:
        raise JetmeasureError(f'{row.path}, row {row.lines[0]}, column "{column.name}": {error}') from None
    return text
