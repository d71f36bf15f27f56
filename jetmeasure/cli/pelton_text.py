"""What `jetmeasure pelton` prints for people."""

import textwrap
from collections.abc import Mapping
from typing import Any

from jetmeasure.cli.common import aligned, budget_lines, figure_lines
from jetmeasure.report.html.blocks import Table
from jetmeasure.report.labels import FLOWS, SOURCE, Item, figure
from jetmeasure.report.runner import tables
from jetmeasure.report.supply.labels import ENERGY, SITE
from jetmeasure.report.supply.sections import pressure_table
from jetmeasure.uncertain import rounded

SUPPLY = (*SOURCE, "pipe_loss_m", Item.of("head_m", label="Head needed"), *SITE)


def design_lines(result: Mapping[str, Any], *, with_table: bool) -> list[str]:
    lines, flows = [], result["flows"]
    if supply := result.get("supply"):
        if point := supply["operating_point"]:
            lines.append(f"Operating point: {figure(point, 'flow_m3_s')} at {figure(point, 'head_m')}")
        lines += [*figure_lines(supply | supply["design_point"], SUPPLY)]
        if supply["source"] == "reservoir" and "pipe_pressures" in supply:
            lines += _table_lines(pressure_table(supply["pipe_pressures"]))
        lines.append("")
    lines += figure_lines(result, tables.RUNNER_FIGURES)
    lines.append("Buckets: {bucket_count} (usual: {bucket_count_min} to {bucket_count_max})".format(**result))
    lines += _table_lines(tables.loss_table(result))
    lines += budget_lines(result, "stall_torque_nm")
    if energy := result.get("energy"):
        lines += ["", *figure_lines(energy, ENERGY)]
        lines += ["This is for plain nozzles that are switched on and off. --spear may give more."] * (
            not energy["spear"]
        )
    if parts := result.get("parts"):
        lines += _table_lines(tables.part_load_table(result["part_load"]))
        lines += [
            "",
            *figure_lines(parts, tables.PARTS),
            "",
            *figure_lines(parts["nozzle"], tables.NOZZLE_PART),
        ]
        lines += [line for each in tables.part_tables(parts) for line in _table_lines(each)]
        lines += ["", *textwrap.wrap(tables.not_covered(parts), 100)]
    if with_table:
        items = [Item.of(key) for key in FLOWS]
        table = [[item.label for item in items], [item.unit for item in items]]
        table += [
            [rounded(row[x.key] * x.factor if x.key in row else None) for x in items] for row in flows["rows"]
        ]
        notes = ["Limits broken", "", *(row["broken"] for row in flows["rows"])]
        lines.append("")
        for cells, note in zip(table, notes, strict=True):
            padded = (cell.rjust(max(len(item.label), 6)) for cell, item in zip(cells, items, strict=True))
            lines.append("  ".join([*padded, note]).rstrip())
        lines += largest_flow_lines(flows)
    return lines


def _table_lines(table: Table) -> list[str]:
    rows = [[str(cell) for cell in row] for row in (table.columns, *table.rows)]
    return ["", table.caption, *(f"  {line}" for line in aligned(rows, str.ljust))]


def largest_flow_lines(flows: Mapping[str, Any]) -> list[str]:
    flow, limit = figure(flows, "largest_flow_m3_s"), flows["binding_limit"]
    return [f"Largest flow within the limits: {flow}. The {limit} binds."] if limit else []
