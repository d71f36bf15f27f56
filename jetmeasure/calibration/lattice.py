"""Numbering points that lie on a lattice, among points that do not."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from jetmeasure.robust import median

TOLERANCE = 0.18  # of a step, between a point and its predicted position
MAX_SEEDS = 12  # lattices grown from one set of points; bounds the work
MIN_MARKS = 9  # 3 × 3: one point and its eight neighbours
MAX_SEED_CANDIDATES = 4000  # the strongest points; bounds the work
MIN_BASIS_STRENGTH = 0.6  # of a seed's strength, for the two neighbours that define its steps
MAX_BASIS_COSINE = 0.65  # the two steps are at least 49° from parallel
MIN_NEIGHBOUR_STRENGTH = 0.5  # of a seed's strength, for all its eight neighbours
MIN_STRENGTH_RATIO = 0.4  # a point joins a lattice only if it is about as strong as its neighbour
MAX_STRENGTH_RATIO = 2.5  # the same limit, the other way
_STEPS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])


@dataclass(frozen=True)
class Lattice:
    points: np.ndarray  # [N, 2] px
    numbers: np.ndarray  # [N, 2] whole steps
    bases: np.ndarray  # [N, 2, 2]: the two steps at each point, as rows

    def __len__(self) -> int:
        return len(self.points)

    @property
    def step(self) -> float:
        """The usual length of the shorter step, px."""
        return median(np.linalg.norm(self.bases, axis=2).min(axis=1))

    def subset(self, chosen: np.ndarray) -> "Lattice":
        return Lattice(self.points[chosen], self.numbers[chosen], self.bases[chosen])

    def neighbours(self, step: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        """The points that have another `step` further on, and those others."""
        distance, other = KDTree(self.numbers).query(self.numbers + step)
        return np.flatnonzero(distance == 0), other[distance == 0]


def find_lattices(points: np.ndarray, strengths: np.ndarray, min_step: float) -> list[Lattice]:
    """Lattices of points of like strength. They may bend slowly and have holes."""
    if len(points) < MIN_MARKS:
        return []
    tree = KDTree(points)
    seeds, bases = _seeds(tree, strengths, min_step)
    used = np.zeros(len(points), bool)
    lattices = []
    for _ in range(MAX_SEEDS):
        free = np.flatnonzero(~used[seeds])
        if not len(free):
            break
        members, lattice = _grow(tree, strengths, seeds[free[0]], bases[free[0]])
        used[members] = True
        lattices.append(lattice)
    return [lattice for lattice in lattices if len(lattice) >= MIN_MARKS]


def _seeds(tree: KDTree, strengths: np.ndarray, min_step: float) -> tuple[np.ndarray, np.ndarray]:
    """Points with all eight neighbours in place, strongest first, and their steps."""
    own = np.argsort(-strengths)[:MAX_SEED_CANDIDATES]
    _, near = tree.query(tree.data[own], min(25, tree.n))
    offsets = tree.data[near[:, 1:]] - tree.data[own, None]
    lengths = np.linalg.norm(offsets, axis=2)
    is_strong = strengths[near[:, 1:]] > MIN_BASIS_STRENGTH * strengths[own, None]
    rows = np.arange(len(own))
    first = offsets[rows, is_strong.argmax(axis=1)]
    step = np.linalg.norm(first, axis=1)
    is_transverse = (
        np.abs(np.einsum("nkd,nd->nk", offsets, first)) < MAX_BASIS_COSINE * lengths * step[:, None]
    )
    bases = np.stack([first, offsets[rows, (is_strong & is_transverse).argmax(axis=1)]], axis=1)
    around = np.array([*_STEPS, [1, 1], [1, -1], [-1, 1], [-1, -1]])
    distance, found = tree.query(tree.data[own, None] + around @ bases)
    in_place = distance < TOLERANCE * step[:, None]
    in_place &= strengths[found] > MIN_NEIGHBOUR_STRENGTH * strengths[own, None]
    good = in_place.all(axis=1) & (is_strong & is_transverse).any(axis=1) & (step >= min_step)
    return own[good], bases[good]


def _grow(tree: KDTree, strengths: np.ndarray, seed: int, basis: np.ndarray) -> tuple[list[int], Lattice]:
    taken = {seed: ((0, 0), basis)}
    filled = {(0, 0)}
    front = [seed]
    while front:
        bases = np.array([taken[point][1] for point in front])
        distances, found = tree.query(tree.data[front][:, None] + _STEPS @ bases)
        ratios = strengths[found] / strengths[front][:, None]
        limits = TOLERANCE * np.linalg.norm(bases, axis=2).min(axis=1, keepdims=True)
        reached = []
        accepted = (distances < limits) & (ratios > MIN_STRENGTH_RATIO) & (ratios < MAX_STRENGTH_RATIO)
        for row, direction in np.argwhere(accepted).tolist():
            parent, point = front[row], int(found[row, direction])
            (i, j), (di, dj) = taken[parent][0], _STEPS[direction].tolist()
            if point in taken or (i + di, j + dj) in filled:
                continue
            steps = bases[row].copy()
            measured = (di + dj) * (tree.data[point] - tree.data[parent])
            steps[direction // 2] = (steps[direction // 2] + measured) / 2
            taken[point] = ((i + di, j + dj), steps)
            filled.add((i + di, j + dj))
            reached.append(point)
        front = reached
    numbers, all_bases = zip(*taken.values(), strict=True)
    return list(taken), Lattice(tree.data[list(taken)], np.array(numbers), np.array(all_bases))
