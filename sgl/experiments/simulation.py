"""The paper's simulated regression."""

from typing import Any, NamedTuple

import numpy as np

from sgl.solver.arrays import Floats

GROUP_SIZE, ACTIVE_GROUPS, ACTIVE_COLUMNS, CORRELATION, NOISE = 10, 10, 4, 0.5, 0.01


class Task(NamedTuple):
    """The arguments of one path."""

    X: Any
    y: Floats
    groups: Any
    tau: float
    n_lambdas: int
    delta: float


def paper_simulation(n: int = 100, p: int = 10_000, seed: int = 0, noise: float = NOISE) -> Task:
    """corr(X_i, X_j) = 0.5^|i − j| before the columns are dealt at random into groups of ten."""
    rng = np.random.default_rng(seed)
    columns = rng.standard_normal((p, n))
    for j in range(1, p):
        columns[j] = CORRELATION * columns[j - 1] + np.sqrt(1 - CORRELATION**2) * columns[j]
    X, beta = rng.permutation(columns).T, np.zeros((p // GROUP_SIZE, GROUP_SIZE))
    for group in rng.permutation(len(beta))[:ACTIVE_GROUPS]:
        sizes = rng.uniform(0.5, 10, ACTIVE_COLUMNS)
        beta[group, rng.permutation(GROUP_SIZE)[:ACTIVE_COLUMNS]] = sizes * np.sign(rng.uniform(-1, 1, ACTIVE_COLUMNS))
    return Task(X, X @ beta.ravel() + noise * rng.standard_normal(n), GROUP_SIZE, 0.2, 100, 3.0)


class Preset(NamedTuple):
    columns: int
    n_lambdas: int
    pass_doublings: int

    def simulation(self) -> Task:
        return paper_simulation(p=self.columns)._replace(n_lambdas=self.n_lambdas)


PRESETS = {"paper": Preset(10_000, 100, 8), "small": Preset(500, 12, 4)}
