"""Files and arrays to frames."""

from pathlib import Path

import cv2
import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.frames.frame import Frame
from jetmeasure.frames.response import assumed_response, declared_response


def read_frame(path: str | Path, index: int = 0, *, response: str = "auto") -> Frame:
    """A photo, or frame `index` of a stack or video."""
    path = Path(path)
    if not path.is_file():
        raise JetmeasureError(f"{path} does not exist. Check the name.")
    if path.suffix.lower() in (".mp4", ".avi", ".mov", ".mkv"):
        capture = cv2.VideoCapture(str(path))
        capture.set(cv2.CAP_PROP_POS_FRAMES, index)
        pixels = capture.read()[1]
        capture.release()
    else:
        pixels = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH)
    if pixels is None:
        raise JetmeasureError(f"{path} cannot be decoded. Copy it from the camera again.")
    frame = frame_from_array(pixels[..., ::-1] if pixels.ndim == 3 else pixels, response=response)
    return Frame(frame.pixels, frame.white, frame.response, path.name, index, path)


def frame_from_array(array: np.ndarray, *, response: str = "auto", name: str = "array") -> Frame:
    """A frame from a grey or RGB array."""
    pixels = np.asarray(array)
    if pixels.dtype not in (np.uint8, np.uint16):
        pixels = pixels.astype(np.float32)
    if pixels.ndim == 3:
        pixels = cv2.cvtColor(np.ascontiguousarray(pixels[..., :3]), cv2.COLOR_RGB2GRAY)
    white = 255.0 if pixels.dtype == np.uint8 else 1.0
    if pixels.dtype == np.uint16:
        white = next(2.0**bits - 1 for bits in (10, 12, 14, 16) if pixels.max() < 2**bits)
    known = declared_response(response) or assumed_response(pixels.dtype)
    return Frame(np.ascontiguousarray(pixels), white, known, name)
