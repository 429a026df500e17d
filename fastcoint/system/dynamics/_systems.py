"""A stack of parameter values for one model.

The estimates are a stack of one; bootstrap draws and the steps of a numerical derivative are
longer ones. So a statistic that is written once, for a stack, gets both kinds of band.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fastcoint._input import options
from fastcoint._input.terms import SystemTerms, term_matrix
from fastcoint._kernels import dynamics
from fastcoint._types import Bools, Floats, Ints
from fastcoint.report.result import lazy
from fastcoint.system._design import SystemDesign

if TYPE_CHECKING:
    from fastcoint.system._vecm_dynamics import DynamicModel
    from fastcoint.system._vecm_estimates import VECMEstimates

MAX_STEPS = 100_000
MAX_NUMBERS = 250_000_000
"""The most numbers that one request may hold at a time: 2 GB."""
LEAST_OWN_SHARE = 1e-11
"""The share of an error's variance that the other errors must leave unexplained. Rounding errors
in the dynamics grow as its inverse, and reach about the fifth digit here.
"""


def read_steps(steps: int, per_step: int, least: int = 1) -> int:
    """A horizon, if a result with `per_step` numbers for each step can be held."""
    steps = options.integer("steps", steps, least, MAX_STEPS)
    check_room(4 * steps * per_step, "use fewer steps or series")
    return steps


def check_room(numbers: int, remedy: str) -> None:
    """Refuse a request that would fill the memory."""
    if numbers > MAX_NUMBERS:
        raise ValueError(
            f"this needs {numbers:,} numbers at once, above the limit of {MAX_NUMBERS:,}; {remedy}"
        )


def lower_roots(matrices: Floats) -> Floats:
    """The lower-triangular Cholesky factor of each matrix, or NaN where there is none."""
    roots = np.array(matrices, order="C")
    dynamics.factor_each(roots)
    return roots.swapaxes(1, 2)


def solve_each(matrices: Floats, right: Floats) -> Floats:
    """matrix^-1 right for each pair, or NaN where the matrix is singular."""
    try:
        return np.asarray(np.linalg.solve(matrices, right))
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrices)[0] == 0)[:, None, None]
        solved = np.linalg.solve(np.where(singular, np.eye(matrices.shape[1]), matrices), right)
        return np.where(singular, np.nan, solved)


def weakly_exogenous(design: SystemDesign) -> tuple[str, ...]:
    """The series that enter the relations but have no equation."""
    return tuple(term.source or term.name for term in design.terms.tied if term.data is not None)


def require_closed(design: SystemDesign, what: str) -> None:
    """Refuse what needs an equation for every integrated series."""
    if outside := weakly_exogenous(design):
        raise ValueError(
            f"{what} needs an equation for every series, and this model takes "
            f"{options.listing(outside)} as weakly exogenous; fit it with those among the data"
        )


def nearly_collinear(model: "VECMEstimates") -> str | None:
    """The series, if any, of which one has an error that all but follows from the others'."""
    own = np.square(lower_roots(model.sigma[None])[0].diagonal()) / model.sigma.diagonal()
    if own.min() > LEAST_OWN_SHARE:
        return None
    size = np.sqrt(model.sigma.diagonal())
    weights = np.abs(np.linalg.eigh(model.sigma / np.outer(size, size))[1][:, 0])
    return options.listing([model.names[j] for j in np.flatnonzero(weights > 1e-3)])


@dataclass(frozen=True, eq=False)
class Systems:
    """`beta`, `coef` (laid out like a model's `_coef`) and `sigma`, each with draws in front.

    `sigma` divides by the model's `df_resid`, not by `nobs`.
    """

    design: SystemDesign
    beta: Floats
    coef: Floats
    sigma: Floats

    @classmethod
    def of(cls, model: "DynamicModel") -> "Systems":
        """The model's own estimates."""
        model._require_separate()
        sigma = model.sigma * (model.nobs / model.df_resid)
        return cls(model._design, model.beta[None], model._coef[None], sigma[None])

    def __len__(self) -> int:
        return len(self.coef)

    @property
    def rank(self) -> int:
        return self.beta.shape[2]

    @property
    def alpha(self) -> Floats:
        """draws x n x rank."""
        return self.coef[:, : self.rank].swapaxes(1, 2)

    @property
    def gamma(self) -> Floats:
        """draws x lags x n x n."""
        n, at = self.design.n, self.rank + len(self.design.terms.free)
        return self.coef[:, at:].reshape(len(self), self.design.lags, n, n).swapaxes(2, 3)

    @lazy
    def pi(self) -> Floats:
        """draws x n x m."""
        return self.alpha @ self.beta.swapaxes(1, 2)

    @lazy
    def var_coef(self) -> Floats:
        """The VARs in levels, draws x order x n x n."""
        n, at = self.design.n, self.rank + len(self.design.terms.free)
        levels = np.empty((len(self), self.design.lags + 1, n, n))
        dynamics.in_levels(
            np.ascontiguousarray(self.beta), np.ascontiguousarray(self.coef), at, levels
        )
        return levels

    @lazy
    def root(self) -> Floats:
        """The lower-triangular Cholesky factors of `sigma`."""
        return lower_roots(self.sigma)

    @lazy
    def long_run_impact(self) -> Floats:
        """C(1), draws x n x n: the top left block of [[I - sum of gamma, alpha], [beta', 0]]^-1."""
        n, size = self.design.n, self.design.n + self.rank
        if self.rank == n:
            return np.zeros((len(self), n, n))
        # Each series is measured in its own shocks, so that units do not steer the pivots.
        unit = np.sqrt(np.einsum("dii->di", self.sigma))[:, :, None]
        ratio = unit / unit.swapaxes(1, 2)
        alpha, beta = self.alpha / unit, self.beta[:, :n] * unit
        length = np.linalg.norm(beta, axis=1, keepdims=True)
        bordered = np.zeros((len(self), size, size))
        bordered[:, :n, :n] = np.eye(n) - self.gamma.sum(axis=1) / ratio
        bordered[:, :n, n:], bordered[:, n:, :n] = alpha * length, (beta / length).swapaxes(1, 2)
        return solve_each(bordered, np.eye(size, n)[None])[:, :n] * ratio

    def drive(self, terms: SystemTerms, rows: Ints) -> Floats:
        """What the terms add to the series in the given rows, draws x rows x n."""
        free = self.coef[:, self.rank : self.rank + len(terms.free)]
        tied = self.pi[:, :, self.design.n :].swapaxes(1, 2)
        return term_matrix(terms.free, rows) @ free + term_matrix(terms.tied, rows - 1) @ tied

    def resid(self) -> Floats:
        """The errors that each system leaves in the observed data, draws x nobs x n."""
        design = self.design
        values, lags = design.panel.values, design.lags
        changes = np.diff(values, axis=0)
        resid = changes[lags:] - self.drive(design.terms, np.arange(lags + 1, len(values)))
        resid -= values[lags:-1] @ self.pi[:, :, : design.n].swapaxes(1, 2)
        for j in range(lags):
            resid -= changes[lags - 1 - j : -1 - j] @ self.gamma[:, j].swapaxes(1, 2)
        return resid

    def propagate(self, paths: Floats, first: int = 0) -> Floats:
        """Run each VAR over its inputs, draws x rows x n x k, which may be overwritten.

        Rows before `first` are starting values.
        """
        paths = np.ascontiguousarray(paths)
        dynamics.propagate(self.var_coef, paths, first)
        return paths

    def responses(self, impact: Floats, steps: int) -> Floats:
        """The levels 0 to `steps` periods after each impact, draws x (steps + 1) x n x k."""
        paths = np.zeros((len(self), steps + 1, *impact.shape[-2:]))
        paths[:, 0] = impact
        return self.propagate(paths)


def refit(model: "VECMEstimates", samples: Floats) -> tuple[Floats, Floats, Floats, Bools]:
    """Maximum likelihood on each sample, with the model's lags, terms, rank and normalisation."""
    design, c, rank = model._design, model._identified_by, model.rank
    beta, coef, sigma = (
        np.repeat(part[None], len(samples), axis=0)
        for part in (model.beta, model._coef, model.sigma)
    )
    terms = design.terms.for_kernel(samples.shape[1])
    samples = np.ascontiguousarray(samples)
    dynamics.refit(samples, *terms, design.lags, c is not None, beta, coef, sigma)
    if c is not None and rank:
        overlap = c.T @ beta if np.ndim(c) == 2 else beta[:, list(c)]
        beta = solve_each(overlap.swapaxes(1, 2), beta.swapaxes(1, 2)).swapaxes(1, 2)
        coef[:, :rank] = overlap @ coef[:, :rank]
    return beta, coef, sigma, np.isfinite(sigma.sum(axis=(1, 2)) + beta.sum(axis=(1, 2)))
