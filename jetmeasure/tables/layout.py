"""Finding the header, the units and the data among a sheet's rows."""

import re
from collections import Counter
from pathlib import Path

from jetmeasure.errors import JetmeasureError
from jetmeasure.tables.cells import Cell, Notation, as_text, is_missing, split_number
from jetmeasure.tables.headers import key, plain, split_header, unit_cell
from jetmeasure.tables.rows import Row, read_sheet
from jetmeasure.tables.table import Column, Table

_ROWS_SEARCHED = 300
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d")
_SUMMARY = re.compile(
    r"(grand |sub)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|sd|std(ev)?|standard deviation"
    r"|summe|gesamt|mittelwert|moyenne|media|promedio|(annual|yearly|year)( mean| average| total)?|jahr|rok"
)


def read_table(path: str | Path, *, sheet: str | int | None = None) -> Table:
    """Read a CSV file or an xlsx sheet (by name or from 0; by default the first that holds numbers)."""
    path = Path(path)
    content = read_sheet(path, sheet)
    if not content.rows:
        raise JetmeasureError(f"{path} is empty. It needs a row of column names and rows of values.")
    width = max(len(row.cells) for row in content.rows)
    rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in content.rows]
    top = _header_position(rows[:_ROWS_SEARCHED], path)
    header, below = rows[top], rows[top + 1 :]
    blank: list[Cell] = [""] * width
    units = below.pop(0).cells if below and _is_units_row(below[0], header) else blank
    data, left_out = _data_rows(below, header, units)
    if not data:
        raise JetmeasureError(f"{path} has column names but no values. Add rows below row {header.line}.")
    if content.separator in (",", " "):
        _refuse_overflow(data, len(content.rows[top].cells), path)
    above = rows[top - 1].cells if top and rows[top - 1].line == header.line - 1 else blank
    return Table(
        path,
        tuple(row.line for row in data),
        content.warnings + tuple(f"{path.name}, {note}" for note in left_out),
        _columns(header.cells, above, units, data),
        Notation((cell for row in data for cell in row.cells), content.separator),
    )


def _kind(cell: Cell) -> str:
    if is_missing(cell):
        return "empty"
    parts = split_number(cell) if isinstance(cell, str) else ("", "")
    return "text" if parts is None else "quantity" if parts[1] else "number"


def _header_position(rows: list[Row], path: Path) -> int:
    """The row that puts most words above numbers, before the numbers begin."""
    kinds = [[_kind(cell) for cell in row.cells] for row in rows]
    filled = [sum(cell != "" for cell in row.cells) for row in rows]
    usual = sorted(filled[len(rows) // 2 :])[(len(rows) - len(rows) // 2) // 2]
    wide = [i for i in range(len(rows)) if 2 * filled[i] >= usual]
    numeric = {}
    for column in range(len(kinds[0])):
        seen = Counter(kinds[i][column] for i in wide[max(len(wide) // 2, 1) :])
        kind = "number" if seen["number"] >= seen["quantity"] else "quantity"
        if seen[kind] and seen[kind] >= seen["text"]:
            numeric[column] = kind
    best, best_score = None, (0, 0)
    for i in wide if numeric else ():
        matching = sum(kinds[i][column] == kind for column, kind in numeric.items())
        words = sum(kinds[i][column] not in (kind, "number", "empty") for column, kind in numeric.items())
        labelled = as_text(rows[i].cells[0]).endswith(":") or (0 in numeric and kinds[i][0] == "text")
        is_dated = best is not None and filled[best] >= usual and _DATE.match(as_text(rows[i].cells[0]))
        if (matching > words and not labelled) or (is_dated and filled[i] >= usual):
            best = i if best is None and "text" in kinds[i] else best
            break
        if (words, filled[i]) >= best_score and not (best == i - 1 and _is_units_row(rows[i], rows[i - 1])):
            best, best_score = i, (words, filled[i])
    if best is None and numeric:
        raise JetmeasureError(
            f'{path} has no column names. Add a row such as "flow [l/s]" above row {rows[wide[0]].line}.'
        )
    return next(i for i in wide if filled[i] >= usual) if best is None else best


def _is_units_row(row: Row, header: Row) -> bool:
    # A header cell that is merged over both rows stands in both.
    own = [
        as_text(cell) for cell, above in zip(row.cells, header.cells, strict=True) if cell not in ("", above)
    ]
    units = [unit_cell(cell) for cell in own]
    uncovered = any(cell != "" and above == "" for cell, above in zip(row.cells, header.cells, strict=True))
    # Among other units, "1" stands for a plain number.
    numbers = [cell for cell in own if _kind(cell) == "number" and (cell != "1" or len(own) < 3)]
    if uncovered or numbers or not any(units):
        return False
    return 2 * sum(unit is not None for unit in units) >= len(own)


def _data_rows(rows: list[Row], header: Row, units: list[Cell]) -> tuple[list[Row], list[str]]:
    """The rows of values, and a note on each other row that a reader might miss."""
    data: list[Row] = []
    notes: list[str] = []
    several_columns = sum(cell != "" for cell in header.cells) > 1
    for row in rows:
        filled = [cell for cell in row.cells if cell != ""]
        first = as_text(filled[0])
        alone = len(filled) == 1 and several_columns and _kind(first) == "text"
        if row.cells in (header.cells, units) or first.startswith("# ") or (alone and first[0] in "#`"):
            continue
        apart = bool(data) and row.line > data[-1].line + 1
        under_numbers = bool(data) and _kind(data[-1].cells[row.cells.index(filled[0])]) == "number"
        # "min" and "max" may as well name a needle position, unless they stand apart from the data.
        summary = _SUMMARY.fullmatch(first.casefold().rstrip(":."))
        if summary and first.casefold().startswith(("min", "max", "medi")) and not (apart or notes):
            summary = None
        if (summary and data) or (alone and (apart or under_numbers)):
            notes.append(f'row {row.line} ("{first[:40]}") is a summary or a note, and was left out.')
        else:
            data.append(row)
    return data, notes


def _refuse_overflow(data: list[Row], named: int, path: Path) -> None:
    for row in data:
        if any(_kind(cell) == "number" for cell in row.cells[named:]):
            raise JetmeasureError(
                f"{path}, row {row.line} has more values than there are column names. "
                "Name every column; with decimal commas, separate the columns by semicolons."
            )


def _columns(headers: list[Cell], above: list[Cell], units: list[Cell], data: list[Row]) -> dict[str, Column]:
    columns = []
    for position, cell in enumerate(headers):
        cells = tuple(row.cells[position] for row in data)
        if cell == "" and all(value == "" for value in cells):
            continue
        header = (
            " ".join(plain(as_text(cell) or as_text(above[position])).split()) or f"column {position + 1}"
        )
        name, unit = split_header(header)
        if units[position] not in ("", cell):
            stated = unit_cell(as_text(units[position]))
            unit = as_text(units[position]) if stated is None and position else stated or unit
        columns.append(Column(name, header, unit or _shared_unit(cells), cells))
    counts = Counter(key(column.name) for column in columns)
    names = [column.name if counts[key(column.name)] == 1 else column.header for column in columns]
    counts = Counter(names)
    return {
        name if counts[name] == 1 else f"{name} #{number}": column
        for number, (name, column) in enumerate(zip(names, columns, strict=True), 1)
    }


def _shared_unit(cells: tuple[Cell, ...]) -> str:
    """The unit that is typed beside every value, if there is one."""
    units = set()
    for cell in cells:
        if not is_missing(cell):
            units.add((split_number(as_text(cell)) or ("", ""))[1])
            if "" in units:
                return ""
    return units.pop() if len(units) == 1 else ""
