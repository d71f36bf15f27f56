"""The blades in space.

z is the way of the flow, and the impeller turns anticlockwise seen from the outlet (from +z). Sections
are stacked on the x axis, at the point of the chord under the greatest camber.
"""

import cmath
import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from jetmeasure.axial import naca
from jetmeasure.axial.design import AxialPump
from jetmeasure.errors import JetmeasureError, import_extra

if TYPE_CHECKING:
    import trimesh

SPAN_STEPS = 25


def unrolled_outline(pump: AxialPump, radius: float) -> np.ndarray:
    """The blade's cut with a cylinder, unrolled: points (arc length) + i·z in the order of `naca.outline`."""
    shapes = [(part.chord, part.blade_angle, part.camber, part.surface.thickness) for part in pump.sections]
    radii = [section.surface.radius for section in pump.sections]
    # Logarithms keep every size positive where the blade is carried on from surface I to the hub.
    chord, angle, camber, thickness = np.exp(CubicSpline(radii, np.log(shapes))(radius))
    profile = naca.outline(camber=camber, thickness=thickness)
    return chord * (profile - naca.CAMBER_POSITION) * cmath.exp(1j * (math.pi - angle))


def blade_surface(pump: AxialPump, radii: np.ndarray) -> np.ndarray:
    """x, y and z of one blade's outline at each radius, shaped (radii, points, 3)."""
    unrolled = np.array([unrolled_outline(pump, radius) for radius in radii])
    plan = radii[:, None] * np.exp(1j * unrolled.real / radii[:, None])
    return np.stack([plan.real, plan.imag, unrolled.imag], axis=-1)


def section_coordinates(pump: AxialPump) -> pd.DataFrame:
    """Every section's outline in mm: along and across its chord, unrolled, and in space."""
    tables = []
    for section in pump.sections:
        radius = section.surface.radius
        flat = section.chord * naca.outline(camber=section.camber, thickness=section.surface.thickness)
        x, y, z = blade_surface(pump, np.array([radius]))[0].T
        lengths = {
            "radius": radius,
            "along_chord": flat.real,
            "across_chord": flat.imag,
            "arc": unrolled_outline(pump, radius).real,
            "x": x,
            "y": y,
            "z": z,
        }
        side = np.where(np.arange(len(flat)) <= len(flat) // 2, "suction", "pressure")
        columns = {f"{name}_mm": np.round(1e3 * values, 4) + 0.0 for name, values in lengths.items()}
        tables.append(pd.DataFrame({"section": section.surface.name, "side": side, **columns}))
    return pd.concat(tables, ignore_index=True)


def hub_outline(pump: AxialPump) -> np.ndarray:
    """(radius, z) of the hub: a half-sphere nose upstream, then a cylinder a little longer than the root."""
    root = unrolled_outline(pump, pump.hub_radius).imag
    margin = 0.08 * np.ptp(root)
    angles = np.linspace(0, math.pi / 2, 25)
    nose = pump.hub_radius * np.column_stack([np.sin(angles), -np.cos(angles)])
    nose[:, 1] += root.min() - margin
    return np.vstack([nose, [(pump.hub_radius, root.max() + margin), (0, root.max() + margin)]])


def impeller_mesh(pump: AxialPump) -> "trimesh.Trimesh":
    """Hub and blades as one watertight solid, in mm. Needs the extra `cad`."""
    import_extra("manifold3d", "cad", "The impeller as STL")
    meshes = import_extra("trimesh", "cad", "The impeller as STL")
    blade = _blade_mesh(pump, meshes)
    turns = [
        meshes.transformations.rotation_matrix(math.tau * index / pump.blades, (0, 0, 1))
        for index in range(pump.blades)
    ]
    hub = meshes.creation.revolve(1e3 * hub_outline(pump), sections=180)
    solid = meshes.boolean.union([hub, *(blade.copy().apply_transform(turn) for turn in turns)])
    # An STL file holds single-precision corners and no topology, so test the solid as a reader will see it.
    solid = meshes.Trimesh(solid.vertices.astype(np.float32), solid.faces)
    if not solid.is_volume or solid.body_count != 1:
        raise JetmeasureError("These blades do not make one closed solid. Make them thinner or shorter.")
    return solid


def _blade_mesh(pump: AxialPump, meshes: Any) -> "trimesh.Trimesh":
    """One closed blade, its root sunk into the hub."""
    span = pump.tip_radius - pump.hub_radius
    points = 1e3 * blade_surface(
        pump, np.linspace(pump.hub_radius - 0.03 * span, pump.tip_radius, SPAN_STEPS)
    )
    index = np.arange(points[..., 0].size).reshape(points.shape[:2])
    nose = len(index[0]) // 2
    root, tip = (np.array([ring[: nose + 1], ring[: nose - 1 : -1]]) for ring in (index[0], index[-1]))
    faces = np.vstack([_triangles(grid) for grid in (np.column_stack([index, index[:, 0]]), root[::-1], tip)])
    # Both sides of an end cap meet in the one point of the nose.
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    blade = meshes.Trimesh(points.reshape(-1, 3), faces, process=False)
    if blade.volume < 0:
        blade.invert()
    return blade


def _triangles(grid: np.ndarray) -> np.ndarray:
    """Two triangles for each cell of a grid of vertex numbers."""
    a, b, c, d = (corner.ravel() for corner in (grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]))
    return np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])])
