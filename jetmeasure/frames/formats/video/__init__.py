"""Video through PyAV, with frames that are counted and numbered, not estimated from the header."""

import contextlib
import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import av
import numpy as np

from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_size
from jetmeasure.frames.formats.video.containers import is_cut_short, open_container
from jetmeasure.frames.formats.video.decoding import Decoder
from jetmeasure.frames.formats.video.planes import Coding
from jetmeasure.frames.formats.video.quantiser import quantiser_step
from jetmeasure.frames.formats.video.survey import Survey, survey
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_icc, from_transfer_code
from jetmeasure.frames.response import Response

# The signs of the display matrix (a, b, c, d), to the EXIF orientation that does the same.
_ORIENTATIONS = {(-1, 0, 0, 1): 2, (-1, 0, 0, -1): 3, (1, 0, 0, -1): 4, (0, 1, 1, 0): 5}
_ORIENTATIONS |= {(0, 1, -1, 0): 6, (0, -1, -1, 0): 7, (0, -1, 1, 0): 8}
# How many key frames are tried for a sound one, from which to learn how the video is coded.
_FIRST_LOOKS = 3
_DAMAGED = "cannot be decoded: the video is damaged there. Copy it from the camera again."
_NO_VIDEO = (
    "holds no video that can be decoded: it is unfinished, damaged or in a rare codec. "
    "Copy it again, or convert it to H.264 in MP4."
)


@dataclass(frozen=True, eq=False)
class _Description:
    """What holds for all frames. It comes from the first, so that it does not depend on which are read."""

    stream: int
    survey: Survey
    cut_short: bool
    coding: Coding
    response: Response | None
    orientation: int
    aspect: float
    tags: dict[str, Any]


class Video(Source):
    is_video = True

    def __init__(self, path: Path, demuxer: str) -> None:
        super().__init__(path)
        status = path.stat()
        self._video = _describe(
            path.absolute(), demuxer, (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        )
        self.count = self._video.survey.count
        self._decoder = Decoder(path.absolute(), demuxer, self._video.stream, self._video.survey)

    def read(self, index: int) -> Picture:
        video = self._video
        # Decoders make up what is missing from the last frame of a broken file.
        if video.cut_short and index == self.count - 1:
            raise FormatError(CUT_SHORT)
        frame = self._decoder.frame(index)
        if frame is None:
            raise FormatError(CUT_SHORT if video.cut_short else _DAMAGED)
        coding = video.coding if frame.format.name == video.coding.stored_format else Coding.of(frame)
        pixels, colour, clipping = coding.unpacked(frame)
        times = video.survey.times
        return Picture(
            pixels,
            coding.white,
            video.response,
            video.orientation,
            video.tags,
            colour,
            clipping,
            coding.black,
            video.aspect,
            None if times is None else times.item(index),
        )

    def close(self) -> None:
        self._decoder.close()


@lru_cache(maxsize=16)
def _describe(path: Path, demuxer: str, version: tuple[int, ...]) -> _Description:
    cut_short = is_cut_short(path, demuxer)
    refusal = FormatError(CUT_SHORT if cut_short else _NO_VIDEO)
    try:
        with open_container(path, demuxer) as container:
            stream = container.streams.best("video")
            if stream is None or stream.codec_context is None:
                raise refusal
            if stream.codec_context.width:
                check_size(stream.codec_context.width, stream.codec_context.height)
            number, aspect = stream.index, float(stream.sample_aspect_ratio or 1)
            found, metadata = survey(container, stream, demuxer), dict(container.metadata)
    except (av.InvalidDataError, av.ArgumentError, av.EOFError) as error:
        raise refusal from error
    frame = _first_frame(Decoder(path, demuxer, number, found), found)
    if frame is None:
        raise refusal
    coding = Coding.of(frame)
    cut_short |= found.breaks_off
    tags = {"fps": found.fps, "frames_found": found.count, "frames_stated": found.stated}
    tags |= {"interlaced": frame.interlaced_frame, "range_corrected": coding.range_corrected}
    tags["quantiser_step"] = quantiser_step(path, demuxer, number)
    tags |= _phone_tags(metadata)
    tags = {name: value for name, value in tags.items() if value}
    return _Description(
        number, found, cut_short, coding, _response(frame, coding), _orientation(frame), aspect, tags
    )


def _phone_tags(metadata: dict[str, str]) -> dict[str, Any]:
    """Android stores its slow motion at 30 frames a second, and notes the true rate."""
    tags: dict[str, Any] = {
        "camera": metadata.get("com.apple.quicktime.model") or metadata.get("com.android.model")
    }
    with contextlib.suppress(KeyError, ValueError):
        rate = float(metadata["com.android.capture.fps"])
        tags["capture_fps"] = rate if 0 < rate < math.inf else None
    return tags


def _first_frame(decoder: Decoder, found: Survey) -> Any:
    indices = [0, *found.numbers[found.keys[1:_FIRST_LOOKS]].tolist()]
    try:
        return next(
            filter(None, (decoder.frame(index) for index in indices if 0 <= index < found.count)), None
        )
    finally:
        decoder.close()


def _response(frame: Any, coding: Coding) -> Response | None:
    """The film's response, where None leaves it to the depth, as in a photo.

    Luma and chroma come from curved values at any depth.
    """
    profile = frame.side_data.get("ICC_PROFILE")
    stated = from_transfer_code(frame.color_trc) or from_icc(profile and bytes(profile))
    if stated or coding.white is None:
        return stated
    return Response("srgb" if coding.bits == 8 or coding.to_rgb is not None else "linear", source="assumed")


def _orientation(frame: Any) -> int:
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return 1
    turn = np.frombuffer(matrix, np.int32)[[0, 1, 3, 4]].astype(float)
    signs = np.sign(turn) * (np.abs(turn) > np.abs(turn).max() / 100)
    return _ORIENTATIONS.get(tuple(signs.astype(int).tolist()), 1)
