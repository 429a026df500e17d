"""The stationary core of a cointegrated system, and its roots.

The state x(t) = (beta' y(t), dy(t), ..., dy(t-lags+1)) follows x(t) = F x(t-1) + G u(t), where u
is the error plus the terms, and dy(t) = H x(t-1) + u(t). F has every root but the imposed ones.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fastcoint._errors import DataError
from fastcoint._kernels import recursion
from fastcoint._types import Floats
from fastcoint.report.document import Cell, Report, Table, counted
from fastcoint.report.result import Result
from fastcoint.system.dynamics import _plots
from fastcoint.system.dynamics._systems import Systems, require_closed

if TYPE_CHECKING:
    from fastcoint.system._vecm_dynamics import DynamicModel

MARGIN = 1e-10
"""A root this close to the unit circle is taken to lie on it."""


@dataclass(frozen=True, eq=False)
class State:
    """F, G and H for the state divided by `unit`, which takes the series' units out of F."""

    transition: Floats
    entry: Floats
    change: Floats
    unit: Floats

    @classmethod
    def of(cls, model: "DynamicModel") -> "State":
        model._require_separate()
        n, rank, lags = len(model.names), model.rank, model.lags
        size, beta, spread = rank + n * lags, model.beta[:n], np.sqrt(np.diag(model.sigma))
        entry = np.vstack([beta.T, np.eye(n * lags, n)])
        change = np.hstack([model.alpha, *model.gamma])
        transition = entry @ change
        transition[:rank, :rank] += np.eye(rank)
        transition[rank:, rank:] += np.eye(size - rank, k=-n)
        length = np.linalg.norm(beta * spread[:, None], axis=0)
        unit = np.concatenate([np.where(length > 0, length, 1), np.tile(spread, lags)])
        return cls(transition * unit / unit[:, None], entry / unit[:, None], change * unit, unit)

    def summed(self, columns: Floats) -> Floats:
        """(I - F)^-1 columns."""
        return np.asarray(np.linalg.solve(np.eye(len(self.unit)) - self.transition, columns))

    def _settled(self, model: "DynamicModel") -> Floats:
        """The state in row `lags`, had the terms run for ever without any shock.

        Before the sample, trends and seasons go on and the user's regressors rest at their means.
        So the input u(-j) is periodic but for a slope, and its sum has a closed form.
        """
        terms, rows = model._design.terms, np.arange(model.lags + 1, model.lags + 1 + model.nobs)
        period = math.lcm(*(term.order for term in terms.free if term.kind == "season"))
        past = model.lags - np.arange(period + 1)
        values = np.empty((len(past), len(terms.names)))
        for j, term in enumerate(terms.free + terms.tied):
            lag = int(j >= len(terms.free))
            values[:, j] = term.at(past - lag) if term.data is None else term.at(rows - lag).mean()
        weights = np.hstack([model.term_coef, model.pi[:, len(model.names) :]])
        inputs = values @ weights.T @ self.entry.T
        cycle, fall = np.zeros((2, len(self.unit)))
        for earlier in inputs[-2::-1]:
            cycle = self.transition @ cycle + earlier
            fall = self.transition @ fall + inputs[0] - inputs[-1]
        power = np.linalg.matrix_power(self.transition, period)
        gap = np.eye(len(power)) - power
        return np.asarray(np.linalg.solve(gap, cycle - power @ np.linalg.solve(gap, fall)))

    def transitory(self, model: "DynamicModel") -> Floats:
        """In each regression row, minus all the change still expected beyond that of the terms."""
        values, lags, n = model._design.panel.values, model.lags, len(model.names)
        if not len(self.unit):
            return np.zeros((model.nobs, n))
        drive = model._drive(np.arange(lags + 1, len(values)))
        calm = np.ascontiguousarray(np.vstack([self._settled(model), drive @ self.entry.T])[None])
        recursion.run(np.ascontiguousarray(self.transition[None]), calm)
        changes = np.diff(values, axis=0)
        lagged = [changes[lags - j : len(changes) - j] for j in range(lags)]
        state = np.hstack([values[lags + 1 :] @ model.beta[:n], *lagged]) / self.unit
        return (calm[0, 1:] - state) @ (self.change @ self.summed(np.eye(len(self.unit)))).T


def roots(model: "DynamicModel") -> Any:
    """The imposed unit roots, then the others from the largest down."""
    found = np.linalg.eigvals(State.of(model).transition).astype(complex)
    found = found[np.lexsort((-found.imag, -np.abs(found)))]
    return np.concatenate([np.ones(len(model.names) - model.rank), found])


def require_trends(model: "DynamicModel", what: str) -> None:
    """Refuse a model that does not split into common trends and a stationary rest."""
    require_closed(model._design, what)
    if model.rank == len(model.names):
        raise ValueError(
            f"{what} needs unit roots, and a model of full rank, such as a VAR in levels, imposes "
            f"none; fit a vecm of rank below {model.rank}"
        )
    require_stable(model, what)


def require_stable(model: "DynamicModel", what: str) -> None:
    """Refuse a model whose responses do not settle."""
    verdict = stability(model)
    if not verdict.stable:
        raise DataError(
            f"{what} does not exist: beside its {counted(verdict.unit_roots, 'unit root')} the "
            f"model has a root of size {verdict.largest:.4f}, so shocks never settle; try a lower "
            "rank or other lags, and check that no series needs differencing twice"
        )


def long_run_impact(model: "DynamicModel") -> Floats:
    """C(1), where it is the limit of the responses."""
    require_closed(model._design, "the long-run impact")
    require_stable(model, "the long-run impact")
    return Systems.of(model).long_run_impact[0]


class Stability(Result):
    """The eigenvalues of the companion matrix of the VAR in levels.

    Attributes
    ----------
    roots : complex; the `unit_roots` that the rank imposes, then the others from the largest down.
    largest : the largest modulus among those others.
    stable : whether that is below one.
    """

    _roots: Any
    unit_roots: int
    largest: float
    stable: bool
    names: tuple[str, ...] = ()  # Older pickles have none.

    _exported = ("moduli",)

    @property
    def roots(self) -> Any:
        """The roots as complex numbers."""
        return self._roots

    @property
    def moduli(self) -> Floats:
        """Their sizes."""
        return np.abs(self._roots)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data; each root is a pair of its real and imaginary parts."""
        return super().to_dict() | {"roots": [[z.real, z.imag] for z in self._roots.tolist()]}

    def to_frame(self) -> Any:
        """One row for each root."""
        import pandas as pd

        imposed = np.arange(len(self._roots)) < self.unit_roots
        parts = {"real": self._roots.real, "imaginary": self._roots.imag, "modulus": self.moduli}
        return pd.DataFrame(parts | {"imposed": imposed})

    def plot(self) -> Any:
        """The roots and the unit circle."""
        return _plots.unit_circle(self._roots, self.unit_roots)

    def _verdict(self) -> str:
        word = "stable" if self.stable else "not stable"
        imposed = f"beside {counted(self.unit_roots, 'unit root')}, " if self.unit_roots else ""
        return f"{word}: {imposed}the largest root is {self.largest:.4f}"

    def _report(self) -> Report:
        rows: list[list[Cell]] = []
        for i, root in enumerate(self._roots[self.unit_roots :][:12], self.unit_roots + 1):
            cycle = 2 * math.pi / abs(np.angle(root)) if np.angle(root) else None
            rows.append([str(i), root.real, root.imag, abs(root), cycle])
        columns = ["", "real", "imaginary", "modulus", "period"]
        blocks = [Table("Largest estimated roots", columns, rows)] if rows else []
        return Report("Stability", [("Verdict", self._verdict())], blocks)


def stability(model: "DynamicModel") -> Stability:
    """The model's roots with their verdict."""
    imposed = len(model.names) - model.rank
    largest = float(np.abs(model.roots[imposed:]).max(initial=0))
    stable = largest < 1 - MARGIN
    return Stability(
        _roots=model.roots, unit_roots=imposed, largest=largest, stable=stable, names=model.names
    )
