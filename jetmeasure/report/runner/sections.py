"""What a page says of a Pelton runner, its parts and other flows."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from jetmeasure.pelton import FlowTable, Runner
from jetmeasure.report.html.blocks import Block, Chart, Facts, Picture, Table, Text, Workings
from jetmeasure.report.labels import FLOWS, facts, figure_columns
from jetmeasure.report.runner.figures import plot_performance
from jetmeasure.report.runner.tables import (
    NOZZLE_PART,
    PARTS,
    RUNNER_FIGURES,
    loss_table,
    not_covered,
    part_load_table,
    part_tables,
)
from jetmeasure.report.supply.sections import BANDS
from jetmeasure.uncertain import shown, value_of
from jetmeasure.wording import listed, sentence_case

SOLID = "parts/runner.png"
PICTURES = {
    "parts/assembly_drawing.png": "Where the nozzles stand, and the parts.",
    "parts/drawing.png": "The runner and its bucket.",
    "parts/lug_drawing.png": "The bucket's lug.",
    "parts/nozzle_drawing.png": "The nozzle.",
    SOLID: "The runner as a solid.",
}


def runner_blocks(runner: Runner) -> list[Block]:
    data = runner.to_dict()
    buckets = "{bucket_count} (usual: {bucket_count_min} to {bucket_count_max})".format(**data)
    caption = "The runner against its speed, from rest to runaway." + BANDS
    if data["stall_torque_nm"] > 1.005 * runner.performance([0.0])["shaft_torque_nm"].iloc[0]:
        caption += " The stall torque leaves out losses, and so lies above the start of the curve."
    return [
        Facts([("Jets", str(data["jets"])), ("Buckets", buckets), *facts(data, RUNNER_FIGURES)]),
        Chart("runner", partial(plot_performance, runner), caption),
        loss_table(data),
        part_load_table(runner.part_load().to_dict("records")),
        Workings(runner.workings, "numbers in SI units, speeds in rpm"),
    ]


def part_blocks(files: Mapping[str, bytes], sizes: Mapping[str, Any]) -> list[Block]:
    pictures = [
        Picture(files[name], caption, "image/png", small=name == SOLID)
        for name, caption in PICTURES.items()
        if name in files
    ]
    made = listed(sorted(name for name in files if not name.endswith(".png")))
    return [*part_summary(sizes, pictures), Text(f"Files: {made}.", "note")]


def part_summary(sizes: Mapping[str, Any], pictures: Sequence[Block]) -> list[Block]:
    figures = Facts([*facts(sizes, PARTS), *facts(sizes.get("nozzle", {}), NOZZLE_PART)])
    return [figures, *pictures, *part_tables(sizes), Text(not_covered(sizes), "note")]


def largest_flow(table: FlowTable) -> str:
    """A sentence, or nothing if no limit caps the flow."""
    if table.largest_flow is None:
        return ""
    flow = shown(table.largest_flow, "l/s")
    return f"The largest flow that meets every limit is {flow}; the {table.binding_limit} sets it."


def flow_table_blocks(table: FlowTable, runner: Runner | None = None) -> list[Block]:
    records = table.table.to_dict("records")
    heads, rows = figure_columns(records, FLOWS)
    decimals = max(len(row[0].partition(".")[2]) for row in rows)
    for row, record in zip(rows, records, strict=True):
        row[0] = f"{1e3 * record['flow_m3_s']:.{decimals}f}"
    design = value_of(runner.feed.flow) if runner else None

    def style(record: Mapping[str, Any]) -> str:
        chosen = design is not None and abs(record["flow_m3_s"] - design) < 1e-9 * design
        return f"{'' if record['within_limits'] else 'flagged'} {'chosen' * chosen}".strip()

    styles = [style(record) for record in records]
    caption = "A runner sized for each flow." + " The design flow is in bold." * (
        "chosen" in " ".join(styles)
    )
    if not table.table["within_limits"].all():
        heads.append("Limits broken")
        rows = [[*row, sentence_case(record["broken"])] for row, record in zip(rows, records, strict=True)]
    words = [len(heads) - 1] if heads[-1] == "Limits broken" else []
    verdict = [Text(largest_flow(table), "opening")] if table.largest_flow is not None else []
    return [*verdict, Table(caption, heads, rows, words=words, styles=styles), Workings(table.workings)]
