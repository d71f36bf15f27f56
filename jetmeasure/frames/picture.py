"""A decoded picture of any depth, colour and orientation to a grey Frame."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from jetmeasure.frames.frame import Frame
from jetmeasure.frames.response import Response, lookup_table

_LUMINANCE = np.array([[0.2126, 0.7152, 0.0722]])
_DEPTHS = (10, 12, 14, 16)
_STRIP_PIXELS = 250_000


@dataclass(frozen=True, eq=False)
class Picture:
    """What a decoder gives: rows of grey, grey and alpha, RGB or RGBA, and what the file says of them.

    A decoder that gives grey for speed offers the RGB through `colour`.
    """

    pixels: np.ndarray
    white: float | None = None
    response: Response | None = None
    orientation: int = 1
    tags: Mapping[str, Any] = field(default_factory=dict)
    colour: Callable[[], np.ndarray] | None = None


def to_frame(picture: Picture, declared: Response | None, name: str, index: int, path: Path | None) -> Frame:
    pixels = _plain_type(picture.pixels)
    if pixels.ndim == 3:
        colour = pixels.shape[2] >= 3 and any((pixels[..., 0] != pixels[..., c]).any() for c in (1, 2))
        pixels = pixels[..., :3] if colour else pixels[..., 0]
    pixels = np.ascontiguousarray(pixels)
    response = declared or picture.response or _assumed_response(pixels)
    white = _white(pixels, picture.white, picture.response)
    rgb = picture.colour
    if pixels.ndim == 3:
        rgb, pixels = partial(np.asarray, pixels), _luminance(pixels, white, response)
    upright = rgb and partial(_upright_colour, rgb, picture.orientation)
    grey = _upright(pixels, picture.orientation)
    return Frame(grey, white, response, name, index, path, picture.tags, upright)


def _upright_colour(rgb: Callable[[], np.ndarray], orientation: int) -> np.ndarray:
    return _upright(rgb(), orientation)


def _plain_type(pixels: np.ndarray) -> np.ndarray:
    kind, size = pixels.dtype.kind, pixels.dtype.itemsize
    if kind == "b":
        return pixels.astype(np.uint8) * np.uint8(255)
    if kind == "u" and size <= 2:
        return pixels.astype(f"=u{size}", copy=False)
    if kind in "iu" and pixels.min() >= 0 and pixels.max() < 2**16:
        return pixels.astype(np.uint16)
    with np.errstate(over="ignore"):
        pixels = pixels.astype(np.float32, copy=False)
    finite = np.isfinite(pixels)
    if finite.all():
        return pixels
    low, high = (pixels[finite].min(), pixels[finite].max()) if finite.any() else (0, 0)
    return np.nan_to_num(pixels, nan=low, neginf=low, posinf=high)


def _sample(pixels: np.ndarray) -> np.ndarray:
    step = max(1, math.isqrt(pixels.size // 20_000))
    return pixels[::step, ::step]


def _assumed_response(pixels: np.ndarray) -> Response:
    """Eight bits are too few for linear light, so they are taken as sRGB, and deeper data as linear."""
    widened = pixels.dtype == np.uint16 and not (_sample(pixels) % 257).any() and not (pixels % 257).any()
    return Response(
        "srgb" if pixels.dtype == np.uint8 or (widened and pixels.any()) else "linear", source="assumed"
    )


def _white(pixels: np.ndarray, stated: float | None, response: Response | None) -> float:
    if pixels.dtype == np.uint8 and not stated:
        return 255.0
    top = float(pixels.max())
    if stated and top <= stated:
        return float(stated)
    if pixels.dtype == np.uint8 or top == 255:
        return 255.0
    if pixels.dtype == np.float32:
        if top < 32:
            return 1.0 if top <= 1.25 else 2.0 ** math.ceil(math.log2(top))
        return next((2.0**bits - 1 for bits in (8, *_DEPTHS) if top <= 2**bits - 1), top)
    used = int(np.bitwise_or.reduce(pixels, axis=None))
    spare = next((bits for bits in (8, 6, 4, 2) if used % 2**bits == 0), 0)
    # A drawing with a few round levels has spare low bits by chance.
    if spare and (top >= 2**14 or len(np.unique(_sample(pixels))) >= 16):
        return 2.0**16 - 2**spare
    # Editors that embed a tone curve use the whole range, however dark the photo.
    if response and response.kind != "linear" and top >= 2**12:
        return 2.0**16 - 1
    return next(2.0**bits - 1 for bits in _DEPTHS if top < 2**bits)


def _luminance(rgb: np.ndarray, white: float, response: Response) -> np.ndarray:
    """The stored value of the grey that gives as much light as each colour."""
    if response.kind == "linear":
        return cv2.transform(rgb, _LUMINANCE).reshape(rgb.shape[:2])
    grey = np.empty(rgb.shape[:2], rgb.dtype)
    inverse = _inverse_table(response, white, rgb.dtype)
    rows = max(1, _STRIP_PIXELS // rgb.shape[1])
    light: np.ndarray
    for top in range(0, len(rgb), rows):
        strip = rgb[top : top + rows]
        if rgb.dtype == np.float32:
            light = response.to_linear(np.minimum(strip / white, 1)).astype(np.float32)
        else:
            table = lookup_table(response, white, 256**rgb.itemsize)
            light = cv2.LUT(strip, table) if rgb.dtype == np.uint8 else table.take(strip)
        root = np.sqrt(cv2.transform(light, _LUMINANCE)).reshape(strip.shape[:2])
        grey[top : top + rows] = inverse.take((root * 65535 + 0.5).astype(np.int32), mode="clip")
    return grey


@lru_cache(maxsize=8)
def _inverse_table(response: Response, white: float, dtype: np.dtype) -> np.ndarray:
    """Stored values at even steps of the square root of light, which keeps the shadows' detail."""
    steps = np.linspace(0, 1, 2**16)
    stored = white * np.interp(steps**2, response.to_linear(steps), steps)
    return (stored if dtype == np.float32 else np.rint(stored)).astype(dtype)


def _upright(pixels: np.ndarray, orientation: int) -> np.ndarray:
    """Apply an EXIF orientation: 5 to 8 swap the axes, and all but 1 and 5 mirror."""
    if orientation in (5, 6, 7, 8):
        pixels = cv2.transpose(pixels)
        orientation -= 4
    flip = {2: 1, 3: -1, 4: 0}.get(orientation)
    return pixels if flip is None else cv2.flip(pixels, flip)
