"""The things in front of the background: jet, drops, nozzle and ruler."""

from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from .geometry import View, generator, radius_mm, sway_mm
from .optics import nozzle_radiance, water_radiance
from .raster import Body, Sections, paint_body, paint_capsule
from .scene import Scene
from .setting import stripe

# Radius at the lip and of the barrel, and the length of the cone between, in exit radii.
NOZZLES = {"tapered": (1.35, 2.6, 2.2), "block": (3.6, 3.6, 1.0), "tube": (1.1, 1.1, 1.0)}
Capsule = tuple[tuple[float, float], tuple[float, float], float]  # two stations, two offsets, radius


def paint_jet(picture: np.ndarray, scene: Scene, view: View) -> None:
    first, last = view.station_range()
    if scene.nozzle != "none":
        first = max(first, -2 / scene.px_per_mm)
    if scene.breakup_mm is not None:
        last = min(last, scene.breakup_mm)
    if last <= first:
        return
    rows = np.linspace(first, last, int((last - first) * scene.px_per_mm) + 2)
    radius = radius_mm(scene, rows)
    columns = int(np.clip(5 * np.median(radius) * scene.px_per_mm, 96, 512))
    sections = Sections(water_radiance(scene, rows, radius, sway_mm(scene, rows), columns))
    fine = np.linspace(first, last, 4 * len(rows))
    paint_body(picture, view, Body(fine, radius_mm(scene, fine), sway_mm(scene, fine), sections))


def paint_nozzle(picture: np.ndarray, scene: Scene, view: View) -> None:
    straight = replace(view, curvature=0.0)
    first = straight.station_range()[0]
    if scene.nozzle == "none" or first >= 0:
        return
    lip, barrel, cone = np.array(NOZZLES[scene.nozzle]) * radius_mm(scene, 0.0)
    stations = np.linspace(first, 0, int(-first * scene.px_per_mm) + 2)
    radius = np.interp(stations, [-cone, 0], [barrel, lip])
    sections = Sections(nozzle_radiance(scene, stations, radius, 96))
    paint_body(picture, straight, Body(stations, radius, np.zeros_like(radius), sections))


def paint_drops(picture: np.ndarray, scene: Scene, view: View) -> None:
    """Drops and ligaments. Along any radius a sphere bends light as a level cylinder does."""
    level = water_radiance(scene, np.array([0.0, 1.0]), np.ones(2), np.zeros(2), 96)
    sections = Sections(level)
    length = view.length_in_view()
    if scene.subject == "drops":
        capsules = list(_shower(scene, length))
    else:
        capsules = [*_spray(scene, length), *_fragments(scene, view.station_range()[1])]
    for stations, offsets, radius in capsules:
        paint_capsule(picture, view.to_pixels(stations, offsets), radius * view.px_per_mm, sections)


def _spray(scene: Scene, length: float) -> Iterator[Capsule]:
    counts = {"drop": scene.drops, "touching": scene.touching_drops, "ligament": scene.ligaments}
    for kind, count in counts.items():
        random = generator(scene.seed, kind)
        for _ in range(count):
            station = min(length, scene.breakup_mm or length) * random.uniform(0.02, 1) ** 0.6
            side = random.choice([-1, 1])
            edge = float(sway_mm(scene, station) + side * radius_mm(scene, station))
            size = scene.diameter_mm * 0.015 * 4 ** random.random()
            if kind == "ligament":
                run, rise = scene.diameter_mm * random.uniform([-0.4, 0.1], [0.4, 0.4])
                yield (station, station + run), (edge, edge + side * rise), size / 2
                continue
            clear = size + scene.diameter_mm * (0.04 + random.exponential(0.4))
            offset = edge + side * (clear if kind == "drop" else size * random.uniform(0, 1))
            yield (station, station), (offset, offset), size


def _fragments(scene: Scene, last: float) -> Iterator[Capsule]:
    """Past the break-up: a drop of about 1.9 diameters every 4.5, and satellites between."""
    if scene.breakup_mm is None:
        return
    random = generator(scene.seed, "fragments")
    diameter = scene.diameter_mm
    for place in np.arange(scene.breakup_mm + 3 * diameter, last + 4 * diameter, 4.5 * diameter):
        station, offset, stretch = diameter * random.uniform([-0.4, -0.15, 0], [0.4, 0.15, 0.25])
        station, offset = station + place, offset + float(sway_mm(scene, place))
        yield (station - stretch, station + stretch), (offset, offset), diameter * random.uniform(0.8, 0.95)
        satellite = place - 2.2 * diameter
        yield (satellite, satellite), (offset, offset), diameter * random.uniform(0.1, 0.25)


def _shower(scene: Scene, length: float) -> Iterator[Capsule]:
    random = generator(scene.seed, "shower")
    for _ in range(scene.drops or 60):
        station, offset = random.uniform(0, length), random.normal(0, scene.diameter_mm)
        yield (station, station), (offset, offset), scene.diameter_mm * 0.025 * 8 ** random.random()


def paint_ruler(picture: np.ndarray, view: View) -> None:
    """A white ruler with millimetre ticks and numbered centimetres, in the middle of a grey bench."""
    width, height = view.size
    scale = view.px_per_mm
    centred = replace(view, origin=((width - 1) / 2, (height - 1) / 2), curvature=0.0)
    length = 10 * max(int(0.16 * centred.length_in_view()), 1)
    picture *= 0.25
    for top in range(0, height, 256):
        rows, columns = np.ogrid[top : min(top + 256, height), :width]
        along, across = centred.to_jet(columns.astype(np.float32), rows.astype(np.float32))
        body = stripe(along * scale, (length + 8) * scale) * stripe(across * scale, 22 * scale)
        tick = np.clip(np.rint(along + length / 2), 0, length)
        reach = np.where(tick % 10 == 0, 8, np.where(tick % 5 == 0, 6, 4))
        ink = stripe((along + length / 2 - tick) * scale, 0.22 * scale)
        ink *= np.clip((reach - 11 - across) * scale + 0.5, 0, 1)
        strip = picture[top : top + 256]
        strip += body * (1 - 0.93 * ink - strip)
    picture *= 1 - 0.93 * _numerals(centred, length)


def _numerals(view: View, length: int) -> np.ndarray:
    """Ink coverage of the centimetre numbers, lettered at 10 px/mm and turned into place."""
    sheet = np.zeros((60, 10 * length + 100), np.uint8)
    for number in range(length // 10 + 1):
        (width, _), _ = cv2.getTextSize(str(number), cv2.FONT_HERSHEY_SIMPLEX, 1.3, 2)
        corner = (50 + 100 * number - width // 2, 45)
        cv2.putText(sheet, str(number), corner, cv2.FONT_HERSHEY_SIMPLEX, 1.3, 255, 2, cv2.LINE_AA)
    start, right, below = view.to_pixels(np.array([0, 0.1, 0]) - length / 2 - 5, [-3, -3, -2.9])
    placing = np.column_stack([right - start, below - start, start])
    return cv2.warpAffine(sheet.astype(np.float32) / 255, placing, view.size)
