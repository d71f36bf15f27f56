"""What is to be drawn on a photo, as plain data. `static/types.d.ts` describes the same objects."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from jetmeasure.calibration import Calibration
from jetmeasure.jet import FrameInspection
from jetmeasure.jet.outline.cross_section import cross_section
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.series.messages import outline_advice
from jetmeasure.runs import runs
from jetmeasure.uncertain import rounded
from jetmeasure.wording import sentence_case

CUTS = 24  # along the jet, besides those at the stations
PATH_POINTS = 3  # handles on a jet that was found; the middle one bends the path
PATH_END = 0.9  # of the measured length, so that the last handle is inside the picture
RIVAL_POINTS = 200
# Advice that names a flag, for which the page has a field.
_ON_THE_PAGE = {
    r"with (--|jet\.)fps": "as the frame rate under Photos",
    r"give (--|jet\.)fps": "give the frame rate under Photos",
    r"with (--|jet\.)frames": "by trimming the film under Series",
}


def for_page(message: str) -> str:
    """A message without the file's name, and without its advice on flags: the page has handles for that.

    >>> for_page("a/experiment.toml, [jet]: No jet found. Give --path, or --pick.")
    'No jet found.'
    """
    message = re.sub(r"^.*?experiment\.toml(\.txt)?(, \[[\w.]+\])?: ", "", message, flags=re.IGNORECASE)
    for flags, words in _ON_THE_PAGE.items():
        message = re.sub(flags, words, message)
    sentences = re.split(r"(?<=\.) (?=[A-Z-])", message)
    return " ".join(each for each in sentences if not re.search(r'(?<!\S)--[a-z]|"roi"', each)) or message


def scale_scene(scale: Calibration | None, settings: Mapping[str, Any], problem: str = "") -> dict[str, Any]:
    """`settings` are the options of `calibrate`."""
    points = settings.get("points")
    found = {
        "problem": for_page(problem),
        "points": None if points is None else np.reshape(points, (2, 2)).tolist(),
        "roi": settings.get("roi"),
    }
    if scale is None:
        return found | {"scale": "", "marks": [], "rejected": [], "checks": [], "warnings": []}
    return found | {
        "scale": rounded(scale.px_per_mm, scale.u_px_per_mm, "px/mm"),
        "marks": [] if points is not None else _points(scale.marks),
        "rejected": _points(scale.rejected),
        "checks": [check.describe() for check in scale.checks if check.agrees],
        "warnings": [for_page(warning) for warning in scale.warnings],
    }


def jet_scene(seen: FrameInspection, settings: Mapping[str, Any], *, scaled: bool = True) -> dict[str, Any]:
    """`settings` are the options of `inspect_frame`. Unless `scaled`, its millimetres mean nothing."""
    path, outline = settings.get("path"), seen.outline
    scene: dict[str, Any] = {
        "recognition": seen.recognition,
        "problem": "" if outline else for_page(seen.status),
        "reasons": [f"{sentence_case(reason)}." for reason in seen.unsure_because],
        "path": None if path is None else _points(path),
        "width": settings.get("width"),
        "roi": settings.get("roi"),
        "name": seen.frame.name,
        "masks": settings.get("masks") or [],
        "byHand": settings.get("by_hand") or [],
        "findExit": settings.get("find_exit", True),
        "pointedOut": any(settings.get(key) is not None for key in ("path", "width", "origin", "direction")),
        "candidates": [
            {
                "path": each.path,
                "width": each.width,
                "edges": [_points(side[:: 1 + len(side) // RIVAL_POINTS]) for side in each.edges],
            }
            for each in seen.candidates
        ],
    }
    if outline is None:
        return scene | {"exit": None, "axis": [], "edges": [], "drops": [], "cuts": [], "warnings": []}
    length = float(outline.along[outline.ok][-1])
    handles = outline.line.point(np.linspace(0, PATH_END * length, PATH_POINTS))
    near_exit = outline.radii.sum(axis=0)[
        outline.ok & (outline.along <= outline.along[outline.ok][0] + outline.quality.width)
    ]
    return scene | {
        "path": scene["path"] or _points(handles, 1),
        "width": scene["width"] or round(float(np.median(near_exit)), 1),
        "exit": _points(outline.origin)[0],
        "axis": _points(outline.line.point(np.linspace(0, outline.along[-1], 50))),
        "edges": edge_lines(outline),
        "drops": [_points(circle) for circle in seen.drops.circles()] if seen.drops else [],
        "cuts": _cuts(seen, outline, length, scaled),
        "warnings": outline_advice(outline),
    }


def edge_lines(outline: Outline) -> list[dict[str, Any]]:
    kinds = np.select([outline.by_hand, ~outline.ok, outline.rough], ["hand", "lost", "soft"], "sharp")
    changes = [0, *(np.flatnonzero(kinds[1:] != kinds[:-1]) + 1), len(kinds)]
    return [
        {"kind": str(kinds[first]), "points": _points(side[first : last + 1])}
        for side in outline.edges()
        for first, last in itertools.pairwise(changes)
    ]


def _cuts(seen: FrameInspection, outline: Outline, length: float, scaled: bool) -> list[dict[str, Any]]:
    far = seen.stations[seen.stations["station_mm"] > 0].head(1)
    scale = float((far["along_px"] / far["station_mm"]).sum()) * scaled
    places = [(along, "", "") for along in np.linspace(0, length, CUTS + 1)[1:]]
    for rows in runs(outline.by_hand):
        along, width = float(outline.along[rows].mean()), float(outline.radii[:, rows.start].sum())
        if not (
            scaled and np.isin(np.searchsorted(outline.along, seen.stations["along_px"]), np.r_[rows]).any()
        ):
            millimetres = f"{width / scale:.4g} mm" if scale else f"{width:.1f} px"
            places.append((along, "by hand", millimetres))
    for row in seen.stations.itertuples() if scaled else ():
        if row.along_px <= outline.along[-1]:
            measured = math.isfinite(row.diameter_mm)
            reading = rounded(row.diameter_mm, row.u_diameter_mm, "mm") if measured else row.status
            places.append((row.along_px, f"{row.station_mm:g} mm", reading))
    cuts = []
    for along, station, reading in sorted(places):
        across, light, left, right = cross_section(seen.frame, outline, along)
        measured = bool(outline.ok[np.abs(outline.along - along).argmin()])
        cuts.append(
            {
                "along": round(float(along)),
                "station": station,
                "reading": reading,
                "ends": _points(outline.line.point(along, np.array([-left, right]))),
                "profile": np.c_[across.round(2), light.astype(float).round(4)].tolist(),
                "edges": [round(-left, 2), round(right, 2)] if measured else [],
            }
        )
    return cuts


def _points(points: Any, decimals: int = 2) -> list[list[float]]:
    return np.reshape(points, (-1, 2)).astype(float).round(decimals).tolist()
