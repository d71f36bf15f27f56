"""The net positive suction head (NPSH) that an impeller needs, and how high it may stand above the water.

Heads are in m and may be uncertain. A height is that of the blades' highest point above the water level on
the suction side, so it is negative for a submerged impeller.
"""

import math
from dataclasses import dataclass

from jetmeasure.hydraulics.sensitivity import allowance
from jetmeasure.uncertain import Number, keyed, shown, uncertainty_of, value_of

# Preclík's k in g·NPSH = k·(u/π)², for an impeller with excellent suction.
BEST_COEFFICIENT = 1.1
# Most pumps have a suction specific speed n·√Q/NPSH^¾ of 4700 to 6700 (rpm, l/s, m). So the worst of them
# needs this many times the NPSH of the best.
WORST_OVER_BEST = (6700 / 4700) ** (4 / 3)
# A height is called safe if it is this many standard uncertainties below the limit.
SAFE_UNCERTAINTIES = 2


@dataclass(frozen=True)
class Suction:
    """An impeller on its site."""

    best_npsh: Number  # of an excellent impeller with this tip speed
    section_npsh: float  # at which the pressure on a section falls to the vapour pressure
    pressure_head: Number  # of the air on the water, above the vapour pressure
    loss: Number  # in the intake
    height: Number | None

    @property
    def required_npsh(self) -> Number:
        """Anywhere from the best to the worst of built pumps, but no less than the sections need."""
        middle, half_width = (WORST_OVER_BEST + 1) / 2, (WORST_OVER_BEST - 1) / 2
        scatter = allowance("suction of built pumps", half_width / middle / math.sqrt(3))
        return scatter * max(middle * self.best_npsh, self.section_npsh, key=value_of)

    @property
    def height_limit(self) -> Number:
        return self.pressure_head - self.loss - self.required_npsh

    @property
    def safe_height(self) -> float:
        return value_of(self.height_limit) - SAFE_UNCERTAINTIES * uncertainty_of(self.height_limit)

    @property
    def warnings(self) -> list[str]:
        if self.height is None:
            return []
        spare = self.height_limit - self.height
        lower_by = SAFE_UNCERTAINTIES * uncertainty_of(spare) - value_of(spare)
        if lower_by <= 0:
            return []
        verdict = "is likely to" if value_of(spare) < 0 else "may"
        return [
            f"At a suction height of {shown(self.height, 'm')} the pump {verdict} cavitate: the limit is "
            f"{shown(self.height_limit, 'm')}. Set the impeller {math.ceil(10 * lower_by) / 10:g} m lower, "
            "or choose a lower speed."
        ]

    def to_dict(self) -> dict[str, float]:
        figures = keyed(
            required_npsh_m=self.required_npsh,
            best_npsh_m=self.best_npsh,
            suction_height_limit_m=self.height_limit,
        )
        if self.height is not None:
            available = self.pressure_head - self.loss - self.height
            figures |= keyed(suction_height_m=self.height, available_npsh_m=available)
        return {**figures, "safe_suction_height_m": self.safe_height}


def best_npsh(tip_speed: Number, gravity: Number) -> Number:
    """The NPSH of an impeller with excellent suction, at its design point: k·(u/π)²/g."""
    return BEST_COEFFICIENT * (tip_speed / math.pi) ** 2 / gravity
