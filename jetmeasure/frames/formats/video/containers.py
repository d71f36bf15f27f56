"""Opening a video's container, and what it says that FFmpeg does not pass on."""

import re
import struct
from pathlib import Path
from typing import Any, BinaryIO

import av

from jetmeasure.frames.formats.base import MAX_PIXELS

_MATROSKA_HEADER = 16_384
_TRANSPORT_PACKETS = (188, 192, 204)  # bytes: bare, with a time stamp as in AVCHD, and with error correction


def open_container(path: Path, demuxer: str) -> Any:
    return av.open(
        f"file:{path.absolute()}",
        format=demuxer,
        options={"max_pixels": str(MAX_PIXELS)},
        metadata_errors="ignore",
    )


def decoder_of(stream: Any, **options: str) -> Any:
    """The container's options do not reach a decoder, and a stream may change its size at any frame."""
    codec = stream.codec_context
    codec.options = {"max_pixels": str(MAX_PIXELS), **options}
    # Each core has a decoder of its own, and threads would conceal damage differently from run to run.
    codec.thread_count = 1
    return codec


def is_cut_short(path: Path, demuxer: str) -> bool:
    """Whether the file ends before the container says it does."""
    size = path.stat().st_size
    if demuxer == "mpegts":
        return all(size % length for length in _TRANSPORT_PACKETS)
    with path.open("rb") as file:
        if demuxer == "mov":
            return _mp4_is_cut(file, size)
        if demuxer == "matroska":
            return _matroska_is_cut(file.read(_MATROSKA_HEADER), size)
        return demuxer == "avi" and _riff_is_cut(file, size)


def _mp4_is_cut(file: BinaryIO, size: int) -> bool:
    at = 0
    while at + 16 <= size:
        file.seek(at)
        length, name, long_length = struct.unpack(">I4sQ", file.read(16))
        length = long_length if length == 1 else length
        if length < 8 or not name.isalnum():
            break
        at += length
        if at > size:
            return name in (b"mdat", b"moov", b"moof")
    return False


def _matroska_is_cut(head: bytes, size: int) -> bool:
    # The segment's length, where the writer came back to fill it in.
    segment = re.search(rb"\x18\x53\x80\x67\x01(\0.{6})", head, re.DOTALL)
    return bool(segment and segment.end() + int.from_bytes(segment[1]) > size)


def _riff_is_cut(file: BinaryIO, size: int) -> bool:
    while (head := file.read(8))[:4] == b"RIFF":
        length = int.from_bytes(head[4:], "little")
        if file.seek(length, 1) > size:
            return length != 2**32 - 1
    return False
