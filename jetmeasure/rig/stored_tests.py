"""What other calculations take from a test: a turbine's best point and a pump's curve."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from jetmeasure.errors import JetmeasureError
from jetmeasure.files import read_record
from jetmeasure.results_folder import FORMAT_VERSION
from jetmeasure.rig.curves import valid_points
from jetmeasure.uncertain import Number, Quantity, to_number, uncertain, value_of


def read_best_point(path: str | Path) -> tuple[Number, Number]:
    """Read the unit speed and the unit flow of a turbine test's best point.

    Parameters
    ----------
    path
        The test's results folder, or its results.json.

    Returns
    -------
    tuple
        n11 in rpm, and one jet's Q11 in m³/s. Their uncertainty holds the instruments' errors, and how far
        the true peak may lie from that reading.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> import tempfile
    >>> from jetmeasure.report.rig import write_rig_report
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = write_rig_report(jm.evaluate_rig("samples/rig/pelton.csv", diameter=0.16, arm=0.04), folder)
    ...     round(jm.read_best_point(folder)[0].x, -1)
    40.0
    """
    return _unit_figures(*_load_turbine(path))


def read_tested_wheel(path: str | Path) -> dict[str, Number]:
    """Read what `design_runner` needs to size a wheel like a tested one.

    Parameters
    ----------
    path
        The test's results folder, or its results.json.

    Returns
    -------
    dict
        Keywords for `design_runner`: the best point's unit values, and its efficiency.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> import tempfile
    >>> from jetmeasure.report.rig import write_rig_report
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = write_rig_report(jm.evaluate_rig("samples/rig/pelton.csv", diameter=0.16, arm=0.04), folder)
    ...     jm.design_runner(jm.feed(flow=0.002, head=30), **jm.read_tested_wheel(folder)).speed > 20
    True
    """
    path, result = _load_turbine(path)
    n11, q11 = _unit_figures(path, result)
    try:
        best = result["best"]
        return {
            "n11": n11,
            "q11": q11,
            "tested_efficiency": uncertain(best["efficiency"], best["u_efficiency"], "tested efficiency"),
            "tested_diameter": float(result["settings"]["diameter_m"]),
            "tested_head": float(best["head_m"]),
        }
    except (KeyError, TypeError, ValueError) as error:
        raise _invalid_record(path) from error


def _load_turbine(given: str | Path) -> tuple[Path, dict[str, Any]]:
    path, result = _load(given, "turbine")
    if result.get("best") is None:
        raise JetmeasureError(f"{path} has no best point. See its warnings, and evaluate the test again.")
    return path, result


def _unit_figures(path: Path, result: dict[str, Any]) -> tuple[Number, Number]:
    """The record has the whole machine's unit flow. One without `jets` is of a single jet."""
    best, jets = result["best"], result.get("jets", 1)
    if type(jets) is not int or jets < 1:
        raise _invalid_record(path)
    try:
        n11, q11 = (
            uncertain(
                abs(best[f"{name}_{unit}"]) / among,
                math.hypot(best[f"u_{name}_{unit}"], best[f"{name}_spread_{unit}"]) / among,
                f"tested {name}",
            )
            for name, unit, among in (("n11", "rpm", 1), ("q11", "m3_s", jets))
        )
    except (KeyError, TypeError) as error:
        raise _invalid_record(path) from error
    return n11, q11


def read_pump_curve(path: str | Path, *, speed: Quantity | None = None) -> pd.DataFrame:
    """Read a pump's curve from the results of its test.

    Parameters
    ----------
    path
        The test's results folder, or its results.json.
    speed
        In rev/s. The nearest curve is scaled to it by the affinity laws. By default the fastest is taken.

    Returns
    -------
    DataFrame
        The columns `flow_m3_s`, `head_m`, `speed_rpm` and `efficiency`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> import tempfile
    >>> from jetmeasure.report.rig import write_rig_report
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = write_rig_report(jm.evaluate_rig("samples/rig/pump.csv"), folder)
    ...     list(jm.read_pump_curve(folder))[:2]
    ['flow_m3_s', 'head_m']
    """
    path, result = _load(path, "pump")
    rpm = None if speed is None else 60 * value_of(to_number(speed, "rotation", "speed", positive=True))
    try:
        curve = pump_curve(pd.DataFrame(result["points"]), rpm)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise _invalid_record(path) from error
    if curve.empty:
        raise JetmeasureError(f"{path} has no valid readings of speed, flow and head. See its warnings.")
    return curve


def pump_curve(points: pd.DataFrame, rpm: float | None = None) -> pd.DataFrame:
    """The valid points of one curve at one speed, by rising flow. Empty if there are none."""
    valid = valid_points(points, "pump")
    if "speed_rpm" not in valid or (valid := valid[valid.speed_rpm != 0]).empty:
        return pd.DataFrame()
    speeds = valid.speed_rpm.abs().groupby(valid.curve).median()
    name = speeds.idxmax() if rpm is None else (speeds - rpm).abs().idxmin()
    curve, rpm = valid[valid.curve == name], rpm or round(speeds[name], 1)
    ratio = rpm / curve.speed_rpm.abs()
    columns = {
        "flow_m3_s": curve.flow_m3_s * ratio,
        "head_m": curve.head_m * ratio**2,
        "speed_rpm": rpm,
        "efficiency": curve.efficiency.astype(float),
    }
    return pd.DataFrame(columns).sort_values("flow_m3_s", ignore_index=True)


def _load(given: str | Path, machine: str) -> tuple[Path, dict[str, Any]]:
    path = Path(given) / "results.json" if Path(given).is_dir() else Path(given)
    result = read_record(path, FORMAT_VERSION)
    if "format_version" not in result or not (tested := result.get("machine")):
        raise _invalid_record(path)
    if tested != machine:
        raise JetmeasureError(f"{path} is the test of a {tested}; that of a {machine} is needed here.")
    return path, result


def _invalid_record(path: Path) -> JetmeasureError:
    return JetmeasureError(f'{path} is not a results.json of "jetmeasure rig". Name the folder of its --out.')
