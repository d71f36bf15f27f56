"""A documented name of `axial.figures`."""

from jetmeasure.report.axial.figures import plot_meridian, plot_plan, plot_sections, plot_triangles

__all__ = ["plot_meridian", "plot_plan", "plot_sections", "plot_triangles"]
