"""What a video's container says and OpenCV does not pass on."""

import re
import struct
from pathlib import Path
from typing import BinaryIO, NamedTuple

_LARGEST_HEADER = 64_000_000
_MATROSKA_HEADER = 16_384


class Container(NamedTuple):
    transfer: int | None = None
    cut_short: bool = False


def read_container(path: Path, kind: str) -> Container:
    """The H.273 transfer code, and whether the file ends before the container says it does."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if kind == "MP4":
            return _mp4(file, size)
        if kind == "MKV":
            return _matroska(file.read(_MATROSKA_HEADER), size)
        return Container(cut_short=kind == "AVI" and _riff_is_cut(file, size))


def _mp4(file: BinaryIO, size: int) -> Container:
    at, transfer = 0, None
    while at + 16 <= size:
        file.seek(at)
        length, name, long_length = struct.unpack(">I4sQ", file.read(16))
        length = long_length if length == 1 else length
        if length < 8 or not name.isalnum():
            break
        if name == b"moov":
            match = re.search(rb"colrncl[xc]..(..)", file.read(min(length, _LARGEST_HEADER)), re.DOTALL)
            transfer = int.from_bytes(match[1]) if match else None
        at += length
        if at > size:
            return Container(transfer, cut_short=name in (b"mdat", b"moov", b"moof"))
    return Container(transfer)


def _matroska(head: bytes, size: int) -> Container:
    transfer = re.search(rb"\x55\xb0.{1,40}?\x55\xba\x81(.)", head, re.DOTALL)
    # The segment's length, where the writer came back to fill it in.
    segment = re.search(rb"\x18\x53\x80\x67\x01(\0.{6})", head, re.DOTALL)
    cut_short = bool(segment and segment.end() + int.from_bytes(segment[1]) > size)
    return Container(transfer[1][0] if transfer else None, cut_short)


def _riff_is_cut(file: BinaryIO, size: int) -> bool:
    while (head := file.read(8))[:4] == b"RIFF":
        length = int.from_bytes(head[4:], "little")
        if file.seek(length, 1) > size:
            return length != 2**32 - 1
    return False
