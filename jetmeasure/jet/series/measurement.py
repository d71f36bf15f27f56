"""The two ways in: measure a series of frames, or look closely at one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from jetmeasure.calibration import Calibration
from jetmeasure.errors import REPORT_IT, JetmeasureError
from jetmeasure.frames import (
    Frame,
    find_inputs,
    frame_from_array,
    map_frames,
    read_frame,
    sample_frames,
    series_warnings,
)
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.series import messages, shape
from jetmeasure.jet.series.collection import Collected, collect
from jetmeasure.jet.series.diameters import Diameters, marked
from jetmeasure.jet.series.left_out import LeftOut, Reasons
from jetmeasure.jet.series.movement import movement
from jetmeasure.jet.series.plan import Plan, make_plan
from jetmeasure.jet.series.readings import read
from jetmeasure.jet.series.result import FrameInspection, JetMeasurement
from jetmeasure.jet.series.summary import profile_table, summary_row, summary_table
from jetmeasure.jet.series.timing import Timing
from jetmeasure.jet.series.trajectory import trajectory
from jetmeasure.jet.settings import DIRECTIONS, Points, Settings
from jetmeasure.uncertain import Quantity

FIRST_LOOKS = 3, 12  # frames that are searched for the jet: at first, and if those disagree
FRAME_COLUMNS = (
    *("file", "frame", "status", "duplicate_of", "origin_x_px", "origin_y_px", "angle_deg", "break_up_mm"),
    *("rim_correction", "width_px", "blur_px", "contrast_to_noise", "clipped"),
    *("sha256", "ending", "band_share", "narrowest_mm", "u_narrowest_mm", "narrowest_at_mm"),
)


def measure(
    inputs: str | Path | Iterable[str | Path],
    calibration: Calibration | str | Path | float,
    *,
    stations: Sequence[float] | None = None,
    origin: Sequence[float] | None = None,
    direction: str | None = None,
    roi: Sequence[float] | None = None,
    response: str = "auto",
    background: str | Path | None = None,
    rim_correction: bool = True,
    reference_offset: Quantity = None,
    camera_distance: Quantity = None,
    path: Points | None = None,
    width: float | None = None,
    find_exit: bool = True,
    bore: Quantity = None,
    fps: Quantity = None,
    readout: Quantity = None,
    water: Any = None,
    gravity_direction: Quantity = None,
    by_hand: Sequence[Mapping[str, Any]] | None = None,
    masks: Sequence[Sequence[float]] | None = None,
    frames: slice = slice(None),
    exclude: Iterable[str | Path] = (),
    leave_out: Reasons | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> JetMeasurement:
    """Measure the jet in folders, photos, stacks or videos.

    `calibration` is a `Calibration`, its file, or a scale in px/mm. `stations` are in mm from the
    exit; `origin` (x, y) and `roi` (x, y, width, height) are in pixels. What is left out is found
    from the frames, and `decisions` says how. `reference_offset` is the furthest that the reference
    may have been from the jet's plane. `cache` is a folder from which a stopped run resumes.

    `path` is a few rough points (x, y) along the jet from its exit, and `width` its rough width there,
    both in pixels. They point out a jet that is not found, or confirm one whose `recognition` is
    "unsure". With `find_exit=False` the path's first point is the exit, even if a lip is seen near it.
    `bore`, the nozzle's, helps to tell the jet from other things.

    `fps` is the rate at which a video was filmed, or photos that are the frames of a film. `readout` is the
    time that a rolling shutter takes from the first row to the last, like "4 ms". `water` is the
    result of `jetmeasure.water`, for the figures that depend on the liquid. `gravity_direction` is the angle
    by which gravity is turned clockwise from "down" in the picture, like "90 +- 0.2 deg".

    `by_hand` sets edges in single frames, like {"file": "a.jpg", "edges": (x1, y1, x2, y2), "snap": True},
    with a "frame" for a video. `masks` are boxes (x, y, width, height) in which nothing is measured.

    `leave_out` maps a file's name, or (name, frame), to the reason why it is not to count. Unlike a file
    in `exclude`, it keeps its rows in the tables.
    """
    settings = Settings.checked(
        calibration,
        stations=stations,
        origin=origin,
        direction=direction,
        roi=roi,
        response=response,
        background=background,
        rim_correction=rim_correction,
        reference_offset=reference_offset,
        camera_distance=camera_distance,
        path=path,
        width=width,
        find_exit=find_exit,
        bore=bore,
        fps=fps,
        readout=readout,
        water=water,
        gravity_direction=gravity_direction,
        by_hand=by_hand,
        masks=masks,
    )
    paths = find_inputs(inputs, exclude=[*exclude, *filter(None, [settings.background])])
    left_out = LeftOut.checked(leave_out)
    chosen = None if frames == slice(None) else [frames.start, frames.stop, frames.step]
    stored = settings.to_dict() | {"frames": chosen}

    def measured(settings: Settings) -> tuple[JetMeasurement, bool]:
        plan, sample = _plan(paths, settings, frames, left_out)
        timing = Timing.of(paths, frames, plan.settings.fps and plan.settings.fps[0])
        results = map_frames(
            partial(read, plan),
            paths,
            response=response,
            frames=frames,
            jobs=jobs,
            scheduler=scheduler,
            cache=cache if timing.total > 1 else None,
            cache_key=plan.fingerprint(),
            progress=progress,
        )
        return _measurement(collect(results, plan, timing, left_out), plan, sample, stored, left_out)

    jet, is_backwards = measured(settings)
    if is_backwards and not (settings.direction or settings.path or settings.origin):
        return _against_the_guess(jet, lambda way: measured(replace(settings, direction=way)))
    return jet


def _against_the_guess(
    jet: JetMeasurement, measured: Callable[[str], tuple[JetMeasurement, bool]]
) -> JetMeasurement:
    """The film shows the water to move the other way than a still frame suggested."""
    way = messages.heading(DIRECTIONS[jet.figures["direction"]] + 180)[0]
    try:
        turned, _ = measured(way)
    except NoJet:
        raise NoJet(
            f"The water in this film moves {way}, but no jet is found that flows that way. Point it out with "
            "--path and --width, or with --pick."
        ) from None
    return replace(turned, decisions=(*turned.decisions, f"The film shows that the water moves {way}."))


def inspect_frame(
    photo: str | Path | np.ndarray | Frame,
    calibration: Calibration | str | Path | float,
    *,
    index: int = 0,
    **options: Any,
) -> FrameInspection:
    """Look at one photo, array or frame of a video. `options` are as for `measure`, up to `masks`.

    A frame without a jet is no error here: the result's `status` says why it was refused.
    """
    settings = Settings.checked(calibration, **options)
    if isinstance(photo, np.ndarray):
        frame = frame_from_array(photo, response=settings.response)
    else:
        frame = photo if isinstance(photo, Frame) else read_frame(photo, index, response=settings.response)
    try:
        return FrameInspection.of(frame, make_plan([frame], settings))
    except NoJet as error:
        return FrameInspection.refused(frame, str(error))


def first_frames(
    paths: list[Path], count: int, response: str, frames: slice, left_out: LeftOut
) -> list[Frame]:
    """Up to `count` frames in which the jet is looked for. A path refers to the first."""
    for tried in (count, FIRST_LOOKS[1]):
        sample = sample_frames(paths, tried, response=response, frames=frames)
        if kept := [frame for frame in sample if not left_out.status(frame.name, frame.index)]:
            return kept[:count]
    read_frame(paths[0], response=response)  # says why, if the file is at fault
    raise JetmeasureError("No readable frame lies in the range of frames. Widen it, or leave it out.")


def _plan(
    paths: list[Path], settings: Settings, frames: slice, left_out: LeftOut
) -> tuple[Plan, list[Frame]]:
    """With a few of the frames."""
    few, more = FIRST_LOOKS
    sample = first_frames(paths, few, settings.response, frames, left_out)
    try:
        plan = make_plan(sample, settings)
        if len(sample) < few or not plan.look.disputed:
            return plan, sample
    except JetmeasureError:
        if len(sample) < few:
            raise
    return make_plan(first_frames(paths, more, settings.response, frames, left_out), settings), sample


def _measurement(
    data: Collected, plan: Plan, sample: list[Frame], settings: dict[str, Any], left_out: LeftOut
) -> tuple[JetMeasurement, bool]:
    """And whether the water is seen to move towards the exit."""
    is_measured = data.frames["status"] == "ok"
    if not data.count[len(plan.stations) :].any():
        first = data.frames.iloc[0]
        advice = f" {REPORT_IT}" if data.files[0].traceback else ""
        raise JetmeasureError(f"No frame could be measured. {first['file']}: {first['status']}" + advice)
    diameters = Diameters.of(data, plan)
    summary = summary_table(data, plan, diameters.outliers)
    profile = profile_table(data, plan, summary)
    contracta = shape.find_vena_contracta(data, plan)
    direction, tilt = messages.heading(plan.first.line.angle())
    unsteady = bool(summary["unsteady"].any())
    moving = movement(data, plan, unsteady=unsteady)
    path = trajectory(data, plan, profile, unsteady=unsteady)
    envelope = shape.envelope(sample, data, plan)
    columns = [*FRAME_COLUMNS, *["time_s"] * bool(data.frames["time_s"].notna().any())]
    figures = {
        "frames": len(data.frames),
        "frames_measured": int(is_measured.sum()),
        "recognition": plan.look.recognition,
        "unsure_because": list(plan.look.reasons),
        "candidates": [candidate.to_dict() for candidate in plan.look.candidates],
        "ending": data.frames["ending"].mode().iloc[0],
        "direction": direction,
        "tilt_deg": tilt,
        "origin_px": plan.first.origin.tolist(),
        "nozzle_in_view": plan.location.exit is not None,
        "rim_correction": float(data.frames["rim_correction"].mean()),
        "vena_contracta_diameter_mm": contracta and contracta.mean.value,
        "u_vena_contracta_diameter_mm": contracta and contracta.mean.uncertainty,
        "vena_contracta_distance_mm": contracta and contracta.distance,
        "u_vena_contracta_distance_mm": contracta and contracta.u_distance,
        "vena_contracta": contracta
        and summary_row(contracta.distance, contracta.mean)
        | path.drop(contracta.distance)
        | {"still_narrowing": contracta.still_narrowing},
        **shape.figures(data, profile, plan),
        **envelope,
        "unsteady": unsteady,
        **moving.figures,
        **path.figures,
        "not_measured": moving.not_measured | path.not_measured,
    }
    jet = JetMeasurement(
        diameters=cast(pd.DataFrame, diameters),  # it becomes one when it is read
        summary=marked(
            summary.join(pd.DataFrame(map(path.drop, summary["station_mm"]))), plan.look.is_unsure
        ),
        profile=profile,
        frames=marked(data.frames[columns], plan.look.is_unsure),
        figures=figures,
        decisions=tuple(messages.decisions(data, plan)),
        warnings=(
            *messages.warnings(data, plan, diameters.outliers, summary, contracta),
            *shape.oval_warnings(data, profile),
            *series_warnings(data.files),
            *left_out.warnings(zip(data.frames["file"], data.frames["frame"], strict=True)),
            *moving.warnings,
        ),
        settings=settings,
        drops=moving.drops,
        space_time=moving.space_time,
        _paths=data.paths,
        _plan=plan,
    )
    return jet, moving.is_backwards
