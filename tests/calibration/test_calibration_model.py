import json
import math
import pickle

import numpy as np
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.calibration import Calibration, calibrate
from jetmeasure.frames import frame_from_array
from tests.calibration.scenes import Camera, checker

BLANK = frame_from_array(np.zeros((500, 400), np.uint8), name="blank.png")


@pytest.fixture(scope="module")
def tilted():
    frame = Camera(8, (360, 260), tilt=15).photo(checker(3, 10, 7))
    return calibrate(frame, target="checker", pitch="3mm+-0.2%", roi=(10, 10, 340, 240))


def test_two_points():
    found = calibrate(BLANK, points=(10, 20, 310, 420), length="50+-0.5mm")
    assert found.px_per_mm == pytest.approx(10)
    assert found.u_px_per_mm == pytest.approx(10 * math.hypot(0.01, 0.5 * math.sqrt(2) / 500))
    assert calibrate(BLANK, points=[(10, 20), (310, 420)], length=0.05).px_per_mm == pytest.approx(10)


def test_a_stated_pitch_uncertainty_holds_everywhere(tilted):
    assert tilted.relative_uncertainty_at([(180, 130)]) == pytest.approx([0.002], rel=0.02)


def test_saving_and_pickling_lose_nothing(tilted, tmp_path):
    assert Calibration.load(tilted.save(tmp_path / "saved.json")) == tilted
    assert pickle.loads(pickle.dumps(tilted)) == tilted


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_notepad_saved(tmp_path, encoding):
    path = tmp_path / "typed.json"
    path.write_text('{"format_version": 1, "px_per_mm": 9.5, "u_px_per_mm": 0.01}', encoding)
    assert Calibration.load(path) == Calibration.from_scale(9.5, 0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 3}, "Upgrade"),
        ({"px_per_mm": -1}, "px_per_mm"),
        ({"px_per_mm": math.nan}, "px_per_mm"),
        ({"px_per_mm": 12.5}, "edited"),
        ({"image_size_px": None}, "image_size_px"),
        ({"plane": {"terms": [1]}}, "plane.terms"),
        ({"scale": 3}, "scale"),
    ],
)
def test_a_damaged_file_is_refused_by_field(tilted, tmp_path, change, words):
    path = tilted.save(tmp_path / "saved.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(JetmeasureError, match=rf"saved\.json.*{words}"):
        Calibration.load(path)


@pytest.mark.parametrize(
    "content", [b"", b"[1]", b'{"px_per_mm": 1', b"\xff\xd8\xff\xe0", b"[" * 100_000], ids=len
)
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(JetmeasureError, match="not a calibration"):
        Calibration.load(tmp_path / "other")


def test_a_missing_or_huge_file_is_refused(tmp_path):
    path = tmp_path / "saved.json"
    with pytest.raises(JetmeasureError, match=r"saved\.json does not exist"):
        Calibration.load(path)
    path.write_bytes(bytes(20_000_001))
    with pytest.raises(JetmeasureError, match=r"20 MB.*not a calibration.*--out FILE"):
        Calibration.load(path)


def test_photos_of_another_size(tilted):
    assert tilted.for_image((360, 260)) is tilted
    turned = tilted.for_image((260, 360))
    assert "turned" in turned.warnings[-1]
    assert turned.to_mm([(8, 0)])[0, 0] == pytest.approx(8 / tilted.px_per_mm)
    with pytest.raises(JetmeasureError, match=r"360 × 260 px.*720 × 520 px"):
        tilted.for_image((720, 520))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give --target"),
        ({"target": "grid", "pitch": "1mm"}, "not a target"),
        ({"target": "ruler", "length": "1mm"}, "needs --pitch"),
        ({"target": "pin", "pitch": "1mm"}, "needs --length"),
        ({"target": "ruler", "pitch": "1"}, "no unit"),
        ({"target": "ruler", "pitch": "0mm"}, "greater than zero"),
        ({"target": "ruler", "pitch": 1}, "metres"),
        ({"target": "ruler", "pitch": "1mm", "roi": (900, 0, 50, 50)}, "400 × 500"),
        ({"target": "ruler", "pitch": "1mm", "roi": (1, 2, 3)}, "roi: give a list of plain numbers, X,Y,W,H"),
        ({"points": (0, 0, 9, 9)}, "needs --length"),
        ({"points": (0, 0, 900, 9), "length": "1mm"}, "must lie in blank.png"),
        ({"points": (7, 7, 7, 7), "length": "1mm"}, "apart"),
    ],
)
def test_bad_options_say_what_to_do(options, words):
    with pytest.raises(JetmeasureError, match=words):
        calibrate(BLANK, **options)


@pytest.mark.parametrize("shape", [(1, 1), (16, 16), (17, 900), (40, 30)])
@pytest.mark.parametrize("target", ["ruler", "checker", "dots", "pin"])
def test_odd_little_photos_give_the_usual_error(shape, target):
    frame = frame_from_array(np.random.default_rng(0).integers(0, 255, shape, np.uint8))
    with pytest.raises(JetmeasureError, match="found"):
        calibrate(frame, target=target, **{"length" if target == "pin" else "pitch": "1mm"})
