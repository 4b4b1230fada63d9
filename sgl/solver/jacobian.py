"""The Jacobian of the prox, equation (19), held as one direction and two factors for each group."""

import math

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled
from sgl.solver.penalty import Penalty

# Stands in for a group's norm when its square underflows.
SMALLEST_NORM = 1e-150


class Jacobian:
    """σJ on the support of b. Each group's block stretches by `along` in the direction of b_g, else by `across`.

    Groups that are zero are left out. Active group k holds the entries bounds[k]:bounds[k + 1] of `support`, of
    `direction`, and of the vectors that `times` takes.
    """

    def __init__(self, penalty: Penalty, b: Floats, lam: float, sigma: Floats) -> None:
        # The size of the support is not known yet, so these have room to spare.
        support = np.empty(len(b), dtype=np.intp)
        direction = np.empty(len(b))
        along = np.empty(len(sigma))
        across = np.empty(len(sigma))
        bounds = np.empty(len(sigma) + 1, dtype=np.intp)
        size, n_active = _pack(b, penalty.bounds, lam, penalty.radii, sigma, support, direction, along, across, bounds)
        self.support = support[:size]
        self.direction = direction[:size]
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


@compiled
def _pack(
    b: Floats,
    bounds: Indices,
    lam: float,
    radii: Floats,
    sigma: Floats,
    support: Indices,
    direction: Floats,
    along: Floats,
    across: Floats,
    packed_bounds: Indices,
) -> tuple[int, int]:
    """Fill the last five arrays with equation (19). Return the numbers of active columns and of active groups."""
    packed_bounds[0] = 0
    n_active = 0
    filled = 0
    for g in range(len(sigma)):
        squares = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            squares += b[j] * b[j]
        norm = max(math.sqrt(squares), SMALLEST_NORM)

        for j in range(bounds[g], bounds[g + 1]):
            if b[j] != 0.0:
                support[filled] = j
                direction[filled] = b[j] / norm
                filled += 1

        n_entries = filled - packed_bounds[n_active]
        if n_entries > 0:
            along[n_active] = sigma[g]
            across[n_active] = sigma[g]
            if n_entries > 1:  # a single entry has no direction across
                across[n_active] *= norm / (norm + sigma[g] * lam * radii[g])
            n_active += 1
            packed_bounds[n_active] = filled
    return filled, n_active


@compiled
def _apply(bounds: Indices, direction: Floats, along: Floats, across: Floats, vector: Floats, out: Floats) -> None:
    """Multiply `vector` by the blocks of equation (19)."""
    for g in range(len(along)):
        inner = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            inner += direction[j] * vector[j]
        for j in range(bounds[g], bounds[g + 1]):
            out[j] = across[g] * (vector[j] - inner * direction[j]) + along[g] * inner * direction[j]
