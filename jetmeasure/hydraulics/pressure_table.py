"""A table of flows at several pressures, as labs write it down."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.tables import read_table

MAX_READINGS = 1000
# The option of `solve_nozzle` that each column stands for, and its kind of quantity.
_DRIVES = {"pressure": "pressure", "manometer": "length", "head": "length"}


@dataclass(frozen=True)
class PressureReadings:
    """A table of flows at several pressures, in SI.

    `drive` says what `levels` are: "pressure", "manometer" or "head".
    """

    drive: str
    levels: tuple[float, ...]
    flows: tuple[float, ...]
    warnings: tuple[str, ...] = ()
    by_mass: bool = False  # then the flows are in kg/s


def read_pressure_table(path: str | Path, sheet: str | None = None) -> PressureReadings:
    table = read_table(path, sheet=sheet)
    if len(table) > MAX_READINGS:
        raise JetmeasureError(
            f"{path} has {len(table):,} rows, past the limit of {MAX_READINGS:,}. Average them first."
        )
    drives = {drive: name for drive in _DRIVES if (name := table.reading(drive))}
    if not drives and (name := table.reading("pressure", "pressure")):
        drives = {"pressure": name}
    flow, time = table.reading("flow", "flow"), table.reading("time", "time")
    caught = "volume" if table.reading("volume", "volume") else "mass"
    volume = table.reading(caught, caught)
    if len(drives) != 1 or not (flow or (volume and time)):
        raise JetmeasureError(
            f'{path} needs one column like "pressure [bar]", "manometer [mm]" or "head [m]"; and either '
            '"flow [l/min]", or "time [s]" with "volume [l]" or "mass [kg]".'
        )
    ((drive, name),) = drives.items()
    levels = table.quantity(name, _DRIVES[drive])
    parts = (
        [table.quantity(flow, "flow")]
        if flow
        else [table.quantity(volume or "", caught), table.quantity(time or "", "time")]
    )
    lines, cells = np.array(table.lines), np.array([levels, *parts])
    # A row of zeros, with the tap shut, is a reading of nothing.
    whole = np.isfinite(cells).all(axis=0) & (parts[0] != 0)
    if (wrong := lines[whole & (cells[1:] <= 0).any(axis=0)]).size:
        raise JetmeasureError(
            f"{path}, row {wrong[0]}: a flow, a volume and a time must be greater than zero."
        )
    if not whole.any():
        raise JetmeasureError(f"{path} has no row with both a {drive} and a flow.")
    skipped = ", ".join(map(str, lines[~whole][:10]))
    notes = (
        (f"{table.path.name}: rows with no flow or no {drive} are left out: {skipped}.",) if skipped else ()
    )
    flows = parts[0][whole] / (1 if flow else parts[1][whole])
    return PressureReadings(
        drive,
        tuple(levels[whole].tolist()),
        tuple(flows.tolist()),
        (*table.warnings, *notes),
        not flow and caught == "mass",
    )
