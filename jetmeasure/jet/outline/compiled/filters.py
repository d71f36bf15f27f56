"""Filters along one row, as loops. Each fills its last argument."""

import numpy as np

from jetmeasure.jet.outline.compiled.compiling import index, inner
from jetmeasure.robust import running_window

_LOWEST, _HIGHEST = np.int32(-(2**31)), np.int32(2**31 - 1)


@inner
def running(values: np.ndarray, window: int, percentile: int, out: np.ndarray) -> None:
    """As `robust.running`. Windows overlap, so each percentile is a few ranks away from the one before."""
    count = len(values)
    half, stride, rank = running_window(count, window, percentile)
    padded = np.empty(count + 2 * half + 1, np.float32)
    middle = padded[half:]
    for at in range(count):
        middle[at] = values[at]
    for at in range(half):
        padded[half - 1 - at], middle[count + at] = middle[at], middle[count - 1 - at]
    # As integers they keep their order, and the processor compares many at once.
    keys = padded.view(np.int32)
    for at in range(len(keys)):
        keys[at] = _ordered(keys[at])
    key, previous = keys[half], 0.0
    for start in range(0, count, stride):
        key = _ranked(keys[start : start + 2 * half + 1], rank, key)
        keys[-1] = _ordered(key)
        knot = np.float64(padded[-1])
        if start:
            rise = (knot - previous) / stride
            for past in range(stride):
                out[index(start - stride + past)] = previous + rise * past
        previous = knot
    for at in range((count - 1) // stride * stride, count):
        out[index(at)] = previous


@inner
def _ordered(bits: np.int32) -> np.int32:
    """A float's bits to an integer of the same order, and back."""
    return np.int32(bits ^ ((bits >> 31) & _HIGHEST))


@inner
def _ranked(keys: np.ndarray, rank: int, key: np.int32) -> np.int32:
    """The key of this rank, found by stepping from a guess to its neighbours in value."""
    while True:
        below, above, lower, higher = np.int32(0), np.int32(0), _LOWEST, _HIGHEST
        for at in range(len(keys)):
            other = keys[at]
            below, above = np.int32(below + (other < key)), np.int32(above + (other > key))
            lower = max(lower, other if other < key else _LOWEST)
            higher = min(higher, other if other > key else _HIGHEST)
        if below > rank:
            key = lower
            if below == rank + 1:
                return key
        elif len(keys) - above <= rank:
            key = higher
            if len(keys) - above == rank:
                return key
        else:
            return key


@inner
def mean(values: np.ndarray, window: int, out: np.ndarray) -> None:
    """Over an odd window, with the row mirrored at its ends."""
    half, total = window // 2, 0.0
    for at in range(-half - 1, half):
        total += values[_mirrored(at, len(values))]
    for at in range(len(values)):
        total += values[_mirrored(at + half, len(values))] - values[_mirrored(at - half - 1, len(values))]
        out[at] = total * (1 / window)


@inner
def _mirrored(at: int, count: int) -> np.uintp:
    while not 0 <= at < count:
        at = -1 - at if at < 0 else 2 * count - 1 - at
    return index(at)


@inner
def largest(values: np.ndarray, window: int, sign: float, out: np.ndarray) -> None:
    """Within an odd window; with a sign of -1, the least."""
    for at in range(len(values)):
        out[at] = sign * values[at]
    for apart in range(1, min(window // 2 + 1, len(values))):
        later, out_later = values[apart:], out[apart:]
        for at in range(len(later)):
            out[at] = max(out[at], sign * later[at])
        for at in range(len(later)):
            out_later[at] = max(out_later[at], sign * values[at])
    for at in range(len(values)):
        out[at] *= sign


@inner
def gradient(values: np.ndarray, step: float, out: np.ndarray) -> None:
    later, inside = values[2:], out[1:]
    for at in range(len(later)):
        inside[at] = (later[at] - values[at]) * (0.5 / step)
    out[0], out[-1] = (values[1] - values[0]) / step, (values[-1] - values[-2]) / step


@inner
def resampled(places: np.ndarray, values: np.ndarray, grid: np.ndarray, out: np.ndarray) -> None:
    """As `np.interp`, for a rising grid."""
    after = 0
    for node in range(len(grid)):
        while after < len(places) and places[index(after)] <= grid[node]:
            after += 1
        low, high = index(max(after - 1, 0)), index(min(after, len(places) - 1))
        share = (grid[node] - places[low]) / (places[high] - places[low]) if low < high else 0.0
        out[node] = values[low] + share * (values[high] - values[low])
