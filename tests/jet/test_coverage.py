"""The claimed uncertainty against the real error, over random rendered scenes."""

import numpy as np

from benchmarks.accuracy import coverage_rows


def test_twice_the_uncertainty_covers_about_95_percent_and_is_not_padded():
    rows = coverage_rows(range(1000, 1060))
    assert rows["error_px"].notna().mean() > 0.95
    ratios = (rows["error_px"] / rows["u_px"]).abs().dropna()
    assert 0.92 < np.mean(ratios < 2) < 0.995
    # A normal error exceeds its uncertainty one time in three, and has a median of 0.67 of it.
    assert np.mean(ratios > 1) > 0.12
    assert np.median(ratios) > 0.67 / 2
