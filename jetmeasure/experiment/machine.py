"""From the jet's diameter to the nozzle, its supply and the runner, on one budget of uncertainty."""

from dataclasses import asdict, replace
from typing import Any

from jetmeasure import hydraulics
from jetmeasure.experiment.assembly import Experiment
from jetmeasure.experiment.nozzle import discharge_of, nozzle_of
from jetmeasure.experiment.result import THINNED, Run, is_thinned
from jetmeasure.experiment.runner import from_rig, runner_of
from jetmeasure.experiment.schema import DesignSection, NozzleSection, SupplySection, WaterSection
from jetmeasure.experiment.velocities import velocities_of
from jetmeasure.hydraulics import Nozzle, NozzleResult, Supply, Water
from jetmeasure.hydraulics.plausibility import contraction_warnings
from jetmeasure.hydraulics.pressure_table import PressureReadings, read_pressure_table
from jetmeasure.hydraulics.river import RiverFlows, read_river_flows
from jetmeasure.hydraulics.sources import Source
from jetmeasure.quantities import parse
from jetmeasure.rig import read_pump_curve

TABLES = "tables"  # the key of `looked_up` that holds no settings


def looked_up(experiment: Experiment) -> dict[str, Any]:
    """What stands for the tables and test results that the settings name, so that `load` needs none."""
    supply, nozzle, river = experiment.sections.supply, experiment.sections.nozzle, experiment.sections.river
    pump = supply.pump if supply else None
    found: dict[str, Any] = {}
    with experiment.in_section("supply.pump"):
        if pump and pump.table:
            curve = hydraulics.pump_curve(experiment.path(pump.table))
            found["supply"] = {"pump": {"points": _points(curve.flows, curve.heads)}}
        if pump and pump.rig:
            test = read_pump_curve(experiment.path(pump.rig), speed=pump.speed)
            speed = pump.speed or f"{test['speed_rpm'].iloc[0]:.12g} rpm"
            found["supply"] = {"pump": {"points": _points(test["flow_m3_s"], test["head_m"]), "speed": speed}}
    with experiment.in_section("runner"):
        if tested := from_rig(experiment):
            found["runner"] = tested
    with experiment.in_section("nozzle"):
        if nozzle and nozzle.readings:
            found[TABLES] = {"pressures": asdict(read_pressure_table(experiment.path(nozzle.readings)))}
    with experiment.in_section("river"):
        if river and river.flows:
            found.setdefault(TABLES, {})["river"] = asdict(read_river_flows(experiment.path(river.flows)))
    return found


def _points(flows: Any, heads: Any) -> list[list[str]]:
    return [[f"{flow:.12g} m3/s", f"{head:.12g} m"] for flow, head in zip(flows, heads, strict=True)]


def water_of(experiment: Experiment) -> Water:
    with experiment.in_section("water"):
        return hydraulics.water(**(experiment.sections.water or WaterSection()).given())


def with_machine(run: Run, experiment: Experiment, found: dict[str, Any]) -> Run:
    """`run` with its nozzle, supply and runner. `found` comes from `looked_up`. No file is read.

    A jet that was not recognised for sure gives none of them.
    """
    if run.jet and run.jet.recognition == "unsure":
        return run
    sections = experiment.overridden({key: found[key] for key in found if key != TABLES}).sections
    readings, design = sections.nozzle or NozzleSection(), sections.design or DesignSection()
    water, tables = water_of(experiment), found.get(TABLES, {})
    with experiment.in_section("plan" if sections.plan else "nozzle"):
        nozzle = nozzle_of(sections, run.jet, water)
        pressures = PressureReadings(**tables["pressures"]) if readings.readings else _points_of(readings)
        discharge = discharge_of(readings, pressures, nozzle, water)
        velocities = velocities_of(run.jet, nozzle, readings, water)
    supply = runner = table = energy = None
    if sections.supply:
        with experiment.in_section("supply"):
            supply = _supply(sections.supply, design, nozzle, water)
    if sections.runner:
        with experiment.in_section("design"):
            jets = supply.feed if supply else hydraulics.feed(nozzle, **design.given(), water=water)
        with experiment.in_section("runner"):
            runner, table = runner_of(sections.runner, jets, supply)
    if sections.river and supply:
        with experiment.in_section("river"):
            river, reserved = RiverFlows(**tables["river"]), sections.river.given("reserved_flow")
            spear = bool(sections.parts and sections.parts.spear)
            energy = hydraulics.yearly_energy(supply, runner, river, spear=spear, **reserved)
    solved, contraction = nozzle if isinstance(nozzle, NozzleResult) else None, nozzle.contraction_coefficient
    parts = solved, discharge, velocities, supply, runner, table, energy
    warnings = [text for part in parts if part for text in part.warnings]
    if not solved and contraction is not None:
        warnings += contraction_warnings(contraction)
        warnings += [THINNED] * is_thinned(run.jet)
    return replace(
        run,
        jet_station=readings.station,
        contraction=contraction,
        nozzle=solved,
        discharge=discharge,
        velocities=velocities,
        energy=energy,
        supply=supply,
        pelton=runner,
        flow_table=table,
        warnings=(*run.warnings, *warnings),
    )


def _points_of(readings: NozzleSection) -> PressureReadings | None:
    if not readings.points:
        return None
    levels, flows = zip(
        *((parse(p, "pressure")[0], parse(q, "flow")[0]) for p, q in readings.points), strict=True
    )
    return PressureReadings("pressure", levels, flows)


def _supply(
    section: SupplySection, design: DesignSection, nozzle: Nozzle | NozzleResult, water: Water
) -> Supply:
    pipes = [hydraulics.pipe(**pipe.given()) for pipe in section.pipes or ()]
    options = section.given("height", "allowed_surge") | design.given("flow", "jets")
    return hydraulics.solve_supply(nozzle, pipes, _source(section), **options, water=water)


def _source(section: SupplySection) -> Source | None:
    pump = section.pump
    if section.gross_head:
        return hydraulics.reservoir(section.gross_head)
    if pump and pump.points:
        return hydraulics.pump_curve(pump.points, speed=pump.speed)
    return hydraulics.pump_power(pump.power, pump.efficiency) if pump else None
