"""Files and arrays to frames."""

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from jetmeasure.errors import REPORT_IT, JetmeasureError
from jetmeasure.frames.formats import open_source
from jetmeasure.frames.formats.base import CUT_SHORT, MAX_FRAMES, FormatError, Source, check_size
from jetmeasure.frames.frame import Frame
from jetmeasure.frames.picture import Picture, to_frame
from jetmeasure.frames.response import Response, declared_response

logger = logging.getLogger(__name__)


def read_frame(path: str | Path, index: int = 0, *, response: str = "auto") -> Frame:
    """A photo, or frame `index` (from 0) of a stack or video.

    `response` is "auto", "linear", "srgb", "bt709", "hlg", "pq" or a power law such as "gamma:2.2".
    """
    with contextlib.closing(Reader()) as reader:
        return reader.read(Path(path), index, declared_response(response), Path(path).name)


def frame_from_array(array: ArrayLike, *, response: str = "auto", name: str = "array") -> Frame:
    """A frame from rows of grey, RGB or RGBA values. OpenCV's BGR needs `array[..., ::-1]`."""
    pixels = np.asarray(array)
    is_picture = pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] <= 4)
    if not is_picture or not pixels.size or pixels.dtype.kind not in "buif":
        raise JetmeasureError(
            f"{name} has shape {pixels.shape} and type {pixels.dtype}. "
            "A frame needs numbers of shape (height, width) or (height, width, 3)."
        )
    return to_frame(Picture(pixels), declared_response(response), name, 0, None)


class Reader:
    """Reads frames, keeping the last file open so that a video is not decoded from its start each time."""

    def __init__(self) -> None:
        self._source: Source | None = None

    def open(self, path: Path, name: str) -> Source:
        if self._source is None or self._source.path != path:
            self.close()
            if path.is_dir():
                raise JetmeasureError(f"{path} is a folder. Name one photo in it.")
            with explained(path, name):
                self._source = open_source(path)
        if not 0 < self._source.count <= MAX_FRAMES:
            raise JetmeasureError(
                f"{name} claims {self._source.count:,} frames, not 1 to {MAX_FRAMES:,}. Save it again."
            )
        return self._source

    def read(self, path: Path, index: int, declared: Response | None, name: str) -> Frame:
        source = self.open(path, name)
        if not 0 <= index < source.count:
            raise JetmeasureError(f"{name} has no frame {index}. Its frames are 0 to {source.count - 1}.")
        try:
            picture = source.read(index)
            if picture.aspect != 1:
                check_size(*picture.geometry.stretched_size)
            return to_frame(picture, declared, name, index, path)
        except Exception:
            # Entered only now, since a small video frame is read in the time of a few such calls.
            with explained(path, name if source.count == 1 else f"Frame {index} of {name}"):
                raise

    def close(self) -> None:
        if self._source is not None:
            self._source.close()
            self._source = None


@contextlib.contextmanager
def explained(path: Path, subject: str) -> Iterator[None]:
    """Turn whatever a decoder raises into a message that names the file, the cause and the remedy."""
    try:
        yield
    except JetmeasureError:
        raise
    except FormatError as error:
        raise JetmeasureError(f"{subject} {error}") from error
    except FileNotFoundError as error:
        raise JetmeasureError(f"{path} does not exist. Check the name.") from error
    except MemoryError as error:
        raise JetmeasureError(f"{subject} does not fit in memory. Use fewer jobs, or crop it.") from error
    except Exception as error:
        logger.debug("The decoder of %s raised an error.", subject, exc_info=True)
        if isinstance(error, OSError) and error.filename:
            problem = f"cannot be read: {error.strerror}. Check its permissions and its drive."
        elif isinstance(error, EOFError) or "truncated" in str(error).lower():
            problem = CUT_SHORT
        elif isinstance(error, AttributeError | ImportError | NameError):
            # No file's content can cause these. An unsuitable version of a library can.
            problem = (
                "cannot be read because of a fault in jetmeasure or a library, and not in the file "
                f"({error}). Install jetmeasure again in a new environment. {REPORT_IT}"
            )
        else:
            detail = " ".join(str(error).split())[:100] or type(error).__name__
            problem = f"is damaged or cut short ({detail}). Copy it from the camera again."
        raise JetmeasureError(f"{subject} {problem}") from error
