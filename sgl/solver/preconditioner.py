"""A Cholesky factor that stays close to the n × n Newton matrix along a path: equation (23)."""

import numpy as np

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.design import Design
from sgl.solver.factor import Factor, add_outer_products
from sgl.solver.jacobian import Jacobian

# A column's term is renewed when its weight is off by this factor, which also bounds the preconditioned spectrum.
STALE_RATIO = 2.0
# Taking out a term leaves its rounding error behind. After a diagonal this large, that would show beside I.
HEAVIEST_DIAGONAL = 1e11
# A factor serves again if no more columns than this have come, gone or changed weight.
MOST_CHANGES = 30


class Preconditioner:
    """A factor of I + Σ across_j·a_j a_jᵀ + VVᵀ, where V has one column for each active group.

    The sum has many terms, but its weights drift slowly along a path. So it is kept, and only stale terms are renewed.
    V is built afresh for each factor.
    """

    factor: Factor

    def __init__(self, design: Design) -> None:
        self.design = design
        self.base = np.empty((0, 0))  # the upper triangle of I + Σ weights_j·a_j a_jᵀ
        self.weights = np.zeros(design.p)
        self.columns = np.empty(0, dtype=np.intp)  # the factor's support. No other column has a weight
        self.along = np.empty(0)  # the factor's, for each of those columns
        self.heaviest = 0.0  # the largest diagonal entry that `base` has had

    def is_close(self, columns: Indices, jacobian: Jacobian) -> bool:
        """Whether the present factor is worth trying for `jacobian`, whose support is `columns` of the whole design."""
        if not self.base.size:
            return False
        return _count_changes(self.columns, self.along, columns, jacobian.per_column(jacobian.along)) <= MOST_CHANGES

    def update(self, columns: Indices, active: Design, jacobian: Jacobian) -> None:
        """Factorise for `jacobian`. `active` holds its `columns`."""
        # A group with one active column has across = along. V alone carries it, exactly.
        across = np.where(jacobian.across < jacobian.along, jacobian.across, 0.0)
        self._reweigh(columns, jacobian.per_column(across))
        self.along = jacobian.per_column(jacobian.along)

        # The rows of Vᵀ are √(along − across)·A_g e_g.
        mix = jacobian.direction * jacobian.per_column(np.sqrt(jacobian.along - across))
        group_rows = np.zeros((len(across), self.design.n))
        for first, end, block in active.dense_blocks(jacobian.bounds):
            bounds = jacobian.bounds[first : end + 1]
            _group_sums(block.data, block.starts, bounds - bounds[0], mix[bounds[0] :], group_rows[first:end])

        matrix = self.base.copy()
        add_outer_products(matrix, group_rows)
        self.factor = Factor(matrix)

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
        # BLAS takes square roots of the amounts, so each call has one sign.
        heavier = changes > 0
        lighter = changes < 0
        self._add_terms(changed[heavier], changes[heavier], subtract=False)
        self._add_terms(changed[lighter], -changes[lighter], subtract=True)

        self.weights[gone] = 0.0
        self.weights[columns] = np.where(stale, wanted, held)
        self.columns = columns

    def _reset(self) -> None:
        self.base = np.eye(self.design.n)
        self.weights[self.columns] = 0.0
        self.heaviest = 0.0

    def _add_terms(self, columns: Indices, amounts: Floats, subtract: bool) -> None:
        """base ± Σ amounts_j·a_j a_jᵀ."""
        if not len(columns):
            return
        rows = self.design.take(columns).rows()
        rows *= np.sqrt(amounts)[:, None]
        add_outer_products(self.base, rows, subtract)
        if not subtract:
            self.heaviest = max(self.heaviest, self.base.diagonal().max())


@kernel
def _count_changes(old_columns: Indices, old_along: Floats, columns: Indices, along: Floats) -> int:
    """How many columns are in only one of two rising lists, or in both with stale weights."""
    changes = len(old_columns) + len(columns)
    old = 0
    for new in range(len(columns)):
        while old < len(old_columns) and old_columns[old] < columns[new]:
            old += 1
        if old < len(old_columns) and old_columns[old] == columns[new]:
            is_stale = along[new] > STALE_RATIO * old_along[old] or old_along[old] > STALE_RATIO * along[new]
            changes -= 1 if is_stale else 2
    return changes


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
