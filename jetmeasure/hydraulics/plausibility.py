"""Whether a nozzle's coefficients are physically possible and, if not, which reading to check."""

from jetmeasure.uncertain import Number, shown, uncertainty_of, value_of

# Momentum allows no jet thinner than that of a re-entrant (Borda) mouthpiece.
MIN_CONTRACTION = 0.5
# Below this, half of the head is lost in the nozzle.
LOW_VELOCITY_COEFFICIENT = 0.7
# Below this Reynolds number on the bore, the flow in a tube stays laminar.
LAMINAR_REYNOLDS = 2300


def is_laminar(reynolds: Number) -> bool:
    return value_of(reynolds) < LAMINAR_REYNOLDS


def laminar_warnings(reynolds: Number) -> list[str]:
    if not is_laminar(reynolds):
        return []
    return [
        f"The Reynolds number is {value_of(reynolds):.0f}, so the flow is laminar, and the usual "
        "coefficients do not apply: they change with the flow, and assume a flat velocity profile. A laminar "
        "jet from a long tube narrows to 0.866 of the bore (Cc = 0.75) as its profile evens out, and a very "
        "slow one swells."
    ]


def level_warnings(head: Number, bore: Number) -> list[str]:
    """`head` is a tank's level above the middle of its hole."""
    if value_of(head) >= value_of(bore) / 2:
        return []
    return [
        "The water level is below the top of the hole, if that is in a side wall. Then the hole does not run "
        "full, and these coefficients do not apply. Raise the level to two bores or more."
    ]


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
