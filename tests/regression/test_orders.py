"""The designs of Stock and Watson's section 5, built column by column."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastcoint as fc
from tests.regression.oracles import ols, sample

A, B, C = sample(k=3)[1].T


def d(series, times=1):
    return np.append(np.zeros(times), np.diff(series, times))


def check(x, extra, innovations, lost, names, **options):
    y = sum(x) + sample(seed=9)[0]
    rows = np.arange(lost + 1, len(y) - 1)
    moving = [np.column_stack(innovations)[rows - j] for j in (-1, 0, 1)]
    relation = np.column_stack([*x, *extra, np.ones(len(y))])
    coef = ols(y[rows], np.column_stack([relation[rows], *moving]))
    fit = fc.dols(y, np.column_stack(x), lags=1, **options)
    assert_allclose([*fit.coef, *fit.short_run_coef], coef, atol=1e-6)
    assert [*fit.names[len(x) : -1], *fit.short_run_names[len(x) : -len(x)]] == names
    errors = y - relation @ fit.coef
    assert_allclose(fit.spread(), errors[len(extra) :] - errors[rows].mean(), atol=1e-8)


def test_a_difference_in_the_relation():
    p, names = A.cumsum(), ["d.x1", "d2.x1", "d.x2"]
    check([p, B], [d(p)], [d(p, 2), d(B)], 2, names, integration=[2, 1], differences=0)


def test_a_known_relation_between_two_series_of_order_two():
    p, q, names = A.cumsum(), 0.5 * A.cumsum() + B, ["d.x1", "d2.x1", "(-0.5000 d.x1 + d.x2)"]
    options = {"integration": 2, "differences": "x1", "stationary": "d.x2 - 0.5 d.x1"}
    check([p, q], [d(p)], [d(p, 2), d(q - p / 2)], 2, names, **options)


def test_order_three():
    p = A.cumsum().cumsum() / 100
    r, names = d(p, 2) + d(B), ["d3.x1", "(x2 - d2.x1)", "d.x3"]
    options = {"integration": {"x1": 3}, "stationary": "x2 - d2.x1"}
    check([p, r, C], [], [d(p, 3), r - d(p, 2), d(C)], 3, names, **options)


def test_two_combinations_replace_different_series():
    p, q = A.cumsum(), A.cumsum() + B
    r, names = d(p) + d(C), ["d2.x1", "(-d.x1 + d.x2)", "(x3 - d.x1)"]
    options = {"integration": [2, 2, 1], "stationary": ["x3 - d.x1", "d.x2 - d.x1"]}
    check([p, q, r], [], [d(p, 2), d(q - p), r - d(p)], 2, names, **options)


def test_intervals_cover_with_a_regressor_of_order_two():
    hits = 0
    for seed in range(300):
        y, x = sample(400, seed=seed, rho=0.3)
        x = np.column_stack([x[:, 0].cumsum(), x[:, 1]])
        fit = fc.dols(y + x[:, 0], x, lags=3, integration=[2, 1], differences=0)
        hits += fit.wald("x1 = x2 = 1, d.x1 = 0.5").pvalue > 0.1
    assert abs(hits - 270) <= 20


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"integration": [2]}, "one order for each"),
        ({"integration": {"z": 2}}, "no series 'z'"),
        ({"integration": [0, 1]}, "pass it in exog"),
        ({"integration": 9}, "from 0 to 4"),
        ({"differences": "x1"}, "is stationary"),
        ({"stationary": "x1 - x2"}, "cointegrated among"),
        ({"stationary": 3}, "sums in text"),
        ({"integration": [2, 1], "stationary": "x1 - x2"}, "nothing cancels"),
        ({"integration": [2, 1], "stationary": "x2 - d.x2"}, "there is no 'd.x2'"),
        ({"integration": [2, 1], "stationary": ["x2 - d.x1"] * 2}, "repeats"),
        ({"integration": [2, 1], "stationary": "x2 - d.x1", "differences": 0}, "not identified"),
    ],
)
def test_contradictions_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fc.dols(*sample(), **options)
