"""A nozzle to make, with or without a spear: its profile, and its flow against the spear's travel.

Sizes are in mm. A profile is points (along the flow from the exit, radius).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from jetmeasure.hydraulics.jets import Feed
from jetmeasure.hydraulics.sensitivity import allowance
from jetmeasure.pelton import shapes
from jetmeasure.pelton.losses import throttled_speed
from jetmeasure.pelton.materials import Material
from jetmeasure.pelton.runner import unit_flow
from jetmeasure.pelton.shapes import Solid
from jetmeasure.pelton.strength import STRONGER, Check, Loads
from jetmeasure.uncertain import Number, keyed, value_of

# Half-angles. A plain cone whose contraction is not known; and the flattest that is not too long to bore.
PLAIN_CONE, FLATTEST_CONE = math.radians(15), math.radians(5)
# The usual spear of 50° in a seat of 80°.
SPEAR_CONE, SEAT_CONE = math.radians(25), math.radians(40)
# At its stop a spear passes this share of the design flow, in case the nozzle flows less than we expect.
FLOW_RESERVE = 1.1
# These are in bores: the inlet's diameter, the wall, and the diameters of the spear's bulb and of its rod.
INLET, WALL, BULB, ROD = 3.0, 0.2, 1.4, 0.5
# These are in bores: the depth of a double cone's outer cone, whose full angle is 90°. The thesis's sizes are
# in a figure that its text lacks, so these are ours.
OUTER_CONE = 0.5
# These are in bores: the length of the barrel without and with a spear, that of the bulb's tail, and the
# guide's.
_BARREL, _SPEAR_BARREL, _TAIL, _GUIDE = 1.5, 3.5, 1.6, 1.0


def cone_contraction(half_angle: float) -> float:
    """Cc of a jet from a cone, by von Mises' theory of a slot. A round jet differs by about 0.02.

    >>> round(cone_contraction(math.pi / 2), 3)
    0.611
    """
    from scipy.integrate import quad

    turn, _ = quad(lambda s: math.sin(half_angle * s / math.pi) / math.tan(s / 2), 0, math.pi)
    return float(1 / (1 + turn / math.pi))


@dataclass(frozen=True)
class NozzleShape:
    """A nozzle that gives one of `feed`'s jets. `throat` is the length of a parallel exit, if it has one."""

    feed: Feed
    bore: float
    half_angle: float
    throat: float
    spear: bool
    double_cone: bool = False

    @classmethod
    def of(cls, feed: Feed, *, spear: bool) -> "NozzleShape":
        """It keeps the known bore wherever a cone, or a spear's opening, can give the known contraction."""
        from scipy.optimize import brentq

        jet, known = 1e3 * value_of(feed.jet_diameter), feed.nozzle.contraction_coefficient
        wanted = None if known is None else value_of(known)
        if spear:
            most = cone_contraction(SEAT_CONE) / FLOW_RESERVE
            return cls(feed, jet / min(wanted or most, most) ** 0.5, SEAT_CONE, 0.0, spear)
        if wanted is None:
            angle = PLAIN_CONE
        elif wanted > cone_contraction(FLATTEST_CONE):
            return cls(feed, jet, PLAIN_CONE, jet, spear)
        elif wanted <= cone_contraction(math.pi / 2):
            angle = math.pi / 2
        else:
            angle = brentq(lambda trial: cone_contraction(trial) - wanted, FLATTEST_CONE, math.pi / 2)
        return cls(feed, jet / cone_contraction(angle) ** 0.5, angle, 0.0, spear)

    @property
    def contraction(self) -> float:
        """The design jet's area over the bore's."""
        return (1e3 * value_of(self.feed.jet_diameter) / self.bore) ** 2

    @property
    def largest_flow_share(self) -> float:
        return FLOW_RESERVE if self.spear else 1.0

    @property
    def cone_start(self) -> float:
        """How far before the exit the barrel ends."""
        return self.throat + (INLET - 1) * self.bore / 2 / math.tan(self.half_angle)

    @property
    def front(self) -> float:
        """How far the body reaches past the exit."""
        return float(self.profile()[:, 0].max())

    @property
    def length(self) -> float:
        return self.cone_start + (_SPEAR_BARREL if self.spear else _BARREL) * self.bore

    def travel(self, flow_share: float) -> float:
        """How far the spear is drawn back from shut to pass this share of the design flow.

        The gap is the cone from the lip, square to the spear: A = π s sin γ (b − s sin γ cos γ). Its jet
        contracts as between spear and seat when it is narrow, and as from the seat alone when it is wide.
        """
        if not flow_share:
            return 0.0
        slowed = value_of(throttled_speed(self.feed.velocity_coefficient, min(flow_share, 1.0)))
        jet_area = flow_share * self.contraction / slowed
        narrow, wide = cone_contraction(SEAT_CONE - SPEAR_CONE), cone_contraction(SEAT_CONE)
        gap_area = 2 * jet_area / (narrow + math.sqrt(narrow**2 - 4 * (narrow - wide) * jet_area))
        cos = math.cos(SPEAR_CONE)
        return self.bore * (1 - math.sqrt(1 - gap_area * cos)) / (2 * cos * math.sin(SPEAR_CONE))

    def flow(self, flow_share: float = 1.0) -> Number:
        """The flow of one nozzle as it will be made, in m³/s under the design's net head."""
        model = allowance("contraction of the new nozzle", 0.05 if self.spear else 0.03)
        return flow_share * self.feed.flow / self.feed.jets * model

    def profile(self) -> np.ndarray:
        """The wall, from the inlet along the water to the lip, and back outside. The lip is relieved."""
        lip, inlet, wall = self.bore / 2, INLET * self.bore / 2, WALL * self.bore
        sin, cos = math.sin(self.half_angle), math.cos(self.half_angle)
        inside = [
            (-self.length, inlet),
            (-self.cone_start, inlet),
            *[(-self.throat, lip)] * bool(self.throat),
        ]
        shoulder = (wall * math.tan(self.half_angle / 2) - self.cone_start, inlet + wall)
        outside = [(wall * sin, lip + wall * (cos + sin)), shoulder, (-self.length, inlet + wall)]
        if self.double_cone:
            depth = OUTER_CONE * self.bore
            outside = [(depth, lip + depth), (depth, inlet + wall), outside[-1]]
        return np.array([*inside, (0, lip), *outside])

    def spear_profile(self, travel: float = 0.0) -> np.ndarray:
        """The spear's profile, from the tip to the rod's end.

        The cone runs past the seat into a round bulb and a smooth tail.
        """
        bore, sin, cos = self.bore, math.sin(SPEAR_CONE), math.cos(SPEAR_CONE)
        tip, curve = bore / 2 * cos / sin, 0.7 * bore
        crest = tip - (BULB * bore / 2 - curve * (1 - cos)) * cos / sin - curve * sin
        turn, tail = np.linspace(SPEAR_CONE, 0, 7), np.linspace(0, 1, 13)[1:]
        bulb = np.column_stack([crest + curve * np.sin(turn), BULB * bore / 2 - curve * (1 - np.cos(turn))])
        radii = bore / 2 * (ROD + (BULB - ROD) * (1 + np.cos(math.pi * tail)) / 2)
        end = -self.length - 2 * bore
        points = [(tip, 0), *bulb, *zip(crest - _TAIL * bore * tail, radii, strict=True), (end, radii[-1])]
        return np.array([*points, (end, 0)]) - (travel, 0)

    def solids(self) -> dict[str, Solid]:
        """The nozzle's parts lie along +z with the exit at z = 0, and with the spear at its design travel.

        The spear's guide, a bush on three vanes, is a part of its own: it is pushed in behind the spear.
        """
        body, bore = shapes.turned(self.profile()), self.bore
        if not self.spear:
            return {"nozzle": body}
        inlet, length = INLET * bore / 2, _GUIDE * bore
        vane = shapes.kernel().Manifold.cube((inlet, 0.12 * bore, 0.9 * length), True)
        vanes = shapes.joined(shapes.copies(vane.translate((inlet / 2, 0, 0)), (90, 210, 330)))
        guide = (vanes ^ shapes.rod(0.998 * inlet, length, 96)) + shapes.rod(0.8 * ROD * bore, length, 48)
        guide -= shapes.rod(0.51 * ROD * bore, 2 * length, 96)
        return {
            "nozzle": body,
            "spear": shapes.turned(self.spear_profile(self.travel(1))),
            "guide": guide.translate((0, 0, 0.55 * length - self.length)),
        }

    def check(self, loads: Loads, material: Material) -> Check:
        """The barrel's hoop stress."""
        hoop = loads.pressure * (INLET + WALL) / (2 * WALL)
        return Check.of("the nozzle's wall under the net head", hoop, material.yield_strength, STRONGER)

    def warnings(self) -> Iterator[str]:
        known = self.feed.nozzle.bore
        if known is not None and not math.isclose(1e3 * value_of(known), self.bore, rel_tol=1e-3):
            kind = "A nozzle with a spear" if self.spear else "A plain nozzle of our design"
            yield (
                f"{kind} cannot have the given contraction. To give the same jet, the nozzle is drawn with a "
                f"bore of {self.bore:.4g} mm in place of {1e3 * value_of(known):.4g} mm."
            )

    def to_dict(self) -> dict[str, Any]:
        result: dict[str, Any] = {
            "spear": self.spear,
            "double_cone": self.double_cone,
            "bore_m": self.bore / 1e3,
            "cone_angle_deg": 2 * math.degrees(self.half_angle),
            "inlet_diameter_m": INLET * self.bore / 1e3,
            "length_m": self.length / 1e3,
            "contraction_coefficient": self.contraction,
            **keyed(flow_m3_s=self.flow(), nozzle_q11_m3_s=unit_flow(self.feed, self.bore / 1e3)),
        }
        if self.spear:
            shares = [tenths / 10 for tenths in range(round(10 * FLOW_RESERVE) + 1)]
            result["design_travel_m"], result["full_travel_m"] = (
                self.travel(q) / 1e3 for q in (1, FLOW_RESERVE)
            )
            result["travel"] = [
                {
                    "flow_share": share,
                    "travel_m": self.travel(share) / 1e3,
                    **keyed(flow_m3_s=self.flow(share)),
                }
                for share in shares
            ]
        return result
