"""Calculations written out for a report: the formula, the numbers put in, and the result."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from jetmeasure.uncertain import Number, shown, value_of

_SYMBOL = re.compile(r"\{(.+?)\}")


@dataclass(frozen=True)
class Working:
    """One calculation as plain text, such as:

    name "Contraction coefficient", formula "Cc = (d / d₁)²", numbers "(0.0103 / 0.0111)²" (in SI),
    result "0.8610 ± 0.0089".
    """

    name: str
    formula: str
    numbers: str
    result: str


class Worksheet:
    """Collects workings. A formula names symbols in braces: those given here, and earlier results."""

    def __init__(self, symbols: Mapping[str, Number]) -> None:
        self.symbols = dict(symbols)
        self.lines: tuple[Working, ...] = ()

    def add(self, name: str, equation: str, result: Number, unit: str = "") -> None:
        symbol, expression = equation.split(" = ", 1)
        numbers = _SYMBOL.sub(lambda match: self._number(match[1]), expression)
        self.lines += (Working(name, _SYMBOL.sub(r"\1", equation), numbers, shown(result, unit)),)
        self.symbols[symbol] = result

    def _number(self, symbol: str) -> str:
        value = value_of(self.symbols[symbol])
        text = f"{value:.0f}" if 1e5 <= abs(value) < 1e9 else f"{value + 0.0:.6g}"
        return f"({text})" if value < 0 or "e" in text else text
