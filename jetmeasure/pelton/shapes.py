"""The solids of a bucket and a wheel, in mm, as manifold3d objects.

The shaft is the z axis. A bucket lies along +x with its rim in the plane y = 0; the jet runs along +y.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from jetmeasure.errors import import_extra
from jetmeasure.pelton.buckets import LIP, OVERHANG
from jetmeasure.pelton.runner import Runner
from jetmeasure.uncertain import value_of

Solid: TypeAlias = Any

# These are in jet diameters.
NOTCH_WIDTH, SPLITTER_EDGE, STEM_WIDTH, DISC_THICKNESS, HUB_LENGTH = 1.15, 0.03, 1.0, 1.2, 2.4
# The root, in jet diameters: its fillets' size, how far each of two ribs lies from the middle, and the
# width at which a rib meets the stem. At its deepest, the stem is this many times as deep as a cup.
FILLET, RIB_OFFSET, RIB_WIDTH, DEEPEST_ROOT = 0.25, 0.9, 0.8, 2.2
ROOT_ROOM = 0.9  # the most that a root takes of the distance between two buckets
# The notch widens towards the bucket's back at this slope, so that the tip cuts into the jet.
_UNDERCUT = 0.25
# How far the splitter reaches past the lip on either side of it, in jet diameters.
_SPLITTER_TIP = 0.14


def kernel() -> ModuleType:
    return import_extra("manifold3d", "cad", "Building the runner's parts")


@dataclass(frozen=True)
class Sizes:
    """A runner's sizes as plain numbers in mm and radians. The bucket's are inside sizes."""

    pitch_radius: float
    jet: float
    length: float
    width: float
    depth: float
    wall: float
    outlet_angle: float
    bucket_count: int
    ribs: float = 0.0  # from 0 for none, to 1 for the widest and deepest root

    @classmethod
    def of(cls, runner: Runner) -> "Sizes":
        cup, jet = runner.bucket, runner.feed.jet_diameter
        lengths = runner.pitch_diameter / 2, jet, cup.length, cup.width, cup.depth, cup.wall
        radius, jet, length, width, depth, wall = (1e3 * value_of(each) for each in lengths)
        return cls(
            radius, jet, length, width, depth, wall, value_of(runner.outlet_angle), runner.bucket_count
        )

    @property
    def centre(self) -> float:
        """The radius of the cups' deepest point."""
        return self.pitch_radius + (OVERHANG - 0.5) * self.length

    @property
    def outer_radius(self) -> float:
        return self.centre + self.length / 2 + self.wall

    @property
    def root_width(self) -> float:
        """The width over the stem and its ribs."""
        return self.jet * (2 * RIB_OFFSET + self.ribs * RIB_WIDTH if self.ribs else STEM_WIDTH)

    @property
    def disc_radius(self) -> float:
        return self.centre - self.length / 2 - self.wall - 0.3 * self.jet


def bucket(sizes: Sizes, *, fillets: bool = True) -> tuple[Solid, Solid]:
    """The two cups alone, and with the stem that joins them to the disc."""
    half_cup = (sizes.width - SPLITTER_EDGE * sizes.jet) / 4
    # Lifted slightly above the rim, so that the cut leaves no skin.
    hollow = _cups(sizes, half_cup, 0.0).translate((0, -1e-3 * sizes.jet, 0)) + _notch(sizes)
    shell = _cups(sizes, half_cup, sizes.wall)
    return shell - hollow, (shell + _stem(sizes, fillets)) - hollow


def core(sizes: Sizes, radius: float) -> Solid:
    """Everything within `radius` of the shaft's axis."""
    return rod(radius, 2 * (HUB_LENGTH * sizes.jet + sizes.width), 96)


def rod(radius: float, length: float, sides: int) -> Solid:
    """A rod along the z axis, with its middle at the origin."""
    return kernel().Manifold.cylinder(length, radius, radius, sides, True)


def copies(solid: Solid, angles: Iterable[float]) -> list[Solid]:
    """Turned about the shaft by each angle, in degrees."""
    return [solid.rotate((0, 0, angle)) for angle in angles]


def joined(solids: Iterable[Solid]) -> Solid:
    return kernel().Manifold.batch_boolean(list(solids), kernel().OpType.Add)


def turned(profile: np.ndarray) -> Solid:
    """A closed profile of points (z, radius), turned round the z axis."""
    return kernel().CrossSection.even_odd([np.ascontiguousarray(profile[:, ::-1])]).revolve(96)


def across(solid: Solid, stations: Iterable[float]) -> list[list[np.ndarray]]:
    """For each x, the outlines of the solid's section there, as points (−z, y)."""
    upright = solid.rotate((0, -90, 0))
    return [upright.slice(float(x)).to_polygons() for x in stations]


def _cups(sizes: Sizes, half_cup: float, grown: float) -> Solid:
    """Both cups, `grown` all round. Each cross-section is an elliptic arc that ends at the outlet angle."""
    half_length, half_width, depth = sizes.length / 2 + grown, half_cup + grown, sizes.depth + grown
    lean = sizes.depth * math.tan(sizes.outlet_angle) / half_cup
    start = math.asin(lean / (1 - lean))
    # Points crowd at the rim, where the wall's direction matters.
    arc = math.pi / 2 + (math.pi / 2 - start) * np.sin(np.linspace(-1, 1, 29) * 1.4) / math.sin(1.4)
    along = np.sin(np.linspace(-1, 1, 31) * math.pi / 2 * 0.995)[:, None]
    # A rounded outer side, and an inner side so square that the splitter is straight.
    rounded, square = ((1 - np.abs(along) ** power) ** (1 / power) for power in (2.5, 10))
    across = np.cos(arc) / math.cos(start)
    z = sizes.width / 2 - half_cup + half_width * ((rounded - square) + (rounded + square) * across) / 2
    y = depth * rounded * np.maximum(np.sin(arc) - math.sin(start), 0) / (1 - math.sin(start))
    y[:, [0, -1]] = 0
    x = np.broadcast_to(sizes.centre + half_length * along, y.shape)
    cup = kernel().Manifold.hull_points(np.stack([x, y, z], axis=-1).reshape(-1, 3))
    return cup + cup.mirror((0, 0, 1))


def _notch(sizes: Sizes) -> Solid:
    """Two round-ended slots side by side. The cusp between them is the splitter's tip."""
    radius = 0.33 * NOTCH_WIDTH * sizes.jet
    offset = NOTCH_WIDTH * sizes.jet / 2 - radius
    tip = sizes.pitch_radius + LIP * sizes.length + _SPLITTER_TIP * sizes.jet
    centre = tip + math.sqrt(radius**2 - offset**2)
    turn = np.linspace(0, math.tau, 40, endpoint=False)
    points = [
        (centre + reach - _UNDERCUT * y + radius * math.cos(angle), y, offset + radius * math.sin(angle))
        for angle in turn
        for y in (-sizes.jet, 2 * (sizes.depth + sizes.wall))
        for reach in (0, sizes.length + 2 * sizes.jet)
    ]
    slot = kernel().Manifold.hull_points(np.array(points))
    return slot + slot.mirror((0, 0, 1))


def _stem(sizes: Sizes, fillets: bool) -> Solid:
    """A rib from inside the disc along the back of the splitter, and for a high load one behind each cup."""
    back, jet, rim = sizes.depth + sizes.wall, sizes.jet, sizes.disc_radius
    root, middle = max(rim - 0.6 * jet, 0.5 * rim), sizes.centre - 0.2 * sizes.length

    def deepened(x: float, least: float, most: float) -> float:
        room = ROOT_ROOM * math.tau * x / sizes.bucket_count
        return least * back + sizes.ribs * max(min(most * back, room) - least * back, 0)

    front, at_rim = 0.08 * back, deepened(rim, 0.85, DEEPEST_ROOT)
    at_middle = deepened(rim, 0.98, (1 + DEEPEST_ROOT) / 2)

    def rib(offset: float, half: float, top: float) -> Solid:
        parts = [[
            (root, top, at_rim, half),
            (middle, top, at_middle, half),
            (sizes.centre + 0.15 * sizes.length, 0.3 * back, 0.85 * back, 0.6 * half),
        ]]  # fmt: skip
        # Two chamfers, one long and one steep, make a hollow corner.
        for out, spread in ((1.0, 0.4), (0.4, 1.0)) if fillets else ():
            grown = spread * FILLET * jet
            ends = (root, grown), (rim - 0.1 * jet, grown), (rim + out * FILLET * jet, -0.01 * jet)
            parts.append([(x, top - by, at_rim + by, half - 0.005 * jet) for x, by in ends])
        return joined(
            kernel().Manifold.hull_points(
                np.array(
                    [(x, y, offset + side * z) for x, *ys, z in stations for y in ys for side in (-1, 1)]
                )
            )
            for stations in parts
        )

    sides = (-RIB_OFFSET * jet, RIB_OFFSET * jet) if sizes.ribs else ()
    # Ribs at their widest overlap the stem a little, so that they leave no slit.
    half = 0.51 * sizes.ribs * RIB_WIDTH * jet
    return joined([rib(0.0, STEM_WIDTH * jet / 2, front), *(rib(side, half, 1.2 * front) for side in sides)])
