"""The result of an error-correction fit. Its tests of restrictions load their code on first use."""

from typing import TYPE_CHECKING, Any

from fastcoint._types import Seed
from fastcoint.system._vecm_dynamics import DynamicModel

if TYPE_CHECKING:
    from fastcoint.system.structured import RestrictedResult, SeriesTests


class VECMResult(DynamicModel):
    """A fitted error-correction model; `VECMEstimates` describes its fields."""

    def restrict(
        self,
        *,
        beta: Any = None,
        alpha: Any = None,
        known: Any = None,
        contains: Any = None,
        vectors: Any = None,
        loadings: Any = None,
        bootstrap: str | None = None,
        draws: int | None = None,
        rng: Seed = None,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> "RestrictedResult":
        """Refit under linear restrictions. The new model's `test` is their likelihood ratio.

        A restriction on a column x is equations in the names of its rows, such as "m = -y, r = 0";
        a matrix H, for x = H phi; or a pair (R, q), for R x = q. The arguments may be combined.

        Parameters
        ----------
        beta, alpha : a restriction on every cointegrating vector, and on every column of loadings.
        known : vectors that are relations, as columns, by name, or as sums such as "m - y".
            They are zero in the rows that they do not name, restricted terms included.
        contains : a restriction that one vector of the space satisfies.
        vectors : a list with a restriction or None for each vector, after those just mentioned.
            Right-hand sides other than zero, as in "m = 1", also normalise the vector.
        loadings : a list with a restriction or None for each column of alpha.
        bootstrap : "iid" or "wild", for a p-value from samples of the restricted model.
        draws, rng, threads, progress : for the bootstrap; 999 draws by default.

        Examples
        --------
        >>> import fastcoint as fc
        >>> money = fc.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
        >>> velocity = fc.vecm(money, rank=1, lags=1, trend="rc").restrict(beta="lrm = -lry")
        >>> round(velocity.test.statistic, 4), velocity.test.df
        (0.0346, 1)

        Source: Zivot and Wang, Modeling Financial Time Series with S-PLUS, section 12.5.5.
        """
        from fastcoint.system.structured import _hypothesis, _restrict

        _restrict.check_unrestricted(self, "restrict")
        resampling = _restrict.read_bootstrap(bootstrap, draws, rng, threads, progress)
        hypothesis = _hypothesis.read_hypothesis(
            self.names,
            self.beta_names,
            self.rank,
            beta=beta,
            alpha=alpha,
            known=known,
            contains=contains,
            vectors=vectors,
            loadings=loadings,
        )
        return _restrict.restrict(self, hypothesis, resampling)

    def series_tests(
        self,
        *,
        bootstrap: str | None = None,
        draws: int | None = None,
        rng: Seed = None,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> "SeriesTests":
        """Test each series for exclusion from the relations, stationarity and weak exogeneity.

        These are likelihood-ratio tests at the model's rank, with the options of `restrict`.

        >>> import fastcoint as fc
        >>> money = fc.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
        >>> fc.vecm(money, rank=1, lags=1, trend="rc").series_tests().df
        (1, 3, 1)
        """
        from fastcoint.system.structured import _restrict, _series_tests

        _restrict.check_unrestricted(self, "series_tests")
        resampling = _restrict.read_bootstrap(bootstrap, draws, rng, threads, progress)
        return _series_tests.series_tests(self, resampling)
