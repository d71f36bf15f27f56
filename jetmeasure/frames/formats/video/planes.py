"""A decoded video frame to its luma, with the colour left as it is until it is asked for."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import cv2
import numpy as np

from jetmeasure.frames.clipping import Clipping, clipped_level
from jetmeasure.frames.formats.palettes import is_false_colour
from jetmeasure.frames.profiles import limited_range

# Limited-range video falls below half its black level only in the ringing at a few edges.
MAX_SHARE_BELOW_BLACK = 0.02
_LIMITED, _FULL = 1, 2
_PLANAR = re.compile(r"(gray|yuv[aj]?\d{3}p)(\d\d?[lb]e)?")
# The weights of red and blue in luma, by H.273 matrix. FFmpeg encodes with BT.601's unless told otherwise.
_WEIGHTS = {1: (0.2126, 0.0722), 7: (0.212, 0.087), 9: (0.2627, 0.0593), 10: (0.2627, 0.0593)}
_BT601 = (0.299, 0.114)
_GREY_PALETTE = bytes(np.repeat(np.arange(256, dtype=np.uint8), 3))

Unpacked = tuple[np.ndarray, Callable[[], np.ndarray] | None, Clipping | None]


@dataclass(frozen=True, eq=False)
class Coding:
    """How a stream's values stand for colours. `black` and `white` are None if the pixels have to tell."""

    stored_format: str
    read_format: str
    dtype: np.dtype
    bits: int
    black: int | None
    white: int | None
    # This matrix takes (Y, Cb, Cr, 1) to RGB on the luma's scale. It is None for grey and RGB.
    to_rgb: np.ndarray | None = None
    range_corrected: bool = False

    @classmethod
    def of(cls, frame: Any) -> "Coding":
        form = frame.format
        bits = min(max(8, *(component.bits for component in form.components)), 16)
        dtype = np.dtype("u1" if bits == 8 else "<u2")
        if form.has_palette:
            return cls(form.name, form.name, dtype, 8, 0, 255)
        if form.is_rgb or form.is_bayer:
            if bits > 8:
                return cls(form.name, "rgb48le", dtype, 16, None, None)
            return cls(form.name, "bgr24" if form.name == "bgr24" else "rgb24", dtype, 8, 0, 255)
        is_grey = len(form.components) < 3
        if _PLANAR.fullmatch(form.name):
            name, dtype = form.name, dtype.newbyteorder(">" if form.is_big_endian else "<")
        else:
            name = ("gray" if is_grey else "yuv444p") + (f"{bits}le" if bits > 8 else "")
        # Untagged, grey has the full range and colour the limited one, as in FFmpeg.
        limited = frame.color_range == _LIMITED or (
            frame.color_range != _FULL and not is_grey and not form.name.startswith("yuvj")
        )
        black, white = limited_range(bits)
        luma = _plane(_converted(frame, name).planes[0], dtype)
        corrected = limited and bool(np.mean(luma < black / 2) > MAX_SHARE_BELOW_BLACK)
        if corrected or not limited:
            black, white = 0, 2**bits - 1
        if is_grey and white == 2**16 - 1:  # often 10 or 12 bits, unshifted
            return cls(form.name, name, dtype, bits, None, None, None, corrected)
        to_rgb = None if is_grey else _to_rgb(frame.colorspace, bits, limited=black > 0)
        return cls(form.name, name, dtype, bits, black, white, to_rgb, corrected)

    def unpacked(self, frame: Any) -> Unpacked:
        """The grey, the colour and the clipping of a frame. Deep RGB is given whole, in place of the grey."""
        name = self.read_format
        planes = (frame if name == self.stored_format else _converted(frame, name)).planes
        if name == "pal8":
            indices, palette = _plane(planes[0], self.dtype), _colours(bytes(planes[1]))
            return (indices, None, None) if palette is None else _from_rgb(palette[indices])
        if name in ("rgb24", "bgr24", "rgb48le"):
            rgb = _plane(planes[0], self.dtype, 3)
            if name == "rgb48le":
                return rgb, None, None
            return _from_rgb(cv2.cvtColor(rgb, cv2.COLOR_BGR2RGB) if name == "bgr24" else rgb)
        luma = _plane(planes[0], self.dtype)
        # A decoder pads its rows. Indexing the padded array would copy all of it each time.
        luma = np.ascontiguousarray(luma, self.dtype.newbyteorder("="))
        if self.to_rgb is None:
            return luma, None, None
        level = clipped_level(self.white or 0, self.black or 0)
        colour = _LumaChroma(
            luma, _plane(planes[1], self.dtype), _plane(planes[2], self.dtype), self.to_rgb, level
        )
        return luma, colour.rgb, colour.clipped


@dataclass(eq=False)
class _LumaChroma:
    luma: np.ndarray
    blue: np.ndarray
    red: np.ndarray
    to_rgb: np.ndarray
    level: float

    def rgb(self) -> np.ndarray:
        size = self.luma.shape[::-1]
        chroma = [cv2.resize(plane.astype(self.luma.dtype), size) for plane in (self.blue, self.red)]
        return cv2.transform(cv2.merge([self.luma, *chroma]), self.to_rgb)

    def clipped(self, at: np.ndarray) -> np.ndarray:
        luma = self.luma.take(at)
        suspect = luma >= self._lowest_suspect
        if np.count_nonzero(suspect):
            (height, width), (rows, columns) = self.luma.shape, self.blue.shape
            y, x = np.divmod(at[suspect], width)
            chroma = y // round(height / rows), x // round(width / columns)
            values = np.stack([luma[suspect], self.blue[chroma], self.red[chroma]])
            suspect[suspect] = (self.to_rgb[:, :3] @ values + self.to_rgb[:, 3:]).max(axis=0) >= self.level
        return suspect

    @cached_property
    def _lowest_suspect(self) -> int:
        """Below this luma, not even the frame's strongest colours bring a channel to full scale."""
        (least_blue, most_blue), (least_red, most_red) = _range(self.blue), _range(self.red)
        added = [
            b * (most_blue if b > 0 else least_blue) + r * (most_red if r > 0 else least_red) + add
            for _, b, r, add in self.to_rgb.tolist()
        ]
        return math.ceil(self.level - max(added))


def _range(plane: np.ndarray) -> Sequence[float]:
    return cv2.minMaxLoc(plane if plane.dtype.isnative else plane.astype(np.uint16))[:2]


def _to_rgb(matrix: int, bits: int, *, limited: bool) -> np.ndarray:
    red, blue = _WEIGHTS.get(matrix, _BT601)
    to_red, to_blue, green = 2 * (1 - red), 2 * (1 - blue), 1 - red - blue
    chroma = np.array([[0, to_red], [-to_blue * blue / green, -to_red * red / green], [to_blue, 0]])
    chroma *= 219 / 224 if limited else 1  # the spans of luma and of chroma
    return np.column_stack([np.ones(3), chroma, -chroma.sum(axis=1) * 2 ** (bits - 1)])


def _converted(frame: Any, name: str) -> Any:
    return frame.reformat(format=name, threads=1)


def _plane(plane: Any, dtype: np.dtype, channels: int = 1) -> np.ndarray:
    """A read-only view, since the decoder predicts later frames from the same memory."""
    step, size = plane.line_size, dtype.itemsize
    shape, strides = (plane.height, plane.width, channels), (abs(step), channels * size, size)
    axes = 2 if channels == 1 else 3
    values = np.ndarray(shape[:axes], dtype, memoryview(plane).toreadonly(), 0, strides[:axes])
    return values if step > 0 else values[::-1]  # AVI may store the bottom row first


@lru_cache(maxsize=4)
def _colours(table: bytes) -> np.ndarray | None:
    """The palette as RGB; None if its indices are the data."""
    palette = np.frombuffer(table, np.uint8).reshape(-1, 4)[:, 2::-1]
    return None if palette.tobytes() == _GREY_PALETTE or is_false_colour(palette) else palette


def _from_rgb(rgb: np.ndarray) -> Unpacked:
    rgb = np.ascontiguousarray(rgb)
    return cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), partial(np.asarray, rgb), partial(_any_channel_full, rgb)


def _any_channel_full(rgb: np.ndarray, at: np.ndarray) -> np.ndarray:
    full = rgb.reshape(-1, 3).take(at, axis=0) >= clipped_level(255)
    return full[..., 0] | full[..., 1] | full[..., 2]
