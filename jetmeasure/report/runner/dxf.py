"""The flat and the turned parts as DXF files in mm, for a cutter or a lathe."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np

from jetmeasure.errors import import_extra
from jetmeasure.pelton import Parts
from jetmeasure.pelton.assembly import round_the_wheel


def dxf_files(parts: Parts) -> dict[str, bytes]:
    """A turned part is its half section, round the x axis."""
    shaft, nozzle = parts.shaft, parts.nozzle
    length = shaft.hub_length / 2 + shaft.overhang + parts.bearings.span + shaft.diameter
    turned = {"nozzle": nozzle.profile(), "shaft": _rectangle(length, shaft.diameter / 2)}
    if nozzle.spear:
        turned["spear"] = nozzle.spear_profile()
    files = {name: _drawing([profile], axis=True) for name, profile in turned.items()}
    if parts.deflector:
        files["deflector"] = _drawing([_rectangle(*parts.deflector.sizes[:2])])
    if bolting := parts.bolting:
        turns = np.exp(1j * (bolting.angle + np.radians(round_the_wheel(parts.bucket_count))))
        holes = [(place, bolting.bolt / 2) for place in np.outer(bolting.radii, turns).ravel()]
        bore, keyways = shaft.diameter / 2, []
        if key := shaft.key:
            side, top = key.width / 2, bore + key.hub_depth
            foot = (bore**2 - side**2) ** 0.5
            keyways = [np.array([(-side, foot), (-side, top), (side, top), (side, foot)])]
        files["disc"] = _drawing(keyways, [(0j, bolting.disc_radius), (0j, bore), *holes], closed=False)
    return {f"{name}.dxf": data for name, data in files.items()}


def _rectangle(length: float, height: float) -> np.ndarray:
    return np.array([(0, 0), (length, 0), (length, height), (0, height)])


def _drawing(
    outlines: list[np.ndarray],
    circles: Iterable[tuple[Any, float]] = (),
    *,
    axis: bool = False,
    closed: bool = True,
) -> bytes:
    ezdxf = import_extra("ezdxf", "cad", "Writing DXF")
    document, text = ezdxf.new("R2010", units=ezdxf.units.MM), io.StringIO()
    space = document.modelspace()
    for outline in outlines:
        space.add_lwpolyline(outline.round(4).tolist(), close=closed)
    for centre, radius in circles:
        space.add_circle((centre.real, centre.imag), radius)
    if axis:
        document.layers.add("AXIS", color=1)
        space.add_line((outlines[0][:, 0].min(), 0), (outlines[0][:, 0].max(), 0), {"layer": "AXIS"})
    document.write(text)
    return text.getvalue().encode()
