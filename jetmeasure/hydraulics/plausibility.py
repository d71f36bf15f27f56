"""Whether a nozzle's figures are physically possible and, if not, which reading to doubt."""

import math
from typing import TYPE_CHECKING

from jetmeasure.uncertain import Number, shown, uncertainty_of, value_of

if TYPE_CHECKING:
    from jetmeasure.hydraulics.nozzle import NozzleResult

# Momentum allows no jet thinner than that of a re-entrant (Borda) mouthpiece.
LEAST_CONTRACTION = 0.5
# Below this, half of the head is lost in the nozzle.
LOW_VELOCITY_COEFFICIENT = 0.7


def exceeds(number: Number, limit: float) -> bool:
    """Whether `number` is above `limit` by more than a rounding error."""
    return value_of(number) > limit * (1 + 1e-9)


def contraction_warnings(contraction: Number) -> list[str]:
    if exceeds(contraction, 1):
        return [
            f"The jet is wider than the bore (Cc = {shown(contraction)}), which it cannot be at its waist."
            f"{_within(contraction, 1)} Doubt the jet diameter (taken where the jet has spread, or with a "
            "wrong scale), then the bore."
        ]
    if value_of(contraction) < LEAST_CONTRACTION * (1 - 1e-9):
        return [
            f"Cc = {shown(contraction)} is below {LEAST_CONTRACTION}, which is impossible for an open "
            f"bore.{_within(contraction, LEAST_CONTRACTION)} Unless a needle blocks part of it, "
            "doubt the jet "
            "diameter (a wrong scale, or only the bright core measured), then the bore."
        ]
    return []


def energy_warnings(result: "NozzleResult") -> list[str]:
    cv = result.velocity_coefficient
    measured = result.solved_for == "coefficients"
    if exceeds(cv, 1):
        advice = _doubt(result) if measured else "Doubt the given cv."
        return [
            f"Cv = {shown(cv)} is above 1, which is impossible: the jet would carry more energy than the "
            f"pipe delivers.{_within(cv, 1)} {advice}"
        ]
    if measured and value_of(cv) < LOW_VELOCITY_COEFFICIENT:
        return [
            f"Cv = {shown(cv)} means that the nozzle loses {1 - value_of(cv) ** 2:.0%} of the head, far more "
            "than usual. Doubt the pressure (it must be gauge pressure, read just before the nozzle), then "
            "the flow and the jet diameter."
        ]
    return []


def _within(number: Number, limit: float) -> str:
    close = abs(value_of(number) - limit) < 2 * uncertainty_of(number)
    return " The difference is within twice the uncertainty." if close else ""


def _doubt(result: "NozzleResult") -> str:
    """What each reading would have to be for Cv = 1, the likeliest culprit first."""
    flow, jet, pressure, density = map(
        value_of, (result.flow, result.jet_diameter, result.pressure, result.water.density)
    )
    needed = density / 2 * value_of(result.jet_velocity**2 - result.pipe_velocity**2)
    mends = [
        ("jet diameter", result.jet_diameter, jet * value_of(result.velocity_coefficient) ** 0.5, "mm"),
        ("flow", result.flow, flow * (pressure / needed) ** 0.5, "l/s"),
        ("pressure", result.pressure / 1e3, needed / 1e3, "kPa"),
    ]
    if exceeds(result.discharge_coefficient, 1):
        del mends[0]  # Even a jet that filled the bore would be too fast.
    stated = all(uncertainty_of(reading) for _, reading, _, _ in mends)

    def strain(mend: tuple[str, Number, float, str]) -> float:
        reading, possible = value_of(mend[1]), mend[2]
        return (
            abs(possible - reading) / uncertainty_of(mend[1]) if stated else abs(math.log(possible / reading))
        )

    first, *others = (
        f"the {name} (it would have to be {'at least' if possible > value_of(reading) else 'at most'} "
        f"{shown(possible, unit)})"
        for name, reading, possible, unit in sorted(mends, key=strain)
    )
    return f"Doubt {first}, then {' and '.join(others)}."
