"""How a camera's stored values relate to light."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, cast

import numpy as np

from jetmeasure.errors import JetmeasureError

Kind = Literal["linear", "srgb", "bt709", "gamma"]
GAMMA_RANGE = (0.2, 5.0)
_NAMES = {"linear": "linear", "srgb": "sRGB", "bt709": "BT.709"}
_SOURCES = {"declared": "as declared", "file": "read from the file", "assumed": "assumed"}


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
        return level ** (self.gamma or 1.0)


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
        f'"{text}" is not a camera response. Use auto, linear, srgb, bt709 or gamma:2.2 '
        f"(any gamma from {GAMMA_RANGE[0]:g} to {GAMMA_RANGE[1]:g})."
    )


@lru_cache(maxsize=16)
def lookup_table(response: Response, white: float, length: int) -> np.ndarray:
    """The light for each integer stored value."""
    table = response.to_linear(np.minimum(np.arange(length) / white, 1.0)).astype(np.float32)
    table.flags.writeable = False
    return table
