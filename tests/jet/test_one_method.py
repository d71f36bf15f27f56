"""What is done to a frame depends on what it shows; trouble stays where it is; a series knows its nozzle."""

from dataclasses import replace

import cv2
import numpy as np
import pandas as pd
import pytest
import tifffile

from jetmeasure import inspect_frame, measure
from rendering import Line, Scene, render
from rendering.bench import bench_scene
from rendering.painted.arc import Arc
from rendering.painted.chance import Chance

pytestmark = pytest.mark.usefixtures("shared_searches")
COLUMNS = ["diameter_mm", "u_diameter_mm", "status", "u_noise_mm", "u_edge_model_mm", "u_response_mm"]


def test_a_frame_gives_the_same_rows_alone_and_among_many(tmp_path):
    """Its rims mirror the room's lamps."""
    light = bench_scene(Chance(5), (300, 130), 44, Arc(50 + 65j, 0.02), lighting="room", clutter=0).light[
        ..., 0
    ]
    light, random = cv2.GaussianBlur(light, (0, 0), 1).clip(0, 1), np.random.default_rng(0)
    frames = (60000 * light + 200 * np.sqrt(light) * random.normal(size=(220, *light.shape))).astype(
        np.uint16
    )

    def rows(count):
        """Of the first frame, which is also put last."""
        stack = np.concatenate([frames[: count - 1], frames[:1]])
        tifffile.imwrite(path := tmp_path / f"{count}.tif", stack, photometric="minisblack")
        table = measure(path, 4, stations=[0, 10, 30, 50], path=[50, 65, 200, 68], width=44, jobs=1).diameters
        return [table[table["frame"] == frame][COLUMNS].reset_index(drop=True) for frame in (0, count - 1)]

    alone = rows(1)[0]
    assert (alone["status"] == "ok").all()
    for count in (12, 60, 220):
        for among in rows(count):
            pd.testing.assert_frame_equal(among, alone, rtol=1e-5)


@pytest.mark.parametrize("lighting", ["backlit", "room"])
def test_a_post_downstream_changes_nothing_at_the_exit(lighting):
    scene = Scene(lighting=lighting, contraction=0.85)
    post = Line(station_mm=50, width_mm=12, contrast=0.97)
    clear, behind = (
        inspect_frame(
            render(replace(scene, lines=lines)).image, 5, stations=[5, 10, 80], response="srgb"
        ).stations
        for lines in ((), (post,))
    )
    assert behind["diameter_mm"].to_numpy() == pytest.approx(clear["diameter_mm"], abs=0.01)
    assert behind["u_diameter_mm"].to_numpy() == pytest.approx(clear["u_diameter_mm"], rel=0.2)


def test_a_splash_at_the_lip_does_not_move_the_exit(photos):
    folder, shots = photos(Scene(ripple_mm=0.05), 4)
    x, y = map(round, shots[0].origin)
    splashed = cv2.rectangle(shots[1].image, (x, y - 33), (x + 7, y + 33), 25, -1)
    cv2.imwrite(str(folder / "jet 2.png"), splashed)
    jet = measure(folder, 5, stations=[20], response="srgb", jobs=1)
    assert jet.frames["origin_x_px"].to_numpy() == pytest.approx(jet.frames["origin_x_px"][0], abs=0.02)


@pytest.mark.parametrize("sharp", [1, 4])
def test_rough_frames_do_not_dilute_sharp_ones_which_are_not_doubted(photos, sharp):
    """From 20 mm on, mist hides the jet in all but the first frames."""
    folder, shots = photos(Scene(lighting="opaque"), 8)
    for number, shot in list(enumerate(shots, 1))[sharp:]:
        picture, random = shot.image.astype(float), np.random.default_rng(number)
        grain = cv2.GaussianBlur(random.normal(0, 250, picture.shape), (0, 0), 2)
        picture[:, 190:] = (cv2.GaussianBlur(picture, (0, 0), 7) + grain)[:, 190:]
        cv2.imwrite(str(folder / f"jet {number}.png"), picture.clip(0, 255).astype(np.uint8))
    jet = measure(folder, 5, stations=[5, 40], response="srgb", jobs=1)
    far = jet.diameters[jet.diameters["station_mm"] == 40]
    assert far["flag"].tolist()[:sharp] == [""] * sharp
    assert set(far["flag"][far["status"] == "ok"].tolist()[sharp:]) == {"rough"}
    assert jet.summary["n"].tolist() == [8, sharp]
    assert jet.summary["mean_mm"][1] == pytest.approx(10, abs=0.015)
    assert jet.summary["u_mean_mm"][1] < 0.03
    assert np.interp(40, jet.profile["distance_mm"], jet.profile["mean_mm"]) == pytest.approx(10, abs=0.015)
    assert any("left out of the means" in text for text in jet.decisions)


@pytest.mark.parametrize("has_line", [False, True])
def test_an_edge_that_stands_still_is_not_taken_for_the_jets(photos, has_line):
    """A dark line on the wall covers one edge in every photo."""
    line = Line(offset_mm=5, angle_deg=0, width_mm=1.2, contrast=0.97)
    folder, shots = photos(Scene(lighting="opaque", ripple_mm=0.2, lines=(line,) * has_line), 12)
    jet = measure(folder, 5, stations=[70], response="srgb", jobs=1)
    error = jet.summary["mean_mm"][0] - np.mean([shot.diameter_mm(70) for shot in shots])
    assert any("stands still" in text for text in jet.warnings) == has_line
    assert abs(error) < 2 * jet.summary["u_edge_model_mm"][0]
