"""What every file format provides."""

from pathlib import Path

from jetmeasure.frames.picture import Picture

# Leaves room for phones that are sold as 200 megapixels.
MAX_PIXELS = 250_000_000
MAX_FRAMES = 10_000_000
CUT_SHORT = "is cut short (truncated). Copy it from the camera again."


class FormatError(Exception):
    """A file cannot be read. The text continues a sentence that begins with the file's name."""


class Source:
    """An open file of `count` pictures. Opening reads no more than headers."""

    count = 1
    is_video = False

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self, index: int) -> Picture:
        raise NotImplementedError

    def close(self) -> None:
        """Release the file, if it was kept open."""


def suffixes(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


VIDEO_SUFFIXES = suffixes(".mp4 .m4v .mov .avi .mkv .webm .mpg .mpeg .mts .m2ts .wmv .3gp")


def check_size(width: int, height: int) -> None:
    if width <= 0 or height <= 0:
        raise FormatError("has a damaged header that gives no picture size. Copy it from the camera again.")
    if width * height > MAX_PIXELS:
        raise FormatError(
            f"is {width} × {height} pixels, past the limit of {MAX_PIXELS // 10**6} megapixels. "
            "Crop it, and the reference photo alike."
        )
