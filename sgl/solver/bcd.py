"""Block coordinate descent with safe screening: Algorithm 2 of Ndiaye et al. (2016)."""

from collections.abc import Callable, Iterator

import numpy as np

from sgl.solver.arrays import Floats
from sgl.solver.descent import descend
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
