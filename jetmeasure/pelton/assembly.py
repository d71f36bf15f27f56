"""The parts in their places round the shaft, and the list of them. Sizes are in mm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from jetmeasure.pelton import shapes
from jetmeasure.pelton.deflector import Deflector
from jetmeasure.pelton.materials import Material
from jetmeasure.pelton.nozzle import NozzleShape
from jetmeasure.pelton.shaft import Key, Shaft
from jetmeasure.pelton.shapes import Sizes, Solid

# Between a nozzle and the circle that the buckets sweep, in jet diameters.
NOZZLE_GAP = 0.3


def jet_angles(jets: int) -> tuple[float, ...]:
    """The jets' angles in degrees.

    Two jets stand square, to suit a level shaft; more go evenly round an upright one.
    """
    return tuple(-index * (90 if jets == 2 else 360 / jets) for index in range(jets))


@dataclass(frozen=True)
class Piece:
    """A line of the parts list: `solid` is the first piece, in its place, and `angles` turn it to the rest.

    `each` is how many of the part one such solid holds.
    """

    name: str
    solid: Solid
    material: Material
    size: str
    angles: tuple[float, ...] = (0.0,)
    each: int = 1

    def placed(self) -> list[Solid]:
        return shapes.copies(self.solid, self.angles)

    def to_dict(self) -> dict[str, Any]:
        return {
            "part": self.name,
            "count": len(self.angles) * self.each,
            "material": self.material.description,
            "size": self.size,
            "total_mass_kg": len(self.angles) * self.solid.volume() * self.material.density / 1e9,
        }


@dataclass(frozen=True)
class Placing:
    """Each jet's axis touches the pitch circle, `distance` after the nozzle's exit."""

    pitch_radius: float
    distance: float
    angles: tuple[float, ...]

    @classmethod
    def of(
        cls, nozzle: NozzleShape, sizes: Sizes, outer_radius: float, deflector: Deflector | None = None
    ) -> "Placing":
        """Places the nozzle as near as the buckets allow, with the spear shut, since a jet spreads as it
        goes.
        """
        profiles = [nozzle.profile(), *[nozzle.spear_profile()] * nozzle.spear]
        profiles += [deflector.profile()] if deflector else []
        along, radius = np.concatenate(
            [np.linspace(start, end, 20) for profile in profiles for start, end in pairwise(profile)]
        ).T
        reach = (outer_radius + NOZZLE_GAP * sizes.jet) ** 2 - np.maximum(sizes.pitch_radius - radius, 0) ** 2
        return cls(sizes.pitch_radius, float((along + np.sqrt(reach)).max()), jet_angles(nozzle.feed.jets))

    def first(self, solid: Solid) -> Solid:
        """Moves a solid that lies along +z, with the exit at z = 0, to the first jet's place."""
        return solid.rotate((-90, 0, 0)).translate((self.pitch_radius, -self.distance, 0))

    def jet(self, diameter: float) -> Solid:
        return self.first(shapes.rod(diameter / 2, self.distance, 24).translate((0, 0, self.distance / 2)))

    def warnings(self, nozzle: Solid, jet: float) -> Iterator[str]:
        """`nozzle` is the first one, in its place."""
        taken = nozzle.hull() + self.jet(jet)
        if any(not (taken ^ taken.rotate((0, 0, angle))).is_empty() for angle in self.angles[1:]):
            yield "The nozzles or their jets run into each other. Use fewer jets or a larger wheel."


def shaft_end(shaft: Shaft) -> Solid:
    """The shaft from the hub's free face to one diameter past the bearing, with its keyway."""
    length = shaft.hub_length / 2 + shaft.overhang + shaft.diameter
    rod = shapes.rod(shaft.diameter / 2, length, 96).translate((0, 0, (shaft.hub_length - length) / 2))
    return rod - key(shaft, replace(shaft.key, length=1.02 * shaft.hub_length)) if shaft.key else rod


def key(shaft: Shaft, size: Key) -> Solid:
    return _bar(shaft.diameter / 2 - size.shaft_depth, size.height, size.width, size.length)


def hub(shaft: Shaft) -> Solid:
    return shapes.rod(shaft.hub_diameter / 2, shaft.hub_length, 96)


def bore(shaft: Shaft) -> Solid:
    """The hole through the hub, with its keyway."""
    hole = shapes.rod(shaft.diameter / 2, 2 * shaft.hub_length, 96)
    if shaft.key is None:
        return hole
    return hole + _bar(0, shaft.diameter / 2 + shaft.key.hub_depth, shaft.key.width, 2 * shaft.hub_length)


def _bar(floor: float, height: float, width: float, length: float) -> Solid:
    """Parallel to the shaft, on its +y side."""
    return shapes.kernel().Manifold.cube((width, height, length), True).translate((0, floor + height / 2, 0))


def round_the_wheel(count: int) -> tuple[float, ...]:
    return tuple(360 * index / count for index in range(count))
