"""The regular waves on a laminar jet: their length, and how fast they grow along it."""

import math
from dataclasses import dataclass

import numpy as np

from jetmeasure.jet.motion.clip import CannotTell

MAX_FRAMES = 24  # that are fitted
LEAST_WAVES = 2.5  # in the stretch that is fitted
LENGTHS = 2.0, 15.0  # diameters; capillary waves are 3.14 or longer, and those beyond 15 hardly grow
DEEPEST = 0.5  # of the diameter; a wave that is deeper than this is no longer a sine
LEAST_EXPLAINED = 0.7  # of the variance about the jet's trend
LEAST_AMPLITUDE = 0.2  # px of the diameter, at the largest wave; less may be the pattern of the pixels
MAX_GROWTH = 12.0  # e-foldings over the stretch; a wave with more is one bump
FAINTEST = 0.25  # of the largest wave; smaller ones count for less in the fit
# So few frames cannot tell a forced jet from an unforced one, whose waves scatter by this share.
LEAST_FOR_SCATTER, UNFORCED_SCATTER = 4, 0.08
GROWTH_ERROR = 0.04  # relative; a camera and its codec flatten the smallest waves
ZOOMS = 4


@dataclass(frozen=True)
class Waves:
    """Regular waves on a jet, in mm. The amplitude grows by the factor e in 1 / `growth`."""

    length: float
    u_length: float
    growth: float
    u_growth: float
    diameter: float  # of the jet that carries them


def regular_waves(distances: np.ndarray, diameters: np.ndarray, pixel: float) -> Waves:
    """Finds regular waves from profiles [frame, place]. `pixel` is its size in mm."""
    diameters = diameters[np.isfinite(diameters).any(axis=1)]
    chosen = np.linspace(0, len(diameters) - 1, min(len(diameters), MAX_FRAMES)).round().astype(int)
    fits = np.array([fit for row in chosen if (fit := _fit(distances, diameters[row].astype(float), pixel))])
    if len(fits) <= len(chosen) / 2:
        raise CannotTell(f"Most frames show no train of {LEAST_WAVES:g} or more regular waves.")
    length, u_length, growth, u_growth, diameter = np.median(fits, axis=0).tolist()
    # Frames close in time show the same waves, so a fit's own uncertainty does not shrink with their number.
    count = _independent(fits[:, 0])
    scatter = 1.25 * fits.std(axis=0) / math.sqrt(max(count - 1, 1))
    unseen = UNFORCED_SCATTER * length / math.sqrt(count) if len(fits) < LEAST_FOR_SCATTER else 0.0
    u_length = math.hypot(u_length, scatter[0], unseen)
    u_growth = math.hypot(u_growth, scatter[2], GROWTH_ERROR * growth)
    return Waves(length, u_length, growth, u_growth, diameter)


def _independent(values: np.ndarray) -> float:
    """How many of them are, judged by how like each is to the next."""
    changes = values - values.mean()
    likeness = max(float(changes[1:] @ changes[:-1] / (changes @ changes + 1e-30)), 0.0)
    return max(len(values) * (1 - likeness) / (1 + likeness), 1.0)


def _fit(distances: np.ndarray, profile: np.ndarray, pixel: float) -> tuple[float, ...] | None:
    """A fit of d² = a + b x + c x² + exp(γ x) (p cos k x + q sin k x), by ever finer grids of k and γ.

    Waves keep the mean of d², as they keep the volume, but they lower the mean of d.
    """
    x, y = distances[np.isfinite(profile)], profile[np.isfinite(profile)]
    diameter = float(np.median(y))
    deep = np.maximum.accumulate((np.abs(y - diameter) > DEEPEST * diameter) & (x > x[0] + 2 * diameter))
    x, y = (each[(x > x[0] + diameter) & ~deep] for each in (x, y**2 / (2 * diameter)))
    if len(x) < 12 or np.ptp(x) < LEAST_WAVES * LENGTHS[0] * diameter:
        return None
    span, shortest = float(np.ptp(x)), max(LENGTHS[0] * diameter, 4 * distances[1])
    x = (x - x[-1]) / span
    fewest, most = max(LEAST_WAVES - 0.5, span / (LENGTHS[1] * diameter)), span / shortest
    if fewest >= most or np.abs(y - np.polyval(np.polyfit(x, y, 2), x)).max() < LEAST_AMPLITUDE * pixel:
        return None
    grids = np.arange(fewest, most + 0.25, 0.25), np.linspace(-2, MAX_GROWTH, 8)
    count, growth, _ = _best(x, y, np.ones(len(x)), *grids, zooms=2)
    # Small waves are truer sines than large ones, and count as much until they sink into the noise.
    size = np.exp(growth * x) / np.exp(growth * x).max()
    gain = 1 / np.hypot(size, FAINTEST)
    grids = count + np.linspace(-0.5, 0.5, 9), growth + np.linspace(-2, 2, 7)
    count, growth, share = _best(x, y, gain, *grids, zooms=ZOOMS)
    weights = (gain * np.exp(growth * x)) ** 2
    weights /= weights.sum()
    spread = math.sqrt(weights @ (x - weights @ x) ** 2)
    waves = count * math.sqrt(12) * spread  # that fix the fit
    if share < LEAST_EXPLAINED or not max(fewest, LEAST_WAVES) < count < most or growth > MAX_GROWTH:
        return None
    # What is left over is taken to change within half a wave.
    u_exponent = math.sqrt((1 - min(share, 0.9999)) / share / max(2 * waves, 1.0)) / spread
    length = span / count
    return length, length * u_exponent / (math.tau * count), growth / span, u_exponent / span, diameter


def _best(
    x: np.ndarray, y: np.ndarray, gain: np.ndarray, counts: np.ndarray, growths: np.ndarray, *, zooms: int
) -> tuple[float, float, float]:
    """The count and growth of the wave that holds most of the variance beside the trend, and its share."""
    trend = np.linalg.qr(gain[:, None] * np.vander(x, 3))[0]
    y = gain * y - trend @ (trend.T @ (gain * y))
    for _ in range(zooms):
        turns, sizes = math.tau * counts[:, None, None] * x, gain * np.exp(growths[:, None] * x)
        waves = np.cos(turns) * sizes, np.sin(turns) * sizes
        cos, sin = (part - (part @ trend) @ trend.T for part in waves)
        cc, ss, cs, cy, sy = (cos * cos).sum(-1), (sin * sin).sum(-1), (cos * sin).sum(-1), cos @ y, sin @ y
        held = (ss * cy**2 - 2 * cs * cy * sy + cc * sy**2) / np.maximum(cc * ss - cs**2, 1e-30)
        best = np.unravel_index(held.argmax(), held.shape)
        count, growth = float(counts[best[0]]), float(growths[best[1]])
        counts, growths = (
            value + (grid[1] - grid[0]) * np.linspace(-1, 1, 7)
            for value, grid in ((count, counts), (growth, growths))
        )
    return count, growth, float(held[best] / (y @ y))
