"""Photos of a short stretch of jet with their exact outline, from which the section networks learn."""

import cmath
import math
import pickle
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from rendering import random_scene
from rendering.bench import BenchScene, Photo, bench_scene, photograph
from rendering.painted import Painting, paint_strip
from rendering.painted.arc import Arc
from rendering.painted.chance import Chance
from rendering.painted.studio import as_painting

FIRST_SEED = 3_000_000  # apart from those of the other networks, the tests and the benchmarks
SHARD = 500  # scenes
ROWS = 72  # sections in an example
SOURCES = {"traced": 8.3, "studio": 0.6, "painted": 1.1}
CAMERAS_PER_SCENE = 2  # tracing costs far more than photographing


@dataclass(frozen=True)
class LabelledPhoto:
    """Lengths are in pixels. The truth is known at each of `along`, from the exit, and no further."""

    photo: Photo
    arc: Arc
    first: float  # where along the arc the picture begins
    width: float  # at the exit
    along: np.ndarray
    radius: np.ndarray
    middle: np.ndarray
    covered: np.ndarray


def shard(number: int, work: Path, *, of_exits: bool = False) -> list[LabelledPhoto]:
    path = work / f"{'nozzles' if of_exits else 'photos'}-{number}.pickle"
    if not path.exists():
        seeds = range(FIRST_SEED + SHARD * number, FIRST_SEED + SHARD * (number + 1))
        made = map(exit_photos if of_exits else labelled_photos, seeds)
        draft = path.with_suffix(".draft")
        draft.write_bytes(pickle.dumps([photo for photos in made for photo in photos]))
        draft.replace(path)
    return pickle.loads(path.read_bytes())


def exit_photos(seed: int) -> list[LabelledPhoto]:
    """Of a nozzle's tip alone, which is quick to trace. Many of these cameras see its face."""
    chance = Chance(seed, 9)
    width = chance.between(40, 80) if chance.happens(0.8) else chance.scale(20, 120)
    size, first = (round(2.7 * width), round(2.3 * width)), -width * chance.between(1.1, 1.5)
    arc = Arc(complex(-first, size[1] / 2 + chance.normal(1)), chance.normal(0.04))
    yaw = chance.happens(0.55) * (0.06 + chance.normal(0.1))
    return _photographed(bench_scene(chance, size, width, arc, clutter=0.2, yaw=yaw), chance, first, width)


def labelled_photos(seed: int) -> list[LabelledPhoto]:
    chance = Chance(seed, 5)
    source = chance.pick(SOURCES)
    if source == "painted":
        return _painted(seed, chance)
    width = chance.between(48, 110) if chance.happens(0.62) else chance.scale(5, 135)
    step = max(1, width / 16)
    first = -step * chance.between(8, 28) if chance.happens(0.55) else width * chance.between(0, 9)
    turn = chance.normal(0.05) if chance.happens(0.9) else chance.between(-0.75, 0.75)
    length, breadth = (ROWS + 6) * step, 2.4 * width + 16
    cos, sin = math.cos(turn), abs(math.sin(turn))
    size = round(length * cos + breadth * sin), round(length * sin + breadth * cos)
    middle = complex(size[0] - 1 + chance.normal(1), size[1] - 1 + chance.normal(1)) / 2
    arc = Arc(middle - (first + length / 2) * cmath.exp(1j * turn), turn)
    if source == "studio":
        return _studio(seed, size, width, arc, first)
    return _photographed(
        bench_scene(chance, size, width, arc, wet=chance.happens(0.97)), chance, first, width
    )


def _photographed(scene: BenchScene, chance: Chance, first: float, width: float) -> list[LabelledPhoto]:
    truth = scene.arc, first, width, scene.along, scene.radius, scene.middle, scene.covered
    return [
        LabelledPhoto(photograph(scene.light[..., 0], chance, widest_blur=0.5 + width / 12), *truth)
        for _ in range(CAMERAS_PER_SCENE)
    ]


def _studio(seed: int, size: tuple[int, int], width: float, arc: Arc, first: float) -> list[LabelledPhoto]:
    view = {"size": size, "origin": (arc.start.real, arc.start.imag), "angle_deg": math.degrees(arc.heading)}
    scene = random_scene(seed, curvature_per_mm=0.0, **view)
    response = "srgb" if scene.response == "gamma" else scene.response
    scene = replace(
        scene, px_per_mm=width / scene.diameter_mm, response=response, bits=16 if response == "linear" else 8
    )
    painting = as_painting(scene)
    photo = Photo(
        painting.image[..., 0].copy(), "linear" if response == "linear" else "srgb", response != "s-curve"
    )
    return _with_truth(photo, painting, first, width)


def _painted(seed: int, chance: Chance) -> list[LabelledPhoto]:
    width = chance.scale(7, 50)
    size = round(2.6 * width + 16), round((ROWS + 6) * max(1, width / 16))
    painting = paint_strip(seed, size, width, chance.pick({"lab": 1, "everyday": 1}), "jet")
    assert painting.body
    photo = Photo(cv2.cvtColor(painting.image, cv2.COLOR_RGB2GRAY), "srgb", False)
    return 2 * _with_truth(photo, painting, -painting.body.arc.start.imag, width)


def _with_truth(photo: Photo, painting: Painting, first: float, width: float) -> list[LabelledPhoto]:
    body = painting.body
    assert body
    along = np.arange(len(body.radius)) + 0.5
    points = body.arc.point(along, body.middle)
    rows, columns = (
        np.clip(np.rint(at).astype(int), 0, n - 1)
        for at, n in zip((points.imag, points.real), painting.mask.shape, strict=True)
    )
    covered = painting.mask[rows, columns] < 0.3
    return [
        LabelledPhoto(photo, body.arc, first, width, along, body.radius, body.middle + 0 * along, covered)
    ]
