"""A CSV file or a worksheet to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.files import read_bytes
from jetmeasure.tables.cells import Cell, split_number
from jetmeasure.tables.loggers import Row, logger_rows, logger_separator, without_usgs_notes
from jetmeasure.tables.text import MAX_BYTES, decode

MAX_CELLS = 500_000
MAX_UNPACKED_BYTES = 50_000_000


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, without their trailing empty cells."""

    rows: list[Row]
    separator: str = ""
    warnings: tuple[str, ...] = ()


def read_sheet(path: Path, sheet: str | int | None) -> Sheet:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise JetmeasureError(
            f"{path} is an old .xls workbook, or has a password. Save it as .xlsx or CSV, with no password."
        )
    return _workbook(data, path, sheet) if data.startswith(b"PK\x03\x04") else _delimited(data, path)


def _filled(rows: Iterable[Row], path: Path) -> list[Row]:
    kept, width = [], 0
    for line, cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append(Row(line, cells))
            width = max(width, len(cells))
        if len(kept) * width > MAX_CELLS:
            raise JetmeasureError(f"{path} has more than {MAX_CELLS:,} cells. Keep only the readings in it.")
    return kept


def _delimited(data: bytes, path: Path) -> Sheet:
    text, guessed = decode(data, path)
    text = without_usgs_notes(text)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = logger_separator(text) or _separator(text)
    if separator == " ":
        text = re.sub(r" +([\[(])", "\xa0\\1", text)
    notes = [
        f"{path.name} is not UTF-8 and was read as {guessed}. If names look wrong, save it as CSV UTF-8."
    ]
    rows = _filled(logger_rows(_filled(_split(text, separator, path), path)), path)
    # LabVIEW separates by tabs wherever the comma marks decimals.
    separator = ";" if re.search(r"^Decimal_Separator\t,", text[:1000], re.MULTILINE) else separator
    return Sheet(rows, separator, tuple(notes) if guessed else ())


def _split(text: str, separator: str, path: Path) -> Iterable[Row]:
    # Spaces after a closing quote would count as an error.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, [re.sub(r"^'(?=[=+@-])", "", cell.strip()) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise JetmeasureError(
            f"{path}, row {line}: a quotation mark is out of place, or a cell is too long. Correct that row."
        ) from error


def _separator(text: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "x", text[:100_000])
    lines = [line for line in unquoted.split("\n") if line.strip() and not line.startswith("# ")]
    lines = [line for line in lines if re.search(r"\d", line)] or lines
    for separator in "\t;|":
        if 2 * sum(separator in line.strip(" ") for line in lines) >= max(len(lines), 1):
            return separator
    numeric = [line.split() for line in lines if all(map(split_number, line.split()))]
    headed = any("," in line for line in unquoted.split("\n") if not re.fullmatch(r"[-+\d.,eE\s]*", line))
    if numeric and not headed:
        spaced = all(len(words) > 1 and not words[0].endswith(",") for words in numeric)
        if spaced or all(len(words) == 1 for words in numeric):
            return " " if spaced else "\t"
    return ","


def _workbook(data: bytes, path: Path, sheet: str | int | None) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # openpyxl warns of each style or extension that it would not write back.
            warnings.simplefilter("ignore")
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise JetmeasureError(
                    f"{path} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB. "
                    "Copy the readings to a new workbook."
                )
            return _chosen_sheet(data, archive, path, sheet)
    except JetmeasureError:
        raise
    except Exception as error:
        raise JetmeasureError(
            f"{path} is damaged, or is not an .xlsx workbook. Save it again as .xlsx or CSV."
        ) from error


def _chosen_sheet(data: bytes, archive: zipfile.ZipFile, path: Path, sheet: str | int | None) -> Sheet:
    import openpyxl

    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    pages = [
        page
        for number, page in enumerate(values.worksheets)
        if (page.sheet_state == "visible" and sheet is None)
        or sheet == number
        or (isinstance(sheet, str) and sheet.strip().casefold() == page.title.strip().casefold())
    ]
    names = ", ".join(values.sheetnames)
    if not pages:
        raise JetmeasureError(f'{path} has no sheet "{sheet}". Its sheets are: {names}.')
    first = None
    for page in pages:
        rows = _filled(_page_rows(page, formulas[page.title]), path)
        # In read-only mode, openpyxl has no public way to a sheet's merged cells.
        _fill_merged(rows, archive.read(page._worksheet_path))  # noqa: SLF001
        note = f'{path.name} has several sheets ({names}); "{page.title}" was read.'
        found = Sheet(rows, warnings=(note,) if len(pages) > 1 else ())
        # A cover sheet has no column of numbers.
        if sum(any(isinstance(cell, float) for cell in row.cells) for row in rows) > 1:
            return found
        first = first or (found if rows else None)
    return first or Sheet([])


def _page_rows(values: Any, formulas: Any) -> Iterable[Row]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    for line, (row, sources) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        yield Row(line, [_cell(cell, source) for cell, source in zip(row, sources, strict=True)])


def _cell(cell: Any, source: Any) -> Cell:
    if cell.value is None:
        # A formula that no spreadsheet has calculated must not pass for an empty cell.
        return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return str(cell.value).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{100 * cell.value:.12f}%"
    return float(cell.value)


def _fill_merged(rows: list[Row], xml: bytes) -> None:
    """Repeat a cell that is merged down a column, as one opening often is over its readings."""
    from openpyxl.utils import column_index_from_string

    by_line = dict(rows)
    for letters, top, bottom in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"', xml):
        column = column_index_from_string(letters.decode()) - 1
        source = by_line.get(int(top), [])[column : column + 1]
        for line in range(int(top) + 1, min(int(bottom), rows[-1].line) + 1) if source else ():
            if cells := by_line.get(line):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = source[0]
