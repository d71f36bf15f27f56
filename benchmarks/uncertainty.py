"""Each term of a diameter's uncertainty against the real errors, on rendered scenes that are not trained on.

python -m benchmarks.uncertainty [--scenes N]
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from jetmeasure import inspect_frame
from jetmeasure.frames import Frame
from jetmeasure.frames.response import Response
from jetmeasure.jet import FrameInspection
from rendering import Scene, random_scene, render
from rendering.bench import bench_scene, photograph
from rendering.painted.arc import Arc
from rendering.painted.chance import Chance

FIRST_SEED = 7000
SIZE, EXIT = (640, 260), (110.0, 130.0)
STATIONS = np.array([0.5, 1, 2, 3, 4])  # widths
Row = tuple[str, float, float]  # the term, the error and the uncertainty, in px


def bench_rows(seed: int) -> Iterator[Row]:
    """The jet is pointed out roughly. The scale is 1 px/mm."""
    chance = Chance(seed, 8)
    width, arc = chance.between(45, 100), Arc(complex(*EXIT), chance.normal(0.04))
    scene = bench_scene(chance, SIZE, width, arc)
    photo = photograph(scene.light[..., 0], chance)
    response = Response(photo.response, source="declared" if photo.is_exact else "file")
    frame = Frame(photo.stored, np.iinfo(photo.stored.dtype).max, response)
    clicks = arc.point(np.array([3.0, 2.5 * width]), 3.0)
    path, near_exit = np.c_[clicks.real, clicks.imag], 2 * np.interp(width / 2, scene.along, scene.radius)
    seen = inspect_frame(frame, 1, stations=width * STATIONS, path=path, width=max(1.1 * near_exit, 2))
    outline, kind = seen.outline, "exact response" if photo.is_exact else "unknown curve and sharpening"
    if outline is None:
        yield from [(f"whole, {kind}", np.nan, np.nan)] * len(STATIONS)
        return
    along = arc.coordinates(*outline.line.point(np.r_[0, seen.stations["along_px"]]).T)[0]
    if outline.u_origin:
        yield "origin", along[0], outline.u_origin
    # At the places that were measured, so that the exit's error is not in these.
    errors = seen.stations["diameter_mm"] - 2 * np.interp(along[1:], scene.along, scene.radius)
    for place, error, u in zip(along[1:], errors, seen.stations["u_diameter_mm"], strict=True):
        if place < scene.unbroken:
            yield f"whole, {kind}", error, u
            yield f"whole, {scene.lighting}", error, u


def studio_rows(seed: int) -> Iterator[Row]:
    """One smooth jet, with other noise and with a contrast curve."""
    still = {"ripple_mm": 0, "wander_mm": 0, "drops": 0, "touching_drops": 0, "ligaments": 0}
    scene = random_scene(seed, response="srgb", bits=8, **still)

    def look(scene: Scene, response: str) -> FrameInspection:
        stations = STATIONS * scene.diameter_mm
        return inspect_frame(render(scene).image, scene.px_per_mm, stations=stations, response=response)

    first, again = (look(replace(scene, seed=seed + turn), "srgb") for turn in (0, 1))
    curved = look(replace(scene, response="s-curve"), "auto")
    if first.outline and again.outline and curved.outline:
        change, bend = (
            scene.px_per_mm * (each.stations["diameter_mm"] - first.stations["diameter_mm"])
            for each in (again, curved)
        )
        noise = np.interp(first.stations["along_px"], first.outline.along, first.outline.noise)
        yield from (("noise", error / np.sqrt(2), u) for error, u in zip(change, noise, strict=True))
        yield "response", bend.mean(), curved.outline.u_response


def coverage(rows: pd.DataFrame) -> "pd.Series[str]":
    read = rows.dropna()
    ratios = (read["error"] / read["u"]).abs()
    return pd.Series(
        {
            "Count": str(len(rows)),
            "Measured": f"{len(read) / len(rows):.0%}",
            "Median error (px)": f"{read['error'].abs().median():.3f}",
            "Median u (px)": f"{read['u'].median():.3f}",
            "Within u": f"{(ratios < 1).mean():.0%}",
            "Within 2u": f"{(ratios < 2).mean():.0%}",
            "Beyond 4u": f"{(ratios > 4).mean():.1%}",
        }
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--scenes", type=int, default=300)
    parser.add_argument("--first", type=int, default=FIRST_SEED)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.scenes)
    found = [row for seed in seeds for row in bench_rows(seed)]
    found += [row for seed in seeds[::6] for row in studio_rows(seed)]
    print(pd.DataFrame(found, columns=["term", "error", "u"]).groupby("term").apply(coverage).to_string())
