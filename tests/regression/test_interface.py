import inspect
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fastcoint as fc
from tests.regression.oracles import FIXED, sample

Y, X = sample(rho=0.7)
DATES = pd.period_range("1980Q1", periods=160, freq="Q")
FRAME = pd.DataFrame(np.column_stack([Y, X]), DATES, ["m", "real gdp", "r"])
LEFT, RIGHT = FRAME["m"], FRAME[["real gdp", "r"]]

# For each option: what it needs beside it, and a value other than its default.
CHANGES = {
    "trend": ({}, "ct"),
    "exog": ({}, np.cos(np.arange(160))),
    "start": ({}, 20),
    "end": ({}, 140),
    "lags": ({}, 6),
    "leads": ({}, 6),
    "max_lags": ({"lags": "aic"}, 0),
    "max_leads": ({"leads": "bic"}, 0),
    "contemporaneous": ({}, False),
    "integration": ({}, [2, 1]),
    "differences": ({"integration": [2, 1]}, "x1"),
    "stationary": ({"integration": [2, 1]}, "x2 - d.x1"),
    "cov": ({"bandwidth": 4}, "sandwich"),
    "kernel": ({}, "parzen"),
    "bandwidth": ({}, 3),
    "prewhiten": ({}, True),
    "order": ({}, 4),
    "max_order": ({}, 0),
    "max_iter": ({}, 1),
    "drift": ({}, False),
}


@pytest.mark.filterwarnings("ignore::fastcoint.FastcointWarning")
@pytest.mark.parametrize("method", FIXED)
def test_no_option_is_ignored(method):
    estimate, change = getattr(fc, method), np.diff(X[:, 0], prepend=0)
    for name, parameter in list(inspect.signature(estimate).parameters.items())[2:]:
        other = {"equation": "none", "none": "equation"}.get(parameter.default)
        base, value = ({}, other) if name == "dof" else CHANGES[name]
        if "order" in name and method in ("fmols", "ccr"):
            with pytest.raises(ValueError, match="kernel='ar'"):
                estimate(Y, X, **{name: value})
            base = {"kernel": "ar"}
        y = Y + np.roll(change, -1) + np.roll(change, 2)
        fits = estimate(y, X, **base), estimate(y, X, **base, **{name: value})
        assert not np.allclose(fits[0].se[:2], fits[1].se[:2], rtol=1e-6, atol=0), name


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("dols", {"lags": 2, "max_lags": 4}, "no effect"),
        ("dols", {"leads": 2, "max_leads": 4}, "no effect"),
        ("dols", {"max_leads": 4}, "leads='bic'"),
        ("dols", {"leads": "aic"}, "one criterion"),
        ("dols", {"kernel": "ar", "bandwidth": 4}, "no bandwidth"),
        ("dols", {"order": 2, "bandwidth": 4}, "kernel='ar'"),
        ("dols", {"lags": -1}, "whole number"),
        ("dols", {"lags": 10**12}, "too few rows"),
        ("dols", {"max_lags": 10**12}, "too few rows"),
        ("dols", {"order": 10**12}, "at least"),
        ("dols", {"order": 77}, "too few rows"),
        ("dols", {"lags": 3, "start": 2}, "start at row 4 or later"),
        ("dols", {"lags": 3, "end": 158}, "end at row 156 or earlier"),
        ("dols", {"start": 50, "end": 40}, "no row lies between"),
        ("dols", {"start": 50, "end": 54}, "start and end leave"),
        ("dols", {"dof": "full"}, "dof must be"),
        ("dgls", {"order": 10**12}, "too few rows"),
        ("dgls", {"order": 1, "max_order": 3}, "no effect"),
        ("fmols", {"trend": "rc"}, "trend must be"),
        ("fmols", {"bandwidth": 500}, "more than the 159 rows"),
        ("fmols", {"drift": 1}, "drift must be"),
        ("ccr", {"drift": "y"}, "trend=.ct."),
        ("band_spectrum", {"kernel": "ar"}, "kernel must be"),
        ("nlls", {"lags": 10**12}, "too few rows"),
    ],
)
def test_options_that_cannot_apply_are_refused(method, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(fc, method)(Y, X, **options)


@pytest.mark.parametrize("method", FIXED)
def test_rows_are_matched_by_label(method):
    estimate = getattr(fc, method)
    expected = estimate(Y[7:150], X[7:150])
    fit = estimate(LEFT[:150].sample(frac=1, random_state=0), RIGHT[7:][::-1])
    assert_allclose([fit.coef, fit.se], [expected.coef, expected.se])
    assert fit.names == ("real gdp", "r", "const") and fit.spread().index.equals(DATES[7:150])
    for y, x, message in [
        (Y, RIGHT[::-1], "cannot be matched"),
        (Y[1:], X, "same number of rows"),
        (LEFT.reset_index(drop=True), RIGHT, "different row labels"),
        (pd.concat([LEFT, LEFT[-1:]]), RIGHT, "2019Q4 more than once"),
        (LEFT.drop(DATES[40]), RIGHT, "gap at 1990Q1"),
    ]:
        with pytest.raises(fc.DataError, match=message):
            estimate(y, x)


@pytest.mark.parametrize("method", FIXED)
def test_degenerate_data_is_named(method):
    estimate = getattr(fc, method)
    cases = [
        (LEFT, RIGHT.assign(twice=2 * FRAME["r"]), "'r', 'twice' are collinear"),
        (LEFT, RIGHT.assign(flat=3.0), "'flat' is constant"),
        (LEFT, RIGHT.assign(copy=LEFT), "'copy'"),
        (LEFT, FRAME, "'m' would name two"),
        (LEFT[:7], RIGHT[:7], r"at least \d+ rows, and there are 7"),
    ]
    if method != "static_ols":
        cases.append((LEFT, RIGHT.assign(line=np.arange(160) / 7), "'line' is an exact straight"))
    for y, x, message in cases:
        with pytest.raises(fc.DataError, match=message):
            estimate(y, x)


def test_a_dummy_for_the_row_that_fmols_drops_is_refused():
    with pytest.raises(fc.DataError, match="'exog1' does not vary"):
        fc.fmols(Y, X, exog=np.arange(160) == 0)


def results():
    first = fc.dols(LEFT, RIGHT, lags=1)
    yield from (getattr(fc, method)(*sample(m=m)) for method in FIXED for m in (1, 2))
    yield from (first, first.ellipse(), first.break_test("2000Q1"), first.ecm(lags=[0, 1, "bic"]))
    yield fc.dols(*sample(m=2), integration=[2, 1]).break_test(draws=9, rng=0, intercept=True)
    yield fc.compare_estimators(*sample(m=2))


def test_results_print_convert_and_pickle():
    for result in results():
        assert str(pickle.loads(pickle.dumps(result))) == str(result) == result.summary()
        assert "<table" in result._repr_html_() and len(result.to_frame())
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))
        with pytest.raises(AttributeError):
            result.coef = 0


def test_plots():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    fit = fc.dols(LEFT, RIGHT)
    assert_allclose(fit.plot().axes[0].lines[0].get_ydata(), fit.equilibrium_errors)
    figure = fit.ellipse().plot(fc.ccr(LEFT, RIGHT).ellipse())
    assert_allclose(figure.axes[0].lines[0].get_xydata(), fit.ellipse().points)
    test = fit.break_test(draws=19, rng=0)
    assert_allclose(test.plot().axes[0].lines[0].get_ydata(), test.statistics)
    assert len(fit.ecm().plot().axes) == 3
    assert len(fc.compare_estimators(LEFT, RIGHT).plot().legends[0].texts) == 7
    assert len(fc.compare_estimators(Y - X[:, 1], X[:, 0]).plot().axes[0].get_yticks()) == 7
    pyplot.close("all")


def test_a_fit_on_arrays_loads_no_heavy_module():
    code = f"""
import sys, numpy as np, fastcoint as fc
x = np.random.default_rng(0).standard_normal((99, 2))
for method in ("dols", "fmols", "engle_granger"):
    getattr(fc, method)(x.cumsum(axis=0))
assert not {{"scipy.linalg", "scipy.special", "scipy.fft"}} & set(sys.modules)
for method in {list(FIXED)}:
    str(getattr(fc, method)(x[:, 0] + x[:, 1].cumsum(), x[:, 1].cumsum()))
assert not {{"pandas", "numba", "matplotlib", "scipy.stats"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_comparison_has_the_separate_fits():
    system = fc.vecm(FRAME[["r", "m", "real gdp"]], 1, lags=1, normalize="m", dof="full")
    rows = {"dols": {}, "long": {"method": "dols", "lags": 4}, "johansen": {}, "mine": system}
    table = fc.compare_estimators(LEFT, RIGHT, estimators=rows, lags=1)
    assert_allclose(table.se[:2], [fc.dols(LEFT, RIGHT, lags=k).se[:2] for k in (1, 4)])
    assert_allclose([table.coef[2], table.se[2]], [table.coef[3], table.se[3]])
    assert table["mine"] is system and rows["dols"] == {}


def test_comparison_leaves_out_johansen_where_it_has_no_such_trend():
    assert set(fc.compare_estimators(Y, X, trend="ctt").labels) == set(FIXED)


def test_comparison_gives_johansen_the_same_rows_and_terms():
    extra = np.cos(np.arange(160))
    shared = {"lags": 2, "trend": "ct", "start": 30, "end": 140}
    fit = fc.compare_estimators(Y, X, estimators="johansen", exog=extra, **shared)["johansen"]
    direct = fc.vecm(FRAME[27:141], 1, lags=2, trend="rt", exog=extra[27:141])
    assert (fit.sample["first_row"], fit.nobs) == (30, 111)
    assert_allclose(fit.beta, direct.beta)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimators": ["fmols"], "lags": 2}, "'lags' would reach none"),
        ({"estimators": ["ols"]}, "estimators must be one of"),
        ({"estimators": {"fmols": {"lags": 2}}}, "an option of"),
        ({"estimators": {"odd": 3}}, "fitted regression or VECM"),
        ({"estimators": []}, "empty"),
        ({"estimators": ["dols"], "lags": 90}, "dols: too few rows"),
    ],
)
def test_comparison_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        fc.compare_estimators(Y, X, **options)


def test_one_huge_region_does_not_hide_the_others():
    data = fc.datasets.danish()
    fit = fc.dols(data["lrm"], data[["lry", "ibo"]], lags=1)
    small = fit.ellipse()
    huge = fc.dols(1000 * data["lrm"], data[["lry", "ibo"]], lags=1).ellipse()
    figure = small.plot(small, huge)
    assert np.ptp(figure.axes[0].get_xlim()) < 2 * np.ptp(small.points[:, 0])
    assert "too large" in figure.legends[0].get_texts()[2].get_text()


@pytest.mark.parametrize("method", ["static_ols", "nlls", "dols", "dgls", "fmols", "band_spectrum"])
@pytest.mark.parametrize("exog", [None, np.arange(120) % 4 == 0])
def test_without_x_the_first_column_is_y(method, exog):
    data, estimate = fc.simulate.triangular(120, [1.0, 0.5], rng=0), getattr(fc, method)
    assert_allclose(
        estimate(data, exog=exog).coef, estimate(data[:, 0], data[:, 1:], exog=exog).coef
    )
    with pytest.raises(fc.DataError, match="only one series"):
        estimate(data[:, 0], exog=exog)


def test_one_relation_has_the_shapes_of_a_residual_test():
    data = fc.simulate.triangular(120, [1.0, 0.5], rng=0)
    fit, test = fc.static_ols(data), fc.engle_granger(data)
    assert fit.beta.shape == (3,) and type(fit.r_squared) is float
    assert_allclose(fit.beta, test.beta)
    assert (fit.beta_names, fit.coef_names) == (test.beta_names, test.coef_names)
    pd.testing.assert_series_equal(fit.spread(), test.spread())
    assert fc.vecm(data, beta=fit.beta, lags=1).rank == 1
    several = fc.static_ols(data[:, :2], data[:, 2])
    assert several.beta.shape == (3, 2) and several.spread().shape == (120, 2)


def test_drift_takes_words_or_flags():
    data = fc.simulate.triangular(120, [1.0, 0.5], rng=0)
    se = [fc.fmols(data, drift=drift).se.tolist() for drift in ("x", True, None, False)]
    assert se[0] == se[1] != se[2] == se[3]
