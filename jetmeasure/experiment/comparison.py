"""Ranking experiments, and telling which differences are larger than their uncertainty."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
from scipy import special

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.instruments import Instruments, shared_errors, spread
from jetmeasure.experiment.result import Comparison, Place, Ranking, Run, is_thinned
from jetmeasure.uncertain import Number, budget, keyed, rounded, uncertain, uncertainty_of, value_of
from jetmeasure.wording import listed

CONFIDENCE = 0.95
# Experiments whose net heads differ by more than this factor are not alike in anything but the nozzle.
ALIKE_HEADS = 1.25
_listed = partial(listed, most=5)
_DIFFERENCES = ("ranking", "better", "worse", "difference", "u_difference", "significant")
_NOZZLE_KEYS = (
    *("velocity_coefficient", "discharge_coefficient", "loss_coefficient"),
    *("flow_m3_s", "pressure_pa", "net_head_m", "bore_m", "surface_velocity_coefficient"),
)
_JET_KEYS = ("vena_contracta_diameter_mm", "envelope_angle_deg", "surface_velocity_m_s", "drop_diameter_mm")


def _loss(run: Run) -> Number | None:
    """The loss on the jet's velocity.

    On the pipe's, it would rank the ratio of bore to pipe and not the nozzle.
    """
    return run.nozzle and run.nozzle.head_loss / run.nozzle.jet_head


def _contraction(run: Run) -> Number | None:
    return None if is_thinned(run.jet) and not run.nozzle else run.contraction


def _discharge(run: Run) -> Number | None:
    """Only where it is all that is known: otherwise it is the product of two figures that are ranked."""
    return run.discharge.discharge_coefficient if run.discharge and not run.nozzle else None


def _is_unsure(run: Run) -> bool:
    return run.jet is not None and run.jet.recognition == "unsure"


def _is_unsteady(run: Run | str) -> bool:
    return isinstance(run, Run) and run.jet is not None and run.jet.unsteady


def _trusted_figures(run: Run) -> Mapping[str, Any]:
    """An unsure jet has no part in a comparison."""
    return run.jet.figures if run.jet and not _is_unsure(run) else {}


def _of_frames(key: str, run: Run) -> Number | None:
    """A figure of the jet whose uncertainty is mostly the scatter of its frames."""
    figures = _trusted_figures(run)
    if figures.get(key) is None:
        return None
    dof = max(figures["frames_measured"] - 1, 3 if figures.get("source") != "table" else 1)
    return uncertain(figures[key], figures[f"u_{key}"] or 0, "scatter", dof)


@dataclass(frozen=True)
class _Criterion:
    key: str
    title: str
    unit: str
    best: str
    figure: Callable[[Run], Number | None]
    ideal: float | None = None  # no nozzle is better than this


CRITERIA = {
    "contraction": _Criterion(
        "contraction_coefficient", "Contraction coefficient", "", "highest", _contraction, 1.0
    ),
    "loss": _Criterion("loss_coefficient_on_jet", "Loss coefficient on the jet", "", "lowest", _loss, 0.0),
    "spreading": _Criterion(
        "spreading_angle_deg", "Spreading angle", "deg", "lowest", partial(_of_frames, "spreading_angle_deg")
    ),
    "break_up": _Criterion(
        "break_up_length_mm", "Break-up length", "mm", "highest", partial(_of_frames, "break_up_length_mm")
    ),
    "discharge": _Criterion("discharge_coefficient", "Discharge coefficient", "", "highest", _discharge, 1.0),
}


def compare(
    runs: Iterable[Run],
    *,
    shared: Iterable[str] = (),
    flow_repeatability: str | None = None,
    pressure_repeatability: str | None = None,
) -> Comparison:
    """Rank experiments by contraction, loss, spreading and break-up length.

    Parameters
    ----------
    runs
        From `run` or `load`. Their names must differ.
    shared
        The instruments that all of them used, whose errors cancel in a difference: any of "flow", "pressure",
        "bore", "scale" and "camera".
    flow_repeatability, pressure_repeatability
        The part of a shared instrument's uncertainty that differs from reading to reading, such as "0.1 %".

    Returns
    -------
    Comparison
        The table, the rankings, and which differences are beyond the uncertainty.

    Notes
    -----
    A difference counts if its 95 % interval, by Student's t and Welch and Satterthwaite, leaves out zero.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.compare([jm.run("samples/bench")]).table["status"].tolist()
    ['ok']
    """
    instruments = Instruments.checked(shared, flow_repeatability, pressure_repeatability)
    given = list(runs)
    if not given or not all(isinstance(run, Run) for run in given):
        raise JetmeasureError("compare needs a list of results from run or load.")
    outcomes = {run.name: run for run in given}
    if len(outcomes) < len(given):
        raise JetmeasureError("Two of the runs have the same name. Give each its own in experiment.toml.")
    return comparison("Comparison", outcomes, {}, (), dict.fromkeys(outcomes, instruments))


def comparison(
    name: str,
    outcomes: Mapping[str, Run | str],
    reports: Mapping[str, str],
    warnings: Iterable[str],
    instruments: Mapping[str, Instruments],
) -> Comparison:
    """`outcomes` holds each experiment's run, or why it has none."""
    runs = {label: run for label, run in outcomes.items() if isinstance(run, Run)}
    failures = {label: reason for label, reason in outcomes.items() if isinstance(reason, str)}
    rankings, differences = {}, []
    for title, criterion in CRITERIA.items():
        figures = {
            label: figure for label, run in runs.items() if (figure := criterion.figure(run)) is not None
        }
        if figures:
            rankings[title], pairs = _rank(criterion, figures, runs, instruments)
            differences += [{"ranking": title, **pair} for pair in pairs]
    table = pd.DataFrame([_row(label, run, reports.get(label, "")) for label, run in outcomes.items()])
    for title, ranking in rankings.items():
        ranks = {place.name: place.rank for place in ranking.places}
        table[f"{title}_rank"] = table["name"].map(ranks).astype("Int64")
    failed = [f"{label} failed. {reason}" for label, reason in failures.items()]
    return Comparison(
        name=name,
        runs=tuple(runs.values()),
        table=table,
        rankings=rankings,
        differences=pd.DataFrame(differences, columns=_DIFFERENCES),
        failures=failures,
        warnings=(*failed, *warnings, *_cautions(runs), *_about_instruments(instruments.values())),
    )


def _row(name: str, run: Run | str, report: str) -> dict[str, Any]:
    status = run if isinstance(run, str) else "unsure" if _is_unsure(run) else "ok"
    row: dict[str, Any] = {"name": name, "status": status, "report": report, "unsteady": _is_unsteady(run)}
    if isinstance(run, str):
        return row
    for criterion in CRITERIA.values():
        if (figure := criterion.figure(run)) is not None:
            row |= keyed(**{criterion.key: figure})
    nozzle, jet = run.nozzle.to_dict() if run.nozzle else {}, _trusted_figures(run)
    nozzle |= run.velocities.to_dict() if run.velocities else {}
    for figures, keys in ((nozzle, _NOZZLE_KEYS), (jet, _JET_KEYS)):
        for key in keys:
            if figures.get(key) is not None:
                row |= {key: figures[key], f"u_{key}": figures[f"u_{key}"]}
    return row | {"frames_measured": jet.get("frames_measured"), "warning_count": len(run.warnings)}


def _rank(
    criterion: _Criterion,
    figures: Mapping[str, Number],
    runs: Mapping[str, Run],
    instruments: Mapping[str, Instruments],
) -> tuple[Ranking, list[dict[str, Any]]]:
    sign = -1 if criterion.best == "highest" else 1
    order = sorted(figures, key=lambda name: sign * value_of(figures[name]))
    budgets = {name: budget(figure) for name, figure in figures.items()}
    # The terms of the Welch–Satterthwaite formula. Shared errors have no part in them.
    terms = {name: uncertainty_of(x) ** 4 / getattr(x, "df", math.inf) for name, x in figures.items()}
    ties: dict[str, list[str]] = {name: [] for name in order}
    pairs = []
    for better, worse in itertools.combinations(order, 2):
        gap = abs(value_of(figures[better]) - value_of(figures[worse]))
        common = instruments[better] if instruments[better] == instruments[worse] else None
        u_gap = spread(budgets[better], budgets[worse], shared_errors(runs[better], runs[worse], common))
        dof = u_gap**4 / max(terms[better] + terms[worse], 1e-300)
        coverage = float(special.stdtrit(min(max(dof, 1), 1e6), (1 + CONFIDENCE) / 2))
        significant = gap > coverage * u_gap
        pairs.append(dict(zip(_DIFFERENCES[1:], (better, worse, gap, u_gap, significant), strict=True)))
        if not significant:
            ties[better].append(worse)
            ties[worse].append(better)
    places = tuple(
        Place(
            name,
            rank,
            value_of(figures[name]),
            uncertainty_of(figures[name]),
            tuple(ties[name]),
            _is_unsteady(runs[name]),
        )
        for rank, name in enumerate(order, 1)
    )
    verdict = _verdict(criterion, places, pairs)
    if unsteady := [place.name for place in places[:2] if place.unsteady]:
        verdict += f" The figure of {_listed(unsteady)} is the mean of an unsteady jet."
    return Ranking(criterion.key, criterion.title, criterion.unit, criterion.best, places, verdict), pairs


def _verdict(criterion: _Criterion, places: tuple[Place, ...], pairs: list[dict[str, Any]]) -> str:
    first, title = places[0], criterion.title.lower()
    figure = rounded(first.value, first.u_value, criterion.unit)
    beyond = 0 if criterion.ideal is None else first.value - criterion.ideal
    if (beyond if criterion.best == "highest" else -beyond) > 2 * first.u_value + 1e-9:
        return f"{first.name} has a {title} of {figure}, which cannot be. Check its readings and its scale."
    if not pairs:
        return f"Only {first.name} has a {title}: {figure}."
    lead = f"{first.name} has the {criterion.best} {title}, {figure}"
    if first.tied_with:
        return f"{lead}, but its difference from {_listed(first.tied_with)} is within the uncertainty."
    gap = rounded(pairs[0]["difference"], pairs[0]["u_difference"], criterion.unit)
    if not pairs[0]["u_difference"]:
        return f"{lead}. It leads {places[1].name} by {gap}; no uncertainty is known to judge that by."
    return f"{lead}. It leads {places[1].name} by {gap}, which is beyond the uncertainty."


def _about_instruments(declared: Iterable[Instruments]) -> Iterator[str]:
    bare = {
        name
        for each in declared
        for name in ("flow", "pressure")
        if name in each.shared and not getattr(each, f"{name}_repeatability")
    }
    for name in sorted(bare):
        yield (
            f"The whole uncertainty of the {name} is taken to be shared, as if its readings did not scatter. "
            f"Give {name}_repeatability, or differences may look surer than they are."
        )


def _cautions(runs: Mapping[str, Run]) -> Iterator[str]:
    if unsure := [name for name, run in runs.items() if _is_unsure(run)]:
        yield (
            f"The jet of {_listed(unsure)} was not recognised for sure, and is left out of the rankings. "
            "Its report says how to confirm it."
        )
    if unsteady := [name for name, run in runs.items() if _is_unsteady(run)]:
        yield f"The jet of {_listed(unsteady)} is unsteady, so its means and ranks stand for no one state."
    nozzles = {name: run.nozzle for name, run in runs.items() if run.nozzle}
    if impossible := [name for name, nozzle in nozzles.items() if value_of(nozzle.head_loss) < 0]:
        yield f"The loss of {_listed(impossible)} is below zero, which cannot be. Check the readings first."
    exact = [
        key for key in ("flow", "pressure", "bore") if any(key in n.exact_inputs for n in nozzles.values())
    ]
    if exact and len(nozzles) > 1:
        yield (
            f"No uncertainty is stated for the {_listed(exact)}, so differences may look surer than they "
            f"are. State it with each reading, or as batch.{exact[0]}_uncertainty for the table."
        )
    heads = [value_of(nozzle.net_head) for nozzle in nozzles.values()]
    if heads and max(heads) > ALIKE_HEADS * min(heads):
        yield (
            f"The net heads run from {min(heads):.3g} to {max(heads):.3g} m. Loss and spreading change with "
            "the head, so not every difference is the nozzle's."
        )
    if warned := [name for name, run in runs.items() if run.warnings]:
        yield f"There are warnings in the report of {_listed(warned)}."
