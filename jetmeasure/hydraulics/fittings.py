"""Local losses: fittings by name or by coefficient."""

import difflib
import re
from dataclasses import dataclass

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import not_negative, whole
from jetmeasure.hydraulics.sensitivity import allowance, propagate
from jetmeasure.hydraulics.valve import butterfly_valve
from jetmeasure.quantities import MAX_TEXT_LENGTH
from jetmeasure.uncertain import Number, Quantity, value_of

# Our allowance for the gap between a handbook's fitting and the one that was bought.
HANDBOOK_UNCERTAINTY = 0.25

# Their rows in Darby's 3-K table, which covers size and Reynolds number.
_DARBY = {
    "elbow": "Elbow, 90°, threaded, standard, (r/D = 1)",
    "elbow-45": "Elbow, 45°, threaded standard, (r/D = 1)",
    "bend": "Elbow, 90°, flanged, welded, bends, (r/D = 1)",
    "long-bend": "Elbow, 90°, (r/D = 4)",
    "mitre": "Elbow, 90°, mitered, 1 weld, (90°)",
    "tee-run": "Tee, Run-through, threaded, (r/D = 1)",
    "tee-branch": "Tee, Through-branch, (as elbow), threaded, (r/D = 1)",
    "ball-valve": "Valve, Ball valve, standard, β = 1",
    "gate-valve": "Valve, Gate valve, standard, β = 1",
    "globe-valve": "Valve, Globe valve, standard, β = 1",
    "check-valve": "Valve, Swing check",
}
_ENTRANCES = {"entrance": 0.5, "entrance-rounded": 0.04, "entrance-projecting": 0.78}
STEPS = ("contraction", "expansion")
_BUTTERFLIES = ("butterfly-lens", "butterfly-flat")
NAMES = (*_ENTRANCES, *_DARBY, *STEPS, *_BUTTERFLIES)


@dataclass(frozen=True)
class Fitting:
    """`count` equal fittings. `factor` is the coefficient or, if `tabulated`, multiplies the table's."""

    name: str
    count: int
    factor: Number
    tabulated: bool = False
    warnings: tuple[str, ...] = ()
    equivalent: str = ""  # "m" or "D", if `factor` is a length of pipe that loses as much

    def coefficient(
        self, diameter: Number, reynolds: Number, upstream: Number, friction: Number = 0.0
    ) -> Number:
        """The loss coefficient of all `count` fittings, on their own pipe's velocity.

        `upstream` is the diameter of the pipe before.
        """
        if self.equivalent:
            return self.count * friction * self.factor / (diameter if self.equivalent == "m" else 1)
        each = propagate(self._table, diameter, reynolds, upstream) if self.tabulated else 1.0
        return self.count * self.factor * each

    def _table(self, diameter: float, reynolds: float, upstream: float) -> float:
        from fluids.fittings import Darby3K, contraction_sharp

        if self.name == "expansion":
            return ((diameter / upstream) ** 2 - 1) ** 2
        if self.name == "contraction":
            return float(contraction_sharp(upstream, min(diameter, upstream)))
        if self.name in _ENTRANCES:
            return _ENTRANCES[self.name]
        return float(Darby3K(NPS=diameter / 0.0254, Re=reynolds, name=_DARBY[self.name]))


def read_fitting(given: Quantity) -> Fitting:
    """A loss coefficient, or text: "elbow", "3 x 0.55", "cross: 2.2", "butterfly-lens: 0.15".

    After a colon stands the coefficient, an equivalent length like "1.5 m" or "30 D", or for a butterfly
    valve its thickness ratio.

    >>> round(read_fitting("3 x elbow: 0.55").coefficient(0.025, 1e5, 0.025), 2)
    1.65
    """
    if not isinstance(given, str):
        return Fitting("fitting", 1, not_negative(given, "number", "fitting coefficient"))
    if len(given) > MAX_TEXT_LENGTH:
        raise JetmeasureError(f"A fitting may have {MAX_TEXT_LENGTH} characters; this has {len(given)}.")
    repeat = re.match(r"\s*([0-9]+)\s*[xX×*]", given)
    count = whole(int(repeat[1]), f'The count in "{given}"', 1, 10_000) if repeat else 1
    name, colon, number = (part.strip() for part in given[repeat.end() if repeat else 0 :].rpartition(":"))
    if not colon and not re.match(r"[-+.,(\d]", number):
        name, number = number, ""
    key = re.sub(r"[\s_-]+", "-", name.lower())
    if key.startswith("butterfly"):
        return _butterfly(key, count, number)
    if number:
        name = name or "fitting"
        if number.endswith("D"):
            return Fitting(name, count, not_negative(number[:-1], "number", f"{name} length"), equivalent="D")
        if re.search(r"\d\s*[a-z]+\b(?![-+]\d)", number):
            return Fitting(name, count, not_negative(number, "length", f"{name} length"), equivalent="m")
        return Fitting(name, count, not_negative(number, "number", f"{name} coefficient"))
    if key not in NAMES:
        close = difflib.get_close_matches(key, NAMES, 1)
        hint = f'Did you mean "{close[0]}"?' if close else f"Known: {', '.join(NAMES)}."
        raise JetmeasureError(
            f'"{name}" is not a known fitting. {hint} Or give its coefficient: "{name}: 0.5".'
        )
    return Fitting(key, count, allowance("handbook fittings", HANDBOOK_UNCERTAINTY, key), tabulated=True)


def check_step(fitting: Fitting, diameter: Number, upstream: Number) -> None:
    """Refuse a contraction or expansion where the pipes make none."""
    if fitting.tabulated and fitting.name in STEPS:
        change = value_of(diameter) - value_of(upstream)
        if change == 0 or (change > 0) != (fitting.name == "expansion"):
            relation = "wider" if fitting.name == "expansion" else "narrower"
            raise JetmeasureError(
                f'List "{fitting.name}" with a pipe that is {relation} than the one before it.'
            )


def _butterfly(key: str, count: int, ratio: str) -> Fitting:
    if key not in _BUTTERFLIES or not ratio:
        raise JetmeasureError(
            'A butterfly valve needs its disc\'s shape and thickness ratio: "butterfly-lens: 0.15" or '
            '"butterfly-flat: 0.15". For a known coefficient, write "valve: 0.3".'
        )
    valve = butterfly_valve(ratio)
    factor = valve.loss_coefficient_lens if key == "butterfly-lens" else valve.loss_coefficient_flat
    return Fitting(key, count, factor, warnings=valve.warnings)
