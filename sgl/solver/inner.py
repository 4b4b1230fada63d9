"""Solving on one working set, by whichever method suits its shape."""

import numpy as np

from sgl.solver.anderson import accelerated_descent
from sgl.solver.arrays import Floats
from sgl.solver.gram_system import GramCache, GramSystem
from sgl.solver.jacobian import System
from sgl.solver.newton import newton_solve
from sgl.solver.problem import Problem, Subproblem
from sgl.solver.residual_system import Preconditioner, ResidualSystem

LARGEST_MATRIX = 5000
# Adding k columns to a Gram matrix costs about as much as k / 25 passes of coordinate descent.
COLUMNS_PER_PASS = 25
FEWEST_USEFUL_PASSES = 15
PASSES_PER_STEP = 50


class InnerSolver:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.grams, self.preconditioner = GramCache(problem.design), Preconditioner(problem.design)
        self.passes_since_gram = 0
        # An l2 above every column's own squared norm conditions the problem well enough for descent.
        self.ridge_dominates = 2 * problem.l2 > problem.column_norms.max() ** 2

    def solve(
        self, part: Subproblem, lam: float, start: Floats, centre: Floats, max_gap: float, max_steps: int
    ) -> tuple[Floats, int]:
        """`start` gives the first residual, and `centre` is the best guess at the coefficients."""
        n, width = self.problem.design.n, len(part.columns)
        if not width:
            return start, 0
        use_gram = np.count_nonzero(centre) <= n and width <= min(4 * n + 256, LARGEST_MATRIX)
        if not use_gram and n > LARGEST_MATRIX:
            return accelerated_descent(part, lam, centre, max_gap, PASSES_PER_STEP * max_steps)[0], 1

        budget = 0
        if use_gram and self.problem.is_tall:  # descend while that has cost less than the missing entries would
            budget = len(self.grams.missing(part.columns)) // COLUMNS_PER_PASS - self.passes_since_gram
        elif not use_gram and self.ridge_dominates:
            budget = 2 * PASSES_PER_STEP
        if budget >= FEWEST_USEFUL_PASSES:
            start, passes = accelerated_descent(part, lam, centre, max_gap, budget)
            self.passes_since_gram += passes
            if passes < budget:
                return start, 1
            centre, self.ridge_dominates = start, False

        self.passes_since_gram = 0
        system: System = (
            GramSystem(part, self.grams, start) if use_gram else ResidualSystem(part, self.preconditioner, start)
        )
        return newton_solve(part, system, lam, centre, max_gap, max_steps)
