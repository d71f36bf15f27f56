"""The turbine's parts as solids that can be made, and the checks on them. Needs the extra "cad"."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes
from jetmeasure.hydraulics.inputs import positive
from jetmeasure.pelton import assembly, shapes
from jetmeasure.pelton.assembly import Piece, Placing
from jetmeasure.pelton.bolting import Bolting
from jetmeasure.pelton.buckets import count_without_slip, slip_warnings
from jetmeasure.pelton.deflector import Deflector
from jetmeasure.pelton.installation import Bearings, Casing, Drive
from jetmeasure.pelton.materials import BOLT_STEEL, DEFAULT_MATERIAL, SHAFT_STEEL, Material, chosen_material
from jetmeasure.pelton.nozzle import NozzleShape
from jetmeasure.pelton.outlet import Outlet
from jetmeasure.pelton.runner import Runner
from jetmeasure.pelton.shaft import Shaft, ShaftLoads, size_shaft
from jetmeasure.pelton.shapes import Sizes, Solid
from jetmeasure.pelton.stl import scanned_bucket, stl_bytes, triangles
from jetmeasure.pelton.strength import Loads, Root, Strength
from jetmeasure.uncertain import Quantity, value_of
from jetmeasure.wording import listed

DEFAULT_SCAN_AXES = "+x,-y"
# The bearing is so many outside widths of a bucket from the runner's middle. One width is left for the water.
DEFAULT_OVERHANG = 1.5
RIB_STEPS = (0.0, 0.25, 0.5, 0.75, 1.0)  # that are tried in turn, until the root holds


@dataclass(frozen=True)
class Parts(Displayable):
    """The parts of a Pelton turbine.

    The shaft is the z axis, and the first bucket lies along +x and opens towards −y.

    Attributes
    ----------
    solids
        Each part that is made to shape, by name, as a manifold3d solid in mm.
    pieces
        Everything in its place, for the parts list.
    strength
        Its `checks` each have a `name` and a `safety_factor`, and `holds` says if all reach 2.
    outer_diameter, disc_diameter, shaft_bore
        In mm.
    clearance
        The least gap between a bucket's cups and its neighbours, in mm. It is 0 if they collide.
    casing, bearings, drive, deflector
        What stands round the runner, in mm and N.

    Methods
    -------
    save_stl
    """

    solids: Mapping[str, Solid]
    pieces: tuple[Piece, ...]
    sizes: Sizes
    bucket_count: int
    bucket_count_no_slip: int | None
    outer_diameter: float
    disc_diameter: float
    clearance: float
    striking_share: float
    shaft: Shaft
    bolting: Bolting | None
    nozzle: NozzleShape
    placing: Placing
    strength: Strength
    scan: Path | None
    scan_scale: float | None
    warnings: tuple[str, ...]
    casing: Casing
    bearings: Bearings
    drive: Drive
    deflector: Deflector | None

    @property
    def bucket(self) -> Solid:
        return self.solids["bucket"]

    @property
    def runner(self) -> Solid:
        return self.solids["runner"]

    @property
    def hub_diameter(self) -> float:
        return self.shaft.hub_diameter

    @property
    def shaft_bore(self) -> float:
        return self.shaft.diameter

    def save_stl(self, folder: str | Path, names: Iterable[str] = ("bucket", "runner")) -> tuple[Path, ...]:
        """Write NAME.stl, watertight and in mm, for each of `names`. `parts.solids` names them all."""
        paths = {name: Path(folder, f"{name}.stl") for name in names}
        if unknown := [name for name in paths if name not in self.solids]:
            raise JetmeasureError(f'There is no part "{unknown[0]}". There are {listed([*self.solids])}.')
        if self.scan is not None and any(p.exists() and p.samefile(self.scan) for p in paths.values()):
            raise JetmeasureError(
                f"Writing to {folder} would replace the scan {self.scan.name}. Choose another folder."
            )
        files = {path: stl_bytes(self.solids[name]) for name, path in paths.items()}
        return tuple(write_bytes(path, data) for path, data in files.items())

    def to_dict(self) -> dict[str, Any]:
        return {
            "bucket_count": self.bucket_count,
            "bucket_count_no_slip": self.bucket_count_no_slip,
            "buckets_collide": self.clearance == 0,
            "clearance_m": self.clearance / 1e3,
            "striking_share": self.striking_share,
            "outer_diameter_m": self.outer_diameter / 1e3,
            "disc_diameter_m": self.disc_diameter / 1e3,
            **self.shaft.to_dict(),
            "bolt_diameter_m": self.bolting and self.bolting.bolt / 1e3,
            "nozzle_distance_m": self.placing.distance / 1e3,
            "bucket_wall_m": self.sizes.wall / 1e3,
            "root_width_m": None if self.scan else self.sizes.root_width / 1e3,
            **self.casing.to_dict(),
            **self.bearings.to_dict(),
            **self.drive.to_dict(),
            **(self.deflector.to_dict() if self.deflector else {}),
            "volume_m3": self.runner.volume() / 1e9,
            "scan_scale": self.scan_scale,
            "nozzle": self.nozzle.to_dict(),
            "strength": self.strength.to_dict(),
            "list": [{"item": item, **piece.to_dict()} for item, piece in enumerate(self.pieces, 1)],
            "warnings": list(self.warnings),
        }


def build_parts(
    runner: Runner,
    *,
    material: str = DEFAULT_MATERIAL,
    yield_strength: Quantity = None,
    tensile_strength: Quantity = None,
    fatigue_strength: Quantity = None,
    bolted: bool = False,
    spear: bool = False,
    shaft_bore: Quantity = None,
    overhang: Quantity = None,
    scan: str | Path | None = None,
    scan_axes: str = DEFAULT_SCAN_AXES,
    least_wall: Quantity = None,
    double_cone: bool = False,
    deflector: bool = False,
    mains_frequency: Quantity = 50.0,
) -> Parts:
    """Build a runner, its shaft and its nozzles as solids, and check them. It needs the extra "cad".

    Parameters
    ----------
    runner
        From `design_runner`.
    material
        That of the runner and the nozzles: "plastic", "aluminium", "bronze" or "stainless".
    yield_strength, tensile_strength, fatigue_strength
        In Pa, in place of our figures for that material.
    bolted
        Whether the buckets are bolted to a disc, and not of one piece with it.
    spear, double_cone, deflector
        Whether each nozzle has a spear, a lip between two cones, and a plate that turns its jet away.
    shaft_bore
        In m. By default it is the smallest stock shaft that is strong enough.
    overhang
        From the runner's middle to the nearer bearing, in m. By default it is 1.5 bucket widths.
    least_wall
        The thinnest wall that your foundry can cast, in m. By default it is that of lost-wax casting.
    mains_frequency
        In Hz, for the generator's speed.
    scan
        A watertight STL file of your own bucket, in any unit and of up to 50 MB.
    scan_axes
        The scan's axis that points away from the shaft, and the one that its cups open towards.

    Returns
    -------
    Parts
        The solids, the checks of their strength, and what stands round them.

    Notes
    -----
    Stresses are nominal, and fatigue follows Goodman's line. They are a first estimate.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.build_parts(jm.design_runner(jm.feed(flow="2 l/s", head="30 m"))).strength.holds
    True
    """
    made_of = chosen_material(
        material,
        yield_strength=yield_strength,
        tensile_strength=tensile_strength,
        fatigue_strength=fatigue_strength,
    )
    sizes, count, speed_ratio = Sizes.of(runner), runner.bucket_count, value_of(runner.speed_ratio)
    sizes = replace(sizes, wall=max(sizes.wall, _millimetres(least_wall, "least wall") or made_of.least_wall))
    nozzle = replace(NozzleShape.of(runner.feed, spear=spear), double_cone=double_cone)
    loads, angles = Loads.on(runner, nozzle.largest_flow_share), assembly.jet_angles(runner.feed.jets)
    gravity, bore = value_of(runner.feed.water.gravity), _millimetres(shaft_bore, "shaft bore")

    def wheel_with(ribs: float) -> _Wheel:
        own = replace(sizes, ribs=ribs)
        cups, bucket, rim, scale, said = _bucket(
            own, None if scan is None else Path(scan), scan_axes, not bolted
        )
        # The hub follows from the shaft, so the weight on the shaft is that of a disc as thick as a usual
        # hub.
        volume = count * bucket.volume() + math.pi * rim**2 * shapes.HUB_LENGTH * own.jet
        weight = volume * made_of.density / 1e9 * gravity
        on_shaft = ShaftLoads(loads, angles, own.pitch_radius, weight, _overhang(overhang, own))
        shaft = size_shaft(on_shaft, bore, made_of, rim, shapes.HUB_LENGTH * own.jet)
        bolting = Bolting.of(bucket, own, rim, shaft.hub_diameter / 2, count) if bolted else None
        whole = bolting.with_lug(bucket, own) if bolting else bucket
        # The disc's round edge meets the back of the stem a little inside the rim.
        held_at = (
            bolting.held_at if bolting else max(rim - 0.1 * own.jet, bucket.bounding_box()[0] + 1e-3 * rim)
        )
        root = Root.of(whole, held_at, own.pitch_radius)
        return _Wheel(own, cups, bucket, whole, rim, scale, said, on_shaft, shaft, bolting, root)

    for ribs in RIB_STEPS if scan is None else RIB_STEPS[:1]:
        wheel = wheel_with(ribs)
        if all(check.holds for check in wheel.root.checks(loads, made_of)):
            break
    sizes, cups, bucket, with_lug, rim, scale, warnings, on_shaft, shaft, bolting, root = wheel
    outer_radius = float(np.hypot(*triangles(bucket)[0][:, :2].T).max())
    plate = Deflector(sizes.jet, nozzle.front, value_of(loads.standstill_force) / 2) if deflector else None
    placing = Placing.of(nozzle, sizes, outer_radius, plate)
    solids = _bolted(with_lug, count, shaft, bolting) if bolting else _cast(bucket, sizes, count, shaft, rim)
    solids |= {"shaft": assembly.shaft_end(shaft), **nozzle.solids()}
    solids |= {"deflector": plate.solid()} if plate else {}

    clearance = _clearance(cups, solids["bucket"], count, sizes, may_merge=not bolted)
    if not clearance:
        warnings.append(f"The {count} buckets collide. Use fewer or smaller buckets, or a larger wheel.")
    needed = _count_without_slip(bucket, sizes, speed_ratio)
    outlet = Outlet.of(bucket, sizes, count, speed_ratio)
    others = [
        *on_shaft.checks(shaft.diameter),
        *shaft.key_checks(on_shaft, made_of),
        nozzle.check(loads, made_of),
    ]
    if bolting:
        others += bolting.checks(loads, made_of, solids["bucket"].volume(), sizes.pitch_radius)
    strength = Strength(made_of, loads, root, tuple(others))
    bearings = Bearings.of(on_shaft, shaft.diameter)
    frequency = value_of(positive(mains_frequency, "rotation", "mains frequency"))
    drive = Drive.of(value_of(runner.speed), value_of(runner.shaft_power), frequency)
    return Parts(
        solids=solids,
        pieces=tuple(_pieces(solids, made_of, count, shaft, bolting, nozzle, placing, plate)),
        sizes=sizes,
        bucket_count=count,
        bucket_count_no_slip=needed,
        outer_diameter=2 * outer_radius,
        disc_diameter=2 * (bolting.disc_radius if bolting else rim),
        clearance=clearance,
        striking_share=outlet.striking_share(sizes.outlet_angle),
        shaft=shaft,
        bolting=bolting,
        nozzle=nozzle,
        placing=placing,
        strength=strength,
        scan=None if scan is None else Path(scan),
        scan_scale=scale,
        warnings=(
            *warnings,
            *slip_warnings(count, needed),
            *outlet.warnings(sizes.outlet_angle),
            *nozzle.warnings(),
            *placing.warnings(placing.first(solids["nozzle"]), sizes.jet),
            *shaft.warnings(),
            *strength.warnings(),
            *bearings.warnings(),
            *drive.warnings(),
        ),
        casing=Casing.of(sizes.width + 2 * sizes.wall, outer_radius, sizes.pitch_radius),
        bearings=bearings,
        drive=drive,
        deflector=plate,
    )


class _Wheel(NamedTuple):
    """A bucket with one size of root, and what follows from it."""

    sizes: Sizes
    cups: Solid
    bucket: Solid
    with_lug: Solid
    rim: float
    scan_scale: float | None
    warnings: list[str]
    on_shaft: ShaftLoads
    shaft: Shaft
    bolting: Bolting | None
    root: Root


def _bucket(
    sizes: Sizes, scan: Path | None, axes: str, fillets: bool
) -> tuple[Solid, Solid, float, float | None, list[str]]:
    """The cups, the whole bucket, the radius of the rim that it stands on, a scan's scale, and warnings."""
    if sizes.disc_radius < sizes.jet / 2:
        raise JetmeasureError(
            "The buckets leave no room for a disc. Use a larger wheel, or more and smaller jets."
        )
    if sizes.width < 1.5 * sizes.jet or sizes.length < 1.5 * sizes.jet:
        raise JetmeasureError(
            "A bucket under 1.5 jet diameters long or wide cannot be built. Make it larger."
        )
    if scan is None:
        return *shapes.bucket(sizes, fillets=fillets), sizes.disc_radius, None, []
    bucket, scale, warnings = scanned_bucket(scan, axes, sizes)
    rim = max(sizes.disc_radius, float(_radii(bucket, 0.0).min()) + 0.2 * sizes.jet)
    if rim >= sizes.pitch_radius:
        raise JetmeasureError("The scan does not reach inside the pitch circle. Check the scan's axes.")
    return bucket - shapes.core(sizes, rim + 0.3 * sizes.jet), bucket, rim, scale, warnings


def _millimetres(given: Quantity, label: str) -> float | None:
    return None if given is None else 1e3 * value_of(positive(given, "length", label))


def _overhang(given: Quantity, sizes: Sizes) -> float:
    width = sizes.width + 2 * sizes.wall
    overhang = _millimetres(given, "overhang") or DEFAULT_OVERHANG * width
    if overhang < width / 2:
        raise JetmeasureError(
            f"overhang: {overhang:.4g} mm puts the bearing inside the runner. Count it from the runner's "
            f"middle, and give at least {math.ceil(width / 2)} mm."
        )
    return overhang


def _cast(bucket: Solid, sizes: Sizes, count: int, shaft: Shaft, rim: float) -> dict[str, Solid]:
    wheel = shapes.rod(rim, shapes.DISC_THICKNESS * sizes.jet, 180) + assembly.hub(shaft)
    if sizes.ribs:  # they stand on a wider rim
        inner, wide = rim - 0.8 * sizes.jet, shapes.rod(1.0001 * rim, 1.02 * sizes.root_width, 180)
        # A groove beside the hub that is narrower than half a jet could not be cast.
        wheel += wide - shapes.core(sizes, inner) if inner > (shaft.hub_diameter + sizes.jet) / 2 else wide
    return {"bucket": bucket, "runner": _assemble(bucket, count, wheel) - assembly.bore(shaft)}


def _bolted(bucket: Solid, count: int, shaft: Shaft, bolting: Bolting) -> dict[str, Solid]:
    angles = assembly.round_the_wheel(count)
    if len(bucket.decompose()) != 1:
        raise JetmeasureError("The bucket does not join its lug. If it is scanned, check the scan's axes.")
    disc = shapes.rod(bolting.disc_radius, bolting.web, 180) + assembly.hub(shaft)
    disc -= assembly.bore(shaft) + shapes.joined(shapes.copies(bolting.holes(), angles))
    return {"bucket": bucket, "runner": shapes.joined([disc, *shapes.copies(bucket, angles)]), "disc": disc}


def _pieces(
    solids: Mapping[str, Solid],
    material: Material,
    count: int,
    shaft: Shaft,
    bolting: Bolting | None,
    nozzle: NozzleShape,
    placing: Placing,
    plate: Deflector | None,
) -> Iterator[Piece]:
    def over_all(name: str) -> str:
        low, high = np.reshape(solids[name].bounding_box(), (2, 3))
        return " × ".join(f"{size:.1f}" for size in high - low)

    if bolting:
        angles = assembly.round_the_wheel(count)
        yield Piece("Bucket", solids["bucket"], material, over_all("bucket"), angles)
        yield Piece(
            "Disc", solids["disc"], material, f"Ø{2 * bolting.disc_radius:.1f} × {shaft.hub_length:.1f}"
        )
        size = f"M{bolting.bolt:g} × {bolting.bolt_length:g}"
        yield Piece("Bolt with locking nut", bolting.bolts(), BOLT_STEEL, size, angles, each=2)
    else:
        yield Piece("Runner", solids["runner"], material, over_all("runner"))
    yield Piece("Shaft, to its first bearing", solids["shaft"], SHAFT_STEEL, f"Ø{shaft.diameter:g}")
    if key := shaft.key:
        size = f"{key.width:g} × {key.height:g} × {key.length:g}"
        yield Piece("Parallel key", assembly.key(shaft, key), SHAFT_STEEL, size)
    size = f"bore Ø{nozzle.bore:.2f}, {nozzle.length:.1f} long"
    yield Piece("Nozzle", placing.first(solids["nozzle"]), material, size, placing.angles)
    if nozzle.spear:
        yield Piece("Spear", placing.first(solids["spear"]), SHAFT_STEEL, over_all("spear"), placing.angles)
        yield Piece(
            "Spear's guide", placing.first(solids["guide"]), material, over_all("guide"), placing.angles
        )
    if plate:
        size = " × ".join(f"{each:.1f}" for each in plate.sizes)
        yield Piece("Deflector", placing.first(solids["deflector"]), SHAFT_STEEL, size, placing.angles)


def _assemble(bucket: Solid, count: int, wheel: Solid) -> Solid:
    whole = shapes.joined([wheel, *shapes.copies(bucket, assembly.round_the_wheel(count))])
    # Colliding buckets can enclose voids, whose volume is negative.
    if sum(piece.volume() > 1e-9 * bucket.volume() for piece in whole.decompose()) != 1:
        raise JetmeasureError("The buckets do not join the disc. If they are scanned, check the scan's axes.")
    return whole


def _clearance(cups: Solid, bucket: Solid, count: int, sizes: Sizes, *, may_merge: bool) -> float:
    """The stems of one piece may merge at their roots; nothing may touch a cup."""
    reach = math.tau * sizes.outer_radius / count
    neighbours = [bucket.rotate((0, 0, way * 360 / count)) for way in (1, -1)]
    if any(not ((cups if may_merge else bucket) ^ neighbour).is_empty() for neighbour in neighbours):
        return 0.0
    # The search compares every pair of triangles within reach, so it starts close and widens.
    rough = [solid.simplify(2e-3 * sizes.jet) for solid in (cups, *neighbours)]
    search = reach / 16
    while (gap := min(rough[0].min_gap(other, search) for other in rough[1:])) >= search and search < reach:
        search *= 1.4
    return float(gap)


def _count_without_slip(bucket: Solid, sizes: Sizes, speed_ratio: float) -> int | None:
    """The least count of buckets.

    Each layer of the jet is tried against the lip that it meets, since water can pass beside the splitter.
    """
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
