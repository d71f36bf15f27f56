"""The less usual formats, which Pillow reads: BMP, GIF, WebP, AVIF and JPEG 2000."""

import struct
from dataclasses import replace
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image

from jetmeasure.frames.formats import boxes
from jetmeasure.frames.formats.base import FormatError, Source, check_size
from jetmeasure.frames.formats.exif import read_exif
from jetmeasure.frames.formats.palettes import is_false_colour
from jetmeasure.frames.geometry import pixel_aspect
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_gamma, from_icc
from jetmeasure.frames.response import Response

_DIRECT_MODES = ("L", "LA", "RGB", "RGBA", "I", "F", "I;16", "I;16B", "I;16L")


class PillowSource(Source):
    kind: str

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        Image.init()
        if self.kind not in Image.OPEN:
            raise FormatError(
                f"is {self.kind}, which this version of Pillow cannot read. Save it as PNG or TIFF."
            )
        self._file = path.open("rb")
        try:
            # Image.open is not used, since it has a lower pixel limit of its own.
            self._image = Image.OPEN[self.kind][0](self._file, "")
            check_size(*self._image.size)
            self.count = getattr(self._image, "n_frames", 1)
        except BaseException:
            self._file.close()
            raise

    def read(self, index: int) -> Picture:
        image = self._image
        if self.count > 1:
            image.seek(index)
        # The later frames of an animation are composed in colour, and all must be read alike.
        is_data = (
            image.mode == "P"
            and self.count == 1
            and is_false_colour(np.reshape(image.getpalette() or [], (-1, 3)))
        )
        return self._described(
            np.array(image if is_data or image.mode in _DIRECT_MODES else image.convert("RGBA"))
        )

    def _described(self, pixels: np.ndarray, white: int | None = None) -> Picture:
        exif = read_exif(self._image.info.get("exif"))
        response = from_icc(self._image.info.get("icc_profile")) or exif.response
        return Picture(pixels, white, response, exif.orientation, exif.tags, aspect=exif.aspect)

    def _bytes(self, at: int, length: int) -> bytes:
        """Padded with zeros past the end of the file. Pillow's own place in the file is left alone."""
        with self.path.open("rb") as file:
            file.seek(at)
            return file.read(length).ljust(length, b"\0")

    def close(self) -> None:
        self._file.close()


class WebP(PillowSource):
    kind = "WEBP"


class Gif(PillowSource):
    kind = "GIF"

    def read(self, index: int) -> Picture:
        (code,) = self._bytes(12, 1)
        return replace(super().read(index), aspect=(code + 15) / 64 if code else 1.0)


class Bmp(PillowSource):
    kind = "BMP"
    # The header's length, the pixels per metre, the colour space, the green gamma, and where a profile lies.
    _HEADER = struct.Struct("<I20x2i24x4s40xI8x2I")
    _WITH_DENSITY, _WITH_GAMMA, _WITH_PROFILE = 40, 108, 124
    _LARGEST_PROFILE = 4_000_000

    def read(self, index: int) -> Picture:
        length, across, down, space, gamma, at, size = self._HEADER.unpack(self._bytes(14, self._HEADER.size))
        response = None
        # Writers name the space sRGB by default, so that says nothing.
        if length >= self._WITH_GAMMA and space == bytes(4):
            response = from_gamma(gamma / 2**16)
        elif length >= self._WITH_PROFILE and space == b"DEBM" and size <= self._LARGEST_PROFILE:
            response = from_icc(self._bytes(14 + at, size))
        aspect = pixel_aspect(across, down, self._image.size) if length >= self._WITH_DENSITY else 1.0
        return replace(super().read(index), response=response, aspect=aspect)


class Avif(PillowSource):
    kind = "AVIF"

    def __init__(self, path: Path) -> None:
        self._data = path.read_bytes()
        super().__init__(path)

    def read(self, index: int) -> Picture:
        meta = boxes.header_box(self._data, b"meta")
        if (bits := boxes.avif_depth(meta)) > 8:  # which Pillow would cut to 8
            picture = self._described(imagecodecs.avif_decode(self._data, index), 2**bits - 1)
        else:
            picture = super().read(index)
        response = (
            from_icc(self._image.info.get("icc_profile"))
            or boxes.avif_response(meta)
            or picture.response
            or Response("srgb", source="assumed")
        )
        return replace(picture, response=response, aspect=boxes.heif_aspect(meta))


class Jpeg2000(PillowSource):
    kind = "JPEG2000"

    def read(self, index: int) -> Picture:
        data = self.path.read_bytes()
        if (bits := boxes.jpeg2000_depth(data)) > 8:  # which Pillow would cut to 8, if in colour
            picture = self._described(imagecodecs.jpeg2k_decode(data), 2**bits - 1 if bits < 16 else None)
        else:
            picture = super().read(index)
        header = boxes.header_box(data, b"jp2h")
        return replace(
            picture, response=boxes.jpeg2000_response(header), aspect=boxes.jpeg2000_aspect(header)
        )
