"""The less usual formats, which Pillow reads: BMP, GIF, animated PNG, WebP, AVIF, PGM and JPEG 2000."""

from pathlib import Path

import numpy as np
from PIL import Image

from jetmeasure.frames.formats.base import FormatError, Source, check_size
from jetmeasure.frames.formats.exif import read_exif
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_icc

_DIRECT_MODES = ("L", "LA", "RGB", "RGBA", "I", "F", "I;16", "I;16B", "I;16L")


class PillowSource(Source):
    def __init__(self, path: Path, kind: str) -> None:
        super().__init__(path)
        Image.init()
        if kind not in Image.OPEN:
            raise FormatError(f"is {kind}, which this version of Pillow cannot read. Save it as PNG or TIFF.")
        self._file = path.open("rb")
        try:
            # Not Image.open, which has a lower pixel limit of its own.
            self._image = Image.OPEN[kind][0](self._file, "")
            check_size(*self._image.size)
            self.count = getattr(self._image, "n_frames", 1)
        except BaseException:
            self._file.close()
            raise

    def read(self, index: int) -> Picture:
        image = self._image
        if self.count > 1:
            image.seek(index)
        pixels = np.array(image if image.mode in _DIRECT_MODES else image.convert("RGBA"))
        exif = read_exif(image.info.get("exif"))
        response = from_icc(image.info.get("icc_profile")) or exif.response
        return Picture(pixels, None, response, exif.orientation, exif.tags)

    def close(self) -> None:
        self._file.close()
