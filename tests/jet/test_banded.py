"""The banded solvers against a full matrix."""

import numpy as np
import pytest

from jetmeasure.jet.outline.banded import solve_few, solve_many


@pytest.mark.parametrize("solve", [solve_few, solve_many])
@pytest.mark.parametrize("count", [4, 8, 48, 49, 97, 401])
def test_a_stiff_system_with_a_long_gap(solve, count):
    random = np.random.default_rng(count)
    third = np.diff(np.eye(count), 3, axis=0)
    weights = random.uniform(0.5, 1, (2, count))
    weights[1, count // 2 : count // 2 + count // 8] = 1e-6
    matrices = 500 * third.T @ third + weights[:, None] * np.eye(count)
    bands = np.stack([np.pad(matrices.diagonal(k, 1, 2), ((0, 0), (0, k))) for k in range(4)], axis=-1)
    truth = random.normal(size=(2, count))
    assert solve(bands, (matrices @ truth[..., None])[..., 0]) == pytest.approx(truth, abs=1e-6)
