"""What the networks are shown of a picture. Training and use share this one definition."""

import cv2
import numpy as np

# This matrix takes red, green and blue to brightness and two colour differences.
_BRIGHTNESS_AND_COLOUR = np.array([[0.3, 0.59, 0.11], [1, -1, 0], [-0.5, -0.5, 1]], np.float32)
# Local contrast is taken over about the width of a jet, as the networks see one.
CONTRAST_WINDOW = 17  # px
# Added to the local spread, so that the noise of a plain wall is not raised to full contrast.
CONTRAST_FLOOR = 0.02  # of white


def channels(rgb: np.ndarray) -> np.ndarray:
    """[row, column, 6] for RGB from 0 to 1: brightness and colour, then their local contrast.

    Local contrast lets a pale jet on a pale basin count as much as a black one on a lamp.
    """
    plain: np.ndarray = cv2.transform(np.asarray(rgb, np.float32), _BRIGHTNESS_AND_COLOUR)
    window = CONTRAST_WINDOW, CONTRAST_WINDOW
    detail = plain - cv2.blur(plain, window)
    spread = cv2.blur(cv2.transform(detail * detail, np.ones((1, 3), np.float32)), window)
    spread = np.sqrt(np.maximum(spread, 0)) + CONTRAST_FLOOR
    # NumPy is quick only along a long last axis, so each channel is a plane of its own in memory.
    planes = np.empty((6, *spread.shape), np.float32)
    for channel, middle in enumerate((0.5, 0.0, 0.0)):
        np.multiply(plain[..., channel] - middle, 3, out=planes[channel])
        np.divide(detail[..., channel], spread, out=planes[3 + channel])
    return planes.transpose(1, 2, 0)
