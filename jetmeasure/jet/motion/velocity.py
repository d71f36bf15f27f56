"""From the ripples' shift to a velocity, if no other velocity would give the same film."""

import math

from jetmeasure.break_up import Liquid
from jetmeasure.jet.motion.clip import CannotTell
from jetmeasure.jet.motion.ripples import Shift
from jetmeasure.jet.motion.waves import Waves

LEAST_WEBER = 2.0  # surface tension pulls a slower jet back into its nozzle
# Even water that falls from rest has a mean v² of g L / 2 over a length L. Thrown any other way, it has more.
LEAST_FROUDE_SQUARED = 0.4
GROWTH_MARGIN = 5.0  # by which the air or a velocity profile may make waves grow faster than Rayleigh's


class WrongRate(CannotTell):
    """No figure that needs the time can be believed."""


def velocity_of(shift: Shift, interval: float, diameter: float, waves: Waves | None, liquid: Liquid) -> float:
    """The velocity in m/s, from the frames' `interval` in s and the jet's `diameter` in m."""
    velocity, length = shift.value / 1000 / interval, (shift.reach[1] - shift.reach[0]) / 1000
    if (
        liquid.weber(diameter, velocity) < LEAST_WEBER
        or velocity**2 < LEAST_FROUDE_SQUARED * liquid.gravity * length
    ):
        raise WrongRate(
            f"At {1 / interval:.4g} frames a second the water moves at {velocity:.2g} m/s, too slowly for "
            "such a jet. If the film is in slow motion, give its true rate with --fps. If not, film faster."
        )
    # The least velocity that fits the film must be the only one that fits the waves' growth.
    if shift.period and not 1 <= _fastest(waves, liquid) / velocity < 1 + shift.period / shift.value:
        raise WrongRate(
            f"The waves repeat every {shift.period:.3g} mm, so they could as well have moved that much "
            "further between frames (aliasing). Film faster."
        )
    return velocity


def _fastest(waves: Waves | None, liquid: Liquid) -> float:
    """Capillary waves grow at a known rate in time. So their growth along the jet limits its velocity."""
    growth = waves.growth - 2 * waves.u_growth if waves else 0.0
    if not waves or growth <= 0:
        return math.inf
    diameter = waves.diameter / 1000
    return GROWTH_MARGIN * liquid.growth_rate(diameter, liquid.fastest_wavelength(diameter)) / (1000 * growth)
