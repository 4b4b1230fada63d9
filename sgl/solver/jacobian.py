"""The Jacobian of the prox, and the Newton step that it defines."""

import math
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import lapack

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.penalty import Penalty


class Jacobian:
    """σJ on the support of b. Each group's block stretches by `along` in the direction of b_g, else by `across`."""

    def __init__(self, penalty: Penalty, b: Floats, lam: float, sigma: Floats) -> None:
        self.support = np.flatnonzero(b != 0)
        self.direction, along, across = (np.empty(len(self.support)) for _ in range(3))
        bounds = np.zeros(len(sigma) + 1, dtype=np.intp)
        count = _pack(b, penalty.bounds, lam * penalty.radii, sigma, self.direction, along, across, bounds)
        self.bounds, self.along, self.across = bounds[: count + 1], along[:count], across[:count]

    def times(self, vector: Floats, power: int = 1) -> Floats:
        out = np.empty_like(vector)
        _apply(self.bounds, self.direction, self.along**power, self.across**power, vector, out)
        return out

    def per_column(self, values: Floats) -> Floats:
        return np.repeat(values, np.diff(self.bounds))


class Step(NamedTuple):
    """A change d in the residual u: Aᵀd, ⟨d, u − y⟩, ‖d‖², and the coefficients whose residual is u + d."""

    change: Floats
    correlations: Floats
    slope: float
    curvature: float
    beta: Floats


class System(Protocol):
    """The residual u on a working set A, in whichever form makes Newton's equations smaller."""

    correlations: Floats
    squared_residual: float

    def step(self, b: Floats, jacobian: Jacobian) -> Step:
        """Solve (I + A·σJ·Aᵀ) d = y − Ab − u."""

    def move(self, step: Step, length: float) -> None:
        """u += length · d."""

    def mismatch(self, b: Floats) -> float:
        """‖y − Ab − u‖²."""

    def evaluate(self, beta: Floats) -> tuple[Floats, float]:
        """Aᵀρ and ‖ρ‖² for the residual of `beta`."""


def cholesky(matrix: Floats) -> Floats:
    """The lower factor of a Fortran-ordered matrix, its diagonal raised if rounding has made it indefinite."""
    for lift in (0.0, 1e-14, 1e-11, 1e-8, 1e-4, 1.0):
        if lift:
            matrix[np.diag_indices(len(matrix))] += lift * np.abs(matrix.diagonal())
        factor, failed = lapack.dpotrf(matrix, lower=1, clean=0)
        if not failed:
            return factor
    raise np.linalg.LinAlgError("The Newton matrix is not positive definite.")


@kernel
def _pack(
    b: Floats,
    bounds: Indices,
    thresholds: Floats,
    sigma: Floats,
    direction: Floats,
    along: Floats,
    across: Floats,
    packed_bounds: Indices,
) -> int:
    count, at = 0, 0
    for g in range(len(sigma)):
        squares = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            squares += b[j] * b[j]
        norm = max(math.sqrt(squares), 1e-150)
        for j in range(bounds[g], bounds[g + 1]):
            if b[j] != 0.0:
                direction[at] = b[j] / norm
                at += 1
        if at > packed_bounds[count]:
            along[count] = across[count] = sigma[g]
            if at > packed_bounds[count] + 1:
                across[count] *= norm / (norm + sigma[g] * thresholds[g])
            count += 1
            packed_bounds[count] = at
    return count


@kernel
def _apply(bounds: Indices, direction: Floats, along: Floats, across: Floats, vector: Floats, out: Floats) -> None:
    for g in range(len(along)):
        inner = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            inner += direction[j] * vector[j]
        for j in range(bounds[g], bounds[g + 1]):
            out[j] = across[g] * (vector[j] - inner * direction[j]) + along[g] * inner * direction[j]
