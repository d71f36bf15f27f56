"""A plate that swings into the jet and turns it past the wheel. In mm, as a nozzle's profile is.

A spear must close slowly, or the pipe bursts. A deflector takes the power off at once while the water
runs on (Pavlíček, 1.3.2). The thesis gives no sizes, so these are ours.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from jetmeasure.pelton import shapes
from jetmeasure.pelton.shapes import Solid

ANGLE = math.radians(45)  # turns the jet clear of any wheel of 6 jet diameters or more
# These are in jet diameters: the plate's sizes, its gap to the jet when it is out, and its distance from the
# nozzle.
LENGTH, WIDTH, THICKNESS, GAP, SETBACK = 2.0, 2.0, 0.15, 0.15, 0.5


@dataclass(frozen=True)
class Deflector:
    jet: float
    nozzle_front: float  # how far the nozzle reaches past its exit
    jet_momentum: float  # ρQc of one jet, in N

    @property
    def stroke(self) -> float:
        """Until its edge is as far past the jet as it was before it."""
        return (1 + 2 * GAP) * self.jet

    @property
    def force(self) -> float:
        """Square to the plate, with all of the jet on it."""
        return self.jet_momentum * 2 * math.sin(ANGLE / 2)

    @property
    def sizes(self) -> tuple[float, float, float]:
        return LENGTH * self.jet, WIDTH * self.jet, THICKNESS * self.jet

    def profile(self) -> np.ndarray:
        """Out of the jet, as points (along the flow from the exit, towards the shaft)."""
        along, behind = np.array([[math.cos(ANGLE), -math.sin(ANGLE)], [math.sin(ANGLE), math.cos(ANGLE)]])
        (length, _, thickness), start = self.sizes, self.nozzle_front + SETBACK * self.jet
        edge = np.array([start + length * along[0], (0.5 + GAP) * self.jet])
        return edge + np.array(
            [0 * along, thickness * behind, thickness * behind - length * along, -length * along]
        )

    def solid(self) -> Solid:
        """The deflector lies along +z with the nozzle's exit at z = 0, and the shaft towards −x."""
        corners = [(-inward, side * self.sizes[1] / 2, z) for z, inward in self.profile() for side in (-1, 1)]
        return shapes.kernel().Manifold.hull_points(np.array(corners))

    def to_dict(self) -> dict[str, Any]:
        return {"deflector_stroke_m": self.stroke / 1e3, "deflector_force_n": self.force}
