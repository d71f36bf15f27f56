"""How many of the camera's intervals lie between each two frames, judged by how far the water has moved.

Exports repeat frames, cameras lose them, and a phone's slow motion changes its pace. No stamp shows that.
"""

import numpy as np

from jetmeasure.jet.motion.clip import Clip
from jetmeasure.jet.motion.patterns import MATCHED, UPSAMPLING, Misfits, drop_misfits, ripple_misfits
from jetmeasure.runs import runs

REPEAT = 0.07  # of the usual misfit in place; a codec changes a repeated frame by less
WHOLE = 0.2  # steps, within which a shift counts as a whole number of them
# One step is the least shift that so many pairs of frames show, and such a share of them.
LEAST_PAIRS, LEAST_SHARE = 6, 0.15
LEAST_STEP = 1.0  # places; a smaller shift cannot be told from twice itself
MOSTLY_WHOLE = 0.8  # of the shifts; otherwise it is the water whose pace changes
BETTER = 0.5  # of its misfit at one step, which a pair must come under to count as more
STRETCH = 5  # pairs running; so many are a change of pace, and no chance losses
FAINT = 0.3  # of the pattern's usual strength; frames with less may be too smooth to match


def frame_steps(clip: Clip) -> np.ndarray:
    """The number of time steps within each pair of an even clip.

    It is 1 unless the water shows otherwise, and NaN if it cannot be 1.
    """
    patterns = [ripple_misfits(clip), *([drop_misfits(clip)] if any(map(len, clip.drops)) else [])]
    repeats = _repeats(patterns[0]) & (_repeats(patterns[-1]) | (patterns[-1].strength == 0))
    return max((_steps(misfits, repeats) for misfits in patterns), key=lambda each: each[1])[0]


def _repeats(misfits: Misfits) -> np.ndarray:
    in_place, shown = misfits.at(0.0), misfits.strength > 0
    return in_place < REPEAT * np.quantile(in_place[shown], 0.75, method="lower") if shown.any() else shown


def _steps(misfits: Misfits, repeats: np.ndarray) -> tuple[np.ndarray, int]:
    """The steps, and how many of them were confirmed."""
    ones, shown = np.ones(len(misfits.table)), misfits.strength > 0
    if shown.sum() < LEAST_PAIRS:
        return ones, 0
    shifts = np.where(repeats, np.nan, misfits.least_shifts())
    matched = shifts[np.isfinite(shifts)]
    alike = np.abs(matched - matched[:, None]) < WHOLE * matched[:, None]
    common = alike.sum(axis=1) >= max(LEAST_PAIRS, LEAST_SHARE * (shown & ~repeats).sum())
    if not common.any():
        return ones, 0
    step = float(np.median(matched[alike[np.where(common, matched, np.inf).argmin()]]))
    counts = np.maximum(np.rint(np.nan_to_num(shifts) / step), 1)
    whole = np.abs(shifts / step - counts) < WHOLE * np.sqrt(counts)
    if step < LEAST_STEP * UPSAMPLING * misfits.shifts[1] or whole.sum() < MOSTLY_WHOLE * len(matched):
        return ones, 0
    more = whole & (misfits.at(np.nan_to_num(shifts)) < BETTER * misfits.at(step))
    steps = np.where(repeats, 0, np.where(more, counts, 1))
    # An export treats each of its repeats alike, so a doubtful pair beside one does what the others do.
    for beside in (np.roll(repeats, way) & ~repeats for way in (1, -1)):
        if (beside & whole).sum() >= LEAST_PAIRS:
            steps[beside & ~whole] = np.quantile(steps[beside & whole], 0.5, method="lower")
    # In real time the water may cross the whole view between two frames. Then nothing matches at a film's
    # ends.
    lost = ~(whole | repeats) & (misfits.at(step) > MATCHED)
    lost &= misfits.strength > FAINT * np.median(misfits.strength[whole])
    for run in runs(lost):
        if run.stop - run.start >= STRETCH and (run.start == 0 or run.stop == len(lost)):
            steps[run] = np.nan
    return steps, int((whole | repeats).sum())
