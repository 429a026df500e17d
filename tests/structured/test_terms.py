import numpy as np
from numpy.testing import assert_array_equal

from fastcoint._input.terms import CONSTANT, SQUARED_TREND, Term, term_matrix


def test_each_kind_equals_its_formula_now_and_a_row_earlier():
    data, t = np.random.default_rng(0).standard_normal(20), np.arange(-6, 15)
    formulas = {
        CONSTANT: lambda t: t**0,
        SQUARED_TREND: lambda t: (t + 1) ** 2,
        Term("", "season", 7, 3): lambda t: (t % 7 == 3) - 1 / 7,
        Term("", "impulse", row=5): lambda t: t == 5,
        Term("", "step", row=5): lambda t: t >= 5,
        Term("", "ramp", row=5): lambda t: np.maximum(t - 4, 0),
        Term("", "given", data=data): lambda t: data[t],
        Term("", "given", 2, data=data): lambda t: data[t - 1] - data[t - 2],
    }
    terms = tuple(formulas)
    expected = np.column_stack([f(rows) for rows in (t, t - 1) for f in formulas.values()])
    assert_array_equal(term_matrix(terms, t, terms), expected)
    assert term_matrix((), t).shape == (len(t), 0)
    assert term_matrix(terms, t[:0]).shape == (0, len(terms))
