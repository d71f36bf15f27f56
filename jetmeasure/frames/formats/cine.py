"""The recordings of Phantom cameras (.cine).

A file is a header, a Windows bitmap header, the camera's set-up, tagged blocks, a table of offsets, and a
record for each frame. Every length in it is checked before it is followed.
"""

import struct
from pathlib import Path
from typing import BinaryIO

import imagecodecs
import numpy as np

from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_count, check_size
from jetmeasure.frames.geometry import pixel_aspect
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.response import Response

_HEADER = struct.Struct("<4xH14x4I")
_BITMAP = struct.Struct("<4x2i2xHI4x2i")
_JPEG_FRAMES, _UNINTERPOLATED = 1, 2
_PACKED_BITS = {256: 10, 1024: 12}
# Where each 32-bit field lies in the set-up. Older software wrote a shorter one, without the later fields.
_SETUP_FIELDS = {"rate": 768, "filter": 808, "depth": 896, "exposure_ns": 1568, "black": 5732, "white": 5736}
_SETUP_LENGTH_AT = 142
_TIME_STAMPS = 1002
_MOST_BLOCKS = 64


class Cine(Source):
    is_video = True

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._size = path.stat().st_size
        self._file: BinaryIO = path.open("rb")
        try:
            self._survey()
        except BaseException:
            self.close()
            raise

    def _survey(self) -> None:
        coding, stated, bitmap_at, setup_at, table_at = _HEADER.unpack(self._bytes(0, _HEADER.size))
        if coding == _JPEG_FRAMES:
            raise FormatError("is a compressed cine. Save it from the Phantom software as Cine Raw.")
        width, height, bits, packing, *density = _BITMAP.unpack(self._bytes(bitmap_at, _BITMAP.size))
        check_size(width, height)
        if bits not in (8, 16, 24, 48) or (packing and packing not in _PACKED_BITS):
            raise FormatError("packs its pixels in an unknown way. Save it as an unpacked Cine Raw.")
        channels = 3 if bits in (24, 48) else 1
        self._shape = (height, width, 3) if channels == 3 else (height, width)
        self._bits = _PACKED_BITS.get(packing, bits // channels)
        self._frame_bytes = -(-height * width * channels * self._bits // 8)
        self._aspect = pixel_aspect(*density)

        setup = self._bytes(setup_at, int.from_bytes(self._bytes(setup_at + _SETUP_LENGTH_AT, 2), "little"))
        fields = {name: int.from_bytes(setup[at : at + 4], "little") for name, at in _SETUP_FIELDS.items()}
        # The filter's top byte only names the grey heads of a camera that has several.
        self._is_mosaic = coding == _UNINTERPOLATED and bool(fields["filter"] & 0xFFFFFF)
        self._black, self._white = _levels(fields, self._bits)
        # Interpolated colour and 8 bits may have passed through the software's tone curve.
        self._response = Response("linear", source="file" if bits == 16 or packing else "assumed")

        check_count(stated, (self._size - table_at) // (8 + self._frame_bytes))
        self._offsets = np.frombuffer(self._bytes(table_at, 8 * stated), "<u8")
        # Frames that begin past the end of a truncated file are reported by the first of them.
        self.count = min(stated, int(np.flatnonzero(self._offsets < self._size).max(initial=-1)) + 2)
        self._times = self._stamps(setup_at + len(setup), table_at, stated)
        if self._times is None and fields["rate"]:
            self._times = np.arange(stated) / fields["rate"]
        tags = {"fps": float(fields["rate"]), "exposure_s": fields["exposure_ns"] / 1e9}
        tags |= {"frames_found": self.count, "frames_stated": stated}
        self._tags = {name: value for name, value in tags.items() if value}

    def _bytes(self, at: int, length: int) -> bytes:
        if at + length > self._size:
            raise FormatError(CUT_SHORT)
        self._file.seek(at)
        return self._file.read(length)

    def _stamps(self, at: int, end: int, count: int) -> np.ndarray | None:
        """The frames' own times. Unlike the rate, they hold if frames were left out or the rate varied."""
        for _ in range(_MOST_BLOCKS):
            length, kind = struct.unpack("<IH", self._bytes(at, 6)) if at + 8 <= end else (0, 0)
            if not 8 <= length <= end - at:
                break
            if kind == _TIME_STAMPS and count and length >= 8 + 8 * count:
                # The times count in 2⁻³² s. The lowest two bits are flags.
                ticks = (np.frombuffer(self._bytes(at + 8, 8 * count), "<u8") >> 2).astype(np.int64)
                return (ticks - ticks[0]) / 2**30 if (np.diff(ticks) > 0).all() else None
            at += length
        return None

    def read(self, index: int) -> Picture:
        data = self._record(index)
        if self._bits in (8, 16):  # a Windows bitmap: bottom row first, and blue before red
            pixels = np.frombuffer(data, f"<u{self._bits // 8}").reshape(self._shape)[::-1]
            pixels = pixels[..., ::-1] if pixels.ndim == 3 else pixels
        else:
            codes = imagecodecs.packints_decode(data, np.uint16, self._bits)
            pixels = codes[: np.prod(self._shape)].reshape(self._shape)
            pixels = _TEN_BITS_EXPANDED.take(pixels) if self._bits == 10 else pixels
        return Picture(
            pixels,
            self._white,
            self._response,
            tags=self._tags,
            black=self._black,
            aspect=self._aspect,
            time=None if self._times is None else float(self._times[index]),
            is_mosaic=self._is_mosaic,
        )

    def _record(self, index: int) -> bytes:
        """A record is a note, which begins with its own length and ends with that of the pixels after it."""
        start = int(self._offsets[index])
        following = int(self._offsets[index + 1]) if index + 1 < len(self._offsets) else 0
        damaged = FormatError(
            "is damaged: its record does not fit the header. Copy it from the camera again."
        )
        if start >= self._size > following > 0:
            raise damaged
        note = int.from_bytes(self._bytes(start, 4), "little")
        if not 8 <= note < self._size or start < following < start + note + self._frame_bytes:
            raise damaged
        if int.from_bytes(self._bytes(start + note - 4, 4), "little") != self._frame_bytes:
            raise damaged
        return self._bytes(start + note, self._frame_bytes)

    def close(self) -> None:
        self._file.close()


# Packed 10-bit cines hold 12 linear bits on a BT.709 curve, with black at 64 and white at 1014.
_TEN_BITS_EXPANDED = np.rint(
    4095 * Response("bt709").to_linear(np.clip((np.arange(1024) - 64) / 950, 0, 1))
).astype(np.uint16)


def _levels(fields: dict[str, int], bits: int) -> tuple[int | None, int]:
    """Black, if the file states levels that fit its depth, and white. The sensor clips at that white."""
    if bits == 10:
        return 0, 4095
    full = 2 ** (12 if bits == 12 else min(fields["depth"] or 16, bits)) - 1
    if fields["black"] < full / 2 < fields["white"] <= full:
        return fields["black"], fields["white"]
    return None, full
