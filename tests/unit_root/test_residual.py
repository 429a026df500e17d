import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import fastcoint as fc
from fastcoint.distributions import unit_root_pvalue
from tests.unit_root import oracles
from tests.unit_root.oracles import TERMS, walks

BOTH = [fc.engle_granger, fc.phillips_ouliaris]
DATA = walks(n=3)
Y, X = DATA[:, 0], DATA[:, 1:]
TIED = fc.simulate.triangular(300, [0.5, -1], ar=0.7, rng=0)


@pytest.fixture
def rates(data_frame):
    frame = data_frame("lexrates.csv")
    return frame["USCNS"], frame["USCNF"]


def test_zivot_and_wang_example_76(rates):
    result = fc.engle_granger(*rates, beta=[1, -1], lags=10)
    assert (round(result.statistic, 3), result.nobs) == (-2.881, 234)
    assert result.pvalue == approx(0.04914, abs=2e-4)
    assert result.statistic == approx(fc.adf(rates[0] - rates[1], lags=10).statistic, 1e-10)


def test_zivot_and_wang_example_77(rates):
    result = fc.engle_granger(*rates, lags=10)
    assert result.coef.round(4).tolist() == [1.0041, 0.0023]
    assert round(np.sqrt(result.resid @ result.resid / 243), 6) == 0.001444
    assert round(result.statistic, 3) == -2.721
    assert result.pvalue == approx(0.1957, abs=5e-4)
    # The book prints -5.416: it scales the correction by the 245 rows of data, not the 244 used.
    z = fc.phillips_ouliaris(*rates)
    assert (round(z.statistic, 3), z.lags) == (-5.417, 4)
    assert z.pvalue == approx(0.00003925, rel=0.03)
    # Its critical values are for 245 rows too, so they belong beside this test's.
    assert_allclose(list(z.critical_values.values()), [-3.942, -3.361, -3.062], atol=0.001)


@pytest.mark.parametrize("trend", TERMS)
def test_equals_two_plain_regressions(trend):
    coef, _, resid = oracles.ols(Y, np.column_stack([X, oracles.powers(300, trend)]))
    result = fc.engle_granger(Y, X, trend=trend)
    assert_allclose(result.coef, coef, rtol=1e-9)
    assert_allclose(result.beta, [1, *-coef[:2]], rtol=1e-9)
    assert_allclose(result.resid, resid, atol=1e-9)
    assert result.lags == oracles.best_lags(resid, "bic", 16, "n")
    assert result.statistic == approx(oracles.dickey_fuller(resid, result.lags, "n")[0], 1e-9)
    assert result.pvalue == unit_root_pvalue(
        result.statistic, trend=trend, series=3, nobs=299 - result.lags
    )
    root = np.polyfit(resid[:-1], resid[1:], 1)[0]
    assert result.half_life == approx(np.log(0.5) / np.log(root), 1e-8)
    z = fc.phillips_ouliaris(Y, X, trend=trend)
    assert z.statistic == approx(fc.phillips_perron(resid, trend="n").statistic, 1e-9)


@pytest.mark.parametrize("trend", TERMS)
def test_agrees_with_arch_and_statsmodels(trend):
    arch = pytest.importorskip("arch.unitroot.cointegration")
    tools = pytest.importorskip("statsmodels.tsa.stattools")
    ours = fc.engle_granger(Y, X, trend=trend, lags="aic")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert ours.statistic == approx(tools.coint(Y, X, trend=trend)[0], 1e-8)
    theirs = arch.engle_granger(Y, X, trend=trend, method="aic")
    assert (ours.statistic, ours.lags) == (approx(theirs.stat, 1e-8), theirs.lags)
    assert ours.pvalue == approx(theirs.pvalue, abs=0.015)
    # arch scales by the rows of the data, which are one more than those of the test regression.
    bias, t = (fc.phillips_ouliaris(Y, X, trend=trend, test=s, bandwidth=7) for s in ("bias", "t"))
    za, zt = (arch.phillips_ouliaris(Y, X, trend, test_type=s, bandwidth=6) for s in ("Za", "Zt"))
    assert bias.statistic == approx(za.stat * 299 / 300, 1e-8)
    assert t.statistic == approx(zt.stat, rel=1 / 300)


@pytest.mark.parametrize("function", BOTH)
@pytest.mark.parametrize("trend", TERMS)
def test_a_known_vector_is_a_unit_root_test_of_the_spread(function, trend):
    single = fc.adf if function is fc.engle_granger else fc.phillips_perron
    spread = DATA @ [1, -0.5, 2]
    result, plain = function(Y, X, beta=[-2, 1, -4], trend=trend), single(spread, trend=trend)
    assert (result.statistic, result.pvalue) == approx((plain.statistic, plain.pvalue), 1e-9)
    fitted = np.column_stack([X, oracles.powers(300, trend)]) @ result.coef
    assert_allclose(result.resid, Y - fitted, atol=1e-9)
    assert result.beta.tolist() == [1, -0.5, 2]
    assert "depends on which" not in str(result)


def test_a_known_vector_is_matched_by_name():
    frame = pd.DataFrame(DATA, columns=list("abc"))
    for beta in ({"c": 2, "a": 1, "b": -1}, pd.Series({"c": 2, "a": 1, "b": -1}), "a - b + 2 c"):
        assert fc.engle_granger(frame, beta=beta).beta.tolist() == [1, -1, 2]


@pytest.mark.parametrize("function", BOTH)
def test_hansens_drift_cases(function):
    for x, series in [(X, 2), (X[:, 0], 1)]:
        plain, drifting = function(Y, x), function(Y, x, drift="x")
        assert drifting.statistic == plain.statistic
        limit = {"trend": "ct", "series": series, "nobs": plain.nobs}
        assert drifting.pvalue == unit_root_pvalue(plain.statistic, **limit)
    assert function(Y, X, drift="y").pvalue == function(Y, X, trend="ct").pvalue
    assert [function(Y, X, drift=flag).drift for flag in (True, False)] == ["x", None]


@pytest.mark.parametrize("trend", TERMS)
@pytest.mark.parametrize("data", [DATA, TIED])
def test_cochrane_orcutt_equals_the_plain_iteration(trend, data):
    slopes = oracles.cochrane_orcutt(data[:, 0], data[:, 1:], trend)
    result = fc.engle_granger(data, method="cochrane_orcutt", trend=trend)
    assert_allclose(result.coef[:2], slopes, rtol=1e-8)
    assert result.pvalue == approx(fc.adf(data @ [1, *-slopes], trend=trend).pvalue, 1e-7)


def test_cochrane_orcutt_settles_where_the_plain_iteration_cycles():
    data = fc.simulate.spurious(51, 5, sigma=0.5 + 0.5 * np.eye(5), draws=2833, rng=15050)[-1, 1:]
    result = fc.engle_granger(data, method="cochrane_orcutt")
    assert (
        np.abs(oracles.cochrane_orcutt(data[:, 0], data[:, 1:], "c") - result.coef[:4]).max() > 1e-3
    )
    root = np.polyfit(result.resid[:-1], result.resid[1:], 1)[0] + 10 / 50
    quasi = data[1:] - root * data[:-1]
    slopes = oracles.ols(quasi[:, 0], np.column_stack([quasi[:, 1:], np.ones(49)]))[0][:4]
    assert_allclose(result.coef[:4], slopes, rtol=1e-8)


@pytest.mark.parametrize("function", BOTH)
@pytest.mark.parametrize("options", [{}, {"trend": "ct"}, {"method": "cochrane_orcutt"}])
def test_units_offsets_and_the_order_of_x_do_not_matter(function, options):
    base = function(DATA, **options)
    for data in (DATA + 1e8, DATA * [1e8, -1e-8, 1], DATA[:, [0, 2, 1]]):
        assert function(data, **options).statistic == approx(base.statistic, 1e-9)
    assert_allclose(function(DATA + 1e8, **options).resid, base.resid, atol=1e-9)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("case", ["y near x", "x near x", "offset", "both"])
def test_near_duplicates_match_exact_arithmetic(trend, case):
    a, b, c = np.random.default_rng(1).standard_normal((80, 3)).cumsum(axis=0).T
    y, *x = {
        "y near x": (a / 3 + 1e-9 * b, a),
        "x near x": (c, a, a + 1e-9 * b),
        "offset": (b + 1e8, a + 1e8),
        "both": (a + 1e-4 * b + 1e8, a + 1e8),
    }[case]
    exact = oracles.exact_residuals(y, np.column_stack([*x, oracles.powers(80, trend)]))
    result = fc.engle_granger(y, np.column_stack(x), trend=trend, lags=1)
    assert_allclose(result.resid, exact, atol=1e-9 * exact.std())
    assert result.statistic == approx(oracles.dickey_fuller(exact, 1, "n")[0], 1e-9)


@pytest.mark.parametrize("function", BOTH)
def test_the_order_of_a_pair_matters_and_the_summary_says_so(function):
    frame = pd.DataFrame(DATA[:, :2], columns=["a", "b"])
    forward, backward = function(frame["a"], frame["b"]), function(frame["b"], frame["a"])
    assert abs(forward.statistic - backward.statistic) > 0.01
    assert "depends on which series is dependent, here a" in str(forward)
    assert "depends on which series is dependent, here b" in str(backward)
    assert function(frame).pvalue == approx(forward.pvalue, 1e-12)


@pytest.mark.parametrize("function", BOTH)
def test_rows_are_matched_by_date_never_by_position(function):
    dates = pd.date_range("2001-01-01", periods=300)
    y, x = pd.Series(Y, dates, name="y"), pd.DataFrame(X, dates, columns=["a", "b"])
    result = function(y.iloc[10:][::-1], x.iloc[:-20])
    assert result.statistic == approx(function(DATA[10:-20]).statistic, 1e-12)
    assert result.spread().index.equals(dates[10:-20])
    with pytest.raises(fc.DataError, match="gap at 2001-02-20"):
        function(y.drop(dates[50]), x)
    with pytest.raises(fc.DataError, match="2001-01-01"):
        function(pd.concat([y.iloc[:1], y]), x)
    with pytest.raises(fc.DataError, match="cannot be matched"):
        function(y[::-1], X)
    with pytest.raises(fc.DataError, match="same number of rows"):
        function(Y[1:], X)


@pytest.mark.parametrize(
    ("function", "own"),
    [
        (fc.engle_granger, [{"lags": 6}, {"max_lags": 0}]),
        (fc.phillips_ouliaris, [{"kernel": "parzen"}, {"bandwidth": 9}, {"prewhiten": True}]),
    ],
)
def test_every_option_matters(function, own):
    shared = [{}, {"trend": "n"}, {"trend": "ctt"}, {"test": "bias"}, {"drift": "x"}]
    shared += [{"drift": "y"}, {"beta": [1, 1, 1]}, {"method": "cochrane_orcutt"}]
    pvalues = [function(Y, X, **options).pvalue for options in shared + own]
    assert len(set(pvalues)) == len(pvalues)


@pytest.mark.parametrize("function", BOTH)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drift": "x", "trend": "ct"}, "drift goes with trend='c'"),
        ({"drift": "y", "beta": [1, 1, 1]}, "drift applies"),
        ({"drift": "x", "method": "cochrane_orcutt"}, "drift applies"),
        ({"drift": 1}, "drift must be"),
        ({"beta": [1, 1, 1], "method": "cochrane_orcutt"}, "drop one"),
        ({"beta": [1, 1]}, "3 rows, for"),
        ({"beta": 2}, "a vector or a matrix"),
        ({"beta": {"y1": 1, "z": 1}}, "no series 'z'"),
        ({"beta": {0: 1, 1: 1, 2: 1}}, "no series '0'"),
        ({"beta": ["y1 - x1", "y1 - x2"]}, "one vector"),
        ({"beta": [0, 1, 1]}, "no weight to the dependent"),
        ({"method": "gls"}, "method must be"),
    ],
)
def test_bad_options_are_refused(function, options, message):
    with pytest.raises(ValueError, match=message):
        function(Y, X, **options)


@pytest.mark.parametrize("function", BOTH)
@pytest.mark.parametrize("method", ["ols", "cochrane_orcutt"])
def test_bad_data_is_refused_with_its_cause(function, method):
    a, b = DATA[:, 0], DATA[:, 1]
    for columns, message in [
        ({"a": a, "twice": a / 3 + 1}, "'twice', 'a' are collinear"),
        ({"a": a, "b": b, "twice": 2 * b}, "'b', 'twice' are collinear"),
        ({"a": a, "flat": 0 * b + 0.1}, "'flat' is constant"),
        ({"a": a, "line": 0.1 * np.arange(300)}, "'line' is an exact straight line"),
        ({"line": 0.1 * np.arange(300), "a": a}, "'line' is an exact straight line"),
        ({"a": a[:7], "b": b[:7]}, "at least 1[34] rows"),
        ({"a": a}, "only one series"),
    ]:
        with pytest.raises(fc.DataError, match=message):
            function(pd.DataFrame(columns), method=method)


def test_exact_spreads_and_too_many_series_are_refused():
    for trend in ("n", "c"):
        with pytest.raises(fc.DataError, match="exactly"):
            fc.engle_granger(Y / 3, Y, beta=[3, -1], trend=trend)
    assert 0 < fc.engle_granger(walks(n=24)).pvalue < 1
    with pytest.raises(fc.DataError, match="up to 24 series"):
        fc.engle_granger(walks(n=25))
    assert 0 < fc.engle_granger(walks(n=40), method="cochrane_orcutt").pvalue < 1


def test_a_stationary_series_is_pointed_out():
    noise = pd.Series(np.random.default_rng(0).standard_normal(300), name="noise")
    assert "no unit root in 'noise'" in " ".join(str(fc.engle_granger(noise, X)).split())
    assert fc.engle_granger(TIED).rejected
    assert "Caution" not in str(fc.engle_granger(TIED))


def test_the_result_travels_and_plots():
    data = TIED.copy()
    result = fc.phillips_ouliaris(data, trend="ct")
    assert (data == TIED).all()
    assert json.loads(json.dumps(result.to_dict()))["half_life"] == result.half_life
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    pyplot = pytest.importorskip("matplotlib.pyplot")
    figure = result.plot()
    assert_allclose(figure.axes[0].lines[0].get_ydata(), result.resid)
    pyplot.close(figure)


def test_the_relation_and_the_rows_are_labelled():
    result = fc.engle_granger(Y, X, lags=2, trend="ct")
    assert result.beta_names == ("y1", "x1", "x2")
    assert result.coef_names == ("x1", "x2", "const", "trend")
    assert (result.sample["first_row"], result.sample["last"]) == (3, f"row {len(Y) - 1}")


def test_cochrane_orcutt_with_regressors_whose_differences_are_collinear():
    y, x = fc.simulate.spurious(200, 2, rng=3).T
    both = np.column_stack([x, x + np.arange(200)])
    slopes = fc.engle_granger(y, both, method="cochrane_orcutt").coef[:2]
    assert np.abs(slopes).max() < 10
