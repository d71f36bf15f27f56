"""What a calibration holds beside its scale."""

import math
from dataclasses import dataclass

from jetmeasure.uncertain import rounded

THUMBNAIL_SIDE = 640  # px, of the copy of the reference photo; it takes some 30 kB


@dataclass(frozen=True)
class Check:
    """A part of known diameter, as it was measured with a calibration. Uncertainties are standard ones."""

    target: str  # "pin" or "nozzle"
    photo: str
    measured_mm: float
    u_measured_mm: float
    true_mm: float
    u_true_mm: float

    @property
    def agrees(self) -> bool:
        """Whether the two agree within twice the uncertainty of their difference."""
        return abs(self.measured_mm - self.true_mm) <= 2 * math.hypot(self.u_measured_mm, self.u_true_mm)

    def describe(self) -> str:
        measured, true = (
            rounded(self.measured_mm, self.u_measured_mm, "mm"),
            rounded(self.true_mm, self.u_true_mm, "mm"),
        )
        verdict = "They agree within" if self.agrees else "They differ by more than"
        return (
            f"The {self.target} in {self.photo} measures {measured}, and is {true}. {verdict} the "
            "uncertainty."
        )
