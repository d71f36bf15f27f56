"""A nozzle's coefficients from a measurement, and its flow from known coefficients."""

import math
from dataclasses import dataclass, replace
from typing import Any

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inlet import Inlet, area, flow_reading, inlet, velocity_head
from jetmeasure.hydraulics.inputs import optional, positive, signed
from jetmeasure.hydraulics.nozzle_text import nozzle_warnings, nozzle_workings
from jetmeasure.hydraulics.plausibility import exceeds
from jetmeasure.hydraulics.sensitivity import budgets
from jetmeasure.hydraulics.water import Water
from jetmeasure.hydraulics.water import water as default_water
from jetmeasure.hydraulics.workings import Working
from jetmeasure.uncertain import Number, Quantity, keyed, shown, uncertainty_of, value_of


def spouting_velocity(head: Number, water: Water) -> Number:
    """The speed of a jet that loses nothing, √(2gH)."""
    return (2 * water.gravity * head) ** 0.5


def reynolds_number(flow: Number, diameter: Number, water: Water) -> Number:
    return flow / area(diameter) * diameter / water.kinematic_viscosity


def jet_diameter_for(flow: Number, velocity: Number) -> Number:
    return (4 * flow / (math.pi * velocity)) ** 0.5


@dataclass(frozen=True)
class Nozzle:
    """What is known of a nozzle. None marks what is still to be found.

    Attributes
    ----------
    bore, jet_diameter
        In m.
    contraction_coefficient, velocity_coefficient
        Cc and Cv.
    """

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
    """Describe a nozzle that you have not measured.

    Parameters
    ----------
    bore, jet
        The diameters of the opening, and of the jet at its vena contracta, in m.
    cc, cv
        The contraction coefficient (jet / bore)², and the velocity coefficient, jet velocity / √(2gH).

    Returns
    -------
    Nozzle
        For `feed` or `solve_supply`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.known_nozzle(bore="20 mm", cc=0.64).jet_diameter, 6)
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
    """A nozzle at one flow.

    Attributes
    ----------
    contraction_coefficient, velocity_coefficient, discharge_coefficient
        Cc, Cv and Cd.
    loss_coefficient, loss_coefficient_on_jet
        The head lost, over the velocity head in the pipe and in the jet. A tank has only the second.
    flow, pressure
        In m³/s and Pa.
    net_head, head_loss, jet_diameter
        In m. The diameter is referred to the exit's level.
    jet_velocity, jet_power, force_on_nozzle
        In m/s, W and N. A tank has no force.
    solved_for
        "coefficients", "flow" or "jet".
    exact_inputs
        The readings that came with no uncertainty, and so add none.
    workings
        The calculation. Each step has a `name`, a `formula`, its `numbers` in SI and a `result`.
    """

    flow: Number
    pressure: Number
    pipe: Number | None
    bore: Number
    jet_diameter: Number
    water: Water
    solved_for: str
    exact_inputs: tuple[str, ...]
    gauge_height: Number = 0.0
    jet_drop: Number = 0.0
    is_forecast: bool = False  # the readings are those expected of an experiment that is being planned

    @property
    def inlet(self) -> Inlet:
        return Inlet(self.pressure, self.pipe, self.gauge_height, self.water)

    @property
    def reynolds_number(self) -> Number:
        """The Reynolds number on the bore."""
        return reynolds_number(self.flow, self.bore, self.water)

    @property
    def pipe_velocity(self) -> Number:
        return self.inlet.velocity(self.flow)

    @property
    def jet_velocity(self) -> Number:
        return self.flow / area(self.jet_diameter)

    @property
    def net_head(self) -> Number:
        """Pressure head and velocity head at the gauge, and its height above the exit."""
        return self.inlet.net_head(self.flow)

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
    def loss_coefficient_on_jet(self) -> Number:
        return self.head_loss / self.jet_head

    @property
    def loss_coefficient(self) -> Number | None:
        """The loss coefficient on the pipe's velocity."""
        return None if self.pipe is None else self.head_loss / velocity_head(self.pipe_velocity, self.water)

    @property
    def jet_energy(self) -> Number:
        """The jet's kinetic energy in J/kg."""
        return self.jet_velocity**2 / 2

    @property
    def jet_power(self) -> Number:
        return self.water.density * self.flow * self.jet_energy

    @property
    def force_on_nozzle(self) -> Number | None:
        """The water's push on the nozzle, downstream: what its thread or bolts must hold."""
        if self.pipe is None:
            return None
        momentum_gain = self.water.density * self.flow * (self.jet_velocity - self.pipe_velocity)
        at_exit = self.water.density * self.water.gravity * self.inlet.static_head
        return at_exit * area(self.pipe) - momentum_gain

    @property
    def nozzle(self) -> Nozzle:
        """The coefficients, to be used at other flows."""
        return Nozzle(self.bore, self.jet_diameter, self.contraction_coefficient, self.velocity_coefficient)

    @property
    def warnings(self) -> tuple[str, ...]:
        return nozzle_warnings(self)

    @property
    def workings(self) -> tuple[Working, ...]:
        return nozzle_workings(self)

    def to_dict(self) -> dict[str, Any]:
        """The figures, their `budgets`, and the `largest_contributor` to the figure `budget_of`."""
        figures = {
            "contraction_coefficient": self.contraction_coefficient,
            "velocity_coefficient": self.velocity_coefficient,
            "discharge_coefficient": self.discharge_coefficient,
            "loss_coefficient": self.loss_coefficient,
            "loss_coefficient_on_jet": self.loss_coefficient_on_jet,
            "net_head_m": self.net_head,
            "flow_m3_s": self.flow,
            "jet_diameter_m": self.jet_diameter,
            "force_on_nozzle_n": self.force_on_nozzle,
        }
        figures = {key: figure for key, figure in figures.items() if figure is not None}
        sources, loss = budgets(**figures), "loss_coefficient" + "_on_jet" * (self.pipe is None)
        of_inlet = {"head_m": self.net_head}
        if self.pipe is not None:
            of_inlet = {
                "pipe_velocity_m_s": self.pipe_velocity,
                "pressure_pa": self.pressure,
                "pipe_diameter_m": self.pipe,
            }
        heights = {"gauge_height_m": self.gauge_height, "jet_drop_m": self.jet_drop}
        main = {"flow": "flow_m3_s", "jet": "jet_diameter_m"}.get(self.solved_for, loss)
        return {
            **keyed(
                **figures,
                efficiency=self.velocity_coefficient**2,
                head_loss_m=self.head_loss,
                jet_velocity_m_s=self.jet_velocity,
                jet_head_m=self.jet_head,
                jet_energy_j_kg=self.jet_energy,
                jet_power_w=self.jet_power,
                bore_m=self.bore,
                reynolds_number=self.reynolds_number,
                **of_inlet,
                **{key: height for key, height in heights.items() if value_of(height)},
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
    bore: Quantity,
    pressure: Quantity = None,
    pipe: Quantity = None,
    flow: Quantity = None,
    jet: Quantity = None,
    cc: Quantity = None,
    cv: Quantity = None,
    water: Water | None = None,
    head: Quantity = None,
    gauge_height: Quantity = None,
    jet_drop: Quantity = None,
    volume: Quantity = None,
    time: Quantity = None,
    manometer: Quantity = None,
    manometer_liquid: Quantity = None,
) -> NozzleResult:
    """Work out a nozzle at one flow. Give two of `flow`, `jet` (or `cc`) and `cv`, and the third is found.

    Parameters
    ----------
    bore, pipe, jet
        The diameters of the opening, of the pipe at the gauge, and of the jet's vena contracta, in m.
    pressure
        The gauge pressure just before the nozzle, in Pa.
    flow
        In m³/s.
    cc, cv
        The contraction coefficient and the velocity coefficient, if they are known.
    head
        A tank's level above the exit in m, in place of `pressure` and `pipe`.
    gauge_height
        The height of the gauge above the exit, in m.
    jet_drop
        How far below the exit `jet` was measured, in m. The coefficients are referred to the exit's level.
    volume, time
        In m³ and s, in place of `flow`.
    manometer, manometer_liquid
        The height of a column in m, in place of `pressure`, and its density in kg/m³ or "mercury". By default
        it holds the flowing liquid.
    water
        The liquid, from `water`.

    Returns
    -------
    NozzleResult
        The coefficients, with their budgets and workings.

    Notes
    -----
    It uses continuity and Bernoulli's equation for a flat velocity profile, so it does not hold for a laminar
    jet (T. Pavlíček, The Design of Pelton Turbine for Given Parameters, Brno, 2021, chapter 2).

    Examples
    --------
    >>> import jetmeasure as jm
    >>> sizes = {"pipe": "34 mm", "bore": "11.1 mm", "jet": "10.3 mm"}
    >>> found = jm.solve_nozzle(flow="1.903 l/s", pressure="305 kPa", **sizes)
    >>> round(found.contraction_coefficient, 3), round(found.velocity_coefficient, 3)
    (0.861, 0.921)
    """
    water = water or default_water()
    nozzle = known_nozzle(bore=positive(bore, "length", "bore"), jet=jet, cc=cc, cv=cv)
    source, readings = inlet(
        water,
        pressure=pressure,
        manometer=manometer,
        manometer_liquid=manometer_liquid,
        head=head,
        pipe=pipe,
        gauge_height=gauge_height,
    )
    flow, diameter, cv = flow_reading(flow, volume, time), nozzle.jet_diameter, nozzle.velocity_coefficient
    if jet_drop is not None and jet is None:
        raise JetmeasureError("The jet's drop says where its diameter was measured. Give that diameter too.")
    drop = 0.0 if jet_drop is None else signed(jet_drop, "length", "jet drop")
    if sum(given is not None for given in (flow, diameter, cv)) != 2:
        raise JetmeasureError(
            "Give the flow and the jet's diameter to find the coefficients, or cv and cc to find the "
            "flow: any two of flow, jet (or cc) and cv."
        )
    check_bore(nozzle.bore, source)
    readings = {
        "flow": flow,
        **readings,
        "bore": nozzle.bore,
        "jet diameter": None if jet is None else diameter,
        "contraction coefficient": None if cc is None else nozzle.contraction_coefficient,
        "velocity coefficient": cv,
    }
    exact = tuple(name for name, given in readings.items() if given is not None and not uncertainty_of(given))
    solved_for = "flow" if flow is None else "jet" if diameter is None else "coefficients"
    if flow is None:
        flow = _flow(source, diameter, drop, cv)
    if diameter is None:
        diameter = jet_diameter_for(flow, cv * spouting_velocity(source.net_head(flow), water))
    elif jet_drop is not None:
        diameter = _at_exit_level(flow, diameter, drop, water)
    gauge = source.pressure, source.pipe
    return NozzleResult(
        flow, *gauge, nozzle.bore, diameter, water, solved_for, exact, source.gauge_height, drop
    )


def check_bore(bore: Number, source: Inlet) -> None:
    if source.pipe is not None and exceeds(bore, value_of(source.pipe)):
        raise JetmeasureError("The bore is wider than the pipe that feeds it. Are the two swapped?")


def _at_exit_level(flow: Number, diameter: Number, drop: Number, water: Water) -> Number:
    """Between the exit and the station, v² has grown by 2 g Δz."""
    squared = (flow / area(diameter)) ** 2 - 2 * water.gravity * drop
    if value_of(squared) <= 0:
        raise JetmeasureError(
            f"Falling {shown(drop, 'mm')} would alone make the jet faster than its flow and diameter say. "
            "Check the drop, the flow and the jet's diameter."
        )
    return jet_diameter_for(flow, squared**0.5)


def _flow(source: Inlet, jet: Number, drop: Number, cv: Number) -> Number:
    approach = 1 if source.pipe is None else 1 - cv**2 * (jet / source.pipe) ** 4
    head = cv**2 * source.static_head + drop
    if value_of(approach) <= 1e-12:
        raise JetmeasureError(
            "No flow fits: a jet as wide as the pipe with no loss needs no pressure. "
            "Check cv, cc and the bore."
        )
    if value_of(head) <= 0:
        raise JetmeasureError(
            "The jet could not rise to where it was measured. Check its drop and the pressure."
        )
    return area(jet) * spouting_velocity(head / approach, source.water)
