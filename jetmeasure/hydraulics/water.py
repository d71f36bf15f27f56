"""Properties of liquid water at atmospheric pressure, from 0 to 100 °C."""

import math
from dataclasses import dataclass
from typing import Any

from jetmeasure.break_up import Liquid
from jetmeasure.errors import JetmeasureError
from jetmeasure.uncertain import Number, Quantity, keyed, to_number, value_of

STANDARD_GRAVITY = 9.80665
ATMOSPHERE = 101325.0
_KELVIN = 273.15


@dataclass(frozen=True)
class Water:
    """The liquid, and the gravity in which it falls.

    Attributes
    ----------
    temperature
        In °C.
    density, kinematic_viscosity, vapour_pressure, surface_tension
        In kg/m³, m²/s, Pa and N/m.
    gravity
        In m/s².
    """

    temperature: Number  # °C
    density: Number
    kinematic_viscosity: Number
    vapour_pressure: Number  # absolute
    gravity: Number
    surface_tension: Number = Liquid.surface_tension

    def to_dict(self) -> dict[str, Any]:
        return keyed(
            temperature_c=self.temperature,
            density_kg_m3=self.density,
            kinematic_viscosity_m2_s=self.kinematic_viscosity,
            vapour_pressure_pa=self.vapour_pressure,
            gravity_m_s2=self.gravity,
            surface_tension_n_m=self.surface_tension,
        )


def water(
    *,
    temperature: Quantity = None,
    density: Quantity = None,
    gravity: Quantity = None,
    viscosity: Quantity = None,
    surface_tension: Quantity = None,
) -> Water:
    """Describe the liquid, and the gravity in which it falls.

    Parameters
    ----------
    temperature
        In °C, from 0 to 100. The default is 20.
    density, viscosity, surface_tension
        In kg/m³, m²/s and N/m. Each replaces the value for water at that temperature.
    gravity
        In m/s². The default is 9.80665.

    Returns
    -------
    Water
        For the argument `water` of other functions.

    Notes
    -----
    The density is Kell's. The viscosity and the surface tension are those of IAPWS, at atmospheric pressure.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.water().density, 1), round(jm.water(temperature="60 °C").vapour_pressure, -1)
    (998.2, 19950.0)
    """
    celsius = 20.0 if temperature is None else to_number(temperature, "temperature", "temperature")
    if not 0 <= value_of(celsius) <= 100:
        raise JetmeasureError(
            f"temperature: {value_of(celsius):g} °C is not liquid water. Give 0 to 100 °C, with its unit."
        )

    def given_or(given: Quantity, kind: str, label: str, default: Number) -> Number:
        return default if given is None else to_number(given, kind, label, positive=True)

    pure = _density(celsius)
    return Water(
        temperature=celsius,
        density=given_or(density, "density", "density", pure),
        kinematic_viscosity=given_or(viscosity, "viscosity", "viscosity", _dynamic_viscosity(celsius) / pure),
        vapour_pressure=_vapour_pressure(celsius),
        gravity=given_or(gravity, "acceleration", "gravity", STANDARD_GRAVITY),
        surface_tension=given_or(
            surface_tension, "surface_tension", "surface tension", _surface_tension(celsius)
        ),
    )


def _surface_tension(celsius: Number) -> Number:
    """The IAPWS equation, in N/m."""
    below_critical = 1 - (celsius + _KELVIN) / 647.096
    return 0.2358 * below_critical**1.256 * (1 - 0.625 * below_critical)


def _density(celsius: Number) -> Number:
    """Kell's rational function, in kg/m³."""
    numerator = 0.0
    for term in (-280.54253e-12, 105.56302e-9, -46.170461e-6, -7.9870401e-3, 16.945176, 999.83952):
        numerator = numerator * celsius + term
    return numerator / (1 + 16.879850e-3 * celsius)


def _dynamic_viscosity(celsius: Number) -> Number:
    """The IAPWS correlation for 0.1 MPa, in Pa s."""
    reduced = (celsius + _KELVIN) / 300
    terms = ((280.68, -1.9), (511.45, -7.7), (61.131, -19.6), (0.45903, -40.0))
    return 1e-6 * sum(factor * reduced**power for factor, power in terms)


def _vapour_pressure(celsius: Number) -> Number:
    """Wagner and Pruss's saturation line, in Pa."""
    reduced = (celsius + _KELVIN) / 647.096
    terms = (
        (-7.85951783, 1.0),
        (1.84408259, 1.5),
        (-11.7866497, 3.0),
        (22.6807411, 3.5),
        (-15.9618719, 4.0),
        (1.80122502, 7.5),
    )
    return 22.064e6 * math.e ** (sum(factor * (1 - reduced) ** power for factor, power in terms) / reduced)
