"""A test of the whole set-up: a part of known diameter, measured as a jet would be."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from jetmeasure.calibration import Calibration
from jetmeasure.calibration.fields import Check
from jetmeasure.calibration.reference import calibrated
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame, read_frame
from jetmeasure.regions import Region
from jetmeasure.scale.targets import from_nozzle
from jetmeasure.uncertain import Quantity, to_number, uncertainty_of, value_of

CAUSES = {
    "pin": "The likely causes are a reference that was not in the pin's plane, a change of zoom or focus, a "
    "wrong pitch, or a pin that is out of focus.",
    "nozzle": "The likely causes are a reference that was not in the jet's plane, a change of zoom or focus, "
    "a wrong pitch, or a diameter that belongs to another part of the nozzle.",
}


def check_scale(
    calibration: Calibration | str | Path,
    photo: str | Path | Frame,
    *,
    length: Quantity,
    target: str = "pin",
    roi: Sequence[float] | None = None,
    response: str = "auto",
) -> Calibration:
    """Test a calibration and the camera on a part of known diameter.

    Parameters
    ----------
    calibration
        A `Calibration`, or its file.
    photo
        A drill's shank or a gauge pin in the jet's place; or, for the target "nozzle", a photo of the jet.
    length
        The part's true diameter, in m.
    target
        "pin" or "nozzle".
    roi, response
        As for `calibrate`.

    Returns
    -------
    Calibration
        The same scale, with the result in `checks`. If measured and true differ by more than twice their
        uncertainty, it has a warning, and its uncertainty has grown to cover the difference.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> scale, photo = jm.Calibration.from_scale(9.77), "samples/thesis/photos/jet_01.jpg"
    >>> jm.check_scale(scale, photo, target="nozzle", length="50 mm").checks[0].agrees
    False
    """
    scale = calibration if isinstance(calibration, Calibration) else Calibration.load(calibration)
    frame = photo if isinstance(photo, Frame) else read_frame(photo, response=response)
    return checked(scale, frame, target, length, roi)


def checked(
    scale: Calibration,
    frame: Frame,
    target: str,
    length: Quantity,
    roi: Sequence[float] | None,
    **pointed: Any,
) -> Calibration:
    """`pointed` is as for `from_nozzle`."""
    if target not in CAUSES:
        raise JetmeasureError(f'A check is made on a "pin" or the "nozzle", not on "{target}".')

    def nozzle(frame: Frame, diameter_mm: float, region: Region | None) -> Calibration:
        return from_nozzle(frame, diameter_mm, region, **pointed)

    found = calibrated(frame, target, None, length, None, roi, "auto", nozzle)
    edges, here = np.reshape(found.marks, (-1, 2, 2)), scale.for_image(frame.size)
    width, u_width = _width(frame, found, edges)
    middles, across = edges.mean(axis=1), edges[:, 1] - edges[:, 0]
    across /= np.hypot(*across.T)[:, None]
    measured = width / float(here.px_per_mm_at(middles, across).mean())
    u_measured = measured * math.hypot(u_width / width, here.relative_uncertainty_at(middles).mean())
    true = 1000 * to_number(length, "length", "length")
    check = Check(target, frame.name, measured, u_measured, value_of(true), uncertainty_of(true))
    return scale.with_check(check, CAUSES[target]).with_warnings(*found.warnings)


def _width(frame: Frame, found: Calibration, edges: np.ndarray) -> tuple[float, float]:
    """The part's width in px, by the method that measures a jet."""
    from jetmeasure.jet.outline.round_parts import round_part
    from jetmeasure.jet.view import View

    assert found.length_mm
    part = round_part(View(frame), edges[[0, -1]].mean(axis=1), found.px_per_mm * found.length_mm)
    if part is None:
        raise JetmeasureError(
            f"{frame.name}: the sides of the {found.target} are not straight and parallel. Put the region "
            "around a smooth part, such as a drill's shank."
        )
    return part.width, part.uncertainty
