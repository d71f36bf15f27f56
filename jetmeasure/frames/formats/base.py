"""What every file format provides."""

from pathlib import Path

from jetmeasure.frames.picture import Picture

# Leaves room for phones that are sold as 200 megapixels.
MAX_PIXELS = 250_000_000
MAX_FRAMES = 10_000_000
# A file that holds less than this share of the frames it claims has a wrong header, and is no cut-off copy.
LEAST_HELD_SHARE = 0.001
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


STREAM_SUFFIXES = suffixes(".h264 .264 .h265 .265 .hevc")
VIDEO_SUFFIXES = (
    suffixes(".mp4 .m4v .mov .avi .mkv .webm .mpg .mpeg .mts .m2ts .wmv .3gp .y4m") | STREAM_SUFFIXES
)


def check_count(stated: int, held: int) -> None:
    if max(held, 1) < LEAST_HELD_SHARE * stated:
        raise FormatError(
            f"claims {stated:,} frames, but has room for {max(held, 0):,}. It is damaged or cut short: "
            "copy or save it again."
        )


def check_size(width: int, height: int) -> None:
    if width <= 0 or height <= 0:
        raise FormatError("has a damaged header that gives no picture size. Copy it from the camera again.")
    if width * height > MAX_PIXELS:
        raise FormatError(
            f"is {width} × {height} pixels, past the limit of {MAX_PIXELS // 10**6} megapixels. "
            "Crop it, and the reference photo alike."
        )
