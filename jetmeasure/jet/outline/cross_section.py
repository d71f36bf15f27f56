"""The light on a cut across the jet, for a user to check the edges against."""

from typing import NamedTuple

import numpy as np

from jetmeasure.frames import Frame
from jetmeasure.jet.outline.model import Outline

MARGIN = 0.25, 8.0  # of background shown on each side: in widths of the jet, and at least in px


class CrossSection(NamedTuple):
    across: np.ndarray  # px to the right of the flow, of each pixel's own centre
    light: np.ndarray  # linear
    left: float  # the two radii
    right: float


def cross_section(frame: Frame, outline: Outline, along: float) -> CrossSection:
    line = outline.line
    left, right = (float(np.interp(along, outline.along, side)) for side in outline.radii)
    margin = max(MARGIN[0] * (left + right), MARGIN[1])
    cut = line.point(along, np.arange(-left - margin, right + margin))
    pixels = np.unique(np.rint(cut).astype(int), axis=0)
    pixels = pixels[((pixels >= 0) & (pixels < frame.size)).all(axis=1)]
    across = (pixels - line.point(along)) @ line.normal(along)
    x, y = pixels[np.argsort(across)].T
    return CrossSection(np.sort(across), frame.linear(frame.pixels[y, x]), left, right)
