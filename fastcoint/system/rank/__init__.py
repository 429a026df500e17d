"""Tests of the cointegrating rank beyond Johansen's, and the choice of the model that they use."""

from fastcoint.system.rank._bykhovskaya_gorin import BykhovskayaGorinResult, bykhovskaya_gorin
from fastcoint.system.rank._choice import TrendChoice, choose_trend
from fastcoint.system.rank._horvath_watson import HorvathWatsonResult, horvath_watson
from fastcoint.system.rank._stock_watson import StockWatsonResult, stock_watson
from fastcoint.system.rank._table import RankTable, rank_table

__all__ = [
    "BykhovskayaGorinResult",
    "HorvathWatsonResult",
    "RankTable",
    "StockWatsonResult",
    "TrendChoice",
    "bykhovskaya_gorin",
    "choose_trend",
    "horvath_watson",
    "rank_table",
    "stock_watson",
]
