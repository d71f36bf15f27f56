"""A table of a river's flows: a record with dates, spells of time, or a flow-duration curve."""

import calendar
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.tables import Table, read_table
from jetmeasure.tables.dates import NO_YEAR, dates_of
from jetmeasure.wording import listed

DAYS_IN_YEAR = 365.25
MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
YEAR_SLACK = 0.03  # by which stated durations may miss a year, as twelve months of 30 days do
CURVE_STEPS = 200  # of equal time, in which a duration curve is read
LONGEST_GAP = 45  # days between two readings; monthly ones pass, and a month that is left out does not
LEAST_DAYS = 10  # of a month, for it to count as recorded
MAX_YEARS = 200
_EXCEEDED = re.compile(r"exceed|percent|probab|duration|dauer|überschreit|překroč", re.IGNORECASE)


@dataclass(frozen=True)
class RiverFlows:
    flows: tuple[float, ...]  # m³/s
    shares: tuple[float, ...]  # of the year; months that have no record are left out of their sum
    warnings: tuple[str, ...] = ()
    years: tuple[int, ...] = ()  # of each flow of a dated record; 0 unless all its months are recorded


def read_river_flows(path: str | Path) -> RiverFlows:
    """Each flow counts for the time that it lasts. With no column for that, the rows last equally long."""
    table = read_table(path)
    if not (name := table.reading("flow", "flow")):
        raise JetmeasureError(f'{path} needs a column like "flow [l/s]".')
    others = [each for each in table.columns if each != name]
    days = next((each for each in [table.reading("days")] if each and table.units[each] != "%"), None)
    exceeded = next((each for each in others if each != days and _EXCEEDED.search(each)), None)
    dates = None if days or exceeded else dates_of(table)
    if dates is None and not (days or exceeded):
        exceeded = next((each for each in others if table.units[each] == "%"), None)
    flows, stated = table.quantity(name, "flow"), days or exceeded
    times = table.numbers(stated) if stated else np.ones(len(flows))
    known, lines = np.isfinite(flows) & np.isfinite(times), np.array(table.lines)
    if (wrong := lines[known & ((flows < 0) | (times < 0))]).size:
        raise JetmeasureError(
            f"{path}, row {wrong[0]}: a flow or a time is negative. Leave a gap in the record empty."
        )
    if not (flows[known] > 0).any():
        raise JetmeasureError(f"{path} has no row with a flow.")
    notes = [*table.warnings]
    if not known.all():
        like = "the others" if dates is None else "those nearest in time"
        notes.append(
            f"{table.path.name}: {(~known).sum()} rows have no flow, and are taken to be like {like}."
        )
    flows, times = flows[known], times[known]
    if dates is not None:
        return _record(table, dates[known], flows, notes)
    if exceeded and not days:
        flows, times = _duration_curve(table, exceeded, flows, times), np.ones(CURVE_STEPS)
    elif days and (
        table.units[days].lower() not in ("", "d", "days") or abs(times.sum() / DAYS_IN_YEAR - 1) > YEAR_SLACK
    ):
        raise JetmeasureError(
            f'{path}: the column "{days}" adds up to {times.sum():g}. It must give the days of one year.'
        )
    elif others and not days:
        notes.append(
            f'{table.path.name}: the column "{others[0]}" is not used, and each row counts for an equal part '
            'of the year. If that is wrong, give a column "date", "days" or "exceeded [%]".'
        )
    return RiverFlows(tuple(flows.tolist()), tuple((times / times.sum()).tolist()), tuple(notes))


def _record(table: Table, dates: np.ndarray, flows: np.ndarray, notes: list[str]) -> RiverFlows:
    """Each day has the flow of the nearest reading, and each month counts by its length."""
    if (dates == dates.astype("datetime64[M]")).all():  # a month's mean belongs to all of its days
        dates = dates + 15
    read, at = np.unique(dates.astype(int), return_inverse=True)
    if np.ptp(read) > MAX_YEARS * DAYS_IN_YEAR:
        raise JetmeasureError(
            f"{table.path}: the dates span over {MAX_YEARS} years. Check for a mistyped one."
        )
    flows, gaps = np.bincount(at, flows) / np.bincount(at), np.diff(read)
    # At the ends of the record and of a long gap, a reading reaches half of the usual spacing.
    reach = min(np.median(gaps) if len(gaps) else 1, 31) / 2
    halves = np.r_[reach, np.where(gaps > LONGEST_GAP, reach, gaps / 2), reach]
    days = np.arange(read[0] - int(reach), read[-1] + int(reach) + 1)
    nearest = np.searchsorted(read[:-1] + gaps / 2, days)
    covered = np.abs(days - read[nearest]) <= halves[nearest + (days > read[nearest])]
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(int)
    covered &= np.bincount(months - months[0], covered)[months - months[0]] >= LEAST_DAYS
    flows, months = flows[nearest][covered], months[covered]
    if not covered.any():
        raise JetmeasureError(
            f"{table.path}: the record covers under {LEAST_DAYS} days of any month. It needs a year."
        )
    counts, years = np.bincount(months % 12, minlength=12), 1970 + months // 12
    if missing := [calendar.month_name[1 + month] for month in np.flatnonzero(counts == 0).tolist()]:
        notes.append(
            f"{table.path.name} has no flows for these months: {listed(missing, most=12)}. They count with "
            "no energy, so the year's figure is too low. Add a measured or a guessed flow for each."
        )
    shares = MONTH_DAYS[months % 12] / counts[months % 12] / DAYS_IN_YEAR
    whole = [year for year in set(years.tolist()) - {NO_YEAR} if len(set(months[years == year])) == 12]
    years = np.where(np.isin(years, whole), years, 0)
    return RiverFlows(tuple(flows.tolist()), tuple(shares.tolist()), tuple(notes), tuple(years.tolist()))


def _duration_curve(table: Table, column: str, flows: np.ndarray, exceeded: np.ndarray) -> np.ndarray:
    """Straight between its points, and level beyond them. Percentiles count from the other end."""
    order, unit = np.argsort(exceeded), table.units[column].lower()
    if not unit and re.search("percent|probab", column, re.IGNORECASE):
        unit = "1" if exceeded.max() <= 1 else "%"
    whole = {"1": 1.0, "%": 100.0, "d": DAYS_IN_YEAR, "days": DAYS_IN_YEAR}.get(unit)
    rises = np.diff(flows[order])
    is_ordered = (rises <= 0).all() or ((rises >= 0).all() and not column.lower().startswith("exceed"))
    if not whole or exceeded.max() > 1.01 * whole or not is_ordered:
        raise JetmeasureError(
            f'{table.path}: write the header like "exceeded [%]" or "exceeded [days]", for the time in which '
            "the river has at least that flow. A larger flow must have less."
        )
    return np.interp((np.arange(CURVE_STEPS) + 0.5) / CURVE_STEPS, exceeded[order] / whole, flows[order])
