"""The plots and sections of a nozzle and its supply."""

from jetmeasure.report.supply.figures import plot_curves, plot_grade_lines

__all__ = ["plot_curves", "plot_grade_lines"]
