"""What follows from the jet's velocity, whether the nozzle's readings give it, its shape or a film.

A film's velocity is that of the surface, which lags the core near the exit. So it gives a velocity
coefficient of its own, and has no part in the loss, the supply or the runner.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from jetmeasure.break_up import Liquid
from jetmeasure.experiment.schema import DRIVE_KEYS, INLET_KEYS, NozzleSection
from jetmeasure.hydraulics import Nozzle, NozzleResult, Water
from jetmeasure.hydraulics.inlet import area, inlet
from jetmeasure.hydraulics.nozzle import check_bore, spouting_velocity
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.jet import JetMeasurement
from jetmeasure.jet.series.result import BUDGET_LABELS
from jetmeasure.uncertain import Number, budget, keyed, shown, uncertain, uncertainty_of, value_of

SIGNIFICANT = 2.0  # standard uncertainties, by which Cv must exceed 1 to be called impossible
NO_FLOW = "No flow is given and the pictures show none, so there is no velocity coefficient."
DISAGREEMENT = 3.0  # standard uncertainties between two flows, which chance gives once in 370 runs


@dataclass(frozen=True)
class Velocities:
    """Numbers are in SI and may be uncertain; None if they are not known.

    regime: the jet's dimensionless numbers at the velocity of the nozzle's readings, by output key.
    surface_coefficient: Cv from the surface's velocity and the pressure, with no flow meter.
    surface_lag: how much lower that is than the Cv of the nozzle's readings.
    flow_source: "shape" if the nozzle was solved with the flow that the jet's shape gives.
    shape_flow_excess: by what share of the measured flow that from the shape is larger.
    """

    regime: dict[str, Any]
    surface_coefficient: Number | None = None
    surface_lag: Number | None = None
    flow_source: str | None = None
    shape_flow_excess: Number | None = None
    workings: tuple[Working, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        numbers = {"surface_velocity_coefficient": self.surface_coefficient, "surface_lag": self.surface_lag}
        numbers["shape_flow_excess"] = self.shape_flow_excess
        source = {"flow_source": self.flow_source} if self.flow_source else {}
        return self.regime | source | keyed(**{key: x for key, x in numbers.items() if x is not None})


def velocities_of(
    jet: JetMeasurement | None, nozzle: Nozzle | NozzleResult, readings: NozzleSection, water: Water
) -> Velocities | None:
    """The velocities. There are none without a pressure or a head, and for a discharge coefficient alone."""
    solved = nozzle if isinstance(nozzle, NozzleResult) else None
    if not readings.is_driven or not (solved or jet):
        return None
    found = Velocities(Liquid.of(water).figures(solved.jet_diameter, solved.jet_velocity) if solved else {})
    if jet and solved and "shape_flow_m3_s" in jet.figures:
        found = _with_shape(found, jet, solved, readings)
    if jet and "surface_velocity_m_s" in jet.figures:
        return _with_surface(found, jet, nozzle, readings, water)
    if jet and not solved:
        keys = "shape_flow_m3_s", *["surface_velocity_m_s"] * jet.is_film
        reasons = filter(None, map(jet.figures.get("not_measured", {}).get, keys))
        warning = " ".join([NO_FLOW, *reasons])
        return replace(found, warnings=(warning,))
    return found


def _with_shape(
    found: Velocities, jet: JetMeasurement, solved: NozzleResult, readings: NozzleSection
) -> Velocities:
    if not readings.has_flow:
        return found if readings.cv else replace(found, flow_source="shape")
    flow = uncertain(jet.figures["shape_flow_m3_s"], jet.figures["u_shape_flow_m3_s"], "shape")
    excess = flow / solved.flow - 1
    warning = (
        f"The jet's shape gives a flow of {shown(flow, 'l/s')}, and the measured one is "
        f"{shown(solved.flow, 'l/s')}. Check the flow, the scale and the direction of gravity in the photos."
    )
    differs = abs(value_of(excess)) > DISAGREEMENT * uncertainty_of(excess)
    return replace(found, shape_flow_excess=excess, warnings=(warning,) * differs)


def _with_surface(
    found: Velocities,
    jet: JetMeasurement,
    nozzle: Nozzle | NozzleResult,
    readings: NozzleSection,
    water: Water,
) -> Velocities:
    figures, solved = jet.figures, nozzle if isinstance(nozzle, NozzleResult) else None
    velocity = uncertain(
        figures["surface_velocity_m_s"], figures["u_surface_velocity_m_s"], "surface velocity"
    )
    # The same numbers as the nozzle's, so that their errors cancel between the two coefficients.
    source = solved.inlet if solved else inlet(water, **readings.given(*DRIVE_KEYS, *INLET_KEYS))[0]
    check_bore(nozzle.bore, source)
    flow = velocity * area(nozzle.jet_diameter)
    # A picture does not say which way is down, so the ripples may be this far above or below the exit.
    height = uncertain(
        0, sum(figures["surface_velocity_reach_mm"]) / 2000 / math.sqrt(3), "jet's rise or fall"
    )
    head = source.net_head(flow) + height
    coefficient = velocity / spouting_velocity(head, water)

    given = {"cₛ": velocity, "d": nozzle.jet_diameter, "d₀": source.pipe, "p": source.pressure, "H": head}
    sheet = Worksheet({**given, "h": source.gauge_height, "ρ": water.density, "g": water.gravity})
    if source.pipe is not None:
        in_pipe, raised = source.velocity(flow), " + {h}" * bool(value_of(source.gauge_height))
        sheet.add("Velocity in the pipe, by the surface", "c₀ = {cₛ} · ({d} / {d₀})²", in_pipe, "m/s")
        sheet.add("Net head, by the surface", "H = {p} / ({ρ} · {g}) + {c₀}² / (2 · {g})" + raised, head, "m")
    sheet.add("Cv from the surface velocity", "Cvₛ = {cₛ} / √(2 · {g} · {H})", coefficient)
    warning = (
        f"The surface velocity gives Cv = {shown(coefficient)}, and no jet has more than 1. Check the frame "
        "rate, the scale and the pressure."
    )
    is_impossible = value_of(coefficient) - 1 > SIGNIFICANT * uncertainty_of(coefficient)
    return replace(
        found,
        surface_coefficient=coefficient,
        surface_lag=_lag(solved.velocity_coefficient, coefficient) if solved else None,
        workings=sheet.lines,
        warnings=found.warnings + (warning,) * is_impossible,
    )


def _lag(of_flow: Number, of_surface: Number) -> Number:
    """An error of the scale moves the two apart, by 2 + 1 parts. As separate errors they add up to √5."""
    parts = budget(of_flow)
    by_scale = math.hypot(*(parts.get(BUDGET_LABELS[name], 0.0) for name in ("scale", "plane")))
    return of_flow - of_surface + uncertain(0, by_scale, BUDGET_LABELS["scale"])
