"""What OME, ImageJ and tifffile descriptions say of a TIFF's pages: which are frames, and their times."""

import contextlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from jetmeasure.frames.geometry import pixel_aspect

# tifffile labels the frames of a plain stack as ImageJ channels, unless it is told their axis. So more than
# this many channels of a single moment are frames.
MAX_LONE_CHANNELS = 4
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_SECONDS |= {"sec": 1.0, "msec": 1e-3, "usec": 1e-6, "nsec": 1e-9, "hr": 3600.0, "hour": 3600.0}
_SECONDS |= {"second": 1.0, "millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9, "minute": 60.0}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "micron": 1e-6, "nm": 1e-9, "inch": 0.0254}


@dataclass(frozen=True, eq=False)
class Stack:
    """`planes` are the numbers of the first channel's pictures, and `times` their times in seconds.

    `aspect` is None where the description leaves the pixels' shape to the resolution tags.
    """

    planes: Sequence[int]
    channels: int = 1
    times: np.ndarray | None = None
    fps: float | None = None
    aspect: float | None = None


def describe_stack(file: Any, planes: int, path: Path) -> Stack:
    """Describes a tifffile.TiffFile that holds so many pictures. A damaged description is passed over."""
    for describe in (_ome, _imagej, _shaped):
        with contextlib.suppress(ElementTree.ParseError, ValueError, LookupError, TypeError, ArithmeticError):
            if stack := describe(file, planes, path):
                return stack
    return Stack(range(planes))


def unit_factor(unit: object, table: Mapping[str, float]) -> float:
    """NaN for an unknown unit. ImageJ escapes the sign for micro."""
    name = str(unit).strip().lower().replace("\\u00b5", "u").replace("µ", "u").replace("μ", "u")
    return table.get(name) or table.get(name.removesuffix("s"), math.nan)


def _rate(interval: float) -> float | None:
    return 1 / interval if 0 < interval < math.inf else None


def _imagej(file: Any, planes: int, path: Path) -> Stack | None:
    """Channels vary fastest, then slices, then times. A plain stack calls its frames slices."""
    notes = file.imagej_metadata
    if not notes:
        return None
    channels = max(int(notes.get("channels", 1)), 1)
    if channels == file.pages.first.samplesperpixel or channels == notes.get("images") > MAX_LONE_CHANNELS:
        channels = 1
    frames = range(0, planes, channels)
    # "fps" is also the speed of playing, so the interval comes first.
    if notes.get("finterval"):
        fps = _rate(float(notes["finterval"]) * unit_factor(notes.get("tunit", "s"), _SECONDS))
    else:
        fps = _rate(1 / float(notes["fps"])) if notes.get("fps") else None
    slices = max(int(notes.get("slices", 1)), 1) if int(notes.get("frames", 1)) > 1 else 1
    aspect = None
    if "yunit" in notes:
        across, down = file.pages.first.resolution
        across_unit, down_unit = (unit_factor(notes.get(key), METRES) for key in ("unit", "yunit"))
        aspect = pixel_aspect(across / across_unit, down / down_unit)
    return Stack(frames, channels, np.arange(len(frames)) // slices / fps if fps else None, fps, aspect)


def _shaped(file: Any, planes: int, path: Path) -> Stack | None:
    page = file.pages.first
    notes = json.loads(page.shaped_description or "{}")
    axes, shape = notes["axes"][: -page.ndim], notes["shape"][: -page.ndim]
    channels, run = int(shape[axes.index("C")]), int(math.prod(shape[axes.index("C") + 1 :]))
    return Stack([plane for plane in range(planes) if plane // run % channels == 0], channels)


def _ome(file: Any, planes: int, path: Path) -> Stack | None:
    if not file.is_ome:
        return None
    root = ElementTree.fromstring(file.ome_metadata)
    images = (_ome_image(pixels, planes, root.get("UUID"), path) for pixels in root.iterfind("*/{*}Pixels"))
    stacks = [stack for stack in images if stack]
    if len(stacks) < 2:
        return stacks[0] if stacks else None
    # Each image has a clock of its own.
    frames = list(dict.fromkeys(plane for stack in stacks for plane in stack.planes))
    return Stack(frames, stacks[0].channels, aspect=stacks[0].aspect)


def _ome_image(pixels: ElementTree.Element, planes: int, uuid: str | None, path: Path) -> Stack | None:
    places = dict(_ome_places(pixels, planes, uuid, path))
    if not places:
        return None
    # A file may hold just one channel of a set of files.
    channels = {channel for channel, _, _ in places.values()}
    measured = min(channels)
    frames = sorted((plane for plane in places if places[plane][0] == measured), key=places.__getitem__)
    stamps = {
        tuple(int(plane.attrib[f"The{axis}"]) for axis in "CTZ"): _ome_value(plane, "DeltaT", "s", _SECONDS)
        for plane in pixels.iterfind("{*}Plane")
    }
    times = np.array([stamps.get(places[plane], math.nan) for plane in frames])
    fps = _rate(_ome_value(pixels, "TimeIncrement", "s", _SECONDS))
    if np.isfinite(times).all() and (np.diff(times) > 0).all():
        fps = fps or (_rate(float(np.median(np.diff(times)))) if len(times) > 1 else None)
    else:
        times = np.array([places[plane][1] for plane in frames]) / (fps or math.nan)
    wide, high = (_ome_value(pixels, f"PhysicalSize{axis}", "um", METRES) for axis in "XY")
    aspect = pixel_aspect(high, wide) if wide > 0 and high > 0 else None
    return Stack(frames, len(channels), times - times[0] if fps else None, fps, aspect)


def _ome_value(element: ElementTree.Element, name: str, unit: str, table: Mapping[str, float]) -> float:
    return float(element.get(name, "nan")) * unit_factor(element.get(f"{name}Unit", unit), table)


def _ome_places(
    pixels: ElementTree.Element, planes: int, uuid: str | None, path: Path
) -> Iterator[tuple[int, tuple[int, int, int]]]:
    """Each page of this file that belongs to the image, with its channel, time and slice."""
    sizes = {axis: int(pixels.attrib[f"Size{axis}"]) for axis in "CTZ"}
    # The three samples of an RGB page count as channels too.
    channel = pixels.find("{*}Channel")
    sizes["C"] = max(sizes["C"] // (1 if channel is None else int(channel.get("SamplesPerPixel", 1))), 1)
    order = pixels.attrib["DimensionOrder"][2:]
    strides = {axis: math.prod(sizes[faster] for faster in order[:at]) for at, axis in enumerate(order)}
    for run in pixels.findall("{*}TiffData") or [ElementTree.Element("TiffData")]:
        owner = run.find("{*}UUID")
        if owner is not None and owner.text != uuid and owner.get("FileName") != path.name:
            continue
        page = int(run.get("IFD", 0))
        first = sum(int(run.get(f"First{axis}", 0)) * strides[axis] for axis in "CTZ")
        count = int(run.get("PlaneCount") or run.get("NumPlanes") or (1 if "IFD" in run.attrib else planes))
        for step in range(min(count, planes - page, math.prod(sizes.values()) - first)):
            c, t, z = ((first + step) // strides[axis] % sizes[axis] for axis in "CTZ")
            yield page + step, (c, t, z)
