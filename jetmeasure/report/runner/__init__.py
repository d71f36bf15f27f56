"""The plots, drawing, sections and files of a Pelton runner."""

from jetmeasure.report.runner.figures import plot_performance, plot_solid

__all__ = ["plot_performance", "plot_solid"]
