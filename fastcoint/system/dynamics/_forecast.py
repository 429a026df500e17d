"""Forecasts, free or conditional on the paths of some series."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fastcoint._errors import DataError
from fastcoint._input import dates, options
from fastcoint._input.data import Panel
from fastcoint._input.terms import SystemTerms
from fastcoint._types import Bools, Data, Floats, Seed
from fastcoint.report.document import Cell, Report, Table, percent
from fastcoint.report.result import Result, lazy
from fastcoint.system._bootstrap import SCHEMES
from fastcoint.system.dynamics import _bands, _delta, _draws, _plots
from fastcoint.system.dynamics._bands import Bands
from fastcoint.system.dynamics._future import Horizon
from fastcoint.system.dynamics._shock_results import MAX_PRINTED_SERIES, draws_text, printed_rows
from fastcoint.system.dynamics._systems import Systems, check_room, read_steps, solve_each

if TYPE_CHECKING:
    from fastcoint.system._vecm_dynamics import DynamicModel

METHODS = ("analytic", "monte_carlo", "bootstrap")


class Forecast(Result):
    """Forecasts 1 to `steps` periods ahead. Every array is steps x n.

    Attributes
    ----------
    mean : the expected path at the estimates, whatever the method.
    se, lower, upper : the forecast errors' standard deviations, and intervals that each cover
        with chance 1 - `level`.
    differences : whether the changes are forecast, not the levels.
    given : where the conditions fix the value.
    parameter_uncertainty : whether `se` and the intervals allow for estimation error.
    draws, failed : the simulated paths that were asked for, and those that could not be made.
    """

    mean: Floats
    se: Floats
    lower: Floats
    upper: Floats
    names: tuple[str, ...]
    level: float
    differences: bool
    given: Bools
    method: str
    parameter_uncertainty: bool
    bootstrap: str | None
    draws: int | None
    failed: int
    _paths: Floats | None
    _panel: Panel
    _labels: Any

    _exported = ("steps", "index")

    @property
    def steps(self) -> int:
        """The last horizon."""
        return len(self.mean)

    @property
    def paths(self) -> Floats | None:
        """The simulated futures, draws x steps x n; None for the analytic method."""
        return self._paths

    @lazy
    def index(self) -> Any:
        """The periods as a pandas index, which continues that of the data."""
        return self._panel.labels_after(self.steps) if self._labels is None else self._labels

    def interval(self, level: float) -> tuple[Floats, Floats]:
        """The lower and upper ends at another significance level."""
        level = options.probability("level", level)
        if self._paths is None:
            return _bands.normal_interval(self.mean, self.se, level)
        _bands.read_draws(self.draws, level)
        flat = self._paths.reshape(len(self._paths), -1)
        _, lower, upper = _draws.summarise([flat], level, self.mean.shape)
        return lower, upper

    def to_frame(self) -> Any:
        """A row for each period. The columns are ("mean", "se", "lower" or "upper", series)."""
        import pandas as pd

        parts = ["mean", "se", "lower", "upper"]
        columns = pd.MultiIndex.from_product([parts, self.names], names=[None, "series"])
        return pd.DataFrame(np.hstack([getattr(self, part) for part in parts]), self.index, columns)

    def plot(self, *, series: Any = None, history: int | None = None) -> Any:
        """A fan chart for each of `series`, after the last `history` rows of the data."""
        return _plots.fan(self, series, history)

    def _report(self) -> Report:
        how = {
            "analytic": "normal",
            "monte_carlo": "from normal shocks",
            "bootstrap": f"by the {self.bootstrap} bootstrap",
        }[self.method]
        if self.draws is not None:
            how += f", {draws_text(self.draws, self.failed)}"
        how += "; with" + "out" * (not self.parameter_uncertainty) + " estimation error"
        facts = [
            ("From", self._panel.label(-1)),
            ("Intervals", f"{percent(1 - self.level)}, {how}"),
        ]
        blocks: list[Any] = ["There are too many series to print; to_frame() has them all."]
        if len(self.names) <= MAX_PRINTED_SERIES:
            shown = printed_rows(self.steps + 1, 25)[1:]
            blocks = [self._table(i, shown) for i in range(len(self.names))]
            if len(shown) < self.steps:
                blocks.append("Some periods are left out; to_frame() has them all.")
        return Report(
            "Forecasts of " + ("changes" if self.differences else "levels"), facts, blocks
        )

    def _table(self, i: int, steps: list[int]) -> Table:
        rows: list[list[Cell]] = []
        for step in steps:
            at = step - 1, i
            spread = ["given", None, None]
            rest = spread if self.given[at] else [self.se[at], self.lower[at], self.upper[at]]
            rows.append([dates.label(self.index, step - 1), self.mean[at], *rest])
        title = "d." * self.differences + self.names[i]
        return Table(title, ["", "forecast", "std. error", "lower", "upper"], rows)


class _Futures:
    """The paths that systems take after the sample, as draws x steps x n x k."""

    def __init__(
        self, model: "DynamicModel", terms: SystemTerms, targets: Floats, differences: bool
    ) -> None:
        self.terms, self.targets, self.differences = terms, targets, differences
        self.steps, values = len(targets), model._design.panel.values
        self.start, self.rows = values[-model.lags - 1 :], len(values) + np.arange(self.steps)
        self.when, self.who = np.nonzero(~np.isnan(targets))
        self.scratch = 4 * targets.size * (len(self.when) + 1)
        check_room(self.scratch, "condition on fewer values, or use fewer steps")
        self.centre = Systems.of(model)
        self.pull = self._pull(self.centre) if len(self.when) else None

    def _pull(self, systems: Systems) -> Floats:
        """The paths of q orthonormal combinations of the shocks that span the q conditions.

        The levels are M u for standard shocks u. With Q from the QR of M's conditioned rows, this
        is M Q: conditioning removes exactly its variance, and moves the mean within its span.
        """
        count, steps, q = len(systems), self.steps, len(self.when)
        responses = systems.responses(systems.root, steps - 1)
        ago = self.when[:, None] - np.arange(steps)
        rows = responses[:, ago.clip(0), self.who[:, None]] * (ago >= 0)[:, :, None]
        basis = np.linalg.qr(rows.reshape(count, q, -1).swapaxes(1, 2))[0]
        return systems.propagate(systems.root[:, None] @ basis.reshape(count, steps, -1, q))

    def paths(self, systems: Systems, errors: Floats | None = None) -> Floats:
        """The futures with the given errors, or with none, moved to meet the conditions."""
        order, n = self.start.shape
        paths = np.empty(
            (len(systems), order + self.steps, n, 1 if errors is None else errors.shape[3])
        )
        paths[:, :order] = self.start[:, :, None]
        paths[:, order:] = systems.drive(self.terms, self.rows)[..., None]
        if errors is not None:
            paths[:, order:] += errors
        future = systems.propagate(paths, order)[:, order:]
        if self.pull is not None:
            pull = self.pull if systems is self.centre else self._pull(systems)
            cells, wanted = (slice(None), self.when, self.who), self.targets[self.when, self.who]
            future += pull @ solve_each(pull[cells], wanted[:, None] - future[cells])[:, None]
            future[cells] = wanted[:, None]
        return np.diff(paths[:, order - 1 :], axis=1) if self.differences else future

    def fixed(self) -> Bools:
        """Where the conditions leave no uncertainty."""
        known = ~np.isnan(self.targets)
        if self.differences:
            known[1:] &= known[:-1].copy()
        return known

    def variance(self) -> Floats:
        """Of the forecast errors, at the estimates."""

        def squares(paths: Floats) -> Floats:
            moves = np.diff(paths[0], axis=0, prepend=0) if self.differences else paths[0]
            return np.square(moves).sum(axis=2)

        variance = squares(self.centre.responses(self.centre.root, self.steps - 1)).cumsum(axis=0)
        if self.pull is None:
            return variance
        return np.where(self.fixed(), 0, np.maximum(variance - squares(self.pull), 0))


def _simulated(
    model: "DynamicModel", futures: _Futures, bands: Bands, uncertain: bool
) -> tuple[Floats, int]:
    """Simulated futures, draws x steps x n, and the number that failed."""
    centre, shape, scratch = futures.centre, futures.targets.shape, 0
    refitter = _draws.Refitter(model, bands.scheme) if bands.method == "bootstrap" else None
    if uncertain:
        source = refitter.draw if refitter else _delta.Directions(model, terms=True).sampled
        scratch = futures.scratch + (model.resid.size if refitter else model._coef.size)

    def work(count: int, generator: np.random.Generator) -> Floats:
        systems = source(count, generator) if uncertain else centre
        count = len(systems) if uncertain else count
        if count == 0:
            return np.empty(0)
        if refitter is None:
            errors = generator.standard_normal((count, *shape)) @ centre.root[0].T
        else:
            pool = refitter.resampler.shocks
            errors = pool[generator.integers(len(pool), size=(count, futures.steps))]
        if uncertain:
            return futures.paths(systems, errors[..., None])
        return futures.paths(centre, errors.transpose(1, 2, 0)[None])[0].transpose(2, 0, 1)

    check_room(2 * bands.draws * futures.targets.size, "use fewer draws or steps")
    blocks, failed = _draws.simulate(work, futures.targets.size, scratch, bands)
    return np.concatenate(blocks).reshape(-1, *shape), failed


def read_method(
    method: str | None,
    level: float,
    bootstrap: str | None,
    draws: int | None,
    rng: Seed,
    threads: int | None,
    progress: bool | None,
) -> Bands:
    """The checked options of the intervals. Naming a bootstrap scheme is enough to ask for it."""
    default = "analytic" if bootstrap is None else "bootstrap"
    method = options.choice("method", default if method is None else method, METHODS)
    level, because = options.probability("level", level), f"with method={method!r}"
    if method != "bootstrap":
        _bands.refuse_unused(because, bootstrap=bootstrap)
    if method == "analytic":
        _bands.refuse_unused(because, draws=draws, rng=rng, threads=threads, progress=progress)
        return Bands(method, level)
    scheme = options.choice("bootstrap", "iid" if bootstrap is None else bootstrap, SCHEMES)
    return Bands(method, level, scheme, _bands.read_draws(draws, level), rng, threads, progress)


def forecast(
    model: "DynamicModel",
    steps: int,
    bands: Bands,
    *,
    differences: bool,
    exog: Data,
    weak_exog: Data,
    given: Data,
    uncertain: bool | None,
) -> Forecast:
    """`DynamicModel.forecast`, once the options of its intervals are read."""
    design, differences = model._design, options.flag("differences", differences)
    horizon = Horizon(design.panel, read_steps(steps, design.n**2))
    resampled = bands.method == "bootstrap"
    uncertain = resampled if uncertain is None else options.flag("parameter_uncertainty", uncertain)
    terms, targets = horizon.terms(design, exog, weak_exog), horizon.conditions(given)
    with np.errstate(all="ignore"):
        futures = _Futures(model, terms, targets, differences)
        mean, variance = futures.paths(futures.centre)[0, :, :, 0].copy(), futures.variance()
    if not (np.isfinite(mean).all() and np.isfinite(variance).all()):
        raise DataError(
            "the forecast overflows: the model is explosive, or a supplied value is huge; "
            "use fewer steps"
        )
    paths, failed = None, 0
    if bands.method == "analytic":
        if uncertain:
            spread = _delta.delta_se(model, futures.paths, futures.scratch, bands, terms=True)
            variance += spread[:, :, 0] ** 2
        se = np.sqrt(variance)
        lower, upper = _bands.normal_interval(mean, se, bands.level)
    else:
        paths, failed = _simulated(model, futures, bands, uncertain)
        flat = paths.reshape(len(paths), -1)
        se, lower, upper = _draws.summarise([flat], bands.level, mean.shape, bands.threads)
    return Forecast(
        mean=mean,
        se=se,
        lower=lower,
        upper=upper,
        names=model.names,
        level=bands.level,
        differences=differences,
        given=futures.fixed(),
        method=str(bands.method),
        parameter_uncertainty=uncertain,
        bootstrap=bands.scheme if resampled else None,
        draws=bands.draws or None,
        failed=failed,
        _paths=paths,
        _panel=design.panel,
        _labels=horizon.labels,
    )
