"""The paper's simulated regression."""

from typing import Any, NamedTuple

import numpy as np

from sgl.solver.arrays import Floats

GROUP_SIZE = 10
ACTIVE_GROUPS = 10
ACTIVE_COLUMNS = 4  # in each active group
SMALLEST_COEFFICIENT = 0.5
LARGEST_COEFFICIENT = 10
CORRELATION = 0.5  # of neighbouring columns
NOISE = 0.01  # the standard deviation of what is added to y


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
    X = rng.permutation(columns).T

    n_groups = p // GROUP_SIZE
    beta = np.zeros((n_groups, GROUP_SIZE))
    for group in rng.permutation(n_groups)[:ACTIVE_GROUPS]:
        sizes = rng.uniform(SMALLEST_COEFFICIENT, LARGEST_COEFFICIENT, ACTIVE_COLUMNS)
        signs = np.sign(rng.uniform(-1, 1, ACTIVE_COLUMNS))
        members = rng.permutation(GROUP_SIZE)[:ACTIVE_COLUMNS]
        beta[group, members] = sizes * signs

    y = X @ beta.ravel() + noise * rng.standard_normal(n)
    return Task(X, y, groups=GROUP_SIZE, tau=0.2, n_lambdas=100, delta=3.0)


class Preset(NamedTuple):
    """The size at which the experiments are run."""

    columns: int
    n_lambdas: int
    pass_doublings: int  # the rows in the figure of active shares; each has twice the passes of the one before

    def simulation(self) -> Task:
        return paper_simulation(p=self.columns)._replace(n_lambdas=self.n_lambdas)


PRESETS = {
    "paper": Preset(columns=10_000, n_lambdas=100, pass_doublings=8),
    "small": Preset(columns=500, n_lambdas=12, pass_doublings=4),
}
