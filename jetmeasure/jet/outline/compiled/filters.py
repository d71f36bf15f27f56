"""Filters along one row, as loops. Each fills its last argument."""

from typing import Any

import numpy as np

from jetmeasure.jet.outline.compiled.compiling import index, inner
from jetmeasure.robust import running_window


@inner
def running(values: np.ndarray, window: int, percentile: int, out: np.ndarray) -> None:
    """As `robust.running`. Windows overlap, so each percentile is a few ranks away from the one before.

    The values are compared as integers of the same order, many at once. Their last bits are replaced by a
    code for their place, so that no two in a window are equal, and the one that is found says where it is.
    """
    count = len(values)
    half, stride, rank = running_window(count, window, percentile)
    padded, keys = np.empty(count + 2 * half, np.float32), np.empty(count + 2 * half, np.int32)
    middle, bits, place = padded[half:], padded.view(np.int32), 1
    for at in range(count):
        middle[at] = values[at]
    for at in range(half):
        padded[half - 1 - at], middle[count + at] = middle[at], middle[count - 1 - at]
    while place < 2 * half:
        place = 2 * place + 1
    # Codes that jump about keep a run of equal values from acting like a slope, which takes more steps.
    jump, places = int(0.618 * place) | 1, np.empty(place + 1, np.int32)
    for at in range(place + 1):
        places[index(at * jump & place)] = at
    for at in range(len(keys)):
        keys[at] = (bits[at] ^ ((bits[at] >> 31) & 0x7FFFFFFF)) & ~place | at * jump & place
    key, previous = keys[half], 0.0
    for start in range(0, count, stride):
        key = _ranked(keys, index(start), index(start + 2 * half + 1), rank, key)
        knot = np.float64(padded[index(start + ((places[index(key & place)] - start) & place))])
        rise = (knot - previous) / stride
        for past in range(stride if start else 0):
            out[index(start - stride + past)] = previous + rise * past
        previous = knot
    for at in range((count - 1) // stride * stride, count):
        out[index(at)] = previous


@inner
def _ranked(keys: np.ndarray, start: int, stop: int, rank: int, key: Any) -> Any:
    """The key of this rank, found by stepping from a guess to its neighbours in value.

    The casts keep the loops in 32 bits. An unsigned distance wraps round, so the wrong way is the long way.
    """
    below, farthest = np.int32(0), np.uint32(2**32 - 1)
    for at in range(start, stop):
        below = np.int32(below + (keys[at] < key))
    for _ in range(below - rank):
        distance, bound = farthest, np.uint32(key - 1)
        for at in range(start, stop):
            distance = min(distance, np.uint32(bound - np.uint32(keys[at])))
        key = np.int32(bound - distance)
    for passed in range(rank + 1 - below):
        distance, bound = farthest, np.uint32(key + (passed > 0))
        for at in range(start, stop):
            distance = min(distance, np.uint32(np.uint32(keys[at]) - bound))
        key = np.int32(bound + distance)
    return key


@inner
def mean(values: np.ndarray, window: int, out: np.ndarray) -> None:
    """Over an odd window, with the row mirrored at its ends."""
    half, count, total = window // 2, len(values), 0.0
    for at in range(-half - 1, half):
        total += values[_mirrored(at, count)]
    for at in range(count):
        if half < at < count - half:
            total += values[index(at + half)] - values[index(at - half - 1)]
        else:
            total += values[_mirrored(at + half, count)] - values[_mirrored(at - half - 1, count)]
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
