"""The mean of repeated readings, and how well it is known."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from jetmeasure.robust import effective_count, robust_spread

# The parts of a diameter's uncertainty that all frames share, so that more frames do not shrink them.
SHARED = ("scale", "plane", "response", "edge_model", "origin")
OUTLIER_RISK = 0.01
# A series is unsteady if the medians of so many parts differ by this share, and by so many standard errors.
# One per cent is a quarter of a typical loss coefficient. Five steady medians hardly ever span seven.
DRIFT_PARTS, LEAST_DRIFT, DRIFT_SIGMAS = 5, 0.01, 7.0
TREND_FRAMES = 9


@dataclass(frozen=True)
class Mean:
    """A mean diameter in mm. `budget` holds standard uncertainties: "scatter", then those in `SHARED`."""

    n: int
    value: float
    sd: float
    n_effective: float
    budget: Mapping[str, float]

    @property
    def uncertainty(self) -> float:
        return math.hypot(*self.budget.values())

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The 95 % interval by Student's t, with the Welch–Satterthwaite degrees of freedom."""
        share = self.budget["scatter"] / self.uncertainty if self.uncertainty else 0.0
        dof = min(scatter_dof(self.n_effective) / max(share**4, 1e-9), 1e6)
        half = float(stdtrit(dof, (1 + confidence) / 2)) * self.uncertainty
        return self.value - half, self.value + half


def scatter_dof(n_effective: float) -> float:
    """One frame's scatter is judged from its noise and ripples, which is worth a few readings."""
    return n_effective - 1 if n_effective >= 2 else 3.0


def mean_of(values: np.ndarray, repeats: np.ndarray, *, single: float, shared: Mapping[str, float]) -> Mean:
    """The mean of `values` in series order. `repeats` marks duplicates, which add no knowledge.

    `single` is the scatter to be expected of one frame; it stands in where frames are too few to tell.
    """
    fresh = values[~repeats] if not repeats.all() else values[:1]
    count = effective_count(fresh)
    scatter = single
    if len(fresh) > 1:
        # Correlated readings also understate their own spread, hence count − 1.
        scatter = float(np.std(fresh)) / math.sqrt(max(count - 1, 0.5))
        if len(fresh) < 5:
            scatter = max(scatter, 0.7 * single / math.sqrt(count))
    sd = float(np.std(values, ddof=1)) if len(values) > 1 else math.nan
    return Mean(len(values), float(np.mean(values)), sd, count, {"scatter": scatter, **shared})


def drift(values: np.ndarray) -> float:
    """How much the level changes over a series, if that is more than chance and matters; else 0."""
    if len(values) < 2 * DRIFT_PARTS:
        return 0.0
    parts = np.array_split(values, DRIFT_PARTS)
    levels = np.array([np.median(part) for part in parts])
    rest = np.concatenate([part - level for part, level in zip(parts, levels, strict=True)])
    # From step to step, a steady slope adds nothing to the scatter.
    scatter = min(
        robust_spread(np.diff(values) - np.median(np.diff(values))) / math.sqrt(2), float(np.std(rest))
    )
    error = 1.25 * scatter / math.sqrt(len(values) / DRIFT_PARTS)
    change = float(np.ptp(levels))
    is_real = change > DRIFT_SIGMAS * error and change > 2 * robust_spread(rest)
    return change if is_real and change > LEAST_DRIFT * levels.mean() else 0.0


def about_trend(values: np.ndarray) -> np.ndarray:
    """What is left of a changing series once its running median is taken out. Steps and slopes leave
    nothing.
    """
    half = min(TREND_FRAMES, len(values) - 1) // 2
    extended = np.pad(values, half, mode="reflect", reflect_type="odd")
    return values - np.median(np.lib.stride_tricks.sliding_window_view(extended, 2 * half + 1), axis=1)


def outliers(values: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Which values fail Rosner's generalised Grubbs test, and stray by more than their own noise.

    Up to a fifth of the series can fail.
    """
    flagged = np.zeros(len(values), bool)
    if len(values) < 4:
        return flagged
    counts = len(values) - np.arange(max(len(values) // 5, 1))
    t = stdtrit(counts - 2, 1 - OUTLIER_RISK / (2 * counts))
    order = np.argsort(values, kind="stable")
    places, deviations, spreads = _peeled(values[order], len(counts))
    failed = np.flatnonzero(deviations > spreads * (counts - 1) * t / np.sqrt(counts * (counts - 2 + t * t)))
    flagged[order[places[: failed.max(initial=-1) + 1]]] = True
    return flagged & (np.abs(values - np.median(values)) > 3 * noise)


def _peeled(rising: np.ndarray, steps: int) -> tuple[np.ndarray, ...]:
    """Take away the value that is furthest from the mean, so many times, and fewer than half.

    For each time: its place, its distance from the mean, and the standard deviation with it.
    """
    middle = len(rising) // 2
    centred = rising.astype(float) - rising[middle]
    # Summed outwards from the middle, so that a huge value leaves no rounding error behind it.
    sums, squares = (
        np.r_[-terms[middle - 1 :: -1].cumsum()[::-1], 0, terms[middle:].cumsum()].tolist()
        for terms in (centred, centred**2)
    )
    values, start, stop, taken = centred.tolist(), 0, len(rising), []
    for count in range(stop, stop - steps, -1):
        mean = (sums[stop] - sums[start]) / count
        spread = math.sqrt(max(squares[stop] - squares[start] - count * mean * mean, 0) / (count - 1))
        if values[stop - 1] - mean > mean - values[start]:
            place = stop = stop - 1
        else:
            place, start = start, start + 1
        taken.append((place, abs(values[place] - mean), spread))
    return tuple(map(np.array, zip(*taken, strict=True)))
