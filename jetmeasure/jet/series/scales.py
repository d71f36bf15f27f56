"""What the jet's own photos say of the scale: the nozzle's size in each, and a zoom since the reference."""

import math
from dataclasses import replace

import numpy as np

from jetmeasure.calibration import Calibration
from jetmeasure.calibration.comparison import compared
from jetmeasure.calibration.model import as_points, from_budget
from jetmeasure.jet.outline.location import Location
from jetmeasure.jet.outline.round_parts import nozzle_part
from jetmeasure.jet.view import View

# Cameras correct their lens to about 1 % in the corners, and no grid has measured the rest.
LENS_DISTORTION = 0.006
NOZZLE_PATCH = 2.5, 1.8  # widths of the jet: upstream of the exit, and to each side


def nozzle_scale(view: View, location: Location, diameter_mm: float) -> Calibration | None:
    """The scale from the nozzle, or None if no round part of the nozzle is seen."""
    if not (part := nozzle_part(view, location)):
        return None
    marks, size = part.edges + view.corner, np.array(view.frame.size)
    off_centre = math.dist(marks.mean(axis=(0, 1)), size / 2) / math.hypot(*size / 2)
    budget = {"edge model": part.uncertainty / part.width, "lens": LENS_DISTORTION * off_centre**2}
    return from_budget(part.width / diameter_mm, budget, marks=as_points(marks))


def series_scale(calibration: Calibration, view: View, location: Location) -> Calibration:
    """The scale for a series whose first look is this view."""
    if calibration.target == "nozzle" and calibration.length_mm:
        own = nozzle_scale(view, location, calibration.length_mm) if location.exit else None
        if own:
            for label, share in calibration.budget:
                own = own if label in dict(own.budget) else own.with_uncertainty(label, share)
            fields = {name: getattr(own, name) for name in ("px_per_mm", "u_px_per_mm", "budget", "marks")}
            return replace(calibration, **fields, image_size=view.frame.size, photo=view.frame.name)
    along, across = np.multiply(NOZZLE_PATCH, location.grid.width)
    corners = location.line.point(
        location.water_starts - np.array([[0], [along]]), across * np.array([-1, 1])
    )
    nozzle = corners.reshape(-1, 2) + view.corner if location.exit else None
    return compared(calibration.for_image(view.frame.size), view.frame, nozzle)
