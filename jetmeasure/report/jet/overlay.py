"""A frame with what was measured drawn on it: the edges, the axis and the stations."""

import itertools
import math
import textwrap
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np
import pandas as pd

from jetmeasure.errors import JetmeasureError
from jetmeasure.jet import FrameInspection, JetMeasurement
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.series.result import Overlay
from jetmeasure.runs import runs

Colour = tuple[int, int, int]
LONGEST_SIDE = 1000, 1800  # px: the least and the most
MAX_OVERLAYS = 24
MAX_PIXELS = 72e6  # that are decoded again for the overlays of one series; three frames always are
# Blue, green, red. They stay apart under the common kinds of colour blindness.
EDGE, AXIS, STATION, REFUSED = (255, 200, 0), (0, 160, 255), (0, 235, 255), (60, 60, 255)
RIVAL, DROP, BY_HAND = (230, 110, 200), (120, 230, 60), (255, 255, 255)
DASH = 9  # px of the overlay
SHIFT = 4  # bits of sub-pixel precision in drawing


def overlay_picture(inspection: FrameInspection) -> np.ndarray:
    """The picture, as 8-bit RGB."""
    frame, outline = inspection.frame, inspection.outline
    longest = max(frame.size)
    # Thin out a large frame first; averaging all of its pixels would cost as much as decoding it.
    skip = max(1, longest // (2 * LONGEST_SIDE[1]))
    zoom = float(np.clip(longest, *LONGEST_SIDE)) / longest
    size = max(1, round(frame.size[0] * zoom)), max(1, round(frame.size[1] * zoom))
    way = cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR
    light = frame.linear(cv2.resize(frame.pixels[::skip, ::skip], size, interpolation=way))
    white = max(float(np.quantile(light[::4, ::4], 0.99)) / 0.85, 1e-4)
    grey = (255 * np.clip(light / min(white, 1), 0, 1) ** (1 / 2.2)).astype(np.uint8)
    picture = cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)
    if outline:
        _draw_jet(picture, inspection, outline, np.divide(size, frame.size))
    else:
        _caption(picture, inspection.status, at_top=True)
    if inspection.candidates:
        _draw_candidates(picture, inspection, np.divide(size, frame.size))
    return picture[..., ::-1]


def _placed(points: np.ndarray, zoom: np.ndarray) -> np.ndarray:
    return (points + 0.5) * zoom - 0.5


def _stroke(
    picture: np.ndarray, zoom: np.ndarray, points: np.ndarray, colour: Colour, thickness: int = 1
) -> None:
    fixed = np.round(_placed(points, zoom) * 2**SHIFT).astype(np.int32)
    cv2.polylines(picture, [fixed], False, colour, thickness, cv2.LINE_AA, SHIFT)


def _draw_candidates(picture: np.ndarray, inspection: FrameInspection, zoom: np.ndarray) -> None:
    """Numbered as in the warning. The first is the one that was measured."""
    for number, candidate in reversed(list(enumerate(inspection.candidates, 1))):
        start, ahead = _placed(np.array(candidate.path[:2], float), zoom)
        way, colour = (ahead - start) / max(math.dist(start, ahead), 1e-9), RIVAL if number > 1 else EDGE
        for side in candidate.edges if number > 1 else ():
            _stroke(picture, zoom, side, colour, 2)
        tail, tip = (np.round(start - distance * way).astype(int).tolist() for distance in (45, 8))
        cv2.arrowedLine(picture, tail, tip, colour, 2, cv2.LINE_AA, tipLength=0.3)
        _label(picture, f"candidate {number}", start - (50 + 45 * abs(way[0])) * way, colour)
    _caption(picture, f"Unsure: {'; '.join(inspection.unsure_because)}.", at_top=False)


def _caption(picture: np.ndarray, text: str, *, at_top: bool) -> None:
    height, width = picture.shape[:2]
    lines = textwrap.wrap(text, max(20, width // 10))
    top = 20 if at_top else height - 22 * len(lines)
    for number, line in enumerate(lines):
        _label(picture, line, np.array([width / 2, top + 22 * number]), REFUSED)


def _draw_jet(picture: np.ndarray, inspection: FrameInspection, outline: Outline, zoom: np.ndarray) -> None:
    placed, stroke = partial(_placed, zoom=zoom), partial(_stroke, picture, zoom)
    line, pixel = outline.line, 1 / zoom[0]
    for start in np.arange(0, outline.along[-1], 2 * DASH * pixel):
        stroke(line.point(np.array([start, min(start + DASH * pixel, outline.along[-1])])), AXIS)
    in_gap = outline.rough & (outline.along / (DASH * pixel) % 1.5 > 1)
    kinds = np.select([~outline.ok, in_gap], [1, 2], 0)
    changes = np.r_[0, np.flatnonzero(np.diff(kinds)) + 1, len(kinds)]
    for side, (first, last) in itertools.product(outline.edges(), itertools.pairwise(changes)):
        if kinds[first] != 2:
            stroke(side[first : last + 1], EDGE if outline.ok[first] else REFUSED)
    for side, rows in itertools.product(outline.edges(), runs(outline.by_hand)):
        stroke(side[rows], BY_HAND, 3)
    cv2.circle(picture, np.round(placed(outline.origin)).astype(int).tolist(), 4, AXIS, -1, cv2.LINE_AA)

    for circle in inspection.drops.circles() if inspection.drops else ():
        stroke(circle, DROP)

    taken: list[np.ndarray] = []
    for row in inspection.stations.itertuples():
        left, right = (float(np.interp(row.along_px, outline.along, side)) for side in outline.radii)
        ok = math.isfinite(row.diameter_mm)
        if row.status != "out of view":
            stroke(
                line.point(row.along_px, np.array([-left - 9 * pixel, right + 9 * pixel])),
                STATION if ok else REFUSED,
            )
            text = f"{row.station_mm:.4g}: " + (f"{row.diameter_mm:#.4g} mm" if ok else row.status)
            text += "?" * (row.status == "unsure")
            clear = (22 + 45 * abs(line.normal(row.along_px)[0])) * pixel
            for across in (-left - clear, right + clear):
                place = placed(line.point(row.along_px, across))
                if all((np.abs(place - other) > (125, 22)).any() for other in taken):
                    taken.append(place)
                    _label(picture, text, place, STATION if ok else REFUSED)
                    break


def _label(picture: np.ndarray, text: str, centre: np.ndarray, colour: Colour) -> None:
    text = text.replace("×", "x").encode("ascii", "replace").decode()
    (width, height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, 0.5, 1)
    x = int(np.clip(centre[0] - width / 2, 3, max(3, picture.shape[1] - width - 3)))
    y = int(np.clip(centre[1] + height / 2, height + 3, max(height + 3, picture.shape[0] - 5)))
    cv2.rectangle(picture, (x - 3, y - height - 3), (x + width + 3, y + 5), (20, 20, 20), -1)
    cv2.putText(picture, text, (x, y), cv2.FONT_HERSHEY_SIMPLEX, 0.5, colour, 1, cv2.LINE_AA)


def overlay_jpeg(inspection: FrameInspection) -> bytes:
    options = [
        cv2.IMWRITE_JPEG_QUALITY,
        85,
        cv2.IMWRITE_JPEG_SAMPLING_FACTOR,
        cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444,
    ]
    return cv2.imencode(".jpg", overlay_picture(inspection)[..., ::-1], options)[1].tobytes()


def is_outlier(diameters: pd.DataFrame) -> "pd.Series[bool]":
    return diameters["flag"].isin(["outlier", "duplicate, outlier"])


def frame_flags(measurement: JetMeasurement) -> "pd.Series[str]":
    """Why a frame deserves a look, by its row; only for those that do."""
    frames, outlier = measurement.frames, measurement.by_station(is_outlier).any(axis=1)
    obscured = measurement.by_station(lambda rows: rows["status"] == "obscured").any(axis=1)
    by_hand = measurement.by_station(lambda rows: rows["flag"].astype(str).str.startswith("by hand")).any(
        axis=1
    )
    reasons = np.array([frames["status"] != "ok", frames["duplicate_of"] != "", by_hand, outlier, obscured])
    rows = np.flatnonzero(reasons.any(axis=0))
    twins = frames["duplicate_of"].iloc[rows].astype("category").map("duplicate of {}".format)
    texts = [frames["status"].iloc[rows], twins, "edges set by hand", "outlier", "a station is obscured"]
    return pd.Series(
        np.select(list(reasons[:, rows]), [np.asarray(x, object) for x in texts], ""), rows, object
    )


def overlays(measurement: JetMeasurement, most: int | None = None) -> Iterator[Overlay]:
    """Overlays of the first frame, then the flagged ones, then others spread over the series."""
    if measurement.frame_size is None or most == 0:
        return
    if most is None:
        most = int(np.clip(MAX_PIXELS / math.prod(measurement.frame_size), 3, MAX_OVERLAYS))
    flag, frames = frame_flags(measurement), measurement.frames
    readable = np.flatnonzero(~frames["status"].str.startswith(("unreadable", "internal error")))
    flagged = np.intersect1d(readable, flag.index)[: most // 2 + 1]
    spread = readable[np.linspace(0, len(readable) - 1, max(1, most - len(flagged))).astype(int)]
    for row in sorted(list(dict.fromkeys([readable[0], *flagged, *spread, *readable[:most]]))[:most]):
        try:
            jpeg = overlay_jpeg(measurement.inspect(int(row)))
        except JetmeasureError:
            continue  # the photo has gone since it was measured
        file, index = frames[["file", "frame"]].iloc[row]
        yield Overlay(int(row), file, int(index), flag.get(row, ""), jpeg)
