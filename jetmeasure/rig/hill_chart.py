"""The efficiency of a turbine over unit speed and unit flow, inside the region that was measured."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import ConvexHull, Delaunay

from jetmeasure.rig.outliers import smooth_curve
from jetmeasure.rig.surface import Surface

GRID = 161
POWER_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class HillChart:
    """A smooth surface through the readings. Each row of the grids is one unit speed; outside is NaN."""

    n11: np.ndarray  # rpm
    q11: np.ndarray  # m³/s
    efficiency: np.ndarray
    scatter: float  # RMS residual of a reading that is left out of the fit
    power_lines: pd.DataFrame
    surface: Surface
    readings: pd.DataFrame
    curves: dict[str, np.ndarray]  # each opening's places (n11, Q11), by rising flow

    def flow_range(self, n11: float) -> tuple[float, float] | None:
        """The least and greatest unit flow of the region at a unit speed; None if it has none there."""
        speeds = self.n11[:, 0]
        if not speeds[0] <= n11 <= speeds[-1] or np.isnan(self.efficiency[self._rows(n11)]).all(axis=1).any():
            return None
        return float(np.interp(n11, speeds, self.q11[:, 0])), float(np.interp(n11, speeds, self.q11[:, -1]))

    def covers(self, n11: float, q11: float) -> bool:
        """Whether a place is in the measured region."""
        span = self.flow_range(n11)
        if span is None or not span[0] * (1 - 1e-9) <= q11 <= span[1] * (1 + 1e-9):
            return False
        rows = self._rows(n11)
        nodes = np.argmin(abs(self.q11[rows] - q11), axis=1)
        return bool(np.isfinite(self.efficiency[rows, nodes]).all())

    def _rows(self, n11: float) -> list[int]:
        """The rows of the grid, on both sides of a speed."""
        speeds = self.n11[:, 0]
        return [int(np.searchsorted(speeds, n11, "right")) - 1, int(np.searchsorted(speeds, n11))]

    @cached_property
    def flow_scatter(self) -> float:
        """The RMS scatter of unit flow about the curves of the openings."""
        return float(np.sqrt(np.mean([smooth_curve(*curve.T)[1] ** 2 for curve in self.curves.values()])))

    @property
    def peak(self) -> dict[str, float]:
        top = np.unravel_index(np.nanargmax(self.efficiency), self.efficiency.shape)
        return {
            "efficiency": float(self.efficiency[top]),
            "n11_rpm": float(self.n11[top]),
            "q11_m3_s": float(self.q11[top]),
        }

    def spread(self, n11: float, q11: float) -> tuple[float, float]:
        """The RMS distances from a point to the plateau: the part within twice the scatter of the top."""
        plateau = self.efficiency >= self.peak["efficiency"] - 2 * self.scatter
        along, across = (np.sqrt(np.mean(gap[plateau] ** 2)) for gap in (self.n11 - n11, self.q11 - q11))
        return float(along), float(across)

    def to_dict(self) -> dict[str, Any]:
        return {
            "peak": self.peak,
            "scatter": self.scatter,
            "power_lines": self.power_lines.to_dict("records"),
        }


def hill_chart(points: pd.DataFrame, specific_weight: float) -> HillChart | None:
    """Fit valid turbine points. None if they lie along one line and so cover no region."""
    points = points.dropna(subset=["n11_rpm", "q11_m3_s", "efficiency"])
    places = points[["n11_rpm", "q11_m3_s"]].to_numpy()
    if (places < 0).any():
        return None
    by_name = {
        str(name): curve.groupby("n11_rpm").q11_m3_s.mean().reset_index().to_numpy()
        for name, curve in points.groupby("curve")
    }
    names = [name for name, curve in by_name.items() if len(curve) > 1]
    names.sort(key=lambda name: _middle_flow(by_name[name], places))
    curves = [by_name[name] for name in names]
    if along_one_line(places, by_opening=len(curves) > 1):
        return None
    ranks = points.curve.map({name: rank for rank, name in enumerate(names)}).fillna(-1).to_numpy()
    surface = Surface(places, points.efficiency.to_numpy(), ranks)
    if len(curves) > 1:
        cells = [np.vstack([lower, upper[::-1]]) for lower, upper in itertools.pairwise(curves)]
    else:
        cells = list(surface.corner + surface.size * _close_triangles(surface.centres))
    n11, q11, inside = _grid(cells)
    if len(curves) > 1:
        # Where one opening's curve stops short, those on both sides of it still enclose the gap.
        inside = np.broadcast_to(inside.any(axis=1, keepdims=True), inside.shape)
    efficiency = np.full(n11.shape, np.nan)
    efficiency[inside] = surface(np.column_stack([n11[inside], q11[inside]]))
    widest = (
        curves[-1][:, 0] if len(curves) > 1 else places[places[:, 1] >= np.quantile(places[:, 1], 0.8), 0]
    )
    lines = _power_lines(n11, q11, specific_weight * q11 * efficiency, (widest.min(), widest.max()))
    openings = dict(zip(names, curves, strict=True)) if len(curves) > 1 else {}
    return HillChart(n11, q11, efficiency, surface.scatter, lines, surface, points, openings)


def _middle_flow(curve: np.ndarray, places: np.ndarray) -> float:
    """A curve's unit flow at the test's middle speed, by which the openings are ordered."""
    return float(np.interp(np.median(places[:, 0]), *curve.T))


def along_one_line(places: np.ndarray, *, by_opening: bool = False) -> bool:
    """Whether points (n11, Q11) cover no region."""
    if len(places) < 6 or (np.ptp(places, axis=0) <= 0.03 * abs(places).max(axis=0)).any():
        return True
    scaled = (places - places.mean(axis=0)) / np.ptp(places, axis=0)
    if np.linalg.svd(scaled, compute_uv=False)[1] < 0.02:
        return True
    if by_opening:
        return False
    # The points of a bent line all lie on their convex hull; those of a noisy one follow a smooth curve.
    sides = ConvexHull(scaled).equations
    depth = -(scaled @ sides[:, :2].T + sides[:, 2]).max(axis=1)
    smooth = any(smooth_curve(x, y)[1] < 0.04 * y.mean() for x, y in (places.T, places.T[::-1]))
    return smooth or np.sum(depth > 0.1) < 3


def _close_triangles(places: np.ndarray) -> np.ndarray:
    """Delaunay triangles, less those that bridge a gap much wider than is usual among the points."""
    triangles = places[Delaunay(places).simplices]
    longest = np.linalg.norm(triangles - np.roll(triangles, 1, axis=1), axis=2).max(axis=1)
    return triangles[longest <= 2 * np.median(longest)]


def _grid(cells: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A grid that follows the outline of the polygons `cells`, and which of its nodes are in one."""
    ends = [end for cell in cells for end in (cell[:, 0].min(), cell[:, 0].max())]
    speeds = np.linspace(min(ends), max(ends), GRID)
    if len(ends) < GRID:
        speeds = np.union1d(speeds, ends)
    spans = np.array([_span(cell, speeds) for cell in cells])
    low, high = spans[:, 0].min(axis=0), spans[:, 1].max(axis=0)
    covered = low <= high
    low, high = np.where(covered, low, low.min()), np.where(covered, high, low.min())
    q11 = np.linspace(low, high, GRID, axis=1)
    inside, slack = np.zeros(q11.shape, dtype=bool), 1e-9 * high.max()
    for bottom, top in spans:
        inside |= (q11 >= bottom[:, None] - slack) & (q11 <= top[:, None] + slack)
    return np.broadcast_to(speeds[:, None], q11.shape), q11, inside


def _span(polygon: np.ndarray, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest flow of a polygon at each speed; +inf and −inf where it has none."""
    (x0, y0), (x1, y1) = polygon.T, np.roll(polygon, -1, axis=0).T
    share = (speeds[:, None] - x0) / np.where(x1 == x0, np.nan, x1 - x0)
    crossed, flows = (share >= 0) & (share <= 1), y0 + share * (y1 - y0)
    return np.where(crossed, flows, np.inf).min(axis=1), np.where(crossed, flows, -np.inf).max(axis=1)


def _power_lines(
    n11: np.ndarray, q11: np.ndarray, power: np.ndarray, widest: tuple[float, float]
) -> pd.DataFrame:
    """At each speed, the flow of greatest power and the smaller flow of 95 % of it.

    Where power still rises at the edge of the region, the line is kept only along the widest opening.
    """
    lines = []
    for speed, flows, powers in zip(n11[:, 0], q11, power, strict=True):
        if not (powers > 0).any():
            continue
        top = int(np.nanargmax(powers))
        at_edge = bool(top in (0, GRID - 1) or np.isnan(powers[top + 1]))
        if at_edge and not (top and widest[0] <= speed <= widest[1]):
            continue
        limit = POWER_SHARE * powers[top]
        below = np.flatnonzero(powers[:top] <= limit)
        pair = slice(below[-1], below[-1] + 2) if len(below) else None
        reduced = np.interp(limit, powers[pair], flows[pair]) if pair else np.nan
        peak_flow = flows[top]
        if not at_edge and powers[top - 1] < powers[top]:
            # The top of the parabola through three nodes.
            before, middle, after = powers[top - 1 : top + 2]
            peak_flow += (flows[1] - flows[0]) * (after - before) / (4 * middle - 2 * before - 2 * after)
        lines.append((speed, powers[top], peak_flow, reduced, at_edge))
    return pd.DataFrame(
        lines, columns=["n11_rpm", "max_p11_w", "max_power_q11_m3_s", "power_95_q11_m3_s", "at_edge"]
    )
