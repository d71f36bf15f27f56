"""From a table of test readings to efficiencies, the best point and the hill chart."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import records
from jetmeasure.hydraulics.jets import MAX_JETS
from jetmeasure.hydraulics.water import ATMOSPHERE, Water, water
from jetmeasure.rig.columns import mentions
from jetmeasure.rig.curves import best_point, classify_points, label_curves, peak_spread, valid_points
from jetmeasure.rig.design_point import DesignPoint, place_design_point
from jetmeasure.rig.friction import FrictionCurve, friction_warnings, read_friction
from jetmeasure.rig.hill_chart import HillChart, hill_chart
from jetmeasure.rig.instruments import Instruments
from jetmeasure.rig.points import Bench, evaluate_points
from jetmeasure.rig.readings import Readings, read_readings
from jetmeasure.rig.runaway import Runaways, find_runaway
from jetmeasure.uncertain import Number, Quantity, keyed, to_number, uncertainty_of, value_of
from jetmeasure.wording import listed

# Every point has these keys, known or not.
COMMON_KEYS = ("efficiency", "u_efficiency", "n11_rpm", "u_n11_rpm", "q11_m3_s", "u_q11_m3_s")
# A constant of the bench: its kind, and its key in the settings.
CONSTANTS = {
    "diameter": ("length", "diameter_m"),
    "arm": ("length", "arm_m"),
    "venturi": ("number", "venturi"),
    "inlet_area": ("area", "inlet_area_m2"),
    "outlet_area": ("area", "outlet_area_m2"),
    "gauge_height": ("length", "gauge_height_m"),
    "suction_height": ("length", "suction_height_m"),
    "barometer": ("pressure", "barometer_pa"),
    "scale_diameter": ("length", "scale_diameter_m"),
    "scale_head": ("length", "scale_head_m"),
    "scale_speed": ("rotation", "scale_speed_rpm"),
    "design_flow": ("flow", "design_flow_m3_s"),
    "design_head": ("length", "design_head_m"),
    "design_speed": ("rotation", "design_speed_rpm"),
    "design_diameter": ("length", "design_diameter_m"),
}


@dataclass(frozen=True, eq=False)
class RigResult(Displayable):
    """The test of a turbine or a pump.

    Attributes
    ----------
    machine
        "turbine" or "pump".
    points
        A table with a row for each reading. Its columns end in their units.
    best
        The valid reading of highest efficiency, or None.
    hill, design_point, runaway, friction
        Each is None unless the readings and the options give it.
    notes
        What was assumed, in sentences.
    """

    source: Path
    machine: str
    points: pd.DataFrame = field(repr=False)
    best: dict[str, Any] | None
    hill: HillChart | None = field(repr=False)
    settings: dict[str, Any] = field(repr=False)
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    jets: int = 1
    runaway: Runaways | None = field(default=None, repr=False)
    design_point: DesignPoint | None = field(default=None, repr=False)
    friction: FrictionCurve | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "machine": self.machine,
            "jets": self.jets,
            "best": self.best,
            "hill_chart": self.hill and self.hill.to_dict(),
            "runaway": self.runaway and self.runaway.to_dict(),
            "design_point": self.design_point and self.design_point.to_dict(),
            "operating_characteristic": self.design_point and records(self.design_point.characteristic),
            "friction": self.friction and self.friction.to_dict(),
            "points": records(self.points),
            "settings": self.settings,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def evaluate_rig(
    readings: str | Path,
    *,
    machine: str | None = None,
    diameter: Quantity = None,
    jets: int = 1,
    arm: Quantity = None,
    venturi: Quantity = None,
    inlet_area: Quantity = None,
    outlet_area: Quantity = None,
    gauge_height: Quantity = 0.0,
    suction_height: Quantity = None,
    barometer: Quantity = ATMOSPHERE,
    scale_diameter: Quantity = None,
    scale_head: Quantity = None,
    scale_speed: Quantity = None,
    design_flow: Quantity = None,
    design_head: Quantity = None,
    design_speed: Quantity = None,
    design_diameter: Quantity = None,
    friction: str | Path | None = None,
    columns: Mapping[str, str] | None = None,
    constants: Mapping[str, Quantity] | None = None,
    errors: Mapping[str, str] | None = None,
    sheet: str | None = None,
    density: Quantity = None,
    gravity: Quantity = None,
    temperature: Quantity = None,
) -> RigResult:
    """Evaluate the test of a turbine or a pump from a table of steady readings.

    Parameters
    ----------
    readings, sheet
        A CSV or xlsx table whose headers carry units, and its sheet.
    machine
        "turbine" or "pump". By default it is a pump if its outlet pressure is the higher.
    diameter, arm
        The runner's diameter and the brake's arm, in m.
    jets
        The jets of a Pelton turbine. The flow in the table is that of all of them.
    venturi
        The α of Q = α √Δh, in m³/s and m.
    inlet_area, outlet_area
        The pipes' areas at the gauges, in m².
    gauge_height
        The height of the high-pressure gauge above the other, in m.
    suction_height, barometer
        The machine's height above the lower water level in m, and the air's pressure in Pa.
    scale_diameter, scale_head, scale_speed
        A similar machine of the same efficiency, in m, m and rev/s.
    design_head, design_flow, design_speed, design_diameter
        A similar turbine to place in the hill chart, in m, m³/s, rev/s and m. The head is needed. The others
        are chosen for the best efficiency, except that without a flow the diameter is the tested one.
    friction
        The table of a spin test, with the torque of the bearings and seals at several speeds.
    columns, constants, errors
        For each reading, its column, its fixed value or its standard uncertainty, like {"speed": "N2"},
        {"head": "20m"} and {"flow": "0.5%"}.
    density, gravity, temperature
        As for `water`.

    Returns
    -------
    RigResult
        The points, the best one, and the hill chart.

    Notes
    -----
    It follows A. O. Mozghovyi's guide to turbine runner tests (Kharkiv, 2025).

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.evaluate_rig("samples/rig/pump.csv").machine
    'pump'
    """
    sizes = _Sizes(diameter, arm, venturi, inlet_area, outlet_area, gauge_height, suction_height, barometer)
    similar = _Similar(
        scale_diameter, scale_head, scale_speed, design_flow, design_head, design_speed, design_diameter
    )
    numbers = {name: _constant(name, value) for name, value in (sizes._asdict() | similar._asdict()).items()}
    sources = _Sources(readings, sheet, columns or {}, constants or {}, errors or {}, friction)
    table, bench = _read(
        sources, machine, jets, numbers, water(density=density, gravity=gravity, temperature=temperature)
    )
    return _evaluated(table, bench, sources)


class _Sizes(NamedTuple):
    """The test rig, as the user gives it."""

    diameter: Quantity
    arm: Quantity
    venturi: Quantity
    inlet_area: Quantity
    outlet_area: Quantity
    gauge_height: Quantity
    suction_height: Quantity
    barometer: Quantity


class _Similar(NamedTuple):
    """The similar machines that the user asks about."""

    scale_diameter: Quantity
    scale_head: Quantity
    scale_speed: Quantity
    design_flow: Quantity
    design_head: Quantity
    design_speed: Quantity
    design_diameter: Quantity


class _Sources(NamedTuple):
    """Where the readings come from, and how good they are."""

    path: str | Path
    sheet: str | None
    columns: Mapping[str, str]
    constants: Mapping[str, Quantity]
    errors: Mapping[str, str]
    friction: str | Path | None


def _read(
    sources: _Sources, machine: str | None, jets: int, numbers: Mapping[str, Any], liquid: Water
) -> tuple[Readings, Bench]:
    weight = liquid.density * liquid.gravity
    spin_test = (
        None if sources.friction is None else read_friction(sources.friction, weight, numbers["barometer"])
    )
    table = read_readings(
        sources.path,
        sheet=sources.sheet,
        assigned=sources.columns,
        constants=sources.constants,
        venturi=numbers["venturi"] is not None,
        cover_pressure=spin_test is not None and spin_test.pressures is not None,
    )
    bench = Bench(
        machine=machine or _detect_machine(table, value_of(weight)),
        water=liquid,
        jets=_jet_count(jets),
        friction=spin_test,
        **numbers,
    )
    _check_options(table, bench)
    return table, bench


def _evaluated(table: Readings, bench: Bench, sources: _Sources) -> RigResult:
    instruments = Instruments(sources.errors, table, spin_test=bench.friction is not None)
    points = pd.DataFrame(evaluate_points(table, bench, instruments))
    budgets = points.pop("budget")
    points = points.assign(**{key: np.nan for key in COMMON_KEYS if key not in points})
    points.insert(2, "curve", label_curves(points, bench.machine))
    status, point_warnings = classify_points(points, bench.machine)
    points.insert(4, "status", status)
    valid, turbine = valid_points(points, bench.machine), bench.machine == "turbine"
    hill = hill_chart(valid, value_of(bench.specific_weight)) if turbine else None
    index, best_warnings = best_point(points, bench.machine)
    best = None
    if index is not None:
        spread = peak_spread(valid, index, hill) if turbine else {}
        best = {**records(points.loc[[index]])[0], **spread, "budget": budgets[index]}
    runaway = find_runaway(points) if turbine else None
    design = None if bench.design_head is None else place_design_point(hill, bench, runaway)
    warnings = [*table.warnings, *_bench_warnings(table, bench, points), *point_warnings, *best_warnings]
    warnings += [
        *friction_warnings(bench.friction, points, bench.machine),
        *(design.warnings if design else []),
    ]
    return RigResult(
        source=table.path,
        machine=bench.machine,
        points=points,
        best=best,
        hill=hill,
        settings=_settings(table, bench, sources.errors, sources.constants),
        notes=(*_notes(table, bench, instruments, hill), *(runaway.notes if runaway else [])),
        warnings=tuple(warnings),
        jets=bench.jets,
        runaway=runaway,
        design_point=design,
        friction=bench.friction,
    )


def _jet_count(jets: int) -> int:
    if isinstance(jets, bool) or not isinstance(jets, Integral) or not 1 <= jets <= MAX_JETS:
        raise JetmeasureError(f"jets: give a whole number from 1 to {MAX_JETS}, not {jets!r}.")
    return int(jets)


def _constant(name: str, given: Quantity) -> Number | None:
    if given is None:
        return None
    label, signed = name.replace("_", " "), name.endswith("height")
    number = to_number(given, CONSTANTS[name][0], label, positive=not signed)
    if not (0 if signed else 1e-9) <= abs(value_of(number)) <= 1e9:
        raise JetmeasureError(f"{label}: {given} is beyond any test rig. Check the number and its unit.")
    return number


def _detect_machine(table: Readings, specific_weight: float) -> str:
    levels = {}
    for role in ("inlet-pressure", "pressure", "outlet-pressure"):
        if reading := table.by_role.get(role):
            level = pd.Series(map(value_of, reading.values), dtype=float).dropna().median()
            levels[role] = level * (specific_weight if reading.kind == "length" else 1)
            levels[role] -= ATMOSPHERE * reading.absolute
    if list(levels) == ["outlet-pressure"] and "head" not in table.by_role:
        return "pump"
    rising = list(levels.values())
    return "pump" if len(rising) > 1 and rising[-1] > rising[0] else "turbine"


def _check_options(table: Readings, bench: Bench) -> None:
    roles, ready_made = set(table.by_role), "n11" in table.by_role
    scaling = bench.scale_head is not None, bench.scale_speed is not None
    design = bench.design_flow, bench.design_head, bench.design_speed, bench.design_diameter
    designing, spin_test = any(number is not None for number in design), bench.friction
    errors = {
        f'--machine is "turbine" or "pump", not "{bench.machine}".': bench.machine not in ("turbine", "pump"),
        f"{table.path} has brake forces. Give their arm (a drum's radius), like --arm 25mm.": (
            bench.arm is None and bool(roles & {"force", "force1", "force2"})
        ),
        "Unit speed and flow need the runner's diameter. Give it like --diameter 132mm.": (
            bench.diameter is None
            and not ready_made
            and (bench.machine == "turbine" or bench.scale_diameter is not None)
        ),
        "A pump has no jets. Leave out --jets, or give --machine turbine.": (
            bench.machine == "pump" and bench.jets > 1
        ),
        "Give --scale-head or --scale-speed, not both: each follows from the other.": all(scaling),
        "--scale-diameter needs --scale-head or --scale-speed too.": (
            bench.scale_diameter is not None and not any(scaling)
        ),
        "Ready-made points have no size of their own. Give --scale-diameter too.": (
            ready_made and any(scaling) and bench.scale_diameter is None
        ),
        "The --design options are for a turbine. For a pump at another speed, give --scale-speed.": (
            designing and bench.machine == "pump"
        ),
        "A design point needs its head. Give it like --design-head 30m.": designing
        and bench.design_head is None,
        "Ready-made points have no torque to add friction to. Leave out --friction.": spin_test
        and ready_made,
        "The friction is given twice. Leave out --friction, or the friction column or constant.": (
            spin_test and "friction" in roles
        ),
        'The spin test varies the pressure, so the readings need a column like "cover pressure [bar]", or '
        "--constant cover-pressure=VALUE.": (
            spin_test and spin_test.pressures is not None and "cover-pressure" not in roles
        ),
    }
    for message, found in errors.items():
        if found:
            raise JetmeasureError(message)


def _bench_warnings(table: Readings, bench: Bench, points: pd.DataFrame) -> list[str]:
    warnings = []
    head = table.by_role.get("head")
    if head and mentions(head.source, "net|total") and bench.areas != (None, None):
        warnings.append(
            f'The velocity heads were added to column "{head.source}". If it holds them already, leave out '
            "--inlet-area and --outlet-area."
        )
    if not table.by_role.keys() & {"torque", "force", "force1", "force2", "power", "efficiency"}:
        warnings.append(
            f"{table.path.name} has no torque, brake force or shaft power, so there is no efficiency. "
            'If a column holds one, name it like --column "torque=NAME [Nm]".'
        )
    elif not (points["mode"] == bench.machine).any():
        warnings.append(
            f"In no row does the machine work as a {bench.machine}. Speed, flow, head and torque must all be "
            "positive when it does; check their signs and --machine."
        )
    return warnings


def _notes(table: Readings, bench: Bench, instruments: Instruments, hill: HillChart | None) -> list[str]:
    covered_by = {
        "flow": ("volume", "time", "water-mass", "venturi"),
        "head": ("pressure",),
        "torque": ("force",),
    }
    exact = [
        role
        for role, reading in table.by_role.items()
        if role not in instruments
        and not (reading.source == "constant" and uncertainty_of(reading.values[0]))
        and not any(
            whole in instruments and any(part in role for part in parts)
            for whole, parts in covered_by.items()
        )
    ]
    notes = list(table.notes)
    if exact:
        notes.append(
            f"No instrument error was given for {listed(exact)}, so the uncertainties leave "
            f"{'them' if len(exact) > 1 else 'it'} out. Give one like --error {exact[0]}=0.5%."
        )
    if "speed" in table.by_role and not table.by_role.keys() & {"flow", "time", "venturi"}:
        notes.append("The table has no flow. It was worked back from the power and the efficiency.")
    if hill is None and bench.machine == "turbine" and len(table.lines) > 1:
        notes.append("There is no hill chart: that takes valid readings at several speeds and openings.")
    if hill and hill.power_lines.at_edge.any():
        notes.append(
            "Power still rises at the largest flow measured, so there the maximum-power line follows the "
            "edge of the test."
        )
    if bench.scale_head is not None or bench.scale_speed is not None:
        notes.append("Scaled figures keep the measured efficiency; a larger machine tends to do better.")
    if bench.friction and (unused := bench.friction.unused_columns):
        notes.append(f"Columns of the spin test that were not used: {listed(unused, most=30)}.")
    if bench.design_head is not None:
        notes.append(
            "The design point has the efficiency of the tested turbine. Neither it nor its uncertainty "
            "allows for another size or head: a larger turbine tends to do better, and a smaller one worse."
        )
    return notes


def _settings(
    table: Readings, bench: Bench, errors: Mapping[str, str], constants: Mapping[str, Quantity]
) -> dict[str, Any]:
    numbers = {
        key: getattr(bench, name) * (60 if key.endswith("rpm") else 1)
        for name, (_, key) in CONSTANTS.items()
        if getattr(bench, name) is not None
    }
    used = {role: reading.source for role, reading in table.by_role.items() if reading.source != "constant"}
    return {
        "file": table.path.name,
        "columns": used | ({"opening": table.opening_column} if table.opening_column else {}),
        "unused_columns": table.unused,
        "constants": {role: str(given) for role, given in constants.items()},
        "errors": dict(errors),
        **keyed(**numbers),
        **bench.water.to_dict(),
    }
