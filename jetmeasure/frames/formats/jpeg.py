"""JPEG, decoded straight to grey."""

import io
import struct
from dataclasses import dataclass, replace

import imagecodecs
import numpy as np

from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_size
from jetmeasure.frames.formats.exif import Exif, read_exif, read_thumbnail
from jetmeasure.frames.formats.jpeg_colour import JpegColour
from jetmeasure.frames.geometry import pixel_aspect
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_icc

_END = b"\xff\xd9"
_START_OF_SCAN = 0xDA
_SEQUENTIAL = (0xC0, 0xC1)
_START_OF_FRAME = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_LOST_SECTOR = bytes(512)
_LARGEST_THUMBNAIL = 1024  # px a side; EXIF prescribes 160 × 120


@dataclass
class _Header:
    coding: int = 0
    bits: int = 8
    height: int = 0
    width: int = 0
    channels: int = 0
    exif: bytes | None = None
    profile: bytes = b""
    scan: int = 0
    density: tuple[int, ...] = (0, 1, 1)  # JFIF's unit, or 0 for none, and the pixels per unit along x and y
    by_ffmpeg: bool = False


class Jpeg(Source):
    def read(self, index: int) -> Picture:
        data = self.path.read_bytes()
        header = _read_header(data)
        check_size(header.width, header.height)
        # Decoders pad a file that ends early with grey, and say nothing.
        if data.rfind(_END) < header.scan:
            raise FormatError(CUT_SHORT)
        exif = read_exif(header.exif)
        if header.channels == 4:
            aspect = _jfif_aspect(header) or exif.aspect
            return Picture(_from_cmyk(data), 255, None, exif.orientation, exif.tags, aspect=aspect)
        pixels = _grey(data)
        if header.coding in _SEQUENTIAL and _is_damaged(data, header, pixels):
            raise FormatError("is damaged: part of its picture data is lost. Copy it from the camera again.")
        return _picture(data, header, exif, pixels)


def _picture(data: bytes, header: _Header, exif: Exif, pixels: np.ndarray) -> Picture:
    response, aspect = from_icc(header.profile) or exif.response, _jfif_aspect(header) or exif.aspect
    white = 2**header.bits - 1
    picture = Picture(pixels, white, response, exif.orientation, exif.tags, black=0, aspect=aspect)
    if header.channels != 3:
        return replace(picture, tags={**exif.tags, "jpeg": True})
    colour = JpegColour(data, pixels, white, _small_thumbnail(header))
    return replace(picture, colour=colour.rgb, clipping=colour.clipped)


def _small_thumbnail(header: _Header) -> bytes | None:
    """The thumbnail, if there is one.

    It is None if it is damaged, or claims a size that would be slow to decode.
    """
    thumbnail = read_thumbnail(header.exif)
    try:
        small = thumbnail and _read_header(thumbnail)
    except FormatError:
        return None
    return thumbnail if small and max(small.width, small.height) <= _LARGEST_THUMBNAIL else None


def _jfif_aspect(header: _Header) -> float | None:
    """The pixels' aspect.

    It is None for square pixels, which is also what a writer notes that does not know.
    """
    unit, across, down = header.density
    # FFmpeg writes a pixel's width and height where the standard has their inverses.
    if header.by_ffmpeg and not unit:
        across, down = down, across
    aspect = pixel_aspect(across, down, (header.width, header.height))
    return None if aspect == 1 else aspect


def _read_header(data: bytes) -> _Header:
    header, at = _Header(), 2
    while 0 <= (at := data.find(b"\xff", at)) <= len(data) - 4:
        marker, length = struct.unpack_from(">BH", data, at + 1)
        if marker in (0xFF, 0x00, 0x01) or 0xD0 <= marker <= 0xD9:
            at += 1
            continue
        body = data[at + 4 : at + 2 + length]
        at += 2 + length
        if marker == _START_OF_SCAN:
            header.scan = at
            return header
        if marker in _START_OF_FRAME and len(body) >= 6:
            header.coding = marker
            header.bits, header.height, header.width, header.channels = struct.unpack_from(">BHHB", body)
            check_size(header.width, header.height)
        elif marker == 0xE0 and body.startswith(b"JFIF\0") and len(body) >= 12:
            header.density = struct.unpack_from(">BHH", body, 7)
        elif marker == 0xFE and body.startswith(b"Lavc"):
            header.by_ffmpeg = True
        elif marker == 0xE1 and body.startswith(b"Exif\0"):
            header.exif = header.exif or body
        elif marker == 0xE2 and body.startswith(b"ICC_PROFILE\0"):
            header.profile += body[14:]
    raise FormatError(CUT_SHORT)


def _grey(data: bytes) -> np.ndarray:
    return imagecodecs.jpeg8_decode(data, outcolorspace="GRAYSCALE")


def _is_damaged(data: bytes, header: _Header, pixels: np.ndarray) -> bool:
    """Whether the coded data ends before the picture does, or the picture before the data.

    Either shifts every later block sideways. A second decode settles it, and is spent only on a file
    that shows a symptom: a last block of the decoder's filling grey, or a sector of zeros.
    """
    filled = (pixels[-2:, -8:] == 2 ** (header.bits - 1)).all()
    zeros = data.find(_LOST_SECTOR, header.scan)
    if not filled and zeros < 0:
        return False
    end = data.find(_END, header.scan)
    coded = data[:end]
    if filled and not np.array_equal(pixels, _grey(coded + bytes(range(1, 255)) + _END)):
        return True
    coded = coded.rstrip(b"\0")
    spare = 16
    if not 0 <= zeros < len(coded) - spare or filled or data.count(b"\xff\xda", header.scan, end):
        return False
    return np.array_equal(pixels, _grey(coded[:-spare].rstrip(b"\xff") + _END))


def _from_cmyk(data: bytes) -> np.ndarray:
    from PIL.JpegImagePlugin import JpegImageFile

    return np.asarray(JpegImageFile(io.BytesIO(data)).convert("L"))
