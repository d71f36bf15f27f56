"""Photographs from a folder, as the surroundings of painted scenes."""

import cv2
import numpy as np
import pytest

from rendering.painted import photographs
from rendering.painted.chance import Chance


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(photographs, "_scenes", [])
    monkeypatch.setattr(photographs, "_things", [])
    return tmp_path


def test_a_thing_covers_the_picture_only_where_it_is_opaque(folder):
    ring = cv2.circle(np.zeros((60, 60), np.uint8), (30, 30), 20, 255, 12)
    cv2.imwrite(str(folder / "black ring.png"), np.dstack([255 - ring] * 3 + [ring]))
    photographs.add_folder(folder)
    picture = np.full((80, 80, 3), 0.5, np.float32)
    photographs.paint_things(picture, Chance(1), 3)
    assert (picture.min(), picture.max()) == pytest.approx((0, 0.5), abs=0.01)


def test_an_opaque_picture_is_a_scene_and_no_thing(folder):
    cv2.imwrite(str(folder / "wall.png"), np.full((900, 1200), 30_000, np.uint16))
    photographs.add_folder(folder)
    picture = np.zeros((40, 40, 3), np.float32)
    photographs.paint_things(picture, Chance(1), 3)
    even = [np.ptp(photographs.cutting(Chance(seed), (40, 50))[..., 0]) < 1e-4 for seed in range(20)]
    assert not picture.any() and np.mean(even) > 0.5


def test_a_file_that_is_no_picture_is_named(folder):
    (folder / "credits.txt").write_text("From a wallpaper package.")
    with pytest.raises(ValueError, match=r"credits\.txt is not a picture"):
        photographs.add_folder(folder)
