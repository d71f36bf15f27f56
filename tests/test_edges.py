import numpy as np
import pytest
from scipy.special import ndtr

from jetmeasure.edges import find_edges


@pytest.mark.parametrize("blur", [0.6, 1.0, 2.5])
def test_a_blurred_step_is_found_where_it_is(blur):
    true = 20 + np.linspace(-1, 1, 21)
    edges = find_edges(0.1 + 0.6 * ndtr((np.arange(41) - true[:, None]) / blur), blur=blur)
    assert edges.position == pytest.approx(true, abs=0.01)
    assert edges.blur == pytest.approx(blur, abs=0.03)
    assert edges.step == pytest.approx(0.6, abs=0.01)
    assert edges.before == pytest.approx(0.1, abs=0.005)
    assert edges.after == pytest.approx(0.7, abs=0.005)


def test_a_stronger_edge_out_of_reach_is_ignored():
    x = np.arange(41)
    profile = 0.3 * ndtr(x - 20.3) + ndtr(x - 33)
    assert find_edges(profile[None], reach=4).position[0] == pytest.approx(20.3, abs=0.01)


def test_flat_and_falling_profiles_have_no_edge():
    assert np.isnan(find_edges(np.array([np.zeros(20), np.linspace(1, 0, 20)])).position).all()
