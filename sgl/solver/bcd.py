"""Block coordinate descent with safe screening: Algorithm 2 of Ndiaye et al. (2016)."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.problem import Fit, Problem, Subproblem
from sgl.solver.screening import Rule, Screener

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
) -> Iterator[Fit]:
    screener = Screener(problem, rule)
    everything = Subproblem(problem, np.arange(problem.design.p))
    for index, lam in enumerate(lambdas):
        active, beta, passes = everything, start.copy(), 0
        while True:
            # Safe screening keeps the optimum, so the gap on what is left gives a safe sphere too.
            certificate, residual = active.certify(lam, beta)
            if certificate.gap <= max_gap or passes >= max_passes:
                start = active.expand(beta)
                gap = certificate.gap if active is everything else problem.certify(lam, start).gap
                if gap <= max_gap or passes >= max_passes:
                    break
            if passes == 0 or rule != "static":
                keep = screener.survivors(active, lam, certificate)
                if not keep.all():
                    residual += active.design.combine(np.where(keep, 0.0, beta))
                    active, beta = Subproblem(problem, active.columns[keep]), beta[keep]
            if watcher:
                watcher(index, passes, active)
            count = min(PASSES_PER_CHECK, max_passes - passes)
            descend(active, lam, beta, residual, count)
            passes += count
        yield Fit(start, gap, passes)


def descend(part: Subproblem, lam: float, beta: Floats, residual: Floats, passes: int) -> None:
    """Cyclic passes over the groups, which update `beta` and `residual` in place."""
    penalty, l2 = part.penalty, part.whole.l2
    curvatures, thresholds = part.whole.group_norms[part.groups] ** 2, lam * penalty.radii
    proposal = np.empty(len(beta))
    for _ in range(passes):
        for first, end, block in part.design.dense_blocks(penalty.bounds):
            bounds = penalty.bounds[first : end + 1]
            _pass(
                block.data,
                block.starts,
                bounds - bounds[0],
                curvatures[first:end],
                lam * penalty.tau,
                thresholds[first:end],
                l2,
                beta[bounds[0] : bounds[-1]],
                residual,
                proposal,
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
    for g in range(len(curvatures)):
        squares = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            column = data[starts[j] :]
            z = (curvatures[g] - l2) * beta[j]
            for i in range(len(residual)):
                z += column[i] * residual[i]
            proposal[j] = math.copysign(max(abs(z) - column_threshold, 0.0), z)
            squares += proposal[j] * proposal[j]
        shrink = 0.0
        if squares > group_thresholds[g] ** 2:
            shrink = (1.0 - group_thresholds[g] / math.sqrt(squares)) / curvatures[g]
        for j in range(bounds[g], bounds[g + 1]):
            change = shrink * proposal[j] - beta[j]
            if change != 0.0:
                beta[j] = shrink * proposal[j]
                column = data[starts[j] :]
                for i in range(len(residual)):
                    residual[i] -= change * column[i]
