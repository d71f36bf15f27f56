"""TIFF and BigTIFF: single pictures, multi-page files and ImageJ stacks."""

import math
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_size
from jetmeasure.frames.formats.exif import read_exif
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_icc

_DNG_VERSION = 50706
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_FEW_PAGES = 64
_MOST_CHANNELS = 4


class Tiff(Source):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._file: Any = tifffile.TiffFile(path)
        try:
            self._survey()
        except BaseException:
            self.close()
            raise

    def _survey(self) -> None:
        pages = self._file.pages
        pages.cache, pages.useframes = False, False
        if not len(pages):
            raise FormatError(CUT_SHORT)
        self._first = pages.first
        self._pages: range | list[int] = range(len(pages))
        if len(pages) > 1 and (len(pages) <= _FEW_PAGES or self._is_preview(0) or self._is_preview(1)):
            self._pages = [number for number in self._pages if not self._is_preview(number)] or [0]
        imagej = self._file.imagej_metadata or {}
        stated = int(imagej.get("images", 0)) or _frames_in_shape(self._first)
        # ImageJ stores its frames end to end, and past 4 GB describes only the first.
        self._end_to_end = stated > len(pages) and self._first.is_final
        self.count = stated if self._end_to_end else len(self._pages) + self._chain_is_broken()
        with self.path.open("rb") as file:
            self._exif = read_exif(file)
        self._tags = dict(self._exif.tags)
        if fps := imagej.get("fps") or (imagej.get("finterval") and 1 / imagej["finterval"]):
            self._tags["fps"] = float(fps)
        if imagej.get("channels", 1) > 1:
            self._tags["channels"] = int(imagej["channels"])
        self._bits = _significant_bits(self._first)

    def _is_preview(self, number: int) -> bool:
        try:
            page = self._file.pages[number]
        except (ValueError, IndexError, struct.error):
            return False
        return bool(page.is_reduced or page.is_mask)

    def _chain_is_broken(self) -> bool:
        """Whether the last page points on to one that is not there."""
        handle = self._file.filehandle
        handle.seek(self._file.pages.next_page_offset)
        pointer = handle.read(self._file.tiff.offsetsize)
        # Some writers leave rubbish after a single page.
        return any(pointer) and (len(self._file.pages) > 1 or _frames_in_shape(self._first) > 1)

    @property
    def holds_sensor_data(self) -> bool:
        """Whether this is a camera's RAW file, whose first page is only a thumbnail."""
        pages = [self._first, *(self._first.pages or ())]
        return _DNG_VERSION in self._first.tags or any(page.photometric in _SENSOR_DATA for page in pages)

    def read(self, index: int) -> Picture:
        if not self._end_to_end and index >= len(self._pages):
            raise FormatError(CUT_SHORT)
        page = self._first if self._end_to_end else self._file.pages[self._pages[index]]
        check_size(page.imagewidth, page.imagelength)
        if page.imagedepth > 1 or page.samplesperpixel > _MOST_CHANNELS or page.dtype.kind == "c":
            raise FormatError(
                "holds a volume or spectrum in one page. Save it with one grey or RGB frame a page."
            )
        shift = index * page.nbytes if self._end_to_end else 0
        ends = (at + size for at, size in zip(page.dataoffsets, page.databytecounts, strict=True))
        if max(ends) + shift > self._file.filehandle.size:
            raise FormatError(CUT_SHORT)
        if self._end_to_end:
            self._file.filehandle.seek(page.dataoffsets[0] + shift)
            dtype = self._file.byteorder + page.dtype.char
            pixels = self._file.filehandle.read_array(dtype, page.size).reshape(page.shape)
        else:
            pixels = page.asarray(maxworkers=1)
        pixels, white = _as_light(
            np.moveaxis(pixels, 0, -1) if page.axes[0] == "S" else pixels, page, self._bits
        )
        response = from_icc(page.iccprofile or self._first.iccprofile) or self._exif.response
        return Picture(pixels, white, response, int(page.tags.valueof(274, 1)), self._tags)

    def close(self) -> None:
        self._file.close()


def _frames_in_shape(page: Any) -> int:
    """The length of a stack that tifffile wrote; 0 for other files."""
    match = re.search(r'"shape": \[([\d, ]+)\]', page.shaped_description or "")
    return math.prod(map(int, match[1].split(","))) // max(page.size, 1) if match else 0


def _significant_bits(page: Any) -> int | None:
    """The sensor's depth as OME, Micro-Manager and camera programs note it."""
    notes = page.description[:100_000] + str(page.tags.valueof("MicroManagerMetadata", ""))
    match = re.search(r"""(?:SignificantBits|BitDepth)["']?\s*[=:]\s*["']?(\d+)""", notes)
    # Sixteen is what programs write when they do not know.
    return int(match[1]) if match and 8 < int(match[1]) < 16 else None


def _as_light(pixels: np.ndarray, page: Any, bits: int | None) -> tuple[np.ndarray, float | None]:
    """Grey or RGB in which more means brighter, and its full scale if the tags give it."""
    kind = page.photometric
    if kind == PHOTOMETRIC.PALETTE:
        colours = page.colormap.T
        indices = pixels[..., 0] if pixels.ndim == 3 else pixels
        return (colours >> 8 if colours.max() > 255 else colours).astype(np.uint8)[
            indices.astype(np.uint16)
        ], None
    if kind == PHOTOMETRIC.YCBCR and page.compression not in (6, 7):
        return pixels[..., 0], None
    if kind not in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR):
        raise FormatError("is in CMYK, Lab or another colour space for print. Save it as grey or RGB.")
    white = None
    if pixels.dtype.kind == "u":
        full = 2 ** int(np.max(page.bitspersample)) - 1
        largest = int(np.max(page.tags.valueof("MaxSampleValue", 0)))
        if full < np.iinfo(pixels.dtype).max:
            white = full
        elif pixels.itemsize > 1 and largest in (2**10 - 1, 2**12 - 1, 2**14 - 1):
            white = largest
        elif pixels.itemsize > 1 and bits:
            white = 2**bits - 1
    return _inverted(pixels, white) if kind == PHOTOMETRIC.MINISWHITE else pixels, white


def _inverted(pixels: np.ndarray, white: int | None) -> np.ndarray:
    if pixels.dtype.kind in "fi":
        return pixels.max() - pixels
    return white - pixels if white and white >= pixels.max() else ~pixels
