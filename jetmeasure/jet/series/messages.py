"""What the measurement tells its user: what it decided, and what to check or do better."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from jetmeasure.errors import REPORT_IT
from jetmeasure.jet.outline.model import STATUSES, Outline
from jetmeasure.jet.outline.stack import IN_NOZZLE
from jetmeasure.jet.series import left_out
from jetmeasure.jet.series.collection import Collected, frame_name
from jetmeasure.jet.series.plan import Plan
from jetmeasure.jet.series.shape import VenaContracta
from jetmeasure.jet.series.summary import fixed_edge_at
from jetmeasure.jet.settings import DIRECTIONS
from jetmeasure.wording import counted, first_of, listed

MIN_WIDTH = 40  # px across the jet
MIN_CONTRAST_TO_NOISE = 10
MAX_BLUR = 2.0, 0.025  # defocus is a blur above both: px, and share of the width
MAX_CODEC_ERROR = 0.3  # px; beyond it the compression, and not the camera, limits a diameter
MAX_CLIPPED = 0.2  # share of the edge
MAX_ROUGH_SHARE = 0.2  # of the jet's length that may lack sharp edges before that is worth a warning
MAX_OBSCURED_SHARE = 0.1  # of its length; less seldom touches a station
EARLY_END = 2.0  # widths; an end nearer to the border than this loses nothing that a user would miss
RECOGNITIONS = {
    "sure": "The jet was recognised with no help.",
    "unsure": "The jet was not recognised for sure.",
    "guided": "The jet was pointed out by the user.",
}
MAY_BE_LINEAR = (
    "The photos are 8-bit grey and do not say how they store light. They are read as sRGB, and the "
    "uncertainty allows for linear data, as from a machine or high-speed camera. Give --response linear or "
    "srgb to settle it."
)
ENDINGS = {
    "hidden": "The jet runs into something near {}, or the background there hides it.",
    "faded": "The jet frays or fades near {}, so that it has no two edges any more.",
    "broken": "The jet breaks into drops near {}.",
}


_some = partial(first_of, most=3)


def heading(angle: float) -> tuple[str, float]:
    """The nearest of the four directions, and the tilt from it in degrees clockwise.

    >>> heading(-175.0)
    ('left', 5.0)
    """
    tilts = {name: (angle - way + 180) % 360 - 180 for name, way in DIRECTIONS.items()}
    return min(tilts.items(), key=lambda item: abs(item[1]))


def decisions(data: Collected, plan: Plan) -> list[str]:
    settings = plan.settings
    frames = data.measured("moved", "u_response_mm", "rim_correction")
    direction, tilt = heading(plan.first.line.angle())
    origin = "({:.1f}, {:.1f})".format(*plan.first.origin)
    tone = f"is {'darker' if plan.first.quality.dark else 'brighter'} than its background and "
    said = [
        f"The jet {'' if plan.first.rough_share > MAX_ROUGH_SHARE else tone}flows "
        f"{direction}, tilted {abs(tilt):.1f}° {'clockwise' if tilt > 0 else 'anticlockwise'}"
        + (
            "."
            if plan.first.line.is_straight
            else " at the start; it curves, and is measured square to the curve."
        )
    ]
    if settings.stated_origin:
        said.append(f"Stations are counted from the given origin, which meets the jet's axis at {origin}.")
    elif plan.location.exit:
        said.append(f"Stations are counted from the nozzle exit, found at {origin}.")
    elif settings.path:
        said.append(
            f"Stations are counted from the path's first point, which meets the jet's axis at {origin}."
        )
    said.append(RECOGNITIONS[plan.look.recognition])
    if plan.first.ending != "out of view" and not _about_end(plan):
        said.append(_ending_of(plan.first))
    if moved := int(frames["moved"].sum()) if plan.location.exit else 0:
        said.append(f"The view shifts in {moved} of {len(frames)} frames. Each is counted from its own exit.")
    if count := int(data.frames["status"].str.startswith(left_out.STATUS).sum()):
        said.append(f"The user has left out {count} of {len(data.frames)} frames.")
    if len(corrected := data.frames[data.frames["is_by_hand"] > 0]):
        named = _some(map(frame_name, corrected["file"], corrected["frame"]), len(corrected))
        said.append(f"Edges were set by hand in {named}. They have the uncertainty of a caliper, and a flag.")
    if settings.masks:
        said.append(f"The user has masked out {counted(len(settings.masks), 'part')} of the picture by hand.")
    if count := int(data.stations.too_rough.any(axis=1).sum()):
        said.append(
            f"In {count} of {len(frames)} frames a station has no sharp edges, while other frames have them "
            "there. Those diameters are flagged as rough, and are left out of the means."
        )
    responses = {result.response.describe() for result in data.files if result.response}
    u_response = frames["u_response_mm"].mean()
    said.append(
        f"Camera response: {'; '.join(sorted(responses))}."
        + (
            f" Another curve could change a diameter by {u_response:.2g} mm, which is in the budget."
            if u_response
            else ""
        )
    )
    if (corrected := frames[frames["rim_correction"] != 0]).size:
        correction = corrected["rim_correction"].median()
        said.append(
            f"The rim correction changes the diameter by {100 * correction:+.2f} % from that between the "
            f"steepest points of its edges, in {len(corrected)} of {len(frames)} frames."
        )
    elif not settings.rim_correction:
        said.append("The rim correction is off. What it would have added is in the budget.")
    if settings.reference_offset is None:
        said.append("The reference is taken to have stood exactly in the jet's plane.")
    return said


def warnings(
    data: Collected,
    plan: Plan,
    outliers: np.ndarray,
    summary: pd.DataFrame,
    contracta: VenaContracta | None,
) -> list[str]:
    frames = data.frames

    def names(rows: "pd.Series[bool] | np.ndarray") -> Iterator[str]:
        return map(frame_name, frames["file"][rows], frames["frame"][rows])

    said = [
        *_about_recognition(plan),
        *plan.calibration.warnings,
        *_about_origin(plan),
        *_about_end(plan),
        *about_surroundings(plan.first),
        *photo_advice(data.measured("width_px", "blur_px", "contrast_to_noise", "clipped", "band_share")),
        *[MAY_BE_LINEAR] * (plan.look.may_be_linear and plan.first.rough_share < 1),
    ]
    if plan.u_codec > MAX_CODEC_ERROR:
        said.append(
            f"The video is strongly compressed, which moves a diameter by about {plan.u_codec:.1f} px and "
            "wipes out small ripples. The uncertainty includes that. Export it at a higher quality."
        )
    if (failed := (frames["status"] != "ok") & ~frames["status"].str.startswith(left_out.STATUS)).any():
        named = _some(map(_failure, names(failed), frames["status"][failed]), failed.sum())
        said.append(f"{failed.sum()} of {len(frames)} frames could not be measured: {named}.")
    if any(result.traceback for result in data.files):
        said.append(REPORT_IT)
    said += data.time_warnings
    corrected = frames[frames["is_by_hand"] > 0]
    for entry in plan.settings.by_hand:
        if not any(map(entry.is_for, corrected["file"], corrected["frame"])):
            said.append(
                f"The edges that were set by hand in {frame_name(entry.file, entry.frame)} are not used. "
                "That frame was not measured, or they do not lie on its unbroken jet."
            )
    if data.repeats.any() and not data.is_retimed:
        pairs = zip(names(data.repeats), frames["duplicate_of"][data.repeats], strict=True)
        named = _some((f"{name} is the same picture as {twin}" for name, twin in pairs), data.repeats.sum())
        said.append(f"Duplicates: {named}. They stay in the means, but do not count as new evidence.")
    if outliers.any():
        rows, stations = np.nonzero(outliers)
        places = map("{} at {:g} mm".format, names(rows), plan.stations[stations])
        named = _some(places, len(rows))
        said.append(f"Outliers, kept in the means: {named}. Look at their overlays.")
    if fixed := [f"{x:g}" for at, x in enumerate(plan.stations) if fixed_edge_at(data.stations, at)]:
        said.append(
            f"At {listed(fixed, most=6)} mm one edge stands still while the other moves. It may be a "
            "drop on a window, or a line behind the jet. The mean's uncertainty allows for that; look at an "
            "overlay."
        )
    for status, rows in summary[summary["status"] != "ok"].groupby("status"):
        named = listed([f"{station:g}" for station in rows["station_mm"]], most=6)
        said.append(f"Most frames have no diameter at {named} mm: {status}.")
    if summary["unsteady"].any():
        column = int(summary["unsteady"].to_numpy().argmax())
        values = data.stations.diameter[:, column]
        low, high = np.nanpercentile(values, [1, 99])
        said.append(
            f"The jet is unsteady: at {plan.stations[column]:g} mm its diameter ranges from {low:.4g} to "
            f"{high:.4g} mm over the series. Its means stand for no one state, and nor does a coefficient "
            "from them. Use the diameters against time, or choose a steady part with --frames."
        )
    if contracta and contracta.still_narrowing:
        said.append(
            f"The jet is still narrowing at {contracta.distance:g} mm, as a falling jet does, so it has no "
            "clear vena contracta. Name the station that the nozzle calculation should use."
        )
    return said


def _failure(name: str, status: str) -> str:
    """The reason for an unreadable file names it already."""
    reason = status.removeprefix("unreadable: ").removeprefix("internal error: ").rstrip(".")
    return reason if name in reason else f"{name} ({reason})"


def _about_recognition(plan: Plan) -> list[str]:
    look = plan.look
    if not look.is_unsure:
        return []
    return [
        f"Unsure of the jet: {'; '.join(look.reasons)}. Look at an overlay. If candidate 1 is the jet, "
        f"confirm it with {look.candidates[0].flags}"
        + "".join(
            f"; for candidate {number}, give {rival.flags}"
            for number, rival in enumerate(look.candidates[1:], 2)
        )
        + ". Until then, no coefficient is worked out from these diameters."
    ]


def _about_origin(plan: Plan) -> list[str]:
    exit_, settings = plan.location.exit, plan.settings
    if not (exit_ or settings.origin or settings.path):
        x, y = plan.first.origin
        return [
            f"No nozzle is in view. Stations are counted from ({x:.0f}, {y:.0f}), where the jet is first "
            "seen. Give --path to change that."
        ]
    if exit_ and abs(exit_.along) > np.polyval(IN_NOZZLE, plan.location.grid.width) + 1:
        return [
            f"The nozzle's lip seems to be {abs(exit_.along):.0f} px "
            f"{'down' if exit_.along > 0 else 'up'}stream "
            "of the given origin. Check the origin in an overlay."
        ]
    return []


def _about_end(plan: Plan) -> list[str]:
    """A break-up is a result. Any other end well inside the picture is a loss."""
    first, grid = plan.first, plan.location.grid
    unmeasured = grid.line.span(plan.look.view_size)[1] - first.along[-1]
    if first.ending in ("hidden", "faded") and unmeasured > EARLY_END * grid.width:
        return [
            f"{_ending_of(plan.first)} Nothing is measured past that place. If the jet goes on, mask out "
            "what hides it."
        ]
    return []


def about_surroundings(first: Outline) -> Iterator[str]:
    """What the room does to the jet's edges, and how to stop it."""
    obscured = first.status == STATUSES.index("obscured")
    if (share := obscured.mean()) > MAX_OBSCURED_SHARE:
        x, y = first.line.point(first.along[obscured][obscured.sum() // 2])
        yield (
            f"An edge is obscured over {share:.0%} of the jet's length, near ({x:.0f}, {y:.0f}). Choose "
            "stations elsewhere, or set the edges there by hand. Next time, put a plain screen behind the "
            "jet."
        )


def _ending_of(first: Outline) -> str:
    return ENDINGS[first.ending].format("({:.0f}, {:.0f})".format(*first.line.point(first.along[-1])))


def outline_advice(outline: Outline) -> list[str]:
    """What to check or do better in one frame."""
    unmeasured = outline.grid[-1] - outline.along[-1]
    is_lost = outline.ending in ("hidden", "faded") and unmeasured > EARLY_END * outline.quality.width
    lost = [f"{_ending_of(outline)} If it goes on, mask out what hides it."] if is_lost else []
    return [*lost, *about_surroundings(outline), *photo_faults(outline)]


def photo_faults(outline: Outline) -> list[str]:
    """`photo_advice` for one frame."""
    quality = outline.quality
    figures = {
        "width_px": quality.width,
        "blur_px": quality.blur,
        "contrast_to_noise": quality.contrast_to_noise,
        "clipped": quality.clipped,
        "band_share": outline.rough_share,
    }
    return photo_advice(pd.DataFrame([figures]))


def photo_advice(frames: pd.DataFrame) -> list[str]:
    """Faults of the photos that cost accuracy, each with how to take a better one."""
    width, blur = frames["width_px"], frames["blur_px"]
    faults = (
        (
            frames["band_share"] > MAX_ROUGH_SHARE,
            f"The jet has no sharp edges over up to {frames['band_share'].max():.0%} of "
            "its length{}. There a diameter is good only to some per cent; the uncertainty "
            "includes that. For ten times the accuracy or more, put an even light behind the jet.",
        ),
        (
            frames["clipped"] > MAX_CLIPPED,
            "The light beside the jet is clipped to white{}, which shifts its edge. Expose less, until the "
            "brightest part of the edge is below white.",
        ),
        (
            (blur > MAX_BLUR[0]) & (blur > MAX_BLUR[1] * width),
            f"The jet is out of focus{{}} (blur up to {blur.max():.1f} px). Focus by hand on a ruler in the "
            "jet's plane, close the aperture, and use a flash or a short exposure.",
        ),
        (
            frames["contrast_to_noise"] < MIN_CONTRAST_TO_NOISE,
            f"Contrast is low{{}}: the edge is as little as {frames['contrast_to_noise'].min():.0f} times "
            "the noise. Put an even light behind the jet, dim the room, and lower the ISO.",
        ),
        (
            width < MIN_WIDTH,
            f"There are too few pixels across the jet{{}}: {width.min():.0f}. Next time, zoom in "
            "until it is 100 px wide or more.",
        ),
    )
    return [
        text.format("" if hit.all() else f" in {hit.sum()} of {len(hit)} frames")
        for hit, text in faults
        if hit.any()
    ]
