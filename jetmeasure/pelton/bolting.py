"""Buckets that are bolted on: a forked lug astride the disc, with two bolts in a radial line. In mm."""

import math
from dataclasses import dataclass

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.pelton import shapes
from jetmeasure.pelton.materials import BOLT_STEEL, Material
from jetmeasure.pelton.shapes import Sizes, Solid
from jetmeasure.pelton.strength import STRONGER, Check, Loads, spin_load
from jetmeasure.uncertain import value_of

BOLT_SIZES = (2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 30, 36, 42, 48)
# These are in jet diameters: the disc's thickness, each cheek's, the bridge that joins the cheeks, and the
# play.
WEB, CHEEK, BRIDGE, PLAY = 0.7, 0.4, 0.5, 0.01
# These are in bolt diameters: from a bolt to an edge and to the other bolt, the lug's least width, and a
# hole.
EDGE, SPACING, LUG_WIDTH, HOLE = 1.5, 3.0, 2.2, 1.02


@dataclass(frozen=True)
class Bolting:
    """The first bucket's lug lies `angle` rad from +x, and its bolts on the two `radii`, outer first."""

    bolt: float
    radii: tuple[float, float]
    angle: float
    half_angle: float
    disc_radius: float
    jet: float
    root_width: float = 0.0  # of the bucket's stem and ribs, which the cheeks must reach

    @classmethod
    def of(cls, bucket: Solid, sizes: Sizes, rim: float, hub_radius: float, count: int) -> "Bolting":
        """The bolting with the largest bolts that fit between the hub and the `rim` where the bucket's stem
        begins.
        """
        disc_radius, half_angle = rim - BRIDGE * sizes.jet, math.pi / count - PLAY * sizes.jet / rim
        stem = np.concatenate(shapes.across(bucket, [rim])[0])[:, 1]
        for bolt in reversed(BOLT_SIZES):
            outer = disc_radius - EDGE * bolt
            inner = outer - SPACING * bolt
            clears_hub = inner - EDGE * bolt > hub_radius + PLAY * sizes.jet
            if bolt <= WEB * sizes.jet and clears_hub and 2 * inner * half_angle >= LUG_WIDTH * bolt:
                angle = math.atan2((stem.min() + stem.max()) / 2, rim)
                return cls(bolt, (outer, inner), angle, half_angle, disc_radius, sizes.jet, sizes.root_width)
        raise JetmeasureError(
            "There is no room for bolts between the hub and the buckets. Use a larger wheel, fewer buckets "
            "or a thinner shaft, or make the runner in one piece."
        )

    @property
    def web(self) -> float:
        return WEB * self.jet

    @property
    def grip(self) -> float:
        """The thickness across the cheeks."""
        return max((WEB + PLAY + 2 * CHEEK) * self.jet, 1.02 * self.root_width)

    @property
    def foot_radius(self) -> float:
        return self.radii[1] - EDGE * self.bolt

    @property
    def rim_radius(self) -> float:
        return self.disc_radius + BRIDGE * self.jet

    @property
    def bolt_length(self) -> float:
        """The length through the lug and a locking nut, in stock steps."""
        least = self.grip + 1.2 * self.bolt
        step = 2 if least <= 16 else 5
        return step * math.ceil(least / step)

    @property
    def held_at(self) -> float:
        return self.radii[0] * math.cos(self.angle)

    def holes(self) -> Solid:
        return self._at_bolts(shapes.rod(HOLE * self.bolt / 2, 2 * self.grip, 32))

    def bolts(self) -> Solid:
        """The first bucket's two, with their heads and nuts."""
        head, length = shapes.rod(0.92 * self.bolt, 0.7 * self.bolt, 6), self.bolt_length
        seat = (self.grip + PLAY * self.jet) / 2
        shank = shapes.rod(self.bolt / 2, length + 0.35 * self.bolt, 32)
        bolt = shank.translate((0, 0, seat - (length - 0.35 * self.bolt) / 2))
        for side in (1, -1):
            bolt += head.translate((0, 0, side * (seat + 0.35 * self.bolt)))
        return self._at_bolts(bolt)

    def with_lug(self, bucket: Solid, sizes: Sizes) -> Solid:
        rim = self.rim_radius
        turn = self.angle + np.linspace(-1, 1, 9) * self.half_angle
        arc = np.column_stack([np.cos(turn), np.sin(turn)])
        outline = np.concatenate([rim * arc, self.foot_radius * arc[::-1]])
        lug = shapes.kernel().CrossSection([outline]).extrude(self.grip).translate((0, 0, -self.grip / 2))
        slot = shapes.rod(self.disc_radius + PLAY * self.jet, self.web + PLAY * self.jet, 180)
        return (bucket - shapes.core(sizes, rim - 0.1 * self.jet)) + (lug - slot - self.holes())

    def checks(self, loads: Loads, material: Material, volume: float, radius: float) -> tuple[Check, Check]:
        """The outer bolt, as if it alone held a bucket of `volume` whose mass lay on the pitch `radius`."""
        lever = (radius - self.radii[1]) / (self.radii[0] - self.radii[1])
        running, runaway = (
            spin_load(material, speed) * volume * radius
            for speed in (loads.running_speed, loads.runaway_speed)
        )
        both = ((lever * loads.running_force) ** 2 + running**2) ** 0.5
        force = max(lever * loads.standstill_force, runaway, both, key=value_of)
        # Two planes of shear, through a thread's core of 0.8 diameters.
        shear = force / (2 * math.pi / 4 * (0.8 * self.bolt) ** 2)
        return (
            Check.of(
                "a bolt in shear", 3**0.5 * shear, BOLT_STEEL.yield_strength, "Make the runner in one piece."
            ),
            Check.of("a bolt's hole", force / (self.bolt * self.web), material.yield_strength, STRONGER),
        )

    def _at_bolts(self, solid: Solid) -> Solid:
        outer, inner = (solid.translate((radius, 0, 0)) for radius in self.radii)
        return (outer + inner).rotate((0, 0, math.degrees(self.angle)))
