"""The blades and the guide vanes in space.

z is the way of the flow, and the impeller turns anticlockwise seen from the outlet (from +z). Sections
are stacked on the x axis: a blade's at the point of the chord under the greatest camber, and a vane's with
the middle of its chord over that axis.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from jetmeasure.axial import naca
from jetmeasure.axial.design import AxialPump

# A hub reaches this share of its blades' axial length beyond their roots.
HUB_OVERHANG = 0.08
# Shares of the gap between blades and vanes: the most that the impeller's hub takes, and its clearance.
MAX_OVERHANG_IN_GAP, HUB_CLEARANCE = 0.4, 0.1


@dataclass(frozen=True, eq=False)
class Row:
    """Blades or vanes on their hub."""

    count: int
    # The cut with a cylinder of some radius, unrolled: points (arc) + i·z in the order of `naca.outline`.
    outline: Callable[[float], np.ndarray]
    hub: np.ndarray  # (radius, z) of its contour, from the axis back to the axis
    slope: float = 0.0  # by which each stream surface widens along z, from the hub's front

    def widening(self, z: np.ndarray) -> np.ndarray:
        """On a cone a section keeps its angles round the axis, so its nose and tail still suit the flow."""
        return np.asarray(self.slope * (z - self.hub[0, 1]))

    def contour(self) -> np.ndarray:
        """The hub's, as it is built."""
        radius, z = self.hub.T
        return np.column_stack([np.where(radius > 0, radius + self.widening(z), 0), z])

    def surface(self, radii: np.ndarray) -> np.ndarray:
        """x, y and z of one blade's outline at each radius, shaped (radii, points, 3)."""
        unrolled = np.array([self.outline(radius) for radius in radii])
        plan = (radii[:, None] + self.widening(unrolled.imag)) * np.exp(1j * unrolled.real / radii[:, None])
        return np.stack([plan.real, plan.imag, unrolled.imag], axis=-1)


def blade_row(pump: AxialPump) -> Row:
    """The hub is a half-sphere nose upstream, then a cylinder a little longer than the root."""
    shapes = [(part.chord, part.blade_angle, part.camber, part.surface.thickness) for part in pump.sections]
    # Logarithms keep every size positive where the blade is carried on from surface I to the hub.
    spline = CubicSpline([section.surface.radius for section in pump.sections], np.log(shapes))

    def outline(radius: float) -> np.ndarray:
        chord, angle, camber, thickness = np.exp(spline(radius))
        profile = naca.outline(camber=camber, thickness=thickness)
        return chord * (profile - naca.CAMBER_POSITION) * cmath.exp(1j * (math.pi - angle))

    root = outline(pump.hub_radius).imag
    overhang = HUB_OVERHANG * np.ptp(root)
    angles = np.linspace(0, math.pi / 2, 25)
    nose = pump.hub_radius * np.column_stack([np.sin(angles), -np.cos(angles)])
    nose[:, 1] += root.min() - overhang
    back = root.max() + min(overhang, MAX_OVERHANG_IN_GAP * pump.guide_vane_gap)
    return Row(pump.blades, outline, np.vstack([nose, [(pump.hub_radius, back), (0, back)]]))


def vane_row(pump: AxialPump) -> Row:
    """The vanes' noses follow the blades' tails at the gap. Their hub continues the impeller's."""
    blades = blade_row(pump)

    def outline(radius: float) -> np.ndarray:
        vane = pump.vanes.section(radius)
        unrolled = vane.chord * vane.profile().conjugate() * cmath.exp(1j * vane.chord_angle)
        start = blades.outline(radius).imag.max() + pump.guide_vane_gap
        return unrolled - vane.chord * math.cos(vane.chord_angle) / 2 + 1j * start

    front = blades.hub[-1, 1] + HUB_CLEARANCE * pump.guide_vane_gap
    back = outline(pump.hub_radius).imag.max() + HUB_OVERHANG * pump.vanes.length
    hub = [(0, front), (pump.hub_radius, front), (pump.hub_radius, back), (0, back)]
    return Row(pump.guide_vanes, outline, np.array(hub), math.tan(pump.guide_vane_cone))


def section_coordinates(pump: AxialPump) -> pd.DataFrame:
    """List the outline of each section of a blade.

    Parameters
    ----------
    pump
        From `design_axial_pump`.

    Returns
    -------
    DataFrame
        121 points for each section, in mm: along and across its chord, unrolled, and in space.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> len(jm.section_coordinates(jm.design_axial_pump(flow="1.24m3/s", head="9m")))
    605
    """
    return _coordinates(pump, blade_row(pump), [part.chord * part.profile() for part in pump.sections])


def guide_vane_coordinates(pump: AxialPump) -> pd.DataFrame:
    """List the outline of a guide vane on each of the five stream surfaces.

    Parameters
    ----------
    pump
        From `design_axial_pump`.

    Returns
    -------
    DataFrame
        The same columns as from `section_coordinates`, in mm.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> len(jm.guide_vane_coordinates(jm.design_axial_pump(flow="1.24m3/s", head="9m")))
    605
    """
    return _coordinates(pump, vane_row(pump), [vane.chord * vane.profile() for vane in pump.vane_sections])


def _coordinates(pump: AxialPump, row: Row, profiles: list[np.ndarray]) -> pd.DataFrame:
    tables = []
    for section, flat in zip(pump.sections, profiles, strict=True):
        radius = section.surface.radius
        x, y, z = row.surface(np.array([radius]))[0].T
        lengths = {
            "radius": radius,
            "along_chord": flat.real,
            "across_chord": flat.imag,
            "arc": row.outline(radius).real,
            "x": x,
            "y": y,
            "z": z,
        }
        side = np.where(np.arange(len(flat)) <= len(flat) // 2, "suction", "pressure")
        columns = {f"{name}_mm": np.round(1e3 * values, 4) + 0.0 for name, values in lengths.items()}
        tables.append(pd.DataFrame({"section": section.surface.name, "side": side, **columns}))
    return pd.concat(tables, ignore_index=True)
