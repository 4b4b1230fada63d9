"""One Sparse-Group Lasso problem, for any λ, and its duality gap."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sgl.solver.arrays import Floats, Indices
from sgl.solver.coarse import CoarseCopy
from sgl.solver.design import BLOCK_ENTRIES, DenseDesign, Design
from sgl.solver.penalty import Penalty

# The Gram matrix of a group with more columns repays copying them for BLAS.
LARGEST_GROUP_IN_PLACE = 32
# With more rows than this for each column, a pass over X is dear and a spare column is cheap.
TALL_RATIO = 2
FEWEST_ENTRIES_COPIED = 16_000_000


class Certificate(NamedTuple):
    """The duality gap at the dual point θ = ρ / scale."""

    gap: float
    primal: float  # P(β), equation (1)
    scale: float
    correlations: Floats  # Xᵀρ − l2·β


class Solution(NamedTuple):
    """What a solver found at one λ. `gap` is over all columns, and may have missed the tolerance."""

    beta: Floats
    gap: float
    iterations: int
    support: Indices | None = None  # the columns at which `beta` is not zero, if they are known


def certify(
    penalty: Penalty, lam: float, l2: float, beta: Floats, correlations: Floats, squared_residual: float
) -> Certificate:
    """The duality gap of `beta`, from Xᵀρ and ‖ρ‖²."""
    if l2:
        # The l2 term counts as p more rows of X, √l2·I, whose residual is −√l2·β.
        correlations = correlations - l2 * beta
        squared_residual += l2 * float(beta.dot(beta))

    scale = penalty.dual_norm(correlations, at_least=lam)  # equation (8)
    kappa = lam / scale
    cost = lam * penalty.value(beta)
    # Equation (9). Subtracting D from P would lose the digits of a small gap against ‖y‖².
    gap = (1 - kappa) ** 2 * squared_residual / 2 + cost - kappa * beta.dot(correlations)
    primal = squared_residual / 2 + cost
    return Certificate(max(float(gap), 0.0), primal, scale, correlations)


@dataclass(frozen=True)
class Problem:
    """Equation (1) for any λ, with the columns of X in group order."""

    design: Design
    y: Floats
    penalty: Penalty
    l2: float

    @property
    def is_tall(self) -> bool:
        return self.design.n > TALL_RATIO * self.design.p

    @cached_property
    def owners(self) -> Indices:
        """Each column's group."""
        return np.repeat(np.arange(self.penalty.n_groups), self.penalty.sizes)

    @cached_property
    def squared_y(self) -> float:
        """‖y‖², the scale of every tolerance."""
        return float(self.y.dot(self.y))

    @cached_property
    def y_correlations(self) -> Floats:
        """Xᵀy."""
        return self.design.correlate(self.y)

    @cached_property
    def lambda_max(self) -> float:
        """The least λ at which β = 0 is optimal: equation (6)."""
        return self.penalty.dual_norm(self.y_correlations)

    @cached_property
    def column_norms(self) -> Floats:
        """Each column's norm, with the rows that stand for l2."""
        return np.sqrt(self.design.squared_norms() + self.l2)

    @cached_property
    def group_norms(self) -> Floats:
        """Each group's spectral norm, with the rows that stand for l2."""
        return self._spectral_norms(lambda grams: np.linalg.eigvalsh(grams)[:, -1])

    @cached_property
    def group_norm_bounds(self) -> Floats:
        """A few percent more at most, at half the cost. That is as good for a safe test."""
        if self.is_tall:  # then reading X is nearly all of the cost, and descent needs the norms themselves
            return self.group_norms
        return self._spectral_norms(_top_eigenvalue_bounds)

    @cached_property
    def coarse_copy(self) -> CoarseCopy | None:
        """Only for a dense X that is too large for the processor's cache, and so is read at the speed of memory."""
        design = self.design
        if not isinstance(design, DenseDesign) or design.n * design.p < FEWEST_ENTRIES_COPIED or self.is_tall:
            return None
        return CoarseCopy(design, self.column_norms)

    def _spectral_norms(self, top_eigenvalues_of: Callable[[Floats], np.ndarray]) -> Floats:
        first_columns = self.penalty.bounds[:-1]
        sizes = self.penalty.sizes
        norms = self.column_norms[first_columns]  # already right for groups of one column

        # Groups of one size share a call to LAPACK, in batches that bound the memory.
        for size in np.unique(sizes[sizes > 1]):
            groups = np.flatnonzero(sizes == size)
            n_batches = min(len(groups) * size**2 // BLOCK_ENTRIES + 1, len(groups))
            for batch in np.array_split(groups, n_batches):
                grams = self._group_grams(first_columns[batch], int(size))
                top_eigenvalues = top_eigenvalues_of(grams)
                norms[batch] = np.sqrt(np.maximum(top_eigenvalues, 0.0) + self.l2)
        return norms

    def with_penalty(self, penalty: Penalty) -> "Problem":
        """The same data, and all that has been worked out from those alone."""
        shared = ["y_correlations", "column_norms", "coarse_copy"]
        if np.array_equal(penalty.bounds, self.penalty.bounds):
            shared += ["owners", "group_norm_bounds", *(["group_norms"] if self.is_tall else [])]
        other = replace(self, penalty=penalty)
        vars(other).update({name: getattr(self, name) for name in shared})  # where cached_property keeps them
        return other

    def certify(self, lam: float, beta: Floats) -> Certificate:
        """The gap over all columns, at the cost of reading them."""
        residual = self.residual(beta)
        correlations = self.design.correlate(residual)
        return certify(self.penalty, lam, self.l2, beta, correlations, float(residual.dot(residual)))

    def residual(self, beta: Floats) -> Floats:
        """ρ = y − Xβ."""
        return self.y - self.design.combine(beta)

    def _group_grams(self, first_columns: Indices, size: int) -> Floats:
        """X_gᵀX_g for each of these groups, or X_g X_gᵀ if that is smaller. Their top eigenvalue is the same."""
        if size <= LARGEST_GROUP_IN_PLACE:
            return self.design.group_grams(first_columns, size)
        grams = []
        for first in first_columns:
            rows = self.design.take(np.arange(first, first + size)).rows()
            grams.append(rows @ rows.T if size <= self.design.n else rows.T @ rows)
        return np.stack(grams)


def _top_eigenvalue_bounds(grams: Floats) -> Floats:
    """The root of the sum of the eigenvalues' 16th powers, in which the largest dominates."""
    traces = np.maximum(np.trace(grams, axis1=1, axis2=2), np.finfo(float).tiny)
    powers = grams / traces[:, None, None]  # so that no power overflows
    for _ in range(3):
        powers = powers @ powers
    return traces * np.einsum("gij,gij->g", powers, powers) ** (1 / 16)


class Subproblem:
    """The problem on some of its columns, given in rising order. Its vectors have one entry for each of those."""

    def __init__(self, problem: Problem, columns: Indices) -> None:
        self.whole = problem
        self.columns = columns
        self.design = problem.design.take(columns)
        self.penalty, self.groups = problem.penalty.restrict(problem.owners[columns])
        self._last_fit = b"", problem.y  # the bytes of a β, and its residual

    @cached_property
    def column_norms(self) -> Floats:
        return self.whole.column_norms[self.columns]

    def residual(self, beta: Floats) -> Floats:
        """ρ = y − Xβ."""
        # The solver judges a fit, and then its caller does. Each gets a copy, which descent may write to.
        key = beta.tobytes()
        if key != self._last_fit[0]:
            self._last_fit = key, self.whole.y - self.design.combine(beta)
        return self._last_fit[1].copy()

    def certify(self, lam: float, beta: Floats, residual: Floats) -> Certificate:
        """The gap over these columns alone."""
        correlations = self.design.correlate(residual)
        return certify(self.penalty, lam, self.whole.l2, beta, correlations, float(residual.dot(residual)))

    def expand(self, beta: Floats) -> Floats:
        """The same coefficients for the whole problem, with zeros on the other columns."""
        expanded = np.zeros(self.whole.design.p)
        expanded[self.columns] = beta
        return expanded
