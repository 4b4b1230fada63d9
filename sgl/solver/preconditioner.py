"""A Cholesky factor that stays close to the n × n Newton matrix along a path: equation (23)."""

import numpy as np
from scipy.linalg import blas

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.design import Design
from sgl.solver.jacobian import Jacobian
from sgl.solver.system import cholesky

# A column's term is renewed when its weight is off by this factor, which also bounds the preconditioned spectrum.
STALE_RATIO = 2.0
# Taking out a term leaves its rounding error behind. After a diagonal this large, that would show beside I.
HEAVIEST_DIAGONAL = 1e11


class Preconditioner:
    """A factor of I + Σ across_j·a_j a_jᵀ + VVᵀ, where V has one column for each active group.

    The sum has many terms, but its weights drift slowly along a path. So it is kept, and only stale terms are renewed.
    V is built afresh for each step.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self.base = np.empty((0, 0))  # the lower triangle of I + Σ weights_j·a_j a_jᵀ
        self.weights = np.zeros(design.p)
        self.columns = np.empty(0, dtype=np.intp)  # no other column has a weight
        self.heaviest = 0.0  # the largest diagonal entry that `base` has had
        self.factor = np.empty((0, 0))

    def update(self, columns: Indices, active: Design, jacobian: Jacobian) -> None:
        """Factorise for `jacobian`. Its support is `columns` of the whole design, and `active` holds those columns."""
        # A group with one active column has across = along. V alone carries it, exactly.
        across = np.where(jacobian.across < jacobian.along, jacobian.across, 0.0)
        self._reweigh(columns, jacobian.per_column(across))

        # The rows of Vᵀ are √(along − across)·A_g e_g.
        mix = jacobian.direction * jacobian.per_column(np.sqrt(jacobian.along - across))
        group_rows = np.zeros((len(across), self.design.n))
        for first, end, block in active.dense_blocks(jacobian.bounds):
            bounds = jacobian.bounds[first : end + 1]
            _group_sums(block.data, block.starts, bounds - bounds[0], mix[bounds[0] :], group_rows[first:end])

        if len(group_rows):
            matrix = blas.dsyrk(1.0, group_rows.T, beta=1.0, c=self.base, lower=1)  # base + VVᵀ
        else:
            matrix = self.base.copy(order="F")
        self.factor = cholesky(matrix)

    def solve(self, vector: Floats) -> Floats:
        """(LLᵀ)⁻¹ · vector, for the factor L."""
        halfway = blas.dtrsv(self.factor, vector, lower=1)
        return blas.dtrsv(self.factor, halfway, lower=1, trans=1, overwrite_x=1)

    def _reweigh(self, columns: Indices, wanted: Floats) -> None:
        """Bring the weights of `columns` within STALE_RATIO of `wanted`, and all others to zero."""
        if not self.base.size or self.heaviest > HEAVIEST_DIAGONAL:
            self._reset()

        held = self.weights[columns]
        stale = (wanted > STALE_RATIO * held) | (held > STALE_RATIO * wanted)
        # With these cleared, whatever still has a weight has left the support.
        self.weights[columns] = 0.0
        gone = self.columns[self.weights[self.columns] > 0]

        changed = np.concatenate([columns[stale], gone])
        changes = np.concatenate([(wanted - held)[stale], -self.weights[gone]])
        heavier = changes > 0
        lighter = changes < 0
        self._add_terms(changed[heavier], changes[heavier], sign=1.0)
        self._add_terms(changed[lighter], -changes[lighter], sign=-1.0)

        self.weights[gone] = 0.0
        self.weights[columns] = np.where(stale, wanted, held)
        self.columns = columns

    def _reset(self) -> None:
        self.base = np.eye(self.design.n, order="F")
        self.weights[self.columns] = 0.0
        self.heaviest = 0.0

    def _add_terms(self, columns: Indices, amounts: Floats, sign: float) -> None:
        """base += sign · Σ amounts_j·a_j a_jᵀ. BLAS takes square roots of the amounts, so they share one sign."""
        if not len(columns):
            return
        rows = self.design.take(columns).rows()
        rows *= np.sqrt(amounts)[:, None]
        blas.dsyrk(sign, rows.T, beta=1.0, c=self.base, lower=1, overwrite_c=1)
        self.heaviest = max(self.heaviest, self.base.diagonal().max())


@kernel
def _group_sums(data: Floats, starts: Indices, bounds: Indices, mix: Floats, out: Floats) -> None:
    """Add to out[g] the columns of group g, each times its entry of `mix`."""
    for g in range(len(out)):
        total = out[g]
        for j in range(bounds[g], bounds[g + 1]):
            column = data[starts[j] :]
            weight = mix[j]
            for i in range(len(total)):
                total[i] += weight * column[i]
