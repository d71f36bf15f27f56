"""The shaft that carries the runner overhung, and its key. Sizes are in mm, forces in N."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.pelton.materials import SHAFT_STEEL, Material
from jetmeasure.pelton.strength import NOTCH_FACTOR, REQUIRED_SAFETY_FACTOR, Check, Loads, goodman
from jetmeasure.uncertain import Number, value_of

# The bores of stock bearings. Above these they go in steps of 5 mm.
SMALL_DIAMETERS = (6, 8, 10, 12, 15, 17)
# The shortest hub, in shaft diameters, so that its key can carry the torque.
SHORTEST_HUB = 1.5
# A larger bore than this share of the disc's diameter leaves no hub.
MAX_BORE_TO_DISC = 0.8
# Parallel keys of DIN 6885 and JIS B 1301, for shafts from 6 mm up to the first figure: the key's width and
# height, and the keyway's depth in the shaft and in the hub.
_KEYS = (
    *((8, 2, 2, 1.2, 1.0), (10, 3, 3, 1.8, 1.4), (12, 4, 4, 2.5, 1.8), (17, 5, 5, 3.0, 2.3)),
    *((22, 6, 6, 3.5, 2.8), (30, 8, 7, 4.0, 3.3), (38, 10, 8, 5.0, 3.3), (44, 12, 8, 5.0, 3.3)),
    *((50, 14, 9, 5.5, 3.8), (58, 16, 10, 6.0, 4.3), (65, 18, 11, 7.0, 4.4), (75, 20, 12, 7.5, 4.9)),
    *((85, 22, 14, 9.0, 5.4), (95, 25, 14, 9.0, 5.4), (110, 28, 16, 10.0, 6.4), (130, 32, 18, 11.0, 7.4)),
)


@dataclass(frozen=True)
class Key:
    width: float
    height: float
    shaft_depth: float
    hub_depth: float
    length: float


def standard_key(diameter: float, hub_length: float) -> Key | None:
    """The standard key, or None outside the table.

    >>> standard_key(25, 37.5)
    Key(width=8, height=7, shaft_depth=4.0, hub_depth=3.3, length=37)
    """
    fitting = [row[1:] for row in _KEYS if SMALL_DIAMETERS[0] <= round(diameter, 6) <= row[0]]
    return Key(*fitting[0], length=math.floor(hub_length)) if fitting else None


def combined_stress(bending: Number, torque: Number, diameter: float) -> Number:
    """Von Mises' stress at the surface of a round shaft."""
    return 16 * (4 * bending**2 + 3 * torque**2) ** 0.5 / (math.pi * diameter**3)


@dataclass(frozen=True)
class ShaftLoads:
    """What the jets and the runner's weight do at a bearing that is `overhang` from the runner's middle."""

    loads: Loads
    jet_angles: Sequence[float]
    pitch_radius: float
    weight: float
    overhang: float

    def torque(self, jet_force: Number) -> Number:
        return len(self.jet_angles) * jet_force * self.pitch_radius

    def bending(self, jet_force: Number) -> Number:
        """Opposite jets cancel, but some may be shut: this is for the worst run of neighbours."""
        side = max(map(abs, accumulate(cmath.rect(1, math.radians(angle)) for angle in self.jet_angles)))
        return (side * jet_force + self.weight) * self.overhang

    def checks(self, diameter: float) -> tuple[Check, Check]:
        """In fatigue the bending reverses with each turn, and the torque is steady."""
        stalled, running = self.loads.standstill_force, self.loads.running_force
        standstill = combined_stress(self.bending(stalled), self.torque(stalled), diameter)
        amplitude = combined_stress(self.bending(running), 0.0, diameter)
        mean = combined_stress(0.0, self.torque(running), diameter)
        fatigue = NOTCH_FACTOR * goodman(amplitude, mean, SHAFT_STEEL)
        remedy = "Use a thicker shaft or a shorter overhang."
        return (
            Check.of("the shaft at standstill", standstill, SHAFT_STEEL.yield_strength, remedy),
            Check.of("the shaft in fatigue", fatigue, SHAFT_STEEL.fatigue_strength, remedy),
        )

    @property
    def least_diameter(self) -> float:
        """The safety factors go with the cube of the diameter."""
        weakest = min(value_of(check.safety_factor) for check in self.checks(1.0))
        return float((REQUIRED_SAFETY_FACTOR / weakest) ** (1 / 3))


@dataclass(frozen=True)
class Shaft:
    diameter: float
    least_diameter: float
    overhang: float
    hub_diameter: float
    hub_length: float
    key: Key | None

    def key_checks(self, on_shaft: ShaftLoads, hub: Material) -> Iterator[Check]:
        """The pressure on the key's flank in the hub. A standard key is crushed there before it shears."""
        if key := self.key:
            force = 2 * on_shaft.torque(on_shaft.loads.standstill_force) / self.diameter
            pressure = force / ((key.height - key.shaft_depth) * key.length)
            weaker = min(hub.yield_strength, SHAFT_STEEL.yield_strength, key=value_of)
            yield Check.of("the keyway at standstill", pressure, weaker, "Use a thicker shaft.")

    def warnings(self) -> Iterator[str]:
        if self.key is None:
            yield (
                f"No standard key fits a shaft of {self.diameter:.4g} mm in this hub, so there is no keyway. "
                "Design the joint of hub and shaft yourself."
            )

    def to_dict(self) -> dict[str, Any]:
        sizes = {
            "hub_diameter_m": self.hub_diameter,
            "hub_length_m": self.hub_length,
            "shaft_bore_m": self.diameter,
            "least_shaft_diameter_m": self.least_diameter,
            "overhang_m": self.overhang,
        }
        for name in ("width", "height", "length", "shaft_depth", "hub_depth"):
            sizes[f"key_{name}_m"] = getattr(self.key, name, 0.0)
        return {key: size / 1e3 or None for key, size in sizes.items()}


def size_shaft(
    on_shaft: ShaftLoads, bore: float | None, hub: Material, disc_radius: float, hub_length: float
) -> Shaft:
    """The shaft with this `bore`; or else the smallest stock shaft that holds, and whose keyway does if any
    can.
    """
    least, largest = on_shaft.least_diameter, MAX_BORE_TO_DISC * 2 * disc_radius

    def shaft(diameter: float) -> Shaft:
        outside, length = (
            min(2 * diameter, diameter / 2 + disc_radius),
            max(hub_length, SHORTEST_HUB * diameter),
        )
        key = standard_key(diameter, length)
        if key and outside - diameter < 3 * key.hub_depth:
            key = None
        return Shaft(diameter, least, on_shaft.overhang, outside, length, key)

    if bore is None:
        stock = (
            *SMALL_DIAMETERS,
            *range(20, int(min(disc_radius, _KEYS[-1][0])) + 1, 5),
            5 * math.ceil(least / 5),
        )
        fitting = [
            shaft(float(size)) for size in sorted(stock) if max(least, stock[0]) <= size <= disc_radius
        ]
        keyed = (each for each in fitting if all(check.holds for check in each.key_checks(on_shaft, hub)))
        return next(keyed, fitting[0] if fitting else shaft(disc_radius))
    if bore > largest:
        raise JetmeasureError(
            f"shaft bore: {bore:.4g} mm leaves too little of the disc. Give at most "
            f"{math.floor(10 * largest) / 10:g} mm."
        )
    return shaft(bore)
