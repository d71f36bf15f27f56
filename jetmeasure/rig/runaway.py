"""The speed at which a turbine's torque falls to zero, for each opening."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.rig.curves import abscissa
from jetmeasure.rig.hill_chart import along_one_line
from jetmeasure.rig.regression import Regression
from jetmeasure.uncertain import Number, keyed, uncertain, uncertainty_of, value_of
from jetmeasure.wording import listed

# Torque is nearly straight in speed only over a short stretch, so just the readings nearest zero are fitted.
LINE_READINGS, PARABOLA_READINGS = 5, 7
# A line through three readings leaves one to judge it by.
MIN_READINGS = 3
# A curve is extended by no more than this share of its highest speed.
MAX_EXTENSION = 0.5
# The curve may bend where nobody measured: a Pelton's jet begins to miss the buckets, and windage grows.
# This share of the extension is a standard uncertainty. docs/method/testing.md has its trial.
UNSEEN_BEND = 1 / 3


@dataclass(frozen=True)
class Runaway:
    """One opening's runaway. `method` is "measured", "interpolated" or "extrapolated".

    `frictionless_n11` is where the runner's own torque is zero, if the friction is known.
    `speed` is in rpm, under the `head` of the nearest reading; ready-made points have neither.
    """

    curve: str
    opening: str
    method: str
    n11: Number
    q11: Number
    frictionless_n11: Number | None
    speed: Number | None
    head: float | None

    def to_dict(self) -> dict[str, Any]:
        numbers = {
            "n11_rpm": self.n11,
            "q11_m3_s": self.q11,
            "frictionless_n11_rpm": self.frictionless_n11,
            "speed_rpm": self.speed,
        }
        known = keyed(**{key: number for key, number in numbers.items() if number is not None})
        return {"opening": self.opening, "method": self.method, **known, "head_m": self.head}


@dataclass(frozen=True)
class Runaways:
    """The openings whose runaway is known, and the names of those whose readings stop too far short of it."""

    openings: list[Runaway]
    unknown: list[str]

    @property
    def fastest(self) -> Runaway:
        return max(self.openings, key=lambda runaway: value_of(runaway.n11))

    @property
    def greatest_n11(self) -> Number:
        """The greatest n11 for another machine, whose bearings may hold it back less: without friction where
        that is known.
        """
        speeds = [
            n11 for each in self.openings for n11 in (each.n11, each.frictionless_n11) if n11 is not None
        ]
        return max(speeds, key=value_of)

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.fastest.method == "extrapolated":
            notes.append(
                "The runaway speed is extrapolated. To measure it, add a reading with the brake off."
            )
        if self.unknown:
            notes.append(
                f"The readings do not give the runaway at opening{'s' * (len(self.unknown) > 1)} "
                f"{listed(self.unknown, most=12)}, where the turbine may run faster."
            )
        return notes

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.fastest.to_dict(),
            "openings": [runaway.to_dict() for runaway in self.openings],
            "unknown_openings": self.unknown,
        }


def find_runaway(points: pd.DataFrame) -> Runaways | None:
    """The runaway speeds, from a turbine's classified points. None if no curve comes near zero torque."""
    if "t11_nm" not in points or abscissa(points, "turbine") != "n11_rpm":
        return None
    forward = (points.n11_rpm > 0) & (points.q11_m3_s > 0) & (points.get("head_m", 1) > 0)
    found, unknown = [], []
    for name, curve in points[forward & points.t11_nm.notna()].groupby("curve", sort=False):
        places = curve[["n11_rpm", "q11_m3_s"]].to_numpy()
        if not name and (curve.opening.nunique() > 1 or not along_one_line(places)):
            continue
        if runaway := _of_curve(curve):
            found.append(runaway)
        else:
            unknown.append(str(name))
    return Runaways(found, unknown) if found else None


def _of_curve(curve: pd.DataFrame) -> Runaway | None:
    # Torque can drop so steeply at the end that a true reading with the brake off looks like an outlier.
    unloaded = (curve.t11_nm == 0) & (curve.n11_rpm == curve.n11_rpm.max())
    curve = curve[(curve.status == "ok") | unloaded]
    if not (curve.t11_nm > 0).any():
        return None
    # Below the speed of greatest power, torque may be flat or even rise.
    curve = curve[curve.n11_rpm >= curve.n11_rpm[curve.p11_w.idxmax()]]
    found, flow = (_at_zero_torque(curve, "t11_nm", key) for key in ("n11_rpm", "q11_m3_s"))
    if not (found and flow and _is_near(*found, curve)):
        return None
    (method, n11), q11 = found, flow[1]
    nearest = curve.loc[curve.t11_nm.abs().idxmin()]
    frictionless = None
    if "runner_t11_nm" in curve and pd.notna(nearest.runner_t11_nm):
        free = _at_zero_torque(curve.dropna(subset="runner_t11_nm"), "runner_t11_nm", "n11_rpm")
        frictionless = free[1] if free and _is_near(*free, curve) else None
    speed = n11 * float(nearest.speed_rpm / nearest.n11_rpm) if "speed_rpm" in nearest else None
    return Runaway(
        nearest.curve, nearest.opening, method, n11, q11, frictionless, speed, nearest.get("head_m")
    )


def _is_near(method: str, n11: Number, curve: pd.DataFrame) -> bool:
    fastest = curve.n11_rpm.max()
    # A fit may end a little short of the last reading, within its own uncertainty.
    least = fastest - 2 * uncertainty_of(n11)
    return method != "extrapolated" or least <= value_of(n11) <= (1 + MAX_EXTENSION) * fastest


def _at_zero_torque(curve: pd.DataFrame, torque_key: str, key: str) -> tuple[str, Number] | None:
    """A figure is fitted against torque, in which even a pump-turbine's S-shaped curve has one value."""
    curve = curve.iloc[np.argsort(curve[torque_key].abs().to_numpy(), kind="stable")]
    size = curve[torque_key].abs().max() or 1.0
    torque, values = curve[torque_key].to_numpy() / size, curve[key].to_numpy()
    line, parabola = _fit(torque, values, 1, LINE_READINGS), _fit(torque, values, 2, PARABOLA_READINGS)
    scatter = min((fit.scatter for fit in (line, parabola) if fit), default=0.0)
    slope = line.coefficients[0] if line else 0.0
    if torque[0] == 0:
        method, repeats = "measured", values[torque == 0]
        value, spread = repeats.mean(), max(scatter, repeats.std(ddof=1) if len(repeats) > 1 else 0.0)
    elif torque.min() < 0 < torque.max():
        method, pair = "interpolated", [np.argmax(torque < 0), np.argmax(torque > 0)]
        value, spread = np.interp(0, torque[pair], values[pair]), scatter
        slope = np.ptp(values[pair]) / np.ptp(torque[pair])
    elif line:
        method, (value, spread) = "extrapolated", line.predict(np.array([0, 1]))
    else:
        return None
    parts = {
        "scatter": spread,
        "bend": parabola.coefficients[-1] - value if parabola and method != "measured" else 0.0,
        "unseen bend": UNSEEN_BEND * (value - values[0]) * (method != "measured"),
        "instruments": math.hypot(curve[f"u_{key}"].iloc[0], slope * curve[f"u_{torque_key}"].iloc[0] / size),
    }
    return method, uncertain(value, math.hypot(*parts.values()), "runaway")


def _fit(torque: np.ndarray, values: np.ndarray, degree: int, count: int) -> Regression | None:
    """A polynomial through the first `count` different torques and their repeats, if there are enough."""
    different = pd.unique(torque)[:count]
    if len(different) < MIN_READINGS + 2 * (degree - 1):
        return None
    near = np.isin(torque, different)
    return Regression(np.vander(torque[near], degree + 1), values[near])
