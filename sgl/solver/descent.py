"""Passes of block coordinate descent: equation (16)."""

import math

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled
from sgl.solver.design import DenseDesign, Design
from sgl.solver.problem import Subproblem

# Columns of this length are taken four at a time, which keeps several streams from memory going.
# design.py has such loops too, but a compiled function may call only those of its own file.
LONG_COLUMN = 1024


def descend(part: Subproblem, lam: float, beta: Floats, residual: Floats, passes: int) -> None:
    """Cyclic passes over the groups, which update `beta` and `residual` in place."""
    _descend(part, part.design, lam, beta, residual, passes, on_gram=False)


def descend_on_gram(part: Subproblem, gram: Floats, lam: float, beta: Floats, correlations: Floats) -> None:
    """One pass that updates Aᵀρ in place of ρ, and so reads AᵀA in place of A."""
    _descend(part, DenseDesign.view(gram.T), lam, beta, correlations, passes=1, on_gram=True)


def _descend(
    part: Subproblem, matrix: Design, lam: float, beta: Floats, state: Floats, passes: int, on_gram: bool
) -> None:
    penalty = part.penalty
    curvatures = part.whole.group_norms[part.groups] ** 2
    group_thresholds = lam * penalty.radii
    scratch = np.empty(len(beta))
    for _ in range(passes):
        for first, end, block in matrix.dense_blocks(penalty.bounds):
            bounds = penalty.bounds[first : end + 1]
            _pass(
                block.data,
                block.starts,
                bounds - bounds[0],
                curvatures[first:end],
                lam * penalty.tau,
                group_thresholds[first:end],
                part.whole.l2,
                on_gram,
                beta[bounds[0] : bounds[-1]],
                state,
                scratch,
            )


@compiled
def _pass(
    data: Floats,
    starts: Indices,
    bounds: Indices,
    curvatures: Floats,
    column_threshold: float,
    group_thresholds: Floats,
    l2: float,
    on_gram: bool,
    beta: Floats,
    state: Floats,
    scratch: Floats,
) -> None:
    """Each group in turn. `curvatures` are the L_g. `state` is ρ, or Aᵀρ if the columns are those of AᵀA."""
    for g in range(len(curvatures)):
        first = bounds[g]
        end = bounds[g + 1]
        if not on_gram:
            _correlate_group(data, starts, first, end, state, scratch)
        correlations = state if on_gram else scratch

        # Take a gradient step, and soft-threshold each entry.
        squares = 0.0
        for j in range(first, end):
            z = (curvatures[g] - l2) * beta[j] + correlations[j]
            scratch[j] = math.copysign(max(abs(z) - column_threshold, 0.0), z)
            squares += scratch[j] * scratch[j]

        # Shrink the group as a whole.
        shrink = 0.0
        if squares > group_thresholds[g] ** 2:
            shrink = (1.0 - group_thresholds[g] / math.sqrt(squares)) / curvatures[g]

        # Most coefficients stay at zero, and their columns need no second reading.
        has_changed = False
        for j in range(first, end):
            value = shrink * scratch[j]
            scratch[j] = value - beta[j]
            has_changed |= value != beta[j]
            beta[j] = value
        if has_changed:
            _subtract_group(data, starts, first, end, scratch, state)


@compiled
def _correlate_group(data: Floats, starts: Indices, first: int, end: int, vector: Floats, out: Floats) -> None:
    """out[j] = ⟨column j, vector⟩ for first ≤ j < end."""
    if len(vector) < LONG_COLUMN or end - first == 1:
        for j in range(first, end):
            a = data[starts[j] :]
            sa = 0.0
            for i in range(len(vector)):
                sa += a[i] * vector[i]
            out[j] = sa
        return
    for j in range(first, end, 4):
        k, m, q = min(j + 1, end - 1), min(j + 2, end - 1), min(j + 3, end - 1)  # spare lanes repeat the last
        a, b, c, d = data[starts[j] :], data[starts[k] :], data[starts[m] :], data[starts[q] :]
        sa = sb = sc = sd = 0.0
        for i in range(len(vector)):
            sa += a[i] * vector[i]
            sb += b[i] * vector[i]
            sc += c[i] * vector[i]
            sd += d[i] * vector[i]
        out[j], out[k], out[m], out[q] = sa, sb, sc, sd


@compiled
def _subtract_group(data: Floats, starts: Indices, first: int, end: int, weights: Floats, out: Floats) -> None:
    """out −= Σ weights[j]·column j over first ≤ j < end."""
    n_in_fours = (end - first) // 4 * 4 if len(out) >= LONG_COLUMN else 0
    for j in range(first, first + n_in_fours, 4):
        a, b, c, d = data[starts[j] :], data[starts[j + 1] :], data[starts[j + 2] :], data[starts[j + 3] :]
        wa, wb, wc, wd = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
        for i in range(len(out)):
            out[i] -= wa * a[i] + wb * b[i] + wc * c[i] + wd * d[i]
    for j in range(first + n_in_fours, end):
        a = data[starts[j] :]
        wa = weights[j]
        if wa != 0.0:
            for i in range(len(out)):
                out[i] -= wa * a[i]
