"""A result's tables as one xlsx workbook, with numbers unrounded and under their output keys."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from jetmeasure.experiment.result import Comparison, Run
from jetmeasure.jet import JetMeasurement
from jetmeasure.report.budget.sections import budgets_of
from jetmeasure.report.settings import setting_rows
from jetmeasure.tables import xlsx_bytes

# Writing costs about a second for this many cells in one sheet; the CSV files hold any number.
MAX_CELLS = 100_000


SHEET_NAMES = {
    "discharge": "discharge",
    "system_curve": "system curve",
    "energy_line": "energy line",
    "runner_performance": "runner",
    "runner_flows": "flows",
}


def hydraulic_tables(run: Run) -> dict[str, pd.DataFrame]:
    tables: dict[str, pd.DataFrame] = {}
    if run.discharge:
        tables["discharge"] = pd.DataFrame(run.discharge.to_dict()["points"])
    if run.supply:
        tables |= {"system_curve": run.supply.system_curve(), "energy_line": run.supply.grade_lines()}
    if run.pelton:
        tables["runner_performance"] = run.pelton.performance()
    if run.flow_table:
        tables["runner_flows"] = run.flow_table.table
    return tables


def run_workbook(run: Run) -> bytes:
    figures = [(part, *row) for part, data in run.to_dict().items() for row in _numbers(data)]
    sheets = {"results": pd.DataFrame(figures, columns=["part", "key", "value", "uncertainty"])}
    if run.jet:
        sheets |= {"stations": run.jet.summary, "diameters": _by_frame(run.jet), "profile": run.jet.profile}
        sheets |= {} if run.jet.drops is None else {"drops": run.jet.drops}
    sheets["budget"] = pd.DataFrame(
        {"figure": each.label, "unit": each.unit, **part} for each in budgets_of(run) for part in each.parts
    )
    sheets |= {SHEET_NAMES[name]: table for name, table in hydraulic_tables(run).items()}
    parts = {"nozzle": run.nozzle, "supply": run.supply, "pelton": run.pelton, "flow_table": run.flow_table}
    sheets["workings"] = pd.DataFrame(
        {"part": name, **asdict(line)} for name, part in parts.items() if part for line in part.workings
    )
    settings = {"name": run.name, **dict(setting_rows(run.settings))}
    sheets["settings"] = pd.DataFrame(settings.items(), columns=["setting", "value"])
    return _workbook(sheets, run.warnings, {"diameters": len(run.jet.frames)} if run.jet else {})


def comparison_workbook(comparison: Comparison) -> bytes:
    stations = [run.jet.summary.assign(name=run.name) for run in comparison.runs if run.jet]
    sheets = {"experiments": comparison.table, "differences": comparison.differences}
    if stations:
        sheets["stations"] = pd.concat(stations).set_index("name").reset_index()
    return _workbook(sheets, comparison.warnings, {})


def _numbers(data: Any, prefix: str = "") -> Iterator[tuple[str, float, float | None]]:
    """Key, value and uncertainty of every single number in a result's dictionary."""
    for key, value in data.items() if isinstance(data, Mapping) else ():
        if isinstance(value, Mapping):
            yield from _numbers(value, f"{prefix}{key}.")
        elif isinstance(value, int | float) and not (key.startswith("u_") and key[2:] in data):
            yield prefix + key, value, data.get(f"u_{key}")


def _by_frame(jet: JetMeasurement) -> pd.DataFrame:
    """A row a frame and a column a station, as a lab book has it. A cell with no diameter says why.

    Only as many frames are taken as a sheet could hold.
    """
    frames = jet.frames.iloc[: MAX_CELLS // len(jet.summary)]
    readings, shape = jet.diameter_rows(slice(len(frames))), (len(frames), len(jet.summary))
    cells = readings["diameter_mm"].astype(object).where(readings["diameter_mm"].notna(), readings["status"])
    columns = [f"diameter_at_{station:g}_mm" for station in jet.summary["station_mm"]]
    table = pd.DataFrame(cells.to_numpy().reshape(shape), columns=columns)
    flags = readings["flag"].to_numpy().reshape(shape)
    table["flag"] = [", ".join(sorted({x for cell in row for x in cell.split(", ") if x})) for row in flags]
    return pd.concat([frames.filter(["file", "frame", "time_s"]).reset_index(drop=True), table], axis=1)


def _workbook(
    sheets: Mapping[str, pd.DataFrame], warnings: tuple[str, ...], lengths: Mapping[str, int]
) -> bytes:
    """`lengths` are those of tables of which only the start is given."""
    kept, notes = {}, list(warnings)
    for name, table in sheets.items():
        if not table.empty:
            kept[name] = table.iloc[: MAX_CELLS // table.shape[1]]
            if len(kept[name]) < (length := lengths.get(name, len(table))):
                notes.append(
                    f'The sheet "{name}" stops after {len(kept[name]):,} of {length:,} rows. '
                    "The CSV and JSON files beside this workbook are complete."
                )
    kept["warnings"] = pd.DataFrame({"warning": notes})
    return xlsx_bytes(kept)
