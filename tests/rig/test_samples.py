"""A logger's samples of steady points."""

import math

import numpy as np
import pandas as pd
import pytest

from jetmeasure import evaluate_rig

SPEEDS = np.array([800, 1000, 1200, 1400, 1600])
HEAD, FLOW = 30.0, 0.002


def logged(tmp_path, speeds, noise=1.0):
    """The efficiency is a parabola that peaks at 0.8, and the torque scatters by 2 %."""
    efficiency = 0.8 * (1 - (speeds / 1200 - 1) ** 2)
    torque = efficiency * 1000 * 9.81 * FLOW * HEAD / (speeds * math.tau / 60)
    true = {"speed [rpm]": speeds, "flow [m3/s]": FLOW, "head [m]": HEAD, "torque [Nm]": torque}
    errors = np.random.default_rng(0).normal(0, 1, (len(speeds), 4)) * [0.002, 0.01, 0.002, 0.02] * noise
    (pd.DataFrame(true) * (1 + errors)).to_csv(tmp_path / "log.csv", index=False)
    return evaluate_rig(tmp_path / "log.csv", diameter="160mm", density="1000kg/m3", gravity="9.81m/s2")


@pytest.mark.parametrize("samples", [20, 1500])
def test_the_best_point_is_a_mean_and_not_the_luckiest_sample(tmp_path, samples):
    result = logged(tmp_path, np.repeat(SPEEDS, samples))
    assert len(result.points) == len(SPEEDS) and "5 steady points" in result.notes[0]
    assert result.best["u_efficiency"] == pytest.approx(0.8 * math.hypot(0.01, 0.02) / samples**0.5, rel=0.4)
    assert abs(result.best["efficiency"] - 0.8) < 2.5 * result.best["u_efficiency"]


def test_rows_on_the_way_from_one_point_to_the_next_are_named_and_left_out(tmp_path):
    result = logged(tmp_path, np.array([*[1000] * 10, 1070, 1140, *[1200] * 10]))
    assert result.points["row"].tolist() == [2, 14] and "rows 12 and 13" in result.warnings[0]


@pytest.mark.parametrize(
    "speeds",
    [np.linspace(800, 1600, 200), np.repeat(SPEEDS, 2), np.arange(800, 1700, 100)],
    ids=["sweep", "twice", "once"],
)
def test_a_sweep_and_repeated_readings_keep_their_rows(tmp_path, speeds):
    assert len(logged(tmp_path, speeds, noise=0.1).points) == len(speeds)
