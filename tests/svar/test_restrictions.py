"""How restrictions are read, and which are refused."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fastcoint as fc
from tests.svar.designs import DESIGNS

X = np.nan
NAMES = ["y", "c", "r"]
STATIONARY = pd.DataFrame(DESIGNS["simultaneous"].sample(300, 0), columns=NAMES)
TRENDING = pd.DataFrame(DESIGNS["trends"].sample(300, 0), columns=NAMES)


@pytest.fixture(scope="module")
def var():
    return fc.var(STATIONARY, 1)


@pytest.fixture(scope="module")
def vecm():
    return fc.vecm(TRENDING, 1, lags=1)


def test_all_ways_to_write_a_pattern_agree(vecm):
    shocks, pattern = ["a", "b", "t"], np.array([[X, 0, 0], [X, X, 0], [X, X, 0]])
    expected = fc.svar(vecm, long_run="recursive").impact
    for options in (
        {"long_run": pattern},
        {"long_run": pd.DataFrame(pattern, NAMES, shocks).iloc[[2, 0, 1], [1, 2, 0]]},
        {"long_run": ["y:b = 0", "y:t = c:t = 0"]},
        {"long_run": "y:b = 0", "transitory": "t"},
        {"long_run": "recursive", "transitory": [2]},
    ):
        assert_allclose(fc.svar(vecm, shock_names=shocks, **options).impact, expected, atol=1e-12)
    assert np.isnan(pattern).sum() == 5


def test_restrictions_that_repeat_others_are_not_tested(var):
    fit = fc.svar(var, contemporaneous="recursive", impact="recursive")
    assert fit.test is None
    assert_allclose(fit.impact, fc.svar(var).impact, atol=1e-12)


@settings(max_examples=20)
@given(st.permutations(range(3)), st.data())
def test_any_chain_of_zeros_is_solved_exactly(var, order, data):
    cells = [(what, series) for what in ("impact", "long_run") for series in NAMES]
    chosen = {}
    for count, shock in zip((2, 1), order, strict=False):
        picks = st.lists(st.sampled_from(cells), min_size=count, max_size=count, unique=True)
        for what, series in data.draw(picks):
            chosen.setdefault(what, []).append((series, NAMES[shock]))
    fit = fc.svar(var, **{k: [f"{a}:{b} = 0" for a, b in pairs] for k, pairs in chosen.items()})
    assert_allclose(fit.impact @ fit.impact.T, var.sigma * var.nobs / var.df_resid, atol=1e-12)
    summed = np.linalg.solve(np.eye(3) - var.coef[0], fit.impact)
    assert_allclose(fit.long_run, summed, atol=1e-11)
    for series, shock in chosen.get("long_run", []):
        assert abs(summed[NAMES.index(series), NAMES.index(shock)]) < 1e-11


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"impact": "y:c = y:r = 0"},
            r"order condition.*need 3 restrictions and have 2.*'c', 'r' c",
        ),
        ({"contemporaneous": "y:c = y:r = 0"}, r"order condition.*\(equations\) 'c', 'r' cannot"),
        ({"impact": "y:c = y:r = 0", "contemporaneous": "y:c = 0"}, "beside 1 implied"),
        ({"impact": "y:c = y:r = c:y = r:y = 0"}, r"rank condition.*\(equations\) 'c', 'r' cannot"),
        ({"impact": "y:r = c:r = r:r = 0"}, "shock 'r' no effect"),
        ({"impact": "y:r = c:r = y:c = c:c = 0"}, "no invertible impact matrix"),
        ({"long_run": "y:r = c:r = r:r = 0"}, "no long-run effect is left to 'r'"),
        ({"contemporaneous": 2 * np.eye(3)}, "equation 'y' has another number"),
        ({"impact": np.full((3, 3), X)}, "restricts nothing"),
        ({"impact": np.zeros((2, 3))}, "must be 3 x 3"),
        ({"impact": np.eye(3, dtype=bool)}, "NaN or None where it is free"),
        ({"impact": [["E", 0, 0]] * 3}, "NaN or None where it is free"),
        ({"impact": np.diag([np.inf, 1, 1])}, "infinite"),
        ({"impact": "y:z = 0"}, "impact: there is no"),
        ({"transitory": "r"}, "needs common trends"),
        ({"impact": "y:c = 0", "ordering": NAMES}, "ordering has no effect"),
        ({"ordering": ["r", "y"]}, "it lacks 'c'"),
        ({"shock_names": ["a", "a", "b"]}, "3 different names"),
        ({"shock_names": "abc"}, "3 different names"),
        ({"method": "ols"}, "method must be one of"),
        ({"cov": "hac"}, "cov must be one of"),
        ({"contemporaneous": np.eye(3), "method": "iv"}, "has 3 restrictions more"),
    ],
)
def test_refusals_in_a_var(var, options, message):
    with pytest.raises(ValueError, match=message):
        fc.svar(var, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transitory": "r"}, r"have 2, beside 1 implied.*'y', 'c' cannot"),
        ({"transitory": ["c", "r"]}, "at most 1 transitory shock"),
        ({"transitory": "z"}, "there is no shock 'z'; the shocks are"),
        ({"transitory": []}, "transitory is empty"),
        ({"transitory": "r", "long_run": "y:c = c:c = 0"}, "no invertible.*beta' long_run = 0"),
    ],
)
def test_refusals_in_a_vecm(vecm, options, message):
    with pytest.raises(ValueError, match=message):
        fc.svar(vecm, **options)


def test_an_impact_larger_than_the_errors_has_no_solution(var):
    with pytest.raises(fc.DataError, match="may be too large"):
        fc.svar(var, impact="y:c = 5, y:r = c:r = 0")


def test_models_that_cannot_be_used():
    with pytest.raises(ValueError, match="takes a fitted model"):
        fc.svar(STATIONARY)
    with pytest.raises(ValueError, match="at most 30 series"):
        fc.svar(fc.var(np.random.default_rng(0).standard_normal((99, 31)), 1))
    explosive = fc.var(
        STATIONARY.mul(1.05 ** np.arange(300), axis=0).cumsum() + 1.07 ** np.arange(300)[:, None], 1
    )
    assert fc.svar(explosive).long_run is None
    with pytest.raises(fc.DataError, match="shocks never settle"):
        fc.svar(explosive, long_run="recursive")
    with pytest.warns(fc.FastcointWarning, match="may be a unit root"):
        fc.svar(fc.var(TRENDING, 2), long_run="recursive")
    partial = fc.vecm(TRENDING[["y", "r"]], 1, lags=1, weak_exog=TRENDING[["c"]])
    assert fc.svar(partial).long_run_se is None
    with pytest.raises(ValueError, match="weakly exogenous"):
        fc.svar(partial, long_run="recursive")
    with pytest.raises(fc.DataError, match="moments is singular"):
        fc.svar(fc.var(STATIONARY[:30], 3), contemporaneous=np.eye(3), cov="robust")
    unfinished = fc.three_step(TRENDING, {"y": ["c", "r"]}, lags=1, steps=0)
    assert fc.svar(unfinished).test is None
    with pytest.raises(ValueError, match="has not reached"):
        fc.svar(unfinished, contemporaneous=np.eye(3))


@settings(max_examples=20)
@given(st.sets(st.sampled_from([k for k in range(16) if k % 5]), min_size=5, max_size=9))
def test_the_rank_verdict_is_that_of_the_covariances_derivative(zeros):
    pattern = np.full((4, 4), X)
    pattern.flat[list(zeros)] = 0
    rng, free = np.random.default_rng(0), np.flatnonzero(np.isnan(pattern))
    impact = np.where(np.isnan(pattern), rng.uniform(0.2, 0.6, (4, 4)) + np.eye(4), 0)
    halves = np.eye(16)[free].reshape(-1, 4, 4) @ impact.T
    rank = np.linalg.matrix_rank((halves + halves.swapaxes(1, 2)).reshape(len(free), 16))
    model = fc.var(rng.standard_normal((5000, 4)) @ impact.T, 1)
    if rank < len(free):
        with pytest.raises(ValueError, match="cannot be told apart"):
            fc.svar(model, impact=pattern, method="fiml")
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*only locally")
        fit = fc.svar(model, impact=pattern, method="fiml")
    assert (fit.test.df if fit.test else 0) == 10 - len(free)
    assert fit.test is None or fit.test.pvalue > 1e-4


def test_the_transitory_triangle_avoids_a_series_that_does_not_adjust():
    model = fc.vecm(fc.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 2, lags=1).restrict(
        alpha="ibo=0"
    )
    fit = fc.svar(model, long_run="recursive")
    assert fit.test is None
    assert_allclose(fit.impact @ fit.impact.T, model.sigma * model.nobs / model.df_resid)
    assert_allclose(
        [*fit.long_run[:, 2:].flat, *fit.impact[2, 2:], fit.impact[0, 3]], 0, atol=1e-12
    )


def test_restrictions_that_hold_on_two_branches():
    """These need A0[3, 1] impact[1, 2] = 0, and only the second factor identifies the shocks."""
    model = fc.var(np.random.default_rng(0).standard_normal((200, 3)) @ np.triu(np.ones((3, 3))), 1)
    zeros = {"impact": "y3:y2 = 0", "contemporaneous": "y1:y3 = 0, y2:y3 = 0, y3:y2 = 0"}
    fit = fc.svar(model, **zeros, method="fiml")
    assert fit.impact[0, 1] == 0 and fit.test.df == 1
