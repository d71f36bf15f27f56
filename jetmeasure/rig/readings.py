"""A lab's table to the readings that the evaluation needs, in SI."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.quantities import UNITS
from jetmeasure.rig.columns import ROLES, Columns, mentions, role_name, unit_meaning
from jetmeasure.rig.samples import mean_reading, steady_points
from jetmeasure.tables import read_table
from jetmeasure.uncertain import Number, Quantity, to_number
from jetmeasure.wording import counted, listed

MAX_ROWS = 5000
# Each method of measuring a quantity is a set of readings. The first that is complete is taken.
FLOW_METHODS = (("flow",), ("volume", "time"), ("water-mass", "time"), ("venturi",))
HEAD_METHODS = (
    ("head",),
    ("inlet-pressure", "outlet-pressure"),
    ("pressure", "outlet-pressure"),
    ("inlet-pressure", "pressure"),
    ("pressure",),
    ("inlet-pressure",),
    ("outlet-pressure",),
)
SHAFT_METHODS = (
    ("torque",),
    ("force1", "force2"),
    ("force", "force2"),
    ("force",),
    ("force1",),
    ("force2",),
    ("power",),
    ("efficiency",),
)
READY_MADE = ("n11", "q11", "efficiency")
OPTIONAL = ("npsh", "inlet-pressure", "outlet-pressure", "friction")
# No turbine has a larger unit flow in m³/s.
MAX_UNIT_FLOW = 5


@dataclass(frozen=True)
class Reading:
    """One instrument's values, a row each. `kind` is a kind of `quantities.UNITS`, or "mass"."""

    source: str
    kind: str
    values: list[Number]
    absolute: bool = False  # of a pressure


@dataclass(frozen=True)
class Readings:
    """The complete rows of a table. `lines` are their numbers in the file."""

    path: Path
    by_role: dict[str, Reading]
    lines: list[int]
    openings: list[str]
    opening_column: str
    unused: list[str]
    warnings: list[str]
    notes: tuple[str, ...] = ()


def read_readings(
    path: str | Path,
    *,
    sheet: str | None,
    assigned: Mapping[str, str],
    constants: Mapping[str, Quantity],
    venturi: bool,
    cover_pressure: bool,
) -> Readings:
    table = read_table(path, sheet=sheet)
    columns = Columns(table, assigned, venturi=venturi)
    known = tuple(role for role in ROLES if role != "opening")
    fixed = {role_name(role, "--constant", known): given for role, given in constants.items()}
    needed = _needed_roles(columns, set(fixed), venturi=venturi)
    wanted = (*OPTIONAL, "cover-pressure") if cover_pressure else OPTIONAL
    optional = [role for role in wanted if "speed" in needed and (role in columns or role in fixed)]
    roles = list(dict.fromkeys([*needed, *optional]))
    if unused := sorted((columns.assigned | set(fixed)) - {*roles, "opening"}):
        raise JetmeasureError(
            f"{path}: the {unused[0]} that you gave is of no use beside {listed(needed)}. "
            "Leave it out, or give the readings that go with it."
        )
    opening = columns.get("opening")
    openings = _openings(columns, opening) if opening else [""] * len(table)
    read = {role: _column(columns, role, openings) for role in roles if role not in fixed}
    keep, warnings = _complete_rows(columns, {role: read[role][1] for role in needed if role in read})
    kept = {role: values[keep] for role, (_, values) in read.items()}
    by_role = {role: _reading(columns, role, kind, kept[role]) for role, (kind, _) in read.items()}
    notes = []
    if points := steady_points(kept, [openings[row] for row in keep]):
        for role, values in kept.items():
            by_role[role] = replace(
                by_role[role], values=[mean_reading(values[rows], role) for rows in points]
            )
        notes.append(
            f"The table's {len(keep):,} rows are samples of {counted(len(points), 'steady point')}. Each "
            "point is their mean, with the uncertainty that their scatter gives, and has the number of its "
            "first row."
        )
        if len(between := np.delete(keep, np.r_[*points])):
            warnings.append(f"Left out, as no steady point: {row_list(np.array(table.lines)[between])}.")
        keep = keep[[rows.start for rows in points]]
    if len(keep) > MAX_ROWS:
        raise JetmeasureError(
            f"{path} has {len(keep)} rows; the limit is {MAX_ROWS}. Average each steady point into one row."
        )
    by_role |= {role: _constant(role, given, len(keep)) for role, given in fixed.items()}
    return Readings(
        path=table.path,
        by_role={role: by_role[role] for role in roles},
        lines=[table.lines[row] for row in keep],
        openings=[openings[row] for row in keep],
        opening_column=f"{opening} [{columns.units[opening]}]" if columns.units.get(opening) else opening,
        unused=[name for name in table.columns if name not in (opening, *(columns[role] for role in read))],
        warnings=[*table.warnings, *warnings, *_half_pair_warnings(columns, needed)],
        notes=tuple(notes),
    )


def read_spin_test(path: str | Path) -> Readings:
    """A table of `speed`, `friction` and perhaps `cover-pressure`. Any torque in it is the friction."""
    table = read_table(path)
    columns = Columns(table, {}, venturi=False)
    choices = {
        "speed": ("speed",),
        "friction": ("friction", "torque"),
        "cover-pressure": ("cover-pressure", "pressure"),
    }
    found = {role: held[0] for role, roles in choices.items() if (held := [r for r in roles if r in columns])}
    if not found.keys() >= {"speed", "friction"}:
        raise JetmeasureError(
            f'{path}: a spin test needs columns like "speed [rpm]" and "torque [Nm]"; '
            f"its columns are {listed(table.columns, most=30)}."
        )
    openings = [""] * len(table)
    read = {role: _column(columns, role, openings) for role in found.values()}
    keep, warnings = _complete_rows(columns, {role: values for role, (_, values) in read.items()})
    return Readings(
        path=table.path,
        by_role={
            role: _reading(columns, held, read[held][0], read[held][1][keep]) for role, held in found.items()
        },
        lines=[table.lines[row] for row in keep],
        openings=[""] * len(keep),
        opening_column="",
        unused=[name for name in table.columns if name not in map(columns.get, read)],
        warnings=[*table.warnings, *warnings],
    )


def _reading(columns: Columns, role: str, kind: str, values: np.ndarray) -> Reading:
    name = columns[role]
    return Reading(
        name, kind, values.tolist(), mentions(f"{name} {columns.units[name]}", "p?abs|absolute|bara|psia")
    )


def _half_pair_warnings(columns: Columns, needed: tuple[str, ...]) -> list[str]:
    """A difference of two readings is wrong, and looks right, if one of them has gone missing."""
    warnings = []
    forces = [role for role in needed if role.startswith("force")]
    if len(forces) == 1 and forces[0] in columns and (forces != ["force"] or "force2" in columns.empty):
        name = columns[forces[0]]
        warnings.append(
            f'"{name}" looks like one side of a brake, but no other side has values, so it was taken as the '
            f'net force. If it is, give --column "force={name}".'
        )
    if sum(role.endswith("pressure") for role in needed) == 1:
        warnings += [
            f'Column "{name}" is empty, so that pressure was taken as zero.'
            for role, name in columns.empty.items()
            if role.endswith("let-pressure")
        ]
    return warnings


def _needed_roles(columns: Columns, fixed: set[str], *, venturi: bool) -> tuple[str, ...]:
    asked = columns.assigned | fixed | ({"venturi"} if venturi else set())

    def first(*methods: tuple[str, ...]) -> tuple[str, ...]:
        complete = [method for method in methods if all(role in columns or role in fixed for role in method)]
        complete.sort(
            key=lambda method: (-len(asked.intersection(method)), any(map(columns.is_second_choice, method)))
        )
        return complete[0] if complete else ()

    speed, flow, head = first(("speed",)), first(*FLOW_METHODS), first(*HEAD_METHODS)
    # Beside two named sides of a brake, a third force is their difference.
    excluded = ("force", "force2") if "force1" in columns else ()
    shaft = first(*(method for method in SHAFT_METHODS if method != excluded))
    if first(READY_MADE) and (asked & {"n11", "q11"} or not (speed and flow and head)):
        return READY_MADE
    if not flow and shaft not in ((), ("efficiency",)):
        flow = first(("efficiency",))
    if venturi and flow != ("venturi",):
        raise _missing(columns, "venturi", "Venturi reading, though --venturi is given")
    if flow == ("venturi",) and not venturi:
        raise JetmeasureError(
            f"{columns.table.path}: the flow is read by Venturi. Give --venturi, "
            "the α of Q = α·√Δh in m³/s and m."
        )
    if first(("n11",), ("q11",)) and not speed:
        role = next(role for role in READY_MADE if not first((role,)))
        raise _missing(columns, role, f"{role} (ready-made points need n11, Q11 and efficiency)")
    for role, method, text in (
        ("speed", speed, "speed"),
        ("flow", flow, "flow (or volume and time, or a Venturi reading)"),
        ("head", head, "head or pressure"),
    ):
        if not method:
            raise _missing(columns, role, text)
    return (*speed, *flow, *head, *shaft)


def _missing(columns: Columns, role: str, text: str) -> JetmeasureError:
    unit = "m" if ROLES[role].kinds[0] == "length" else next(iter(UNITS[ROLES[role].kinds[0]])) or "%"
    return JetmeasureError(
        f"{columns.table.path} has no {text}; its columns are {listed(columns.table.columns, most=30)}. "
        f'Name one with --column "{role}=NAME [{unit}]", or give one value for all rows with '
        f"--constant {role}=VALUE."
    )


def _openings(columns: Columns, name: str) -> list[str]:
    """A label for each row. Labs write an opening once, above its readings."""
    try:
        labels = ["" if np.isnan(number) else f"{number:g}" for number in columns.table.numbers(name)]
    except JetmeasureError:
        labels = columns.table.text(name)
    for row in range(1, len(labels)):
        labels[row] = labels[row] or labels[row - 1]
    return labels


def _column(columns: Columns, role: str, openings: list[str]) -> tuple[str, np.ndarray]:
    name = columns[role]
    if role in READY_MADE:
        kind, values = ROLES[role].kinds[0], _ready_made(columns, role)
    else:
        kind, values = _in_si(columns, role)
    if mentions(name, "vacuum") and not (values < 0).any():
        values = -values
    if role in ("time", "volume", "water-mass", "flow", "venturi", "head") or "pressure" in role:
        _fill_down(values, openings)
    for line, value in zip(columns.table.lines, values, strict=True):
        if (role == "time" and value <= 0) or abs(value) > 1e12 or 0 < abs(value) < 1e-18:
            raise JetmeasureError(
                f'{columns.table.path}, row {line}, column "{name}": that cannot be a {role}. Correct it.'
            )
    return kind, values


def _in_si(columns: Columns, role: str) -> tuple[str, np.ndarray]:
    table, name, kinds = columns.table, columns[role], ROLES[role].kinds
    unit = columns.units[name]
    kind, size = unit_meaning(unit) or ("", 0.0)
    if unit and kind in kinds:
        return kind, size * table.numbers(name) if kind == "mass" else _scaled(columns, name, kind, size)
    usual = [next(iter(UNITS.get(kind, {"kg": 1}))).replace("mm", "m") for kind in kinds]
    if not unit and kinds[0] in UNITS and all(text[-1:].isalpha() for text in table.text(name) if text):
        return kinds[0], table.quantity(name, kinds[0])
    fault = f'is in "{unit}", which does not suit a {role}' if unit else "has no unit"
    raise JetmeasureError(
        f'{table.path}: column "{name}" {fault}. Write its header like "{name} [{usual[0]}]", '
        f'or give --column "{role}={name} [{usual[0]}]".'
    )


def _scaled(columns: Columns, name: str, kind: str, size: float) -> np.ndarray:
    """The table converts the units it knows, so that a cell may carry its own."""
    try:
        return columns.table.quantity(name, kind, columns.units[name])
    except JetmeasureError:
        return size * columns.table.numbers(name)


def _ready_made(columns: Columns, role: str) -> np.ndarray:
    """These are often printed with no unit: then rpm, m³/s, and a fraction or per cent by their size."""
    table, name = columns.table, columns[role]
    kind, size = unit_meaning(columns.units[name]) or ("", 1.0)
    values = table.numbers(name)
    if columns.units[name] and kind == ROLES[role].kinds[0]:
        return size * values
    if role == "efficiency":
        return values / 100 if np.sum(values > 1.5) > np.sum((values > 0) & (values <= 1.5)) else values
    if columns.units[name] or (role == "q11" and (abs(values) > MAX_UNIT_FLOW).any()):
        unit = "l/s" if role == "q11" else "rpm"
        raise JetmeasureError(
            f'{table.path}: the unit of column "{name}" is not clear. '
            f'Give it like --column "{role}={name} [{unit}]".'
        )
    return values / 60 if role == "n11" else values


def _fill_down(values: np.ndarray, openings: list[str]) -> None:
    """A value that stands only in the first row of every opening holds for all of its rows."""
    starts = np.array([row == 0 or openings[row] != openings[row - 1] for row in range(len(openings))])
    if np.isnan(values[~starts]).all():
        values[:] = values[starts][np.cumsum(starts) - 1]


def _complete_rows(columns: Columns, needed: dict[str, np.ndarray]) -> tuple[np.ndarray, list[str]]:
    lines = np.array(columns.table.lines)
    complete = np.ones(len(lines), dtype=bool)
    warnings = []
    for role, values in needed.items():
        if (empty := np.isnan(values) & complete).any():
            warnings.append(f'Left out, with no value in "{columns[role]}": {row_list(lines[empty])}.')
        complete &= ~empty
    if not complete.any():
        raise JetmeasureError(f"{columns.table.path} has no complete row. {warnings[0]}")
    return np.flatnonzero(complete), warnings


def _constant(role: str, given: Quantity, count: int) -> Reading:
    errors = []
    for kind in ROLES[role].kinds:
        try:
            if kind in UNITS:
                number = to_number(given, kind, role, positive=role == "time")
                return Reading("constant", kind, [number] * count)
        except JetmeasureError as error:
            errors.append(error)
    raise errors[0] if errors else JetmeasureError(f"--constant: give the {role} as a column or a volume.")


def row_list(lines: Collection[int]) -> str:
    """Rows of the file, for a message.

    >>> row_list([4]), row_list([4, 9])
    ('row 4', 'rows 4 and 9')
    """
    return f"row{'s' * (len(lines) > 1)} {listed([str(line) for line in lines], most=12)}"
