"""Block coordinate descent with safe screening: Algorithm 2 of Ndiaye et al. (2016)."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.problem import Problem, Solution, Subproblem
from sgl.solver.screening import Rule, Screener

# A check costs about as much as a pass, so it is made only now and then.
PASSES_PER_CHECK = 10

Watcher = Callable[[int, int, Subproblem], None]
"""Called after each screening with the λ's index, the passes made so far, and what is still active."""


def bcd_path(
    problem: Problem,
    lambdas: Floats,
    start: Floats,
    max_gap: float,
    rule: Rule,
    max_passes: int,
    watcher: Watcher | None = None,
) -> Iterator[Solution]:
    """A solution for each of the falling `lambdas`, each started from the one before."""
    screener = Screener(problem, rule)
    everything = Subproblem(problem, np.arange(problem.design.p))
    for index, lam in enumerate(lambdas):
        active = everything
        beta = start.copy()
        passes = 0
        while True:
            # Safe screening keeps the optimum, so the gap on what is left gives a safe sphere too.
            residual = active.residual(beta)
            certificate = active.certify(lam, beta, residual)

            out_of_passes = passes >= max_passes
            if certificate.gap <= max_gap or out_of_passes:
                solution = Solution(active.expand(beta), certificate.gap, passes)
                if active is not everything:  # only the gap over all columns certifies
                    solution = solution._replace(gap=problem.certify(lam, solution.beta).gap)
                if solution.gap <= max_gap or out_of_passes:
                    break

            if passes == 0 or rule != "static":  # the static sphere never shrinks
                keep = screener.survivors(active, lam, certificate)
                if not keep.all():
                    dropped = np.where(keep, 0.0, beta)
                    residual += active.design.combine(dropped)
                    active = Subproblem(problem, active.columns[keep])
                    beta = beta[keep]
            if watcher:
                watcher(index, passes, active)

            count = min(PASSES_PER_CHECK, max_passes - passes)
            descend(active, lam, beta, residual, count)
            passes += count

        yield solution
        start = solution.beta


def descend(part: Subproblem, lam: float, beta: Floats, residual: Floats, passes: int) -> None:
    """Cyclic passes over the groups, which update `beta` and `residual` in place."""
    penalty = part.penalty
    curvatures = part.whole.group_norms[part.groups] ** 2
    group_thresholds = lam * penalty.radii
    scratch = np.empty(len(beta))
    for _ in range(passes):
        for first, end, block in part.design.dense_blocks(penalty.bounds):
            bounds = penalty.bounds[first : end + 1]
            _pass(
                block.data,
                block.starts,
                bounds - bounds[0],
                curvatures[first:end],
                lam * penalty.tau,
                group_thresholds[first:end],
                part.whole.l2,
                beta[bounds[0] : bounds[-1]],
                residual,
                scratch,
            )


@kernel
def _pass(
    data: Floats,
    starts: Indices,
    bounds: Indices,
    curvatures: Floats,
    column_threshold: float,
    group_thresholds: Floats,
    l2: float,
    beta: Floats,
    residual: Floats,
    proposal: Floats,
) -> None:
    """Equation (16) for each group in turn. `curvatures` are the L_g, and `proposal` is scratch space."""
    for g in range(len(curvatures)):
        # Take a gradient step, and soft-threshold each entry.
        squares = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            column = data[starts[j] :]
            z = (curvatures[g] - l2) * beta[j]
            for i in range(len(residual)):
                z += column[i] * residual[i]
            proposal[j] = math.copysign(max(abs(z) - column_threshold, 0.0), z)
            squares += proposal[j] * proposal[j]

        # Shrink the group as a whole.
        shrink = 0.0
        if squares > group_thresholds[g] ** 2:
            shrink = (1.0 - group_thresholds[g] / math.sqrt(squares)) / curvatures[g]

        # Most coefficients stay at zero, and their columns need no second reading.
        for j in range(bounds[g], bounds[g + 1]):
            change = shrink * proposal[j] - beta[j]
            if change != 0.0:
                beta[j] = shrink * proposal[j]
                column = data[starts[j] :]
                for i in range(len(residual)):
                    residual[i] -= change * column[i]
