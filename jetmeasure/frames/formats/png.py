"""PNG of every depth, with its statements about the tone curve."""

import contextlib
import struct
import zlib
from pathlib import Path

import imagecodecs

from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_size
from jetmeasure.frames.formats.exif import read_exif
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_gamma, from_icc, from_transfer_code
from jetmeasure.frames.response import Response

_WANTED = {b"IHDR", b"acTL", b"cICP", b"iCCP", b"sRGB", b"gAMA", b"eXIf", b"tEXt"}
_LARGEST_CHUNK = 4_000_000


class Png(Source):
    def read(self, index: int) -> Picture:
        chunks = read_chunks(self.path, until=b"IEND")
        if b"IHDR" in chunks:
            check_size(*struct.unpack_from(">II", chunks[b"IHDR"]))
        if b"IEND" not in chunks:
            raise FormatError(CUT_SHORT)
        exif = read_exif(chunks.get(b"eXIf"))
        pixels = imagecodecs.png_decode(self.path.read_bytes())
        return Picture(pixels, None, _response(chunks) or exif.response, exif.orientation, exif.tags)


def read_chunks(path: Path, *, until: bytes) -> dict[bytes, bytes]:
    """The chunks that describe the picture. `until` is among them if the file reaches that far."""
    chunks: dict[bytes, bytes] = {}
    with path.open("rb") as file:
        file.seek(8)
        while until not in chunks and len(head := file.read(8)) == 8:
            length, name = struct.unpack(">I4s", head)
            if not name.isalpha():
                break
            body = file.read(length) if name in _WANTED and length <= _LARGEST_CHUNK else b""
            chunks[name] = chunks.get(name, b"") + body
            file.seek(length - len(body) + 4, 1)
    return chunks


def _response(chunks: dict[bytes, bytes]) -> Response | None:
    """The first statement that can be used, in the order of precedence that PNG lays down."""
    profile = None
    with contextlib.suppress(zlib.error):
        packed = chunks.get(b"iCCP", b"").partition(b"\0")[2][1:]
        profile = zlib.decompressobj().decompress(packed, _LARGEST_CHUNK)
    exponent = int.from_bytes(chunks.get(b"gAMA", b"")[:4])
    return (
        from_transfer_code(int.from_bytes(chunks.get(b"cICP", b"")[1:2]))
        or from_icc(profile)
        or (Response("srgb", source="file") if b"sRGB" in chunks else None)
        or from_gamma(100_000 / exponent if exponent else 0)
    )
