"""The picture and the section of a calibration, and targets to print."""

from jetmeasure.report.calibration.figure import plot_calibration

__all__ = ["plot_calibration"]
