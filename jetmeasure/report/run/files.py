"""The files of a run, by their paths in the results folder."""

from jetmeasure.experiment.result import Run
from jetmeasure.files import Content
from jetmeasure.report.html.page import page_files
from jetmeasure.report.jet.files import measurement_files
from jetmeasure.report.run.sections import run_page
from jetmeasure.report.workbook import hydraulic_tables, run_workbook
from jetmeasure.results_folder import REPORT
from jetmeasure.tables import csv_bytes

CALIBRATION, CALIBRATION_PICTURE = "calibration.json", "calibration-marks.jpg"


def run_files(run: Run) -> dict[str, Content]:
    files: dict[str, Content] = {
        f"{name}.csv": csv_bytes(table) for name, table in hydraulic_tables(run).items()
    }
    if run.calibration:
        files[CALIBRATION] = run.calibration.file_bytes()
    if run.calibration_picture:
        files[CALIBRATION_PICTURE] = run.calibration_picture
    if run.jet:
        files |= measurement_files(run.jet, run.overlays)
    return {**files, **run.parts, **run_documents(run)}


def run_documents(run: Run) -> dict[str, bytes]:
    """report.html, each of its plots under figures/, and tables.xlsx."""
    return page_files(run_page(run), REPORT) | {"tables.xlsx": run_workbook(run)}
