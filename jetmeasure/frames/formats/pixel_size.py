"""The scale that a microscope or its program wrote into a file. A printer's dots per inch are no scale."""

import contextlib
import math
import re
from typing import Any

from jetmeasure.frames.formats.stacks import METRES, unit_factor

# Resolutions that programs write when they know none, in dots per inch.
_PRINTERS = (72, 75, 96, 100, 120, 144, 150, 180, 200, 240, 300, 350, 400, 600, 1200, 2400, 4800)
# No printer or flat scanner resolves this much, so a finer resolution is that of an instrument's object.
FINEST_PRINTER = 400.0  # px/mm


def px_per_mm(file: Any) -> float | None:
    """The scale of a tifffile.TiffFile along its rows. A damaged description is passed over."""
    for read in (_ome, _imagej, _electron_microscope, _micro_manager, _resolution):
        with contextlib.suppress(ValueError, LookupError, TypeError, ArithmeticError):
            if 0 < (scale := 1e-3 / read(file)) < math.inf:
                return scale
    return None


def _ome(file: Any) -> float:
    """Each of these gives the width of a pixel in m, or fails."""
    notes = dict(re.findall(r'(PhysicalSizeX(?:Unit)?)="([^"]*)"', file.ome_metadata)[::-1])
    return float(notes["PhysicalSizeX"]) * unit_factor(notes.get("PhysicalSizeXUnit", "um"), METRES)


def _imagej(file: Any) -> float:
    """ImageJ takes a photo's dots per inch over as its scale."""
    unit = unit_factor(file.imagej_metadata["unit"], METRES)
    size = unit / file.pages.first.resolution[0]
    is_printer = unit >= METRES["cm"] and any(
        math.isclose(0.0254 / size, dpi, rel_tol=2e-3) for dpi in _PRINTERS
    )
    return math.nan if is_printer or unit == METRES["inch"] else size


def _electron_microscope(file: Any) -> float:
    if file.is_fei:
        return float(file.fei_metadata["Scan"]["PixelWidth"])
    _, size, unit = file.sem_metadata["ap_image_pixel_size"]
    return float(size) * unit_factor(unit, METRES)


def _micro_manager(file: Any) -> float:
    return 1e-6 * float(file.pages.first.tags.valueof("MicroManagerMetadata")["PixelSizeUm"])


def _resolution(file: Any) -> float:
    page = file.pages.first
    size = {2: METRES["inch"], 3: METRES["cm"]}[page.resolutionunit] / page.resolution[0]
    return size if 1e-3 / size > FINEST_PRINTER else math.nan
