"""The torque that bearings and seals take, from a spin test without water. SI, with speeds in rev/s."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jetmeasure.errors import JetmeasureError
from jetmeasure.rig.readings import read_spin_test, row_list
from jetmeasure.rig.regression import Regression
from jetmeasure.uncertain import Number, uncertain, value_of

# A line through three speeds leaves one to judge it by, and a parabola through five leaves two.
MIN_SPEEDS, MIN_SPEEDS_FOR_PARABOLA = 3, 5
# Friction is smooth, so its curve is trusted this share of the tested range beyond each end.
FRICTION_REACH = 0.1
# Values within this share of the largest are one setting, as a gauge or a drive wanders by about that.
SAME_SETTING = 0.02


@dataclass(frozen=True, eq=False)
class FrictionCurve:
    """T = a + b·n + c·n² + d·p: dry and viscous friction, windage, and the thrust of the cover pressure.

    `pressures` are heads in m. They are None if the spin test did not vary the pressure under the cover.
    """

    path: Path
    speeds: np.ndarray
    torques: np.ndarray
    pressures: np.ndarray | None
    fit: Regression
    degree: int
    unused_columns: list[str]
    warnings: list[str]

    def torque(self, speed: float, pressure: Number | None = None) -> Number | None:
        """The friction torque at a speed of either sign. None beyond the spin test."""
        if not _within(abs(speed), self.speeds):
            return None
        if self.pressures is not None and (
            pressure is None or not _within(value_of(pressure), self.pressures)
        ):
            return None
        head = None if self.pressures is None else np.array([value_of(pressure)])
        value, fitted = self.fit.predict(_terms(np.array([abs(speed)]), head, self.degree)[0])
        # Friction differs from run to run by as much as it does within the spin test.
        torque = uncertain(max(value, 0), math.hypot(fitted, self.fit.scatter), "spin test")
        return (
            torque if head is None else torque + float(self.fit.coefficients[-1]) * (pressure - head.item())
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.path.name,
            "lowest_speed_rpm": 60 * float(self.speeds.min()),
            "highest_speed_rpm": 60 * float(self.speeds.max()),
            "unused_columns": self.unused_columns,
            "scatter_nm": self.fit.scatter,
            "depends_on_pressure": self.pressures is not None,
        }


def read_friction(path: str | Path, specific_weight: Number, barometer: Number) -> FrictionCurve:
    """Fit a table of speed, torque and perhaps the pressure under the cover."""
    table = read_spin_test(path)
    speeds, torques = (np.array(table.by_role[role].values) for role in ("speed", "friction"))
    if ((speeds * torques > 0).any() and (speeds * torques < 0).any()) or not torques.any():
        raise JetmeasureError(
            f"{path}: friction always opposes the rotation, but these torques change sign or are all zero. "
            "Check the zero of the torque meter."
        )
    speeds, torques, pressures = abs(speeds), abs(torques), None
    if gauge := table.by_role.get("cover-pressure"):
        weight = value_of(specific_weight)
        heads = np.array(gauge.values) / (weight if gauge.kind == "pressure" else 1)
        pressures = heads - gauge.absolute * value_of(barometer) / weight if _settings(heads) > 1 else None
    degree = 2 if _settings(speeds) >= MIN_SPEEDS_FOR_PARABOLA else 1
    terms = _terms(speeds, pressures, degree)
    if _settings(speeds) < MIN_SPEEDS or len(terms) <= terms.shape[1]:
        raise JetmeasureError(
            f"{path}: a spin test needs {MIN_SPEEDS} speeds or more, and a further row if its pressure "
            "varies. Give a single torque like --constant friction=0.05Nm."
        )
    if pressures is not None and np.ptp(_unexplained(terms)) <= SAME_SETTING * abs(pressures).max():
        raise JetmeasureError(
            f"{path}: the pressure follows the speed, so their effects cannot be told apart. "
            "Repeat some speeds at another pressure, or remove the pressure column."
        )
    warnings = [f"{table.path.name}: {warning}" for warning in table.warnings]
    fit = Regression(terms, torques)
    return FrictionCurve(table.path, speeds, torques, pressures, fit, degree, table.unused, warnings)


def friction_warnings(curve: FrictionCurve | None, points: pd.DataFrame, machine: str) -> list[str]:
    """The rows that a spin test does not reach, and those for which the friction is too large to be true."""
    warnings = list(curve.warnings) if curve else []
    points = points.reindex(columns=["row", "mode", "status", "speed_rpm", "torque_nm", "friction_torque_nm",
                                     "runner_power_w", "hydraulic_efficiency"])  # fmt: skip
    beyond = points.friction_torque_nm.isna() & points.torque_nm.notna() & (points.speed_rpm != 0)
    if curve and beyond.any():
        what = "speed" if curve.pressures is None else "speed or cover pressure"
        warnings.append(
            f"The spin test ({60 * curve.speeds.min():.0f} to {60 * curve.speeds.max():.0f} rpm) does not "
            f"reach the {what} of {row_list(points.row[beyond])}, so the friction there is not known. "
            "Extend the spin test."
        )
    excess = (points.hydraulic_efficiency > 1) | ((points.runner_power_w < 0) & (points["mode"] == machine))
    if len(rows := points.row[excess & (points.status != "impossible")]):
        warnings.append(
            f"In {row_list(rows)} the friction is more than all the losses together, which is impossible. "
            "Check its size and unit, and whether the measured torque includes it already."
        )
    return warnings


def _terms(speeds: np.ndarray, pressures: np.ndarray | None, degree: int) -> np.ndarray:
    powers = np.vander(speeds, degree + 1)
    return powers if pressures is None else np.column_stack([powers, pressures])


def _unexplained(terms: np.ndarray) -> np.ndarray:
    """What is left of the last column after a fit by the others."""
    return terms[:, -1] - terms[:, :-1] @ np.linalg.lstsq(terms[:, :-1], terms[:, -1], rcond=None)[0]


def _settings(values: np.ndarray) -> int:
    """How many different settings the values stand for."""
    count, last = 0, -math.inf
    for value in np.sort(values):
        if value - last > SAME_SETTING * abs(values).max():
            count, last = count + 1, value
    return count


def _within(value: float, tested: np.ndarray) -> bool:
    reach = FRICTION_REACH * np.ptp(tested)
    return bool(tested.min() - reach <= value <= tested.max() + reach)
