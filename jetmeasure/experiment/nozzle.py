"""From the section [nozzle] and the measured jet to the nozzle's coefficients."""

import math
from typing import Any

from jetmeasure import hydraulics
from jetmeasure.experiment.forecast import forecast_nozzle
from jetmeasure.experiment.schema import DRIVE_KEYS, FLOW_KEYS, INLET_KEYS, NozzleSection, Sections
from jetmeasure.hydraulics import DischargeResult, Nozzle, NozzleResult, Water
from jetmeasure.hydraulics.inlet import area
from jetmeasure.hydraulics.pressure_table import PressureReadings
from jetmeasure.jet import JetMeasurement
from jetmeasure.uncertain import Number, to_number, uncertain, uncertainty_of, value_of

# This is a share of the jet's head. A smaller drop in the photo changes Cv by under 0.0001, and would only
# crowd the report.
LEAST_DROP = 0.0002
SHAPE_LABEL = "flow from the jet's shape"


def nozzle_of(sections: Sections, jet: JetMeasurement | None, water: Water) -> Nozzle | NozzleResult:
    """Solved if the readings allow it, and otherwise as far as it is known."""
    readings = sections.nozzle or NozzleSection()
    known, drive = readings.given("bore", "cc", "cv"), readings.given(*DRIVE_KEYS, *INLET_KEYS)
    if sections.plan:
        return forecast_nozzle(**known, **drive, **sections.plan.given(), water=water)
    needed = readings.given() or sections.supply or sections.runner
    diameter = jet.diameter(readings.station) if jet and needed else readings.jet
    flow = _flow(readings, water)
    if jet and readings.is_driven and not (flow or readings.cv) and "shape_flow_m3_s" in jet.figures:
        flow = {"flow": _flow_from_shape(jet, readings.station, diameter, water)}
    has_size = diameter is not None or bool(readings.cc)
    if not readings.is_driven or bool(flow) + has_size + bool(readings.cv) < 2:
        return hydraulics.known_nozzle(**known, jet=diameter)
    options = {**known, **drive, **flow, "jet": diameter, "water": water}
    solved = hydraulics.solve_nozzle(**options, jet_drop=readings.jet_drop)
    if jet and readings.jet_drop is None:
        drop = jet.drop_below_exit(readings.station)
        if abs(value_of(drop)) + uncertainty_of(drop) > LEAST_DROP * value_of(solved.jet_head):
            return hydraulics.solve_nozzle(**options, jet_drop=drop)
    return solved


def _flow(readings: NozzleSection, water: Water) -> dict[str, Any]:
    """The flow's readings, as `solve_nozzle` takes them."""
    flow = readings.given(*FLOW_KEYS)
    if mass := flow.pop("mass", None):
        flow["volume"] = to_number(mass, "mass", "mass", positive=True) / water.density
    return flow


def _flow_from_shape(jet: JetMeasurement, station: float | None, diameter: Number, water: Water) -> Number:
    """An arc gives a velocity, so an error of the diameter is in its flow and not in the coefficient Cv.

    The flow of a thinning jet also grows with the diameter. To take the two as independent overstates the
    uncertainty of their ratio, and never understates it.
    """
    figures, flow = jet.figures, jet.figures["shape_flow_m3_s"]
    if figures["shape_method"] != "arc":
        return uncertain(flow, figures["u_shape_flow_m3_s"], SHAPE_LABEL)
    velocity, mean = figures["shape_velocity_m_s"], value_of(diameter)
    at_station = math.sqrt(max(velocity**2 + 2 * value_of(water.gravity * jet.drop_below_exit(station)), 0))
    # The flow is that of the whole jet, and this one station may disagree with it.
    local = area(mean) * at_station / flow - 1
    relative = math.hypot(figures["u_shape_velocity_m_s"] / velocity, local)
    return flow * (diameter / mean) ** 2 * uncertain(1, relative, SHAPE_LABEL)


def discharge_of(
    readings: NozzleSection, table: PressureReadings | None, nozzle: Nozzle | NozzleResult, water: Water
) -> DischargeResult | None:
    """The discharge of the table of pressures; or of the one reading, if it gives no more or has a published
    figure.
    """
    common = {**readings.given("bore", "shape", *INLET_KEYS), "water": water}
    if table:
        shared = readings.given("flow_uncertainty", "pressure_uncertainty")
        return hydraulics.solve_discharge(readings=table, **shared, **common)
    if readings.has_flow and (readings.shape or not isinstance(nozzle, NozzleResult)):
        return hydraulics.solve_discharge(**_flow(readings, water), **readings.given(*DRIVE_KEYS), **common)
    return None
