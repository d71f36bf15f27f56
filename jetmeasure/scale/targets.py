"""`calibrate` for every target: those of `jetmeasure.calibration`, and the nozzle."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jetmeasure.calibration import Calibration
from jetmeasure.calibration.reference import calibrated
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame
from jetmeasure.regions import Region
from jetmeasure.uncertain import Quantity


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
    """Find the scale of a reference photo, from all the marks of the target in it.

    Parameters
    ----------
    photo
        The reference photo. For the target "nozzle", it is one of the jet's photos.
    target
        "ruler", "checker" or "dots", which need `pitch`; "pin" or "nozzle", which need `length`; or "file",
        for the scale that a microscope wrote into it.
    pitch
        The spacing of the smallest ticks, the squares or the dots, in m.
    length
        The diameter of the pin or of the nozzle's round part, or the distance between the `points`, in m.
    points
        Two points (x1, y1, x2, y2) in px, in place of a `target`.
    roi
        The region to search, as (x, y, width, height) in px.
    response
        The photo's tone curve, as for `measure`. It matters for a pin.

    Returns
    -------
    Calibration
        The scale in px/mm, with its uncertainty and the marks that gave it.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> scale = jm.calibrate("samples/thesis/reference.jpg", target="ruler", pitch="1 mm")
    >>> round(scale.px_per_mm, 2)
    9.77
    """
    return calibrated(photo, target, pitch, length, points, roi, response, from_nozzle)


def from_nozzle(frame: Frame, diameter_mm: float, roi: Region | None, **pointed: Any) -> Calibration:
    """`pointed` may hold the options of `measure` that point the jet out."""
    # Imported late, so that a ruler does not wait for the networks.
    from jetmeasure.jet.series.first_look import first_look
    from jetmeasure.jet.series.scales import nozzle_scale
    from jetmeasure.jet.settings import Settings
    from jetmeasure.jet.view import View

    look = first_look([frame], Settings.checked(1.0, roi=roi, **pointed), None)
    location = look.tracker.location
    found = location.exit and nozzle_scale(View(frame, roi), location, diameter_mm)
    if not found:
        raise JetmeasureError(
            f"{frame.name}: no round part of the nozzle is seen. It needs two straight, parallel sides that "
            "are at least as long as the jet is wide. Show more of the nozzle, or calibrate on a ruler."
        )
    doubt = (
        "The jet was not recognised for sure. Check in the picture of the marks that they are on the nozzle."
    )
    return found.with_warnings(*[doubt] * look.is_unsure)
