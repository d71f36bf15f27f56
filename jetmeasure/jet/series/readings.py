"""One frame's outline to millimetres at the plan's distances. This is what the workers run."""

import math
from typing import Any

import numpy as np
from scipy import ndimage

from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame
from jetmeasure.jet.outline.model import STATUSES, Outline
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.series.plan import Plan, millimetres_along
from jetmeasure.robust import median

MOVED = 1.5  # px; an exit that shifts further has moved with the camera


def read(plan: Plan, frame: Frame) -> dict[str, Any]:
    """Arrays over `plan.places` and single figures; or only `refusal`, the reason why there are none."""
    try:
        return readings(plan, plan.outline(frame), frame.size)
    except JetmeasureError as error:
        return {"refusal": refusal(error)}


def refusal(error: JetmeasureError) -> str:
    return f"no jet: {error}" if isinstance(error, NoJet) else str(error)


def readings(plan: Plan, outline: Outline, size: tuple[int, int]) -> dict[str, Any]:
    calibration, line, places = plan.calibration.for_image(size), outline.line, plan.places
    table = millimetres_along(line, calibration)
    distance = np.interp(outline.along, line.along, table)
    scale = calibration.px_per_mm_at(line.point(outline.along), across=line.normal(outline.along))
    diameter = outline.radii.sum(axis=0) / scale
    nearest = np.round(np.interp(places, distance, np.arange(len(distance)))).astype(int)
    status = np.where(places > distance[-1], STATUSES.index(outline.end_status), outline.status[nearest])
    if size == plan.size:
        status[places > max(plan.distances[-1], distance[-1])] = STATUSES.index(
            "broken" if outline.break_up else "out of view"
        )

    def at_places(values: np.ndarray) -> np.ndarray:
        return np.where(status == 0, np.interp(places, distance, values), np.nan).astype(np.float32)

    origin = outline.origin
    moved = size != plan.size or math.dist(origin, plan.first.origin) > MOVED
    axis = line if moved else plan.first.line
    middle = outline.edges().mean(axis=0)
    usual_scale = median(scale)
    if not outline.ok.any():
        raise NoJet("an edge of the jet cannot be made out")
    slope, u_slope = _spreading(distance[outline.ok], diameter[outline.ok])
    return {
        "status": status.astype(np.uint8),
        "diameter": at_places(diameter),
        "noise": at_places(outline.noise / scale),
        "offset": at_places((middle - origin) @ axis.normal(0.0) / scale),
        "roughness": at_places(_roughness(outline) / scale),
        "u_band": at_places(outline.u_band / scale),
        "slope": at_places(np.gradient(diameter, distance))[: len(plan.stations)],
        "u_edge_model_mm": outline.u_edge_model / usual_scale,
        "u_response_mm": outline.u_response / usual_scale,
        "u_origin_mm": outline.u_origin / usual_scale,
        "origin_x_px": float(origin[0]),
        "origin_y_px": float(origin[1]),
        "angle_deg": line.angle(),
        "moved": bool(moved),
        "spreading": slope,
        "u_spreading": u_slope,
        "break_up_mm": float(np.interp(outline.break_up, line.along, table))
        if outline.break_up
        else math.nan,
        "ending": outline.ending,
        "band_share": float(outline.band_share[outline.ok].mean()),
        "rim_correction": outline.rim_correction,
        "lamp_half_angle_deg": math.degrees(outline.rim.lamp_half_angle) if outline.rim.applies else math.nan,
        "width_px": outline.quality.width,
        "blur_px": outline.quality.blur,
        "contrast_to_noise": outline.quality.contrast_to_noise,
        "clipped": outline.quality.clipped,
    }


def _roughness(outline: Outline) -> np.ndarray:
    """The RMS height of the surface about its own trend, over two diameters, in pixels."""
    count = len(outline.along)
    window = min(round(2 * outline.quality.width / outline.along[1]) | 1, (count - 1) | 1)
    extended = np.pad(outline.radii, ((0, 0), (window, window)), mode="reflect", reflect_type="odd")
    trend = ndimage.uniform_filter1d(extended, window, axis=1)[:, window:-window]
    squares = ((outline.radii - trend) ** 2).mean(axis=0) * outline.ok
    return np.sqrt(np.maximum(ndimage.uniform_filter1d(squares, window // 2 | 1), 0))


def _spreading(distance: np.ndarray, diameter: np.ndarray) -> tuple[float, float]:
    """The growth of the diameter with distance past the first diameter, where a jet may still contract."""
    width = median(diameter)
    past = distance > width
    if past.sum() < 8 or np.ptp(distance[past]) < width:
        return math.nan, math.nan
    distance, diameter = distance[past], diameter[past]
    line = np.polyfit(distance, diameter, 1)
    independent = max(1.0, 2 * np.ptp(distance) / width - 2)
    misses = np.std(diameter - np.polyval(line, distance))
    return float(line[0]), float(misses / np.std(distance) / math.sqrt(independent))
