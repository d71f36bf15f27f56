"""A frame to an `Outline`; a series of frames to diameters and their statistics."""

from jetmeasure.jet.result import FrameInspection, JetMeasurement
from jetmeasure.jet.series import inspect_frame, measure

__all__ = ["FrameInspection", "JetMeasurement", "inspect_frame", "measure"]
