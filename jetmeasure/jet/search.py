"""Searching a whole picture for ribbons: pairs of long edges with the same background outside both."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from jetmeasure.edges import slope
from jetmeasure.jet.paths import best_paths
from jetmeasure.jet.view import View

SEARCH_PIXELS = 500_000
POOL = 4  # rows of the turned picture that are averaged into one
EDGES_OF_EACH_SIGN = 7


@dataclass(frozen=True)
class Ribbon:
    """A candidate for the jet, in pixels of the view. It may include the nozzle, and run either way."""

    middle: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    dark: bool
    score: float

    @property
    def width(self) -> float:
        return float(np.quantile(self.widths, 0.5, weights=self.weights, method="inverted_cdf"))

    def lies_in(self, other: "Ribbon") -> bool:
        """Whether this is mostly a streak or a rim inside the other."""
        distances = np.linalg.norm(self.middle[::4, None] - other.middle, axis=2).min(axis=1)
        return bool(np.mean(distances < other.width / 2) > 0.7)


@dataclass(frozen=True)
class _Pair:
    rows: np.ndarray
    left: np.ndarray
    right: np.ndarray
    weights: np.ndarray
    dark: bool
    score: float
    hollow: bool  # two like rims with a core between them


def find_ribbons(view: View, *, angle: float | None = None, origin: np.ndarray | None = None) -> list[Ribbon]:
    """Ribbons, best first. `angle` is the rough way of the flow; `origin` a point on the jet's line."""
    shrink = max(1.0, math.sqrt(math.prod(view.size) / SEARCH_PIXELS), max(view.size) / 2000)
    size = (max(1, round(view.size[0] / shrink)), max(1, round(view.size[1] / shrink)))
    if min(size) < 4 * POOL:
        return []
    tone, scale = view.reduced(size), np.divide(view.size, size)
    ribbons = []
    for turn in _likely_angles(tone, angle):
        picture, inside, to_reduced = _turned(tone, turn)
        to_view = scale[:, None] * to_reduced + np.c_[np.zeros((2, 2)), (scale - 1) / 2]
        start = None if origin is None else np.linalg.solve(to_view[:, :2], origin - to_view[:, 2])
        if start is not None and angle is not None:
            inside[: max(0, round(start[1]))] = False
        for pair in _outermost(_pairs(picture, inside, start)):
            middle = np.c_[(pair.left + pair.right) / 2, pair.rows, np.ones(len(pair.rows))] @ to_view.T
            widths = (pair.right - pair.left) * shrink
            ribbons.append(Ribbon(middle, widths, pair.weights, pair.dark, pair.score))
    return sorted(ribbons, key=lambda ribbon: -ribbon.score)


def _likely_angles(tone: np.ndarray, hint: float | None) -> list[float]:
    """The ways in which most edges run, and the picture's own axes."""
    smooth = cv2.GaussianBlur(tone, (0, 0), 1.5)
    gradient = cv2.Sobel(smooth, -1, 1, 0) + 1j * cv2.Sobel(smooth, -1, 0, 1)
    doubled = -(gradient**2)
    doubled = cv2.blur(doubled.real, (15, 15))[::3, ::3] + 1j * cv2.blur(doubled.imag, (15, 15))[::3, ::3]
    degrees = np.round(np.degrees(np.angle(doubled)) / 2).astype(int) % 180
    votes = np.bincount(degrees.ravel(), np.sqrt(np.abs(doubled)).ravel(), 180)
    votes = ndimage.gaussian_filter1d(votes, 3, mode="wrap")
    peaks = np.flatnonzero(votes == ndimage.maximum_filter1d(votes, 41, mode="wrap"))
    candidates = [*peaks[np.argsort(-votes[peaks])][:3].astype(float), 0.0, 90.0]
    if hint is not None:
        candidates = [hint + _apart(angle, hint) for angle in candidates if abs(_apart(angle, hint)) <= 50]
    angles: list[float] = []
    for angle in candidates:
        if all(abs(_apart(angle, other)) > 15 for other in angles):
            angles.append(angle)
    return angles


def _apart(angle: float, other: float) -> float:
    return (angle - other + 90) % 180 - 90


def _turned(tone: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The picture with `angle` running down it and rows pooled; what is inside; the map back."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    axes = np.array([[-sin, cos], [cos, sin]])
    height, width = tone.shape
    corners = np.array([[0, 0], [width - 1, 0], [0, height - 1], [width - 1, height - 1]]) @ axes
    columns, rows = np.ptp(corners, axis=0).astype(int) + 1
    rows -= rows % POOL
    back = np.c_[axes, axes @ corners.min(axis=0)]
    turned, inside = (
        cv2.warpAffine(
            source, back, (columns, rows), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, borderMode=border
        )
        .reshape(-1, POOL, columns)
        .mean(axis=1)
        for source, border in ((tone, cv2.BORDER_REPLICATE), (np.ones_like(tone), cv2.BORDER_CONSTANT))
    )
    return turned, inside > 0.9, back @ np.array([[1, 0, 0], [0, POOL, (POOL - 1) / 2], [0, 0, 1]])


def _long_edges(picture: np.ndarray, inside: np.ndarray) -> list[list[tuple[np.ndarray, np.ndarray]]]:
    """The rising and the falling edges, each as its column (-1 where absent) and strength in every row."""
    steps = (slope(picture, 1.0) * 1.4 + slope(picture, 2.5) * 2.7) * math.sqrt(math.tau) / 2 * inside
    noise = 1.48 * np.median(np.abs(steps[inside])) if inside.any() else 0.0
    strongest = np.quantile(np.abs(steps).max(axis=1), 0.75)
    floor = math.sqrt(max(2.5 * noise, 0.04 * strongest, 0.003))
    signed = np.stack([steps, -steps])
    ridges = np.where(signed >= ndimage.maximum_filter1d(signed, 5, axis=2), np.maximum(signed, 0), 0)
    strength = np.sqrt(np.maximum(ridges, 0.8 * ndimage.maximum_filter1d(ridges, 3, axis=2)))
    costs = 0.08 * math.sqrt(max(strongest, floor**2)) * np.arange(POOL + 2) ** 1.3
    found: list[list[tuple[np.ndarray, np.ndarray]]] = [[], []]
    for _ in range(EDGES_OF_EACH_SIGN):
        paths = best_paths(np.maximum(strength - floor, -0.6 * floor), costs, free_ends=True)
        for sign, path in enumerate(paths):
            rows = np.flatnonzero(path >= 0)
            along = np.zeros(len(path))
            along[rows] = np.maximum(strength[sign, rows, path[rows]] - floor / 2, 0)
            found[sign].append((path, along))
            near = np.clip(path[rows, None] + np.arange(-3, 4), 0, picture.shape[1] - 1)
            strength[sign, rows[:, None], near] = 0
    return found


def _pairs(picture: np.ndarray, inside: np.ndarray, start: np.ndarray | None) -> Iterator[_Pair]:
    first, last = inside.argmax(axis=1), inside.shape[1] - 1 - inside[:, ::-1].argmax(axis=1)
    for (rise, up), (fall, down) in itertools.product(*_long_edges(picture, inside)):
        for dark, left, right in ((True, fall, rise), (False, rise, fall)):
            rows = np.flatnonzero((np.minimum(up, down) > 0) & (right > left))
            if len(rows) < 5:
                continue
            left, right = left[rows].astype(float), right[rows].astype(float)
            width = np.median(right - left)
            usual = ndimage.median_filter(right - left, len(rows) // 2 | 1, mode="reflect")
            weights = np.minimum(up, down)[rows] * np.exp(
                -(((right - left - usual) / (0.3 * usual + 1)) ** 2)
            )
            weights *= np.exp(-((np.log(usual / width) / 0.8) ** 2))
            # The white border of a scan is no background.
            room = np.minimum(left - first[rows], last[rows] - right)
            weights *= np.clip(room / (0.2 * width + 3), 0.02, 1)
            likeness, hollow = _likeness(picture, rows, left, right, dark)
            score = weights.sum() * likeness * width**0.2 * min(1, POOL * len(rows) / (3 * width))
            if start is not None:
                score *= _aim(rows, (left + right) / 2, width, start)
            if score > 0:
                yield _Pair(rows, left, right, weights + 1e-9, dark, score, hollow)


def _likeness(
    picture: np.ndarray, rows: np.ndarray, left: np.ndarray, right: np.ndarray, dark: bool
) -> tuple[float, bool]:
    """How alike the two sides of a ribbon are, from 0 to 1, and whether it is hollow."""
    width = np.median(right - left)
    count = int(np.clip(width, 4, 80))
    beside = 3 + np.array([0, 0.05, 0.1]) * width
    across = left[:, None] + (right - left)[:, None] * np.linspace(0, 1, count)
    columns = np.c_[left[:, None] - beside, across, right[:, None] + beside]
    columns = np.clip(np.round(columns).astype(int), 0, picture.shape[1] - 1)
    profile = np.median(picture[rows[:, None], columns], axis=0) * (-1 if dark else 1)
    outside = np.median(profile[:3]), np.median(profile[-3:])
    depths, rims = [], []
    for level, inward in zip(outside, (profile[3:-3], profile[3:-3][::-1]), strict=True):
        deepest = np.maximum.accumulate(inward - level)
        recovered = (inward - level < deepest / 2) & (deepest > 0.25 * deepest[-1])
        rims.append(int(recovered.argmax()) if recovered.any() else count)
        depths.append(max(deepest[rims[-1] - 1], 1e-6))
    same_background = 1 / (1 + (2 * (outside[0] - outside[1]) / max(depths)) ** 2)
    same_rims = (min(rims) + 1) / (max(rims) + 1) * min(depths) / max(depths)
    return same_background * (0.3 + 0.7 * min(1, same_rims / 0.7)), max(
        rims
    ) < 0.6 * count and same_rims > 0.4


def _aim(rows: np.ndarray, middle: np.ndarray, width: float, start: np.ndarray) -> float:
    """How well the nearest part of a ribbon points at `start`, from 0 to 1."""
    nearest = np.argsort(np.abs(rows - start[1]))[: max(5, len(rows) // 5)]
    miss = np.polyval(np.polyfit(rows[nearest], middle[nearest], 1), start[1]) - start[0]
    gap = POOL * abs(rows[nearest[0]] - start[1])
    return float(np.exp(-((miss / (0.4 * width + 0.1 * gap + 4)) ** 2)))


def _outermost(found: Iterator[_Pair]) -> list[_Pair]:
    """The best pairs, leaving out those that are only a rim or the core of a clear jet."""
    pairs = sorted(found, key=lambda pair: -pair.score)[:30]
    whole = [pair for pair in pairs if not any(_is_part(pair, other) for other in pairs)]
    return whole[:5]


def _is_part(inner: _Pair, outer: _Pair) -> bool:
    if not (outer.hollow and outer.dark and outer.score > 0.4 * inner.score):
        return False
    _, own, other = np.intersect1d(inner.rows, outer.rows, return_indices=True)
    if len(own) < 0.5 * len(inner.rows):
        return False
    gaps = np.median(inner.left[own] - outer.left[other]), np.median(outer.right[other] - inner.right[own])
    if inner.dark:
        return not inner.hollow and abs(min(gaps)) <= 1 and max(gaps) > 2
    return bool(min(gaps) > 0.4 * max(gaps) > 0)
