"""Drawn pictures, and stand-ins for the networks that read their answers off the colours.

Red is the probability of a body, green that of an exit and blue that of water. With them, the steps
around the networks are tested against geometry alone.
"""

from dataclasses import replace

import cv2
import numpy as np

from jetmeasure.frames import frame_from_array
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.networks.inference import SearchMaps, StripMaps
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.tracing.band import Band, Guess
from jetmeasure.jet.view import View

SIZE = 900, 300


def strip_maps(rgb):
    return StripMaps(water=rgb[..., 2], exit=rgb[..., 1], body=rgb[..., 0])


def search_maps(rgb):
    return SearchMaps(rgb[..., 2], rgb[..., 1], np.zeros((*rgb.shape[:2], 2)) + np.array([1.0, 0.0]))


class Drawing:
    def __init__(self, size=SIZE):
        self.rgb = np.zeros((size[1], size[0], 3), np.float32)

    def body(self, start, stop, y=150, width=20, level=1.0, water=1.0):
        """From x = start to stop; `y` and `width` may be functions of x."""
        rows, x = np.mgrid[: len(self.rgb), start:stop]
        middle, across = (value(x) if callable(value) else value for value in (y, width))
        cover = np.clip(across / 2 - np.abs(rows - middle) + 0.5, 0, 1)[..., None]
        self.rgb[:, start:stop] = np.maximum(self.rgb[:, start:stop], cover * [level, 0, water])
        return self

    def exit(self, x, y=150, level=1.0):
        rows, columns = np.indices(self.rgb.shape[:2])
        self.rgb[..., 1] += level * np.exp(-((columns - x) ** 2 + (rows - y) ** 2) / 72)
        return self

    def blurred(self, sigma):
        self.rgb = cv2.GaussianBlur(self.rgb, (0, 0), sigma)
        return self

    @property
    def picture(self):
        self.rgb[: len(self.rgb) // 100] = 0, 1, 0  # a highlight, so that the picture is not brightened
        return Pyramid(View(frame_from_array(self.rgb.clip(0, 1) ** 2.2, response="linear")))


def guess(start, stop, y=150, width=20, clicked=False):
    made = Guess.through(np.linspace((start, y), (stop, y), 20), width, SIZE)
    return replace(made, anchored=clicked, vouched=clicked * made.length)


def band(start=(100, 150), stop=(500, 150), width=20.0, exit_=1.0, spread=0.025, water=1.0):
    """A straight band. `width` may be a function of the distance along it."""
    line = Centreline.fit(np.linspace(start, stop, 20), tolerance=1, reach=1000)
    along = np.linspace(0, np.hypot(*np.subtract(stop, start)), 1000)
    along = np.arange(0, along[-1], (width(0) if callable(width) else width) / 16)
    widths = width(along) if callable(width) else np.full(len(along), width)
    ones = np.ones(len(along))
    return Band(
        line,
        along,
        np.array([widths / 2] * 2),
        np.array([spread * widths] * 2),
        ones > 0,
        water * ones,
        exit_,
    )
