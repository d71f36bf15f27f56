"""The jets that reach a runner: their flow, head, diameter and speed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import optional, whole
from jetmeasure.hydraulics.nozzle import (
    Nozzle,
    NozzleResult,
    area,
    jet_diameter_for,
    known_nozzle,
    spouting_velocity,
    velocity_head,
)
from jetmeasure.hydraulics.plausibility import LOW_VELOCITY_COEFFICIENT, contraction_warnings, exceeds
from jetmeasure.hydraulics.water import Water
from jetmeasure.hydraulics.water import water as default_water
from jetmeasure.uncertain import Number, Quantity, shown, uncertain, value_of

MAX_JETS = 6


@dataclass(frozen=True)
class Feed:
    """Equal jets that share a flow under one head.

    Attributes
    ----------
    flow, net_head
        In m³/s and m.
    jets, jet_diameter, jet_velocity
        Their number, and each one's size and speed in m and m/s.
    hydraulic_power, jet_power
        What enters and what leaves the nozzles, in W.
    given
        The nozzle as it was known beforehand. If that has no jet diameter, the jet was sized for this flow.
    """

    flow: Number
    net_head: Number
    jets: int
    jet_diameter: Number
    given: Nozzle
    water: Water

    @property
    def jet_velocity(self) -> Number:
        return self.flow / (self.jets * area(self.jet_diameter))

    @property
    def jet_head(self) -> Number:
        return velocity_head(self.jet_velocity, self.water)

    @property
    def velocity_coefficient(self) -> Number:
        return self.jet_velocity / spouting_velocity(self.net_head, self.water)

    @property
    def nozzle(self) -> Nozzle:
        """The nozzle with all that is now known of it."""
        return replace(self.given.with_jet(self.jet_diameter), velocity_coefficient=self.velocity_coefficient)

    @property
    def hydraulic_power(self) -> Number:
        """The power of the water that enters the nozzles, ρgQH."""
        return self.water.density * self.water.gravity * self.flow * self.net_head

    @property
    def jet_power(self) -> Number:
        return self.hydraulic_power * self.velocity_coefficient**2


def feed(
    nozzle: Nozzle | NozzleResult | None = None,
    *,
    flow: Quantity = None,
    head: Quantity = None,
    jets: int = 1,
    water: Water | None = None,
) -> Feed:
    """Describe the jets for a runner by three of the flow, the head, the jet's diameter and Cv.

    The fourth is found. If you give only two, Cv is taken as 0.97 ± 0.015.

    Parameters
    ----------
    nozzle
        From `known_nozzle` or `solve_nozzle`. A measured nozzle brings its own water, and runs at its
        measured flow unless you give a flow or a head.
    flow
        The flow of all jets together, in m³/s.
    head
        The net head in m.
    jets
        Their number, from 1 to 6.
    water
        The liquid, from `water`.

    Returns
    -------
    Feed
        For `design_runner`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.feed(jm.known_nozzle(cv=0.98), flow="3.12 m3/s", head="500 m").jet_diameter, 4)
    0.2023
    """
    jets = whole(jets, "jets", 1, MAX_JETS)
    flow, head = optional(flow, "flow", "flow"), optional(head, "length", "head")
    if isinstance(nozzle, NozzleResult) and flow is None and head is None:
        flow = jets * nozzle.flow
    nozzle, water = nozzle_and_water(nozzle, water)
    jet = nozzle.jet_diameter
    known = sum(given is not None for given in (flow, head, jet))
    if known < 2:
        raise JetmeasureError("Give two of: the flow, the head, and the jet's diameter (or the bore and cc).")
    if known == 3:
        if nozzle.velocity_coefficient is not None:
            raise JetmeasureError("The flow, the head and the jet already fix cv. Leave one of the four out.")
        return Feed(flow, head, jets, jet, nozzle, water)
    nozzle = with_velocity_coefficient(nozzle)
    cv = nozzle.velocity_coefficient
    if head is None:
        head = net_head_for(nozzle, flow, jets, water)
    elif flow is None:
        flow = jets * area(jet) * cv * spouting_velocity(head, water)
    else:
        jet = jet_diameter_for(flow / jets, cv * spouting_velocity(head, water))
    return Feed(flow, head, jets, jet, nozzle, water)


def net_head_for(nozzle: Nozzle, flow: Number, jets: int, water: Water) -> Number:
    """The head that drives `flow` through `jets` of these nozzles. It goes with the flow squared."""
    return velocity_head(flow / (jets * area(nozzle.jet_diameter) * nozzle.velocity_coefficient), water)


def nozzle_and_water(nozzle: Nozzle | NozzleResult | None, water: Water | None) -> tuple[Nozzle, Water]:
    if isinstance(nozzle, NozzleResult):
        return nozzle.nozzle, water or nozzle.water
    return nozzle or known_nozzle(), water or default_water()


def with_velocity_coefficient(nozzle: Nozzle) -> Nozzle:
    """The nozzle with its own cv or, failing that, the cv of a well-made one."""
    if nozzle.velocity_coefficient is not None:
        return nozzle
    return replace(nozzle, velocity_coefficient=uncertain(0.97, 0.015, "assumed velocity coefficient"))


def jet_warnings(jets: Feed) -> Iterator[str]:
    cv, contraction = jets.velocity_coefficient, jets.nozzle.contraction_coefficient
    if exceeds(cv, 1):
        yield (
            f"The jet is faster than the head allows: {shown(jets.jet_velocity, 'm/s')} needs at least "
            f"{shown(jets.jet_head, 'm')}, and the net head is {shown(jets.net_head, 'm')}. The powers and "
            "torques cannot be trusted. Check the head, the flow and the jet's diameter."
        )
    elif value_of(cv) < LOW_VELOCITY_COEFFICIENT:
        yield (
            f"The jet keeps only {value_of(cv) ** 2:.0%} of the net head. "
            "Check the head, the flow, the jet's diameter and the number of jets."
        )
    if contraction is not None and jets.given.jet_diameter is not None:
        yield from contraction_warnings(contraction)
    elif contraction is not None and exceeds(contraction, 1):
        yield (
            f"This flow needs a jet of {shown(jets.jet_diameter, 'mm')}, wider than the bore. "
            "Use a larger bore or more jets."
        )
