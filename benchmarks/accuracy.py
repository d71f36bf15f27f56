"""Diameter errors on rendered scenes, beside two methods in common use; then the uncertainty's coverage.

python -m benchmarks.accuracy        (`benchmarks.uncertainty` checks each term of the budget)
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from jetmeasure import inspect_frame
from jetmeasure.frames import frame_from_array
from rendering import Rendered, Scene, random_scene, render

BASE = Scene(
    size=(1200, 480),
    px_per_mm=10,
    angle_deg=2,
    spread_deg=1,
    ripple_mm=0.1,
    blur_px=1.2,
    vignette=0.15,
    jpeg_quality=90,
)
SCENES = {
    "Backlit, 12-bit linear": replace(BASE, response="linear", bits=12, jpeg_quality=None),
    "Backlit, JPEG": BASE,
    "Spray and ligaments": replace(BASE, drops=150, touching_drops=6, ligaments=3),
    "Wide backlight (28°)": replace(BASE, lamp_deg=28),
    "White water by flash": replace(BASE, lighting="flash", shiny=True, drops=30),
    "Room light": replace(BASE, lighting="room", shiny=True),
}
STATIONS = np.arange(10.0, 81, 10)
PHOTOS, RANDOM_SCENES = 8, 300


def measured(shot: Rendered, scene: Scene, stations: np.ndarray) -> pd.DataFrame:
    """Errors and claimed uncertainties in pixels. Only the scale and a known response are given."""
    response = {"s-curve": "auto", "gamma": f"gamma:{scene.gamma:.3f}"}.get(scene.response, scene.response)
    seen = inspect_frame(shot.image, scene.px_per_mm, stations=stations, response=response)
    if seen.outline is None:
        return pd.DataFrame({"error_px": np.nan, "u_px": np.nan}, index=range(len(stations)))
    error, u = seen.stations["diameter_mm"] - shot.diameter_mm(stations), seen.stations["u_diameter_mm"]
    return pd.DataFrame({"error_px": error, "u_px": u}) * scene.px_per_mm


def usual_methods(shot: Rendered) -> dict[str, np.ndarray]:
    """Widths in pixels of all but small objects, in stored values. Both are handed the true axis."""
    from skimage import filters, measure

    image = frame_from_array(shot.image).pixels.astype(float)
    if np.median(image) > filters.threshold_otsu(image):
        image = -image
    threshold = filters.threshold_otsu(image)
    labels = measure.label(image > threshold)
    body = np.argwhere((labels > 0) & (np.bincount(labels.ravel())[labels] > 500))[:, ::-1]
    half = (np.median(image[image > threshold]) + np.median(image[image <= threshold])) / 2
    contours = [line[:, ::-1] for line in measure.find_contours(image, half) if len(line) > 200]
    angle = np.radians(shot.angle_deg)
    axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])

    def widths(points: np.ndarray) -> np.ndarray:
        along, across = ((points - shot.origin) @ axes).T
        cuts = (across[np.abs(along - station * shot.px_per_mm) <= 0.5] for station in STATIONS)
        return np.array([np.ptp(cut) if len(cut) else np.nan for cut in cuts])

    return {"Otsu, whole pixels": widths(body) + 1, "Half-level contour": widths(np.vstack(contours))}


def comparison() -> pd.DataFrame:
    rows = {}
    for name, scene in SCENES.items():
        errors: dict[str, list[np.ndarray]] = {}
        for seed in range(PHOTOS):
            shot = render(replace(scene, seed=seed))
            for method, widths in usual_methods(shot).items():
                errors.setdefault(method, []).append(widths - shot.diameter_mm(STATIONS) * scene.px_per_mm)
            errors.setdefault("jetmeasure", []).append(measured(shot, scene, STATIONS)["error_px"].to_numpy())
        rows[name] = {
            method: f"{np.nanmean(values):+.2f} / {np.sqrt(np.nanmean(np.square(values))):.2f}"
            for method, values in errors.items()
        }
    return pd.DataFrame(rows).T


def coverage_rows(seeds: Iterable[int]) -> pd.DataFrame:
    """A row for each station in view, from the exit to six diameters, of each random scene."""
    tables = []
    for seed in seeds:
        scene = random_scene(seed)
        shot, stations = render(scene), np.array([0, 0.5, 1, 2, 3, 4, 5, 6]) * scene.diameter_mm
        tables.append(measured(shot, scene, stations[shot.in_view(stations)]).assign(light=scene.lighting))
    return pd.concat(tables, ignore_index=True)


def coverage(rows: pd.DataFrame) -> dict[str, str]:
    read = rows.dropna()
    ratios = (read["error_px"] / read["u_px"]).abs()
    return {
        "Diameters": str(len(rows)),
        "Measured": f"{len(read) / len(rows):.1%}",
        "Median error (px)": f"{read['error_px'].abs().median():.2f}",
        "Median u (px)": f"{read['u_px'].median():.2f}",
        "Within u": f"{(ratios < 1).mean():.0%}",
        "Within 2u": f"{(ratios < 2).mean():.1%}",
    }


if __name__ == "__main__":
    print("Diameter error in px, bias / RMS", comparison().to_string(), sep="\n", end="\n\n")
    everything = coverage_rows(range(2000, 2000 + RANDOM_SCENES))
    groups = {**dict(list(everything.groupby("light"))), "all": everything}
    print(pd.DataFrame({name: coverage(rows) for name, rows in groups.items()}).T.to_string())
