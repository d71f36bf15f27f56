"""Reading a frame's pixels where they are needed, without converting all of them."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import cv2
import numpy as np

from jetmeasure.frames import Frame
from jetmeasure.frames.response import Response
from jetmeasure.jet.centreline import Centreline

DARK = 0.002  # of full scale; keeps the ratio of two black pixels near one


@dataclass(frozen=True)
class View:
    """The part of a frame inside a region, with the background photo taken out.

    Points are counted from the region's corner. `light` is linear, for measuring. Tone is its square
    root, for searching: noise is then about the same in shadows and highlights.
    """

    frame: Frame
    roi: tuple[int, int, int, int] | None = None
    background: Frame | None = None

    @property
    def corner(self) -> np.ndarray:
        return np.array(self.roi[:2] if self.roi else (0, 0), float)

    @property
    def size(self) -> tuple[int, int]:
        height, width = self._pixels(self.frame).shape
        return width, height

    @property
    def is_divided(self) -> bool:
        """Whether the background photo is divided out, as it is for a jet that dims it."""
        return bool(self.background) and self._background_light[2]

    def with_background_left_in(self) -> "View":
        """The nozzle is in the background photo too, and is only seen this way."""
        return replace(self, background=None)

    def read_as_linear(self) -> "View":
        frame, *background = (replace(each, response=Response("linear")) for each in self._frames)
        return View(frame, self.roi, *background)

    def binned(self, box: tuple[int, ...], binning: int) -> np.ndarray:
        """Linear light in a box (x, y, width, height), as the means of squares of `binning` pixels."""
        left, top, width, height = box

        def of(frame: Frame) -> np.ndarray:
            stored = self._pixels(frame)[top : top + height, left : left + width]
            if binning == 1:
                return frame.linear(stored)
            # A few rows at a time stay in the processor's cache.
            parts = (frame.linear(stored[row : row + 4 * binning]) for row in range(0, height, 4 * binning))
            shrink = partial(
                cv2.resize, dsize=None, fx=1 / binning, fy=1 / binning, interpolation=cv2.INTER_AREA
            )
            return np.concatenate([shrink(part) for part in parts])

        return self._without(*map(of, self._frames))

    def indices(self, points: np.ndarray) -> np.ndarray:
        """Flat indices into the frame, of the pixels at these points [..., xy]. Borders repeat."""
        whole = (np.clip(np.rint(points), 0, np.subtract(self.size, 1)) + self.corner).astype(np.intp)
        return whole[..., 1] * self.frame.size[0] + whole[..., 0]

    def strip(self, line: Centreline, along: np.ndarray, across: np.ndarray) -> np.ndarray:
        """Tone on a straightened grid: a row for each of `along`, a column for each of `across`."""
        x, y = self._grid(line, along, across)
        return self._tone(
            [
                cv2.remap(self._pixels(frame), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
                for frame in self._frames
            ]
        )

    def light_strip(self, line: Centreline, along: np.ndarray, across: np.ndarray) -> np.ndarray:
        """The same grid in linear light, and interpolated in it."""
        x, y = self._grid(line, along, across)
        (left, right), (top, bottom) = (
            np.clip([each.min(), each.max() + 2], [0, 1], [side - 1, side]).astype(int)
            for each, side in zip((x, y), self.size, strict=True)
        )
        light = self._without(
            *(frame.linear(self._pixels(frame)[top:bottom, left:right]) for frame in self._frames)
        )
        return cv2.remap(
            light, x - int(left), y - int(top), cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
        )

    @staticmethod
    def _grid(line: Centreline, along: np.ndarray, across: np.ndarray) -> list[np.ndarray]:
        centres, normals = line.point(along).astype(np.float32), line.normal(along).astype(np.float32)
        return [centres[:, [i]] + normals[:, [i]] * across.astype(np.float32) for i in (0, 1)]

    def cropped(self, pixels: np.ndarray) -> np.ndarray:
        """The region's part of an array that is as large as the frame."""
        if not self.roi:
            return pixels
        x, y, width, height = self.roi
        return pixels[y : y + height, x : x + width]

    @property
    def _frames(self) -> list[Frame]:
        return [self.frame, self.background] if self.background else [self.frame]

    def _pixels(self, frame: Frame) -> np.ndarray:
        return self.cropped(frame.pixels)

    def _tone(self, stored: list[np.ndarray]) -> np.ndarray:
        light = [frame.linear(values) for frame, values in zip(self._frames, stored, strict=True)]
        return np.sqrt(np.maximum(self._without(*light), 0))

    def _without(self, light: np.ndarray, behind: np.ndarray | None = None) -> np.ndarray:
        if behind is None:
            return light
        level, gain, backlit = self._background_light
        behind = gain * behind
        # A jet that dims the background multiplies it; one that is lit from the front adds to it.
        return (light + DARK) / (behind + DARK) * level if backlit else light - behind + level

    @cached_property
    def _background_light(self) -> tuple[np.float32, np.float32, bool]:
        """Its usual level, the gain that matches it to this frame, and whether the jet is darker."""
        step = max(1, min(self.size) // 100)
        light, behind = (frame.linear(self._pixels(frame)[::step, ::step]) for frame in self._frames)
        gain = np.float32(np.median((light + 1e-6) / (np.maximum(behind, 0) + 1e-6)))
        change = np.sqrt(np.maximum(light, 0)) - np.sqrt(np.maximum(gain * behind, 0))
        return gain * np.float32(np.median(behind)), gain, bool(np.mean(change**3) <= 0)
