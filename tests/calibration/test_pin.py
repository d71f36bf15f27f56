import numpy as np
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.calibration import calibrate
from tests.calibration.scenes import Camera, checker, develop, grain, pin

SIZE = (320, 260)


def on_pin(frame, **options):
    return calibrate(frame, target="pin", length="2mm", **options)


@pytest.mark.parametrize(
    ("roll", "paint"),
    [(90, pin(2)), (33, pin(2, body=0.7, background=0.03)), (-5, pin(2, highlight=0.8))],
    ids=["dark", "bright", "shiny"],
)
def test_the_width_is_right_to_a_tenth_of_a_pixel(roll, paint):
    found = on_pin(Camera(31.3, SIZE, roll).photo(paint, blur=1.5, response="srgb"))
    assert 2 * found.px_per_mm == pytest.approx(62.6, abs=0.1)
    assert found.warnings == ()
    assert "response" not in dict(found.budget)


def test_an_assumed_response_is_in_the_uncertainty():
    camera = Camera(31.3, SIZE, 80)
    assumed, wrong = (on_pin(camera.photo(pin(2), blur=1.5, response=name)) for name in ("auto", "linear"))
    assert assumed.budget[0][0] == "response"
    assert assumed.u_px_per_mm == pytest.approx(abs(wrong.px_per_mm - 31.3) / 2, rel=0.2)


def test_a_clipped_background_is_reported_and_counted():
    found = on_pin(Camera(31.3, SIZE, 80).photo(pin(2, background=3.0), blur=1.5, response="srgb"))
    assert "clipped" in found.warnings[0]
    assert abs(found.px_per_mm - 31.3) < 2 * found.u_px_per_mm


def test_a_region_chooses_between_two_pins():
    frame = develop(np.vstack([Camera(scale, (320, 150)).light(pin(2)) for scale in (30, 20)]))
    assert "put --roi around the pin" in on_pin(frame).warnings[0]
    assert on_pin(frame, roi=(20, 160, 280, 130)).px_per_mm == pytest.approx(20, rel=2e-3)


def test_a_tapering_body_passes_only_if_it_is_pointed_at():
    frame = Camera(30, SIZE).photo(pin(2, taper=0.004))
    with pytest.raises(JetmeasureError, match="no pin found"):
        on_pin(frame)
    assert "tapers" in on_pin(frame, roi=(20, 40, 280, 180)).warnings[0]


@pytest.mark.parametrize(
    "light",
    [
        lambda: grain(SIZE, 0, (2, 30)),
        lambda: Camera(9, SIZE).light(checker(4, 7, 5)),
        lambda: Camera(9, SIZE).light(lambda x, y: 0.7 - 0.6 * (abs(y) < 4 + np.sin(x) / 5)),
        lambda: Camera(9, SIZE).light(lambda x, y: 0.7 - 0.6 * (y > 0)),
    ],
    ids=["wood", "checkerboard", "wavy jet", "one edge"],
)
def test_no_pin_comes_from_other_things(light):
    with pytest.raises(JetmeasureError, match=r"no pin found.*--roi"):
        on_pin(develop(light()))
