"""One Sparse-Group Lasso problem, for any λ, and its duality gap."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sgl.solver.arrays import Floats, Indices
from sgl.solver.design import BLOCK_ENTRIES, Design
from sgl.solver.penalty import Penalty


class Certificate(NamedTuple):
    """The gap at the dual point θ = ρ / scale. `correlations` is Xᵀρ, less l2·β."""

    gap: float
    primal: float
    scale: float
    correlations: Floats


class Fit(NamedTuple):
    beta: Floats
    gap: float
    iterations: int


def certify(
    penalty: Penalty, lam: float, l2: float, beta: Floats, correlations: Floats, squared_residual: float
) -> Certificate:
    """The duality gap from Xᵀρ and ‖ρ‖². The l2 term counts as p more rows of X, √l2·I."""
    if l2:
        correlations = correlations - l2 * beta
        squared_residual += l2 * float(beta @ beta)
    scale = penalty.dual_norm(correlations, lam)
    ratio, cost = lam / scale, lam * penalty.value(beta)
    # P − D, with the terms of the size of ‖y‖² cancelled on paper and not in floating point.
    gap = (1 - ratio) ** 2 * squared_residual / 2 + cost - ratio * (beta @ correlations)
    return Certificate(max(float(gap), 0.0), squared_residual / 2 + cost, scale, correlations)


@dataclass(frozen=True)
class Problem:
    """Minimise ½‖y − Xβ‖² + λΩ(β) + ½·l2·‖β‖², with the columns of X in group order."""

    design: Design
    y: Floats
    penalty: Penalty
    l2: float

    @property
    def is_tall(self) -> bool:
        return self.design.n > 2 * self.design.p

    @cached_property
    def owners(self) -> Indices:
        """Each column's group."""
        return np.repeat(np.arange(len(self.penalty.radii)), np.diff(self.penalty.bounds))

    @cached_property
    def y_correlations(self) -> Floats:
        return self.design.correlate(self.y)

    @cached_property
    def lambda_max(self) -> float:
        return self.penalty.dual_norm(self.y_correlations)

    @cached_property
    def column_norms(self) -> Floats:
        return np.sqrt(self.design.squared_norms() + self.l2)

    @cached_property
    def group_norms(self) -> Floats:
        """Each group's spectral norm."""
        first, sizes = self.penalty.bounds[:-1], np.diff(self.penalty.bounds)
        norms = self.column_norms[first]
        for size in np.unique(sizes[sizes > 1]):
            groups = np.flatnonzero(sizes == size)
            for batch in np.array_split(groups, min(len(groups) * size**2 // BLOCK_ENTRIES + 1, len(groups))):
                largest = np.linalg.eigvalsh(self._group_grams(first[batch], int(size)))[:, -1]
                norms[batch] = np.sqrt(np.maximum(largest, 0.0) + self.l2)
        return norms

    def _group_grams(self, first: Indices, size: int) -> Floats:
        if size <= 32:
            return self.design.group_grams(first, size)
        blocks = (self.design.take(np.arange(start, start + size)).rows() for start in first)
        return np.stack([rows @ rows.T if size <= self.design.n else rows.T @ rows for rows in blocks])

    def certify(self, lam: float, beta: Floats) -> Certificate:
        residual = self.residual(beta)
        return certify(self.penalty, lam, self.l2, beta, self.design.correlate(residual), float(residual @ residual))

    def residual(self, beta: Floats) -> Floats:
        return self.y - self.design.combine(beta)


class Subproblem:
    """The problem on some of its columns, given in rising order."""

    def __init__(self, problem: Problem, columns: Indices) -> None:
        self.columns = columns
        self.design = problem.design.take(columns)
        self.penalty, self.groups = problem.penalty.restrict(problem.owners[columns])
        self.whole = problem

    def certify(self, lam: float, beta: Floats) -> tuple[Certificate, Floats]:
        """The gap over these columns alone, and the residual."""
        residual = self.whole.y - self.design.combine(beta)
        correlations = self.design.correlate(residual)
        return certify(self.penalty, lam, self.whole.l2, beta, correlations, float(residual @ residual)), residual

    def expand(self, beta: Floats) -> Floats:
        whole = np.zeros(self.whole.design.p)
        whole[self.columns] = beta
        return whole
