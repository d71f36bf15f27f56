"""The loss of a fully open butterfly valve."""

from dataclasses import dataclass
from typing import Any

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import not_negative
from jetmeasure.hydraulics.sensitivity import allowance
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.uncertain import Number, Quantity, keyed, value_of

MAX_VALID_RATIO = 0.2
# RMS relative gap between the lens curve and the paper's eight shaped discs with s/D up to 0.2.
MODEL_SCATTER = 0.36
# A flat disc blocks 4/π times the area of a lens as thick.
_FLAT_BLOCKAGE = 1.27
# The open valves whose loss the paper prints: the thickness ratio, and the loss coefficient.
MEASURED = {
    "Génissiat": ((0.12, 0.045), (0.23, 0.145), (0.30, 0.265)),
    "Lens (Turboinštitut)": ((0.12, 0.075), (0.23, 0.205), (0.30, 0.325)),
    "Globočica, model": ((0.2, 0.21),),
    "Peruča, model": ((0.1715, 0.08),),
    "Blunt plate (Janshin)": ((0.15, 0.23), (0.25, 0.575), (0.35, 1.25)),
    "Lens (Janshin)": ((0.15, 0.08), (0.2, 0.105), (0.25, 0.175), (0.3, 0.32), (0.35, 0.57)),
    "Best shape (Janshin)": ((0.15, 0.07), (0.2, 0.085), (0.25, 0.135), (0.35, 0.32)),
}
_FLOW_COEFFICIENT = "K_D = 1 / √(1 + {ζ})"


@dataclass(frozen=True)
class ValveResult(Displayable):
    """The loss of an open butterfly valve.

    Attributes
    ----------
    loss_coefficient_lens, loss_coefficient_flat
        On the pipe's velocity, for a lens-shaped and a flat disc.
    flow_coefficient_lens, flow_coefficient_flat
        Schweiger's 1 / √(1 + ζ). It is not a maker's Kv or Cv.
    """

    thickness_ratio: Number
    loss_coefficient_lens: Number
    loss_coefficient_flat: Number
    warnings: tuple[str, ...]

    @property
    def flow_coefficient_lens(self) -> Number:
        return flow_coefficient(self.loss_coefficient_lens)

    @property
    def flow_coefficient_flat(self) -> Number:
        return flow_coefficient(self.loss_coefficient_flat)

    @property
    def workings(self) -> tuple[Working, ...]:
        sheet = Worksheet({"ε": self.thickness_ratio})
        sheet.add("Lens-shaped disc", "ζ = ({ε}² + 0.03) / (1 − {ε})²", self.loss_coefficient_lens)
        sheet.add("Its flow coefficient", _FLOW_COEFFICIENT, self.flow_coefficient_lens)
        equation = "ζ = ((1.27 · {ε})² + 0.03) / (1 − 1.27 · {ε})²"
        sheet.add("Flat disc", equation, self.loss_coefficient_flat)
        sheet.add("Its flow coefficient", _FLOW_COEFFICIENT, self.flow_coefficient_flat)
        return sheet.lines

    def to_dict(self) -> dict[str, Any]:
        figures = keyed(
            thickness_ratio=self.thickness_ratio,
            loss_coefficient_lens=self.loss_coefficient_lens,
            loss_coefficient_flat=self.loss_coefficient_flat,
            flow_coefficient_lens=self.flow_coefficient_lens,
            flow_coefficient_flat=self.flow_coefficient_flat,
        )
        return {**figures, "warnings": list(self.warnings)}


def flow_coefficient(loss_coefficient: Number) -> Number:
    """Schweiger's K_D = c / √(2g·H_K) = 1 / √(1 + ζ): 1 for a valve without loss, and 0 for a closed one.

    c is the pipe's velocity, and H_K the head lost in the valve plus the velocity head.
    """
    return (1 + loss_coefficient) ** -0.5


def butterfly_valve(thickness_ratio: Quantity) -> ValveResult:
    """Estimate the loss of a fully open butterfly valve that does not cavitate.

    Parameters
    ----------
    thickness_ratio
        The disc's thickness over the pipe's diameter. The formula holds up to 0.2.

    Returns
    -------
    ValveResult
        The loss coefficients of a lens-shaped and a flat disc. Their uncertainty includes the scatter of real
        valves.

    Notes
    -----
    ζ = (ε² + 0.03) / (1 − ε)², where ε is the share of the pipe that the disc blocks (F. Schweiger,
    Teoretični izračun padca tlaka na loputi, Strojniški vestnik 21, 1975, no. 7-8).

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.butterfly_valve(0.2).loss_coefficient_lens.x, 4)
    0.1094
    """
    ratio = not_negative(thickness_ratio, "number", "thickness ratio")
    if _FLAT_BLOCKAGE * value_of(ratio) >= 1:
        raise JetmeasureError(
            f"thickness ratio: a disc of {value_of(ratio):g} pipe diameters would close the pipe. "
            "Give its thickness over the pipe's diameter, such as 0.15."
        )
    model = allowance("butterfly valve model", MODEL_SCATTER)
    lens, flat = (
        model * (blocked**2 + 0.03) / (1 - blocked) ** 2 for blocked in (ratio, _FLAT_BLOCKAGE * ratio)
    )
    warnings = []
    if value_of(ratio) > MAX_VALID_RATIO:
        warnings.append(
            f"The butterfly valve's formula is valid up to a thickness ratio of {MAX_VALID_RATIO}; at "
            f"{value_of(ratio):g} real valves differ more from it. Use the maker's coefficient, if any."
        )
    return ValveResult(ratio, lens, flat, tuple(warnings))
