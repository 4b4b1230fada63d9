"""The Jacobian of the prox, equation (19), held as one direction and two factors for each group."""

import math

import numpy as np

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.penalty import Penalty

# Stands in for a group's norm when its square underflows.
SMALLEST_NORM = 1e-150


class Jacobian:
    """σJ on the support of b. Each group's block stretches by `along` in the direction of b_g, else by `across`.

    Groups that are zero are left out. Active group k holds the entries bounds[k]:bounds[k + 1] of `support`, of
    `direction`, and of the vectors that `times` takes.
    """

    def __init__(self, penalty: Penalty, b: Floats, lam: float, sigma: Floats) -> None:
        self.support = (b != 0).nonzero()[0]
        size = len(self.support)
        self.direction = np.empty(size)

        # The number of active groups is not known yet, so these have room to spare.
        along = np.empty(size)
        across = np.empty(size)
        bounds = np.zeros(len(sigma) + 1, dtype=np.intp)
        n_active = _pack(b, penalty.bounds, lam * penalty.radii, sigma, self.direction, along, across, bounds)
        self.along = along[:n_active]
        self.across = across[:n_active]
        self.bounds = bounds[: n_active + 1]

    def times(self, vector: Floats) -> Floats:
        """σJ · vector."""
        out = np.empty(len(vector))
        _apply(self.bounds, self.direction, self.along, self.across, vector, out)
        return out

    def solve(self, vector: Floats) -> Floats:
        """(σJ)⁻¹ · vector. `along` and `across` are the eigenvalues, so this is as cheap."""
        out = np.empty(len(vector))
        _apply(self.bounds, self.direction, 1 / self.along, 1 / self.across, vector, out)
        return out

    def per_column(self, values: Floats) -> Floats:
        """Repeat each active group's value for its columns in the support."""
        return values.repeat(self.bounds[1:] - self.bounds[:-1])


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
    """Fill the last four arrays with equation (19), and return the number of active groups."""
    n_active = 0
    filled = 0
    for g in range(len(sigma)):
        squares = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            squares += b[j] * b[j]
        norm = max(math.sqrt(squares), SMALLEST_NORM)

        for j in range(bounds[g], bounds[g + 1]):
            if b[j] != 0.0:
                direction[filled] = b[j] / norm
                filled += 1

        n_entries = filled - packed_bounds[n_active]
        if n_entries > 0:
            along[n_active] = sigma[g]
            across[n_active] = sigma[g]
            if n_entries > 1:  # a single entry has no direction across
                across[n_active] *= norm / (norm + sigma[g] * thresholds[g])
            n_active += 1
            packed_bounds[n_active] = filled
    return n_active


@kernel
def _apply(bounds: Indices, direction: Floats, along: Floats, across: Floats, vector: Floats, out: Floats) -> None:
    """Multiply `vector` by the blocks of equation (19)."""
    for g in range(len(along)):
        inner = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            inner += direction[j] * vector[j]
        for j in range(bounds[g], bounds[g + 1]):
            out[j] = across[g] * (vector[j] - inner * direction[j]) + along[g] * inner * direction[j]
