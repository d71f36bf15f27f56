"""A round liquid jet in still air: its dimensionless numbers, its regime and its waves. In SI."""

import math
from dataclasses import dataclass
from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.uncertain import Number, keyed, value_of

AIR_DENSITY = 1.204  # kg/m³, at 20 °C and sea level
# The conventional limits of the regimes, on the jet's diameter. They leave out the nozzle's turbulence.
DRIPPING_WEBER = 8.0  # of the liquid; below it the liquid drips
FIRST_WIND_WEBER, SECOND_WIND_WEBER = 13.0, 40.3  # of the air, at which the two wind-induced regimes end


@dataclass(frozen=True)
class Liquid:
    """Plain numbers. The defaults are those of `hydraulics.water()`: water at 20 °C."""

    density: float = 998.204
    kinematic_viscosity: float = 1.00337e-6
    surface_tension: float = 0.072736
    gravity: float = 9.80665

    @classmethod
    def of(cls, water: Any) -> "Liquid":
        """The liquid from the result of `hydraulics.water`, or None."""
        try:
            return cls() if water is None else cls(*(value_of(getattr(water, name)) for name in vars(cls())))
        except AttributeError:
            raise JetmeasureError("water: give the result of jetmeasure.water(...).") from None

    def reynolds(self, diameter: Number, velocity: Number) -> Number:
        """Re = v d / ν."""
        return velocity * diameter / self.kinematic_viscosity

    def weber(self, diameter: Number, velocity: Number) -> Number:
        """We = ρ v² d / σ."""
        return self.density * velocity**2 * diameter / self.surface_tension

    def ohnesorge(self, diameter: Number) -> Number:
        """Oh = μ / √(ρ σ d)."""
        return self.kinematic_viscosity * (self.density / (self.surface_tension * diameter)) ** 0.5

    def regime(self, diameter: float, velocity: float) -> str:
        """How the jet is expected to break up. The air starts to matter at its We = 1.2 + 3.41 Oh^0.9.

        >>> [Liquid().regime(0.001, velocity) for velocity in (0.5, 3, 20, 40, 60)]
        ['dripping', 'Rayleigh', 'first wind-induced', 'second wind-induced', 'atomisation']
        """
        weber = self.weber(diameter, velocity)
        in_air = weber * AIR_DENSITY / self.density
        reached = {
            "atomisation": in_air > SECOND_WIND_WEBER,
            "second wind-induced": in_air > FIRST_WIND_WEBER,
            "first wind-induced": in_air > 1.2 + 3.41 * self.ohnesorge(diameter) ** 0.9,
            "Rayleigh": weber > DRIPPING_WEBER,
        }
        return next((name for name, is_reached in reached.items() if is_reached), "dripping")

    def growth_rate(self, diameter: float, wavelength: float) -> float:
        """The growth rate of a capillary wave's amplitude, in 1/s: Rayleigh's, damped by viscosity as Weber
        gives it.

        A wave that is shorter than the jet's circumference does not grow.
        """
        from scipy import special

        radius = diameter / 2
        x = math.tau * radius / wavelength
        if x >= 1:
            return 0.0
        capillary = self.surface_tension / (self.density * radius**3)
        inviscid = capillary * x * (1 - x * x) * special.i1(x) / special.i0(x)
        damping = 1.5 * self.kinematic_viscosity * (x / radius) ** 2
        return math.sqrt(inviscid + damping**2) - damping

    def fastest_wavelength(self, diameter: float) -> float:
        """Rayleigh's 4.51 diameters, lengthened by viscosity."""
        return 4.508 * diameter * math.sqrt(1 + 3 * self.ohnesorge(diameter))

    def figures(self, diameter: Number, velocity: Number) -> dict[str, Any]:
        """The jet's numbers, under their output keys. The liquid counts as exact."""
        numbers = keyed(
            jet_reynolds_number=self.reynolds(diameter, velocity),
            weber_number=self.weber(diameter, velocity),
            ohnesorge_number=self.ohnesorge(diameter),
        )
        return {**numbers, "break_up_regime": self.regime(value_of(diameter), value_of(velocity))}
