"""Results as HTML for Jupyter. Each `_repr_html_` calls one of these."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from jetmeasure.report import flow_sections, jet_sections, run_sections
from jetmeasure.report.blocks import (
    Block,
    Bullets,
    Chart,
    Facts,
    Section,
    Table,
    Text,
    Workings,
    counted,
    facts,
    figure_columns,
)
from jetmeasure.report.budget import budget_blocks
from jetmeasure.report.charts import chart_files
from jetmeasure.report.comparison import comparison_answer, comparison_sections
from jetmeasure.report.page import data_uri, render
from jetmeasure.uncertain import rounded

if TYPE_CHECKING:
    from jetmeasure.axial import AxialPump
    from jetmeasure.calibration import Calibration
    from jetmeasure.experiment.result import Comparison, Run
    from jetmeasure.hydraulics import NozzleResult, Supply, ValveResult
    from jetmeasure.jet import FrameInspection, JetMeasurement
    from jetmeasure.pelton import FlowTable, Parts, Runner
    from jetmeasure.rig import RigResult

DPI = 130


def run_html(run: Run) -> str:
    """The answer, with the report's sections folded under it."""
    return _html(run.name, run_sections.answer(run), run.warnings, run_sections.sections(run))


def comparison_html(comparison: Comparison) -> str:
    table, *folded = comparison_sections(comparison, links=False)
    return _html(
        comparison.name, [*comparison_answer(comparison), *table.blocks], comparison.warnings, folded
    )


def measurement_html(jet: JetMeasurement) -> str:
    measured = jet.figures["frames_measured"]
    title = f"Jet, measured in {measured:,} of {counted(len(jet.frames), 'frame')}"
    folded = [
        Section("Frames", jet_sections.photo_blocks(jet, ())),
        Section("Uncertainty", budget_blocks(jet)),
    ]
    return _html(title, jet_sections.jet_blocks(jet), jet.warnings, folded)


def inspection_html(inspection: FrameInspection) -> str:
    return _html("Frame", jet_sections.inspection_blocks(inspection))


def calibration_html(calibration: Calibration) -> str:
    return _html("Calibration", jet_sections.calibration_blocks(calibration), calibration.warnings)


def nozzle_html(nozzle: NozzleResult) -> str:
    folded = [Section("Uncertainty", budget_blocks(nozzle))]
    return _html("Nozzle", flow_sections.nozzle_blocks(nozzle), nozzle.warnings, folded)


def supply_html(supply: Supply) -> str:
    folded = [Section("Uncertainty", budget_blocks(supply))]
    return _html("Supply", flow_sections.supply_blocks(supply), supply.warnings, folded)


def runner_html(runner: Runner) -> str:
    folded = [Section("Uncertainty", budget_blocks(runner))]
    return _html("Pelton runner", flow_sections.runner_blocks(runner), runner.warnings, folded)


def parts_html(parts: Parts) -> str:
    from jetmeasure.report.runner import plot_solid

    picture = Chart("solid", partial(plot_solid, parts), "The runner. Its strength is not checked.")
    return _html(
        "Runner's parts", [Facts(facts(parts.to_dict(), flow_sections.PARTS)), picture], parts.warnings
    )


def flow_table_html(table: FlowTable) -> str:
    return _html("Runners across flows", flow_sections.flow_table_blocks(table), table.warnings)


def valve_html(valve: ValveResult) -> str:
    items = [
        ("Disc thickness over pipe diameter", "thickness_ratio", ""),
        ("Loss coefficient, lens-shaped disc", "loss_coefficient_lens", ""),
        ("Loss coefficient, flat disc", "loss_coefficient_flat", ""),
    ]
    blocks: list[Block] = [Facts(facts(valve.to_dict(), items)), Workings(valve.workings)]
    return _html("Open butterfly valve", blocks, valve.warnings)


def rig_html(result: RigResult) -> str:
    from jetmeasure.report import rig, rig_figures

    blocks: list[Block] = [Text("This test has no sound reading with an efficiency, and so no best point.")]
    if best := result.best:
        rows = [
            (label, rounded(factor * best[key], factor * (best.get(f"u_{key}") or 0), unit))
            for label, key, unit, factor in rig.figure_rows(result, (*rig.MEASURED, *rig.UNIT))
            if best.get(key) is not None
        ]
        plot = rig_figures.plot_hill_chart if result.hill else rig_figures.plot_efficiency
        caption = rig.CAPTIONS["hill_chart.png" if result.hill else "efficiency.png"]
        said = f"The best of {counted(len(result.points), 'reading')} is in row {best['row']}."
        blocks = [Text(said), Facts(rows), Chart("efficiency", partial(plot, result), caption)]
    title = f"{result.machine.capitalize()} test: {result.source.name}"
    return _html(title, [*blocks, Bullets(result.notes, "note")], result.warnings)


def axial_html(pump: AxialPump) -> str:
    from jetmeasure.report import axial, axial_figures

    data = pump.to_dict()
    rows = [
        (label, rounded(factor * data[key], factor * data.get(f"u_{key}", 0), unit))
        for label, key, unit, factor in axial.MAIN_FIGURES
    ]
    items = [
        ("Radius", "radius_m", "mm"),
        ("Chord", "chord_m", "mm"),
        ("Blade angle", "blade_angle_deg", "°"),
    ]
    heads, cells = figure_columns(data["sections"], [*items, ("Cascade factor", "cascade_factor", "")])
    named = [[section["name"], *row] for section, row in zip(data["sections"], cells, strict=True)]
    blocks: list[Block] = [
        Facts(rows),
        Table("The blade, hub to tip.", ["Section", *heads], named),
        Chart("sections", partial(axial_figures.plot_sections, pump), "The sections, unrolled."),
    ]
    return _html("Axial pump", blocks, pump.warnings)


def _html(
    title: str, blocks: Sequence[Block], warnings: Sequence[str] = (), folded: Sequence[Section] = ()
) -> str:
    every = [*blocks, *(block for section in folded for block in section.blocks)]
    charts = {
        block.name: data_uri(chart_files(block, ["png"], DPI)["png"])
        for block in every
        if isinstance(block, Chart)
    }
    sections = [section for section in folded if section.blocks]
    return render(
        "notebook.html", title=title, answer=blocks, warnings=warnings, sections=sections, charts=charts
    )
