"""The rank across models: chosen jointly with the deterministic case, or laid out in a table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fastcoint._input import options
from fastcoint._input.data import Panel
from fastcoint._input.terms import CASES, SYSTEM_TRENDS, SystemTerms
from fastcoint._types import Data, Floats, Ints, Seed
from fastcoint.report.document import Probability, Report, Table, counted, percent
from fastcoint.report.result import Result, lazy
from fastcoint.system._design import SystemDesign, choose_lags, read_system, system_design
from fastcoint.system._johansen import TESTS, JohansenResult, rank_tests, sequential_rank
from fastcoint.system._rank_null import warn_of_limit

if TYPE_CHECKING:
    from fastcoint.system._vecm_result import VECMResult


def _read_cases(
    data: Data, trends: Any, exog: Data | None, seasons: int | None
) -> tuple[Panel, dict[str, SystemTerms]]:
    """The terms of each case, from the most restricted to the most general."""
    several = not isinstance(trends, str) and np.iterable(trends)
    given = [options.choice("trends", trend, CASES) for trend in (trends if several else [trends])]
    if not given or len(set(given)) < len(given):
        raise ValueError(f"trends must name one or more different cases; got {trends!r}")
    panel, shared = read_system(data, "n", exog, seasons)
    return panel, {
        trend: SystemTerms(case.free + shared.free, case.tied)
        for trend, case in CASES.items()
        if trend in given
    }


def _legend(trends: Sequence[str]) -> str:
    return "; ".join(f"'{trend}': {SYSTEM_TRENDS[trend]}" for trend in trends) + "."


def _shared_facts(design: SystemDesign, correction: str | None) -> dict[str, Any]:
    facts = {name: fact for name, fact in design.facts() if name != "Trend"}
    return facts | ({"Correction": "Reinsel-Ahn"} if correction else {})


class TrendChoice(Result):
    """The jointly chosen `rank` and `trend`, from the candidates in `trends`."""

    rank: int
    trend: str
    trends: tuple[str, ...]
    lags: int
    level: float
    test: str
    _tests: tuple[JohansenResult, ...]

    _exported = ("names", "nobs", "statistic", "pvalue")

    @property
    def names(self) -> tuple[str, ...]:
        """The series."""
        return self._tests[0].names

    @property
    def nobs(self) -> int:
        """The number of regression rows, which all cases share."""
        return self._tests[0].nobs

    @property
    def tests(self) -> dict[str, JohansenResult]:
        """The full rank tests of each case."""
        return dict(zip(self.trends, self._tests, strict=True))

    @lazy
    def statistic(self) -> Floats:
        """The statistics: null rank by case."""
        return np.column_stack([getattr(result, self.test) for result in self._tests])

    @lazy
    def pvalue(self) -> Floats:
        """Their p-values."""
        return np.column_stack([getattr(result, f"{self.test}_pvalues") for result in self._tests])

    def vecm(self, *, normalize: Any = None, dof: str = "equation") -> "VECMResult":
        """The chosen model. `normalize` and `dof` are those of `fastcoint.vecm`."""
        return self.tests[self.trend].vecm(self.rank, normalize=normalize, dof=dof)

    def to_frame(self) -> Any:
        """One row for each null hypothesis, in the order of testing."""
        import pandas as pd

        nulls = [range(len(self.names)), self.trends]
        index = pd.MultiIndex.from_product(nulls, names=["rank", "trend"])
        columns = {"statistic": self.statistic.ravel(), "pvalue": self.pvalue.ravel()}
        return pd.DataFrame(columns, index=index)

    def _report(self) -> Report:
        last = self._tests[-1]
        facts = _shared_facts(last._design, last.correction)
        facts["Test"] = f"{TESTS[self.test]}, with {last.pvalue_method} p-values"
        rows = []
        for i, null in enumerate(last._hypotheses()):
            pairs = zip(self.statistic[i], map(Probability, self.pvalue[i]), strict=True)
            stop = f"<- stop at '{self.trend}'" if i == self.rank else None
            rows.append([null, *(cell for pair in pairs for cell in pair), stop])
        head = [cell for trend in self.trends for cell in (f"'{trend}'", "p-value")]
        note = "Read along each row in turn, and stop at the first null that is not rejected. "
        conclusion = (
            f"At the {percent(self.level)} level the choice is rank {self.rank} with "
            f"trend='{self.trend}' ({SYSTEM_TRENDS[self.trend]})."
        )
        if self.rank == len(self.names):
            conclusion += (
                " Every null is rejected: the series look stationary, and the most general case is "
                "kept untested."
            )
        table = Table("", ["null", *head, ""], rows, note + _legend(self.trends))
        return Report("Joint choice of rank and trend", list(facts.items()), [conclusion, table])


def choose_trend(
    data: Data,
    *,
    trends: Sequence[str] = ("rc", "c", "rt"),
    lags: int | str = "bic",
    max_lags: int | None = None,
    exog: Data | None = None,
    seasons: int | None = None,
    level: float = 0.05,
    test: str = "trace",
    correction: str | None = None,
    bootstrap: str | None = None,
    draws: int | None = None,
    rng: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> TrendChoice:
    """Choose the rank and the deterministic case together, by Johansen's (1992) sequence.

    Rank 0 is tested in each case, from the most restricted to the most general, then rank 1, and so
    on. The first null that stands is the choice, so a rank is passed only if all cases reject it.

    Parameters
    ----------
    data : periods by series.
    trends : the cases to choose from, in any order.
    lags : as in `johansen`. All cases share one order, which a criterion chooses in the most
        general of them.

    The other arguments are those of `johansen`.

    Examples
    --------
    >>> import fastcoint as fc
    >>> data = fc.simulate.vecm(500, [-0.3, 0.1], [1, -1], trend="c", term_coef=[1, 1], rng=0)
    >>> choice = fc.choose_trend(data)
    >>> choice.rank, choice.trend
    (1, 'c')

    See Watson (1994), Vector Autoregressions and Cointegration, section 3.5.3.
    """
    panel, cases = _read_cases(data, trends, exog, seasons)
    *narrower, general = cases
    if not narrower:
        raise ValueError("trends must name at least two cases; for one, use fastcoint.johansen")
    widest = system_design(panel, general, cases[general], lags, max_lags)
    designs = [system_design(panel, trend, cases[trend], widest.lags) for trend in narrower]
    tests = tuple(
        rank_tests(design, level, test, correction, bootstrap, draws, rng, threads, progress)
        for design in [*designs, widest]
    )
    if bootstrap is None:
        warn_of_limit(widest)
    # Each case has rejected every rank below its own choice, so the first null to stand is the
    # lowest of those choices.
    nulls = (rank < result.rank for rank in range(widest.n) for result in tests)
    rank, case = divmod(sequential_rank(nulls), len(tests))
    return TrendChoice(
        rank=rank,
        trend=general if rank == widest.n else tests[case].trend,
        trends=tuple(cases),
        lags=widest.lags,
        level=tests[0].level,
        test=test,
        _tests=tests,
    )


class RankTable(Result):
    """The chosen rank across models.

    Attributes
    ----------
    rank : the ranks, with a row for each of `lags` and a column for each of `trends`.
    chosen_lags : the lags that "aic", "bic" and "hq" choose in the most general case.
    """

    rank: Ints
    lags: tuple[int, ...]
    trends: tuple[str, ...]
    chosen_lags: dict[str, int]
    names: tuple[str, ...]
    level: float
    test: str
    correction: str | None
    _design: SystemDesign

    def to_frame(self) -> Any:
        """The ranks, lags by case."""
        import pandas as pd

        lags, trends = pd.Index(self.lags, name="lags"), pd.Index(self.trends, name="trend")
        return pd.DataFrame(self.rank.copy(), index=lags, columns=trends)

    def _report(self) -> Report:
        facts = _shared_facts(self._design, self.correction)
        facts["Sample"] = self._design.panel.describe()
        facts["Lags"] = f"0 to {counted(self.lags[-1], 'lagged difference')}, each on all its rows"
        facts["Test"] = f"{TESTS[self.test]}, at the {percent(self.level)} level"
        rows = []
        for lags, ranks in zip(self.lags, self.rank, strict=True):
            criteria = [name.upper() for name, best in self.chosen_lags.items() if best == lags]
            rows.append([str(lags), *ranks, f"<- {', '.join(criteria)}" if criteria else None])
        counts = np.bincount(self.rank.ravel())
        found = ", ".join(f"rank {r} in {count}" for r, count in enumerate(counts) if count)
        head = ["lags", *(f"'{trend}'" for trend in self.trends), ""]
        conclusion = f"Of {counted(self.rank.size, 'model')}, the test finds {found}."
        table = Table("", head, rows, _legend(self.trends))
        return Report("Rank across lags and trends", list(facts.items()), [conclusion, table])


def rank_table(
    data: Data,
    *,
    max_lags: int | None = None,
    trends: Sequence[str] = tuple(CASES),
    exog: Data | None = None,
    seasons: int | None = None,
    level: float = 0.05,
    test: str = "trace",
    correction: str | None = None,
) -> RankTable:
    """The rank that `johansen` finds for each lag order and deterministic case: a check of how
    much the answer owes to those choices.

    Parameters
    ----------
    data : periods by series.
    max_lags : the last row's lags. The default is the limit of `johansen`'s own lag search.
    trends : the cases, by default all five.

    The other arguments are those of `johansen`.

    Examples
    --------
    >>> import fastcoint as fc
    >>> data = fc.simulate.vecm(500, [-0.3, 0.1], [1, -1], rng=0)
    >>> fc.rank_table(data, max_lags=1, trends=["n", "rc"]).rank
    array([[1, 1],
           [1, 1]])
    """
    panel, cases = _read_cases(data, trends, exog, seasons)
    general = list(cases)[-1]
    widest = system_design(panel, general, cases[general], "bic", max_lags)
    assert widest.lag_choice is not None
    orders = range(len(widest.lag_choice.values))
    ranks = np.empty((len(orders), len(cases)), dtype=np.int64)
    for lags in orders:
        for j, (trend, terms) in enumerate(cases.items()):
            design = system_design(panel, trend, terms, lags)
            ranks[lags, j] = rank_tests(design, level, test, correction).rank
    warn_of_limit(design)
    return RankTable(
        rank=ranks,
        lags=tuple(orders),
        trends=tuple(cases),
        chosen_lags={
            name: int(choose_lags(panel, cases[general], name, orders[-1]).values.argmin())
            for name in options.CRITERIA
        },
        names=panel.names,
        level=float(level),
        test=test,
        correction=correction,
        _design=widest,
    )
