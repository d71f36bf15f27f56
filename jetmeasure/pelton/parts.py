"""The bucket and the runner as solids that can be made, and the checks on them. Needs the extra "cad"."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes
from jetmeasure.hydraulics.inputs import positive
from jetmeasure.pelton import shapes
from jetmeasure.pelton.buckets import count_without_slip, slip_warnings
from jetmeasure.pelton.runner import Runner
from jetmeasure.pelton.shapes import Sizes, Solid
from jetmeasure.pelton.stl import scanned_bucket, stl_bytes, triangles
from jetmeasure.uncertain import Quantity, value_of

DEFAULT_SCAN_AXES = "+x,-y"


@dataclass(frozen=True)
class Parts(Displayable):
    """The result of `build_parts`: manifold3d solids, and sizes measured on them, all in mm.

    The shaft is the z axis, and the first bucket lies along +x and opens towards −y.
    `clearance` is the least gap between a bucket's cups and its neighbours; 0 if they collide.
    """

    bucket: Solid
    runner: Solid
    sizes: Sizes
    bucket_count: int
    bucket_count_no_slip: int | None
    outer_diameter: float
    disc_diameter: float
    hub_diameter: float
    shaft_bore: float
    clearance: float
    scan: Path | None
    scan_scale: float | None
    warnings: tuple[str, ...]

    def save_stl(self, folder: str | Path) -> tuple[Path, ...]:
        """Write bucket.stl and runner.stl, watertight and in mm."""
        paths = Path(folder, "bucket.stl"), Path(folder, "runner.stl")
        if self.scan is not None and any(path.exists() and path.samefile(self.scan) for path in paths):
            raise JetmeasureError(
                f"Writing to {folder} would replace the scan {self.scan.name}. Choose another folder."
            )
        files = stl_bytes(self.bucket), stl_bytes(self.runner)
        return tuple(write_bytes(path, data) for path, data in zip(paths, files, strict=True))

    def to_dict(self) -> dict[str, Any]:
        return {
            "bucket_count": self.bucket_count,
            "bucket_count_no_slip": self.bucket_count_no_slip,
            "buckets_collide": self.clearance == 0,
            "clearance_m": self.clearance / 1e3,
            "outer_diameter_m": self.outer_diameter / 1e3,
            "disc_diameter_m": self.disc_diameter / 1e3,
            "hub_diameter_m": self.hub_diameter / 1e3,
            "shaft_bore_m": self.shaft_bore / 1e3,
            "volume_m3": self.runner.volume() / 1e9,
            "scan_scale": self.scan_scale,
            "warnings": list(self.warnings),
        }


def build_parts(
    runner: Runner,
    *,
    shaft_bore: Quantity = None,
    scan: str | Path | None = None,
    scan_axes: str = DEFAULT_SCAN_AXES,
) -> Parts:
    """The solids of `runner`, checked for collision and for slip. Their strength is not checked.

    shaft_bore: in m; by default a tenth of the pitch diameter in whole mm.
    scan: a watertight STL of your own bucket, in any unit and up to 50 MB, to scale in place of ours.
    scan_axes: the scan's axis that points away from the shaft, and the one that its cups open towards.
    """
    sizes, count = Sizes.of(runner), runner.bucket_count
    if sizes.disc_radius < sizes.jet / 2:
        raise JetmeasureError(
            "The buckets leave no room for a disc. Use a larger wheel, or more and smaller jets."
        )
    if sizes.width < 1.5 * sizes.jet or sizes.length < 1.5 * sizes.jet:
        raise JetmeasureError(
            "A bucket under 1.5 jet diameters long or wide cannot be built. Make it larger."
        )
    scale, warnings, disc_radius = None, list[str](), sizes.disc_radius
    if scan is None:
        cups, bucket = shapes.bucket(sizes)
    else:
        bucket, scale, warnings = scanned_bucket(Path(scan), scan_axes, sizes)
        disc_radius = max(disc_radius, float(_radii(bucket, 0.0).min()) + 0.2 * sizes.jet)
        cups = bucket - shapes.core(sizes, disc_radius + 0.3 * sizes.jet)
    bore = _bore(shaft_bore, sizes, disc_radius)
    hub_radius = min(bore, (bore / 2 + disc_radius) / 2)
    wheel = shapes.wheel(sizes, disc_radius, hub_radius)
    whole = _assemble(bucket, count, wheel) - shapes.core(sizes, bore / 2)
    clearance = _clearance(cups, bucket, count, sizes)
    if not clearance:
        warnings.append(f"The {count} buckets collide. Use fewer or smaller buckets, or a larger wheel.")
    needed = _count_without_slip(bucket, sizes, value_of(runner.speed_ratio))
    return Parts(
        bucket=bucket,
        runner=whole,
        sizes=sizes,
        bucket_count=count,
        bucket_count_no_slip=needed,
        outer_diameter=2 * float(np.hypot(*triangles(bucket)[0][:, :2].T).max()),
        disc_diameter=2 * disc_radius,
        hub_diameter=2 * hub_radius,
        shaft_bore=bore,
        clearance=clearance,
        scan=None if scan is None else Path(scan),
        scan_scale=scale,
        warnings=(*warnings, *slip_warnings(count, needed)),
    )


def _bore(given: Quantity, sizes: Sizes, disc_radius: float) -> float:
    if given is None:
        usual = sizes.pitch_radius / 5
        return min(float(round(usual)) or usual, disc_radius)
    bore = 1e3 * value_of(positive(given, "length", "shaft bore"))
    if bore > 1.6 * disc_radius:
        raise JetmeasureError(
            f"shaft bore: {bore:.4g} mm leaves too little of the disc. Give at most "
            f"{math.floor(16 * disc_radius) / 10:g} mm."
        )
    return bore


def _assemble(bucket: Solid, count: int, wheel: Solid) -> Solid:
    kernel = shapes.kernel()
    copies = [bucket.rotate((0, 0, 360 * index / count)) for index in range(count)]
    whole = kernel.Manifold.batch_boolean([wheel, *copies], kernel.OpType.Add)
    # Colliding buckets can enclose voids, whose volume is negative.
    if sum(piece.volume() > 1e-9 * bucket.volume() for piece in whole.decompose()) != 1:
        raise JetmeasureError("The buckets do not join the disc. If they are scanned, check the scan's axes.")
    return whole


def _clearance(cups: Solid, bucket: Solid, count: int, sizes: Sizes) -> float:
    """Stems may merge at their roots; nothing may touch a cup."""
    reach = math.tau * sizes.outer_radius / count
    neighbours = [bucket.rotate((0, 0, way * 360 / count)) for way in (1, -1)]
    if any(not (cups ^ neighbour).is_empty() for neighbour in neighbours):
        return 0.0
    # The search compares every pair of triangles within reach, so it starts close and widens.
    rough = [solid.simplify(2e-3 * sizes.jet) for solid in (cups, *neighbours)]
    search = reach / 16
    while (gap := min(rough[0].min_gap(other, search) for other in rough[1:])) >= search and search < reach:
        search *= 1.4
    return float(gap)


def _count_without_slip(bucket: Solid, sizes: Sizes, speed_ratio: float) -> int | None:
    """For each layer of the jet against the lip that it meets, since water can pass beside the splitter."""
    most = 0
    for share in np.linspace(-0.9, 0.9, 13).tolist():
        lip = float(_radii(bucket, share * sizes.jet / 2).max())
        needed = count_without_slip(sizes.pitch_radius, lip, sizes.jet * math.sqrt(1 - share**2), speed_ratio)
        if needed is None:
            return None
        most = max(most, needed)
    return most


def _radii(bucket: Solid, z: float) -> np.ndarray:
    """The distances from the shaft of the bucket's outline in one plane."""
    outlines = bucket.slice(z).to_polygons()
    if not outlines:
        raise JetmeasureError("The scan has no material where the jet strikes. Check the scan's axes.")
    return np.hypot(*np.concatenate(outlines).T)
