import numpy as np
import pytest
from scipy import signal, stats

from jetmeasure.jet.series.statistics import mean_of, outliers
from jetmeasure.robust import effective_count


def mean(values, **shared):
    return mean_of(np.asarray(values), np.zeros(len(values), bool), single=0.0, shared=shared)


def test_the_interval_of_pure_scatter_is_students():
    values = [10.23, 10.43, 10.23, 10.43, 10.23, 10.33]
    expected = stats.t.interval(0.95, 5, np.mean(values), stats.sem(values))
    assert mean(values).interval() == pytest.approx(expected)


def test_a_shared_error_that_dominates_gives_a_normal_interval():
    assert mean([10.0, 10.001, 9.999], scale=1.0).interval() == pytest.approx((8.04, 11.96), abs=0.001)


def test_correlated_frames_count_for_less():
    noise = np.random.default_rng(1).normal(size=20000)
    assert effective_count(noise) == 20000
    # For a first-order process the count shrinks by (1 − ρ)/(1 + ρ).
    assert effective_count(signal.lfilter([1], [1, -0.8], noise)) == pytest.approx(20000 / 9, rel=0.15)


def test_intervals_of_correlated_series_hold_their_mean():
    series = signal.lfilter([1], [1, -0.8], np.random.default_rng(2).normal(size=(400, 250)))[:, 50:]
    held = [low < 0 < high for low, high in (mean(values).interval() for values in series)]
    assert 0.91 < np.mean(held) < 0.98


def test_two_outliers_do_not_hide_each_other():
    values = np.r_[np.random.default_rng(3).normal(size=13), 9, 9.2]
    assert np.flatnonzero(outliers(values, np.zeros(15))).tolist() == [13, 14]
    assert not outliers(values, np.full(15, 5.0)).any()


@pytest.mark.parametrize(("count", "planted"), [(3000, 600), (100_000, 700)])
def test_hundreds_of_outliers_are_all_flagged(count, planted):
    random = np.random.default_rng(4)
    values, rows = random.normal(10, 0.01, count), random.choice(count, planted, replace=False)
    values[rows] += random.choice([-1, 1], planted) * random.uniform(0.1, 1, planted)
    values[rows[0]] = 1e12
    assert np.flatnonzero(outliers(values, np.zeros(count))).tolist() == sorted(rows)


@pytest.mark.parametrize("values", [np.full(500, 10.1), stats.norm.ppf(np.linspace(0.001, 0.999, 500))])
def test_a_series_without_outliers_has_none_flagged(values):
    assert not outliers(values, np.zeros(500)).any()
