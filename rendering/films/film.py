"""A camera that films a flow, and the files that it writes."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from ..geometry import generator
from .coverage import coverage
from .flows import Flow

FINENESS = 2  # a lens blurs before the pixels sample, so a frame is drawn so many times as fine
BACKGROUND, WATER, CORE = 0.7, 0.03, 0.55  # linear light
NOZZLE_WIDTH = 2.0  # diameters
_TURNS = np.linspace(0, math.tau, 48, endpoint=False)
# A polygon with the area of a circle whose diameter is 1.
DISC = np.c_[np.cos(_TURNS), np.sin(_TURNS)] / 2 * math.sqrt(_TURNS[1] / math.sin(_TURNS[1]))


@dataclass(frozen=True)
class Film:
    """Pixels are as jetmeasure counts them: (0, 0) is the centre of the top-left one. Light is linear."""

    flow: Flow
    fps: float = 10_000.0
    frames: int = 60
    size: tuple[int, int] = (400, 112)
    px_per_mm: float = 6.0
    angle_deg: float = 0.0  # of the flow, clockwise from "right"
    exit_px: tuple[float, float] | None = None  # by default, the jet runs through the middle
    core: float = 0.2  # its width, as a share of the water's
    blur_px: float = 0.8
    noise: float = 0.005  # of full scale
    flicker: float = 0.0  # of the lamp at 100 Hz, as a share of its light
    specks: tuple[tuple[float, float, float], ...] = ()  # on the window: station, offset and diameter in mm
    bump: tuple[int, float, float] = (0, 0.0, 0.0)  # from this frame on, all is shifted by x and y

    @property
    def times(self) -> np.ndarray:
        return np.arange(self.frames) / self.fps

    @property
    def way(self) -> np.ndarray:
        return np.array([math.cos(math.radians(self.angle_deg)), math.sin(math.radians(self.angle_deg))])

    def origin(self, index: int = 0) -> np.ndarray:
        """The centre of the nozzle's exit."""
        across_picture = 1 / (np.abs(self.way) / self.size).max()
        usual = np.divide(self.size, 2) - 0.41 * across_picture * self.way + 0.17
        return np.add(self.exit_px or usual, np.multiply(self.bump[1:], index >= self.bump[0]))

    def frame(self, index: int) -> np.ndarray:
        """In 8 bits, with noise."""
        light = self.light(index)
        noise = generator(self.flow.seed, f"frame {index}").standard_normal(light.shape, np.float32)
        return np.rint(255 * np.clip(light + self.noise * noise, 0, 1)).astype(np.uint8)

    def light(self, index: int) -> np.ndarray:
        time, normal = index / self.fps, self.way[::-1] * [-1, 1]
        to_pixels, corner = FINENESS * self.px_per_mm * np.array([self.way, normal]), self.origin(index) + 0.5
        shapes, lights = zip(*self._shapes(time), strict=True)
        polygons = [points @ to_pixels + FINENESS * corner for points in shapes]
        light = BACKGROUND + coverage(polygons, lights, (FINENESS * self.size[0], FINENESS * self.size[1]))
        light = cv2.GaussianBlur(np.maximum(light, WATER), (0, 0), FINENESS * self.blur_px)
        light = cv2.resize(light, self.size, interpolation=cv2.INTER_AREA)
        return light * np.float32(1 + self.flicker * math.sin(math.tau * 100 * time))

    def _shapes(self, time: float) -> Iterator[tuple[np.ndarray, float]]:
        """Polygons [corner, (station, offset)], and the light that each adds."""
        length, wall = math.hypot(*self.size) / self.px_per_mm, NOZZLE_WIDTH * self.flow.diameter_mm / 2
        yield np.array([[-length, -wall], [0, -wall], [0, wall], [-length, wall]]), WATER - BACKGROUND
        stations = np.arange(0, length, 1 / self.px_per_mm)
        (left, right), drops = self.flow.sides(stations, time), self.flow.drops(time, length)
        for share, light in ((1.0, WATER - BACKGROUND), (self.core, CORE - WATER)):
            middle, radius = (right - left) / 2, share * (right + left) / 2
            yield np.r_[np.c_[stations, middle - radius], np.c_[stations, middle + radius][::-1]], light
            for station, diameter in drops.tolist():
                yield share * diameter * DISC + (station, 0), light
        for *place, diameter in self.specks:
            yield diameter * DISC + place, WATER - BACKGROUND

    def save(
        self,
        path: str | Path,
        *,
        crf: int = 12,
        key_interval: int = 250,
        playback: float | None = None,
        lost: Collection[int] = (),
    ) -> Path:
        """As H.264. `playback` is the rate that the file states. Frames that are `lost` leave a gap."""
        rate = Fraction(playback or self.fps).limit_denominator(1001)
        options = {"crf": str(crf), "preset": "veryfast", "g": str(key_interval), "threads": "1"}
        options["x264-params"] = "cpu-independent=1"  # otherwise the same frames give other files each time
        # By default an MP4 is cut to whole milliseconds, which may lose its last frames.
        with av.open(str(path), "w", options={"movie_timescale": str(rate.numerator)}) as file:
            stream = file.add_stream("libx264", rate=rate, options=options)
            (stream.width, stream.height), stream.pix_fmt = self.size, "yuv420p"
            stream.codec_context.color_trc = 8  # H.273's code for linear light
            for index in sorted(set(range(self.frames)) - set(lost)):
                frame = av.VideoFrame.from_ndarray(self.frame(index), format="gray")
                frame.pts = index
                file.mux(stream.encode(frame))
            file.mux(stream.encode())
        return Path(path)

    def save_frames(self, folder: str | Path, suffix: str = ".png") -> Path:
        """As numbered photos, which say nothing of their time or their response."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        for index in range(self.frames):
            cv2.imwrite(str(Path(folder) / f"frame_{index:05}{suffix}"), self.frame(index))
        return Path(folder)
