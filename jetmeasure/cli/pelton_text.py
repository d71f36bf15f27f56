"""What `jetmeasure pelton` prints for people."""

from collections.abc import Mapping
from typing import Any

from jetmeasure.cli.common import figure_lines
from jetmeasure.cli.nozzle import budget_lines
from jetmeasure.uncertain import rounded

_SUPPLY_ROWS = (
    ("Pump speed for the flow", "pump_speed_rpm", "rpm", 1),
    ("Pump speed over its curve's", "pump_speed_ratio", "", 1),
    ("Pump power", "pump_power_w", "W", 1),
    ("Pipe length", "pipe_length_m", "m", 1),
    ("Head lost in the pipes", "pipe_loss_m", "m", 1),
    ("Head needed", "head_m", "m", 1),
)
_STALL = ("Stall torque", "stall_torque_nm", "Nm", 1)
_ROWS = (
    ("Flow", "flow_m3_s", "l/s", 1e3),
    ("Net head", "net_head_m", "m", 1),
    ("Bore", "bore_m", "mm", 1e3),
    ("Jet diameter", "jet_diameter_m", "mm", 1e3),
    ("Jet velocity", "jet_velocity_m_s", "m/s", 1),
    ("Pitch diameter", "pitch_diameter_m", "mm", 1e3),
    ("Outer diameter", "outer_diameter_m", "mm", 1e3),
    ("Speed", "speed_rpm", "rpm", 1),
    ("Runaway speed, at most", "runaway_speed_rpm", "rpm", 1),
    ("Speed ratio", "speed_ratio", "", 1),
    ("Specific speed nq", "specific_speed", "", 1),
    ("Bucket length", "bucket_length_m", "mm", 1e3),
    ("Bucket width", "bucket_width_m", "mm", 1e3),
    ("Bucket force, running", "bucket_force_n", "N", 1),
    ("Bucket force at stall", "stall_force_n", "N", 1),
    ("Shaft torque", "shaft_torque_nm", "Nm", 1),
    _STALL,
    ("Hydraulic power", "hydraulic_power_w", "W", 1),
    ("Jet power", "jet_power_w", "W", 1),
    ("Shaft power", "shaft_power_w", "W", 1),
    ("Efficiency", "efficiency", "%", 100),
)
_COLUMNS = (
    ("Flow l/s", "flow_m3_s", 1e3),
    ("Net head m", "net_head_m", 1),
    ("Pitch mm", "pitch_diameter_m", 1e3),
    ("Speed rpm", "speed_rpm", 1),
    ("Shaft W", "shaft_power_w", 1),
    ("Stall Nm", "stall_torque_nm", 1),
)


def design_lines(result: Mapping[str, Any], *, with_table: bool) -> list[str]:
    def figure(source: Mapping[str, Any], key: str, unit: str, factor: float = 1) -> str:
        return rounded(source[key] * factor, source[f"u_{key}"] * factor, unit)

    lines, flows = [], result["flows"]
    if supply := result.get("supply"):
        if point := supply["operating_point"]:
            lines.append(
                f"Operating point: {figure(point, 'flow_m3_s', 'l/s', 1e3)} at {figure(point, 'head_m', 'm')}"
            )
        lines += [*figure_lines(supply | supply["design_point"], _SUPPLY_ROWS), ""]
    lines += figure_lines(result, _ROWS)
    lines.append(
        f"Buckets: {result['bucket_count']} (usual: {result['bucket_count_min']} to "
        f"{result['bucket_count_max']})"
    )
    lines += budget_lines(result, _STALL)
    if with_table:
        lines += ["", "".join(f"{title:>12}" for title, _, _ in _COLUMNS) + "  Limits broken"]
        for row in flows["rows"]:
            cells = (rounded(row[key] * factor if key in row else None) for _, key, factor in _COLUMNS)
            lines.append(("".join(f"{cell:>12}" for cell in cells) + f"  {row['broken']}").rstrip())
        if flows["binding_limit"]:
            largest = figure(flows, "largest_flow_m3_s", "l/s", 1e3)
            lines.append(f"Largest flow within the limits: {largest}. The {flows['binding_limit']} binds.")
    return lines
