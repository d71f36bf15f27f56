"""One look by the strip network: the picture is straightened along a line, and the body in it outlined."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.networks.inference import StripMaps, strip_maps
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.tracing.paths import best_paths

# The network was trained on strips of this many columns, around bodies of about this width.
COLUMNS, CELLS_PER_WIDTH = 64, 16
ZOOMS = 0.8, 1.0, 1.35  # a careful look is the mean of three, so that it hangs less on the expected width
MAX_ROWS = 8000  # 500 widths; what lies further along is not followed
# The middle of the body is a path through the strip. These keep it from straying to a neighbour.
SIDESTEP_COSTS = np.array([0.0, 0.15, 0.6])  # for moving 0, 1 or 2 columns between rows
OFF_CENTRE_COST = 0.1  # per row, at one width from the line
# For a probability that falls across an edge as a logistic curve, σ = π / √3 × Σ p (1 − p).
LOGISTIC_SPREAD = np.pi / np.sqrt(3)


@dataclass(frozen=True)
class Strip:
    """What the network sees in each row. Lengths are in pixels of the view."""

    along: np.ndarray
    edges: np.ndarray  # [side, row, xy], left then right of the flow
    spread: np.ndarray  # [side, row]: the standard deviation of the edge's place
    body: np.ndarray  # the probability that there is a long body
    water: np.ndarray  # that it is a jet, which flows this way
    exit: np.ndarray  # that a jet leaves its nozzle here

    @property
    def widths(self) -> np.ndarray:
        return np.hypot(*(self.edges[1] - self.edges[0]).T)


def look_along(
    picture: Pyramid, line: Centreline, knots: np.ndarray, widths: np.ndarray, *, careful: bool = False
) -> Strip:
    """The strip from the first to the last of `knots`, at a scale that follows the `widths` there."""
    fine = np.linspace(knots[0], knots[-1], 400)
    per_pixel = CELLS_PER_WIDTH / np.interp(fine, knots, widths)
    rows = np.r_[0, np.cumsum(np.diff(fine) * (per_pixel[1:] + per_pixel[:-1]) / 2)]
    along = np.interp(np.arange(min(max(rows[-1], 2), MAX_ROWS)), rows, fine)
    cell = np.interp(along, knots, widths) / CELLS_PER_WIDTH
    offsets = np.arange(COLUMNS) - (COLUMNS - 1) / 2
    centres, normals = line.point(along), line.normal(along) * cell[:, None]

    def maps_at(zoom: float) -> np.ndarray:
        """Looked at `zoom` times as large, and brought back to the strip's own rows and columns."""
        rows = np.arange(round(len(along) * zoom)) / zoom
        middles, sideways = (
            np.transpose([np.interp(rows, np.arange(len(along)), x) for x in each.T])
            for each in (centres, normals)
        )
        points = middles[:, None] + sideways[:, None] * offsets[:, None] / zoom
        seen = np.dstack(strip_maps(picture.sampled(points, float(np.median(cell)) / zoom)))
        back = np.array([[zoom, 0, offsets[-1] * (1 - zoom)], [0, zoom, 0]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(seen, back, (COLUMNS, len(along)), flags=flags, borderMode=cv2.BORDER_REPLICATE)

    maps = StripMaps(
        *np.mean([maps_at(zoom) for zoom in (ZOOMS if careful else [1.0])], axis=0).transpose(2, 0, 1)
    )
    inner = ndimage.gaussian_filter1d(maps.body, CELLS_PER_WIDTH / 4)
    (middle,) = best_paths((inner - OFF_CENTRE_COST * (offsets / CELLS_PER_WIDTH) ** 2)[None], SIDESTEP_COSTS)
    row = np.arange(len(along))
    body = np.maximum(maps.body[row, middle], 1e-6)
    edges, spread = [], []
    for side in (-1, 1):
        columns = middle[:, None] + side * np.arange(1, COLUMNS)
        outward = maps.body[row[:, None], columns.clip(0, COLUMNS - 1)] * (
            (columns >= 0) & (columns < COLUMNS)
        )
        inside = np.minimum.accumulate(np.minimum(outward / body[:, None], 1), axis=1)
        edges.append(centres + normals * (offsets[middle] + side * (0.5 + inside.sum(axis=1)))[:, None])
        spread.append(LOGISTIC_SPREAD * (inside * (1 - inside)).sum(axis=1) * cell)
    near = np.abs(np.arange(COLUMNS) - middle[:, None]) < CELLS_PER_WIDTH / 2
    exits = (maps.exit * near).max(axis=1)
    return Strip(along, np.array(edges), np.array(spread), body, maps.water[row, middle], exits)
