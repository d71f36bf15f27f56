"""The EXIF tags that bear on a measurement."""

import contextlib
import math
import warnings
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from PIL import Image
from PIL.ExifTags import IFD, Base

from jetmeasure.frames.geometry import pixel_aspect
from jetmeasure.frames.profiles import from_gamma
from jetmeasure.frames.response import Response

# A filter for good, since `catch_warnings` is not safe among threads.
warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.TiffImagePlugin")

_NUMBERS = {
    "focal_length_mm": Base.FocalLength,
    "focal_length_35mm": Base.FocalLengthIn35mmFilm,
    "digital_zoom": Base.DigitalZoomRatio,
    "subject_distance_m": Base.SubjectDistance,
    "exposure_s": Base.ExposureTime,
    "f_number": Base.FNumber,
    "iso": Base.ISOSpeedRatings,
}
_SHAPE = (Base.Orientation, Base.XResolution, Base.YResolution)
_TEXTS = {"camera": Base.Model, "lens": Base.LensModel, "taken": Base.DateTimeOriginal}


@dataclass(frozen=True)
class Exif:
    orientation: int = 1
    response: Response | None = None
    tags: dict[str, Any] = field(default_factory=dict)
    aspect: float = 1.0


def read_exif(source: bytes | BinaryIO | None) -> Exif:
    """Reads the tags from an EXIF block or an open TIFF file.

    A damaged block gives as much as can be read.
    """
    found: dict[int, Any] = {}
    interop = None
    with contextlib.suppress(Exception):
        exif = Image.Exif()
        if isinstance(source, bytes):
            exif.load(source)
        elif source is not None:
            exif.load_from_fp(source)
        found |= {tag: exif[tag] for tag in (*_SHAPE, *_NUMBERS.values(), Base.Model) if tag in exif}
        found |= exif.get_ifd(IFD.Exif)
        interop = exif.get_ifd(IFD.Interop).get(1)
    tags: dict[str, Any] = {name: _number(found.get(tag)) for name, tag in _NUMBERS.items()}
    for name, tag in _TEXTS.items():
        tags[name] = isinstance(found.get(tag), str) and found[tag].strip("\0 ")[:100]
    if found.get(Base.ColorSpace) == 1:
        response: Response | None = Response("srgb", source="file")
    else:
        adobe_rgb = interop == "R03" or found.get(Base.ColorSpace) == 2
        response = from_gamma(_number(found.get(Base.Gamma)) or 2.2 * adobe_rgb)
    orientation = int(_number(found.get(Base.Orientation))) or 1
    aspect = pixel_aspect(_number(found.get(Base.XResolution)), _number(found.get(Base.YResolution)))
    return Exif(orientation, response, {name: value for name, value in tags.items() if value}, aspect)


def read_thumbnail(block: bytes | None) -> bytes | None:
    """The small JPEG that a camera puts in the EXIF block."""
    with contextlib.suppress(Exception):
        if block:
            exif = Image.Exif()
            exif.load(block)
            tags = exif.get_ifd(IFD.IFD1)
            start = len(b"Exif\0\0") + tags[Base.JpegIFOffset]
            return block[start : start + tags[Base.JpegIFByteCount]]
    return None


def _number(value: Any) -> float:
    """The value if it is a positive number, otherwise 0, which EXIF itself uses for unknown."""
    try:
        number = float(value)
    except (TypeError, ValueError, ZeroDivisionError):
        return 0.0
    return number if 0 < number < math.inf else 0.0
