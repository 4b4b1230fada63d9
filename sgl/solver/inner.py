"""Solving on one working set, by whichever method suits its shape."""

import numpy as np

from sgl.solver.anderson import ResidualForm, accelerated_descent
from sgl.solver.arrays import Floats
from sgl.solver.design import DenseDesign
from sgl.solver.gram_cache import GramCache
from sgl.solver.gram_descent import GramForm, KnownPoint, RoughGramDescent
from sgl.solver.gram_system import GramSystem
from sgl.solver.newton import newton_solve
from sgl.solver.preconditioner import Preconditioner
from sgl.solver.problem import Problem, Subproblem
from sgl.solver.residual_system import ResidualSystem
from sgl.solver.system import System

# The largest order of a Gram or n × n matrix. One of this order takes 200 MB.
LARGEST_MATRIX = 5000
# A Gram matrix spans the whole working set, so it pays only while that is not much wider than n.
GRAM_COLUMNS_PER_ROW = 4
GRAM_SPARE_COLUMNS = 256
# Adding k columns to a Gram matrix costs about as much as k / 25 passes of coordinate descent.
COLUMNS_PER_PASS = 25
# Descent is not worth starting on a smaller budget.
FEWEST_USEFUL_PASSES = 15
# The passes that stand for one Newton step, where `max_steps` has to limit descent.
PASSES_PER_STEP = 50
# The trial that descent gets on a problem with a strong l2.
RIDGE_PASSES = 2 * PASSES_PER_STEP
# The trial that it gets on the Gram matrix of a tall one. Newton's method costs about as much there.
GRAM_PASSES = 80
# On a smaller one Newton's method is faster. Descent is tried there only at each doubling from FIRST_TRIAL_COLUMNS, so
# that collinear columns show before a rough Gram matrix is built.
FEWEST_GRAM_COLUMNS = 700
FIRST_TRIAL_COLUMNS = 128
# A path that has reached this share of a tall design's columns is likely to need most of them.
ROUGH_SHARE = 1 / 3


class InnerSolver:
    """Solves the working sets of one path, and keeps the matrices that they share."""

    def __init__(self, problem: Problem, n_fits: int) -> None:
        self.problem = problem
        self.n_fits = n_fits
        self.grams = GramCache(problem.design)
        self.preconditioner = Preconditioner(problem.design)
        self.passes_since_gram = 0
        self.rough: RoughGramDescent | None = None
        self.gram_descent_works = problem.is_tall and problem.design.p > FEWEST_GRAM_COLUMNS
        self.next_trial_columns = FIRST_TRIAL_COLUMNS
        # An l2 above every column's own squared norm conditions the problem well enough for descent.
        # `column_norms` includes l2, hence the 2.
        self.ridge_dominates = 2 * problem.l2 > problem.column_norms.max() ** 2

    def solve(
        self, part: Subproblem, lam: float, start: Floats, centre: Floats, max_gap: float, max_steps: int
    ) -> tuple[Floats, int]:
        """Coefficients on `part`, and the steps taken. A solve by descent counts as one step.

        `start` gives the first residual, and `centre` is the best guess at the coefficients.
        """
        if not len(part.columns):
            return start, 0

        use_gram = self._suits_gram(part, centre)
        if not use_gram and self.problem.design.n > LARGEST_MATRIX:
            # Neither form of the Newton matrix will do.
            beta, _ = accelerated_descent(ResidualForm(part), lam, centre, max_gap, PASSES_PER_STEP * max_steps)
            return beta, 1

        budget = self._descent_budget(part, use_gram)
        if budget >= FEWEST_USEFUL_PASSES:
            beta, passes = accelerated_descent(ResidualForm(part), lam, centre, max_gap, budget)
            self.passes_since_gram += passes
            if passes < budget:
                return beta, 1
            # Descent was too slow, and smaller λ are harder still. Newton's method takes over from where it got to.
            self.ridge_dominates = False
            self.gram_descent_works &= budget < GRAM_PASSES
            start = centre = beta

        self.passes_since_gram = 0
        if use_gram and self.gram_descent_works and len(part.columns) >= self.next_trial_columns:
            self.next_trial_columns = min(2 * len(part.columns), FEWEST_GRAM_COLUMNS)
            beta, self.gram_descent_works = self._descend_on_gram(part, lam, centre, max_gap)
            if self.gram_descent_works:
                return beta, 1
            self.rough = None
            start = centre = beta

        system: System
        if use_gram:
            system = GramSystem(part, self.grams, start)
        else:
            system = ResidualSystem(part, self.preconditioner, start, max_gap)
        return newton_solve(part, system, lam, centre, max_gap, max_steps)

    def prefers_all_columns(self, n_columns: int) -> bool:
        """Whether a working set this large had better be the whole design, whose Gram matrix may be rough."""
        design = self.problem.design
        if not self.gram_descent_works or not isinstance(design, DenseDesign) or design.p > LARGEST_MATRIX:
            return False
        return bool(self.rough) or (self.n_fits > 1 and n_columns > max(ROUGH_SHARE * design.p, FEWEST_GRAM_COLUMNS))

    def _descend_on_gram(self, part: Subproblem, lam: float, start: Floats, max_gap: float) -> tuple[Floats, bool]:
        """Coefficients, and whether they reached `max_gap`."""
        design = self.problem.design
        if len(part.columns) == design.p and isinstance(design, DenseDesign):
            self.rough = self.rough or RoughGramDescent(part, design)
            return self.rough.solve(lam, start, max_gap, GRAM_PASSES)
        form = GramForm(part, self.grams.get(part.columns), KnownPoint.at_zero(part))
        beta, passes = accelerated_descent(form, lam, start, max_gap, GRAM_PASSES)
        return beta, passes < GRAM_PASSES

    def _suits_gram(self, part: Subproblem, centre: Floats) -> bool:
        """Whether equation (22) is a better form of the Newton system than equation (20)."""
        n = self.problem.design.n
        widest = min(GRAM_COLUMNS_PER_ROW * n + GRAM_SPARE_COLUMNS, LARGEST_MATRIX)
        return bool(np.count_nonzero(centre) <= n) and len(part.columns) <= widest

    def _descent_budget(self, part: Subproblem, use_gram: bool) -> int:
        """The passes of descent to try before building a Newton matrix."""
        if use_gram and self.problem.is_tall and not self.rough:
            # Descend for as long as that has cost less than the missing Gram entries would. All fits share those.
            cost_of_gram = len(self.grams.missing(part.columns)) // (COLUMNS_PER_PASS * self.n_fits)
            return cost_of_gram - self.passes_since_gram
        if not use_gram and self.ridge_dominates:
            return RIDGE_PASSES
        return 0
