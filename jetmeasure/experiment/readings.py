"""A batch's table of readings: a row for each experiment."""

import difflib
import math
import re
import unicodedata
from pathlib import Path
from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.schema import BatchSection
from jetmeasure.quantities import UNITS, parse
from jetmeasure.tables import Table, read_table

_FOLDER = ("experiment", "folder", "name", "nozzle", "run", "test", "id")
# Section and key: the kind of quantity, the unit it is passed on in, and other names for its column.
_COLUMNS = {
    ("nozzle", "flow"): ("flow", "l/s", ("q", "flow rate", "discharge")),
    ("nozzle", "pressure"): ("pressure", "kPa", ("p", "gauge pressure")),
    ("nozzle", "bore"): ("length", "mm", ("bore diameter", "nozzle diameter")),
    ("nozzle", "pipe"): ("length", "mm", ("pipe diameter",)),
    ("water", "temperature"): ("temperature", "°C", ("water temperature", "temp")),
}


def folder_key(name: str) -> str:
    """Equal for one folder, however a table spells it. A spreadsheet turns "01" into 1."""
    parts = re.split(r"[\\/]", unicodedata.normalize("NFC", name).casefold())
    return "/".join(re.sub(r"^0+(?=\d+$)", "", part.strip()) for part in parts if part.strip(". "))


class Readings:
    def __init__(self, path: Path, batch: BatchSection) -> None:
        self.path = path
        table = read_table(path, sheet=batch.sheet)
        used = {table.find(*_FOLDER) or table.columns[0]}
        self.names = table.text(*used)
        self.lines = table.lines
        self._columns = {}
        for (section, key), (kind, unit, aliases) in _COLUMNS.items():
            if column := table.find(key, *aliases):
                spreads = (f"u {name}" for name in (key, *aliases))
                spread = table.find(*spreads, f"{key} uncertainty")
                default = getattr(batch, f"{key}_uncertainty", None)
                self._columns[section, key] = _typed(table, column, spread, kind, unit, default)
                used |= {column, spread or column}
        if not self._columns:
            raise JetmeasureError(
                f'{path} has no readings. Give it the columns "Experiment", "Flow [l/s]" and '
                '"Pressure [bar]", in any units.'
            )
        unused = [f'"{name}"' for name in table.columns if name not in used and table.units[name]]
        self.warnings = table.warnings
        if unused:
            self.warnings += (f"{path.name}: these columns are not used: {', '.join(unused[:10])}.",)

    def row(self, folder: str) -> dict[str, dict[str, Any]] | None:
        """The sections that the table gives the experiment in `folder`; None if it has no row."""
        rows = [row for row, name in enumerate(self.names) if folder_key(name) == folder_key(folder)]
        if len(rows) > 1:
            lines = " and ".join(str(self.lines[row]) for row in rows[:5])
            raise JetmeasureError(f'{self.path}: rows {lines} are all for "{folder}". Keep one.')
        if not rows:
            return None
        sections: dict[str, dict[str, Any]] = {}
        for (section, key), cells in self._columns.items():
            if cells[rows[0]]:
                sections.setdefault(section, {})[key] = cells[rows[0]]
        return sections

    def no_row(self, folder: str) -> JetmeasureError:
        close = difflib.get_close_matches(folder, self.names, 1)
        hint = f' (the nearest is "{close[0]}")' if close else ""
        return JetmeasureError(
            f'{self.path} has no row for "{folder}"{hint}. Add one, or list the folder in batch.skip.'
        )


def _typed(
    table: Table, column: str, spread: str | None, kind: str, unit: str, default: str | None
) -> list[str]:
    """Each cell as a user would type it, with its uncertainty; "" where it is empty."""
    size = UNITS[kind][unit]
    values = table.quantity(column, kind) / size
    allowances = [default] * len(values)
    if spread:
        spread_unit = table.units[spread] or table.units[column]
        for row, number in enumerate(table.numbers(spread)):
            allowances[row] = default if math.isnan(number) else f"{number:.12g} {spread_unit}"
    cells = []
    for line, value, allowance in zip(table.lines, values, allowances, strict=True):
        text = "" if math.isnan(value) else f"{value:.12g} {unit}" + (f" ± {allowance}" if allowance else "")
        try:
            if text and parse(text, kind)[0] <= 0:
                raise JetmeasureError("It must be greater than zero.")
        except JetmeasureError as error:
            raise JetmeasureError(f'{table.path}, row {line}, column "{column}": {error}') from None
        cells.append(text)
    return cells
