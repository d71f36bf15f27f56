"""The discharge coefficient alone, which needs no photo: from one reading, or fitted to several."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.correlations import check_shape, correlation_name, published_discharge_coefficient
from jetmeasure.hydraulics.inlet import Inlet, area, flow_reading, inlet
from jetmeasure.hydraulics.inputs import positive, share_or_amount
from jetmeasure.hydraulics.nozzle import check_bore, reynolds_number, spouting_velocity
from jetmeasure.hydraulics.plausibility import exceeds, laminar_warnings, level_warnings, uncertainty_note
from jetmeasure.hydraulics.pressure_table import PressureReadings, read_pressure_table
from jetmeasure.hydraulics.sensitivity import budgets
from jetmeasure.hydraulics.water import Water
from jetmeasure.hydraulics.water import water as default_water
from jetmeasure.uncertain import Number, Quantity, keyed, shown, uncertain, uncertainty_of, value_of

RISK = 0.01  # that scatter alone is taken for a trend, or for a wrong reading
LEAST_DEVIATION = 0.005  # of Cd; a smaller trend or outlier is not worth a warning, however sure
FAR_FROM_PUBLISHED = 0.05  # well past the 2 % to which the correlations hold for a free jet


@dataclass(frozen=True)
class Reading:
    """One flow at one head, in SI."""

    flow: Number
    net_head: Number
    discharge_coefficient: Number
    reynolds_number: Number
    published: float  # NaN if there is no correlation for it


@dataclass(frozen=True)
class DischargeResult(Displayable):
    """A discharge coefficient, Cd = Q / (A √(2gH)).

    Attributes
    ----------
    discharge_coefficient
        The fit through all readings.
    points
        For each reading, its `flow` in m³/s, `net_head` in m, `reynolds_number`, `discharge_coefficient` and
        `published` figure.
    correlation
        The source of the published figures, or None.
    """

    discharge_coefficient: Number
    bore: Number
    points: tuple[Reading, ...] = field(repr=False)
    water: Water = field(repr=False)
    correlation: str | None
    exact_inputs: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        rows = [
            keyed(
                flow_m3_s=point.flow,
                net_head_m=point.net_head,
                discharge_coefficient=point.discharge_coefficient,
                reynolds_number=point.reynolds_number,
            )
            | {
                "residual_m3_s": value_of(
                    point.flow * (1 - self.discharge_coefficient / point.discharge_coefficient)
                ),
                "published_discharge_coefficient": None if math.isnan(point.published) else point.published,
            }
            for point in self.points
        ]
        sources = budgets(discharge_coefficient=self.discharge_coefficient)
        middle = sorted(self.points, key=lambda point: value_of(point.flow))[len(rows) // 2]
        return {
            **(rows[0] if len(rows) == 1 else keyed(reynolds_number=middle.reynolds_number)),
            **keyed(discharge_coefficient=self.discharge_coefficient, bore_m=self.bore),
            "points": rows,
            "correlation": self.correlation,
            "water": self.water.to_dict(),
            "budgets": sources,
            "budget_of": "discharge_coefficient",
            "largest_contributor": next((parts[0]["source"] for parts in sources.values()), None),
            "exact_inputs": list(self.exact_inputs),
            "warnings": list(self.warnings),
        }


def solve_discharge(
    *,
    bore: Quantity,
    readings: str | Path | PressureReadings | None = None,
    flow: Quantity = None,
    volume: Quantity = None,
    time: Quantity = None,
    flow_uncertainty: str | None = None,
    pressure_uncertainty: str | None = None,
    shape: str | None = None,
    water: Water | None = None,
    **drive: Quantity,
) -> DischargeResult:
    """Find the discharge coefficient with no photo, from one flow or from flows at several pressures.

    Parameters
    ----------
    bore
        The diameter of the opening, in m.
    readings
        A table of flows and pressures.
    flow, volume, time
        A single reading, as for `solve_nozzle`.
    flow_uncertainty, pressure_uncertainty
        The instruments' errors, which all rows share, such as "0.5 %" or "2 kPa". The rows' own scatter is
        found from the fit.
    shape
        "orifice" or "rounded", to set a published figure beside the result.
    water
        The liquid, from `water`.
    **drive
        The `pressure`, `pipe`, `head` and so on of `solve_nozzle`.

    Returns
    -------
    DischargeResult
        The coefficient, and that of each reading.

    Notes
    -----
    Cd is the least-squares slope of Q against A √(2gH), through the origin.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.solve_discharge(flow="0.85 l/s", head="1 m", bore="20 mm").discharge_coefficient, 3)
    0.611
    """
    water, diameter = water or default_water(), positive(bore, "length", "bore")
    notes: tuple[str, ...] = ()
    if readings is None:
        if flow_uncertainty or pressure_uncertainty:
            raise JetmeasureError(
                "Those uncertainties are for a table. Give a single reading its own, with +-."
            )
        if (rate := flow_reading(flow, volume, time)) is None:
            raise JetmeasureError("The discharge coefficient needs the flow, or a table of readings.")
        source, given = inlet(water, **drive)
        pairs, given = [(source, rate)], {"flow": rate, **given}
    else:
        if any(
            x is not None for x in (flow, volume, time, *map(drive.get, ("pressure", "manometer", "head")))
        ):
            raise JetmeasureError(
                "The table of readings gives the flows and the pressures. Leave out the single ones."
            )
        table = readings if isinstance(readings, PressureReadings) else read_pressure_table(readings)
        levels = _shared(
            table.levels,
            pressure_uncertainty,
            "pressure" if table.drive == "pressure" else "length",
            "head" if table.drive == "head" else "pressure",
        )
        per_flow = value_of(water.density) if table.by_mass else 1.0
        flows = _shared(tuple(each / per_flow for each in table.flows), flow_uncertainty, "flow", "flow")
        inlets, notes = _inlets(table, levels, water, drive), table.warnings
        pairs = [(source, rate) for (source, _), rate in zip(inlets, flows, strict=True)]
        given = {"flow": flows[0], **inlets[0][1]}
    check_bore(diameter, pairs[0][0])
    points = tuple(_reading(source, rate, diameter, shape and check_shape(shape)) for source, rate in pairs)
    fitted = _fitted(points)
    exact = tuple(name for name, number in (given | {"bore": diameter}).items() if not uncertainty_of(number))
    in_tank = pairs[0][0].pipe is None
    correlation = correlation_name(shape, in_tank=in_tank) if shape else None
    if in_tank:
        notes += tuple(level_warnings(min(value_of(point.net_head) for point in points), diameter))
    return DischargeResult(
        fitted, diameter, points, water, correlation, exact, (*notes, *_warnings(fitted, points, correlation))
    )


def _shared(values: tuple[float, ...], allowance: str | None, kind: str, label: str) -> list[Number]:
    """The values, all with one and the same error."""
    if not allowance:
        return list(values)
    size, is_share = share_or_amount(allowance, kind, f"{label} uncertainty")
    error = uncertain(0, size, label)
    return [value + error * (value if is_share else 1) for value in values]


def _inlets(
    table: PressureReadings, levels: list[Number], water: Water, drive: dict[str, Quantity]
) -> list[tuple[Inlet, dict[str, Number]]]:
    """The pipe and the gauge's height are read once, so that their errors are the same in every row."""
    first, _ = inlet(water, **drive | {table.drive: levels[0]})
    same = {} if first.pipe is None else {"pipe": first.pipe, "gauge_height": first.gauge_height}
    return [inlet(water, **drive | same | {table.drive: level}) for level in levels]


def _reading(source: Inlet, flow: Number, bore: Number, shape: str | None) -> Reading:
    head, reynolds = source.net_head(flow), reynolds_number(flow, bore, source.water)
    pipe = None if source.pipe is None else value_of(source.pipe)
    published = (
        published_discharge_coefficient(shape, value_of(bore), pipe, value_of(reynolds))
        if shape
        else math.nan
    )
    return Reading(
        flow, head, flow / (area(bore) * spouting_velocity(head, source.water)), reynolds, published
    )


def _fitted(points: tuple[Reading, ...]) -> Number:
    """The slope of Q against A √(2gH), through the origin, by least squares."""
    heads = np.array([value_of(point.net_head) for point in points])
    weights = heads / heads.sum()
    values = np.array([value_of(point.discharge_coefficient) for point in points])
    mean = sum(
        weight * point.discharge_coefficient for weight, point in zip(weights.tolist(), points, strict=True)
    )
    if len(points) == 1:
        return mean
    dof = len(points) - 1
    return mean + uncertain(
        0, math.sqrt(weights @ (values - value_of(mean)) ** 2 / dof), "scatter of the readings", dof
    )


def _warnings(fitted: Number, points: tuple[Reading, ...], correlation: str | None) -> list[str]:
    said = laminar_warnings(min(value_of(point.reynolds_number) for point in points))
    if exceeds(fitted, 1):
        said.append(
            f"Cd = {shown(fitted)} is above 1, which is impossible.{uncertainty_note(fitted, 1)} "
            "Check the bore, then the flow and the pressure."
        )
    if correlation and all(math.isnan(point.published) for point in points):
        said.append(
            f"The readings lie outside the range of the correlation ({correlation}), so it is not shown."
        )
    compared = [point for point in points if not math.isnan(point.published)]
    ratio = sum(point.discharge_coefficient / point.published for point in compared) / max(len(compared), 1)
    if compared and abs(value_of(ratio) - 1) > FAR_FROM_PUBLISHED + 2 * uncertainty_of(ratio):
        said.append(
            f"Cd is {abs(value_of(ratio) - 1):.0%} {'above' if value_of(ratio) > 1 else 'below'} the "
            "published figure. Check the bore, the flow and the head. A rounded edge or a thick plate "
            "raises Cd."
        )
    return said + (_about_residuals(points, value_of(fitted)) if len(points) >= 4 else [])


def _about_residuals(points: tuple[Reading, ...], fitted: float) -> list[str]:
    from scipy import stats

    values, reynolds = np.transpose(
        [(value_of(p.discharge_coefficient), value_of(p.reynolds_number)) for p in points]
    )
    worst = int(np.abs(values - np.median(values)).argmax())
    if np.ptp(reynolds) > 0:
        line = stats.linregress(np.log(reynolds), values)
        change = line.slope * np.ptp(np.log(reynolds))
        if line.pvalue < RISK and abs(change) > LEAST_DEVIATION * fitted:
            return [
                f"Cd {'rises' if change > 0 else 'falls'} by {abs(change) / fitted:.1%} from the "
                "least flow to the greatest, so one figure does not describe the nozzle. A gauge whose zero "
                "or height is wrong does the same."
            ]
    others = np.delete(values, worst)
    limit = (
        stats.t.isf(RISK / (2 * len(values)), len(others) - 1)
        * others.std(ddof=1)
        * math.sqrt(1 + 1 / len(others))
    )
    if abs(values[worst] - others.mean()) > max(limit, LEAST_DEVIATION * fitted):
        return [
            f"Check the reading at {shown(value_of(points[worst].flow), 'l/s')}: its Cd of "
            f"{values[worst]:.4f} is far from the others'. It stays in the fit."
        ]
    return []
