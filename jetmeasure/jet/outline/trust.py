"""How far an edge point is trusted, and how uncertain that leaves the smooth side.

The formulas take arrays and single numbers alike, so that `sides` and its compiled twin share them.
"""

import math
from typing import NamedTuple

import numpy as np

from jetmeasure.edges import Values
from jetmeasure.robust import SIGMA_PER_MEDIAN

FINEST_DETAIL = 0.22  # of the jet's width: shorter ripples are smoothed away
FITS, SETTLED = 3, 0.4  # a side is fitted again, up to so often, while any point's trust changes by this
# What a point is compared with its neighbours by: the levels before and after it, the glint beside it, and
# its blur. For each, the percentile that is usual, and the change that is harmless, as a share of the step.
USUAL_PERCENTILES, HARMLESS = (40, 50, 35, 50), (0.03, 0.03, 0.1, 0.12)
GLINT_WEIGHT = BLUR_WEIGHT = 3.0
STEP_PERCENTILE = 60  # a drop only ever lowers the step
NOISE_PERCENTILE = 30  # of the changes; it is still noise where most of the edge is disturbed
NOISE_ALLOWANCE = 6.0  # times that percentile


class Scales(NamedTuple):
    """Lengths in pixels, and then odd counts of points."""

    step: float  # of the grid
    detail: float  # the shortest ripple that is kept
    blur: float
    window: int  # of a point's neighbours
    crown: int  # of a drop
    one_detail: int
    two_details: int

    @classmethod
    def of(cls, step: float, width: float, blur: float) -> "Scales":
        detail = max(FINEST_DETAIL * width, 6 * blur, 5 * step)
        lengths = max(1.5 * width, 40), 0.12 * width, detail, 2 * detail
        return cls(float(step), float(detail), float(blur), *(max(1, round(x / step)) | 1 for x in lengths))


def glint_end(position: Values, blur: Values) -> Values:
    """A glint in the rim outshines the background, from the edge up to here."""
    return np.ceil(position + 3 * blur + 1)


def prior_trust(blur: float, irregularity: Values, usual_slope: Values) -> Values:
    """`usual_slope` is the noise percentile of the side's change from point to point."""
    excess = blur * irregularity / np.maximum(3.5 * usual_slope, 0.06)
    return 1 / (1 + excess * excess)


def usual_miss(median_miss: Values) -> Values:
    return np.maximum(SIGMA_PER_MEDIAN * median_miss, 0.01)


def trust_after_fit(prior: Values, miss: Values, usual: Values) -> Values:
    excess = (miss / np.maximum(4 * usual, 0.12)) ** 2
    return prior / (1 + excess * excess)


def is_trusted(blur: float, trust: Values, irregularity: Values, miss: Values) -> Values:
    return (trust > 0.15) | (np.maximum(blur * irregularity, miss) < 0.25)


def scatter_of(weighted_squares: Values, weights: Values, usual: Values) -> Values:
    """From local means of the trust, with and without the squared misses."""
    return np.sqrt((np.maximum(weighted_squares / (weights + 1e-6), 0) + 0.5 * usual * usual) / 1.5)


def side_uncertainty(
    scales: Scales, scatter: Values, gap: Values, bend_squared: Values, carried: Values, irregularity: Values
) -> Values:
    """`carried` is how far the side has moved across since the first trusted point, toward the lip."""
    averaged = min(1.0, math.sqrt(3 * scales.step / scales.detail))
    variance = (scatter * averaged * (1 + 8 * np.maximum(gap - scales.step / 2, 0) / scales.detail)) ** 2
    variance += np.maximum(bend_squared, 0) * (0.3 * gap * gap) ** 2
    # The side is carried straight on, though a contracting jet curves most there.
    variance += (0.8 * carried) ** 2
    # Where much of the edge is irregular, so are the points that were trusted.
    return np.sqrt(variance + (scales.blur * irregularity) ** 2)
