"""Whether a nozzle's coefficients are physically possible and, if not, which reading to check."""

from jetmeasure.uncertain import Number, shown, uncertainty_of, value_of

# Momentum allows no jet thinner than that of a re-entrant (Borda) mouthpiece.
MIN_CONTRACTION = 0.5
# Below this, half of the head is lost in the nozzle.
LOW_VELOCITY_COEFFICIENT = 0.7


def exceeds(number: Number, limit: float) -> bool:
    """Whether `number` is above `limit` by more than a rounding error."""
    return value_of(number) > limit * (1 + 1e-9)


def contraction_warnings(contraction: Number) -> list[str]:
    if exceeds(contraction, 1):
        return [
            f"The jet is wider than the bore (Cc = {shown(contraction)}), which it cannot be at its waist."
            f"{uncertainty_note(contraction, 1)} Check the jet diameter (taken where the jet has spread, "
            "or with a wrong scale), then the bore."
        ]
    if value_of(contraction) < MIN_CONTRACTION * (1 - 1e-9):
        return [
            f"Cc = {shown(contraction)} is below {MIN_CONTRACTION}, which is impossible for an open bore."
            f"{uncertainty_note(contraction, MIN_CONTRACTION)} Unless a needle blocks part of it, check the "
            "jet diameter (a wrong scale, or only the bright core measured), then the bore."
        ]
    return []


def uncertainty_note(number: Number, limit: float) -> str:
    close = abs(value_of(number) - limit) < 2 * uncertainty_of(number)
    return " The difference is within twice the uncertainty." if close else ""
