import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fastcoint as fc
from tests import oracles
from tests.oracles import TRENDS, walks


def assert_single_calls(result, y, every=1, exog=None, **options):
    for i in np.flatnonzero(result.fitted)[::every]:
        rows = slice(result.starts[i], result.stops[i])
        one = fc.johansen(y[rows], exog=None if exog is None else exog[rows], **options)
        for name in "eigenvalues", "trace", "max_eig", "trace_pvalues", "max_eig_pvalues":
            assert_allclose(getattr(result, name)[i], getattr(one, name), rtol=1e-8, atol=1e-10)
        scale = np.abs(one.eigenvectors).max(axis=1, keepdims=True)
        assert_allclose(result.eigenvectors[i] / scale, one.eigenvectors / scale, atol=1e-8)
        assert (result.rank[i], result.nobs[i]) == (one.rank, one.nobs)


@given(
    n=st.integers(1, 4),
    lags=st.integers(0, 2),
    trend=st.sampled_from(TRENDS),
    step=st.sampled_from([1, 2, 7, 30, 90]),
    expanding=st.booleans(),
    seasons=st.sampled_from([None, 4]),
    extra=st.booleans(),
    correction=st.sampled_from([None, "reinsel_ahn"]),
    test=st.sampled_from(["trace", "max_eig"]),
)
def test_each_window_equals_the_single_call(n, step, expanding, extra, **options):
    y = walks(260, n, rank=n // 2, seed=step, drift=0.2)
    exog = np.random.default_rng(1).standard_normal((260, 2)) if extra else None
    result = fc.rolling(y, 80, step, expanding=expanding, exog=exog, **options)
    assert_array_equal(result.stops, np.arange(80, 261, step))
    assert_array_equal(result.starts, 0 * result.stops if expanding else result.stops - 80)
    assert result.fitted.all()
    assert_single_calls(result, y, max(1, 29 // step), exog, **options)


@pytest.mark.parametrize("trend", ["c", "rc", "n"])
@pytest.mark.parametrize(("n", "lags"), [(9, 2), (16, 0), (17, 0), (6, 10)])
@pytest.mark.filterwarnings("ignore:.*too many:fastcoint.FastcointWarning")
def test_wide_models_side_by_side_or_one_at_a_time(n, lags, trend):
    y = walks(606, n, rank=3)
    assert_single_calls(fc.rolling(y, 600, lags=lags, trend=trend), y, 2, lags=lags, trend=trend)


def test_a_very_strong_relation_leaves_the_weak_ones_their_digits():
    y = walks(300, 3)
    y[1:, 2] = y[:-1, 0] + 0.03 * np.diff(y[:, 2])
    result = fc.rolling(y, 100, 3, lags=0)
    assert result.eigenvalues[:, 0].min() > 0.99
    assert_single_calls(result, y, 5, lags=0)


@pytest.mark.parametrize("expanding", [False, True])
def test_accuracy_does_not_drift(expanding):
    y = walks(60_000, 2, rank=1, drift=0.1) + 1e6
    result = fc.rolling(y, 100, expanding=expanding, lags=1)
    for i in range(0, len(result), 4999):
        expected = oracles.johansen(y[result.starts[i] : result.stops[i]] - 1e6, 1, "c")[0]
        assert_allclose(result.eigenvalues[i], expected, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("fault", ["outlier", "jump", "calm"])
def test_what_leaves_a_window_leaves_no_trace(fault):
    y = walks(400, 3, rank=1)
    if fault == "outlier":
        y[100, 1] += 1e9
    elif fault == "jump":
        y[100:, 1] += 1e7
    else:
        y[:100] *= 1e9
    result = fc.rolling(y, 60, lags=0)
    for i in range(101, len(result), 3):
        expected = fc.johansen(y[i : i + 60], lags=0).eigenvalues
        assert_allclose(result.eigenvalues[i], expected, rtol=1e-8)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("expanding", [False, True])
def test_windows_too_collinear_for_moments(trend, expanding):
    y = walks(500, 3)
    y[:, 1] = y[:, 0] + 1e-4 * y[:, 1]
    result = fc.rolling(y, 150, 2, expanding=expanding, lags=1, trend=trend)
    assert result.fitted.all()
    assert_single_calls(result, y, 7, lags=1, trend=trend)


def test_nearly_collinear_yields(data_frame):
    y = data_frame("us_zero_yields.csv").dropna().to_numpy()[:700, ::3]
    result = fc.rolling(y, 400, 3, lags=1)
    for i in range(0, len(result), 10):
        expected = oracles.johansen(y[3 * i : 3 * i + 400], 1, "c")[0]
        assert_allclose(result.eigenvalues[i], expected, atol=1e-8)


@pytest.mark.parametrize("first", [0, 150])
@pytest.mark.parametrize(("lags", "trend"), [(1, "c"), ("bic", "rt"), (0, "n"), (1, "rc")])
def test_degenerate_windows_are_reported(first, lags, trend):
    y = walks(400, 3)
    y[first : first + 110, 2] = 5.3
    with pytest.warns(fc.FastcointWarning, match="windows have no fit.*'y3'"):
        result = fc.rolling(y, 75, lags=lags, trend=trend)
    refused = []
    for i in range(len(result)):
        try:
            fc.johansen(y[i : i + 75], lags=result.lags, trend=trend)
        except fc.DataError:
            refused.append(i)
    assert list(result.skipped) == refused == np.flatnonzero(result.rank == -1).tolist()
    assert len(refused) > 30
    assert all("'y3'" in cause for cause in result.skipped.values())
    for values in result.trace, result.trace_pvalues, result.beta()[:, :, 0]:
        assert_array_equal(np.isfinite(values).all(axis=1), result.fitted)
    assert_single_calls(result, y, 9, lags=result.lags, trend=trend)
    assert "have no fit" in result.summary()
    json.dumps(result.to_dict(), allow_nan=False)


def test_without_any_fit_the_cause_is_raised():
    y = walks(200, 2)
    for lags in 1, "bic":
        with pytest.raises(fc.DataError, match="collinear"):
            fc.rolling(np.column_stack([y, 2 * y[:, 0]]), 60, lags=lags)


def test_lags_are_chosen_without_looking_ahead():
    y = np.vstack(
        [walks(200, 2), fc.simulate.vecm(2000, [0, 0], [1, -1], gamma=np.eye(2) * 0.8, rng=0)]
    )
    assert fc.rolling(y, 200, 50).lags == fc.johansen(y[:200]).lags == 0
    assert fc.rolling(y[200:], 200, 50).lags >= 1


def test_threads_do_not_change_the_result():
    y = walks(3000, 3)
    one, two = (fc.rolling(y, 100, lags=1, threads=threads) for threads in (1, 2))
    assert_array_equal(one.eigenvectors, two.eigenvectors)


@pytest.fixture
def dated():
    index = pd.period_range("1990-01", periods=300, freq="M")
    frame = pd.DataFrame(walks(300, 3, rank=2), index=index, columns=["a", "$b", "_c"])
    frame.iloc[:4, 0] = np.nan
    return frame


def test_dates_and_vectors(dated):
    result = fc.rolling(dated, 120, 12, lags=1, trend="rc")
    assert (result.starts[0], str(result.index[0])) == (4, "2000-04")
    assert result.at("2002-03").sample["last"] == "2001-04"
    assert result.at("2002-04").sample["last"] == "2002-04"
    assert result.at(dated.index[-1]).sample == result[-1].sample
    assert (result.sample["first"], result.sample["last"]) == ("1990-07", "2014-04")
    assert "incomplete" not in result[3].summary()
    assert len(list(result)) == len(result)
    with pytest.raises(fc.DataError, match="first ends at 2000-04"):
        result.at("1999-01")
    for normalize in None, ["_c", "a"]:
        expected = result[5].vecm(2, normalize=normalize).beta
        assert_allclose(result.beta(2, normalize=normalize)[5], expected, atol=1e-8)
    frame = pickle.loads(pickle.dumps(result)).to_frame()
    assert frame.index.equals(result.index)
    assert_array_equal(frame["trace_pvalue_1"], result.trace_pvalues[:, 1])
    assert_array_equal(frame["beta_const"], result.beta()[:, 3, 0])


def test_the_plot_shows_the_rank(dated):
    import matplotlib.pyplot as plt

    result = fc.rolling(dated, 120, lags=1)
    figure = result.plot()
    figure.canvas.draw()
    assert_array_equal(figure.axes[1].lines[0].get_ydata(), result.rank)
    plt.close(figure)


def test_crowded_windows_are_warned_of():
    with pytest.warns(fc.FastcointWarning, match="too many for 59 rows"):
        fc.rolling(walks(500, 12), 60, 100, lags=0)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"window": 500}, fc.DataError, "longer than the data"),
        ({"window": 12, "lags": 1}, fc.DataError, "at least 17 rows"),
        ({"window": 30, "max_lags": 8}, fc.DataError, "max_lags=8"),
        ({"window": 50.0}, ValueError, "window must be a whole"),
        ({"window": 50, "step": 0}, ValueError, "step must be"),
        ({"window": 50, "expanding": "yes"}, ValueError, "True or False"),
        ({"window": 50, "lags": 1, "max_lags": 2}, ValueError, "no effect"),
        ({"window": 50, "correction": "bartlett"}, ValueError, "correction must"),
    ],
)
def test_bad_requests_are_explained(options, error, message):
    with pytest.raises(error, match=message):
        fc.rolling(walks(200, 3), **options)


def test_an_array_needs_no_pandas():
    code = (
        "import sys, numpy as np, fastcoint as fc;"
        "print(fc.rolling(np.random.default_rng(0).normal(size=(200, 2)), 80));"
        "assert not {'pandas', 'numba', 'matplotlib', 'scipy.stats'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
