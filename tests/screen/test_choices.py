"""Which subsets are tested, which rows are kept, and their q-values."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import false_discovery_control

import fastcoint as fc
from fastcoint.search.screen import _job, _single
from fastcoint.search.screen._selection import Selection, codes
from tests.screen.support import assert_rows_equal_single_calls, panel, ragged

FRAME = pd.DataFrame(panel(200, 7), columns=list("abcdefg"))


def tested(result):
    return sorted("".join(result.members(i)) for i in range(len(result)))


tested.__test__ = False


@given(st.integers(1, 14), st.integers(1, 7), st.integers(1, 300))
def test_tiles_hold_every_subset_once(series, size, limit):
    selection = Selection(size, (np.arange(series, dtype=np.int32),))
    found = [tuple(s) for tile in selection.tiles(limit) for s in selection.subsets(tile)[0]]
    assert sorted(found) == list(combinations(range(series), size))


def test_wide_tiles_hold_every_subset_once():
    selection = Selection(3, (np.arange(110, dtype=np.int32),))
    found = np.vstack([selection.subsets(tile)[0] for tile in selection.tiles(60_000)])
    assert len(found) == len(np.unique(codes(found, 110))) == math.comb(110, 3)


def test_codes_do_not_overflow():
    subsets = np.array([[1, 2, 3, 4, 5, 9000], [9000, 5, 4, 3, 2, 1], [1, 2, 3, 4, 6, 9000]])
    first, second, third = codes(subsets, 10_000)
    assert first == second != third


@pytest.mark.parametrize("fdr", ["bh", "by"])
@pytest.mark.parametrize(
    "options", [{"lags": 1}, {"lags": "aic", "max_lags": 3}, {"test": "johansen", "lags": 1}]
)
def test_qvalues_cover_everything_tested(fdr, options):
    y = panel(150, 120, 4)
    everything = fc.screen(y, fdr=fdr, **options)
    exact = false_discovery_control(everything.pvalue, method=fdr)
    assert (np.diff(everything.pvalue) >= 0).all()
    assert_allclose(everything.qvalue, exact, rtol=1e-12)
    for kept in ({"top": 1}, {"top": 40}, {"top": 2000}, {"max_pvalue": 0.02}):
        some = fc.screen(y, fdr=fdr, **kept, **options)
        count = kept.get("top") or (everything.pvalue <= 0.02).sum()
        assert (some.tested, len(some)) == (7140, count)
        assert_array_equal(some.subsets, everything.subsets[:count])
        assert (some.qvalue >= exact[:count] * (1 - 1e-12)).all()
        assert (some.qvalue <= exact[:count] * 1.002).all()


def test_both_limits_and_an_empty_result():
    assert len(fc.screen(FRAME, top=3, max_pvalue=0.999)) == 3
    empty = fc.screen(fc.simulate.spurious(100, 4, rng=0), max_pvalue=1e-9)
    assert (len(empty), empty.tested, empty.beta.shape) == (0, 6, (0, 2))
    assert "No row was kept" in str(empty)
    assert empty.to_frame().empty


@pytest.mark.parametrize("options", [{}, {"test": "phillips_ouliaris"}])
def test_independent_walks_give_raw_hits_but_no_discoveries(options):
    results = [fc.screen(fc.simulate.spurious(250, 200, rng=seed), **options) for seed in range(3)]
    assert 0.035 < np.mean([result.pvalue < 0.05 for result in results]) < 0.07
    assert sum((result.qvalue < 0.05).sum() for result in results) <= 2


def test_each_order_is_its_own_test(monkeypatch):
    monkeypatch.setattr(_job, "TILE_SUBSETS", 20)
    for size, y in [(2, FRAME), (3, FRAME), (3, ragged(FRAME.to_numpy()))]:
        result = fc.screen(y, size=size, dependent="each", lags=1)
        assert result.tested == len(np.unique(result.subsets, axis=0)) == size * math.comb(7, size)
        assert_allclose(result.qvalue, false_discovery_control(result.pvalue))
        assert_rows_equal_single_calls(result, y, lags=1)
    assert "depends on which series is dependent" in str(fc.screen(FRAME))


def test_a_list_keeps_its_order():
    result = fc.screen(FRAME, subsets=[("c", "a", 1), [0, 1, 2], ("d", "e", "g")])
    assert tested(result) == ["abc", "cab", "deg"]
    assert_rows_equal_single_calls(result, FRAME)
    best = fc.screen(FRAME, top=4)
    assert_allclose(fc.screen(FRAME, subsets=best.subsets).statistic, best.statistic, rtol=1e-10)


@pytest.mark.parametrize(
    "groups",
    [
        ["x", "y", "x", None, "y", "x", "z"],
        {"a": 1, "b": 2, "c": 1, "e": 2, "f": 1},
        {"x": ["f", "a", "c"], "y": ("b", "e")},
        pd.Series({"f": 1, "e": 2, "d": np.nan, "c": 1, "b": 2, "a": 1}),
    ],
)
def test_groups(groups):
    assert tested(fc.screen(FRAME, groups=groups)) == ["ac", "af", "be", "cf"]
    result = fc.screen(FRAME, groups=groups, size=3, test="johansen", lags=1)
    assert tested(result) == ["acf"]
    assert_rows_equal_single_calls(result, FRAME, test="johansen", lags=1)
    assert tested(fc.screen(FRAME, groups=groups, containing="c")) == ["ac", "cf"]


@pytest.mark.parametrize("test", ["engle_granger", "johansen"])
def test_containing(test):
    pairs = fc.screen(FRAME, containing="c", test=test)
    triples = fc.screen(FRAME, containing=["f", 1], size=3, test=test)
    assert tested(pairs) == ["ac", "bc", "cd", "ce", "cf", "cg"]
    assert tested(triples) == ["abf", "bcf", "bdf", "bef", "bfg"]
    for result in (pairs, triples):
        assert_rows_equal_single_calls(result, FRAME, test=test)


@pytest.mark.parametrize("options", [{}, {"test": "johansen", "trend": "rc", "lags": 0}])
def test_irreducible(options):
    rng = np.random.default_rng(8)
    y = pd.DataFrame(rng.standard_normal((400, 9)).cumsum(axis=0), columns=list("abcdefghi"))
    noise = rng.standard_normal((3, 400))
    y["a"], y["c"], y["i"] = y.b + noise[0], y.d + y.e + noise[1], noise[2]
    result = fc.screen(y, size=3, irreducible=True, level=0.01, **options)
    left = [s for s in map("".join, combinations("abcdefgh", 3)) if not s.startswith("ab")]
    assert tested(result) == left
    assert result.skipped.counts == {"reducible": 84 - len(left)}
    assert result.members(0) == ("c", "d", "e")
    assert result.qvalue[0] < 1e-10 < result.qvalue[1]
    listed = fc.screen(
        y, subsets=[*map(list, ["abcf", "cdef", "acdf"])], irreducible=True, level=1e-6, **options
    )
    assert tested(listed) == ["acdf"]


@pytest.mark.parametrize("test", ["engle_granger", "phillips_ouliaris", "johansen"])
def test_holdout(test):
    frame = FRAME.set_axis(pd.date_range("2001-01-01", periods=200))
    frame.iloc[155:, 3] = np.nan
    early = fc.screen(frame.iloc[:150], test=test)
    for holdout in (50, 0.25, frame.index[150], "2001-05-31"):
        result = fc.screen(frame, test=test, holdout=holdout)
        assert result.holdout_row == 150
        assert_array_equal(result.statistic, early.statistic)
    ended = (result.subsets == 3).any(axis=1)
    assert_array_equal(np.isnan(result.holdout_pvalue), ended)
    assert_array_equal(result.holdout_nobs == 0, ended)
    call = fc.phillips_ouliaris if test == "phillips_ouliaris" else fc.engle_granger
    for i in np.flatnonzero(~ended):
        expected = call(frame.iloc[150:, result.subsets[i]], beta=result.beta[i])
        assert_allclose(result.holdout_statistic[i], expected.statistic, rtol=1e-8)
        assert_allclose(result.holdout_pvalue[i], expected.pvalue, rtol=1e-8)
    exact = false_discovery_control(result.holdout_pvalue[~ended])
    assert_allclose(result.holdout_qvalue[~ended], exact)
    assert early.holdout_pvalue is None


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize("lags", [2, "aic"])
def test_holdout_takes_each_spread_on_its_longest_stretch(monkeypatch, trend, lags):
    monkeypatch.setattr(_single, "SPREAD_NUMBERS", 400)
    values = FRAME.to_numpy() + (0 if trend == "n" else 1e6)
    values[[125, 190], [1, 2]] = np.nan
    result = fc.screen(values, trend=trend, lags=lags, holdout=90)
    for i, members in enumerate(result.subsets):
        first, stop = 126 if 1 in members else 110, 190 if 2 in members else 200
        rows = values[first:stop, members]
        spread = (rows - rows[0] * (trend != "n")) @ result.beta[i]
        expected = fc.adf(spread, trend=trend, lags=lags)
        assert_allclose(result.holdout_statistic[i], expected.statistic, rtol=1e-9)
        assert result.holdout_nobs[i] == expected.nobs


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 1}, "size must be"),
        ({"size": 8}, "needs that many series"),
        ({"test": "adf"}, "test must be"),
        ({"trend": "rc"}, "trend must be"),
        ({"test": "johansen", "trend": "ctt"}, "trend must be"),
        ({"test": "johansen", "dependent": "each"}, "treats all series alike"),
        ({"test": "phillips_ouliaris", "lags": 1}, "fits no lags"),
        ({"test": "phillips_ouliaris", "bandwidth": "andrews"}, "must be a number"),
        ({"bandwidth": 3}, "applies only to"),
        ({"lags": 1, "max_lags": 3}, "no effect"),
        ({"lags": 10**9}, "use fewer lags"),
        ({"lags": 120}, "at least 248 rows"),
        ({"top": 0}, "top must be"),
        ({"max_pvalue": 5}, "max_pvalue must"),
        ({"min_obs": 201}, "more than the 200 rows"),
        ({"holdout": 200}, "on each side"),
        ({"holdout": True}, "whole number"),
        ({"holdout": 5}, "leaves 5 rows"),
        ({"holdout": 195}, "before the holdout"),
        ({"subsets": []}, "it has none"),
        ({"subsets": ["a", "b"]}, "each entry"),
        ({"subsets": [("a", "a")]}, "twice"),
        ({"subsets": [("a", "z")]}, "no series 'z'"),
        ({"subsets": np.array([[0, 7]])}, "from 0 to 6"),
        ({"subsets": [("a", "b"), ("a", "b", "c")]}, "one size"),
        ({"subsets": [("a", "b"), ("b", "a")], "test": "johansen"}, "more than once"),
        ({"subsets": [("a", "b")], "size": 3}, "have 2 members"),
        ({"subsets": [("a", "b")], "containing": "a"}, "cannot apply"),
        ({"containing": ["a", "b"]}, "fewer than size"),
        ({"groups": [1, 2]}, "2 labels for 7"),
        ({"groups": list("1234567")}, "no group has 2"),
        ({"groups": {"x": ["a", "b"], "y": ["b", "c"]}}, "more than one group"),
        ({"client": "tcp://127.0.0.1:1"}, "must be a dask"),
        ({"checkpoint": True}, "path of a file"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        fc.screen(FRAME, **options)


def test_hopeless_requests_are_refused():
    y = fc.simulate.spurious(100, 1000, rng=0)
    with pytest.raises(ValueError, match=r"1,368,173,298,991,500 tests.*days.*groups"):
        fc.screen(y, size=6, top=10)
    with pytest.raises(ValueError, match=r"166,167,000 tests.*top=1000"):
        fc.screen(y, size=3)
    with pytest.raises(ValueError, match="would keep 83,083,500 rows"):
        fc.screen(y, size=3, max_pvalue=0.5)
