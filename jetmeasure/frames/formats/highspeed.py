"""The recordings of Phantom (.cine) and Photron (.mraw) cameras."""

import re
from pathlib import Path

import cv2
import numpy as np

from jetmeasure.errors import import_extra
from jetmeasure.frames.formats.base import CUT_SHORT, FormatError, Source, check_size
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.response import Response

_PACKED_10_BITS = 256
_JPEG_FRAMES, _BAYER_FRAMES = 1, 2
_LARGEST_HEADER = 10_000_000


class Cine(Source):
    is_video = True

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._cine = import_extra("pims.cine", "highspeed", f"The Phantom recording {path.name}").Cine(
            str(path)
        )
        self.count = len(self._cine)
        self._compression = self._cine.compression
        if self._compression == _BAYER_FRAMES:
            # PIMS refuses a colour mosaic, but reads the same bytes as grey.
            self._cine.header_dict["compression"] = self._cine.setup_fields_dict["cfa"] = 0

    def read(self, index: int) -> Picture:
        setup, bitmap = self._cine.setup_fields_dict, self._cine.bitmapinfo_dict
        if self._compression == _JPEG_FRAMES:
            raise FormatError("is a compressed cine. Save it from the Phantom software as Cine Raw.")
        check_size(*self._cine.frame_shape)
        if self._cine.image_locations[index] + bitmap["bi_image_size"] > self.path.stat().st_size:
            raise FormatError(CUT_SHORT)
        pixels = np.array(self._cine.get_frame(index))
        white = 2 ** min(setup.get("real_bpp") or 16, 8 * pixels.itemsize) - 1
        response = Response("linear", source="file" if pixels.itemsize > 1 else "assumed")
        if bitmap["bi_compression"] == _PACKED_10_BITS:
            pixels, white = _expand_10_bits(pixels), 4095
        if self._compression == _BAYER_FRAMES:
            pixels = _mosaic_to_grey(pixels)
        tags = {"fps": float(setup["frame_rate"]), "exposure_s": setup.get("shutter_ns", 0) / 1e9}
        return Picture(pixels, white, response, 1, {name: value for name, value in tags.items() if value})

    def close(self) -> None:
        self._cine.close()


def _expand_10_bits(codes: np.ndarray) -> np.ndarray:
    """Packed 10-bit cines hold 12 linear bits on a BT.709 curve, with black at 64 and white at 1014."""
    light = Response("bt709").to_linear(np.clip((np.arange(1024) - 64) / 950, 0, 1))
    return np.rint(4095 * light).astype(np.uint16)[codes]


def _mosaic_to_grey(mosaic: np.ndarray) -> np.ndarray:
    """(R + 2G + B) / 4 at every pixel, whichever Bayer pattern it is."""
    weights = np.array([0.25, 0.5, 0.25])
    return cv2.sepFilter2D(mosaic, -1, weights, weights)


class Mraw(Source):
    """Bare frames end to end, described by the .cih or .cihx file beside them."""

    is_video = True

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        fields = _photron_header(path)
        try:
            width, height, bits, stated = (int(fields[name]) for name in ("width", "height", "bits", "count"))
        except (KeyError, ValueError):
            raise FormatError(
                "has a .cih or .cihx file that lacks the picture size. Save it again."
            ) from None
        check_size(width, height)
        channels = 3 if bits in (24, 36, 48) else 1
        self._shape = (height, width, channels)
        self._bits = bits // channels
        if self._bits not in (8, 12, 16):
            raise FormatError(f"has {bits} bits a pixel. Save it from the Photron software with 8, 12 or 16.")
        self._bytes = width * height * bits // 8
        self.count = -(-path.stat().st_size // self._bytes)
        depth = min(int(fields.get("depth") or self._bits), self._bits)
        shift = self._bits - depth if fields.get("side", "").lower() == "higher" else 0
        self._white = (2**depth - 1) << shift
        self._is_mosaic = channels == 1 and fields.get("colour", "").lower().startswith(("raw", "bayer"))
        self._tags: dict[str, float] = {"frames_found": self.count, "frames_stated": stated}
        if re.fullmatch(r"[\d.]+", fields.get("fps", "")):
            self._tags["fps"] = float(fields["fps"])

    def read(self, index: int) -> Picture:
        data = np.fromfile(self.path, np.uint8, self._bytes, offset=index * self._bytes)
        if len(data) < self._bytes:
            raise FormatError(CUT_SHORT)
        if self._bits == 12:
            first, shared, last = data.reshape(-1, 3).T.astype(np.uint16)
            data = np.column_stack([first << 4 | shared >> 4, (shared & 15) << 8 | last])
        pixels = (data.view("<u2") if self._bits == 16 else data).reshape(self._shape)
        pixels = _mosaic_to_grey(pixels) if self._is_mosaic else pixels
        return Picture(pixels, self._white, Response("linear", source="assumed"), 1, self._tags)


# Each field's label in a .cih file, and the pattern of its element in a .cihx file.
_PHOTRON_FIELDS = {
    "width": ("Image Width", "<imageDataInfo>.*?<width>"),
    "height": ("Image Height", "<imageDataInfo>.*?<height>"),
    "bits": ("Color Bit", "<colorInfo>.*?<bit>"),
    "colour": ("Color Type", "<colorInfo>.*?<type>"),
    "depth": ("EffectiveBit Depth", "<effectiveBit>.*?<depth>"),
    "side": ("EffectiveBit Side", "<effectiveBit>.*?<side>"),
    "count": ("Total Frame", "<totalFrame>"),
    "fps": ("Record Rate(fps)", "<recordRate>"),
}


def _photron_header(path: Path) -> dict[str, str]:
    headers = [path.with_suffix(suffix) for suffix in (".cihx", ".CIHX", ".cih", ".CIH")]
    header = next(filter(Path.is_file, headers), None)
    if header is None:
        raise FormatError(f"cannot be read without {path.stem}.cihx or {path.stem}.cih. Put that beside it.")
    with header.open("rb") as file:
        text = file.read(_LARGEST_HEADER).decode("latin-1")
    fields = {}
    for name, (label, element) in _PHOTRON_FIELDS.items():
        pattern = rf"{element}([^<]*)" if "<cih>" in text else rf"^{re.escape(label)} *: *([^\r\n]*)"
        if match := re.search(pattern, text, re.DOTALL | re.MULTILINE):
            fields[name] = match[1].strip()
    return fields
