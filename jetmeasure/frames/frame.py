"""One grey picture, as stored, with what is needed to turn it into light."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jetmeasure.frames.clipping import Clipping, clipped_level
from jetmeasure.frames.response import Response


@dataclass(frozen=True, eq=False)
class Frame:
    """A photo, or one frame of a stack or video, as a viewer shows it: upright, with square pixels.

    `pixels` are grey, contiguous and not linearised, and may be read-only. `black` is their value with no
    light, and `white` at full scale. `colour` gives the same picture as RGB on the same scale, if it has
    colour. It is a function, since few frames are asked for it. `time` is in seconds from the first frame
    of the file, if the file says.
    """

    pixels: np.ndarray = field(repr=False)
    white: float
    response: Response
    name: str = "array"
    index: int = 0
    path: Path | None = None
    tags: Mapping[str, Any] = field(default_factory=dict)
    colour: Callable[[], np.ndarray] | None = field(default=None, repr=False)
    black: float = 0.0
    time: float | None = None
    channel_clipping: Clipping | None = field(default=None, repr=False)

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        return self.pixels.shape[1], self.pixels.shape[0]

    @property
    def may_be_linear(self) -> bool:
        """Machine cameras may store linear light in 8 bits of grey, untagged; but not as JPEG."""
        is_guess = self.response.source == "assumed" and self.response.kind != "linear"
        return is_guess and self.colour is None and not self.tags.get("jpeg")

    def linear(self, values: ArrayLike | None = None) -> np.ndarray:
        """Linear light of the given stored values or of the whole frame: 0 at `black`, 1 at `white`."""
        stored = self.pixels if values is None else np.asarray(values)
        return self.response.light(stored, self.white, self.black)

    def clipped(self, at: np.ndarray) -> np.ndarray:
        """Whether the grey, any colour channel or the sensor is at full scale, at flat pixel indices.

        The index of the pixel (x, y) is y × width + x, as for `pixels.take`.
        """
        full = self.pixels.take(at) >= clipped_level(self.white, self.black)
        return full if self.channel_clipping is None else full | self.channel_clipping(at)
