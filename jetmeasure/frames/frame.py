"""One grey picture, as stored, with what is needed to turn it into light."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jetmeasure.frames.response import Response, lookup_table


@dataclass(frozen=True, eq=False)
class Frame:
    """A photo, or one frame of a stack or video, turned as a viewer shows it.

    `pixels` are grey and not linearised; `white` is their value at full scale. `colour` gives the
    same picture as stored RGB, if it has colour. It is a function, since few frames are asked for it.
    """

    pixels: np.ndarray = field(repr=False)
    white: float
    response: Response
    name: str = "array"
    index: int = 0
    path: Path | None = None
    tags: Mapping[str, Any] = field(default_factory=dict)
    colour: Callable[[], np.ndarray] | None = field(default=None, repr=False)

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        return self.pixels.shape[1], self.pixels.shape[0]

    def linear(self, values: ArrayLike | None = None) -> np.ndarray:
        """Linear light, 0 to 1, of the given stored values or of the whole frame."""
        stored = self.pixels if values is None else np.asarray(values)
        if stored.dtype in (np.uint8, np.uint16):
            return lookup_table(self.response, self.white, 256**stored.itemsize).take(stored)
        fraction = stored.astype(np.float32) / np.float32(self.white)
        return np.asarray(self.response.to_linear(fraction), dtype=np.float32)
