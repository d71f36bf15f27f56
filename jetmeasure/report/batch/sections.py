"""Experiments side by side: their plots, and what the comparison page says."""

import itertools
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.result import Comparison, Ranking
from jetmeasure.report.charts import BLUE, ORANGE, SERIES, finish, new_axes, plain_label
from jetmeasure.report.html.blocks import Block, Chart, Link, Section, Table, Text
from jetmeasure.report.labels import figure_columns
from jetmeasure.uncertain import rounded
from jetmeasure.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PLOTTED = 30  # experiments in a ranking's plot
MAX_PROFILES = 12
MAX_TIES = 5  # that are named in a row
FIGURES = (
    *("flow_m3_s", "vena_contracta_diameter_mm", "contraction_coefficient"),
    *("loss_coefficient_on_jet", "spreading_angle_deg", "break_up_length_mm"),
)


def plot_ranking(comparison: Comparison, ax: "Axes | None" = None, *, by: str | None = None) -> "Axes":
    """The experiments by "contraction", "loss", "spreading" or "break_up", best on top, each ± 2u.

    Orange marks the best, and those that differ from it within the uncertainty. Default: the first ranking.
    """
    by = by or next(iter(comparison.rankings), "any figure")
    if by not in comparison.rankings:
        others = f" Choose from: {', '.join(comparison.rankings)}." if comparison.rankings else ""
        raise JetmeasureError(f"The experiments are not ranked by {by}.{others}")
    ranking = comparison.rankings[by]
    places = ranking.places[:MAX_PLOTTED]
    ax = ax or new_axes(6.4, 0.9 + 0.28 * len(places))
    for row, place in enumerate(places):
        colour = ORANGE if not row or place.name in places[0].tied_with else BLUE
        ax.errorbar(place.value, row, xerr=2 * place.u_value, fmt="o", color=colour, markersize=5, capsize=3)
    ax.set_yticks(range(len(places)), [plain_label(x.name) + " (unsteady)" * x.unsteady for x in places])
    ax.set_ylim(len(places) - 0.4, -0.6)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=6)
    return finish(ax, _head(ranking), "")


def plot_profiles(comparison: Comparison, ax: "Axes | None" = None) -> "Axes":
    """Each jet's mean diameter against distance, ± 2u; at most the first twelve."""
    jets = [(run.name, run.jet) for run in comparison.runs if run.jet][:MAX_PROFILES]
    if not jets:
        raise JetmeasureError("None of the experiments measured a jet, so there are no profiles.")
    ax, lines = ax or new_axes(), []
    for (_, jet), (style, colour) in zip(jets, itertools.product(("-", "--"), SERIES), strict=False):
        profile = jet.profile
        distance, u = profile["distance_mm"].to_numpy(float), profile["u_mean_mm"].to_numpy(float)
        mean = np.where(profile["n"] >= profile["n"].max() / 2, profile["mean_mm"].to_numpy(float), np.nan)
        lines += ax.plot(distance, mean, style, color=colour, linewidth=1.3)
        ax.fill_between(distance, mean - 2 * u, mean + 2 * u, color=colour, alpha=0.18, linewidth=0)
    names = [plain_label(name) + " (unsteady)" * jet.unsteady for name, jet in jets]
    columns = max(1, 72 // (7 + max(map(len, names))))
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderpad": 0}
    legend = ax.legend(lines, [" "] * len(lines), ncols=columns, fontsize=8.5, frameon=False, **place)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)  # a legend would leave out a name that starts with "_"
    return finish(ax, "Distance from the nozzle exit (mm)", "Jet diameter (mm)")


def plot_outlines(comparison: Comparison, ax: "Axes | None" = None) -> "Axes":
    """The jets' mean outlines over one another, about a common axis; at most the first twelve."""
    ax = ax or new_axes(8, 3)
    jets = [(run.name, run.jet.profile) for run in comparison.runs if run.jet][:MAX_PROFILES]
    lines = []
    for (_, profile), (style, colour) in zip(jets, itertools.product(("-", "--"), SERIES), strict=False):
        radius = profile["mean_mm"].where(profile["n"] >= profile["n"].max() / 2).to_numpy(float) / 2
        lines += ax.plot(profile["distance_mm"], np.c_[radius, -radius], style, color=colour, linewidth=1.2)[
            :1
        ]
    legend = ax.legend(lines, [" "] * len(lines), loc="center", ncols=3, fontsize=8.5, frameon=False)
    for text, (name, _) in zip(legend.get_texts(), jets, strict=True):
        text.set_text(plain_label(name))
    return finish(ax, "Distance from the nozzle exit (mm)", "From the axis (mm)")


def comparison_answer(comparison: Comparison) -> list[Block]:
    total, failed = len(comparison.table), len(comparison.failures)
    said = counted(total, "experiment") + (f", of which {failed:,} failed." if failed else ".")
    verdicts = [
        Text(each.verdict, "advice", f"{by.capitalize().replace('_', '-')}.")
        for by, each in comparison.rankings.items()
    ]
    return [Text(said), *verdicts]


def comparison_sections(comparison: Comparison, *, links: bool) -> list[Section]:
    records = comparison.table.to_dict("records")
    names: dict[str, str | Link] = {
        row["name"]: Link(row["name"], quote(row["report"], errors="replace"))
        if links and row["report"]
        else row["name"]
        for row in records
    }
    heads, rows = figure_columns(records, FIGURES)
    notes = dict.fromkeys(comparison.failures, "failed")
    notes |= {run.name: counted(len(run.warnings), "warning") for run in comparison.runs if run.warnings}
    notes |= {row["name"]: "unsure of the jet" for row in records if row["status"] == "unsure"}
    notes |= {row["name"]: "unsteady means" for row in records if row["status"] == "ok" and row["unsteady"]}
    table = Table(
        "The experiments."
        + " Each name leads to its own report." * any(row["report"] for row in records) * links,
        ["Experiment", *heads, "Notes"],
        [[names[name], *row, notes.get(name, "none")] for name, row in zip(names, rows, strict=True)],
        words=(0, len(heads) + 1),
        styles=["" if row["status"] == "ok" else "flagged" for row in records],
    )
    found = [Section("Experiments", [table])]
    found += [
        Section(each.title, _ranking(comparison, by, names)) for by, each in comparison.rankings.items()
    ]
    if jets := sum(run.jet is not None for run in comparison.runs):
        caption = "Mean diameter against distance, ± twice its standard uncertainty."
        caption += f" The first {MAX_PROFILES} of {jets} jets." * (jets > MAX_PROFILES)
        found.append(Section("Jets", [Chart("profiles", partial(plot_profiles, comparison), caption)]))
    return found


def _ranking(comparison: Comparison, by: str, names: Mapping[str, str | Link]) -> list[Block]:
    ranking = comparison.rankings[by]
    rows = [
        [
            str(place.rank),
            names[place.name],
            rounded(place.value, place.u_value) + " (unsteady)" * place.unsteady,
            listed(place.tied_with, MAX_TIES) or "no other",
        ]
        for place in ranking.places
    ]
    caption = (
        "Bars are ± twice the standard uncertainty. Orange marks the best, and any that cannot be told from "
        "it. An error that experiments share, such as one scale, cancels between them: bars may overlap and "
        "the difference still be real."
    ) + f" The best {MAX_PLOTTED} are shown." * (len(rows) > MAX_PLOTTED)
    columns = ["Rank", "Experiment", _head(ranking), "Within the uncertainty of"]
    return [
        Chart(by, partial(plot_ranking, comparison, by=by), caption),
        Table(f"The {ranking.best} is best.", columns, rows, words=(1, 3)),
    ]


def _head(ranking: Ranking) -> str:
    return f"{ranking.title} ({ranking.unit.replace('deg', '°')})" if ranking.unit else ranking.title
