"""Sorting a test's points into curves, flagging invalid ones, and finding the best."""

from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.rig.hill_chart import HillChart, along_one_line
from jetmeasure.rig.outliers import find_outliers, smooth_curve
from jetmeasure.rig.readings import row_list
from jetmeasure.uncertain import shown

# A gap of this share between a pump's speeds begins another curve.
SPEED_GAP = 0.08
# What is tested for outliers: its name and unit in a warning.
LABELS = {"efficiency": ("efficiency", "%"), "q11_m3_s": ("unit flow", "l/s"), "head_m": ("head", "m")}


def label_curves(points: pd.DataFrame, machine: str) -> pd.Series:
    """A turbine has a curve for each opening, a pump one for each speed too. Lone openings make no curves."""
    sizes = points.groupby("opening").opening.transform("size")
    labels = points.opening if sizes.median() >= 3 else pd.Series("", index=points.index)
    if machine == "turbine" or "speed_rpm" not in points:
        return labels
    speeds = points.speed_rpm.sort_values()
    group = (speeds.diff() > SPEED_GAP * speeds.abs()).cumsum()
    named = speeds.groupby(group).transform("median").map("{:.0f} rpm".format)
    return (labels + ", " + named).str.removeprefix(", ")


def abscissa(points: pd.DataFrame, machine: str) -> str:
    """What the test varied along a curve: a pump's flow, a turbine's speed, or at one speed its flow."""
    if machine == "pump":
        return "flow_m3_s" if "flow_m3_s" in points else "q11_m3_s"
    if points.curve.nunique() > 1 or "n11_rpm" not in points:
        return "n11_rpm"
    speed, flow = (
        points[key].std(ddof=0) / (points[key].abs().mean() or 1) for key in ("n11_rpm", "q11_m3_s")
    )
    return "q11_m3_s" if speed < flow / 3 else "n11_rpm"


def valid_points(points: pd.DataFrame, machine: str) -> pd.DataFrame:
    """The valid points at which the machine does its own job, in its own direction."""
    valid = points[(points.status == "ok") & (points["mode"] == machine)]
    if machine == "turbine":
        valid = valid[valid.get("n11_rpm", pd.Series(np.nan, valid.index)).notna()]
    forward = valid[(valid.filter(["speed_rpm", "n11_rpm", "flow_m3_s", "q11_m3_s"]) >= 0).all(axis=1)]
    return forward if len(forward) else valid


def classify_points(points: pd.DataFrame, machine: str) -> tuple[pd.Series, list[str]]:
    """Each point's status, "ok", "impossible" or "stray" (an outlier), and warnings that name the rows."""
    impossible = (points.efficiency > 1) | (points["mode"] == "source")
    status = pd.Series(np.where(impossible, "impossible", "ok"), index=points.index)
    warnings = _impossible_warnings(points, machine)
    along, outliers = abscissa(points, machine), {}
    for name, curve in valid_points(points.assign(status=status), machine).groupby("curve"):
        # With no openings to sort them by, the points of a whole hill have no curve to be tested against.
        unsorted = machine == "turbine" and not name
        if unsorted and not along_one_line(curve[["n11_rpm", "q11_m3_s"]].to_numpy()):
            continue
        other = "head_m" if machine == "pump" else "q11_m3_s"
        for key in [key for key in (other, "efficiency") if key != along and key in curve]:
            known = curve.dropna(subset=[along, key])
            x, y = known[along].to_numpy(), known[key].to_numpy()
            if machine == "pump" and key == "head_m" and known.speed_rpm.all():
                ratio = (known.speed_rpm.median() / known.speed_rpm).to_numpy()
                x, y = x * ratio, y * ratio**2
            for index, expected in find_outliers(x, y).items():
                outliers[known.index[index]] = (key, y[index], expected)
    for index, (key, found, expected) in sorted(outliers.items()):
        status[index] = "stray"
        label, unit = LABELS[key]
        warnings.append(
            f"Row {points.row[index]} lies off its curve: its {label} is {shown(found, unit)} where about "
            f"{shown(expected, unit)} is expected. Repeat the point; it is left out of the best point and "
            "the fitted curves."
        )
    return status, warnings


def _impossible_warnings(points: pd.DataFrame, machine: str) -> list[str]:
    over = points[points.efficiency > 1]
    advice = "Check the readings, their units and the rig's constants."
    if len(over) > max(len(points) / 2, 1):
        advice += f" If this is a {'pump' if machine == 'turbine' else 'turbine'}, say so with --machine."
    warnings = []
    if len(over) > 3:
        span = f"{100 * over.efficiency.min():.1f} to {100 * over.efficiency.max():.1f} %"
        warnings.append(f"The efficiency is above 100 % ({span}) in {row_list(over.row)}. {advice}")
    else:
        warnings += [
            f"Row {row} gives an efficiency of {100 * efficiency:.1f} %, which is impossible. {advice}"
            for row, efficiency in zip(over.row, over.efficiency, strict=True)
        ]
    if len(sources := points.row[points["mode"] == "source"]):
        warnings.append(
            f"In {row_list(sources)} the machine gives out power and takes in none. Check the signs: "
            f"speed, flow, head and torque are all positive when it works as a {machine}."
        )
    return warnings


def best_point(points: pd.DataFrame, machine: str) -> tuple[Any, list[str]]:
    """The index of the best valid reading (or None), and warnings if it lies at the edge of the test."""
    valid = valid_points(points, machine).dropna(subset="efficiency")
    if valid.empty or valid.efficiency.max() <= 0:
        return None, []
    index, along = valid.efficiency.idxmax(), abscissa(points, machine)
    best = valid.loc[index]
    x = valid.loc[valid.curve == best.curve, along]
    edges = []
    if x.nunique() >= 3 and best[along] in (x.min(), x.max()):
        end = "lowest" if best[along] == x.min() else "highest"
        edges.append(f"the {end} {'speed' if along == 'n11_rpm' else 'flow'} of its curve")
    peaks = valid.q11_m3_s[valid.groupby("curve").efficiency.idxmax()]
    if machine == "turbine" and len(peaks) >= 3 and best.q11_m3_s in (peaks.min(), peaks.max()):
        edges.append(f"the {'smallest' if best.q11_m3_s == peaks.min() else 'widest'} opening")
    return index, [
        f"The best point, row {best.row}, is at {edge}, so the true peak may lie beyond. Extend the test."
        for edge in edges
    ]


def peak_spread(valid: pd.DataFrame, index: Any, hill: HillChart | None) -> dict[str, float]:
    """How far a turbine's true peak may lie from its best reading, as standard uncertainties."""
    best = valid.loc[index]
    if hill:
        n11, q11 = hill.spread(best.n11_rpm, best.q11_m3_s)
    else:
        curve = valid[valid.curve == best.curve].dropna(subset="efficiency")
        x = curve[abscissa(valid, "turbine")].to_numpy()
        scatter = smooth_curve(x, curve.efficiency.to_numpy())[1] if len(curve) >= 5 else 0.0
        n11, q11 = (_spread(curve, key, scatter) for key in ("n11_rpm", "q11_m3_s"))
    return {"n11_spread_rpm": n11, "q11_spread_m3_s": q11}


def _spread(points: pd.DataFrame, key: str, scatter: float) -> float:
    """The RMS distance from the best reading of a peak that is anywhere among the readings about as good.

    That stretch ends halfway to the next reading on each side.
    """
    x, efficiency = points[key].to_numpy(), points.efficiency.to_numpy()
    good = x[efficiency >= efficiency.max() - 2 * scatter]
    low = (good.min() + max(x[x < good.min()], default=good.min())) / 2
    high = (good.max() + min(x[x > good.max()], default=good.max())) / 2
    return float(np.hypot((high - low) / 12**0.5, (high + low) / 2 - x[np.argmax(efficiency)]))
