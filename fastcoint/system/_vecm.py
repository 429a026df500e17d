"""Maximum-likelihood fits of the vector error-correction model."""

import math
from typing import Any

import numpy as np

from fastcoint._errors import DataError, warn
from fastcoint._input import options
from fastcoint._kernels import reduced_rank
from fastcoint._types import Data, Floats
from fastcoint.system._design import SystemDesign, read_design
from fastcoint.system._johansen import rank_tests, solve_eigenproblem
from fastcoint.system._normalize import normalise
from fastcoint.system._rank_null import warn_of_limit
from fastcoint.system._vecm_estimates import DOF_RULES
from fastcoint.system._vecm_result import VECMResult

_LOG_2_PI_E = math.log(2 * math.pi * math.e)


def gaussian_loglik(log_det: float, n: int, nobs: int) -> float:
    """The maximised log-likelihood, given log det of the residual moment matrix."""
    return -0.5 * nobs * (n * _LOG_2_PI_E + log_det)


def fit_given(design: SystemDesign, beta: Floats, identified_by: Any, dof: str) -> VECMResult:
    """Least squares for everything but beta. `identified_by` is None where beta is known."""
    n, nobs = design.n, design.nobs
    fit = reduced_rank.regress(design.factor, n, nobs, beta)
    if fit is None:
        raise DataError("the columns of beta are linearly dependent; give independent vectors")
    coef, sigma, log_det = fit
    return VECMResult(
        _design=design,
        beta=beta,
        sigma=sigma,
        loglik=gaussian_loglik(log_det, n, nobs),
        dof=options.choice("dof", dof, DOF_RULES),
        _coef=coef,
        _identified_by=identified_by,
    )


def fit_rank(
    design: SystemDesign,
    vectors: Floats,
    rank: int,
    *,
    normalize: Any = None,
    dof: str = "equation",
) -> VECMResult:
    """The fit whose cointegrating space is spanned by the first `rank` eigenvectors."""
    rank = options.integer("rank", rank, 0, design.n)
    return fit_given(design, *normalise(design, vectors, rank, normalize), dof)


def long_run_matrix(name: str, value: Any, design: SystemDesign) -> Floats:
    """Vectors as columns, in the rows of beta: a matrix, a mapping by name, or sums in text."""
    from fastcoint._input.equations import read_vectors

    return np.ascontiguousarray(read_vectors(name, value, design.long_run_names))


def _names_only_series(beta: Any, design: SystemDesign) -> bool:
    from fastcoint._input.equations import read_vectors

    try:
        read_vectors("beta", beta, design.panel.names)
    except ValueError:
        return False
    return True


def vecm(
    data: Data,
    rank: int | None = None,
    *,
    lags: int | str = "bic",
    max_lags: int | None = None,
    trend: str = "c",
    exog: Data | None = None,
    seasons: int | None = None,
    breaks: Any = None,
    weak_exog: Data | None = None,
    beta: Any = None,
    normalize: Any = None,
    dof: str = "equation",
) -> VECMResult:
    """Fit by maximum likelihood the vector error-correction model

        dy(t) = alpha beta' y(t-1) + G1 dy(t-1) + ... + Gk dy(t-k) + deterministic terms + e(t).

    Parameters
    ----------
    data, lags, max_lags, trend, exog, seasons, breaks, weak_exog : as for `johansen`.
    rank : the number of relations, 0 to n. By default the trace test at 5% chooses it.
    beta : known cointegrating vectors as columns, used as they are. The rows are the series and
        then any restricted terms; a mapping, a labelled pandas object or text such as "a - 2 b"
        is matched by name, and is zero in the rows that it does not name.
    normalize : how estimated vectors are scaled and combined.
        "triangular" (the default) puts the identity on the first series, and warns if they
        barely enter the relations. "pivot" moves it to better series in that case. "johansen"
        gives beta' S11 beta = I. Names or column numbers put the identity on those series, and a
        matrix c gives c' beta = I.
    dof : what standard errors divide by. "equation" is T less the regressors of one equation,
        "full" also subtracts the estimated elements of beta, and "none" is T.

    Examples
    --------
    >>> import fastcoint as fc
    >>> money = fc.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> model = fc.vecm(money, rank=1, lags=1, trend="rc", seasons=4)
    >>> model.beta[:, 0].round(2)
    array([ 1.  , -1.03,  5.21, -4.22, -6.06])

    Source: Zivot and Wang, Modeling Financial Time Series with S-PLUS, sections 12.5 and 12.6.
    """
    design = read_design(data, lags, max_lags, trend, exog, seasons, breaks, weak_exog)
    if beta is None:
        if rank is None:
            warn_of_limit(design)
            return rank_tests(design).vecm(normalize=normalize, dof=dof)
        vectors = solve_eigenproblem(design, design.nobs)[1]
        return fit_rank(design, vectors, rank, normalize=normalize, dof=dof)
    known = long_run_matrix("beta", beta, design)
    if design.terms.tied and _names_only_series(beta, design):
        warn(
            f"beta gives no value for {options.listing(design.long_run_names[design.n :])}, so it "
            "is 0; name it if that is meant, or estimate it with a fitted model's restrict(beta=)"
        )
    count = known.shape[1]
    if count > design.n or (rank is not None and options.integer("rank", rank) != count):
        raise ValueError(
            f"beta has {count} columns, which must equal the rank and be at most {design.n}; "
            "to fix only some of the vectors, use restrict(known=...) on a fitted model"
        )
    if normalize is not None:
        raise ValueError("normalize applies to estimated vectors; a given beta is used as it is")
    return fit_given(design, known, None, dof)
