"""What is said of a series whose pictures differ in size."""

import pytest
from PIL import Image

from jetmeasure.frames import map_frames, series_warnings


@pytest.mark.parametrize(("size", "words"), [((40, 60), "turned by 90°"), ((30, 20), "one size only")])
def test_a_turned_camera_is_told_from_another_resolution(tmp_path, size, words):
    paths = [tmp_path / "1.png", tmp_path / "2.png"]
    Image.new("L", (60, 40)).save(paths[0])
    Image.new("L", size).save(paths[1])
    (warning,) = series_warnings(map_frames(lambda frames: [{}] * len(frames), paths, jobs=1))
    assert "2.png" in warning and words in warning
