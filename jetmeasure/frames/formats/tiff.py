"""TIFF and BigTIFF: single pictures, multi-page files and ImageJ stacks."""

import math
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_count, check_size
from jetmeasure.frames.formats.exif import read_exif
from jetmeasure.frames.formats.palettes import is_false_colour, is_ramp
from jetmeasure.frames.formats.pixel_size import px_per_mm
from jetmeasure.frames.formats.stacks import describe_stack
from jetmeasure.frames.geometry import pixel_aspect
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_icc, from_table
from jetmeasure.frames.response import Response

_DNG_VERSION = 50706
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_FEW_PAGES = 64
_MOST_CHANNELS = 4
_MOST_TAGS = 4096  # in a page, as for tifffile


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
        if not pages:
            raise FormatError(CUT_SHORT)
        self._first = pages.first
        count, leads_on = self._count_pages()
        imagej = self._file.imagej_metadata or {}
        stated = int(imagej.get("images", 0)) or _frames_in_shape(self._first)
        # ImageJ stores its frames end to end, and past 4 GB describes only the first.
        self._end_to_end = stated > count and self._first.is_final
        if self._end_to_end:
            held = (self._file.filehandle.size - self._first.dataoffsets[0]) // max(self._first.nbytes, 1)
            check_count(stated, held)
            count, is_cut = min(stated, max(held, 0)), held < stated
        else:
            # Some writers leave rubbish after a single page.
            is_cut = leads_on and (count > 1 or stated > 1)
        self._stack = stack = describe_stack(self._file, count, self.path)
        self._planes = stack.planes
        # Where a description gives channels or times, it has also said which pages are frames.
        is_plain = not self._end_to_end and stack.channels == 1 and stack.times is None
        if is_plain and count > 1 and (count <= _FEW_PAGES or self._is_preview(0) or self._is_preview(1)):
            self._planes = [number for number in self._planes if not self._is_preview(number)] or [0]
        # One more frame reports all those that are missing.
        self.count = len(self._planes) + is_cut
        with self.path.open("rb") as file:
            self._exif = read_exif(file)
        self._tags = dict(self._exif.tags)
        if self._end_to_end and is_cut:
            self._tags |= {"frames_found": len(self._planes), "frames_stated": stated // stack.channels}
        if scale := px_per_mm(self._file):
            self._tags["px_per_mm"] = scale
        if stack.fps:
            self._tags["fps"] = stack.fps
        if stack.channels > 1:
            self._tags["channels"] = stack.channels
        self._bits = _significant_bits(self._first)
        self._by_imagej = self._first.is_imagej

    def _count_pages(self) -> tuple[int, bool]:
        """Their number, and whether the last points on to one that is not there.

        tifffile would follow a long chain that ends in a loop for ever.
        """
        handle, layout = self._file.filehandle, self._file.tiff
        seen: set[int] = set()
        at = self._first.offset
        while at and at not in seen and at + layout.tagnosize <= handle.size:
            handle.seek(at)
            (tags,) = struct.unpack(layout.tagnoformat, handle.read(layout.tagnosize))
            end = at + layout.tagnosize + tags * layout.tagsize
            if tags > _MOST_TAGS or end + layout.offsetsize > handle.size:
                break
            seen.add(at)
            handle.seek(end)
            (at,) = struct.unpack(layout.offsetformat, handle.read(layout.offsetsize))
        return max(len(seen), 1), bool(at)

    def _is_preview(self, number: int) -> bool:
        try:
            page = self._file.pages[number]
        except (ValueError, IndexError, struct.error):
            return False
        return bool(page.is_reduced or page.is_mask)

    @property
    def holds_sensor_data(self) -> bool:
        """Whether this is a camera's RAW file, whose first page is only a thumbnail."""
        pages = [self._first, *(self._first.pages or ())]
        return _DNG_VERSION in self._first.tags or any(page.photometric in _SENSOR_DATA for page in pages)

    def read(self, index: int) -> Picture:
        if index >= len(self._planes):
            raise FormatError(CUT_SHORT)
        plane = self._planes[index]
        page = self._first if self._end_to_end else self._file.pages[plane]
        check_size(page.imagewidth, page.imagelength)
        if page.imagedepth > 1 or page.samplesperpixel > _MOST_CHANNELS or page.dtype.kind == "c":
            raise FormatError(
                "holds a volume or spectrum in one page. Save it with one grey or RGB frame a page."
            )
        shift = plane * page.nbytes if self._end_to_end else 0
        ends = (at + size for at, size in zip(page.dataoffsets, page.databytecounts, strict=True))
        if max(ends) + shift > self._file.filehandle.size:
            raise FormatError(CUT_SHORT)
        if self._end_to_end:
            self._file.filehandle.seek(page.dataoffsets[0] + shift)
            dtype = self._file.byteorder + page.dtype.char
            pixels = self._file.filehandle.read_array(dtype, page.size).reshape(page.shape)
        else:
            pixels = page.asarray(maxworkers=1)
        pixels = np.moveaxis(pixels, 0, -1) if page.axes[0] == "S" else pixels
        pixels, white = _as_light(pixels, page, self._bits, self._by_imagej)
        response = (
            from_icc(page.iccprofile or self._first.iccprofile)
            or _transfer_function(page)
            or self._exif.response
        )
        # Later pages often lack the tags that they share with the first.
        described = page if "XResolution" in page.tags else self._first
        return Picture(
            pixels,
            white,
            response,
            int(page.tags.valueof(274, 1)),
            self._tags,
            aspect=self._stack.aspect or _aspect(described),
            time=None if self._stack.times is None else float(self._stack.times[index]),
        )

    def close(self) -> None:
        self._file.close()


def _frames_in_shape(page: Any) -> int:
    """The length of a stack that tifffile wrote; 0 for other files."""
    match = re.search(r'"shape": \[([\d, ]+)\]', page.shaped_description or "")
    return math.prod(map(int, match[1].split(","))) // max(page.size, 1) if match else 0


def _aspect(page: Any) -> float:
    try:
        across, down = (
            top / bottom for top, bottom in (page.tags[f"{axis}Resolution"].value for axis in "XY")
        )
    except (LookupError, TypeError, ValueError, ZeroDivisionError):
        return 1.0
    return pixel_aspect(across, down, (page.imagewidth, page.imagelength))


def _transfer_function(page: Any) -> Response | None:
    """TIFF's own table of the light for each value. Of three tables, the middle one is green's."""
    tables = np.ravel(page.tags.valueof("TransferFunction", ()))
    length = 2 ** int(np.max(page.bitspersample)) if len(tables) else 1
    if len(tables) not in (length, 3 * length):
        return None
    return from_table(tables.reshape(-1, length)[len(tables) // length // 2] / 65535)


def _significant_bits(page: Any) -> int | None:
    """The sensor's depth as OME, Micro-Manager and camera programs note it."""
    notes = page.description[:100_000] + str(page.tags.valueof("MicroManagerMetadata", ""))
    match = re.search(r"""(?:SignificantBits|BitDepth)["']?\s*[=:]\s*["']?(\d+)""", notes)
    # Sixteen is what programs write when they do not know.
    return int(match[1]) if match and 8 < int(match[1]) < 16 else None


def _as_light(
    pixels: np.ndarray, page: Any, bits: int | None, by_imagej: bool
) -> tuple[np.ndarray, float | None]:
    """Grey or RGB in which more means brighter, and its full scale if the tags give it."""
    kind = page.photometric
    if kind == PHOTOMETRIC.PALETTE:
        colours = page.colormap.T
        colours = (colours >> 8 if colours.max() > 255 else colours).astype(np.uint8)
        indices = pixels[..., 0] if pixels.ndim == 3 else pixels
        # A 16-bit palette can only be a display's: no program quantises colours to it.
        if indices.itemsize > 1 or (is_ramp(colours) if by_imagej else is_false_colour(colours)):
            return indices, None
        return colours[indices.astype(np.uint16)], None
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
    # ImageJ notes an inverted display in this way, and leaves the values as the camera gave them.
    is_inverted = kind == PHOTOMETRIC.MINISWHITE and not by_imagej
    return _inverted(pixels, white) if is_inverted else pixels, white


def _inverted(pixels: np.ndarray, white: int | None) -> np.ndarray:
    if pixels.dtype.kind in "fi":
        return pixels.max() - pixels
    return white - pixels if white and white >= pixels.max() else ~pixels
