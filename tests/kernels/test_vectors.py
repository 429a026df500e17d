"""Every width of vector, and the way without any, gives the same numbers at every ragged edge."""

import numpy as np
import pytest

from fastcoint._kernels import linalg, moments, recursion
from tests import oracles


@pytest.fixture(params=[0, 4, 8])
def width(request):
    try:
        if linalg.use_vectors(request.param) != request.param:
            pytest.skip(f"this CPU or build has no vectors of {request.param} numbers")
        yield request.param
    finally:
        linalg.use_vectors(8)


def test_factors_of_every_size(width):
    for n in [*range(1, 27), 33, 41, 107, 161]:
        rows = 4 * n + 67
        y = oracles.walks(rows, n, seed=n, drift=0.2) + 5
        differences, levels, lagged = oracles.regressors(y, 1, "n")
        matrix = np.hstack([np.ones((len(levels), 1)), lagged, levels, differences])
        factor, _ = moments.factor(y, None, 0, 1, 1, False)
        lengths = np.linalg.norm(matrix, axis=0)
        factor, matrix = factor / lengths, matrix / lengths
        assert not np.tril(factor, -1).any()
        np.testing.assert_allclose(factor.T @ factor, matrix.T @ matrix, rtol=0, atol=1e-13)


@pytest.mark.parametrize("draws", [1, 3, 9, 13, 37])
def test_paths_of_every_size(width, draws):
    rng = np.random.default_rng(draws)
    for n in [*range(1, 11), 25, 33]:
        coef = rng.standard_normal((2, n, n)) / (3 * n)
        paths = rng.standard_normal((draws, 6, n))
        plain = paths.copy()
        for t in range(2, 6):
            plain[:, t] += plain[:, t - 1] @ coef[0].T + plain[:, t - 2] @ coef[1].T
        recursion.run(coef, paths)
        np.testing.assert_allclose(paths, plain, rtol=0, atol=1e-14)
