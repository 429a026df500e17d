"""Structural estimates beside those of gretl, statsmodels, tsecon and R's vars."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastcoint as fc

GRETL = json.loads((Path(__file__).parents[1] / "fixtures" / "svar_gretl.json").read_text())
X = np.nan
CHAIN = [[1, 0, 0], [X, 1, 0], [0, X, 1]]


@pytest.fixture(scope="module")
def us():
    data = fc.datasets.us_macro()
    data["growth"] = 400 * np.log(data["realgdp"]).diff()
    return data.dropna()


def lags(fit, equation, suffix=""):
    """As gretl lists them: the constant, then each series with all its lags."""
    terms = fit.term_se if suffix else fit.term_coef
    return np.r_[terms[equation], getattr(fit, "coef" + suffix)[:, equation].T.ravel()]


def short_run_parameters(fit, suffix=""):
    a0, spread = getattr(fit, "contemporaneous" + suffix), getattr(fit, "shock_sd" + suffix)
    return np.r_[a0[1, 0], a0[2, 1], spread, *(lags(fit, i, suffix) for i in range(3))]


def both_parameters(fit, suffix=""):
    a0, spread = getattr(fit, "contemporaneous" + suffix), getattr(fit, "shock_sd" + suffix)
    return np.r_[a0[1, 0], spread, lags(fit, 0, suffix)[:-1], lags(fit, 1, suffix)]


def fit_case(us, case, **options):
    if case == "short_run":
        model = fc.var(us[["growth", "infl", "tbilrate"]], 1, dof="none")
        return fc.svar(model, contemporaneous=CHAIN, **options), short_run_parameters
    model = fc.var(us[["growth", "unemp"]], 2, dof="none")
    fit = fc.svar(model, contemporaneous="recursive", long_run="recursive", **options)
    return fit, both_parameters


def test_long_run_instrumental_variables_are_gretls_two_stage_least_squares(us):
    fit = fc.svar(fc.var(us[["growth", "unemp"]], 2), long_run="recursive", cov="normal")
    gretl, a0, coef = GRETL["long_run_iv"], fit.contemporaneous, fit.coef
    first = np.r_[fit.term_coef[0], -a0[0, 1], -coef[1, 0, 1], coef[:, 0, 0]]
    assert_allclose(first, gretl["first"], rtol=1e-9)
    assert_allclose(np.insert(lags(fit, 1), 1, -a0[1, 0]), gretl["second"], rtol=1e-9)
    se = np.insert(lags(fit, 0, "_se")[:3], 1, [fit.contemporaneous_se[0, 1], fit.coef_se[1, 0, 1]])
    assert_allclose(se, gretl["first_se"], rtol=1e-7)
    # The second equation's instrument is estimated, which the usual formula overlooks.
    assert fit.contemporaneous_se[1, 0] > 2 * gretl["second_se"][1]


@pytest.mark.parametrize("case", ["short_run", "both"])
def test_fiml_is_gretls_maximum_over_all_coefficients(us, case):
    (fit, parameters), gretl = fit_case(us, case, method="fiml"), GRETL[case + "_fiml"]
    assert_allclose(parameters(fit), gretl["p"], atol=1e-5)
    assert_allclose(fit.loglik, gretl["loglik"], atol=1e-7)
    assert_allclose(fit.test.statistic, 2 * (fit.model.loglik - gretl["loglik"]), atol=1e-6)
    assert fit.test.df == 1


@pytest.mark.parametrize("case", ["short_run", "both"])
def test_gmm_is_gretls_iterated_gmm(us, case):
    (fit, parameters), gretl = fit_case(us, case, cov="robust"), GRETL[case + "_gmm"]
    assert_allclose(parameters(fit), gretl["p"], atol=1e-4)
    assert_allclose(parameters(fit, "_se"), gretl["se"], rtol=1e-4)
    assert_allclose(fit.test.statistic, gretl["statistic"], rtol=1e-4)


def test_short_run_fiml_agrees_with_statsmodels(us):
    svar_model = pytest.importorskip("statsmodels.tsa.vector_ar.svar_model")
    data = us[["growth", "infl", "tbilrate"]].to_numpy()
    a = np.array([[1, 0, 0], ["E", 1, 0], [0, "E", 1]])
    b = np.array([["E", 0, 0], [0, "E", 0], [0, 0, "E"]])
    theirs = svar_model.SVAR(data, "AB", A=a, B=b).fit(
        A_guess=[0.0, 0.0], B_guess=[3.0, 2.0, 1.0], maxlags=2, solver="bfgs"
    )
    fit = fc.svar(fc.var(data, 2), contemporaneous=CHAIN, method="fiml")
    assert_allclose(fit.contemporaneous, theirs.A, atol=1e-4)
    assert_allclose(fit.shock_sd, np.diag(theirs.B), atol=1e-4)
    assert_allclose(fit.irf(8).values, theirs.svar_ma_rep(8), atol=1e-4)


def test_blanchard_quah_agrees_with_tsecon(us):
    tsecon = pytest.importorskip("tsecon")
    data = us[["growth", "infl", "unemp"]].to_numpy()
    theirs = tsecon.long_run_svar(data, lags=2, horizon=8)
    fit = fc.svar(fc.var(data, 2), long_run="recursive")
    assert_allclose(fit.impact, theirs["impact"], atol=1e-10)
    assert_allclose(fit.long_run, theirs["long_run"], atol=1e-9)
    assert_allclose(fit.irf(8, cumulative=True).values, theirs["cumulative_irf"], atol=1e-9)


def test_the_canadian_labour_market(data_frame):
    """The numbers are those that R's vars prints for the example of its SVEC function."""
    canada = data_frame("canada.csv")[["prod", "e", "U", "rw"]]
    model = fc.vecm(canada, rank=1, lags=2, trend="rt", dof="none")
    fit = fc.svar(model, transitory="rw", impact="rw:e = 0", long_run="prod:e = prod:U = 0")
    impact = [
        [0.58402, 0.07434, -0.152578, 0.06900],
        [-0.12029, 0.26144, -0.155096, 0.08978],
        [0.02526, -0.26720, 0.005488, 0.04982],
        [0.11170, 0, 0.483771, 0.48791],
    ]
    long_run = [
        [0.7910, 0, 0, 0],
        [0.2024, 0.5769, -0.4923, 0],
        [-0.1592, -0.3409, 0.1408, 0],
        [-0.1535, 0.5961, -0.2495, 0],
    ]
    assert_allclose(fit.impact, impact, atol=5e-6)
    assert_allclose(fit.long_run, long_run, atol=5e-5)
    assert fit.test is None
