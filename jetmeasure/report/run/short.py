"""A run on a few pages, to hand in: the set-up, the diameters, the worked formulas and the result."""

import datetime
from dataclasses import replace

from jetmeasure.experiment.result import Run
from jetmeasure.report.budget.sections import advice, budgets_of
from jetmeasure.report.calibration.sections import calibration_blocks
from jetmeasure.report.html.blocks import Block, Chart, Facts, Picture, Section, Table, Text, Workings
from jetmeasure.report.jet.sections import OVERLAY_KEY, jet_blocks
from jetmeasure.report.labels import RUNNER, facts, plain_source
from jetmeasure.report.pdf import pdf_bytes
from jetmeasure.report.run.sections import run_page
from jetmeasure.report.supply.sections import discharge_blocks

PDF = "report.pdf"
MAX_WARNINGS, MAX_STATIONS, MAX_SOURCES = 8, 20, 5  # so that it stays within four pages


def run_pdf(run: Run) -> bytes:
    about, page = run.settings.get("report", {}), run_page(run)
    parts: dict[str, list[Block]] = {
        "Set-up": _set_up(run),
        "Diameters": _diameters(run),
        "Calculation": [Workings(run.nozzle.workings)] if run.nozzle else [],
        "Discharge": discharge_blocks(run.discharge) if run.discharge else [],
        "Uncertainty": _uncertainty(run),
        "Turbine": [Facts(facts(run.pelton.to_dict(), RUNNER))] if run.pelton else [],
    }
    more = len(run.warnings) - MAX_WARNINGS
    short = replace(
        page,
        title=about.get("title") or run.name,
        warnings=[*run.warnings[:MAX_WARNINGS], *[f"report.html has {more} more warnings."] * (more > 0)],
        sections=[Section(title, blocks) for title, blocks in parts.items() if blocks],
    )
    return pdf_bytes(short, about.get("author", ""), about.get("date") or datetime.date.today().isoformat())


def _set_up(run: Run) -> list[Block]:
    blocks: list[Block] = [Picture(each.jpeg, f"{each.file}. {OVERLAY_KEY}") for each in run.overlays[:1]]
    scale = calibration_blocks(run.calibration) if run.calibration else []
    blocks += [replace(each, rows=each.rows[:2]) if isinstance(each, Facts) else each for each in scale]
    if readings := run.settings.get("nozzle"):
        rows = [
            (key.replace("_", " ").capitalize(), text)
            for key, text in readings.items()
            if isinstance(text, str)
        ]
        blocks.append(Facts([(name, text.replace("+-", "±")) for name, text in rows]))
    return [*blocks, *(Text(each) for each in (run.jet.decisions if run.jet else ()) if "by hand" in each)]


def _diameters(run: Run) -> list[Block]:
    blocks: list[Block] = []
    for block in jet_blocks(run.jet) if run.jet else ():
        if isinstance(block, Table):
            cut = f" These are the first {MAX_STATIONS}." * (len(block.rows) > MAX_STATIONS)
            blocks.insert(0, replace(block, rows=block.rows[:MAX_STATIONS], caption=block.caption + cut))
        elif isinstance(block, Chart):
            blocks.append(block)
    return blocks


def _uncertainty(run: Run) -> list[Block]:
    if not (budget := next(iter(budgets_of(run)), None)):
        return []
    rows = [(plain_source(part["source"]), f"{part['share']:.0%}") for part in budget.parts[:MAX_SOURCES]]
    caption = f"The largest sources of the uncertainty of the {budget.label.lower()}."
    by_hand = bool(run.jet and run.jet.by_hand)
    return [
        Table(caption, ("Source", "Share of the variance"), rows),
        Text(advice(budget, run.calibration, by_hand=by_hand)),
    ]
