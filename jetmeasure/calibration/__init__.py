"""From a reference photo to a `Calibration`: a ruler, a grid, a pin or two points."""

from jetmeasure.calibration.model import Calibration
from jetmeasure.calibration.reference import calibrate

__all__ = ["Calibration", "calibrate"]
