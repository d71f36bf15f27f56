"""Darcy's friction factor in a full round pipe."""

import math

from jetmeasure.hydraulics.sensitivity import propagate
from jetmeasure.uncertain import Number

METHODS = ("colebrook", "haaland", "konakov")
LAMINAR_BELOW = 2320.0
TURBULENT_ABOVE = 4000.0
MAX_REYNOLDS = 1e8
MAX_RELATIVE_ROUGHNESS = 0.05
# Our allowance for the gap between any turbulent formula and a real pipe.
FORMULA_UNCERTAINTY = 0.05


def friction_factor(
    reynolds: Number, relative_roughness: Number, method: str = "colebrook", *, allowance: Number = 1.0
) -> Number:
    """64/Re in laminar flow; `method` times `allowance` in turbulent flow; a straight line between.

    Colebrook's and Haaland's formulas hold for Re from 4000 to 10⁸ and k/D up to 0.05. Konakov's is for
    smooth pipes.

    >>> round(friction_factor(96918, 4e-4), 5)
    0.02
    """

    def plain(reynolds: float, roughness: float, allowance: float) -> float:
        if reynolds <= LAMINAR_BELOW:
            return 64 / reynolds
        turbulent = allowance * _turbulent(max(reynolds, TURBULENT_ABOVE), roughness, method)
        weight = min(1.0, (reynolds - LAMINAR_BELOW) / (TURBULENT_ABOVE - LAMINAR_BELOW))
        return weight * turbulent + (1 - weight) * 64 / LAMINAR_BELOW

    return propagate(plain, reynolds, relative_roughness, allowance)


def range_violations(reynolds: float, relative_roughness: float, method: str) -> list[str]:
    """How the flow leaves the range of `method`, as clauses for a warning."""
    if reynolds <= LAMINAR_BELOW:
        return []
    if reynolds < TURBULENT_ABOVE:
        return [
            f"at Re = {reynolds:.0f} the flow is neither laminar nor turbulent, so friction may be 30% off"
        ]
    violations = []
    if reynolds > MAX_REYNOLDS:
        violations.append(f"Re = {reynolds:.2g} is past the friction formulas' limit of {MAX_REYNOLDS:.0e}")
    if relative_roughness > MAX_RELATIVE_ROUGHNESS:
        violations.append(
            f"the roughness is {relative_roughness:.0%} of the diameter, past the friction formulas' "
            f"limit of {MAX_RELATIVE_ROUGHNESS:.0%}"
        )
    if method == "konakov":
        low = 1 - _turbulent(reynolds, 0, method) / _turbulent(reynolds, relative_roughness, "colebrook")
        if low > FORMULA_UNCERTAINTY:
            violations.append(
                f"Konakov's formula is for smooth pipes, and here gives {low:.0%} less than Colebrook's"
            )
    return violations


def _turbulent(reynolds: float, relative_roughness: float, method: str) -> float:
    from fluids.friction import Clamond, Haaland

    if method == "konakov":
        return (1.8 * math.log10(reynolds) - 1.5) ** -2
    # Clamond's iteration solves Colebrook's equation to machine precision.
    return float((Haaland if method == "haaland" else Clamond)(reynolds, relative_roughness))
