"""The sample photos show the diameters of the thesis's table 2.1."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from rendering import render
from rendering.geometry import radius_mm
from rendering.thesis import DIAMETERS_MM, STATIONS_MM, photo_scene

PHOTOS = sorted((Path(__file__).parents[2] / "samples/thesis/photos").glob("*.jpg"))


@pytest.mark.parametrize("row", DIAMETERS_MM)
def test_the_jet_follows_the_table_from_a_level_waist(row):
    scene = photo_scene(row)
    assert 2 * radius_mm(scene, STATIONS_MM) == pytest.approx(row, abs=1e-9)
    assert 2 * radius_mm(scene, np.linspace(0, 2, 20)) == pytest.approx(row[0], abs=1e-9)
    assert 2 * radius_mm(scene, np.linspace(3, 105, 500)).min() > row[0]


def test_the_waist_has_the_mean_the_thesis_prints():
    assert np.mean([row[0] for row in DIAMETERS_MM]) == pytest.approx(10.303, abs=5e-4)


def test_only_the_last_two_photos_are_copies():
    contents = [path.read_bytes() for path in PHOTOS]
    assert (len(contents), len(set(contents))) == (15, 14)
    assert contents[13] == contents[14]


def test_a_stored_photo_is_what_the_generator_renders():
    with Image.open(PHOTOS[2]) as file:
        difference = np.asarray(file, float) - render(photo_scene(DIAMETERS_MM[2])).image
    # Another JPEG library or NumPy may change the noise, but no edge.
    assert abs(difference).max() < 25
