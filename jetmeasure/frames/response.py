"""How a camera's stored values relate to light."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, cast

import cv2
import numpy as np

from jetmeasure.errors import JetmeasureError

Kind = Literal["linear", "srgb", "bt709", "hlg", "pq", "gamma"]
GAMMA_RANGE = (0.2, 5.0)
_NAMES = {"linear": "linear", "srgb": "sRGB", "bt709": "BT.709", "hlg": "HLG", "pq": "PQ"}
_SOURCES = {"declared": "as declared", "file": "read from the file", "assumed": "assumed"}
# This is a share of full scale. Limited-range video has codes up to 9 % above its white, and camcorders use
# them.
_HEADROOM = 1.1


@dataclass(frozen=True)
class Response:
    """A tone curve, and how it came to be known.

    `curve` holds the light at evenly spaced stored values, for a file whose curve has no name.
    Its `kind` is then "gamma", and `gamma` is the nearest power law.
    """

    kind: Kind
    gamma: float | None = None
    source: Literal["declared", "file", "assumed"] = "declared"
    curve: tuple[float, ...] | None = field(default=None, repr=False)

    def describe(self) -> str:
        """
        >>> Response("srgb", source="assumed").describe()
        'sRGB, assumed'
        """
        name = _NAMES.get(self.kind) or f"gamma {self.gamma:.3g}"
        return f"{f'a tone curve near {name}' if self.curve else name}, {_SOURCES[self.source]}"

    def to_linear(self, stored: np.ndarray) -> np.ndarray:
        """Light from stored values, both as fractions of full scale."""
        if self.kind == "linear":
            return stored
        level = np.maximum(stored, 0)
        if self.curve:
            return np.interp(level, np.linspace(0, 1, len(self.curve)), self.curve)
        if self.kind == "srgb":
            return np.where(level <= 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4)
        if self.kind == "bt709":
            return np.where(level < 0.081, level / 4.5, ((level + 0.099) / 1.099) ** (1 / 0.45))
        if self.kind == "hlg":  # BT.2100, to the light of the scene and not that of a display
            upper = (np.exp((np.minimum(level, _HEADROOM) - 0.55991073) / 0.17883277) + 0.28466892) / 12
            return np.where(level <= 0.5, level**2 / 3, upper)
        if self.kind == "pq":  # SMPTE ST 2084
            root = np.minimum(level, 1) ** (1 / 78.84375)
            return (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610)
        return level ** (self.gamma or 1.0)

    def light(self, stored: np.ndarray, white: float, black: float = 0.0) -> np.ndarray:
        """Linear light, as float32, from stored values. For 8 and 16 bits it is a table look-up."""
        if stored.dtype == np.uint8 and stored.ndim == 2 and stored.size:  # some four times quicker
            return cv2.LUT(stored, lookup_table(self, white, 256, black))
        if stored.dtype in (np.uint8, np.uint16):
            return lookup_table(self, white, 256**stored.itemsize, black).take(stored)
        fraction = (stored.astype(np.float32) - np.float32(black)) / np.float32(white - black)
        return np.asarray(self.to_linear(fraction), dtype=np.float32)

    def stored(self, light: np.ndarray, dtype: np.dtype, white: float, black: float = 0.0) -> np.ndarray:
        """The stored values that give this light."""
        table, steps_per_root = _inverse_table(self, white, black, dtype)
        return table.take((np.sqrt(light) * steps_per_root + 0.5).astype(np.int32), mode="clip")


def declared_response(text: str) -> Response | None:
    """The response that a user typed, or None for "auto"."""
    name = re.sub(r"^(bt|rec)\.?709$", "bt709", str(text).strip().lower())
    if name == "auto":
        return None
    if name in _NAMES:
        return Response(cast(Kind, name))
    if match := re.fullmatch(r"gamma\s*[:= ]?\s*(\d+(?:[.,]\d+)?)", name):
        gamma = float(match[1].replace(",", "."))
        if GAMMA_RANGE[0] <= gamma <= GAMMA_RANGE[1]:
            return Response("gamma", gamma)
    raise JetmeasureError(
        f'"{text}" is not a camera response. Use auto, linear, srgb, bt709, hlg, pq or gamma:2.2 '
        f"(any gamma from {GAMMA_RANGE[0]:g} to {GAMMA_RANGE[1]:g})."
    )


@lru_cache(maxsize=16)
def lookup_table(response: Response, white: float, length: int, black: float = 0.0) -> np.ndarray:
    """The light for each integer stored value."""
    fraction = np.clip((np.arange(length) - black) / (white - black), 0, _highest(black))
    table = response.to_linear(fraction).astype(np.float32)
    table.flags.writeable = False
    return table


@lru_cache(maxsize=8)
def _inverse_table(
    response: Response, white: float, black: float, dtype: np.dtype
) -> tuple[np.ndarray, float]:
    """Stored values at even steps of the square root of light, which keeps the shadows' detail."""
    steps = np.linspace(0, 1, 2**16)
    fractions = steps * _highest(black)
    light = response.to_linear(fractions)
    stored = black + (white - black) * np.interp(steps**2 * light[-1], light, fractions)
    if dtype != np.float32:
        stored = np.minimum(np.rint(stored), np.iinfo(dtype).max)
    return stored.astype(dtype), (len(steps) - 1) / float(np.sqrt(light[-1]))


def _highest(black: float) -> float:
    """The highest value, as a share of full scale.

    A format that leaves room below its black leaves room above its white.
    """
    return _HEADROOM if black else 1.0
