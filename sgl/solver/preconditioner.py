"""A Cholesky factor that stays close to the n × n Newton matrix along a path: equation (23)."""

import math

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled
from sgl.solver.design import Design
from sgl.solver.factor import Factor, RoughFactor, add_outer_products
from sgl.solver.jacobian import Jacobian

# A column's term is renewed when its weight is off by this factor, which also bounds the preconditioned spectrum.
STALE_RATIO = 3.0
# Taking out a term leaves its rounding error behind. After a trace this large, that would show beside I.
HEAVIEST_TRACE = 1e12
# A factor serves again if no more columns than this have come, gone or changed weight.
MOST_CHANGES = 10
# Float32 is tried only while VVᵀ outweighs the rest by less than this. After a failure, by this share of what failed.
STIFFEST_ROUGH = 1e6
STIFFNESS_RETREAT = 0.1


class Preconditioner:
    """A factor of I + Σ across_j·a_j a_jᵀ + VVᵀ, where V has one column for each active group.

    The sum has many terms, but its weights drift slowly along a path. So it is kept, and only stale terms are renewed.
    V is built afresh for each factor.
    """

    factor: Factor | RoughFactor

    def __init__(self, design: Design) -> None:
        self.design = design
        self.base = np.empty((0, 0))  # the upper triangle of I + Σ weights_j·a_j a_jᵀ
        self.heaviest = 0.0  # the largest trace that `base` has had
        self.columns = np.empty(0, dtype=np.intp)  # the factor's support
        # For every column, and zero off that support.
        self.weights = np.zeros(design.p)
        self.along = np.zeros(design.p)
        self.stiffness = 0.0  # the trace of VVᵀ over that of `base`
        self.stiffest_rough = STIFFEST_ROUGH

    def is_close(self, columns: Indices, jacobian: Jacobian) -> bool:
        """Whether the present factor is worth trying for `jacobian`, whose support is `columns` of the whole design."""
        if not self.base.size:
            return False
        kept, fresh = _count_kept(self.along, columns, jacobian.bounds, jacobian.along)
        gone = len(self.columns) - kept
        return gone + len(columns) - fresh <= MOST_CHANGES

    def update(self, columns: Indices, active: Design, jacobian: Jacobian) -> None:
        """Factorise for `jacobian`. `active` holds its `columns`."""
        self._update_base(columns, jacobian)

        mix = np.empty(len(columns))
        _group_mix(jacobian.bounds, jacobian.direction, jacobian.along, jacobian.across, mix)
        group_rows = active.weighted_sums(jacobian.bounds, mix)  # Vᵀ

        base_trace = self.base.trace()
        self.heaviest = max(self.heaviest, base_trace)
        self.stiffness = np.vdot(group_rows, group_rows) / base_trace
        if self.stiffness < self.stiffest_rough and base_trace < HEAVIEST_TRACE:
            self.factor = RoughFactor(self.base, group_rows)
            if not self.factor.failed:
                return
            self.distrust_rough()
        matrix = self.base.copy()
        add_outer_products(matrix, group_rows)
        self.factor = Factor(matrix)

    def distrust_rough(self) -> None:
        """Use float64 from now on for any matrix that is about as stiff as the last."""
        self.stiffest_rough = STIFFNESS_RETREAT * self.stiffness

    def _update_base(self, columns: Indices, jacobian: Jacobian) -> None:
        """Bring the weights of `columns` within STALE_RATIO of `across`, and all others to zero."""
        if not self.base.size or self.heaviest > HEAVIEST_TRACE:
            self.base = np.eye(self.design.n)
            self.weights[self.columns] = 0.0
            self.heaviest = 0.0

        self.along[self.columns] = 0.0
        room = len(columns) + len(self.columns)
        changed = np.empty(room, dtype=np.intp)
        roots = np.empty(room)
        end_of_heavier, first_lighter = _reweigh(
            self.columns,
            columns,
            jacobian.bounds,
            jacobian.along,
            jacobian.across,
            self.weights,
            self.along,
            changed,
            roots,
        )
        self.columns = columns
        # BLAS takes square roots of the amounts, so each call has one sign.
        self._add_terms(changed[:end_of_heavier], roots[:end_of_heavier], subtract=False)
        self._add_terms(changed[first_lighter:], roots[first_lighter:], subtract=True)

    def _add_terms(self, columns: Indices, roots: Floats, subtract: bool) -> None:
        """base ± Σ roots_j²·a_j a_jᵀ."""
        if len(columns):
            rows = self.design.take(columns).weighted_sums(np.arange(len(columns) + 1), roots)
            add_outer_products(self.base, rows, subtract)


@compiled
def _count_kept(held_along: Floats, columns: Indices, bounds: Indices, along: Floats) -> tuple[int, int]:
    """How many of `columns` the factor has, and how many of those with a weight that is not stale."""
    kept = 0
    fresh = 0
    for g in range(len(along)):
        for j in range(bounds[g], bounds[g + 1]):
            held = held_along[columns[j]]
            kept += held > 0.0
            fresh += (along[g] <= STALE_RATIO * held) & (held <= STALE_RATIO * along[g])
    return kept, fresh


@compiled
def _reweigh(
    old_columns: Indices,
    columns: Indices,
    bounds: Indices,
    along: Floats,
    across: Floats,
    weights: Floats,
    held_along: Floats,
    changed: Indices,
    roots: Floats,
) -> tuple[int, int]:
    """Renew the stale `weights`, and fill in `held_along`, which comes as zeros.

    Columns that gain weight are listed from the front of `changed`, and those that lose it from the back. `roots` has
    the square root of each change. The result is where the first list ends and where the second begins.
    """
    front = 0
    back = len(changed)
    for g in range(len(along)):
        # A group with one active column has across = along. V alone carries it, exactly.
        wanted = across[g] if across[g] < along[g] else 0.0
        for j in range(bounds[g], bounds[g + 1]):
            column = columns[j]
            held_along[column] = along[g]
            held = weights[column]
            if wanted > STALE_RATIO * held:
                place = front
                front += 1
            elif held > STALE_RATIO * wanted:
                back -= 1
                place = back
            else:
                continue
            changed[place] = column
            roots[place] = math.sqrt(abs(wanted - held))
            weights[column] = wanted

    for j in range(len(old_columns)):
        column = old_columns[j]
        if held_along[column] == 0.0 and weights[column] > 0.0:  # it has left the support
            back -= 1
            changed[back] = column
            roots[back] = math.sqrt(weights[column])
            weights[column] = 0.0
    return front, back


@compiled
def _group_mix(bounds: Indices, direction: Floats, along: Floats, across: Floats, out: Floats) -> None:
    """√(along − across)·e_g, by which a group's columns add up to its column of V."""
    for g in range(len(along)):
        length = math.sqrt(along[g] - across[g] if across[g] < along[g] else along[g])
        for j in range(bounds[g], bounds[g + 1]):
            out[j] = length * direction[j]
