"""The claimed uncertainty against the real error, over random rendered scenes."""

import numpy as np
import pytest

import jetmeasure as jm
from benchmarks.accuracy import coverage_rows
from rendering import Scene, render


def test_twice_the_uncertainty_covers_about_95_percent_and_is_not_padded():
    rows = coverage_rows(range(1000, 1060))
    assert rows["error_px"].notna().mean() > 0.95
    ratios = (rows["error_px"] / rows["u_px"]).abs().dropna()
    assert 0.92 < np.mean(ratios < 2) < 0.995
    # A normal error exceeds its uncertainty one time in three, and has a median of 0.67 of it.
    assert np.mean(ratios > 1) > 0.12
    assert np.median(ratios) > 0.67 / 2


@pytest.mark.parametrize(("exposure", "coverage"), [(2, 1.3), (4, 3)])
def test_the_uncertainty_covers_a_clipped_background(exposure, coverage):
    shot = render(Scene(size=(520, 240), px_per_mm=10.0, origin=(100.0, 120.0), blur_px=1, exposure=exposure))
    pointed = {"path": shot.centreline([0, 35]), "width": 100, "stations": [20], "response": "srgb"}
    found = jm.inspect_frame(shot.image, 10, **pointed).stations
    assert 0.5 < (shot.diameter_mm([20]) - found.diameter_mm).item() / found.u_diameter_mm.item() < coverage
