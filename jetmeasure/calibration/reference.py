"""`calibrate`: check what the user gave, and hand the photo to the finder for its target."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from jetmeasure.calibration.comparison import remembered
from jetmeasure.calibration.model import Calibration, as_points, from_budget
from jetmeasure.calibration.pyramid import Pyramid
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame, read_frame
from jetmeasure.regions import MIN_REGION, Region, checked_numbers, checked_region
from jetmeasure.uncertain import Quantity, to_number, uncertainty_of, value_of

MAX_SIDE = 32_000  # px; OpenCV's remap takes at most 32,767
TARGET_RANGE_MM = (1e-5, 500.0)  # catches a wrong unit, such as a pitch of 1, which means 1 m
LENGTH_RANGE_MM = (1e-5, 1e5)  # the same for two points, which may be far apart
# The standard uncertainty of a point placed by eye: half a pixel, of the photo or of a zoomed view of it.
POINT_ERROR = 0.5
VIEW_SIDE = 1500
MIN_DISTANCE = 5  # px between two points
SHORT_DISTANCE = 100  # px; closer points give a warning, as their error is over 0.7 %
_TWO_POINTS_REMEDY = (
    "or give two points with --points X1,Y1,X2,Y2 --length LENGTH (--pick lets you click them)"
)
TARGETS = "ruler", "checker", "dots", "pin", "nozzle", "file"
_NOT_FOUND = {
    "ruler": "no ruler found. It needs 6 or more sharp ticks, at least 3 px apart. "
    "Put --roi around the ticks",
    "checker": "no checkerboard found. It needs 4 × 4 squares in view, each at least 8 px wide. "
    "Check --target, put --roi around the board",
    "dots": "no dot grid found. It needs 3 × 3 separate dots in view, at least 8 px apart. "
    "Check --target, put --roi around the grid",
    "pin": "no pin found. It needs two straight, parallel edges against a plain background. "
    "Put --roi around a straight part, with background on both sides",
}


def calibrate(
    photo: str | Path | Frame,
    *,
    target: str | None = None,
    pitch: Quantity | None = None,
    length: Quantity | None = None,
    points: Sequence[Any] | None = None,
    roi: Sequence[float] | None = None,
    response: str = "auto",
) -> Calibration:
    """Does the work of `jetmeasure.calibrate` for the targets that need no jet in the picture."""
    return calibrated(photo, target, pitch, length, points, roi, response, None)


def calibrated(
    photo: str | Path | Frame,
    target: str | None,
    pitch: Quantity | None,
    length: Quantity | None,
    points: Sequence[Any] | None,
    roi: Sequence[float] | None,
    response: str,
    from_nozzle: Callable[[Frame, float, Region | None], Calibration] | None,
) -> Calibration:
    """`from_nozzle` is given the nozzle's diameter in mm."""
    target = check_choice(target, pitch=pitch, length=length, points=points, roi=roi)
    if target == "file":
        return _from_file(photo if isinstance(photo, Frame) else read_frame(photo, response=response))
    label = "length" if pitch is None else "pitch"
    size = to_number(length if pitch is None else pitch, "length", label, positive=True)
    size_mm = float(f"{1000 * value_of(size):.12g}")
    least, most = LENGTH_RANGE_MM if target == "points" else TARGET_RANGE_MM
    if not least <= size_mm <= most:
        raise JetmeasureError(
            f"{label}: {size_mm:g} mm is not the size of a target. Give a unit; plain numbers are metres."
        )
    frame = photo if isinstance(photo, Frame) else read_frame(photo, response=response)
    region = None if roi is None else checked_region(roi, frame.size)
    if points is not None:
        found = _two_points(frame, points, size_mm)
    elif target != "nozzle":
        found = _find(frame, target, size_mm, region)
    elif from_nozzle:
        found = from_nozzle(frame, size_mm, region)
    else:
        raise JetmeasureError("The nozzle is found by its jet. Use jetmeasure.calibrate for this target.")
    stated = uncertainty_of(size) / value_of(size)
    found = found.with_uncertainty(label, stated)
    return replace(
        found,
        image_size=frame.size,
        target=target,
        length_mm=size_mm,
        photo=frame.name,
        roi=region,
        **remembered(frame),
    )


def _from_file(frame: Frame) -> Calibration:
    if not (scale := frame.tags.get("px_per_mm")):
        raise JetmeasureError(
            f"{frame.name} holds no scale. Microscopes and ImageJ write one into TIFF files; a printer's "
            "dots per inch are none. Photograph a ruler or a stage micrometer."
        )
    unchecked = (
        "The file's scale is as good as the instrument's last calibration, and is taken as exact. It does "
        "not hold for another objective or zoom. Check it once on a stage micrometer or a pin."
    )
    # Oblong pixels are stretched along their longer side.
    scale *= max(frame.tags.get("pixel_aspect", 1.0), 1.0)
    return Calibration(scale, 0.0, frame.size, (unchecked,), "file", photo=frame.name)


def check_choice(target: str | None, *, pitch: Any, length: Any, points: Any, roi: Any) -> str:
    """The target's name, if the options that were given belong together."""
    if points is not None:
        if target not in (None, "points") or pitch is not None or roi is not None:
            raise JetmeasureError("With --points give only --length: leave out --target, --pitch and --roi.")
        if length is None:
            raise JetmeasureError("--points needs --length, the distance between them, such as 50mm.")
        return "points"
    if not isinstance(target, str) or target not in TARGETS:
        known = "Give --target ruler, checker, dots, pin, nozzle or file, or --points X1,Y1,X2,Y2."
        raise JetmeasureError(known if target in (None, "points") else f'"{target}" is not a target. {known}')
    if target == "pin" and (length is None or pitch is not None):
        raise JetmeasureError("A pin needs --length, its diameter, such as 6mm, and no --pitch.")
    if target == "nozzle" and (length is None or pitch is not None):
        raise JetmeasureError(
            "A nozzle needs --length, the outside diameter of its round part, such as 20mm, and no --pitch."
        )
    if target == "file" and not (pitch is length is roi is None):
        raise JetmeasureError(
            "--target file reads the file's own scale. Leave out --pitch, --length and --roi."
        )
    if target in ("ruler", "checker", "dots") and (pitch is None or length is not None):
        raise JetmeasureError(
            f"--target {target} needs --pitch, such as 1mm, and no --length. "
            "The pitch is the smallest tick, the side of a square or the spacing of the dots."
        )
    return target


def _find(frame: Frame, target: str, size_mm: float, region: Region | None) -> Calibration:
    # Imported late only to save start-up time: they load much of SciPy.
    from jetmeasure.calibration.charuco import without_markers
    from jetmeasure.calibration.grid import calibrate_grid
    from jetmeasure.calibration.pin import calibrate_pin
    from jetmeasure.calibration.ruler import calibrate_ruler

    if max(frame.size) > MAX_SIDE:
        raise JetmeasureError(f"{frame.name} is over {MAX_SIDE} px long, too long to search. Use --points.")
    found = None
    if min(frame.size) >= MIN_REGION:
        pyramid = Pyramid(frame.pixels, region)
        if target == "ruler":
            found = calibrate_ruler(pyramid, size_mm, focal_35mm=frame.tags.get("focal_length_35mm"))
        elif target == "pin":
            found = calibrate_pin(frame, pyramid, size_mm)
        else:
            is_dots = target == "dots"
            found = calibrate_grid(pyramid if is_dots else without_markers(pyramid), size_mm, dots=is_dots)
    if found is None:
        raise JetmeasureError(f"{frame.name}: {_NOT_FOUND[target]}, {_TWO_POINTS_REMEDY}.")
    return found


def _two_points(frame: Frame, points: Sequence[Any], length_mm: float) -> Calibration:
    ends = np.reshape(checked_numbers(points, "points", "X1,Y1,X2,Y2"), (2, 2))
    if (ends < -0.5).any() or (ends > frame.size).any():
        raise JetmeasureError(
            f"points: both must lie in {frame.name}, which is {frame.size[0]} × {frame.size[1]} px. "
            "Count x from the left and y from the top."
        )
    distance = math.dist(*ends)
    if distance < MIN_DISTANCE:
        raise JetmeasureError(f"points: they are only {distance:.1f} px apart. Choose two distant marks.")
    short = f"The two points are only {distance:.0f} px apart. Marks further apart give a better scale."
    return from_budget(
        distance / length_mm,
        {"marks": math.sqrt(2) * POINT_ERROR * max(max(frame.size) / VIEW_SIDE, 1) / distance},
        warnings=(short,) if distance < SHORT_DISTANCE else (),
        marks=as_points(ends),
    )
