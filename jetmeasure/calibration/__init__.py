"""From a reference photo to a `Calibration`: a ruler, a grid, a pin or two points."""

from jetmeasure.calibration.model import Calibration

__all__ = ["Calibration"]
