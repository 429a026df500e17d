"""The deterministic terms, with a drift in x and with the allowance for one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastcoint as fc
from tests.regression.oracles import FIXED, sample

SIGMA = [[1, 0.9], [0.9, 1]]
WALKS = fc.simulate.triangular(1000, 1.0, sigma=SIGMA, draws=200, rng=2).transpose(0, 2, 1)
DRIFTING = fc.simulate.triangular(2000, 1.0, sigma=SIGMA, drift=0.5, rng=3).T


@pytest.mark.parametrize("method", ["fmols", "ccr", "band_spectrum"])
@pytest.mark.parametrize("trend", ["n", "c", "ctt"])
def test_every_coefficient_is_covered_without_a_drift(method, trend):
    """Of 200 intervals 190 should cover, with a standard deviation of 3. No fit may warn."""
    fits = [getattr(fc, method)(y, x, trend=trend) for y, x in WALKS]
    truth = np.eye(len(fits[0].coef))[0]
    assert (sum(np.abs(fit.coef - truth) < 1.96 * fit.se for fit in fits) >= 180).all()


@pytest.mark.parametrize("method", [m for m in FIXED if m != "static_ols"])
def test_a_drift_needs_a_constant(method):
    with pytest.warns(fc.FastcointWarning, match="'d.x1' is not zero.*use trend=\"c\""):
        getattr(fc, method)(*DRIFTING, trend="n")


def test_persistent_differences_are_no_drift():
    for y, x in WALKS[:100]:
        smooth = np.convolve(x, 0.9 ** np.arange(100))[:1000]
        assert "drifts" not in str(fc.dols(smooth + y - x, smooth, lags=0))


@pytest.mark.parametrize("method", ["dols", "dgls", "nlls"])
def test_the_spread_has_the_relations_own_constant(method):
    (y, x), fit = DRIFTING, getattr(fc, method)(*DRIFTING)
    assert fit.coef[1] == pytest.approx(-0.45, abs=0.1)
    assert np.abs(fit.spread() - (y - x)).max() < 0.1
    assert fit.ecm(lags=0).term_coef[0, 0] == pytest.approx(0.5, abs=0.1)
    assert "includes the drift" in " ".join(str(fit).split())
    with pytest.warns(fc.FastcointWarning, match="includes the drift"):
        fit.wald("x1 = 1, const = 0")
    assert fit.wald("x1 = 1").pvalue > 0.01
    assert getattr(fc, method)(*WALKS[0]).wald("const = 0").pvalue > 0.01


@pytest.mark.parametrize("trend", ["c", "ctt"])
def test_the_own_terms_hold_the_fitted_mean_of_the_leads_and_lags(trend):
    fit = fc.dols(*sample(m=2), lags=1, trend=trend)
    errors = fit.spread().loc[fit.index].to_numpy()
    assert_allclose(np.polyfit(np.arange(fit.nobs), errors, int(trend == "ctt")), 0, atol=1e-9)


def test_the_second_step_says_that_it_takes_the_vector_as_known():
    assert "vectors as known" in " ".join(str(fc.ecm(DRIFTING.T, [1, -1], lags=0)).split())


def test_dgls_needs_a_criterion_for_max_lags():
    with pytest.raises(ValueError, match="makes none by default; pass lags='aic'"):
        fc.dgls(*WALKS[0], max_lags=0)
    assert fc.dgls(*WALKS[0], lags="bic", max_lags=0).lags == 0


@pytest.mark.parametrize("method", ["fmols", "ccr", "band_spectrum"])
@pytest.mark.parametrize(("m", "trend"), [(1, "c"), (1, "ct"), (2, "c"), (2, "ctt")])
def test_standard_errors_and_covariance_make_the_same_allowance(method, m, trend):
    fit = getattr(fc, method)(*sample(m=m), trend=trend)
    assert_allclose(fit.se.T.ravel() ** 2, np.diag(fit.cov))
