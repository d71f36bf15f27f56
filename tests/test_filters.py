"""The filters against SciPy's."""

import numpy as np
import pytest
from scipy import ndimage

from jetmeasure.filters import gaussian, moving_maximum, moving_mean, moving_median

VALUES = np.random.default_rng(0).normal(size=(3, 20, 9))
WINDOWS = pytest.mark.parametrize("window", [1, 4, 5, 12, 17])


@WINDOWS
@pytest.mark.parametrize("axis", [0, 1, -1])
@pytest.mark.parametrize(("ends", "mode"), [("mirrored", "reflect"), ("repeated", "nearest")])
def test_mean(window, axis, ends, mode):
    expected = ndimage.uniform_filter1d(VALUES, window, axis, mode=mode)
    assert moving_mean(VALUES, window, axis, ends) == pytest.approx(expected)


@WINDOWS
@pytest.mark.parametrize("values", [VALUES[0, :, 0], VALUES[0, :, 0] > 0.3], ids=["numbers", "mask"])
def test_maximum_and_median(window, values):
    for ours, theirs in ((moving_maximum, ndimage.maximum_filter1d), (moving_median, ndimage.median_filter)):
        np.testing.assert_array_equal(ours(values, window), theirs(values, window), strict=True)


@pytest.mark.parametrize("sigma", [0.3, 1.5, 4])
@pytest.mark.parametrize("slope", [False, True])
def test_gaussian(sigma, slope):
    expected = ndimage.gaussian_filter1d(VALUES, sigma, 1, order=int(slope))
    assert gaussian(VALUES, sigma, 1, slope=slope) == pytest.approx(expected)
