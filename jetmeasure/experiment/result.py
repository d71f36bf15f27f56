"""What running gives back: one experiment, and several compared."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jetmeasure.display import Displayable
from jetmeasure.files import records
from jetmeasure.uncertain import Number, keyed

if TYPE_CHECKING:
    import pandas as pd

    from jetmeasure.calibration import Calibration
    from jetmeasure.experiment.velocities import Velocities
    from jetmeasure.hydraulics import DischargeResult, NozzleResult, Supply, YearlyEnergy
    from jetmeasure.jet import JetMeasurement
    from jetmeasure.jet.series.result import Overlay
    from jetmeasure.pelton import FlowTable, Runner


THINNED = (
    "The jet is still narrowing, as one that falls does. So its contraction coefficient shows what gravity "
    "does, and not what the nozzle does. Give the flow and the pressure or head, and the fall is taken out."
)


def is_thinned(jet: JetMeasurement | None) -> bool:
    """Whether the jet has no vena contracta, but narrows all along."""
    return bool(jet and (jet.figures.get("vena_contracta") or {}).get("still_narrowing"))


@dataclass(frozen=True, eq=False)
class Run(Displayable):
    """An experiment from its photos to its runner. A part is None if its section was left out.

    Attributes
    ----------
    calibration, jet
        The scale and the diameters. Diameters from a table have no figures that need photos.
    contraction
        Cc, which is known from the bore and the jet alone.
    nozzle, discharge, supply, pelton, flow_table, energy
        The results of `solve_nozzle`, `solve_discharge`, `solve_supply`, `design_runner`, `compare_flows` and
        `yearly_energy`. An unsure jet gives none of them.
    velocities
        What follows from the jet's velocity, by the readings or by a film.
    jet_station
        Where the nozzle's jet diameter was read, in mm. It is None for the vena contracta.
    parts, part_sizes
        The files of the parts by their path in the results folder, and their figures.
    calibration_picture, overlays
        What was measured, as JPEG.
    settings, inputs
        The experiment's sections as they were used, and the SHA-256 of each file that was read.
    """

    name: str
    description: str = ""
    calibration: Calibration | None = None
    reference_photo: Path | None = None
    calibration_picture: bytes | None = field(default=None, repr=False)
    jet: JetMeasurement | None = field(default=None, repr=False)
    overlays: tuple[Overlay, ...] = field(default=(), repr=False)
    jet_station: float | None = None
    contraction: Number | None = field(default=None, repr=False)
    nozzle: NozzleResult | None = field(default=None, repr=False)
    supply: Supply | None = field(default=None, repr=False)
    pelton: Runner | None = field(default=None, repr=False)
    flow_table: FlowTable | None = field(default=None, repr=False)
    parts: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    part_sizes: Mapping[str, Any] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    inputs: Mapping[str, str] = field(default_factory=dict, repr=False)
    velocities: Velocities | None = field(default=None, repr=False)
    discharge: DischargeResult | None = field(default=None, repr=False)
    energy: YearlyEnergy | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """An object for each part that the experiment reaches."""
        parts = {
            "calibration": self.calibration,
            "jet": self.jet,
            "nozzle": self.nozzle,
            "discharge": self.discharge,
            "operating_point": self.supply and self.supply.operating_point,
            "supply": self.supply,
            "pelton": self.pelton,
            "flow_table": self.flow_table,
            "energy": self.energy,
        }
        found = {key: part.to_dict() for key, part in parts.items() if part is not None}
        if self.nozzle is None and self.contraction is not None:
            found["nozzle"] = keyed(contraction_coefficient=self.contraction) | {
                "thinned_by_gravity": is_thinned(self.jet)
            }
        if self.nozzle is None and self.discharge:
            found.setdefault("nozzle", {}).update(
                keyed(discharge_coefficient=self.discharge.discharge_coefficient)
            )
        if self.velocities:
            found["nozzle"] |= self.velocities.to_dict()
        if self.parts:
            found["parts"] = {**self.part_sizes, "files": sorted(self.parts)}
        return {"name": self.name, **found, "warnings": list(self.warnings)}


@dataclass(frozen=True)
class Place:
    """An experiment in a ranking. `tied_with` names those from which it differs within the uncertainty."""

    name: str
    rank: int
    value: float
    u_value: float
    tied_with: tuple[str, ...]
    unsteady: bool = False  # the value is a mean over a jet that changed


@dataclass(frozen=True)
class Ranking:
    """Experiments by one figure, best first. `key` is that figure's column in the comparison's table."""

    key: str
    title: str  # such as "Contraction coefficient"
    unit: str
    best: str  # "highest" or "lowest"
    places: tuple[Place, ...]
    verdict: str  # a sentence: which is best, and whether that is beyond the uncertainty


@dataclass(frozen=True, eq=False)
class Comparison(Displayable):
    """Experiments side by side.

    Attributes
    ----------
    runs
        Those that succeeded. To save memory, a batch's hold no pictures or parts; `load` has them.
    table
        A row for each experiment, with its `name`, `status`, `report`, `unsteady`, figures and ranks.
    rankings
        Under "contraction", "loss", "spreading", "break_up" and "discharge", where any experiment has that
        figure. Each has its `places` and a `verdict`.
    differences
        A row for each ranking and pair. `u_difference` leaves out the errors that both share.
    failures
        The reason for each experiment that failed.
    """

    name: str
    runs: tuple[Run, ...] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    rankings: Mapping[str, Ranking] = field(repr=False)
    differences: pd.DataFrame = field(repr=False)
    failures: Mapping[str, str]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "experiments": records(self.table),
            "rankings": {name: asdict(ranking) for name, ranking in self.rankings.items()},
            "differences": self.differences.to_dict("records"),
            "failures": dict(self.failures),
            "warnings": list(self.warnings),
        }
