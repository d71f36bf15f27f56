"""A frame to an `Outline`; a series of frames to diameters and their statistics."""

from jetmeasure.jet.series.measurement import inspect_frame, measure
from jetmeasure.jet.series.result import FrameInspection, JetMeasurement

__all__ = ["FrameInspection", "JetMeasurement", "inspect_frame", "measure"]
