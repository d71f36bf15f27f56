"""The colour of a JPEG, which costs more to decode than its grey and is left alone where it can be."""

import contextlib

import cv2
import imagecodecs
import numpy as np

from jetmeasure.frames.clipping import Clipping, channel_clipping, clipped_level

# Up to this, a second decode takes less time than measuring the frame does.
SMALL_PIXELS = 2_500_000
# This is a share of full scale. A thumbnail is coarsely coded and averaged, so it only tells where a closer
# look is due.
SUSPECT_LEVEL = 0.95
# This is a share of full scale. A channel that is no further than this above the luma clips together with it.
NEUTRAL_TINT = 0.01


class JpegColour:
    """Gives the RGB, and tells where a channel is clipped.

    For that, colour is decoded only if the EXIF thumbnail suggests clipping at the pixels in question, or
    if a small picture has no thumbnail. Of a large one without, only a decode for another purpose tells.
    """

    def __init__(self, data: bytes, luma: np.ndarray, white: int, thumbnail: bytes | None) -> None:
        self._data, self._luma, self._white, self._thumbnail = data, luma, white, thumbnail
        self._decoded = False
        self._clipping: Clipping | None = None
        self._tint: np.ndarray | None = None

    def rgb(self) -> np.ndarray:
        rgb = imagecodecs.jpeg8_decode(self._data, outcolorspace="RGB")
        if not self._decoded:
            self._clipping, self._decoded = channel_clipping(rgb, clipped_level(self._white)), True
        return rgb

    def clipped(self, at: np.ndarray) -> np.ndarray:
        if not self._decoded and self._is_worth_decoding(at):
            self.rgb()
        return self._clipping(at) if self._clipping else np.zeros(np.shape(at), bool)

    def _is_worth_decoding(self, at: np.ndarray) -> bool:
        if self._thumbnail:
            self._tint, self._thumbnail = _tint(self._thumbnail), None
        if self._tint is None:
            return self._luma.size <= SMALL_PIXELS
        luma = self._luma.take(at) / np.float32(self._white)
        if luma.max(initial=0) + self._tint.max() < SUSPECT_LEVEL:
            return False
        # A thumbnail of another shape than its picture has black bars on two sides.
        shrink = max(np.divide(self._luma.shape, self._tint.shape))
        places = zip(np.divmod(at, self._luma.shape[1]), self._luma.shape, self._tint.shape, strict=True)
        y, x = (((place - side / 2) / shrink + small / 2).astype(int) for place, side, small in places)
        tint = self._tint[y, x]
        return bool(((tint > NEUTRAL_TINT) & (luma + tint >= SUSPECT_LEVEL)).any())


def _tint(thumbnail: bytes) -> np.ndarray | None:
    """How far the highest channel lies above the luma, at most, around each pixel; None if unreadable."""
    with contextlib.suppress(imagecodecs.Jpeg8Error, ValueError):
        rgb = imagecodecs.jpeg8_decode(thumbnail, outcolorspace="RGB")
        if rgb.dtype == np.uint8:
            highest = np.maximum(np.maximum(rgb[..., 0], rgb[..., 1]), rgb[..., 2])
            above = cv2.subtract(highest, cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY))
            return cv2.dilate(above, np.ones((5, 5), np.uint8)) / np.float32(255)
    return None
