import cv2
import numpy as np
import pytest


@pytest.fixture
def scene():
    """An 8-bit picture that no flip or turn maps onto itself."""
    y, x = np.mgrid[:48, :80]
    return (20 + 2 * x + y + 20 * ((x < 16) & (y < 8))).astype(np.uint8)


@pytest.fixture
def numbered_video():
    """Writes a video whose frame i shows i in binary, as ten stripes across the upper half."""

    def write(path, count, codec="mp4v"):
        writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*codec), 25, (160, 32))
        for number in range(count):
            picture = np.full((32, 160, 3), 20, np.uint8)
            picture[:16] = np.repeat(20 + 200 * (number >> np.arange(10) & 1), 16)[:, None]
            writer.write(picture)
        writer.release()
        return path

    return write
