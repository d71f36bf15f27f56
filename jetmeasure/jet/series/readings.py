"""Outlines to millimetres at the plan's distances. This is what the workers run."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import ndimage

from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame
from jetmeasure.jet.outline.model import ORIGIN_LENGTH, STATUSES, Outline
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.series.plan import MOVED, Plan, millimetres_along
from jetmeasure.robust import median, medians, slopes

CODEC_BIAS = 0.35  # the share of a codec's error that is the same in all frames
MOSTLY_SEEN = 0.7  # of a jet's length up to its neck; with less, a narrower one may be among the rest
SWOLLEN = 1.3  # times its neck; noise does not widen a thread so much
# The rows of a frame's "profile", each in mm at the plan's places. All frames share the error of their edges.
# The last is above zero where a user has set the edges.
PROFILE = ("diameter", "noise", "roughness", "u_edges", "offset", "by_hand")
# The entries of its "figures".
FIGURES = (
    *("u_edge_model_mm", "u_response_mm", "u_origin_mm", "origin_x_px", "origin_y_px", "angle_deg", "moved"),
    *("spreading", "u_spreading", "break_up_mm", "band_share", "rim_correction"),
    *("width_px", "blur_px", "contrast_to_noise", "clipped", "background", "end_mm", "is_by_hand"),
    *("narrowest_mm", "u_narrowest_mm", "narrowest_at_mm"),
)


def read(plan: Plan, frames: Sequence[Frame]) -> list[dict[str, Any]]:
    """For each frame, arrays over `plan.places` and single figures; or only `refusal`, the reason."""
    found: dict[int, dict[str, Any]] = {}
    measured = []
    for at, (frame, outline) in enumerate(zip(frames, plan.outlines(frames), strict=True)):
        try:
            if not isinstance(outline, Outline):
                raise outline
            measured.append((at, outline, plan.calibration_of(frame, outline)))
        except JetmeasureError as reason:
            found[at] = {"refusal": refusal(reason)}
    for _, alike in itertools.groupby(measured, lambda each: (id(each[1].line), each[2].px_per_mm)):
        places, outlines, scales = zip(*alike, strict=True)
        found |= zip(places, readings(plan, outlines, scales[0], frames[places[0]].size), strict=True)
    return [found[at] for at in range(len(frames))]


def refusal(error: JetmeasureError) -> str:
    return f"no jet: {error}" if isinstance(error, NoJet) else str(error)


def readings(
    plan: Plan, outlines: Sequence[Outline], calibration: Calibration, size: tuple[int, int]
) -> list[dict[str, Any]]:
    """The readings for outlines that share one line and one grid."""
    line, places = outlines[0].line, plan.places
    along, counts = outlines[0].grid, [len(each.along) for each in outlines]
    radii, noise, u_edges, rough, status, by_hand = (
        _padded([getattr(each, name) for each in outlines], len(along))
        for name in ("radii", "noise", "u_edges", "rough", "status", "by_hand")
    )
    unbroken = np.arange(len(along)) < np.array(counts)[:, None]
    ok = unbroken & (status == 0)
    # Without its thin necks, a beaded jet would seem to spread.
    in_picture = unbroken & np.isin(
        status, [STATUSES.index(name) for name in ("ok", "obscured", "unresolved", "masked")]
    )
    table = millimetres_along(line, calibration)
    distance = np.interp(along, line.along, table)
    scale = calibration.px_per_mm_at(line.point(along), across=line.normal(along))
    diameter, aside, usual_scale = radii.sum(axis=1) / scale, (radii[:, 1] - radii[:, 0]) / 2, median(scale)

    widths = np.array([each.quality.width for each in outlines])
    origins = line.point(
        0.0, medians(aside, ok & (along <= (along[ok.argmax(axis=1)] + ORIGIN_LENGTH * widths)[:, None]))
    )
    moved = (np.hypot(*(origins - plan.first.origin).T) > MOVED) | (size != plan.size)
    normals = np.where(moved[:, None], line.normal(0.0), plan.first.line.normal(0.0))
    offset = aside * (normals @ line.normal(along).T) + normals @ line.point(along).T
    offset -= (origins * normals).sum(axis=1, keepdims=True)
    noise = np.sqrt(noise**2 + plan.u_codec**2)
    u_edges = np.hypot(u_edges, CODEC_BIAS * plan.u_codec)
    roughness = _roughness(radii, ok & ~by_hand, 2 * plan.first.quality.width / along[1])
    profile = np.stack(
        [radii.sum(axis=1), noise, roughness, u_edges, offset, by_hand], axis=1, dtype=np.float32
    )
    profile /= scale.astype(np.float32)

    index = np.interp(places, distance, np.arange(len(distance)))
    ends = distance[np.subtract(counts, 1)][:, None]
    beyond = np.array([[STATUSES.index(each.end_status)] for each in outlines])
    status = np.where(places > ends, beyond, status[:, np.round(index).astype(int)]).astype(np.uint8)
    if size == plan.size:
        unseen = (places > np.maximum(plan.distances[-1], ends)) & (status != STATUSES.index("broken"))
        status[unseen] = STATUSES.index("out of view")
    measured, count = np.where(status == 0, np.float32(1), np.float32("nan")), len(plan.stations)
    # A straight line between two rows would cut the crests of ripples off.
    bulge = (
        _at(ndimage.convolve1d(profile[:, 0], [1, -2, 1], mode="nearest"), index)
        * (index % 1)
        * (index % 1 - 1)
        / 2
    )
    profile = _at(profile, index)
    profile[:, 0] += bulge
    profile *= measured[:, None]
    slope = _slope_at(diameter, distance, index[:count]) * measured[:, :count]
    of_each = [_own_figures(each) for each in outlines]
    own = {name: np.array([figures[name] for figures in of_each], float) for name in of_each[0]}
    spreading, u_spreading = _spreading(distance, diameter, in_picture)
    neck, narrowest = _narrowest(diameter, ok, unbroken, np.isfinite(own["break_up_px"]))
    u_neck = (
        np.hypot(np.hypot(noise, u_edges)[np.arange(len(neck)), neck], own["u_response_px"]) / scale[neck]
    )
    u_scale = np.hypot(plan.scale_uncertainty(distance[neck]), plan.settings.plane_uncertainty)
    named = own | {
        "narrowest_mm": narrowest,
        "u_narrowest_mm": np.hypot(u_neck, u_scale * narrowest),
        "narrowest_at_mm": np.where(np.isnan(narrowest), np.nan, distance[neck]),
        "end_mm": ends[:, 0],
        "is_by_hand": by_hand.any(axis=1),
        "u_edge_model_mm": medians(u_edges, ok) / usual_scale,
        "u_response_mm": own["u_response_px"] / usual_scale,
        "u_origin_mm": own["u_origin_px"] / usual_scale,
        "origin_x_px": origins[:, 0],
        "origin_y_px": origins[:, 1],
        "angle_deg": np.full(len(outlines), line.angle()),
        "moved": moved,
        "spreading": spreading,
        "u_spreading": u_spreading,
        "break_up_mm": np.interp(own["break_up_px"], line.along, table),
        "band_share": (rough & ok).sum(axis=1) / ok.sum(axis=1),
    }
    figures = np.column_stack([named[name] for name in FIGURES])
    return [
        {
            "status": status[row],
            "profile": profile[row],
            "slope": slope[row],
            "figures": figures[row],
            "ending": each.ending,
        }
        | ({"drops": plan.drops(each, calibration).in_mm} if len(each.drops) else {})
        for row, each in enumerate(outlines)
    ]


def _narrowest(
    diameter: np.ndarray, ok: np.ndarray, unbroken: np.ndarray, is_broken: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's row of least diameter, and that diameter. NaN if a narrower place may not be measured.

    The tip of a broken jet, past its last swelling, is no neck. Nor is anything in the bulb that a thread
    runs into.
    """
    rows, frames = np.arange(diameter.shape[1]), np.arange(len(diameter))
    rises = (np.diff(diameter, prepend=0) > 0) & ok
    last = np.where(is_broken, rows[-1] - rises[:, ::-1].argmax(axis=1), rows[-1])
    counted = unbroken & (rows <= last[:, None])
    neck = np.where(counted & ok, diameter, np.inf).argmin(axis=1)
    least, last_seen = diameter[frames, neck], rows[-1] - ok[:, ::-1].argmax(axis=1)
    has_swollen = diameter[frames, last_seen] > SWOLLEN * least
    unseen = counted & ~ok & ~(has_swollen[:, None] & (rows > last_seen[:, None]))
    is_hidden = (unseen & (diameter < least[:, None]) & (rows > ok.argmax(axis=1)[:, None])).any(axis=1)
    is_hidden |= (ok & (rows <= neck[:, None])).sum(axis=1) < MOSTLY_SEEN * neck
    # A row is a mean over its length, and a short neck may lie between two. A parabola undoes both.
    beside = np.clip(neck + np.array([[-1], [1]]), 0, rows[-1])
    before, after = np.where(
        (ok & counted)[frames, beside] & (beside != neck), diameter[frames, beside], np.nan
    )
    bend = np.maximum(before + after - 2 * least, 1e-9)
    return neck, np.where(
        is_hidden, np.nan, least - np.nan_to_num((after - before) ** 2 / 8 / bend + bend / 24)
    )


def _own_figures(outline: Outline) -> dict[str, float]:
    return {
        "u_response_px": outline.u_response,
        "u_origin_px": outline.u_origin,
        "break_up_px": outline.break_up or math.nan,
        "rim_correction": outline.rim_correction,
        "width_px": outline.quality.width,
        "blur_px": outline.quality.blur,
        "contrast_to_noise": outline.quality.contrast_to_noise,
        "clipped": outline.quality.clipped,
        "background": outline.quality.background,
    }


def _padded(rows: list[np.ndarray], length: int) -> np.ndarray:
    """A stack in which each row goes on with its last value."""
    if all(row.shape[-1] == length for row in rows):
        return np.array(rows)
    stack = np.empty((len(rows), *rows[0].shape[:-1], length), rows[0].dtype)
    for padded, row in zip(stack, rows, strict=True):
        padded[..., : row.shape[-1]], padded[..., row.shape[-1] :] = row, row[..., -1:]
    return stack


def _at(values: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Interpolated along the last axis."""
    below = np.minimum(index.astype(int), values.shape[-1] - 2)
    lower = values.take(below, axis=-1)
    return lower + (index - below).astype(values.dtype) * (values.take(below + 1, axis=-1) - lower)


def _slope_at(values: np.ndarray, distance: np.ndarray, index: np.ndarray) -> np.ndarray:
    """The slope over one step of the grid each way."""
    low, high = np.maximum(index - 1, 0), np.minimum(index + 1, len(distance) - 1)
    rise = _at(values, high) - _at(values, low)
    return (rise / (_at(distance, high) - _at(distance, low))).astype(np.float32)


def _roughness(radii: np.ndarray, ok: np.ndarray, places: float) -> np.ndarray:
    """The RMS height of the surface about its own trend, over so many places, in pixels.

    The trend is a running median, which follows a shape that only widens or only narrows exactly.
    """
    count = radii.shape[-1]
    window = min(round(places) | 1, (count - 1) | 1)
    half = window // 2
    ends = 2 * radii[..., :1] - radii[..., half:0:-1], 2 * radii[..., -1:] - radii[..., -2 : -2 - half : -1]
    padded = np.concatenate([ends[0], radii, ends[1]], axis=-1)
    trend = ndimage.median_filter(padded.ravel(), window).reshape(padded.shape)[..., half : half + count]
    squares = ((radii - trend) ** 2).mean(axis=1) * ok
    return np.sqrt(np.maximum(ndimage.uniform_filter1d(squares, window // 2 | 1), 0))


def _spreading(distance: np.ndarray, diameter: np.ndarray, ok: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The growth of the diameter with distance past the first diameter, where a jet may still contract.

    It is taken from the growth of the section. Waves keep that, but make the mean diameter smaller.
    """
    width = medians(diameter, ok)
    past = ok & (distance > width[:, None])
    length = distance[-1 - past[:, ::-1].argmax(axis=1)] - distance[past.argmax(axis=1)]
    mean = np.vecdot(diameter, past) / np.maximum(past.sum(axis=1), 1)
    slope, misses, spread = slopes(distance, diameter**2 / np.maximum(2 * mean, 1e-9)[:, None], past)
    known = np.where((past.sum(axis=1) >= 8) & (length >= width), 1, math.nan)
    return known * slope, known * misses / spread / np.sqrt(np.maximum(1.0, 2 * length / width - 2))
