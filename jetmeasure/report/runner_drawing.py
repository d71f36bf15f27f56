"""A documented name of `runner.drawing`."""

from jetmeasure.report.runner.drawing import plot_drawing

__all__ = ["plot_drawing"]
