import pytest

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.water import water


@pytest.mark.parametrize(
    ("celsius", "density", "dynamic_viscosity", "vapour_pressure"),
    [  # IAPWS steam tables
        (0.01, 999.84, 1.7911e-3, 611.657),
        (20, 998.21, 1.0016e-3, 2339.3),
        (25, 997.05, 0.8900e-3, 3169.9),
        (50, 988.04, 0.5465e-3, 12352),
        (80, 971.79, 0.3540e-3, 47414),
    ],
)
def test_properties_match_the_steam_tables(celsius, density, dynamic_viscosity, vapour_pressure):
    liquid = water(temperature=celsius)
    assert liquid.density == pytest.approx(density, abs=0.02)
    assert liquid.kinematic_viscosity * liquid.density == pytest.approx(dynamic_viscosity, rel=5e-4)
    assert liquid.vapour_pressure == pytest.approx(vapour_pressure, rel=2e-4)


def test_given_values_replace_the_computed_ones():
    liquid = water(density="1000 kg/m3", gravity=9.81, viscosity="1 cSt")
    assert (liquid.density, liquid.gravity, liquid.kinematic_viscosity) == (1000, 9.81, 1e-6)


def test_the_thermometers_uncertainty_reaches_the_density():
    # Water expands by 207 ppm/K at 20 °C.
    assert water(temperature="20+-1C").density.u == pytest.approx(998.2 * 207e-6, rel=0.01)


def test_kelvin_taken_for_celsius_is_refused():
    with pytest.raises(JetmeasureError, match="not liquid water"):
        water(temperature=293.15)
