"""The charts, report and files of a turbine or pump test."""

from jetmeasure.report.rig.files import write_rig_report

__all__ = ["write_rig_report"]
