"""Axial pump blades from flow, head and speed."""

from jetmeasure.axial.design import AxialPump, design_axial_pump
from jetmeasure.axial.geometry import impeller_mesh, section_coordinates

__all__ = ["AxialPump", "design_axial_pump", "impeller_mesh", "section_coordinates"]
