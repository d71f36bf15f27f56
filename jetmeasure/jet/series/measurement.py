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
from jetmeasure.jet.settings import DIRECTIONS, Camera, Corrections, Pointing, Points, Settings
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
    """Measure the jet's diameter in photos or films.

    What you leave out is found from the frames, and the result's `decisions` say how. No file is written but
    the cache.

    Parameters
    ----------
    inputs
        Folders, photos, stacks or videos.
    calibration
        A `Calibration`, its file, or a scale in px/mm.
    stations
        The distances from the exit at which to measure, in mm. By default they are round distances over the
        length in view.
    path
        Two or more rough points (x, y) along the jet from its exit, in px. They point the jet out.
    width
        The jet's rough width at the first of those points, in px.
    find_exit
        If this is false, the path's first point is the exit, even if a lip is seen near it.
    origin
        The centre of the exit (x, y) in px, in place of a path.
    direction
        The rough way of the flow, in place of a path: "right", "left", "up" or "down".
    roi
        The region to search, as (x, y, width, height) in px.
    bore
        The nozzle's bore in m. It helps to tell the jet from other things.
    response
        The camera's tone curve: "auto", "linear", "srgb", "bt709", "hlg", "pq" or such as "gamma:2.2".
    background
        A photo of the same view with the water off.
    reference_offset, camera_distance
        How far the reference may have been from the jet's plane, and how far the lens is from the jet, in m.
    fps
        The frames that were filmed in a second. By default it is the file's rate.
    readout
        The time that a rolling shutter takes from the first row to the last, in s.
    gravity_direction
        The angle by which gravity is turned clockwise from "down" in the picture, in rad.
    water
        The liquid, from `water`.
    rim_correction
        If this is false, the edges are the steepest points, and the correction counts as uncertainty.
    by_hand
        Edges that you set in single frames, like {"file": "a.jpg", "edges": (x1, y1, x2, y2), "snap": True}.
        For a video, add its "frame".
    masks
        Boxes (x, y, width, height) in px, in which nothing is measured.
    frames
        The frames to measure, counted from 0.
    exclude
        Files that are no part of the series.
    leave_out
        Frames that keep their rows but count in no figure, with the reasons, like {"a.jpg": "a splash",
        ("film.mp4", 12): "dark"}.
    jobs, scheduler
        The number of cores to use, or the address of a Dask scheduler.
    cache
        A folder from which a stopped measurement resumes.
    progress
        A function that is called with the frames done and their total.

    Returns
    -------
    JetMeasurement
        The diameters, their statistics, and what moves.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jet = jm.measure("samples/thesis/photos/jet_01.jpg", 9.77, stations=[10, 40])
    >>> jet.summary["mean_mm"].round(1).tolist()
    [10.6, 11.8]
    """
    pointing = Pointing(origin, direction, roi, path, width, find_exit, bore)
    camera = Camera(response, background, reference_offset, camera_distance, fps, readout, gravity_direction)
    corrections = Corrections(rim_correction, by_hand, masks)
    settings = Settings.of(calibration, pointing, camera, corrections, stations, water)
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
    """Look closely at one frame. A frame without a jet is no error here.

    Parameters
    ----------
    photo
        A photo, a video or an array.
    calibration
        A `Calibration`, its file, or a scale in px/mm.
    index
        The frame of a video, counted from 0.
    **options
        Those of `measure`, from `stations` to `masks`.

    Returns
    -------
    FrameInspection
        The outline and the stations, or the reason why the frame was refused.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> photo = "samples/thesis/photos/jet_03.jpg"
    >>> frame = jm.inspect_frame(photo, 9.77, path=[268, 252, 900, 260], width=100)
    >>> frame.status, frame.recognition
    ('ok', 'guided')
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
    """The plan, and a few of the frames."""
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
    """The measurement, and whether the water is seen to move towards the exit."""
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
