"""The main dimensions of an axial pump from its duty, after Preclík. Numbers may be uncertain."""

import math
from dataclasses import dataclass

from jetmeasure.uncertain import Number, keyed

# The impeller also pumps what leaks back past its tips.
LEAKAGE = 1.03
SURFACE_NAMES = ("I", "II", "III", "IV", "V")


@dataclass(frozen=True)
class Duty:
    """What the pump is to do, in SI, with the speed in revolutions a second."""

    flow: Number
    head: Number
    speed: Number
    efficiency: Number
    density: Number
    gravity: Number

    @property
    def specific_speed(self) -> Number:
        """n_q = n·√Q / H^¾, in rpm, m³/s and m."""
        return 60 * self.speed * self.flow**0.5 / self.head**0.75

    @property
    def shaft_power(self) -> Number:
        return self.density * self.gravity * self.flow * self.head / self.efficiency

    @property
    def hydraulic_efficiency(self) -> Number:
        return self.efficiency**0.5 - 0.02

    @property
    def blade_work(self) -> Number:
        """The theoretical specific energy Y_t = gH/η_h, in J/kg."""
        return self.gravity * self.head / self.hydraulic_efficiency

    @property
    def circulation(self) -> Number:
        """The circulation of all blades together, Γ = 2π·Y_t/ω."""
        return self.blade_work / self.speed

    @property
    def meridional_velocity(self) -> Number:
        """c_m = k_m·√(2gH), with k_m = 0.255 + 0.001168·n_q from pumps that were built."""
        return (0.255 + 11.68e-4 * self.specific_speed) * (2 * self.gravity * self.head) ** 0.5

    def diameter(self, hub_ratio: Number) -> Number:
        """The diameter of the impeller whose annulus passes the flow at the meridional velocity."""
        return (4 * LEAKAGE * self.flow / (math.pi * self.meridional_velocity * (1 - hub_ratio**2))) ** 0.5

    def to_dict(self) -> dict[str, float]:
        return keyed(
            flow_m3_s=self.flow,
            head_m=self.head,
            speed_rpm=60 * self.speed,
            specific_speed=self.specific_speed,
            shaft_power_w=self.shaft_power,
            torque_nm=self.shaft_power / (math.tau * self.speed),
            hydraulic_efficiency=self.hydraulic_efficiency,
            circulation_m2_s=self.circulation,
            meridional_velocity_m_s=self.meridional_velocity,
        )


def surface_radii(hub_radius: float, tip_radius: float) -> tuple[float, ...]:
    """Surface I is a tenth of the span off the hub, III halves the flow, V is the tip; II and IV lie midway.

    >>> [round(radius, 3) for radius in surface_radii(0.135, 0.281)]
    [0.15, 0.185, 0.22, 0.251, 0.281]
    """
    first = hub_radius + 0.1 * (tip_radius - hub_radius)
    middle = math.sqrt((hub_radius**2 + tip_radius**2) / 2)
    return first, (first + middle) / 2, middle, (middle + tip_radius) / 2, tip_radius
