"""The drawings, report and files of an axial pump."""

from jetmeasure.report.axial.files import write_axial_report

__all__ = ["write_axial_report"]
