"""The errors that two experiments share, and so the uncertainty of their difference."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.result import Run
from jetmeasure.hydraulics.inputs import share_or_amount
from jetmeasure.jet.series.result import BUDGET_LABELS
from jetmeasure.uncertain import Number, budget, value_of

SCALE = BUDGET_LABELS["scale"]
# The budget labels of each instrument's errors. A stopwatch's error is the hand's, and new each time.
INSTRUMENTS = {
    "flow": ("flow", "volume"),
    "pressure": ("pressure", "head"),
    "bore": ("bore",),
    "scale": (SCALE,),
    "camera": (BUDGET_LABELS["response"], BUDGET_LABELS["edge_model"]),
}
# Inputs that are one and the same thing in two experiments that state them alike, by their budget labels.
_OF_THE_RIG = {
    "pipe diameter": ("nozzle", "pipe"),
    "gauge height": ("nozzle", "gauge_height"),
    "density": ("water", "density"),
    "gravity": ("water", "gravity"),
}
_OF_THE_TARGET = "pitch", "length"  # the parts of a scale's budget that a second photo of the target repeats


@dataclass(frozen=True)
class Instruments:
    """What a user has declared to be shared. Experiments share them only if the same file declares it."""

    shared: tuple[str, ...] = ()
    flow_repeatability: str | None = None
    pressure_repeatability: str | None = None
    declared_in: Path | None = None

    @classmethod
    def checked(cls, shared: str | Iterable[str], flow: str | None, pressure: str | None) -> "Instruments":
        names = (shared,) if isinstance(shared, str) else tuple(shared)
        if unknown := [name for name in names if name not in INSTRUMENTS]:
            raise JetmeasureError(f'shared: "{unknown[0]}" is not one of {", ".join(INSTRUMENTS)}.')
        for name, given in (("flow", flow), ("pressure", pressure)):
            if isinstance(given, str):
                share_or_amount(given, name, f"{name}_repeatability")
            elif given is not None:
                raise JetmeasureError(f'{name}_repeatability: give it as text, like "0.1 %".')
        return cls(names, flow, pressure)

    def own_shares(self, run: Run) -> dict[str, float]:
        """For each label of a shared instrument, the share of its uncertainty that is this run's own."""
        own = {"scale": _own_share_of_scale(run)}
        for name, reading in _readings(run).items():
            own[name] = _own_share(getattr(self, f"{name}_repeatability"), reading, name)
        return {label: own.get(name, 0.0) for name in self.shared for label in INSTRUMENTS[name]}


def _amount(text: str, kind: str, reading: float) -> float:
    size, is_share = share_or_amount(text, kind, f"{kind}_repeatability")
    return size * reading if is_share else size


def _readings(run: Run) -> dict[str, Number]:
    """A table of pressures has none here, since the scatter of its rows is in its fit."""
    if run.nozzle:
        return {"flow": run.nozzle.flow, "pressure": run.nozzle.pressure}
    if run.discharge and len(run.discharge.points) == 1:
        (point,), water = run.discharge.points, run.discharge.water
        return {"flow": point.flow, "pressure": water.density * water.gravity * point.net_head}
    return {}


def _own_share(repeatability: str | None, reading: Number, name: str) -> float:
    """Above 1 if the stated uncertainty is less than the repeatability."""
    stated = math.hypot(*(u for label, u in budget(reading).items() if label in INSTRUMENTS[name]))
    return _amount(repeatability, name, abs(value_of(reading))) / stated if repeatability and stated else 0.0


def _own_share_of_scale(run: Run) -> float:
    parts = dict(run.calibration.budget) if run.calibration else {}
    own = math.hypot(*(u for name, u in parts.items() if name not in _OF_THE_TARGET))
    return own and own / math.hypot(*parts.values())


def shared_errors(one: Run, other: Run, instruments: Instruments | None) -> dict[str, tuple[float, float]]:
    """For each label of the budget, the shares of that uncertainty which are the two runs' own.

    The rest is one error.
    """
    shares = {}
    if instruments:
        first, second = instruments.own_shares(one), instruments.own_shares(other)
        shares = {label: (first[label], second[label]) for label in first}
    labels = [
        label
        for label, (section, key) in _OF_THE_RIG.items()
        if one.settings.get(section, {}).get(key) == other.settings.get(section, {}).get(key)
    ]
    photographed = all(run.jet and not run.jet.by_hand for run in (one, other))
    scales = {
        run.calibration and (run.calibration.px_per_mm, run.calibration.u_px_per_mm) for run in (one, other)
    }
    if photographed and len(scales) == 1:
        labels += [SCALE, *[BUDGET_LABELS["plane"]] * (SCALE in shares)]
    return shares | dict.fromkeys(labels, (0.0, 0.0))


def spread(
    one: Mapping[str, float], other: Mapping[str, float], shared: Mapping[str, tuple[float, float]]
) -> float:
    """The uncertainty of a difference. A shared error moves both figures the same way, and mostly cancels.

    >>> spread({"scale": 9.0, "scatter": 3.0}, {"scale": 9.0, "scatter": 4.0}, {"scale": (0, 0)})
    5.0
    """
    parts = []
    for label in sorted({*one, *other}):
        sizes, own = (one.get(label, 0.0), other.get(label, 0.0)), shared.get(label, (1.0, 1.0))
        a, b = (size * math.sqrt(max(1 - share**2, 0)) for size, share in zip(sizes, own, strict=True))
        parts += [a - b, sizes[0] * own[0], sizes[1] * own[1]]
    return math.hypot(*parts)
