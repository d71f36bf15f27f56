"""A nozzle's coefficients from a measurement, and its flow from known coefficients."""

import math
from dataclasses import dataclass, replace
from typing import Any

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import optional, positive
from jetmeasure.hydraulics.plausibility import (
    LOW_VELOCITY_COEFFICIENT,
    contraction_warnings,
    exceeds,
    uncertainty_note,
)
from jetmeasure.hydraulics.sensitivity import budgets
from jetmeasure.hydraulics.water import Water
from jetmeasure.hydraulics.water import water as default_water
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.uncertain import Number, Quantity, keyed, shown, uncertainty_of, value_of
from jetmeasure.wording import listed


def area(diameter: Number) -> Number:
    return math.pi / 4 * diameter**2


def velocity_head(velocity: Number, water: Water) -> Number:
    return velocity**2 / (2 * water.gravity)


def spouting_velocity(head: Number, water: Water) -> Number:
    """The speed of a jet that loses nothing, √(2gH)."""
    return (2 * water.gravity * head) ** 0.5


def jet_diameter_for(flow: Number, velocity: Number) -> Number:
    return (4 * flow / (math.pi * velocity)) ** 0.5


@dataclass(frozen=True)
class Nozzle:
    """What is known of a nozzle, in SI. None marks what is still to be found."""

    bore: Number | None
    jet_diameter: Number | None
    contraction_coefficient: Number | None
    velocity_coefficient: Number | None

    def with_jet(self, jet_diameter: Number) -> "Nozzle":
        """The same nozzle with this jet, and the bore or contraction that follows."""
        bore, contraction = self.bore, self.contraction_coefficient
        if bore is not None:
            contraction = (jet_diameter / bore) ** 2
        elif contraction is not None:
            bore = jet_diameter / contraction**0.5
        return replace(self, bore=bore, jet_diameter=jet_diameter, contraction_coefficient=contraction)


def known_nozzle(
    *, bore: Quantity = None, jet: Quantity = None, cc: Quantity = None, cv: Quantity = None
) -> Nozzle:
    """A nozzle from what is known of it. Plain numbers are in SI.

    bore, jet: the diameters of the opening, and of the jet at its vena contracta, in m.
    cc, cv: the contraction coefficient (jet / bore)², and the velocity coefficient, jet velocity / √(2gH).

    >>> round(known_nozzle(bore="20 mm", cc=0.64).jet_diameter, 6)
    0.016
    """
    if bore is not None and jet is not None and cc is not None:
        raise JetmeasureError("The bore and the jet already fix cc. Give the jet or cc, not both.")
    nozzle = Nozzle(
        bore=optional(bore, "length", "bore"),
        jet_diameter=optional(jet, "length", "jet diameter"),
        contraction_coefficient=optional(cc, "number", "contraction coefficient"),
        velocity_coefficient=optional(cv, "number", "velocity coefficient"),
    )
    for name, given in (("cc", nozzle.contraction_coefficient), ("cv", nozzle.velocity_coefficient)):
        if given is not None and value_of(given) > 2:
            raise JetmeasureError(f"{name} is a ratio of at most 1. Write it like 0.97 or 97%.")
    if nozzle.jet_diameter is not None:
        return nozzle.with_jet(nozzle.jet_diameter)
    if nozzle.bore is not None and nozzle.contraction_coefficient is not None:
        return replace(nozzle, jet_diameter=nozzle.bore * nozzle.contraction_coefficient**0.5)
    return nozzle


@dataclass(frozen=True)
class NozzleResult(Displayable):
    """A nozzle at one flow. Every number is in SI and may be uncertain.

    `solved_for` is "coefficients", "flow" or "jet". `exact_inputs` names the readings that came with
    no uncertainty, and so add none.
    """

    flow: Number
    pressure: Number
    pipe: Number
    bore: Number
    jet_diameter: Number
    water: Water
    solved_for: str
    exact_inputs: tuple[str, ...]

    @property
    def pipe_velocity(self) -> Number:
        return self.flow / area(self.pipe)

    @property
    def jet_velocity(self) -> Number:
        return self.flow / area(self.jet_diameter)

    @property
    def net_head(self) -> Number:
        """Pressure head and velocity head at the gauge."""
        pressure_head = self.pressure / (self.water.density * self.water.gravity)
        return pressure_head + velocity_head(self.pipe_velocity, self.water)

    @property
    def jet_head(self) -> Number:
        return velocity_head(self.jet_velocity, self.water)

    @property
    def head_loss(self) -> Number:
        return self.net_head - self.jet_head

    @property
    def contraction_coefficient(self) -> Number:
        return (self.jet_diameter / self.bore) ** 2

    @property
    def velocity_coefficient(self) -> Number:
        return self.jet_velocity / spouting_velocity(self.net_head, self.water)

    @property
    def discharge_coefficient(self) -> Number:
        return self.contraction_coefficient * self.velocity_coefficient

    @property
    def loss_coefficient(self) -> Number:
        """On the pipe's velocity."""
        return self.head_loss / velocity_head(self.pipe_velocity, self.water)

    @property
    def jet_energy(self) -> Number:
        """In J/kg."""
        return self.jet_velocity**2 / 2

    @property
    def jet_power(self) -> Number:
        return self.water.density * self.flow * self.jet_energy

    @property
    def force_on_nozzle(self) -> Number:
        """The water's push on the nozzle, downstream: what its thread or bolts must hold."""
        momentum_gain = self.water.density * self.flow * (self.jet_velocity - self.pipe_velocity)
        return self.pressure * area(self.pipe) - momentum_gain

    @property
    def nozzle(self) -> Nozzle:
        """The coefficients, to be used at other flows."""
        return Nozzle(self.bore, self.jet_diameter, self.contraction_coefficient, self.velocity_coefficient)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*_energy_warnings(self), *contraction_warnings(self.contraction_coefficient))

    @property
    def workings(self) -> tuple[Working, ...]:
        return _workings(self)

    def to_dict(self) -> dict[str, Any]:
        """The figures, their `budgets`, and the `largest_contributor` to the figure `budget_of`."""
        figures = {
            "contraction_coefficient": self.contraction_coefficient,
            "velocity_coefficient": self.velocity_coefficient,
            "discharge_coefficient": self.discharge_coefficient,
            "loss_coefficient": self.loss_coefficient,
            "net_head_m": self.net_head,
            "flow_m3_s": self.flow,
            "jet_diameter_m": self.jet_diameter,
            "force_on_nozzle_n": self.force_on_nozzle,
        }
        sources = budgets(**figures)
        main = {"flow": "flow_m3_s", "jet": "jet_diameter_m"}.get(self.solved_for, "loss_coefficient")
        return {
            **keyed(
                **figures,
                loss_coefficient_on_jet=self.head_loss / self.jet_head,
                efficiency=self.velocity_coefficient**2,
                head_loss_m=self.head_loss,
                pipe_velocity_m_s=self.pipe_velocity,
                jet_velocity_m_s=self.jet_velocity,
                jet_head_m=self.jet_head,
                jet_energy_j_kg=self.jet_energy,
                jet_power_w=self.jet_power,
                pressure_pa=self.pressure,
                pipe_diameter_m=self.pipe,
                bore_m=self.bore,
            ),
            "water": self.water.to_dict(),
            "budgets": sources,
            "budget_of": main,
            "largest_contributor": sources[main][0]["source"] if main in sources else None,
            "exact_inputs": list(self.exact_inputs),
            "warnings": list(self.warnings),
        }


def solve_nozzle(
    *,
    pressure: Quantity,
    pipe: Quantity,
    bore: Quantity,
    flow: Quantity = None,
    jet: Quantity = None,
    cc: Quantity = None,
    cv: Quantity = None,
    water: Water | None = None,
) -> NozzleResult:
    """A nozzle at one flow. Give two of `flow`, `jet` (or `cc`) and `cv`; the third is found.

    pressure: gauge pressure in Pa, just before the nozzle and level with the jet.
    pipe, bore, jet: diameters in m of the pipe at the gauge, the opening, and the jet's vena contracta.
    flow: in m³/s. cc, cv: as for `known_nozzle`. water: from `water`; by default at 20 °C.

    Continuity and Bernoulli's equation, for steady flow with a flat velocity profile, so not for a laminar
    jet (T. Pavlíček, The Design of Pelton Turbine for Given Parameters, Brno, 2021, chapter 2).

    >>> result = solve_nozzle(flow="1.903 l/s", pressure="305 kPa", pipe="34 mm", bore="11.1 mm", jet=0.0103)
    >>> round(result.contraction_coefficient, 3), round(result.velocity_coefficient, 3)
    (0.861, 0.921)
    """
    water = water or default_water()
    nozzle = known_nozzle(bore=positive(bore, "length", "bore"), jet=jet, cc=cc, cv=cv)
    pressure, pipe = positive(pressure, "pressure", "pressure"), positive(pipe, "length", "pipe diameter")
    flow, diameter, cv = optional(flow, "flow", "flow"), nozzle.jet_diameter, nozzle.velocity_coefficient
    if sum(given is not None for given in (flow, diameter, cv)) != 2:
        raise JetmeasureError(
            "Give the flow and the jet's diameter to find the coefficients, or cv and cc to find the "
            "flow: any two of flow, jet (or cc) and cv."
        )
    if exceeds(nozzle.bore, value_of(pipe)):
        raise JetmeasureError("The bore is wider than the pipe that feeds it. Are the two swapped?")
    readings = {
        "flow": flow,
        "pressure": pressure,
        "pipe diameter": pipe,
        "bore": nozzle.bore,
        "jet diameter": None if jet is None else diameter,
        "contraction coefficient": None if cc is None else nozzle.contraction_coefficient,
        "velocity coefficient": cv,
    }
    exact = tuple(name for name, given in readings.items() if given is not None and not uncertainty_of(given))
    solved_for = "flow" if flow is None else "jet" if diameter is None else "coefficients"
    if flow is None:
        flow = _flow(pressure, pipe, diameter, cv, water)
    elif diameter is None:
        ideal = (2 * pressure / water.density + (flow / area(pipe)) ** 2) ** 0.5
        diameter = jet_diameter_for(flow, cv * ideal)
    return NozzleResult(flow, pressure, pipe, nozzle.bore, diameter, water, solved_for, exact)


def _flow(pressure: Number, pipe: Number, jet: Number, cv: Number, water: Water) -> Number:
    approach = 1 - cv**2 * (jet / pipe) ** 4
    if value_of(approach) <= 1e-12:
        raise JetmeasureError(
            "No flow fits: a jet as wide as the pipe with no loss needs no pressure. "
            "Check cv, cc and the bore."
        )
    return cv * area(jet) * (2 * pressure / (water.density * approach)) ** 0.5


def _energy_warnings(result: NozzleResult) -> list[str]:
    cv, measured = result.velocity_coefficient, result.solved_for == "coefficients"
    if exceeds(cv, 1):
        suspects = _suspect_readings(result) if measured else "the given cv"
        return [
            f"Cv = {shown(cv)} is above 1, which is impossible: the jet would carry more energy than the "
            f"pipe delivers.{uncertainty_note(cv, 1)} Check {suspects}."
        ]
    if measured and value_of(cv) < LOW_VELOCITY_COEFFICIENT:
        return [
            f"Cv = {shown(cv)} means that the nozzle loses {1 - value_of(cv) ** 2:.0%} of the head, far more "
            "than usual. Check the pressure (it must be gauge pressure, read just before the nozzle), then "
            "the flow and the jet diameter."
        ]
    return []


def _suspect_readings(result: NozzleResult) -> str:
    """What each reading would have to be for Cv = 1. The one that must change least comes first."""
    jet, flow, pressure = result.jet_diameter, result.flow, result.pressure
    needed = value_of(result.water.density) / 2 * value_of(result.jet_velocity**2 - result.pipe_velocity**2)
    corrections = [
        ("jet diameter", jet, value_of(jet * result.velocity_coefficient**0.5), "mm"),
        ("flow", flow, value_of(flow * (pressure / needed) ** 0.5), "l/s"),
        ("pressure", pressure, needed, "kPa"),
    ]
    if exceeds(result.discharge_coefficient, 1):
        del corrections[0]  # Even a jet that filled the bore would be too fast.
    all_uncertain = all(uncertainty_of(reading) for _, reading, _, _ in corrections)

    def change(correction: tuple[str, Number, float, str]) -> float:
        _, reading, possible, _ = correction
        if all_uncertain:
            return abs(possible - value_of(reading)) / uncertainty_of(reading)
        return abs(math.log(possible / value_of(reading)))

    first, *others = (
        f"the {name} (it would have to be {'at least' if possible > value_of(reading) else 'at most'} "
        f"{shown(possible, unit)})"
        for name, reading, possible, unit in sorted(corrections, key=change)
    )
    return f"{first}, then {listed(others)}"


def _workings(result: NozzleResult) -> tuple[Working, ...]:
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
        }
    )
    if result.solved_for == "flow":
        equation = "Q = {Cv} · π · {d}² / 4 · √(2 · {p} / ({ρ} · (1 − {Cv}² · ({d} / {d₀})⁴)))"
        sheet.add("Flow", equation, result.flow, "l/s")
    sheet.add("Velocity in the pipe", "c₀ = 4 · {Q} / (π · {d₀}²)", result.pipe_velocity, "m/s")
    sheet.add("Net head", "H = {p} / ({ρ} · {g}) + {c₀}² / (2 · {g})", result.net_head, "m")
    if result.solved_for == "jet":
        equation = "d = √(4 · {Q} / (π · {Cv} · √(2 · {g} · {H})))"
        sheet.add("Jet diameter", equation, result.jet_diameter, "mm")
    sheet.add("Jet velocity", "c = 4 · {Q} / (π · {d}²)", result.jet_velocity, "m/s")
    sheet.add("Contraction coefficient", "Cc = ({d} / {d₁})²", result.contraction_coefficient)
    sheet.add("Velocity coefficient", "Cv = {c} / √(2 · {g} · {H})", result.velocity_coefficient)
    sheet.add("Discharge coefficient", "Cd = {Cc} · {Cv}", result.discharge_coefficient)
    sheet.add("Head lost in the nozzle", "ΔH = {H} − {c}² / (2 · {g})", result.head_loss, "m")
    sheet.add("Loss coefficient", "ξ = 2 · {g} · {ΔH} / {c₀}²", result.loss_coefficient)
    sheet.add("Jet energy", "Y = {c}² / 2", result.jet_energy, "J/kg")
    sheet.add("Jet power", "Pⱼ = {ρ} · {Q} · {Y}", result.jet_power, "W")
    equation = "F = {p} · π · {d₀}² / 4 − {ρ} · {Q} · ({c} − {c₀})"
    sheet.add("Force on the nozzle", equation, result.force_on_nozzle, "N")
    return sheet.lines
