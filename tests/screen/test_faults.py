"""Ragged, constant, duplicate and stationary series."""

import numpy as np
import pandas as pd
import pytest

import fastcoint as fc
from tests.screen.support import assert_rows_equal_single_calls


def walks(rows, names, seed=0):
    return pd.DataFrame(fc.simulate.spurious(rows, len(names), rng=seed), columns=list(names))


@pytest.mark.parametrize("size", [2, 3])
@pytest.mark.parametrize(
    "options", [{}, {"test": "phillips_ouliaris"}, {"test": "johansen", "lags": 1}]
)
def test_bad_series_are_flagged_and_never_ranked(size, options):
    y = walks(300, "xzwv")
    y["twice"], y["flat"], y["line"], y["empty"] = 2 * y.x + 1, 3.0, 0.1 * np.arange(300), np.nan
    y["noise"] = np.random.default_rng(1).standard_normal(300)
    before = y.copy()
    result = fc.screen(y, size=size, **options)
    assert y.equals(before)
    assert result.flags == {
        "twice": "duplicate of x",
        "flat": "constant",
        "line": "straight line",
        "empty": "too few rows",
        "noise": "stationary",
    }
    counts = {2: [6, 7, 8, 1], 3: [15, 21, 28, 4]}[size]
    reasons = ["too few rows", "straight line", "constant", "collinear"]
    assert result.skipped.counts == dict(zip(reasons, counts, strict=True))
    assert result.tested == len(result) == {2: 14, 3: 16}[size]
    assert_rows_equal_single_calls(result, y, **options)
    left_out = result.skipped.to_frame()
    assert len(left_out) == len(result.skipped)
    assert {"x", "twice"} <= set(left_out[left_out.reason == "collinear"].iloc[0])
    assert (result.to_frame().flagged == np.isin(result.subsets, [4, 8]).any(axis=1)).all()
    assert "looks cointegrated with anything" in str(result)


def test_an_exact_sum_and_a_stale_overlap_are_skipped():
    y = walks(300, "abcd")
    y["c"] = y.a - y.b
    assert fc.screen(y, size=3).skipped.subsets.tolist() == [[0, 1, 2]]
    y.loc[150:, "a"], y.loc[:160, "d"] = 1.5, np.nan
    result = fc.screen(y)
    assert (result.skipped.subsets.tolist(), result.skipped.reasons) == ([[0, 3]], ("collinear",))


def test_gap_policies_and_min_obs():
    y = walks(300, "abcd")
    y.loc[100, "a"], y.loc[180:, "b"], y.loc[:139, "c"] = np.nan, np.nan, np.nan
    rows = fc.screen(y).to_frame().set_index(["series_1", "series_2"])[["first", "last"]]
    assert {"".join(pair): tuple(row) for pair, row in rows.iterrows()} == {
        "ab": (0, 99),
        "ac": (140, 299),
        "ad": (101, 299),
        "bd": (0, 179),
        "cd": (140, 299),
    }
    assert fc.screen(y, min_obs=40).tested == 6
    assert fc.screen(y, min_obs=41).skipped.counts == {"too few rows": 1}
    assert fc.screen(y, gaps="skip").skipped.counts == {"too few rows": 1, "gap": 3}
    assert fc.screen(y, gaps="error", subsets=[("b", "d")]).tested == 1
    with pytest.raises(fc.DataError, match="'a' has a gap inside it, at row 100"):
        fc.screen(y, gaps="raise")


def test_an_outlier_outside_the_overlap_costs_no_accuracy():
    y = walks(400, "abcdefghijklmnop").to_numpy(copy=True)
    y[20, ::3] = 1e9
    y[:50, 1::2] = np.nan
    y[390:, ::5] = np.nan
    assert_rows_equal_single_calls(fc.screen(y, size=3, lags=1), y, 40, lags=1)


@pytest.mark.parametrize("test", ["engle_granger", "johansen"])
@pytest.mark.parametrize("value", [1.0, np.nan])
def test_nothing_to_test(test, value):
    with pytest.warns(fc.FastcointWarning, match="no subset could be tested"):
        result = fc.screen(np.full((80, 4), value), size=3, test=test, lags=1, holdout=20)
    assert (result.tested, len(result), len(result.skipped)) == (0, 0, 4)
    assert "Left out" in str(result)


def test_all_are_counted_but_few_are_listed():
    y = fc.simulate.spurious(60, 70, rng=0)
    y[:, :30] = 0
    skipped = fc.screen(y, lags=0).skipped
    assert (len(skipped), len(skipped.subsets)) == (2415 - 780, 1000)


def test_crowded_johansen_warns():
    with pytest.warns(fc.FastcointWarning, match="false relations"):
        fc.screen(walks(60, "abcdefg"), size=6, test="johansen", lags=2)
