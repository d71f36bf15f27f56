"""A decoded picture of any depth, colour, pixel shape and orientation to a grey Frame."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from jetmeasure.frames.clipping import Clipping, channel_clipping, clipped_level, mosaic_clipping
from jetmeasure.frames.frame import Frame
from jetmeasure.frames.geometry import Geometry, is_credible, is_oblong
from jetmeasure.frames.mosaic import mosaic_to_grey, shows_mosaic
from jetmeasure.frames.response import Response, lookup_table

LUMINANCE = np.array([[0.2126, 0.7152, 0.0722]])
_DEPTHS = (10, 12, 14, 16)
_STRIP_PIXELS = 250_000


@dataclass(frozen=True, eq=False)
class Picture:
    """What a decoder gives: rows of grey, grey and alpha, RGB or RGBA, and what the file says of them.

    A decoder that gives grey for speed offers the RGB through `colour`, and its full channels through
    `clipping`. `white` alone is a hint, which a brighter pixel refutes. With `black`, both are the
    format's own levels, and pixels may lie beyond them. `aspect` is a stored pixel's width over its height.
    """

    pixels: np.ndarray
    white: float | None = None
    response: Response | None = None
    orientation: int = 1
    tags: Mapping[str, Any] = field(default_factory=dict)
    colour: Callable[[], np.ndarray] | None = None
    clipping: Clipping | None = None
    black: float | None = None
    aspect: float = 1.0
    time: float | None = None
    is_mosaic: bool = False

    @property
    def geometry(self) -> Geometry:
        aspect = self.aspect if is_oblong(self.aspect) and is_credible(self.aspect) else 1.0
        return Geometry(self.pixels.shape[0], self.pixels.shape[1], aspect, self.orientation)


def to_frame(picture: Picture, declared: Response | None, name: str, index: int, path: Path | None) -> Frame:
    pixels = _plain_type(picture.pixels)
    if pixels.ndim == 3:
        has_colour = pixels.shape[2] >= 3 and any((pixels[..., 0] != pixels[..., c]).any() for c in (1, 2))
        pixels = pixels[..., :3] if has_colour else pixels[..., 0]
    pixels = np.ascontiguousarray(pixels)
    response = declared or picture.response or _assumed_response(pixels)
    if picture.black is not None and picture.white:
        black, white = float(picture.black), float(picture.white)
    else:
        black, white = 0.0, _white(pixels, picture.white, picture.response)
    colour, clipping, tags = picture.colour, picture.clipping, picture.tags
    if pixels.ndim == 3:
        colour, clipping = partial(np.asarray, pixels), channel_clipping(pixels, clipped_level(white, black))
        pixels = _luminance(pixels, white, black, response)
    elif picture.is_mosaic or (not colour and not tags.get("jpeg") and shows_mosaic(pixels)):
        tags = tags if picture.is_mosaic else {**tags, "mosaic": True}
        pixels, clipping = mosaic_to_grey(pixels), mosaic_clipping(pixels, clipped_level(white, black))
    if is_oblong(picture.aspect):
        tags = {**tags, "pixel_aspect" if is_credible(picture.aspect) else "junk_aspect": picture.aspect}
    if picture.orientation != 1 or is_oblong(picture.aspect):
        geometry, tags = picture.geometry, {**tags, "orientation": picture.orientation}
        pixels = geometry.upright(_stretched(pixels, geometry, white, black, response))
        colour = colour and partial(_shown_colour, colour, geometry)
        clipping = clipping and partial(_shown_clipping, clipping, geometry)
    return Frame(pixels, white, response, name, index, path, tags, colour, black, picture.time, clipping)


def _stretched(
    grey: np.ndarray, geometry: Geometry, white: float, black: float, response: Response
) -> np.ndarray:
    """The picture, stretched in linear light, since a mean of curved values would move every edge towards its
    dark side.
    """
    if geometry.aspect == 1:
        return grey
    if response.kind != "linear":
        return response.stored(
            geometry.stretched(response.light(grey, white, black)), grey.dtype, white, black
        )
    # OpenCV interpolates 8 bits in fixed point, with a bias.
    stretched = geometry.stretched(grey.astype(np.float32))
    return stretched if grey.dtype == np.float32 else np.rint(stretched).astype(grey.dtype)


def _shown_colour(colour: Callable[[], np.ndarray], geometry: Geometry) -> np.ndarray:
    return geometry.upright(geometry.stretched(colour()))


def _shown_clipping(clipping: Clipping, geometry: Geometry, at: np.ndarray) -> np.ndarray:
    return clipping(geometry.stored_indices(at))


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


def _luminance(rgb: np.ndarray, white: float, black: float, response: Response) -> np.ndarray:
    """The stored value of the grey that gives as much light as each colour."""
    if response.kind == "linear":
        return cv2.transform(rgb, LUMINANCE).reshape(rgb.shape[:2])
    grey = np.empty(rgb.shape[:2], rgb.dtype)
    rows = max(1, _STRIP_PIXELS // rgb.shape[1])
    light: np.ndarray
    for top in range(0, len(rgb), rows):
        strip = rgb[top : top + rows]
        if rgb.dtype == np.uint8:
            light = cv2.LUT(strip, lookup_table(response, white, 256, black))
        else:
            light = response.light(
                np.minimum(strip, white) if rgb.dtype == np.float32 else strip, white, black
            )
        luminance = cv2.transform(light, LUMINANCE).reshape(strip.shape[:2])
        grey[top : top + rows] = response.stored(luminance, rgb.dtype, white, black)
    return grey
