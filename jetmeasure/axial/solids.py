"""The impeller and the guide vanes as solids, in mm, where they stand in the pump."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.axial.design import AxialPump
from jetmeasure.axial.geometry import Row, blade_row, vane_row
from jetmeasure.errors import JetmeasureError, import_extra

if TYPE_CHECKING:
    import trimesh

SPAN_STEPS = 25


def impeller_mesh(pump: AxialPump) -> "trimesh.Trimesh":
    """Build the hub and the blades as one solid. It needs the extra "cad".

    Parameters
    ----------
    pump
        From `design_axial_pump`.

    Returns
    -------
    trimesh.Trimesh
        In mm. The water flows along +z.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.impeller_mesh(jm.design_axial_pump(flow="1.24m3/s", head="9m")).is_watertight
    True
    """
    return _row_mesh(pump, blade_row(pump), "blades")


def guide_vane_mesh(pump: AxialPump) -> "trimesh.Trimesh":
    """Build the guide vanes and their hub as one solid. It needs the extra "cad".

    Parameters
    ----------
    pump
        From `design_axial_pump`.

    Returns
    -------
    trimesh.Trimesh
        In mm, in its place behind the impeller.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.guide_vane_mesh(jm.design_axial_pump(flow="1.24m3/s", head="9m")).is_watertight
    True
    """
    return _row_mesh(pump, vane_row(pump), "guide vanes")


def _row_mesh(pump: AxialPump, row: Row, name: str) -> "trimesh.Trimesh":
    import_extra("manifold3d", "cad", "A solid as STL")
    meshes = import_extra("trimesh", "cad", "A solid as STL")
    blade = _blade_mesh(pump, row, meshes)
    turns = [
        meshes.transformations.rotation_matrix(math.tau * index / row.count, (0, 0, 1))
        for index in range(row.count)
    ]
    hub = meshes.creation.revolve(1e3 * row.contour(), sections=180)
    solid = meshes.boolean.union([hub, *(blade.copy().apply_transform(turn) for turn in turns)])
    # An STL file holds single-precision corners and no topology, so test the solid as a reader will see it.
    solid = meshes.Trimesh(solid.vertices.astype(np.float32), solid.faces)
    if not solid.is_volume or solid.body_count != 1:
        raise JetmeasureError(f"These {name} do not make one closed solid. Make them thinner or shorter.")
    return solid


def _blade_mesh(pump: AxialPump, row: Row, meshes: Any) -> "trimesh.Trimesh":
    """One closed blade, its root sunk into the hub."""
    span = pump.tip_radius - pump.hub_radius
    points = 1e3 * row.surface(np.linspace(pump.hub_radius - 0.03 * span, pump.tip_radius, SPAN_STEPS))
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
