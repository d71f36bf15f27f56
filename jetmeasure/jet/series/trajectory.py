"""The mean jet in its own plane: how far it falls, and the flow that its shape gives."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.jet.motion.clip import CannotTell
from jetmeasure.jet.motion.gravity import MAX_UNCERTAINTY, Gravity, MeanJet, ShapeFlow, shape_flow
from jetmeasure.jet.series.collection import Collected
from jetmeasure.jet.series.plan import Plan, pixels_along

VELOCITY, FLOW = "shape_velocity_m_s", "shape_flow_m3_s"
LEAST_PLACES = 20
LENS_DISTORTION = 0.03  # k₁ of an ordinary lens, on half-diagonals, where no grid has measured it
UNSEEN_TILT = 0.005  # of lengths, where no grid has measured the camera's tilt: 6° foreshortens them by this
WAVY = 0.05  # of the diameter; where it varies by more from frame to frame, the jet is breaking up


@dataclass(frozen=True)
class Trajectory:
    plan: Plan
    gravity: Gravity  # as the arc shows it, or else as stated
    figures: dict[str, Any]  # under their output keys
    not_measured: dict[str, str]

    def drop(self, distance: float) -> dict[str, float]:
        """How far below the exit the jet is at this distance along it. All are in mm."""
        first, calibration, down = self.plan.first, self.plan.calibration, self.gravity.way
        along = pixels_along(first.line, calibration, np.array([distance]))
        aside = np.interp(along, first.along[first.ok], np.diff(first.radii, axis=0)[0, first.ok] / 2)
        points = np.clip([first.origin, *first.line.point(along, aside)], 0, self.plan.size)
        x, y = np.diff(calibration.to_mm(points), axis=0)[0]
        sideways = abs(float(x * down[1] - y * down[0]))
        return {
            "below_exit_mm": float(x * down[0] + y * down[1]),
            "u_below_exit_mm": sideways * self.gravity.uncertainty,
        }


def trajectory(data: Collected, plan: Plan, profile: pd.DataFrame, *, unsteady: bool) -> Trajectory:
    try:
        if unsteady:
            raise CannotTell("The jet is unsteady, so it has no one shape.")
        found = _flow_from_shape(data, plan, profile)
    except CannotTell as reason:
        return Trajectory(plan, _stated_gravity(plan), {}, dict.fromkeys((VELOCITY, FLOW), str(reason)))
    figures = _figures(found)
    reasons = (
        {} if VELOCITY in figures else {VELOCITY: "The jet's thinning gives its flow, but hardly its start."}
    )
    return Trajectory(plan, found.gravity, figures, reasons)


def _stated_gravity(plan: Plan) -> Gravity:
    """The way of gravity in the jet's plane. The user's angle is that in the middle of the picture."""
    angle, uncertainty = plan.settings.gravity_direction
    middle = (np.array(plan.size) - 1) / 2
    x, y = np.diff(plan.calibration.to_mm([middle, middle + Gravity(angle, 0).way]), axis=0)[0]
    return Gravity(math.atan2(-x, y), uncertainty)


def _flow_from_shape(data: Collected, plan: Plan, profile: pd.DataFrame) -> ShapeFlow:
    if plan.look.is_unsure:
        raise CannotTell("The jet was not recognised for sure.")
    if not (plan.location.exit or plan.settings.origin or plan.settings.path):
        raise CannotTell("No nozzle is in view, so there is no exit to give the velocity at.")
    kept = profile[(profile["n"] >= profile["n"].max() / 2) & ~(profile["sd_mm"] > WAVY * profile["mean_mm"])]
    if len(kept) < LEAST_PLACES:
        raise CannotTell("Too little of the jet is measured.")
    line, calibration, distances = plan.first.line, plan.calibration, kept["distance_mm"].to_numpy()
    along, rows = pixels_along(line, calibration, distances), len(plan.stations) + kept.index.to_numpy()
    # The mean offsets are counted square to the jet at its exit. Here they become points again.
    points, normals, first_normal = line.point(along), line.normal(along), line.normal(0.0)
    offsets = data.means["offset"][rows] * calibration.px_per_mm_at(points, across=normals)
    leaning = np.maximum(normals @ first_normal, 0.1)
    points = points + normals * ((offsets - (points - plan.first.origin) @ first_normal) / leaning)[:, None]
    edges = math.hypot(data.frames["u_response_mm"].median(), np.median(data.means["u_edges"][rows]))
    u_scale = math.hypot(float(plan.scale_uncertainty(distances).mean()), plan.settings.plane_uncertainty)
    sway = np.fmax(kept["axis_wander_mm"], kept["roughness_mm"]).max() / math.sqrt(kept["n"].median())
    jet = MeanJet(
        distances=distances / 1000,
        middles=calibration.to_mm(points) / 1000,
        diameters=kept["mean_mm"].to_numpy() / 1000,
        exit=calibration.to_mm(plan.first.origin[None])[0] / 1000,
        pixel=0.001 / calibration.px_per_mm,
        u_diameter=edges / 1000,
        u_scale=math.hypot(u_scale, 0 if calibration.plane else UNSEEN_TILT),
        u_sag=math.hypot(lens_sag(plan, points) / calibration.px_per_mm, sway) / 1000,
    )
    return shape_flow(jet, _stated_gravity(plan), plan.settings.liquid)


def lens_sag(plan: Plan, points: np.ndarray) -> float:
    """The distance in px by which an unknown distortion would bend the line through these points."""
    half_diagonal, plane = math.hypot(*plan.size) / 2, plan.calibration.plane
    ends = (points[[0, len(points) // 2, -1]] - (np.array(plan.size) - 1) / 2) / half_diagonal
    moved, (x, y) = ends * (ends**2).sum(axis=1, keepdims=True), ends[2] - ends[0]
    bulge = abs((moved[1] - moved[[0, 2]].mean(axis=0)) @ [-y, x]) / math.hypot(x, y)
    return half_diagonal * bulge * (plane.u_distortion if plane else LENS_DISTORTION)


def _figures(found: ShapeFlow) -> dict[str, Any]:
    figures: dict[str, Any] = {"shape_method": found.method}
    for key, value, budget in (
        (VELOCITY, found.velocity, found.velocity_budget),
        (FLOW, found.flow, found.flow_budget),
    ):
        if (relative := math.hypot(*budget.values())) <= MAX_UNCERTAINTY or key == FLOW:
            figures |= {key: value, f"u_{key}": value * relative}
    return figures | {"shape_flow_budget": dict(sorted(found.flow_budget.items(), key=lambda part: -part[1]))}
