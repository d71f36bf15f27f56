"""What the whole profile says: the vena contracta, spreading, the axis and break-up."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import ndimage

from jetmeasure.frames import Frame
from jetmeasure.jet.motion.clip import CannotTell
from jetmeasure.jet.series.collection import Collected
from jetmeasure.jet.series.envelope import envelope_angle
from jetmeasure.jet.series.plan import Plan, pixels_along
from jetmeasure.jet.series.readings import CODEC_BIAS
from jetmeasure.jet.series.statistics import Mean
from jetmeasure.jet.series.summary import leaving_length, mean_at, single_scatter
from jetmeasure.jet.series.trajectory import lens_sag
from jetmeasure.jet.view import View
from jetmeasure.robust import effective_count

FOLDS = 5
# Two halves with independent errors differ by √2 of them, and a fitted line rises by 1.5 times that step.
SLOPE_PER_ERROR = 1.5 * math.sqrt(2)
UNSEEN_TIP = 0.2  # diameters, by which the thin tip of a rendered jet reaches past its last measured place
# The break-up moves from one instant to the next by half a wave, or two diameters, and on a long jet by about
# this share of its length. A disturbance that is twice as large saves 0.7 of the 12 e-foldings that it needs.
BREAK_UP_SCATTER = 0.06
# A swing of the width is at least this many diameters long, like any wave that surface tension drives.
SHORTEST_SWING = 3.0
# Its height in diameters: the least that counts as one, and the least that is warned of.
FAINTEST_SWING, LEAST_SWING = 0.01, 0.04
SWING_TO_SCATTER = 3.0  # ripples that a few frames have not averaged out reach less
LASTING = 0.6  # of the largest swing, that the first must have; one that grows more is Rayleigh's wave
UNDISTURBED = 0.4  # of the break-up length; further on, the forming drops send waves of their own
LEAST_PLACES = 12


@dataclass(frozen=True)
class VenaContracta:
    distance: float  # mm
    u_distance: float
    mean: Mean
    still_narrowing: bool


def find_vena_contracta(data: Collected, plan: Plan) -> VenaContracta | None:
    """The narrowest place of the mean jet near the nozzle.

    The least of many noisy means is too low. So each frame is read at the place that the *other*
    frames find narrowest, and a place competes with its upper confidence bound, not its mean.
    """
    first, near = len(plan.stations), data.near_exit
    diameter = near.counted.astype(float)
    counts = np.isfinite(diameter).sum(axis=0)
    if not counts.any():
        return None
    eligible = counts >= 0.7 * counts.max()
    measured = np.flatnonzero(np.isfinite(diameter[:, eligible]).any(axis=1) & ~near.repeats)
    single = single_scatter(
        *(np.sqrt(data.squares[name][first:][: len(counts)]) for name in ("noise", "roughness"))
    )

    def bounds(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        table = np.ma.masked_invalid(diameter[rows])
        spread = np.maximum(table.std(axis=0).filled(0), single)
        spread = ndimage.maximum_filter1d(np.nan_to_num(spread), 5)
        means = np.where(eligible, table.mean(axis=0).filled(np.inf), np.inf)
        return means, spread / math.sqrt(len(rows))

    def narrowest(rows: np.ndarray) -> int:
        means, errors = bounds(rows)
        return int((means + 2 * errors).argmin())

    best = narrowest(measured)
    columns = np.full(len(diameter), best)
    if len(measured) > 1:
        for fold in np.array_split(measured, min(FOLDS, len(measured))):
            columns[fold] = narrowest(np.setdiff1d(measured, fold))
    mean = mean_at(data, plan, near, columns) or mean_at(data, plan, near, best)
    if mean is None:
        return None
    if len(diameter) < len(data.frames):  # those were the means of groups
        mean = replace(mean, n=int(data.count[first + best]), sd=float(data.sd("diameter")[first + best]))
    means, errors = bounds(measured)
    level = plan.distances[: len(means)][means - errors <= means[best] + errors[best]]
    u_distance = max(np.ptp(level), plan.distances[1]) / math.sqrt(12)
    start, end = np.flatnonzero(eligible)[[0, -1]]
    late = start + round(0.7 * (end - start))
    narrowing = best > late and means[late] - means[end] > max(0.003 * mean.value, errors[late] + errors[end])
    return VenaContracta(float(plan.distances[best]), float(u_distance), mean, bool(narrowing))


def figures(data: Collected, profile: pd.DataFrame, plan: Plan) -> dict[str, float | int | None]:
    """Spreading, the axis and break-up, under their output keys. A figure that is not known is None."""
    frames = data.measured("spreading", "u_spreading", "break_up_mm")
    body = profile[profile["n"] >= 0.5 * profile["n"].max()]
    far = _far_end(body)
    distance, wander = max(float(far["distance_mm"].mean()), 1e-9), float(far["axis_wander_mm"].mean())
    fresh = frames[~data.repeats[frames.index]]
    slope, u_slope = _mean(fresh["spreading"], float(fresh["u_spreading"].mean()))
    # All frames share the error of their edges, but it may differ between the jet's two halves.
    u_edges = float(np.sqrt(np.nanmean(data.squares["u_edges"])))
    u_rough = u_edges * float(data.frames["band_share"].mean())
    width = float(body["mean_mm"].median())
    u_slope = math.hypot(u_slope, SLOPE_PER_ERROR * u_edges / max(distance - width, width))
    u_axis = _u_axis(plan, body, len(fresh) / len(frames), u_edges, u_rough)
    broken = frames["break_up_mm"].dropna()
    length, u_length = math.nan, math.nan
    # Frames whose jet leaves the picture whole would have broken later; a median can allow for them.
    if len(broken) > len(frames) / 2:
        length, u_length = _mean(broken, max(2 * width, BREAK_UP_SCATTER * broken.mean()))
        if len(broken) < len(frames):
            length, u_length = float(frames["break_up_mm"].fillna(np.inf).median()), 1.25 * u_length
        u_scale = length * float(plan.scale_uncertainty(np.array([length / 2]))[0])
        u_length = math.hypot(u_length, u_scale, UNSEEN_TIP * width)
    values = {
        "spreading_angle_deg": math.degrees(2 * math.atan(slope / 2)),
        "u_spreading_angle_deg": math.degrees(u_slope),
        "axis_deviation_deg": math.degrees(math.atan(far["axis_offset_mm"].mean() / distance)),
        "u_axis_deviation_deg": math.degrees(u_axis),
        "axis_wander_mm": wander,
        "roughness_mm": float(far["roughness_mm"].mean()),
        "profile_length_mm": float(body["distance_mm"].iloc[-1]),
        "break_up_length_mm": length,
        "u_break_up_length_mm": u_length,
    }
    known: dict[str, float | int | None] = {key: x if math.isfinite(x) else None for key, x in values.items()}
    return known | {"frames_broken": len(broken)}


def envelope(sample: Sequence[Frame], data: Collected, plan: Plan) -> dict[str, float | None]:
    """The angle of the spray's outer envelope in a few of the measured frames; None if it is not known."""
    measured = data.measured("file", "frame")
    views = [
        View(frame, plan.settings.roi, plan.background)
        for frame in sample
        if frame.size == plan.size
        and ((measured["file"] == frame.name) & (measured["frame"] == frame.index)).any()
    ]
    angle: tuple[float | None, float | None] = None, None
    with contextlib.suppress(CannotTell):
        angle = envelope_angle(views, plan.first) if views else angle
    return dict(zip(("envelope_angle_deg", "u_envelope_angle_deg"), angle, strict=True))


def oval_warnings(data: Collected, profile: pd.DataFrame) -> Iterator[str]:
    """An oval jet's section swings between its two axes. Unlike Rayleigh's waves, that does not grow."""
    body = profile[profile["n"] >= 0.5 * profile["n"].max()].dropna(subset="mean_mm")
    distances, width = body["distance_mm"].to_numpy(), float(body["mean_mm"].median())
    if len(body) < LEAST_PLACES or np.ptp(distances) < SHORTEST_SWING * width:
        return
    places = round(width / np.median(np.diff(distances))) | 1
    smooth = ndimage.uniform_filter1d(body["mean_mm"].to_numpy(), places, mode="nearest")
    crests = np.flatnonzero(smooth == ndimage.maximum_filter1d(smooth, round(SHORTEST_SWING * places)))
    troughs = np.array([part.min() for part in np.split(smooth, crests) if len(part)])
    crests = crests[crests > 0]
    heights = smooth[crests] - np.maximum(troughs[:-1], troughs[1:])
    scatter = (2 * body["roughness_mm"] / np.sqrt(body["n"])).to_numpy()[crests]
    if not (heights > FAINTEST_SWING * width).any():
        return
    first = int((heights > FAINTEST_SWING * width).argmax())
    least = max(LEAST_SWING * width, SWING_TO_SCATTER * scatter[first], LASTING * heights.max())
    break_ups = data.frames["break_up_mm"].dropna()
    is_early = break_ups.empty or distances[crests[first]] <= UNDISTURBED * break_ups.median()
    if heights[first] > least and is_early:
        yield (
            f"The width swings along the jet, by {heights[first] / width:.0%} near "
            f"{distances[crests[first]]:g} mm, as that of an oval jet does. If it is oval, its area and so "
            "its contraction coefficient are wrong. Turn the nozzle by a quarter, and measure it again."
        )


def _far_end(body: pd.DataFrame) -> pd.DataFrame:
    return body.iloc[-max(1, len(body) // 10) :]


def _u_axis(plan: Plan, body: pd.DataFrame, fresh_share: float, u_edges: float, u_rough: float) -> float:
    """The uncertainty of the axis's deviation, in radians. `fresh_share` of the frames are no duplicates."""
    near, far = body.iloc[: max(1, len(body) // 5)], _far_end(body)
    distance, width = max(float(far["distance_mm"].mean()), 1e-9), float(body["mean_mm"].median())
    sway = [np.fmax(part["axis_wander_mm"].mean(), part["roughness_mm"].mean()) for part in (near, far)]
    places = pixels_along(plan.first.line, plan.calibration, np.linspace(0, max(distance, width), 3))
    return math.hypot(
        # The error of the line at the exit is magnified down the jet.
        math.hypot(5 * sway[0], sway[1]) / math.sqrt(max(far["n"].mean() * fresh_share, 1)) / distance,
        u_edges / 2 / distance,  # of the middle between two edges
        # A codec or a rough edge errs differently from place to place, which turns the line at the exit.
        math.hypot(CODEC_BIAS * plan.u_codec_mm, u_rough) / leaving_length(width, distance),
        # An arc's chord leaves its tangent by four times its sag over its length.
        4 * lens_sag(plan, plan.first.line.point(places)) / places[-1],
    )


def _mean(column: pd.Series, single: float) -> tuple[float, float]:
    """A mean and its standard error. `single`, the error expected of one value, counts as one more."""
    values = column.dropna().to_numpy(float)
    if not len(values):
        return math.nan, math.nan
    count = effective_count(values)
    return float(values.mean()), math.sqrt(np.var(values) + single**2 / len(values)) / math.sqrt(count)
