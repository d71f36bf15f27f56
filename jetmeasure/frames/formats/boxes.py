"""What the header boxes of HEIC, AVIF and JPEG 2000 files say, and their decoders do not pass on."""

import re
import struct

from jetmeasure.frames.geometry import pixel_aspect
from jetmeasure.frames.profiles import from_icc, from_transfer_code
from jetmeasure.frames.response import Response


def header_box(data: bytes, name: bytes) -> bytes:
    """The content of a top-level box; empty if there is none."""
    at = 0
    while at + 16 <= len(data):
        length, found, long_length = struct.unpack_from(">I4sQ", data, at)
        length = long_length if length == 1 else length
        if length < 8:
            break
        if found == name:
            return data[at + 8 : at + length]
        at += length
    return b""


def heif_aspect(meta: bytes, *, turned: bool = False) -> float:
    """The aspect of the pixels as they are stored, or once the decoder has `turned` the picture."""
    spacing = re.search(rb"\0\0\0\x10pasp(.{8})", meta, re.DOTALL)
    if not spacing:
        return 1.0
    wide, high = struct.unpack(">II", spacing[1])
    swapped = turned and re.search(rb"\0\0\0\x09irot[\x01\x03]", meta)
    return pixel_aspect(wide, high) if swapped else pixel_aspect(high, wide)


def avif_depth(meta: bytes) -> int:
    setup = re.search(rb"av1C\x81.(.)", meta, re.DOTALL)
    return {0x40: 10, 0x60: 12}.get(setup[1][0] & 0x60, 8) if setup else 8


def avif_response(meta: bytes) -> Response | None:
    colour = re.search(rb"colrnclx..(..)", meta, re.DOTALL)
    return from_transfer_code(int.from_bytes(colour[1])) if colour else None


def jpeg2000_depth(data: bytes) -> int:
    """The bit depth, from the code stream's first marker, which a bare .j2k file has too."""
    size = re.search(rb"\xff\x4f\xff\x51.{38}(.)", data, re.DOTALL)
    return (size[1][0] & 0x7F) + 1 if size else 8


def jpeg2000_aspect(header: bytes) -> float:
    """The pixels' aspect, from the resolution for display, or else from that of the capture."""
    for name in (b"resd", b"resc"):
        if box := re.search(rb"\0\0\0\x12" + name + rb"(.{10})", header, re.DOTALL):
            down, per_down, across, per_across, down_power, across_power = struct.unpack(">4H2b", box[1])
            if per_down and per_across:
                return pixel_aspect(
                    across / per_across * 10.0**across_power, down / per_down * 10.0**down_power
                )
    return 1.0


def jpeg2000_response(header: bytes) -> Response | None:
    """The response, from an ICC profile only.

    A file without one has to name sRGB, whatever its values are.
    """
    profile = re.search(rb"colr[\x02\x03]..(.*)", header, re.DOTALL)
    return from_icc(profile[1]) if profile else None
