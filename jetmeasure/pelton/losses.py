"""What a Pelton turbine loses, one formula a loss, in SI. docs/method/runner.md has the evidence."""

import math
from dataclasses import dataclass

from jetmeasure.hydraulics.sensitivity import allowance, propagate
from jetmeasure.uncertain import Number, value_of

# A flat plate's turbulent friction is 0.074 Re^-0.2. A cast or printed cup is taken to have twice that.
SKIN_FRICTION = 2 * 0.074
# The area that a full jet wets, over the bucket's length times its width.
WETTED_AREA = 1.3
# The jet's Reynolds number at which only half of it would do work. It is fitted, with the square root in
# `working_share`, to a 5 W laboratory wheel and to the 423 MW wheels of Bieudron.
HALF_WORKING_REYNOLDS = 1.6e4
# The moment coefficient of a bladed wheel in the spray of its casing, and the density of the air in kg/m³.
WINDAGE, AIR_DENSITY = 0.4, 1.2
# Bearings take this share of the design torque. Their seals rub with this many N for each m of their lip,
# on a shaft of this share of the pitch diameter.
BEARING_SHARE, SEAL_FRICTION, SHAFT_SHARE = 0.003, 20.0, 0.1
# The part of an open nozzle's loss that arises on the spear and its seat, and so grows as the gap closes.
SPEAR_SHARE = 0.2
# Moody's exponent on the diameter. Half of it goes on the head, which makes it one on the Reynolds number.
STEP_UP_EXPONENT = 0.2


def bucket_friction(reynolds: Number, wetted_over_jet: Number) -> Number:
    """The water's speed over the bucket on leaving, over that on entering: k = exp(−c_f A_wet / 2 A_jet)."""
    skin = SKIN_FRICTION * reynolds**-0.2 * allowance("assumed bucket friction", 0.5)
    return propagate(math.exp, -skin * wetted_over_jet / 2)


def working_share(reynolds: Number) -> Number:
    """The share of the jet that does work. The rest is splash and spray, most of all in a small machine.

    >>> round(working_share(1.6e6).x, 3)
    0.909
    """
    return 1 / (1 + (HALF_WORKING_REYNOLDS / reynolds) ** 0.5 * allowance("assumed size loss", 0.35))


def windage_torque(outer_diameter: Number, speed: Number) -> Number:
    """M = C ρ ω² R⁵ / 2, at `speed` in rev/s."""
    coefficient = WINDAGE * allowance("assumed mechanical efficiency", 0.5, "windage")
    return coefficient * AIR_DENSITY * (math.tau * speed) * (math.tau * speed) * (outer_diameter / 2) ** 5 / 2


def bearing_torque(pitch_diameter: Number, design_torque: Number) -> Number:
    """The torque of the bearings and their seals. It is the same at every speed and load."""
    seals = SEAL_FRICTION * math.pi * (SHAFT_SHARE * pitch_diameter) ** 2 / 2
    return (BEARING_SHARE * design_torque + seals) * allowance(
        "assumed mechanical efficiency", 0.5, "bearing"
    )


def throttled_speed(velocity_coefficient: Number, opening: float) -> Number:
    """The jet's speed over its design speed, when a spear lets through the share `opening` of the flow."""
    if opening == 1 or value_of(velocity_coefficient) >= 1:
        return 1.0
    on_spear = SPEAR_SHARE * allowance("assumed spear loss", 0.5)
    return (1 + (1 - velocity_coefficient**2) * on_spear * (1 / opening - 1)) ** -0.5


@dataclass(frozen=True)
class TestedWheel:
    """The best efficiency of a wheel of like shape, and the pitch diameter and net head of that test."""

    efficiency: Number
    diameter: Number
    head: Number

    def stepped_up(self, diameter: Number, head: Number) -> Number:
        """1 − η = (1 − ηₜ) (Dₜ / D)^0.2 (Hₜ / H)^0.1. The step is uncertain by half of itself."""
        size = diameter / self.diameter * (head / self.head) ** 0.5
        step = (1 - self.efficiency) * (1 - size**-STEP_UP_EXPONENT)
        efficiency = self.efficiency + step * allowance("step-up formula", 0.5)
        return efficiency if value_of(efficiency) > 0 else 0.0
