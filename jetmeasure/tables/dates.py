"""The dates of a table's rows: from a column of dates, or from those of year, month and day."""

import re

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.tables.table import Table

NO_YEAR = 1901  # stands in where a table names only months; it is no leap year
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_FORMS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d-%b-%Y", "%d %b %Y", "%d-%b-%y", "%d.%m.%y"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d/%m/%y", "%m/%d/%y"),
    *("%Y-%m", "%Y/%m", "%m/%Y", "%m.%Y", "%b %Y", "%B %Y"),
)
_TIME_OF_DAY = re.compile(r"[T ]+\d{1,2}:\d\d.*$")


def dates_of(table: Table) -> np.ndarray | None:
    """The rows' dates as days, or None if no column gives them. A month with no day is its first."""
    year, month, day = map(table.reading, ("year", "month", "day"))
    named = [name for name in (table.reading("date"), month, day) if name]
    for name in (*named, *table.columns):
        if re.match(r"\d{1,4}[-./]\S*[-./]\d|\d{4}[-/]\d\d$", table.text(name)[0].replace(". ", ".")):
            return _parsed(table, name, table.text(name))
    if not month or not _month_number(table.text(month)[0]).isdigit():
        other = next((name for name in named if name != day and not table.units[name]), None)
        return _parsed(table, other, table.text(other)) if other else None
    years = table.text(year) if year else [str(NO_YEAR)] * len(table)
    days = table.text(day) if day else ["1"] * len(table)
    texts = [
        "-".join(parts) for parts in zip(years, map(_month_number, table.text(month)), days, strict=True)
    ]
    return _parsed(table, month, texts)


def _month_number(text: str) -> str:
    is_name = text.isalpha() and text[:3].lower() in _MONTHS
    return str(1 + _MONTHS.index(text[:3].lower())) if is_name else text


def _parsed(table: Table, name: str, texts: list[str]) -> np.ndarray:
    import pandas as pd

    days = pd.Series([_TIME_OF_DAY.sub("", text).replace(". ", ".") for text in texts])
    readings = [
        pd.to_datetime(days, format=form, errors="coerce").to_numpy("datetime64[D]") for form in _FORMS
    ]
    best, *rivals = sorted(readings, key=lambda dates: np.isnat(dates).sum())
    if np.isnat(best).any():
        row = int(np.isnat(best).argmax())
        raise JetmeasureError(
            f'{table.path}, row {table.lines[row]}, column "{name}": "{table.text(name)[row][:40]}" is not a '
            "date. Write dates like 2005-04-30, and months in English or as numbers."
        )
    if any(not np.isnat(other).any() and (other != best).any() for other in rivals):
        raise JetmeasureError(
            f'{table.path}, column "{name}": the dates are ambiguous, since the day or the month may come '
            "first. Write them like 2005-04-30."
        )
    return np.asarray(best)
