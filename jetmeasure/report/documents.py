"""The documents of a run and of a batch, as bytes by their path in the results folder."""

from collections.abc import Sequence

from jetmeasure.experiment.result import Comparison, Run
from jetmeasure.report import run_sections
from jetmeasure.report.blocks import Block, Chart, Section
from jetmeasure.report.charts import chart_files
from jetmeasure.report.comparison import comparison_answer, comparison_sections
from jetmeasure.report.page import data_uri, render
from jetmeasure.report.workbook import comparison_workbook, run_workbook

FORMS = ("svg", "pdf", "png")


def run_documents(run: Run) -> dict[str, bytes]:
    """report.html, tables.xlsx, and each plot under figures/."""
    page, figures = _page(run.name, run_sections.answer(run), run.warnings, run_sections.sections(run))
    return {"report.html": page, "tables.xlsx": run_workbook(run), **figures}


def comparison_documents(comparison: Comparison) -> dict[str, bytes]:
    """comparison.html, comparison.xlsx, and each plot under figures/."""
    sections = comparison_sections(comparison, links=True)
    title = f"Comparison: {comparison.name}"
    page, figures = _page(title, comparison_answer(comparison), comparison.warnings, sections)
    return {"comparison.html": page, "comparison.xlsx": comparison_workbook(comparison), **figures}


def _page(
    title: str, answer: Sequence[Block], warnings: Sequence[str], sections: Sequence[Section]
) -> tuple[bytes, dict[str, bytes]]:
    charts = [block for section in sections for block in section.blocks if isinstance(block, Chart)]
    drawn = {chart.name: chart_files(chart, FORMS) for chart in charts}
    page = render(
        "report.html",
        title=title,
        answer=answer,
        warnings=warnings,
        sections=sections,
        charts={name: data_uri(files["svg"], "image/svg+xml") for name, files in drawn.items()},
    )
    figures = {
        f"figures/{name}.{form}": data for name, files in drawn.items() for form, data in files.items()
    }
    return page.encode("utf-8", errors="replace"), figures
