"""Video through OpenCV, with frames that are counted and numbered, not estimated from the header."""

import contextlib
import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_size
from jetmeasure.frames.formats.containers import read_container
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_transfer_code

# Read when OpenCV first opens a video. FFmpeg would otherwise print every flaw that it meets.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")

_WORTH_SEEKING = 100
_FAILED_GRABS = 20
_GREY_16 = int.from_bytes(b"Y1\0\x10", "little")
_ORIENTATIONS = {90: 6, 180: 3, 270: 8}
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
        self._capture: Any = None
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

    def _rewind(self) -> None:
        self.close()
        self._capture = _open(self.path)
        self._capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 0)
        self._is_deep = self._capture.get(cv2.CAP_PROP_CODEC_PIXEL_FORMAT) == _GREY_16
        if self._is_deep:
            self._capture.set(cv2.CAP_PROP_CONVERT_RGB, 0)
        self._at = -1
        self._ended = False

    def read(self, index: int) -> Picture:
        # Decoders make up what is missing from the last frame of a broken file.
        if self._cut_short and index == self.count - 1:
            raise FormatError(CUT_SHORT)
        if index < self._at or (index > self._at + _WORTH_SEEKING and self._times is not None):
            self._seek_before(index)
        while self._at < index and not self._ended:
            self._grab()
        with _quiet() if self._is_deep else contextlib.nullcontext():
            decoded, pixels = self._capture.retrieve() if self._at == index else (False, None)
        if not decoded:
            raise FormatError("cannot be decoded: the video is damaged there. Copy it from the camera again.")
        if pixels.ndim == 3:
            # As in JPEG, only the luma is stored at full resolution.
            pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
        return Picture(pixels, None, self._response, self._orientation, self._tags)

    def _grab(self) -> None:
        self._ended = not any(self._capture.grab() for _ in range(_FAILED_GRABS))
        if self._ended:
            # The last frame can no longer be retrieved, so asking for it again has to seek.
            self._at = self.count
        elif self._times is None:
            self._at += 1
        else:
            time = self._capture.get(cv2.CAP_PROP_POS_MSEC)
            self._at = int(np.searchsorted(self._times, time - 1e-4))

    def _seek_before(self, index: int) -> None:
        """Go to frame `index` or an earlier one. OpenCV's seeking is rough, so the stamp is checked."""
        for margin in (2, 30, 300) if self._times is not None else ():
            if self._times is None or index <= margin:
                break
            self._capture.set(cv2.CAP_PROP_POS_MSEC, float(self._times[index - margin]))
            self._grab()
            if 0 < self._at <= index:
                return
        self._rewind()

    def close(self) -> None:
        if self._capture is not None:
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
    if name != name.encode(errors="replace").decode():
        raise FormatError("has a name that is not valid Unicode, which the video decoder needs. Rename it.")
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
    # A trimmed MP4 keeps the packets before its start, which are decoded but never shown.
    shown = times[times > -1e-4] if kind == "MP4" else times
    trusted = (kind in ("MP4", "MKV") or (kind == "AVI" and all_key_frames)) and (np.diff(shown) > 1e-3).all()
    # Other containers state no count; OpenCV estimates one from the duration.
    stated = stated - (len(times) - len(shown)) if kind in ("MP4", "AVI") else 0
    return _Survey(len(shown), shown if trusted else None, max(int(stated), 0))
