"""From a reference photo to a `Calibration`: a ruler, a grid, a pin or two points.

The limits at the top of each module are empirical, unless their comment derives them. The tests check
them on rendered targets.
"""

from jetmeasure.calibration.model import Calibration
from jetmeasure.calibration.reference import calibrate

__all__ = ["Calibration", "calibrate"]
