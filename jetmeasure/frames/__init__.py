"""Files to grey frames in linear light."""

from jetmeasure.frames.consistency import series_warnings
from jetmeasure.frames.frame import Frame
from jetmeasure.frames.inputs import find_inputs
from jetmeasure.frames.mapping import map_frames
from jetmeasure.frames.reading import frame_from_array, read_frame
from jetmeasure.frames.response import Response
from jetmeasure.frames.series import sample_frames
from jetmeasure.frames.tasks import FrameResult

__all__ = [
    "Frame",
    "FrameResult",
    "Response",
    "find_inputs",
    "frame_from_array",
    "map_frames",
    "read_frame",
    "sample_frames",
    "series_warnings",
]
