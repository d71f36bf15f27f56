"""Files to grey frames in linear light."""

from jetmeasure.frames.frame import Frame
from jetmeasure.frames.inputs import find_inputs
from jetmeasure.frames.reading import frame_from_array, read_frame
from jetmeasure.frames.response import Response

__all__ = ["Frame", "Response", "find_inputs", "frame_from_array", "read_frame"]
