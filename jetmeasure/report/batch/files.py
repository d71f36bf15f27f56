"""The files of a comparison, by their paths in the results folder."""

from jetmeasure.experiment.result import Comparison
from jetmeasure.report.batch.sections import comparison_answer, comparison_sections
from jetmeasure.report.html.blocks import Page
from jetmeasure.report.html.page import page_files
from jetmeasure.report.workbook import comparison_workbook
from jetmeasure.tables import csv_bytes

PAGE = "comparison.html"


def comparison_files(comparison: Comparison) -> dict[str, bytes]:
    tables = {"comparison.csv": comparison.table, "differences.csv": comparison.differences}
    return {name: csv_bytes(table) for name, table in tables.items()} | comparison_documents(comparison)


def comparison_documents(comparison: Comparison) -> dict[str, bytes]:
    """comparison.html, each of its plots under figures/, and comparison.xlsx."""
    sections = comparison_sections(comparison, links=True)
    page = Page(
        f"Comparison: {comparison.name}", comparison_answer(comparison), comparison.warnings, sections
    )
    return page_files(page, PAGE) | {"comparison.xlsx": comparison_workbook(comparison)}
