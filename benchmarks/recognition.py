"""How often the jet is recognised, in rendered scenes that nothing was fitted to.

python -m benchmarks.recognition
"""

import math
from concurrent.futures import ProcessPoolExecutor

import cv2
import numpy as np
import pandas as pd

from jetmeasure import inspect_frame
from rendering.painted import Painting
from rendering.painted.trials import judged, trial

SEEDS = range(10_000, 10_350)
OUTCOMES = ("right and sure", "nearly and sure", "wrong and sure", "unsure", "refused")


def unaided(painting: Painting) -> str:
    """One of `OUTCOMES`. Where no exit is in view, the rough way of the flow is given."""
    direction = None
    if painting.subject == "jet" and not painting.exit:
        x, y = painting.middle[20] - painting.middle[0]
        direction = ("right", "down", "left", "up")[round(math.atan2(y, x) / (math.pi / 2))]
    seen = inspect_frame(painting.image, 1, direction=direction)
    if seen.outline is None or seen.recognition == "unsure":
        return "unsure" if seen.outline else "refused"
    outline = seen.outline
    reach = min(3 * outline.quality.width, 0.8 * outline.along[-1])
    width = float(np.median(outline.radii.sum(axis=0)[outline.along <= reach]))
    return judged(painting, outline.origin, outline.line.point(reach), width) + " and sure"


def guided(painting: Painting, seed: int) -> pd.DataFrame:
    """Errors and claimed uncertainties over the true width, at up to five places, from rough clicks."""
    random, middle, widths = np.random.default_rng(seed), painting.middle, painting.widths
    width = float(np.median(widths[: round(2 * widths[0])]))
    clicks = middle[np.linspace(0, 0.8 * len(middle), 4).astype(int)] + random.normal(0, 0.1 * width, (4, 2))
    rows = (width * np.array([1, 2, 4, 6, 9])).astype(int)
    rows = rows[rows < 0.8 * len(middle)]
    seen = inspect_frame(
        painting.image, 1, path=clicks, width=width * random.uniform(0.7, 1.3), stations=rows
    )
    if seen.outline is None:
        return pd.DataFrame({"error": np.nan, "u": np.nan}, index=rows)
    places = seen.outline.line.point(seen.stations["along_px"].to_numpy())
    true = widths[np.linalg.norm(middle - places[:, None], axis=2).argmin(axis=1)]
    return pd.DataFrame(
        {"error": seen.stations["diameter_mm"] / true - 1, "u": seen.stations["u_diameter_mm"] / true}
    )


def scored(seed: int) -> tuple[str, str, pd.DataFrame | None]:
    cv2.setNumThreads(1)
    group, painting = trial(seed)
    return group, unaided(painting), guided(painting, seed) if group in ("lab", "everyday") else None


def guided_figures(rows: pd.DataFrame) -> dict[str, str]:
    read = rows.dropna()
    return {
        "Diameters": str(len(rows)),
        "Measured": f"{len(read) / len(rows):.0%}",
        "Median error": f"{read['error'].abs().median():.1%}",
        "Median u": f"{read['u'].median():.1%}",
        "Within 2u": f"{(read['error'].abs() < 2 * read['u']).mean():.0%}",
    }


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        groups, outcomes, errors = zip(*pool.map(scored, SEEDS, chunksize=7), strict=True)
    print(
        pd.crosstab(np.array(groups), np.array(outcomes)).reindex(columns=OUTCOMES, fill_value=0), end="\n\n"
    )
    tables = {
        name: [e for g, e in zip(groups, errors, strict=True) if g == name] for name in ("lab", "everyday")
    }
    print(pd.DataFrame({name: guided_figures(pd.concat(parts)) for name, parts in tables.items()}).T)
