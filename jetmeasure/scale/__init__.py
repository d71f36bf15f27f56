"""The scale where it needs the jet's own method: from the nozzle, and checked against a known diameter."""

from jetmeasure.scale.checks import check_scale
from jetmeasure.scale.targets import calibrate

__all__ = ["calibrate", "check_scale"]
