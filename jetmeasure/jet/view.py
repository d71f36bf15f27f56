"""Reading a frame's pixels where they are needed, without converting all of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from jetmeasure.frames import Frame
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

    def with_background_left_in(self) -> "View":
        """The nozzle is in the background photo too, and is only seen this way."""
        return replace(self, background=None)

    def light(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Linear light at whole pixels, and whether each is at full scale."""
        return self.light_at(self.indices(x, y))

    def light_at(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same, at flat indices into the frame."""
        behind = self.background.linear(self.background.pixels.take(at)) if self.background else None
        return self._without(self.frame.linear(self.frame.pixels.take(at)), behind), self.frame.clipped(at)

    def indices_along(self, middle: np.ndarray, way: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Of the pixels that lie these `steps` from each of `middle` [xy, ...]. Borders repeat."""
        (x, y), (right, down), half = middle, way, np.abs(steps).max()
        ends = [
            (place - half * abs(step), place + half * abs(step)) for place, step in ((x, right), (y, down))
        ]
        if all(
            low.min() >= 0 and high.max() < side for (low, high), side in zip(ends, self.size, strict=True)
        ):
            return self.indices(x, y)[..., None] + (down * self.frame.size[0] + right)[..., None] * steps
        return self.indices(x[..., None] + right[..., None] * steps, y[..., None] + down[..., None] * steps)

    def indices(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Flat indices into the frame, for whole pixels of the view. Borders repeat."""
        (width, height), (left, top) = self.size, self.roi[:2] if self.roi else (0, 0)
        return (
            (y.clip(0, height - 1) + top).astype(np.intp) * self.frame.size[0] + x.clip(0, width - 1) + left
        )

    def light_between(self, points: np.ndarray) -> np.ndarray:
        """Linear light at any points [..., xy], interpolated in linear light."""
        corner = np.floor(points)
        (x, y), (right, down) = np.moveaxis(corner.astype(int), -1, 0), np.moveaxis(points - corner, -1, 0)
        light = self.light(np.stack([x, x + 1]), np.stack([y, y + 1])[:, None])[0]
        upper, lower = light[:, 0] * (1 - right) + light[:, 1] * right
        return upper * (1 - down) + lower * down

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
