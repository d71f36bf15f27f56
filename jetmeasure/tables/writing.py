"""Tables to files in which a user's text stays text."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

CHUNK_CELLS = 50_000  # of a CSV file that are held as text at one time
_SHEET_ROWS = 1_048_575
_SHEET_NAME_LENGTH = 31
_FORMULA = re.compile(r"\s*[=+@-]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_bytes(dataframe: pd.DataFrame) -> bytes:
    """UTF-8 CSV. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    return b"".join(csv_chunks([dataframe]))


def csv_chunks(parts: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    """The same a few rows at a time, for a table that comes in parts."""
    for number, part in enumerate(parts):
        rows = 1 + CHUNK_CELLS // max(part.shape[1], 1)
        for start in range(0, max(len(part), 1), rows):
            columns = [_fields(column) for _, column in part.iloc[start : start + rows].items()]
            header = [] if number or start else [map(_field, part.columns)]
            lines = (*header, *zip(*columns, strict=True))
            # A lone empty cell is quoted, or it would be a blank line.
            text = "".join((",".join(line) or '""') + "\n" for line in lines)
            yield text.encode("utf-8", errors="replace")


def _fields(column: pd.Series) -> Iterator[str]:
    return map(str if column.dtype.kind in "iuf" else _field, column.to_numpy(object, na_value="").tolist())


def _field(value: Any) -> str:
    if isinstance(value, int | float):
        return str(value)  # the shortest that reads back the same
    text = str(_defused(value))
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def _defused(value: Any) -> Any:
    text = str(value) if isinstance(value, Path) else value
    risky = isinstance(text, str) and _FORMULA.match(text)
    return f"'{text}" if risky and not re.fullmatch(r"[+-][\d.]*( ?[a-z]+)?", text) else text


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with a sheet for each table. A table too long for one sheet continues on the next."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    for name, table in sheets.items():
        for start in range(0, max(len(table), 1), _SHEET_ROWS):
            page = book.create_sheet(_sheet_name(name, book.sheetnames))
            page.freeze_panes = "A2"
            header = [_text_cell(page, column) for column in table.columns]
            for number, cell in enumerate(header, 1):
                cell.font = Font(bold=True)
                page.column_dimensions[get_column_letter(number)].width = max(12, len(cell.value) + 3)
            page.append(header)
            for row in table.iloc[start : start + _SHEET_ROWS].to_numpy(dtype=object, na_value=None):
                page.append([_cell(page, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _sheet_name(name: str, taken: list[str]) -> str:
    base = re.sub(r"[\\/*?:\[\]']", "_", _NOT_XML.sub("", name)).strip() or "table"
    title, number = base[:_SHEET_NAME_LENGTH], 1
    while title.casefold() in map(str.casefold, taken):
        number += 1
        title = f"{base[: _SHEET_NAME_LENGTH - 1 - len(str(number))]} {number}"
    return title


def _cell(page: Any, value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    if value is None or isinstance(value, int | float):
        return value if value is not None and math.isfinite(value) else None
    return _text_cell(page, value)


def _text_cell(page: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(page, _NOT_XML.sub("\ufffd", str(value)))
    cell.data_type = "s"
    return cell
