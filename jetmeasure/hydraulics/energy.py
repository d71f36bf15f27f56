"""A site's energy in a year, and the design flow that gives most."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import not_negative
from jetmeasure.hydraulics.river import DAYS_IN_YEAR, RiverFlows, read_river_flows
from jetmeasure.hydraulics.sources import Reservoir
from jetmeasure.hydraulics.supply_result import Supply
from jetmeasure.uncertain import Number, Quantity, keyed, shown, value_of

HOURS_IN_YEAR = 24 * DAYS_IN_YEAR
LEAST_LOAD = 0.1  # of the design flow; with less, the turbine stands
NEARLY_ALL = 0.95  # of the most energy, which a much smaller machine often gives
DESIGN_FLOWS, CURVE_POINTS = 200, 41
WORTH_SAYING = 0.05  # of the most energy, by which a design may fall short without a warning


@dataclass(frozen=True)
class YearlyEnergy(Displayable):
    """A site's energy in a year, at the shaft.

    Attributes
    ----------
    energy, capacity_factor, running_share
        This design's energy in kWh, its mean share of full power, and the share of the year in which it runs.
    best_flow, best_energy
        The design flow that gives most in m³/s, and that energy in kWh.
    nearly_best_flow
        The smallest design flow that gives 95 % of it, in m³/s.
    by_year
        The energy in kWh of each whole year of a record.
    """

    energy: Number
    design_flow: float
    capacity_factor: float
    running_share: float
    best_flow: float
    best_energy: Number
    nearly_best_flow: float
    design_flows: tuple[float, ...] = field(repr=False)
    energies: tuple[float, ...] = field(repr=False)
    warnings: tuple[str, ...] = ()
    spear: bool = True
    by_year: dict[int, float] = field(default_factory=dict, repr=False)  # of each whole year of a record

    def to_dict(self) -> dict[str, Any]:
        years = sorted(self.by_year, key=self.by_year.__getitem__)
        extremes = zip(("dry", "wet"), (years[0], years[-1]), strict=True) if len(years) > 1 else ()
        return {
            "spear": self.spear,
            **{
                key: value
                for name, year in extremes
                for key, value in (
                    (f"{name}_year", str(year)),
                    (f"{name}_year_energy_kwh", self.by_year[year]),
                )
            },
            **keyed(yearly_energy_kwh=self.energy, best_yearly_energy_kwh=self.best_energy),
            "capacity_factor": self.capacity_factor,
            "running_share": self.running_share,
            "best_design_flow_m3_s": self.best_flow,
            "nearly_best_design_flow_m3_s": self.nearly_best_flow,
            "warnings": list(self.warnings),
        }


def yearly_energy(
    supply: Supply,
    runner: Any,
    flows: str | Path | RiverFlows,
    *,
    reserved_flow: Quantity = 0.0,
    spear: bool = True,
) -> YearlyEnergy:
    """Work out a site's energy in a year, and the design flow that gives most.

    Parameters
    ----------
    supply
        From `solve_supply`, with a reservoir.
    runner
        From `design_runner`.
    flows
        A table of the river's flows.
    reserved_flow
        What must stay in the river, in m³/s.
    spear
        Whether spears follow the river's flow. If not, whole jets are switched on and off.

    Returns
    -------
    YearlyEnergy
        The energy at the shaft, in kWh.

    Notes
    -----
    The turbine takes what the river has to spare, up to its design flow. A machine for another design flow is
    taken to have the same curve of efficiency.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> site = jm.solve_supply(jm.known_nozzle(), [], jm.reservoir("60 m"), flow="12 l/s")
    >>> year = jm.yearly_energy(site, jm.design_runner(site.feed), "samples/micro-hydro/stream.csv")
    >>> round(year.capacity_factor, 1)
    0.9
    """
    if not isinstance(supply.source, Reservoir):
        raise JetmeasureError("The yearly energy is that of a site. Give its gross head.")
    river = flows if isinstance(flows, RiverFlows) else read_river_flows(flows)
    free = np.array(river.flows) - value_of(not_negative(reserved_flow, "flow", "reserved flow"))
    if free.max() <= 0:
        raise JetmeasureError("The river never has more than the reserved flow. Check both units.")
    design, gross = value_of(supply.design_point.flow), value_of(supply.source.gross_head)
    water = supply.system.water
    largest = min(free.max(), supply.peak_flow or np.inf)
    net_head = _net_heads(supply, gross, max(largest, design))
    loads = np.linspace(LEAST_LOAD, 1, CURVE_POINTS)
    efficiencies = [max(runner.efficiency_at(load), 0.0) for load in loads.tolist()]
    open_shares = np.arange(1, supply.system.jets + 1) / supply.system.jets
    specific_weight = value_of(water.density * water.gravity)

    def kilowatts(design_flow: float, river_flows: np.ndarray) -> np.ndarray:
        if spear:
            taken = np.clip(river_flows, 0, design_flow)
            efficiency = np.interp(taken / design_flow, loads, efficiencies, left=0)
            return specific_weight * taken * net_head(taken) * efficiency / 1000
        # With fewer jets open the pipes lose less, so each jet passes a little more.
        left = float(net_head(np.array([design_flow]))[0]) / gross
        taken = design_flow * open_shares / np.sqrt(left + (1 - left) * open_shares**2)
        powers = (
            specific_weight * taken * net_head(taken) * np.interp(open_shares, loads, efficiencies) / 1000
        )
        steps = np.maximum.accumulate(np.r_[0, powers])
        return np.asarray(steps[np.searchsorted(taken, river_flows * (1 + 1e-9), "right")])

    shares, designs = np.array(river.shares), np.geomspace(largest / 200, largest, DESIGN_FLOWS)
    own, *energies = (HOURS_IN_YEAR * float(shares @ kilowatts(flow, free)) for flow in (design, *designs))
    best, rated = int(np.argmax(energies)), float(kilowatts(design, np.array([design]))[0])
    nearly = float(designs[np.argmax(np.array(energies) >= NEARLY_ALL * energies[best])])
    # The errors of the head, the pipes and the efficiency are those at the design point.
    factor = runner.shaft_power / value_of(runner.shaft_power)
    said = list(river.warnings)
    if own < (1 - WORTH_SAYING) * energies[best]:
        said.append(
            f"A design flow of {shown(float(designs[best]), 'l/s')} would give {energies[best]:.0f} "
            f"kWh a year, and this one of {shown(design, 'l/s')} gives {own:.0f}. "
            f"With {shown(nearly, 'l/s')} you would have {NEARLY_ALL:.0%} of the most."
        )
    years, powers = np.array(river.years), kilowatts(design, free)
    return YearlyEnergy(
        energy=own * factor,
        design_flow=design,
        capacity_factor=own / (HOURS_IN_YEAR * rated) if rated else 0.0,
        running_share=float(shares @ (powers > 0)),
        best_flow=float(designs[best]),
        best_energy=energies[best] * factor,
        nearly_best_flow=nearly,
        design_flows=tuple(designs.tolist()),
        energies=tuple(energies),
        warnings=tuple(said),
        spear=spear,
        by_year={
            year: HOURS_IN_YEAR * float(powers[years == year].mean()) for year in set(river.years) - {0}
        },
    )


def _net_heads(supply: Supply, gross: float, largest: float) -> Callable[[np.ndarray], np.ndarray]:
    """The loss over the square of the flow changes slowly, so a few flows give it at all."""
    flows = np.geomspace(largest / 2000, largest, CURVE_POINTS)
    resistances = [value_of(supply.system.pipe_loss(flow)) / flow**2 for flow in flows.tolist()]
    return lambda taken: np.maximum(gross - np.interp(taken, flows, resistances) * taken**2, 0)
