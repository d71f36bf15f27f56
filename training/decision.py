"""python -m training.decision [--scenes N] [--pictures FOLDER]

Fits the weights by which the evidence for a candidate is added up. Run it after the networks are trained.
"""

import argparse
import json
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
from scipy import optimize, special

from jetmeasure.frames import frame_from_array
from jetmeasure.jet import detection
from jetmeasure.jet.detection.candidates import search
from jetmeasure.jet.detection.recognition import Hints, described
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.view import View
from rendering.bench.painting import bench_trial
from rendering.painted import Painting, paint_scene, photographs
from rendering.painted.chance import Chance
from rendering.painted.trials import judged, trial

FIRST_SEED = 500_000  # apart from those of the networks, the tests and the benchmarks
BENCH_EVERY = 4  # scenes; the others are painted
LONG_EVERY, LONG_SIZE = 11, (1100, 150)  # along a long print, the strip network sees exits that are none
# Shrinks the weights, so that they are shared between pieces of evidence that say much the same.
RIDGE = 1.0
# Single rendered pictures cannot give these weights. The others are fitted around them.
CHOSEN_ODDS = {
    "framing": 20.0,  # people frame what they want to measure, and painted scenes do not; set on real photos
    "change": 5.0,  # little but water changes in one stripe
    "unmarked": 1000.0,  # water never has marks, and they are too fine for the networks to see
    "no_drops_behind": 1000.0,  # no true jet has drops upstream
}


def scene(seed: int) -> Painting:
    if seed % BENCH_EVERY == 0:
        return bench_trial(seed)
    if seed % LONG_EVERY == 0:
        return paint_scene(seed, LONG_SIZE, Chance(seed, 8).scale(5, 14), "lab")
    return trial(seed)[1]


def candidate_rows(seed: int) -> list[dict[str, object]]:
    """The evidence for each candidate in a scene, and whether it is the jet."""
    painting = scene(seed)
    picture = Pyramid(View(frame_from_array(painting.image)))
    rows = []
    for candidate in described(picture, search(picture), Hints()):
        band = candidate.band
        ahead = band.line.point(min(3 * band.width, 0.8 * band.length))
        rows.append(asdict(candidate.evidence) | {"verdict": judged(painting, band.start, ahead, band.width)})
    return rows


def fitted(table: pd.DataFrame) -> dict[str, float]:
    """A logistic regression in which no evidence may count against a jet."""
    table = table[table["verdict"] != "nearly"]  # evidence cannot tell these from the right ones
    names = [name for name in table if name != "verdict"]
    terms, right = np.c_[np.ones(len(table)), table[names]], (table["verdict"] == "right").to_numpy(float)

    def cost(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds, shrunk = terms @ weights, np.r_[0, weights[1:]]
        value = np.sum(np.logaddexp(0, log_odds) - right * log_odds) + RIDGE * shrunk @ shrunk
        return value, terms.T @ (special.expit(log_odds) - right) + 2 * RIDGE * shrunk

    bounds = [
        (None, None),
        *((math.log(CHOSEN_ODDS[name]),) * 2 if name in CHOSEN_ODDS else (0, None) for name in names),
    ]
    weights = optimize.minimize(cost, np.zeros(len(bounds)), jac=True, bounds=bounds).x
    return dict(zip(["constant", *names], weights.round(2).tolist(), strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--scenes", type=int, default=1570)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--table", type=Path, help="a CSV file for the candidates and their evidence")
    parser.add_argument("--pictures", type=Path, help="a folder of photos without a jet, as surroundings")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    add_pictures = partial(photographs.add_folder, options.pictures) if options.pictures else None
    with ProcessPoolExecutor(options.jobs, initializer=add_pictures) as pool:
        scenes = pool.map(candidate_rows, range(FIRST_SEED, FIRST_SEED + options.scenes), chunksize=10)
        candidates = pd.DataFrame([row for rows in scenes for row in rows])
    if options.table:
        candidates.to_csv(options.table, index=False)
    text = json.dumps(fitted(candidates), indent=2)
    Path(detection.__file__).with_name("weights.json").write_text(text + "\n")
    print(candidates["verdict"].value_counts(), text, sep="\n")
