"""What a bench does to a photo: a nozzle seen from the front, mirrored lights, a post behind the jet, a
flash.
"""

import cv2
import numpy as np
import pytest

import jetmeasure as jm
from jetmeasure.jet.series.messages import about_surroundings
from rendering import Line, Scene, render

SIZE, FINE = (520, 220), 4
EXIT, AXIS, RADIUS = 100.0, 110.0, 35.0
POINTED = {"path": [[EXIT, AXIS], [480, AXIS]], "width": 2 * RADIUS, "response": "linear"}


def photo(paint):
    """`paint(x, y)` gives the light at pixels from the exit's centre."""
    y, x = (np.indices((SIZE[1] * FINE, SIZE[0] * FINE)) + 0.5) / FINE - 0.5
    light = cv2.resize(paint(x - EXIT, y - AXIS).astype(np.float32), SIZE, interpolation=cv2.INTER_AREA)
    light = cv2.GaussianBlur(light, (0, 0), 0.8)
    return light + np.random.default_rng(0).normal(0, 0.003, light.shape) * np.sqrt(light)


def seen_from_the_front(sine, face=0.12, streak=False):
    """An opaque jet from a cone, whose round face is foreshortened to this share."""

    def paint(x, y):
        def disc(radius):
            return (x / (sine * radius + 1e-9)) ** 2 + (y / radius) ** 2 < 1

        cone = (x < 0) & (np.abs(y) < 50 - x / 2)
        nozzle = np.where(streak & (np.abs(y) > RADIUS), 0.15, 0.05)
        return np.select(
            [(x > 0) & (np.abs(y) < RADIUS) | disc(RADIUS), disc(50), cone], [0.02, face, nozzle], 0.8
        )

    return photo(paint)


@pytest.mark.parametrize("sine", [0, 0.15, 0.3])
def test_the_exit_is_the_middle_of_the_face_and_not_its_far_rim(sine):
    """Beside the jet, that rim lies √(50² − 35²) × sine downstream: up to 11 px."""
    outline = jm.inspect_frame(seen_from_the_front(sine), 7, **POINTED).outline
    assert outline.origin[0] == pytest.approx(EXIT, abs=min(1.5, 2 * outline.u_origin))


def test_a_streak_along_the_nozzle_is_not_the_jets_side():
    outline = jm.inspect_frame(seen_from_the_front(0, streak=True), 7, **POINTED).outline
    assert outline.origin[0] == pytest.approx(EXIT, abs=1)


def test_a_post_hides_the_jet_only_where_it_stands():
    post = Line(station_mm=45, angle_deg=90, width_mm=12, contrast=0.95)
    shot = render(Scene(lighting="room", spread_deg=1, lines=(post,)))
    behind = jm.inspect_frame(shot.image, shot.px_per_mm, stations=[45], response="srgb").stations.iloc[0]
    assert (
        behind["status"] == "obscured"
        or abs(behind["diameter_mm"] - shot.diameter_mm(45)) < 2 * behind["u_diameter_mm"]
    )
    in_front = np.where(np.abs(np.arange(600) - shot.origin[0] - 225) < 40, 40, shot.image)
    found = jm.inspect_frame(in_front, shot.px_per_mm, stations=[20, 45, 70], response="srgb")
    assert found.stations["status"].tolist() == ["ok", "obscured", "ok"]
    assert found.stations["diameter_mm"][[0, 2]].tolist() == pytest.approx(
        shot.diameter_mm([20, 70]), rel=0.01
    )
    assert found.outline.ending == "out of view"
    assert any("plain screen" in text for text in about_surroundings(found.outline))


def test_a_jet_lit_by_flash_is_not_read_thin():
    shot = render(Scene(lighting="flash", px_per_mm=10, size=(900, 360)))
    found = jm.inspect_frame(shot.image, 10, stations=[10, 20, 30, 40, 50], response="srgb").stations
    assert 10 * (found["diameter_mm"].mean() - 10) == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize(("response", "most"), [("linear", 0.15), ("gamma", 2.0)])
def test_shot_noise_tells_whether_deep_data_are_linear(response, most):
    shot = render(Scene(response=response, bits=12, ambient=0.05))
    found = jm.inspect_frame(shot.image, 5, stations=[20]).stations.iloc[0]
    assert 5 * abs(found["diameter_mm"] - 10) / 2 < 5 * found["u_diameter_mm"] < most
