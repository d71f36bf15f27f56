"""What drives the water: a reservoir, or a pump known by its curve or by its power."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import fraction, not_negative, optional, positive
from jetmeasure.hydraulics.water import Water
from jetmeasure.uncertain import Number, Quantity, uncertain, value_of

MAX_PUMP_POINTS = 1000
# This is a share of the highest head. Points that miss the fitted curve by more are probably not one curve.
_MAX_FIT_RESIDUAL = 0.05


@dataclass(frozen=True)
class Reservoir:
    """Still water that feeds the nozzles by gravity.

    Attributes
    ----------
    gross_head
        The height of its surface above the jet, in m.
    """

    gross_head: Number


@dataclass(frozen=True)
class PumpPower:
    """A pump that is known by its power.

    Attributes
    ----------
    power, efficiency
        What it draws in W, and the share of that which reaches the water.
    """

    power: Number
    efficiency: Number

    def head(self, flow: Number, water: Water) -> Number:
        return self.efficiency * self.power / (water.density * water.gravity * flow)


@dataclass(frozen=True)
class PumpCurve:
    """A pump that is known by its head curve.

    Attributes
    ----------
    flows, heads
        Its points in m³/s and m, by rising flow.
    coefficients
        The fitted polynomial, in the flow over the greatest flow.
    speed
        In rev/s, or None.
    """

    flows: tuple[float, ...]
    heads: tuple[float, ...]
    coefficients: tuple[Number, ...]  # constant term first
    speed: Number | None
    warnings: tuple[str, ...]

    def covers(self, flow: Number) -> bool:
        return self.flows[0] * (1 - 1e-9) <= value_of(flow) <= self.flows[-1] * (1 + 1e-9)

    def head(self, flow: Number, water: Water | None = None) -> Number:
        head = 0.0
        for coefficient in reversed(self.coefficients):
            head = head * flow / self.flows[-1] + coefficient
        return head


Source: TypeAlias = Reservoir | PumpPower | PumpCurve


def reservoir(gross_head: Quantity) -> Reservoir:
    """Describe still water that feeds the nozzles by gravity.

    Parameters
    ----------
    gross_head
        The height of its surface above the jet, in m.

    Returns
    -------
    Reservoir
        A source for `solve_supply`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.reservoir("200 ft").gross_head
    60.96
    """
    return Reservoir(positive(gross_head, "length", "gross head"))


def pump_power(power: Quantity, efficiency: Quantity) -> PumpPower:
    """Describe a pump by the power that it draws. Its head is ηP / (ρgQ).

    Parameters
    ----------
    power
        In W.
    efficiency
        The share of that power which reaches the water, from 0 to 1.

    Returns
    -------
    PumpPower
        A source for `solve_supply`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.pump_power("1 kW", 0.6).head(0.002, jm.water()), 1)
    30.6
    """
    return PumpPower(positive(power, "power", "pump power"), fraction(efficiency, "pump efficiency"))


def pump_curve(points: Sequence[Sequence[Quantity]] | str | Path, *, speed: Quantity = None) -> PumpCurve:
    """Describe a pump by its head curve, which holds only between its points.

    Parameters
    ----------
    points
        Up to 1000 pairs of flow in m³/s and head in m, or a CSV or xlsx table with those columns and their
        units.
    speed
        The speed at which the curve holds, in rev/s.

    Returns
    -------
    PumpCurve
        A source for `solve_supply`.

    Notes
    -----
    Two points give H = a − bQ², and more give a least-squares parabola. From six on, a cubic is used if it
    halves the scatter. The scatter and the points' own uncertainties count in the curve's.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.pump_curve([("0 l/s", "40 m"), ("2 l/s", "24 m")]).head(0.001), 6)
    36.0
    """
    rows: Sequence[Sequence[Quantity]]
    warnings: list[str] = []
    if isinstance(points, str | Path):
        rows, warnings = _read_points(Path(points))
    else:
        rows = points
    if len(rows) > MAX_PUMP_POINTS:
        raise JetmeasureError(f"A pump curve may have {MAX_PUMP_POINTS} points; this has {len(rows)}.")
    if any(isinstance(row, str) or not hasattr(row, "__len__") or len(row) != 2 for row in rows):
        raise JetmeasureError('Each point of a pump curve is a flow and a head, like ["2 l/s", "38 m"].')
    pairs = sorted(
        (
            (not_negative(row[0], "flow", "pump flow"), not_negative(row[1], "length", "pump head"))
            for row in rows
        ),
        key=lambda pair: value_of(pair[0]),
    )
    flows, heads = (tuple(value_of(pair[column]) for pair in pairs) for column in (0, 1))
    if len(set(flows)) < 2 or flows[-1] < 1e-12 or not max(heads):
        raise JetmeasureError("A pump curve needs heads at two or more different flows.")
    coefficients, misfit = _fit(pairs)
    if misfit > _MAX_FIT_RESIDUAL * max(heads):
        warnings.append(
            f"The pump's points lie up to {misfit:.3g} m from the curve fitted to them. Check them for a "
            "misprint, and that all are for one speed."
        )
    if heads[-1] > heads[0]:
        warnings.append("The pump's head rises with its flow. Check that flow and head are not mixed up.")
    return PumpCurve(flows, heads, coefficients, optional(speed, "rotation", "pump speed"), tuple(warnings))


def _fit(pairs: Sequence[tuple[Number, Number]]) -> tuple[tuple[Number, ...], float]:
    """The polynomial's coefficients, and the largest distance of a point from it."""
    flows, heads = np.array([[value_of(number) for number in pair] for pair in pairs]).T
    scaled, distinct = flows / flows[-1], len(set(flows))

    def fitted(powers: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray, float, int]:
        terms = np.vander(scaled, max(powers) + 1, increasing=True)
        terms[:, [power for power in range(max(powers)) if power not in powers]] = 0
        solver, dof = np.linalg.pinv(terms), len(heads) - len(powers)
        residuals = heads - terms @ solver @ heads
        return solver, residuals, float(np.sqrt(residuals @ residuals / dof)) if dof else 0.0, dof

    solver, residuals, scatter, dof = fitted((0, 2) if distinct == 2 else (0, 1, 2))
    if distinct >= 6 and (cubic := fitted((0, 1, 2, 3)))[2] < scatter / 2:
        solver, residuals, scatter, dof = cubic
    slopes = np.polynomial.Polynomial(solver @ heads).deriv()(scaled) / flows[-1]
    # An error in a point's flow acts as one in its head, through the curve's slope.
    moved = [h - float(slope) * (q - value_of(q)) for (q, h), slope in zip(pairs, slopes, strict=True)]
    coefficients = [sum(float(weight) * h for weight, h in zip(row, moved, strict=True)) for row in solver]
    if scatter > 1e-9 * heads.max():
        coefficients[0] = coefficients[0] + uncertain(0, scatter, "pump curve fit", dof)
    return tuple(coefficients), float(np.abs(residuals).max())


def _read_points(path: Path) -> tuple[list[tuple[float, float]], list[str]]:
    """The points, and the warnings of the reader."""
    from jetmeasure.tables import read_table

    table = read_table(path)
    flow, head = table.reading("flow", "flow"), table.reading("head")
    if flow is None or head is None:
        raise JetmeasureError(
            f'{path}: a pump curve needs the columns "Flow [l/s]" and "Head [m]", in any unit.'
        )
    points = []
    for line, q, h in zip(
        table.lines, table.quantity(flow, "flow"), table.quantity(head, "length"), strict=True
    ):
        if np.isnan(q) != np.isnan(h) or q < 0 or h < 0:
            raise JetmeasureError(f"{path}, row {line}: give both a flow and a head, neither below zero.")
        if not np.isnan(q):
            points.append((float(q), float(h)))
    return points, list(table.warnings)
