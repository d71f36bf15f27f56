"""Video through OpenCV, with frames that are counted and numbered, not estimated from the header."""

import contextlib
import os
import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from jetmeasure.frames.formats.base import CUT_SHORT, VIDEO_SUFFIXES, FormatError, Source, check_size
from jetmeasure.frames.formats.containers import read_container
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_transfer_code
from jetmeasure.frames.response import Response

# Read when OpenCV first opens a video. FFmpeg would otherwise print every flaw that it meets.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")

_WORTH_SEEKING = 100
_FAILED_GRABS = 20
_SAME_TIME = 1e-4  # ms
_HDR_TRANSFERS = (16, 18)
_DEEP_GREY = {int.from_bytes(b"Y1\0" + bytes([bits]), "little"): bits for bits in (10, 12, 14, 16)}
_ORIENTATIONS = {90: 6, 180: 3, 270: 8}
_DAMAGED = "cannot be decoded: the video is damaged there. Copy it from the camera again."
_LOG_LOCK = threading.RLock()


@dataclass(frozen=True, eq=False)
class _Survey:
    count: int
    # When each frame is shown, in ms; None where the stamps cannot be trusted to name frames.
    times: np.ndarray | None
    stated: int


class Video(Source):
    is_video = True

    def __init__(self, path: Path, kind: str) -> None:
        super().__init__(path)
        container = read_container(path, kind)
        self._cut_short = container.cut_short
        self._response = from_transfer_code(container.transfer)
        status = path.stat()
        survey = _survey(path.absolute(), kind, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        if not survey.count:
            raise FormatError(
                CUT_SHORT
                if self._cut_short
                else "holds no video that can be decoded: it is unfinished, damaged or in a rare codec. "
                "Copy it again, or convert it to H.264 in MP4."
            )
        self.count, self._times = survey.count, survey.times
        self._decodable = self.count
        self._capture: Any = cv2.VideoCapture()
        self._rewind()
        self._orientation = _ORIENTATIONS.get(
            round(self._capture.get(cv2.CAP_PROP_ORIENTATION_META)) % 360, 1
        )
        self._tags: dict[str, float] = {
            "fps": self._capture.get(cv2.CAP_PROP_FPS),
            "frames_found": self.count,
        }
        if survey.stated:
            self._tags["frames_stated"] = survey.stated
        if self._response and container.transfer in _HDR_TRANSFERS:
            # Some builds of OpenCV change the tones of HDR video on the way.
            self._response = replace(self._response, source="assumed")
            self._tags["hdr"] = True

    def _rewind(self) -> None:
        self.close()
        self._capture = _open(self.path)
        self._capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 0)
        bits = _DEEP_GREY.get(self._capture.get(cv2.CAP_PROP_CODEC_PIXEL_FORMAT))
        # OpenCV gives every other kind of video in 8 bits.
        self._is_deep = bits == 16
        if bits and not self._is_deep:
            self._response = self._response or Response("linear", source="assumed")
        if self._is_deep:
            self._capture.set(cv2.CAP_PROP_CONVERT_RGB, 0)
        self._at = -1
        self._ended = False

    def read(self, index: int) -> Picture:
        # Decoders make up what is missing from the last frame of a broken file.
        if self._cut_short and index == self.count - 1:
            raise FormatError(CUT_SHORT)
        if index >= self._decodable:
            raise FormatError(_DAMAGED)
        if index < self._at or (index > self._at + _WORTH_SEEKING and self._times is not None):
            self._seek_before(index)
        while self._at < index and not self._ended:
            self._grab()
        with _quiet() if self._is_deep else contextlib.nullcontext():
            decoded, pixels = self._capture.retrieve() if self._at == index else (False, None)
        if not decoded or pixels is None:
            raise FormatError(_DAMAGED)
        colour = None
        if pixels.ndim == 3:
            colour = partial(cv2.cvtColor, pixels, cv2.COLOR_BGR2RGB)
            # As in JPEG, only the luma is stored at full resolution.
            pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
        return Picture(pixels, None, self._response, self._orientation, self._tags, colour)

    def _grab(self) -> None:
        self._ended = not any(self._capture.grab() for _ in range(_FAILED_GRABS))
        if self._ended:
            if self._times is None:
                self._decodable = self._at + 1
            # The last frame can no longer be retrieved, so asking for it again has to seek.
            self._at = self.count
        elif self._times is None:
            self._at += 1
        else:
            time = self._capture.get(cv2.CAP_PROP_POS_MSEC)
            self._at = int(np.searchsorted(self._times, time - _SAME_TIME))

    def _seek_before(self, index: int) -> None:
        """Go to frame `index` or an earlier one. OpenCV's seeking is rough, so the stamp is checked."""
        for margin in (2, 30, 300):
            if self._times is None or index <= margin:
                break
            self._capture.set(cv2.CAP_PROP_POS_MSEC, float(self._times[index - margin]))
            self._grab()
            if 0 < self._at <= index:
                return
        self._rewind()

    def close(self) -> None:
        self._capture.release()


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    log = getattr(cv2.utils, "logging", cv2)
    with _LOG_LOCK:
        level = log.getLogLevel()
        log.setLogLevel(0)
        try:
            yield
        finally:
            log.setLogLevel(level)


def _open(path: Path, *options: int) -> Any:
    name = str(path.absolute())
    # FFmpeg takes a name such as "a%d.jpg" for a sequence of photos, whatever the file holds.
    is_pattern = path.suffix.lower() not in VIDEO_SUFFIXES and re.search(r"%\d*d", name)
    if is_pattern or name != name.encode(errors="replace").decode():
        raise FormatError(
            "is a video whose path the decoder cannot take. Rename it in plain letters, as .mp4."
        )
    with _quiet():
        return cv2.VideoCapture(name, cv2.CAP_FFMPEG, list(options))


@lru_cache(maxsize=64)
def _survey(path: Path, kind: str, version: tuple[int, ...]) -> _Survey:
    """Count the frames by walking through the packets, which is far quicker than decoding them."""
    capture = _open(path, cv2.CAP_PROP_FORMAT, -1)
    stamps, all_key_frames = [], True
    try:
        if not capture.isOpened():
            return _Survey(0, None, 0)
        check_size(int(capture.get(cv2.CAP_PROP_FRAME_WIDTH)), int(capture.get(cv2.CAP_PROP_FRAME_HEIGHT)))
        stated = capture.get(cv2.CAP_PROP_FRAME_COUNT)
        while capture.grab():
            stamps.append(capture.get(cv2.CAP_PROP_POS_MSEC))
            all_key_frames &= bool(capture.get(cv2.CAP_PROP_LRF_HAS_KEY_FRAME))
    finally:
        capture.release()
    times = np.sort(stamps)
    # Other containers state no count; OpenCV estimates one from the duration.
    stated = max(int(stated), 0) if kind in ("MP4", "AVI") else 0
    whole = stated == len(times)
    trusted = kind in ("MP4", "MKV") or (kind == "AVI" and all_key_frames and whole)
    if not len(times) or not trusted or (np.diff(times) < 2 * _SAME_TIME).any():
        return _Survey(len(times), None, stated)
    shown = _shown_times(path, times) if kind == "MP4" else times
    count = len(times if shown is None else shown)
    return _Survey(count, shown, count if whole else stated)


def _shown_times(path: Path, times: np.ndarray) -> np.ndarray | None:
    """A trimmed MP4 keeps packets that are never shown. Decoding its two ends tells which."""
    capture = _open(path)
    try:
        seen = list(islice(_stamps(capture), 4))
        for back in (3, 300, 3000, len(times)):
            capture.set(cv2.CAP_PROP_POS_MSEC, float(times[max(len(times) - back, 0)]))
            if last := list(_stamps(capture)):
                seen += last
                break
    finally:
        capture.release()
    end = max(seen, default=np.inf)
    for start in times[times <= times[-1] - end + _SAME_TIME][::-1]:
        found = np.searchsorted(times, start + np.array(seen) - _SAME_TIME).clip(max=len(times) - 1)
        if np.abs(times[found] - start - seen).max() < _SAME_TIME:
            return times[found.min() : found.max() + 1] - start
    return None


def _stamps(capture: Any) -> Iterator[float]:
    while capture.grab():
        yield capture.get(cv2.CAP_PROP_POS_MSEC)
