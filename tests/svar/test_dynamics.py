"""Responses, decompositions and forecasts of structural models, with their bands."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fastcoint as fc
from tests.svar.designs import DESIGNS

X = np.nan
TRENDS, NEUTRAL = DESIGNS["trends"], DESIGNS["neutral"]


@pytest.fixture(scope="module")
def tied():
    """Over-identified, so that the restrictions move the coefficients."""
    return fc.svar(TRENDS.fit(600, 2), method="fiml", **TRENDS.spare)


@pytest.mark.parametrize("what", ["irf", "fevd", "historical_decomposition"])
@pytest.mark.parametrize(
    "bands", [{"bands": "delta"}, {"bootstrap": "wild", "draws": 49, "rng": 0}]
)
def test_recursive_shocks_are_the_reduced_forms_cholesky_shocks(what, bands):
    model = TRENDS.fit(100, 0, dof="none")
    ours, theirs = (getattr(m, what)(**bands) for m in (fc.svar(model, cov="normal"), model))
    assert_allclose(ours.values, theirs.values, atol=1e-11)
    assert_allclose(ours.se, theirs.se, rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("restrictions", ["exact", "spare"])
@pytest.mark.parametrize("cov", ["normal", "iid", "robust"])
def test_delta_bands_run_from_the_impact_errors_to_the_long_run_errors(restrictions, cov):
    fit = fc.svar(TRENDS.fit(300, 0, "skewed"), cov=cov, **getattr(TRENDS, restrictions))
    se = fit.irf(150, bands="delta").se
    assert_allclose(se[0], fit.impact_se, atol=1e-9)
    assert_allclose(se[-1], fit.long_run_se, atol=1e-7)


@pytest.mark.parametrize("scheme", ["iid", "wild"])
def test_every_draw_obeys_the_restrictions_and_their_spread_is_the_delta_methods(tied, scheme):
    irf = tied.irf(120, bootstrap=scheme, draws=399, rng=0)
    assert irf.failed == 0 and irf.se[0, 0, 1] == 0
    assert irf.se[-1][tied.long_run == 0].max() < 1e-8
    assert_allclose(irf.se[:4], tied.irf(3, bands="delta").se, rtol=0.25)


def test_draws_are_centred_on_the_restricted_model_when_the_data_reject_it():
    fit = fc.svar(NEUTRAL.fit(500, 0), contemporaneous=[[1, 0.5], [0.5, 1]], method="fiml")
    irf = fit.irf(2, bootstrap="iid", draws=199, rng=0)
    assert fit.test.pvalue < 1e-6
    assert (np.abs((irf.lower + irf.upper) / 2 - irf.values) < 0.7 * irf.se).all()


def test_threads_do_not_change_the_bands(tied):
    one, two = (tied.fevd(3, bootstrap="iid", draws=150, rng=1, threads=k) for k in (1, 2))
    assert_array_equal(one.upper, two.upper)


def test_the_history_adds_up(tied):
    parts = tied.historical_decomposition(bootstrap="iid", draws=39, rng=0)
    assert_allclose(parts.values[0], tied.impact * tied.shock_series[0])
    assert_array_equal(parts.shock_series, tied.shock_series)
    assert_allclose(tied.historical_decomposition().shock_series, tied.shock_series)


def test_forecasts_use_the_restricted_estimates(tied):
    y, forecast = tied.model._design.panel.values, tied.forecast(2)
    right = tied.coef[0] @ y[-1] + tied.coef[1] @ y[-2] + tied.term_coef[:, 0]
    assert_allclose(tied.contemporaneous @ forecast.mean[0], right)
    assert_allclose(forecast.se[0], np.linalg.norm(tied.impact, axis=1))
    assert np.abs(forecast.mean - tied.model.forecast(2).mean).max() > 1e-4
    assert (tied.forecast(2, parameter_uncertainty=True).se > forecast.se).all()
    assert_allclose(tied.forecast(2, bootstrap="iid", draws=299, rng=0).se, forecast.se, rtol=0.2)
    exact = fc.svar(tied.model, **TRENDS.exact)
    assert_array_equal(exact.forecast(3).mean, tied.model.forecast(3).mean)


@pytest.mark.parametrize(
    "restrictions",
    [
        {"contemporaneous": np.eye(2, dtype=int)},
        {"contemporaneous": np.array([[1, 0], [2, 1]])},
        {"impact": np.array([[1, 0], [-1, 1]])},
        {"impact": [[1, 0], [None, 1]]},
        {"impact": np.ma.masked_equal([[1, 0], [9, 1]], 9)},
    ],
)
@pytest.mark.parametrize("method", ["gmm", "fiml"])
def test_integer_patterns_and_one_free_parameter_or_none(restrictions, method):
    pattern = np.ma.filled(np.ma.asarray(*restrictions.values()).astype(float), -1.0)
    pattern[np.isnan(pattern)] = -1
    mix = pattern if "impact" in restrictions else np.linalg.inv(pattern)
    data = np.random.default_rng(0).standard_normal((200, 2)) @ mix.T
    fit = fc.svar(fc.var(data, 1), method=method, **restrictions)
    assert_allclose(fit.impact, mix, atol=0.3)
    assert fit.test.pvalue > 0.01
    for bands in ({"bands": "delta"}, {"bootstrap": "iid", "draws": 39, "rng": 0}):
        assert_allclose(fit.fevd(4, **bands).values.sum(axis=2), 1)
        assert np.isfinite(fit.irf(4, **bands).se).all()
        assert np.isfinite(fit.historical_decomposition(**bands).se).all()
    assert np.isfinite(fit.forecast(2).se).all() and "Impact" in fit.summary()


@pytest.mark.parametrize("rank", [0, 1])
def test_models_without_lags_or_terms(rank):
    data = TRENDS.sample(200, 0)[:, :2] if rank == 0 else fc.simulate.triangular(200, 1.0, rng=0)
    fit = fc.svar(fc.vecm(data, rank, lags=0, trend="n"), long_run="recursive")
    assert_allclose(fit.irf(300, bands="delta").se[-1], fit.long_run_se, atol=1e-7)
    assert fit.irf(2, bootstrap="iid", draws=39, rng=0).failed == 0
    assert fit.gamma.shape == (0, 2, 2) and len(fit.to_frame()) == 18


def test_one_series():
    model = fc.var(NEUTRAL.sample(100, 0)[:, :1], 1)
    fit = fc.svar(model)
    assert_allclose(fit.irf(3, bands="delta").values, model.irf(3).values)
    assert fc.svar(model, impact=[[1]]).test.df == 1


def test_dummies_stay_in_the_draws_and_the_forecast():
    data, pulse = TRENDS.sample(120, 0), np.arange(120) == 60
    model = TRENDS.reduced_form(data, exog=pulse * 1.0, seasons=4)
    fit = fc.svar(model, **TRENDS.spare)
    assert fit.irf(2, bootstrap="wild", draws=39, rng=0).failed == 0
    assert fit.forecast(2, exog=np.zeros(2)).mean.shape == (2, 3)
    with pytest.raises(ValueError, match="exog"):
        fit.forecast(2)


def test_restricted_and_three_step_fits_have_bands():
    data = TRENDS.sample(400, 0)
    plain = TRENDS.reduced_form(data)
    first, *others = plain.names
    three = fc.three_step(
        data,
        {first: others},
        lags=1,
        equations={others[0]: {"lags": [1]}, first: {"lags": {first: 1, others[0]: 1}}},
    )
    for model in (plain.restrict(alpha=TRENDS.impact[:, 2:]), three):
        for restrictions in (TRENDS.exact, TRENDS.spare):
            fit = fc.svar(model, **restrictions)
            drawn = fit.irf(2, bootstrap="iid", draws=199, rng=0)
            assert_allclose(drawn.se, fit.irf(2, bands="delta").se, rtol=0.35, atol=0.01)


def test_the_result_prints_converts_and_pickles(tied):
    text = str(tied.summary())
    assert "1 restriction to spare" in text and "Likelihood-ratio test" in text
    assert "<table" in tied._repr_html_()
    assert json.loads(json.dumps(tied.to_dict()))["test"]["df"] == 1
    row = tied.to_frame().loc["impact", tied.names[1], tied.shock_names[0]]
    assert row.tolist() == [tied.impact[1, 0], tied.impact_se[1, 0]]
    assert_array_equal(pickle.loads(pickle.dumps(tied)).irf(2).values, tied.irf(2).values)
    with pytest.raises(ValueError, match="read-only"):
        tied.long_run[0, 0] = 0


def test_plots():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    fit = fc.svar(NEUTRAL.fit(60, 0))
    assert [len(fit.plot(kind).axes) for kind in ("irf", "fevd", "shocks")] == [4, 2, 2]
    pyplot.close("all")


def test_bias_correction_makes_the_draws_more_persistent_and_keeps_the_restrictions(tied):
    fit, draws = fc.svar(NEUTRAL.fit(80, 0), **NEUTRAL.spare), {"bootstrap": "iid", "draws": 199}
    plain, corrected = (
        fit.irf(400, cumulative=True, bias_correction=flag, rng=0, **draws)
        for flag in (False, True)
    )
    assert corrected.upper[-1, 0, 0] > plain.upper[-1, 0, 0]
    assert abs(corrected.upper[-1, 0, 1]) < 1e-6
    with pytest.raises(ValueError, match="bias_correction is for a VAR"):
        tied.fevd(2, bias_correction=True, **draws)


def test_the_constants_uncertainty_is_right_or_refused_far_from_zero():
    data = TRENDS.sample(100, 0)
    near, far, lost = (
        fc.svar(TRENDS.reduced_form(data + x), **TRENDS.spare) for x in (0, 1e5, 1e9)
    )
    assert_allclose(*(f.historical_decomposition(bands="delta").se for f in (near, far)), atol=1e-4)
    with pytest.raises(fc.DataError, match="too far from zero"):
        lost.historical_decomposition(bands="delta")
    with pytest.raises(fc.DataError, match="too far from zero"):
        lost.forecast(2, parameter_uncertainty=True)


def test_a_plot_shows_the_chosen_panels():
    import matplotlib.pyplot as plt

    fit = fc.svar(fc.var(fc.datasets.danish()[["lrm", "lry", "ibo"]], 2))
    assert len(fit.plot(series=["lrm", "lry"], shocks="ibo").axes) == 2
    assert [axis.get_title("left") for axis in fit.plot("shocks", shocks="lry").axes] == ["lry"]
    with pytest.raises(ValueError, match="series has no effect"):
        fit.plot("shocks", series="lry")
    plt.close("all")
