"""MINIMAL written plainly: the formulas on moment matrices, and a loop over all subsets."""

from itertools import combinations

import numpy as np
from scipy import linalg, optimize, special

from tests.oracles import regressors, residuals

MODELS = {
    1: [[1, 0], [0, 1], [0, -1], [-1, 0], [0, -1]],
    2: [[1, 1], [-1, 1], [0, 1], [-1, 0], [0, -1]],
    3: [[1, 1], [2, 2], [1.5, -1], [-1, 0], [0, -1]],
    4: [[1, 1, 1], [1, 0, -1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]],
}


def sample(beta, rows, rng, gamma=0.0, sigma=1.0):
    """Davidson's process: the last rank rows of beta are -I, and the other series are walks."""
    beta = np.asarray(beta, float)
    trends = beta.shape[0] - beta.shape[1]
    u = np.random.default_rng(rng).standard_normal((rows, len(beta)))
    if gamma:
        from scipy.signal import lfilter

        u = lfilter([1], [1, -gamma], u, axis=0)
    walks = u[:, :trends].cumsum(axis=0)
    return np.hstack([walks, walks @ beta[:trends] + sigma * u[:, trends:]])


def random_beta(n, rank, density, rng):
    rng, shape = np.random.default_rng(rng), (n - rank, rank)
    weights = rng.uniform(0.3, 1.5, shape) * rng.choice([-1, 1], shape)
    return np.vstack([weights * (rng.random(shape) < density), -np.eye(rank)])


def sparse_beta(n, rank, size):
    """`rank` disjoint relations of `size` series."""
    beta = np.vstack([np.zeros((n - rank, rank)), -np.eye(rank)])
    for j in range(rank):
        beta[j * (size - 1) : (j + 1) * (size - 1), j] = 1
    return beta


def enumerate_sets(n, accepts, max_size=None):
    """Every accepted set without an accepted proper subset, by testing from the bottom up."""
    found = {}
    for size in range(1, (max_size or n) + 1):
        smaller = list(found)
        for members in combinations(range(n), size):
            bits = sum(1 << j for j in members)
            if not any(part & bits == part for part in smaller) and accepts(members):
                found[bits] = members
    return sorted(found.values())


def true_sets(beta):
    beta = np.asarray(beta, float)
    n, rank = beta.shape

    def holds(members):
        rest = np.delete(beta, members, axis=0)
        return len(rest) < rank or np.linalg.matrix_rank(rest) < rank

    return enumerate_sets(n, holds)


class Space:
    def __init__(self, y, rank, lags, trend, exog=None, tied=None):
        z0, z1, z2 = regressors(y, lags, trend, exog)
        z1 = z1 if tied is None else np.hstack([z1, tied[lags:-1]])
        r0, r1 = residuals(z0, z2), residuals(z1, z2)
        self.rows, self.n, self.m, self.rank = len(z0), y.shape[1], z1.shape[1], rank
        (q0, _), (q1, root) = np.linalg.qr(r0), np.linalg.qr(r1 / np.sqrt(self.rows))
        left, values, _ = np.linalg.svd(q1.T @ q0)
        self.eigenvalues, self.u = np.append(values**2, np.zeros(self.m - self.n)), root.T @ left
        u, top = self.u, self.eigenvalues[:rank]
        self.a = u[:, rank:] @ u[:, rank:].T
        self.y = u[:, :rank] * np.sqrt(1 / top - 1)
        self.b = self.y @ self.y.T

    def with_terms(self, members):
        return [*members, *range(self.n, self.m)]

    def wald_fit(self, members):
        at = self.with_terms(members)
        a, b = (matrix.take(at, 0).take(at, 1) for matrix in (self.a, self.b))
        values, vectors, failed = linalg.lapack.dsygv(b, a + b)  # `eigh`, without its overhead.
        assert not failed
        return self.rows * (1 / values[-1] - 1), vectors[:, -1] / vectors[0, -1]

    def wald(self, members):
        return self.wald_fit(members)[0]

    def lr(self, members, starts=4):
        """The likelihood maximised over all of beta at once, by BFGS from random starts."""
        basis = np.linalg.qr(self.u[self.with_terms(members)].T)[0]
        k, rest, rng = basis.shape[1], 1 - self.eigenvalues[:, None], np.random.default_rng(0)

        def cost(x):
            b = np.column_stack([basis @ x[:k], x[k:].reshape(self.m, -1)])
            top, bottom = b.T @ (rest * b), b.T @ b
            slope = 2 * (rest * b @ np.linalg.inv(top) - b @ np.linalg.inv(bottom))
            value = np.linalg.slogdet(top)[1] - np.linalg.slogdet(bottom)[1]
            return value, np.append(basis.T @ slope[:, 0], slope[:, 1:])

        points = rng.standard_normal((starts, k + self.m * (self.rank - 1)))
        least = min(optimize.minimize(cost, x, jac=True, tol=1e-9).fun for x in points)
        return self.rows * (least - np.log(rest[: self.rank]).sum())

    def critical(self, level, df="exact"):
        """Critical values by size."""
        n, rank = self.n, self.rank
        exact = {k: n - rank - k + 1 for k in range(1, n - rank + 1)}
        degrees = exact if df == "exact" else {k: min(n - k, self.m - rank) for k in exact}
        return {k: special.chdtri(value, level) for k, value in degrees.items()}

    def answer(self, critical, statistic=None, max_size=None):
        statistic, trends = statistic or self.wald, self.n - self.rank
        return enumerate_sets(
            self.n, lambda s: len(s) > trends or statistic(s) < critical[len(s)], max_size
        )


def sets_of(result):
    return sorted(relation.indices for relation in result.relations)
