"""Carrying uncertainty through code that takes only floats, and saying where it came from."""

from collections.abc import Callable
from functools import cache
from typing import Any

from jetmeasure.uncertain import Number, budget, uncertain, uncertainty_of, value_of

_STEP = 1e-6


@cache
def allowance(label: str, relative: float, kind: str = "") -> Number:
    """A factor of 1 ± `relative` for a model's own error. All uses of one `kind` share it, so that
    cutting a pipe in two does not shrink its uncertainty."""
    return uncertain(1, relative, label)


def propagate(function: Callable[..., float], *numbers: Number) -> Number:
    """`function` of the numbers' values, with their uncertainty and correlation, to first order."""
    values = [value_of(number) for number in numbers]
    result = centre = float(function(*values))
    for index, number in enumerate(numbers):
        if uncertainty_of(number):
            # Stepping upwards only keeps a roughness of zero in range.
            step = _STEP * (abs(values[index]) or uncertainty_of(number))
            moved = float(function(*values[:index], values[index] + step, *values[index + 1 :]))
            result = result + (moved - centre) / step * (number - values[index])
    return result


def root(residual: Callable[[float], Number], low: float, high: float) -> Number:
    """The positive zero of `residual` between `low` and `high`, with the uncertainty of its inputs."""
    from scipy.optimize import brentq

    def plain(x: float) -> float:
        return value_of(residual(x))

    zero = float(brentq(plain, low, high, xtol=1e-300, rtol=1e-14, maxiter=500))
    at_zero = residual(zero)
    if not uncertainty_of(at_zero):
        return zero
    slope = (plain(zero * (1 + _STEP)) - plain(zero * (1 - _STEP))) / (2 * _STEP * zero)
    return zero - (at_zero - value_of(at_zero)) / slope


def budgets(**numbers: Number) -> dict[str, list[dict[str, Any]]]:
    """For each uncertain number: its sources, largest first, with their shares of the variance."""
    result = {}
    for key, number in numbers.items():
        # A source that cancels leaves a rounding error behind.
        parts = {name: u for name, u in budget(number).items() if u > 1e-9 * abs(value_of(number))}
        variance = sum(u**2 for u in parts.values())
        if parts:
            result[key] = [{"source": name, "u": u, "share": u**2 / variance} for name, u in parts.items()]
    return result
