"""Unit-root tests of many single series: a panel's own, and the kept spreads on held-out rows."""

from contextlib import suppress
from typing import Any

import numpy as np

from fastcoint._errors import DataError
from fastcoint._parallel import map_tiles, progress_bar
from fastcoint._types import Floats, Ints
from fastcoint.search.screen._engine import Engine
from fastcoint.search.screen._model import Model
from fastcoint.search.screen._run import Means
from fastcoint.search.screen._series import Series
from fastcoint.search.screen._tally import unordered_qvalues

SPREAD_NUMBERS = 2**19


def dickey_fuller(series: Series, model: Model, columns: Ints, threads: int | None) -> Floats:
    """Rows of statistics, p-values and nobs, each on a series' longest stretch; NaN for no test."""
    engine, members = Engine(series, model), columns.astype(np.int32)[:, None]
    spans = series.spans(members, engine.most)
    usable = np.flatnonzero(spans[:, 1] - spans[:, 0] >= model.rows_needed())
    step = max(1, min(256, 2**22 // len(series.values)))
    parts = [usable[start : start + step] for start in range(0, len(usable), step)]
    out = np.full((3, len(columns)), np.nan)
    outcomes = map_tiles(lambda p: engine.statistics(members[p], spans[p], []), parts, threads)
    for part, (statistic, lags) in zip(parts, outcomes, strict=True):
        again = part[lags < 0]
        statistic[lags < 0], lags[lags < 0] = engine.from_data(members[again], spans[again])
        tested, statistic = part[lags >= 0], statistic[lags >= 0]
        nobs = model.nobs(spans[tested, 1] - spans[tested, 0], lags[lags >= 0])
        out[:, tested] = statistic, model.pvalue(statistic, nobs), nobs
    return out


def _by_single_calls(series: Series, model: Model) -> Floats:
    """As `dickey_fuller`, for the tests of a spread that the lanes do not have."""
    length, count = series.values.shape
    members, out = np.arange(count, dtype=np.int32)[:, None], np.full((3, count), np.nan)
    for s, (first, stop, _) in enumerate(series.spans(members, np.zeros(length + 1, np.int32))):
        with suppress(DataError):
            fit = model.fit_spread(series.values[first:stop, s])
            out[:, s] = fit.statistic, fit.pvalue, fit.nobs
    return out


def retest(
    model: Model, later: Floats, subsets: Any, beta: Floats, fdr: str, means: Means
) -> dict[str, Any]:
    """The unit-root test of each row's fixed spread on the rows that were held out."""
    single, step = model.for_one_series(), max(1, SPREAD_NUMBERS // len(later))
    if model.terms:  # An offset goes before the series are mixed, while that is exact.
        later = later - later[(~np.isnan(later)).argmax(axis=0), np.arange(later.shape[1])]
    out = np.empty((3, len(subsets)))
    with progress_bar(means.progress, len(subsets), "holdout", "row") as advance:
        for start in range(0, len(subsets), step):
            part = slice(start, start + step)
            spreads = np.zeros((len(later), len(subsets[part])))
            for members, weights in zip(subsets[part].T, beta[part].T, strict=True):
                spreads += later.take(members, axis=1) * weights
            series = Series(spreads, model.terms > 0, max(single.rows_needed(), 3), False)
            if model.lags is None or model.terms > single.terms:
                out[:, part] = _by_single_calls(series, model)
            else:
                columns = np.arange(spreads.shape[1])
                out[:, part] = dickey_fuller(series, single, columns, means.threads)
            advance(spreads.shape[1])
    statistic, pvalue, nobs = out
    return {
        "holdout_statistic": statistic.copy(),
        "holdout_pvalue": pvalue.copy(),
        "holdout_qvalue": unordered_qvalues(pvalue, fdr),
        "holdout_nobs": np.nan_to_num(nobs).astype(np.int64),
    }
