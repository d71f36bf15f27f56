"""The compiled steps against those in NumPy, which the other tests hold to rendered truth."""

import logging
import pickle
from dataclasses import replace

import cv2
import numpy as np
import pandas as pd
import pytest

from jetmeasure import measure
from jetmeasure.edges import find_edges, margin
from jetmeasure.frames import frame_from_array, tasks
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.compiled import compiling
from jetmeasure.jet.outline.points import Crossings
from jetmeasure.jet.outline.steps import PLAIN, compiled_steps
from jetmeasure.jet.series import measurement
from jetmeasure.jet.tracing.trace import Course
from jetmeasure.jet.view import View
from rendering.films import Film, Laminar, Turbulent

pytestmark = pytest.mark.usefixtures("shared_searches")
COMPILED = compiled_steps()
RIPPLED = Film(Turbulent(ripple_mm=0.05), fps=3000, frames=40, size=(280, 96))
FALLING = Film(Laminar(break_up_mm=20), fps=5000, frames=40, size=(84, 400), px_per_mm=12, angle_deg=93)


def hostile_points(seed):
    """Edges with glints, drops, steps in the light, ties and holes; the last row has next to none."""
    random = np.random.default_rng(seed)
    places, blur, width = int(random.choice([7, 40, 150, 600])), random.uniform(1, 2), random.uniform(8, 400)
    grid = np.arange(places + 3.0)
    line = Centreline.fit(np.c_[np.arange(9.0), np.full(9, 500)] + [20, 0], tolerance=1, reach=1000)
    course = Course(line, grid, np.full(len(grid), width / 2), True, blur, np.inf)
    crossings = Crossings.of(course, grid[3:], np.full((3, 2, places), width / 2), 3.0)

    def now_and_then(size):
        return size * cv2.dilate(1.0 * (random.random((6, places)) < 0.02), np.ones((1, 5)))[..., None]

    edge = np.sin(grid[3:, None] / 9) + now_and_then(1.5)
    across = np.arange(-crossings.half, crossings.half + 1) - edge
    light = (0.4 + now_and_then(0.2)) * (1 + np.tanh(across / blur)) + now_and_then(0.3) * np.exp(
        -((across - 3) ** 2)
    )
    light += random.normal(0, 0.01 * (seed % 2), light.shape)
    light[now_and_then(1)[..., 0] > 0] = 0.5
    light = light.astype(np.float32)
    edges, none = find_edges(light, blur=blur, reach=3.0), np.zeros((6, places))
    points = crossings.points(
        View(frame_from_array(np.zeros((1000, 1000), np.uint8))), light, edges, none > 0, none
    )
    wanted = np.arange(places) < np.array([places, places, places // 2, places // 5, places, 3])[:, None]
    points = replace(points, in_view=points.in_view & wanted)
    along, aside = line.project_near(grid[3:], points.points)
    return points, along + random.uniform(-0.4, 0.4, along.shape), aside, grid, course


@pytest.mark.parametrize("seed", range(24))
def test_edges_and_sides_are_the_same_for_hostile_profiles(seed):
    given = points, *_, course = hostile_points(seed)
    assert points.profiles.shape[-1] == 2 * (3 + margin(course.blur)) + 1
    edges = COMPILED.find_edges(points.profiles, blur=course.blur, reach=3.0)
    sharp = points.edges.step > 0.1
    for name, values in vars(edges).items():
        assert values[sharp] == pytest.approx(getattr(points.edges, name)[sharp], abs=1e-3), name
    ours, theirs = COMPILED.smooth_sides(*given), PLAIN.smooth_sides(*given)
    assert ours.gap == pytest.approx(theirs.gap)
    fitted = np.isfinite(theirs.gap)
    assert not fitted[-1].any()
    for name in ("radius", "uncertainty", "scatter"):
        assert getattr(ours, name)[fitted] == pytest.approx(getattr(theirs, name)[fitted], 1e-3, 1e-3), name


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_profiles_repeat_the_border_of_a_region(dtype):
    frames = [
        frame_from_array(x.astype(dtype)) for x in np.random.default_rng(0).integers(0, 256, (2, 60, 70))
    ]
    line = Centreline.fit(np.linspace([0, 5], [40, 45], 9) ** [1, 1.05], tolerance=0.1, reach=100)
    along, view = np.arange(-20.0, 90), View(frames[0], (9, 4, 50, 45))
    course = Course(line, along, np.full(len(along), 9), False, 1.0, np.inf)
    crossings = Crossings.of(course, along, np.full((2, 2, len(along)), 9.0), 2.0)
    np.testing.assert_array_equal(*(steps.profiles(crossings, view, frames) for steps in (COMPILED, PLAIN)))


def measured(folder, film, **options):
    return measure(
        folder, film.px_per_mm, stations=[0, 10, 18], response="linear", jobs=1, fps=film.fps, **options
    )


@pytest.mark.parametrize(
    "film", [replace(RIPPLED, specks=((12, 2.7, 0.8),)), FALLING], ids=["a speck", "drops"]
)
def test_a_film_gives_the_same_tables(tmp_path, monkeypatch, film):
    plain = measured(video := film.save(tmp_path / "jet.mp4"), film)
    monkeypatch.setattr(measurement, "LEAST_COMPILED", film.frames)
    quick = measured(video, film)
    assert (plain._plan.stack.steps, quick._plan.stack.steps) == (PLAIN, COMPILED)
    assert pickle.loads(pickle.dumps(quick._plan)).stack.steps == COMPILED
    assert quick._plan.fingerprint() != plain._plan.fingerprint()
    for table in ("diameters", "profile", "frames"):
        pd.testing.assert_frame_equal(getattr(quick, table), getattr(plain, table), atol=1e-4)
    monkeypatch.setattr(tasks, "STACK_FRAMES", 7)
    pd.testing.assert_frame_equal(measured(video, film).diameters, quick.diameters, check_exact=True)


def test_a_film_is_measured_all_the_same_if_numba_fails(tmp_path, monkeypatch, caplog):
    def damaged(*given):
        raise pickle.UnpicklingError("pickle data was truncated")

    monkeypatch.setattr(measurement, "LEAST_COMPILED", RIPPLED.frames)
    monkeypatch.setattr(measurement, "compiled_steps", lambda: COMPILED._replace(profiles=damaged))
    with caplog.at_level(logging.WARNING):
        jet = measured(RIPPLED.save_frames(tmp_path), RIPPLED)
    assert jet._plan.stack.steps == PLAIN and "truncated" in caplog.text
    assert jet.summary["mean_mm"].iloc[1] == pytest.approx(5, abs=0.03)


def test_a_function_with_no_folder_for_its_machine_code_is_still_compiled():
    assert compiling.compiled(eval("lambda x: x + 1"))(2) == 3
