"""HEIC and camera RAW, through their extras."""

import numpy as np

from jetmeasure.errors import import_extra
from jetmeasure.frames.formats.base import FormatError, Source, check_size
from jetmeasure.frames.formats.exif import read_exif
from jetmeasure.frames.picture import Picture
from jetmeasure.frames.profiles import from_icc, from_transfer_code
from jetmeasure.frames.response import Response


class Heic(Source):
    def read(self, index: int) -> Picture:
        heif = import_extra("pillow_heif", "heic", f"The HEIC photo {self.path.name}")
        image = heif.open_heif(self.path.read_bytes(), convert_hdr_to_8bit=False)
        check_size(*image.size)
        exif = read_exif(image.info.get("exif"))
        response = (
            from_icc(image.info.get("icc_profile"))
            or from_transfer_code(image.info.get("nclx_profile", {}).get("transfer_characteristics"))
            or exif.response
            or Response("srgb", source="assumed")
        )
        pixels = np.array(image)
        bits = image.info["bit_depth"]
        # The decoder has turned the picture already, and has moved 10 or 12 bits to the top of 16.
        return Picture(pixels, (2**bits - 1) << (8 * pixels.itemsize - bits), response, 1, exif.tags)


class Raw(Source):
    def read(self, index: int) -> Picture:
        rawpy = import_extra("rawpy", "raw", f"The RAW photo {self.path.name}")
        with self.path.open("rb") as file:
            tags = read_exif(file).tags
            file.seek(0)
            try:
                with rawpy.imread(file) as raw:
                    check_size(raw.sizes.width, raw.sizes.height)
                    # Every step is linear: a sharper demosaicing or any brightening would move edges.
                    pixels = raw.postprocess(
                        demosaic_algorithm=rawpy.DemosaicAlgorithm.LINEAR,
                        output_color=rawpy.ColorSpace.raw,
                        use_camera_wb=True,
                        no_auto_bright=True,
                        adjust_maximum_thr=0,
                        gamma=(1, 1),
                        output_bps=16,
                    )
            except rawpy.LibRawError as error:
                raise FormatError(
                    "is a RAW file that is cut short, damaged, or from a camera that rawpy does not know. "
                    "Copy it again, or convert it to DNG."
                ) from error
        return Picture(pixels, 2**16 - 1, Response("linear", source="file"), 1, tags)
