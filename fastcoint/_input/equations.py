"""Linear restrictions written as equations in names, such as "m + 2*p = 0" or "a = b = 0".

The text is parsed and never run. Equations are separated by commas, semicolons or new lines. Each
side is a sum of names and numbers, with parentheses, `*`, `/`, and "2 p" for "2*p".

Where a term is due, the longest known name wins, so "m-p" is the series of that name if there is
one and "m - p" is always a difference. Text that reads as a number is a number. Backticks make any
text a name; a backtick inside them is doubled.
"""

import difflib
import re
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

import numpy as np

from fastcoint._input import options
from fastcoint._input.options import listing
from fastcoint._types import Floats

MAX_DEPTH = 50

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_QUOTED = re.compile(r"`((?:[^`]|``)*)`(?!`)")
_BLANK = re.compile(r"[^\S\n]*")
_WORD = re.compile(r"\w[\w.]*")
_JOINED = re.compile(r"\w\w")
_SEPARATORS = ",;\n"
_OPERATORS = "+-*/()=" + _SEPARATORS


class _Parser:
    """Recursive descent. An expression is an array: the names' weights, then a constant."""

    def __init__(self, text: str, names: Sequence[str], what: str) -> None:
        self.text, self.names, self.what, self.at = text, names, what, 0
        bare = (name for name in names if name.strip(_OPERATORS + " ") and name == name.strip())
        self.longest_first = sorted(bare, key=len, reverse=True)

    def fail(self, problem: str, at: int | None = None) -> NoReturn:
        at = self.at if at is None else at
        first = max(0, at - 60)
        shown = "".join(c if c.isprintable() else " " for c in self.text[first : at + 30])
        raise ValueError(f"{self.what}: {problem}\n    {shown}\n    {' ' * (at - first)}^")

    def peek(self) -> str:
        """Skip blanks, and give the next character, or "" at the end."""
        self.at = _BLANK.match(self.text, self.at).end()  # type: ignore[union-attr]
        return self.text[self.at : self.at + 1]

    def take(self, characters: str) -> str:
        found = self.peek()
        if not found or found not in characters:
            return ""
        self.at += 1
        return found

    def known_name(self) -> str:
        """The longest name that starts here and does not end in the middle of a word."""
        for name in self.longest_first:
            end = self.at + len(name)
            if self.text.startswith(name, self.at) and not _JOINED.match(self.text, end - 1):
                return name
        return ""

    def unknown(self, name: str) -> NoReturn:
        close = difflib.get_close_matches(name, self.names, 1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        self.fail(f"there is no {name!r}{hint}; the names are {listing(self.names)}")

    def unit(self, name: str, length: int) -> Floats:
        if self.names.count(name) > 1:
            self.fail(f"{name!r} is the name of more than one thing")
        if name not in self.names:
            self.unknown(name)
        self.at += length
        value = np.zeros(len(self.names) + 1)
        value[self.names.index(name)] = 1
        return value

    def factor(self, depth: int) -> Floats:
        if depth > MAX_DEPTH:
            self.fail(f"more than {MAX_DEPTH} levels of signs and parentheses")
        if self.peek() == "`":
            quoted = _QUOTED.match(self.text, self.at)
            if quoted is None:
                self.fail("this backtick is never closed")
            return self.unit(quoted[1].replace("``", "`"), len(quoted[0]))
        start, name, number = self.at, self.known_name(), _NUMBER.match(self.text, self.at)
        if number and len(number[0]) >= len(name):
            self.at, size = number.end(), float(number[0])
            if self.peek() not in _OPERATORS and not self.starts_number():
                return size * self.factor(depth + 1)
            return np.append(np.zeros(len(self.names)), size)
        if name and not _NUMBER.fullmatch(name.lstrip("+- ")):
            return self.unit(name, len(name))
        if sign := self.take("+-"):
            return self.factor(depth + 1) * (-1 if sign == "-" else 1)
        if self.take("("):
            value = self.sum(depth + 1)
            if not self.take(")"):
                self.fail("this parenthesis is never closed", start)
            return value
        if word := _WORD.match(self.text, self.at):
            self.unknown(word[0])
        self.fail("a name or a number is due here")

    def starts_number(self) -> bool:
        number = _NUMBER.match(self.text, self.at)
        return number is not None and len(number[0]) >= len(self.known_name())

    def product(self, depth: int) -> Floats:
        value = self.factor(depth)
        while operator := self.take("*/"):
            at, other = self.at - 1, self.factor(depth)
            if other[:-1].any() and (operator == "/" or value[:-1].any()):
                self.fail("this is not linear: multiply and divide by numbers only", at)
            if operator == "*":
                value = value[-1] * other if other[:-1].any() else value * other[-1]
            elif other[-1] == 0:
                self.fail("division by zero", at)
            else:
                value = value / other[-1]
        return value

    def sum(self, depth: int) -> Floats:
        value = self.product(depth)
        while sign := self.take("+-"):
            value = value + self.product(depth) * (-1 if sign == "-" else 1)
        return value

    def equation(self) -> list[Floats]:
        """Each side but the last, less the last."""
        start, sides = self.at, [self.sum(0)]
        while self.take("="):
            self.at += self.text.startswith("=", self.at)
            sides.append(self.sum(0))
        if self.peek() not in _SEPARATORS:
            self.fail("an operator or '=' is due here; put an unusual name in `backticks`")
        if len(sides) == 1:
            self.fail("an equation needs '=', as in 'x = 0'")
        rows = [side - sides[-1] for side in sides[:-1]]
        for row in rows:
            if fault := options.extreme(row) or options.extreme(row[:-1]):
                self.fail(f"this equation has {fault}", start)
        if not all(row[:-1].any() for row in rows):
            numeric = [name for name in self.names if _NUMBER.fullmatch(name)]
            hint = f"; write a name that is a number as `{numeric[0]}`" if numeric else ""
            self.fail(f"this equation restricts nothing, as no name is left in it{hint}", start)
        return rows

    def equations(self) -> list[Floats]:
        rows = []
        while self.peek():
            if not self.take(_SEPARATORS):
                rows += self.equation()
        return rows


def require_independent(matrix: Floats, values: Floats, what: str = "restrictions") -> None:
    """Refuse restrictions `matrix @ x = values` if one repeats or contradicts the earlier ones."""

    def rank(rows: Floats) -> int:
        for axis in (1, 0):  # Neither an equation's scale nor a coefficient's units should count.
            size = np.abs(rows).max(axis=axis, keepdims=True)
            rows = rows / np.where(size > 0, size, 1)
        return int(np.linalg.matrix_rank(rows, tol=1e-12))

    if len(matrix) <= matrix.shape[1] and rank(matrix) == len(matrix):
        return
    count = next(i for i in range(1, len(matrix) + 1) if rank(matrix[:i]) < i)
    if not matrix[count - 1].any():
        raise ValueError(f"{what}: number {count} is all zeros, so it restricts nothing")
    clash = rank(np.column_stack([matrix[:count], values[:count]])) == count
    verb = "contradicts" if clash else "follows from"
    raise ValueError(f"{what}: number {count} {verb} those before it; leave it out")


def parse_equations(
    equations: str | Iterable[str], names: Sequence[str], what: str = "restrictions"
) -> tuple[Floats, Floats]:
    """(R, q) such that the equations say R x = q, for x in the order of `names`.

    The rows of R are independent. `what` is the argument's name, for messages.

    >>> R, q = parse_equations("m + 2*p = 0, real gdp = 1", ["m", "p", "real gdp"])
    >>> R.tolist(), q.tolist()
    ([[1.0, 2.0, 0.0], [0.0, 0.0, 1.0]], [0.0, 1.0])
    """
    several = np.iterable(equations) and not isinstance(equations, str)
    rows: list[Floats] = []
    for text in equations if several else [equations]:
        if not isinstance(text, str):
            raise ValueError(f"{what} must be equations in text, such as 'x = 1'; got {text!r}")
        with np.errstate(all="ignore"):
            rows += _Parser(text, list(names), what).equations()
    if not rows:
        raise ValueError(f"{what}: there is no equation; write one such as 'x = 1'")
    stacked = np.array(rows)
    matrix, values = stacked[:, :-1] + 0.0, 0.0 - stacked[:, -1]
    require_independent(matrix, values, what)
    return matrix, values


def parse_combination(text: str, names: Sequence[str], what: str) -> Floats:
    """The weights of one sum of names, such as "r - 100 d.p". A constant in it is refused.

    >>> parse_combination("(a - b) / 2", ["a", "b"], "spread").tolist()
    [0.5, -0.5]
    """
    parser = _Parser(text, list(names), what)
    with np.errstate(all="ignore"):
        value = parser.sum(0)
    if parser.peek():
        parser.fail("'+' or '-' is due here; give one sum of names, without '='")
    if fault := options.extreme(value):
        parser.fail(f"this sum has {fault}", 0)
    if value[-1] != 0 or not value.any():
        parser.fail("this must be a sum of names with their weights, and no constant", 0)
    return value[:-1] + 0.0


def read_vectors(what: str, value: Any, names: Sequence[str]) -> Floats:
    """Vectors as columns, with rows in the order of `names`.

    They are given as a matrix, by name (a mapping or labelled rows), or as sums in text. Whatever
    a name or a sum leaves out is zero, a restricted constant included.

    >>> read_vectors("beta", {"b": -2, "a": 1}, ["a", "b", "c"]).T.tolist()
    [[1.0, -2.0, 0.0]]
    """
    texts = [value] if isinstance(value, str) else value
    if isinstance(texts, list | tuple) and texts and all(isinstance(text, str) for text in texts):
        return np.column_stack([parse_combination(text, names, what) for text in texts])
    if hasattr(value, "keys") and not hasattr(value, "columns"):
        labels, value = list(value.keys()), [value[key] for key in list(value.keys())]
    else:
        labels = list(getattr(value, "axes", [[]])[0])
    matrix = options.matrix(what, value)
    if labels and all(isinstance(label, str) for label in labels):
        placed = np.zeros((len(names), matrix.shape[1]))
        placed[options.columns(what, labels, names)] = matrix
        return placed
    if len(matrix) != len(names):
        raise ValueError(
            f"{what} needs one vector in each column and {len(names)} rows, for "
            f"{listing(names)}; it is {matrix.shape[0]} x {matrix.shape[1]}"
        )
    return matrix
