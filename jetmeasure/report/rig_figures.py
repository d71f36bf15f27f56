"""A documented name of `rig.figures`."""

from jetmeasure.report.rig.figures import plot_efficiency, plot_head, plot_hill_chart, plot_quadrants

__all__ = ["plot_efficiency", "plot_head", "plot_hill_chart", "plot_quadrants"]
