"""Reading users' quantities, with the range that each must keep to."""

from numbers import Integral

from jetmeasure.errors import JetmeasureError
from jetmeasure.uncertain import Number, Quantity, to_number, value_of

# These bounds, in SI, are wider than any machine, and narrow enough that no formula overflows.
_SMALLEST, _LARGEST = 1e-12, 1e12


def signed(given: Quantity, kind: str, label: str) -> Number:
    number = to_number(given, kind, label)
    if abs(value_of(number)) > _LARGEST:
        raise JetmeasureError(f"{label} is too large to be real. Check the number and its unit.")
    return number


def positive(given: Quantity, kind: str, label: str) -> Number:
    number = signed(to_number(given, kind, label, positive=True), kind, label)
    if value_of(number) < _SMALLEST:
        raise JetmeasureError(f"{label} is too small to be real. Check the number and its unit.")
    return number


def optional(given: Quantity, kind: str, label: str) -> Number | None:
    """A positive quantity, or None if it was left out."""
    return None if given is None else positive(given, kind, label)


def not_negative(given: Quantity, kind: str, label: str) -> Number:
    number = signed(given, kind, label)
    if value_of(number) < 0:
        raise JetmeasureError(f"{label} cannot be negative.")
    return number


def share_or_amount(given: str, kind: str, label: str) -> tuple[float, bool]:
    """An instrument's error, and whether it is a share of the reading.

    >>> share_or_amount("2 %", "flow", "error"), share_or_amount("2 l/s", "flow", "error")
    ((0.02, True), (0.002, False))
    """
    is_share = given.strip().endswith("%")
    return value_of(not_negative(given, "number" if is_share else kind, label)), is_share


def fraction(given: Quantity, label: str) -> Number:
    number = positive(given, "number", label)
    if value_of(number) > 1:
        raise JetmeasureError(f"{label} cannot be above 1. Write it like 0.9 or 90%.")
    return number


def whole(given: object, label: str, lowest: int, highest: int) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or not lowest <= int(given) <= highest:
        raise JetmeasureError(f"{label} must be a whole number from {lowest} to {highest}, not {given!r}.")
    return int(given)
