"""How far the ripples on a jet's sides move from one frame to the next, by cross-correlation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jetmeasure.jet.motion.clip import CannotTell, Clip
from jetmeasure.jet.motion.likeness import LEAST_OVERLAP, UPSAMPLING, Likeness
from jetmeasure.runs import runs

LEAST_FRAMES = 8  # of a clip; with fewer, the jet's own shape cannot be told from its ripples
LEAST_PASSING = 1.5  # ripples that pass a place within a clip, likewise
LEAST_PLACES = 24
MEASURED_SHARE = 0.9  # of the frames, at each place that is used
DEEPEST = 0.2  # of the diameter, on average; deeper waves are turning into drops, and change their shape
LEAST_CORRELATION = 0.3  # ripples that change more than this between frames cannot be followed
CHANCE = 6.0  # standard errors by which a peak must stand above that of unrelated profiles
RIVAL = 0.7  # of the best correlation; a second peak or an echo above it makes the shift ambiguous
LEAST_SHIFT = 0.3  # places, over the longest lag; less is the camera's or the codec's own pattern
GROUPS, BANDS = 8, 4  # of frames and of the ripples' lengths, whose scatter gives the uncertainty
PEAK_ERROR = 0.004  # of the ripples' length: what their change of size and shape may displace a peak by
REACH = 0.05, 0.95  # of the ripples' weight along the jet, between which the shift is said to hold


class Unrelated(CannotTell):
    """No frame shows the water of the one before it."""


class Backwards(CannotTell):
    """The water is seen to move against the way that the jet was taken to flow."""


@dataclass(frozen=True)
class Shift:
    """How far the water moves in each frame, in mm with the flow."""

    value: float
    uncertainty: float
    period: float | None  # if the ripples repeat, the shift is known only up to whole periods
    reach: tuple[float, float]  # the distances from the exit between which it was seen


def ripple_shift(clips: Sequence[Clip]) -> Shift:
    """The ripples' shift, from clips with the same interval."""
    clips = [clip for clip in clips if (clip.measured[1:] & clip.measured[:-1]).sum() >= LEAST_FRAMES - 1]
    if not clips:
        raise CannotTell(f"It takes {LEAST_FRAMES} or more measured frames at even intervals.")
    likeness, frames = Likeness(clips, _usable(clips)), min(len(clip.rows) for clip in clips)
    shift, period, height = _from_frame_to_frame(likeness)
    lag, shift, last_change = _refined(likeness, shift, height, frames // 4)
    if abs(lag * shift) < LEAST_SHIFT:
        raise CannotTell(
            "The ripples stand still. They are waves fixed to the nozzle, or the jet is too smooth."
        )
    if shift < 0:
        raise Backwards("The ripples move towards the exit. Check the direction, or film faster.")
    if frames * shift < LEAST_PASSING * likeness.ripple_length:
        raise CannotTell("The ripples hardly move in this film. Film for longer.")
    errors = (PEAK_ERROR * likeness.ripple_length, *_disagreements(likeness, lag, lag * shift))
    uncertainty, spacing = math.hypot(math.hypot(*errors) / lag, last_change), float(clips[0].distances[1])
    weight = np.cumsum(likeness.envelope**2)
    near, far = likeness.distances[np.searchsorted(weight, np.multiply(REACH, weight[-1]))].tolist()
    return Shift(spacing * shift, spacing * uncertainty, period and spacing * period, (near, far))


def _from_frame_to_frame(likeness: Likeness) -> tuple[float, float | None, float]:
    """The rough shift, the period if the ripples repeat, and their correlation."""
    curve, shifts = likeness.curve(1), likeness.shifts
    peaks = _peaks(curve)
    best, height = (float(shifts[peaks[0]]), float(curve[peaks[0]])) if len(peaks) else (0.0, 0.0)
    of_pairs = likeness.of_pairs(1, best)
    # Random ripples agree by chance over a short overlap; regular ones, with a chance phase, over any.
    chance = math.sqrt(likeness.ripple_length / (4 * LEAST_OVERLAP * likeness.length * len(of_pairs)))
    is_steady = of_pairs.mean() > CHANCE * of_pairs.std(ddof=1) / math.sqrt(len(of_pairs))
    if height < max(LEAST_CORRELATION, CHANCE * chance) or not is_steady:
        raise Unrelated(
            "No ripple can be followed from one frame to the next. The jet is too smooth, or moves too far "
            "between frames: film faster."
        )
    # Otherwise a repeat of the pattern would lie beyond the shifts that were tried.
    if likeness.ripple_length > shifts[-1]:
        raise CannotTell("The ripples are about as long as the rippled jet in view. Show more of the jet.")
    # If a profile resembles itself at some shift, this peak may be the echo of a higher one further on.
    own = likeness.curve(0)
    echoes = [peak for peak in np.sort(_peaks(own)) if shifts[peak] > 1 and own[peak] > RIVAL * height]
    rivals = shifts[peaks[curve[peaks] > RIVAL * height]]
    if not echoes and len(rivals) == 1:
        return best, None, height
    period = float(shifts[echoes[0]] if echoes else np.diff(np.sort(rivals)).min())
    return best % period, period, height  # the least forward shift


def _refined(likeness: Likeness, shift: float, height: float, longest: int) -> tuple[int, float, float]:
    """Frames further apart give a finer shift. The lag, the shift, and how much the last lag changed it."""
    lag, room = 1, likeness.shifts[-1] - likeness.ripple_length / 4
    shift, change = _summit(likeness, 1, shift)[0], 0.0
    while 2 * lag <= longest and 2 * lag * abs(shift) <= room and len(likeness.pairs(2 * lag)) > 1:
        place, top = _summit(likeness, 2 * lag, 2 * lag * shift)
        if top < height / 2:
            break
        lag, shift, change = 2 * lag, place / (2 * lag), place / (2 * lag) - shift
    return lag, shift, change


def _disagreements(likeness: Likeness, lag: int, shift: float) -> tuple[float, float, float]:
    """What is left open between parts of the film, short and long ripples, and the halves of the jet.

    Short ripples ride on the water at their own speed, and gravity speeds a falling jet up.
    """
    (spectra, *halves), wavenumbers = likeness.left_over(lag, shift), likeness.wavenumbers

    def further(pairs: np.ndarray, band: np.ndarray | float = 1.0) -> float:
        """A peak lies at the mean of its wavenumbers' own shifts, weighted by their curvature."""
        spectrum = pairs.mean(axis=0)
        weights = band * np.abs(spectrum) * wavenumbers
        return -float(weights @ np.angle(spectrum) / (weights @ wavenumbers + 1e-30))

    share = np.cumsum(np.abs(spectra.mean(axis=0)) * wavenumbers**2)
    bands = np.minimum(BANDS * share // (share[-1] + 1e-30), BANDS - 1)
    return (
        _standard_error([further(group) for group in np.array_split(spectra, min(GROUPS, len(spectra)))]),
        _standard_error([further(spectra, bands == band) for band in np.unique(bands)]),
        (further(halves[1]) - further(halves[0])) / 2,
    )


def _standard_error(values: list[float]) -> float:
    return float(np.std(values)) / math.sqrt(max(len(values) - 1, 1))


def _usable(clips: Sequence[Clip]) -> slice:
    """The longest stretch that nearly all measured frames show."""
    diameters = np.ma.masked_invalid(np.concatenate([clip.diameter for clip in clips]))
    counts = diameters.count(axis=0)
    usable = (counts >= MEASURED_SHARE * counts.max()) & (counts >= LEAST_FRAMES)
    if usable.any():
        depth = np.abs(diameters / diameters[:, usable].mean(axis=1)[:, None] - 1).mean(axis=0)
        usable &= (depth < DEEPEST).filled(False)
    longest = max(runs(usable), key=lambda run: run.stop - run.start, default=slice(0, 0))
    if longest.stop - longest.start < LEAST_PLACES:
        raise CannotTell("Too little of the jet is measured in most frames.")
    return longest


def _peaks(values: np.ndarray) -> np.ndarray:
    """The highest first."""
    peaks = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    return peaks[np.argsort(-values[peaks])]


def _summit(likeness: Likeness, lag: int, near: float) -> tuple[float, float]:
    """The place and height of the correlation's peak that is nearest to a shift."""
    curve, shifts = likeness.curve(lag), likeness.shifts
    if not len(peaks := _peaks(curve)):
        return near, 0.0
    peak = peaks[np.abs(shifts[peaks] - near).argmin()]
    left, top, right = curve[peak - 1 : peak + 2]
    return float(shifts[peak] + (right - left) / (2 * (2 * top - left - right)) / UPSAMPLING), float(top)
