"""Solids to STL, and a user's scanned bucket from it."""

import io
import re
from pathlib import Path
from types import ModuleType

import numpy as np

from jetmeasure.errors import JetmeasureError, import_extra
from jetmeasure.files import read_bytes
from jetmeasure.pelton.shapes import Sizes, Solid, kernel

MAX_SCAN_BYTES = 50_000_000
# A runner holds some twenty copies of the scan.
MAX_BUCKET_TRIANGLES = 20_000


def triangles(solid: Solid) -> tuple[np.ndarray, np.ndarray]:
    """The vertices [N, 3], and the faces [M, 3] that index them."""
    mesh = solid.to_mesh64()
    return np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, dtype=np.int64)


def stl_bytes(solid: Solid) -> bytes:
    """Binary STL that is still closed after its corners are rounded to single precision."""
    size = float(np.abs(solid.bounding_box()).max())
    for tolerance in (1e-6, 1e-5, 1e-4):
        vertices, faces = triangles(solid.as_original().simplify(tolerance * size))
        mesh = _trimesh().Trimesh(vertices.astype(np.float32), faces)
        if mesh.is_volume:
            return bytes(mesh.export(file_type="stl"))
    raise JetmeasureError(
        "The solid has an edge too thin for STL. Change the bucket's size or count a little."
    )


def scanned_bucket(path: Path, axes: str, sizes: Sizes) -> tuple[Solid, float, list[str]]:
    """The scan in the design's place, the factor it was scaled by, and warnings.

    It is scaled equally in all directions, to the design's outside width. Its outer end goes on the
    runner's outer circle.
    """
    rotation = _rotation(axes)
    vertices, faces = _read(path)
    vertices = vertices @ rotation.T
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    scale = float((sizes.width + 2 * sizes.wall) / (high[2] - low[2]))
    rim = vertices[vertices[:, 0] > (low[0] + high[0]) / 2, 1].min()  # a root may stand in front of the cups
    vertices = (vertices - (high[0], rim, (low[2] + high[2]) / 2)) * scale + (sizes.outer_radius, 0, 0)
    mesh = kernel().Mesh64(np.ascontiguousarray(vertices), np.ascontiguousarray(faces, dtype=np.uint64))
    pieces = kernel().Manifold(mesh).decompose()
    if not pieces:
        raise JetmeasureError(f"{path}: the scan is not a solid. Repair it in a mesh editor.")
    solid = _decimated(max(pieces, key=lambda piece: piece.volume()), path, sizes.width)
    warnings = _orientation_warnings(solid, path)
    if len(pieces) > 1:
        warnings.append(f"{path.name} holds {len(pieces)} separate pieces. Only the largest is used.")
    return solid, scale, warnings


def _trimesh() -> ModuleType:
    return import_extra("trimesh", "cad", "Reading and writing STL")


def _rotation(axes: str) -> np.ndarray:
    """The rotation from the scan's axes to ours."""
    match = re.fullmatch(r"\s*([+-]?)([xyz])\s*,\s*([+-]?)([xyz])\s*", axes.lower())
    if not match or match[2] == match[4]:
        raise JetmeasureError(
            f'scan axes: cannot read "{axes}". Name the scan\'s axis that points away from the shaft, then '
            'the one that the cups open towards, like "+x,+z".'
        )
    outward, opening = (
        np.eye(3)["xyz".index(axis)] * (-1 if sign == "-" else 1)
        for sign, axis in (match.group(1, 2), match.group(3, 4))
    )
    return np.array([outward, -opening, np.cross(outward, -opening)])


def _read(path: Path) -> tuple[np.ndarray, np.ndarray]:
    data = read_bytes(path, MAX_SCAN_BYTES, "Reduce its triangles, and save it as binary STL.")
    trimesh = _trimesh()
    unreadable = JetmeasureError(
        f"{path} is empty, cut short or not an STL file. Export the scan again as STL."
    )
    try:
        mesh = trimesh.load_mesh(io.BytesIO(data), file_type="stl", process=False)
    except Exception as error:  # trimesh has no one error type for a bad file.
        raise unreadable from error
    if not len(mesh.faces) or not np.isfinite(mesh.vertices).all():
        raise unreadable
    mesh.merge_vertices()
    if not (mesh.is_watertight and mesh.is_winding_consistent and mesh.extents.min() > 0):
        raise JetmeasureError(f"{path}: the scan has holes or flipped faces. Close them in a mesh editor.")
    return np.array(mesh.vertices), np.array(mesh.faces if mesh.volume > 0 else mesh.faces[:, ::-1])


def _decimated(solid: Solid, path: Path, width: float) -> Solid:
    """The solid with few enough triangles, and no surface moved by more than 0.4 % of the width."""
    for tolerance in (0, 5e-4, 1e-3, 2e-3, 4e-3):
        coarse = solid.simplify(tolerance * width) if tolerance else solid
        if coarse.num_tri() <= MAX_BUCKET_TRIANGLES:
            return coarse
    raise JetmeasureError(
        f"{path}: the scan is too rough to reduce to {MAX_BUCKET_TRIANGLES} triangles. Smooth it."
    )


def _orientation_warnings(solid: Solid, path: Path) -> list[str]:
    """A bucket the right way round is its own mirror image in z, and is wider at its rim than its back."""
    inner, _, _, outer, _, _ = solid.bounding_box()
    solid = solid.trim_by_plane((1, 0, 0), (inner + outer) / 2)  # the cups, without the root
    _, front, _, _, back, _ = solid.bounding_box()
    mirrored = (solid ^ solid.mirror((0, 0, 1))).volume() / solid.volume()
    mouth, floor = (solid.rotate((90, 0, 0)).slice(front + share * (back - front)) for share in (0.1, 0.9))
    if mirrored < 0.5 or mouth.hull().area() < floor.hull().area():
        return [f"{path.name} does not seem to face the jet. Look at the drawing, and set the scan's axes."]
    return []
