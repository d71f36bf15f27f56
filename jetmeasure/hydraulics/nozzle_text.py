"""What is said of a `NozzleResult`: its warnings, and its calculation written out."""

import math
from typing import Any

from jetmeasure.hydraulics.plausibility import (
    LOW_VELOCITY_COEFFICIENT,
    contraction_warnings,
    exceeds,
    is_laminar,
    laminar_warnings,
    level_warnings,
    uncertainty_note,
)
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.uncertain import Number, shown, uncertainty_of, value_of
from jetmeasure.wording import listed

FORECAST = (
    "Nothing was measured. The coefficients are the assumed ones, and their uncertainties are what "
    "the planned experiment may be expected to give."
)


def nozzle_warnings(result: Any) -> tuple[str, ...]:
    of_jet = laminar_warnings(result.reynolds_number) or contraction_warnings(result.contraction_coefficient)
    of_jet += level_warnings(result.net_head, result.bore) if result.pipe is None else []
    return (*[FORECAST] * result.is_forecast, *_energy_warnings(result), *of_jet)


def _energy_warnings(result: Any) -> list[str]:
    cv, measured = result.velocity_coefficient, result.solved_for == "coefficients"
    if exceeds(cv, 1):
        suspects = _suspect_readings(result) if measured else "the given cv"
        return [
            f"Cv = {shown(cv)} is above 1, which is impossible: the jet would carry more energy than the "
            f"pipe delivers.{uncertainty_note(cv, 1)} Check {suspects}."
        ]
    if measured and not is_laminar(result.reynolds_number) and value_of(cv) < LOW_VELOCITY_COEFFICIENT:
        return [
            f"Cv = {shown(cv)} means that the nozzle loses {1 - value_of(cv) ** 2:.0%} of the head, far more "
            "than usual. Check the pressure (it must be gauge pressure, read just before the nozzle), then "
            "the flow and the jet diameter."
        ]
    return []


def _suspect_readings(result: Any) -> str:
    """What each reading would have to be for Cv = 1. The one that must change least comes first."""
    jet, flow, pressure = result.jet_diameter, result.flow, result.pressure
    weight = value_of(result.water.density * result.water.gravity)
    dynamic = value_of(result.water.density / 2 * (result.jet_velocity**2 - result.pipe_velocity**2))
    static = weight * value_of(result.inlet.static_head)
    needed = dynamic - weight * value_of(result.gauge_height)
    corrections = [
        ("jet diameter", jet, value_of(jet * result.velocity_coefficient**0.5), "mm"),
        ("flow", flow, value_of(flow * (static / dynamic) ** 0.5), "l/s"),
        ("pressure", pressure, needed, "kPa")
        if result.pipe is not None
        else ("head", result.net_head, needed / weight, "m"),
    ]
    if exceeds(result.discharge_coefficient, 1):
        del corrections[0]  # Even a jet that filled the bore would be too fast.
    all_uncertain = all(uncertainty_of(reading) for _, reading, _, _ in corrections)

    def change(correction: tuple[str, Number, float, str]) -> float:
        _, reading, possible, _ = correction
        if all_uncertain:
            return abs(possible - value_of(reading)) / uncertainty_of(reading)
        return abs(math.log(possible / value_of(reading))) if possible * value_of(reading) > 0 else math.inf

    first, *others = (
        f"the {name} (it would have to be {'at least' if possible > value_of(reading) else 'at most'} "
        f"{shown(possible, unit)})"
        for name, reading, possible, unit in sorted(corrections, key=change)
    )
    return f"{first}, then {listed(others)}"


def nozzle_workings(result: Any) -> tuple[Working, ...]:
    sheet = Worksheet(
        {
            "Q": result.flow,
            "p": result.pressure,
            "d₀": result.pipe,
            "d₁": result.bore,
            "d": result.jet_diameter,
            "Cv": result.velocity_coefficient,
            "ρ": result.water.density,
            "g": result.water.gravity,
            "ν": result.water.kinematic_viscosity,
            "h": result.gauge_height,
            "Δz": result.jet_drop,
            "H": result.net_head,
        }
    )
    is_raised, is_piped = bool(value_of(result.gauge_height)), result.pipe is not None
    pressure = "({p} + {ρ} · {g} · {h})" if is_raised else "{p}"
    if result.solved_for == "flow":
        ideal = (
            f"2 · {pressure} / ({{ρ}} · (1 − {{Cv}}² · ({{d}} / {{d₀}})⁴))" if is_piped else "2 · {g} · {H}"
        )
        sheet.add("Flow", f"Q = {{Cv}} · π · {{d}}² / 4 · √({ideal})", result.flow, "l/s")
    if value_of(result.jet_drop):
        lower = (result.jet_velocity**2 + 2 * result.water.gravity * result.jet_drop) ** 0.5
        sheet.symbols["dₛ"] = result.jet_diameter * (result.jet_velocity / lower) ** 0.5
        sheet.add("Velocity at the station", "cₛ = 4 · {Q} / (π · {dₛ}²)", lower, "m/s")
        equation = "d = {dₛ} / (1 − 2 · {g} · {Δz} / {cₛ}²)^¼"
        sheet.add("Jet diameter at the exit's level", equation, result.jet_diameter, "mm")
    if is_piped:
        sheet.add("Velocity in the pipe", "c₀ = 4 · {Q} / (π · {d₀}²)", result.pipe_velocity, "m/s")
        equation = "H = {p} / ({ρ} · {g}) + {c₀}² / (2 · {g})" + " + {h}" * is_raised
        sheet.add("Net head", equation, result.net_head, "m")
    if result.solved_for == "jet":
        equation = "d = √(4 · {Q} / (π · {Cv} · √(2 · {g} · {H})))"
        sheet.add("Jet diameter", equation, result.jet_diameter, "mm")
    sheet.add("Jet velocity", "c = 4 · {Q} / (π · {d}²)", result.jet_velocity, "m/s")
    sheet.add("Contraction coefficient", "Cc = ({d} / {d₁})²", result.contraction_coefficient)
    sheet.add("Velocity coefficient", "Cv = {c} / √(2 · {g} · {H})", result.velocity_coefficient)
    sheet.add("Discharge coefficient", "Cd = {Cc} · {Cv}", result.discharge_coefficient)
    sheet.add("Head lost in the nozzle", "ΔH = {H} − {c}² / (2 · {g})", result.head_loss, "m")
    if is_piped:
        sheet.add("Loss coefficient", "ξ = 2 · {g} · {ΔH} / {c₀}²", result.loss_coefficient)
    else:
        sheet.add("Loss coefficient", "ξⱼ = 2 · {g} · {ΔH} / {c}²", result.loss_coefficient_on_jet)
    sheet.add("Reynolds number", "Re = 4 · {Q} / (π · {d₁} · {ν})", result.reynolds_number)
    sheet.add("Jet energy", "Y = {c}² / 2", result.jet_energy, "J/kg")
    sheet.add("Jet power", "Pⱼ = {ρ} · {Q} · {Y}", result.jet_power, "W")
    if is_piped:
        equation = f"F = {pressure} · π · {{d₀}}² / 4 − {{ρ}} · {{Q}} · ({{c}} − {{c₀}})"
        sheet.add("Force on the nozzle", equation, result.force_on_nozzle, "N")
    return sheet.lines
