import numpy as np
import tsecon
from statsmodels.tsa.vector_ar.var_model import VAR

import fastcoint as fc
from bench.samples import cointegrated

Y = cointegrated(200, 4)
TITLE = "Response bands, VAR(2) of 200 x 4, 20 steps, 999 draws"


def bands(draws=999, threads=1):
    return fc.var(Y, 2).irf(20, bands="bootstrap", draws=draws, rng=0, threads=threads)


def test_bands_against_statsmodels(race):
    def simulated():
        return VAR(Y).fit(2).irf(20).errband_mc(orth=True, repl=111, rng=0)

    assert np.allclose(bands().values, VAR(Y).fit(2).irf(20).orth_irfs)
    race(TITLE, bands, {"statsmodels": (simulated, 9)}, must=20)


def test_bands_against_tsecon(race):
    def resampled():
        return tsecon.var_irf_bands(Y, lags=2, horizon=20, method="bootstrap", n_boot=999, seed=0)

    assert np.allclose(bands().values, resampled()["point"])
    race(TITLE, bands, {"tsecon": resampled})


def test_bands_on_two_threads(scaling):
    scaling("Response bands, 9,999 draws", lambda threads: bands(9999, threads))
