"""Newton steps for a support smaller than n, by equation (22): u is held as y − Av, and only AᵀA is touched."""

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled
from sgl.solver.conjugate import conjugate_gradients
from sgl.solver.factor import Factor, symmetric_product
from sgl.solver.gram_cache import GramCache
from sgl.solver.gram_descent import GramForm, KnownPoint
from sgl.solver.jacobian import Jacobian
from sgl.solver.problem import Subproblem
from sgl.solver.system import Step

# A Cholesky factor of order k costs about as much as k / 30 products with the Gram matrix.
ORDER_PER_PRODUCT = 30
# Conjugate gradients are not worth starting on a smaller budget.
FEWEST_USEFUL_PRODUCTS = 20
# The relative residual at which they stop. The next Newton step corrects what is left.
FORCING = 1e-4


class GramSystem:
    """A `System` whose work does not grow with n."""

    def __init__(self, part: Subproblem, cache: GramCache, start: Floats) -> None:
        self.gram = cache.get(part.columns)
        self.form = GramForm(part, self.gram, KnownPoint.at_zero(part))
        self.v = start
        self.correlations, self.squared_residual = self.evaluate(start)
        self.try_iterating = True

    def evaluate(self, beta: Floats) -> tuple[Floats, float]:
        correlations = self.form.state_at(beta)
        return correlations, self.form.squared_residual(beta, correlations)

    def step(self, b: Floats, jacobian: Jacobian) -> Step:
        support = jacobian.support
        # Off the support σJ is zero, so there equation (22) says Δ = b − v.
        change = b - self.v
        if len(support):
            # On the support, multiplying by (σJ)⁻¹ makes it symmetric. The known part of Δ moves to the right side.
            right_side = jacobian.solve(change[support])
            change[support] = 0.0
            leaving = change.nonzero()[0]
            known_part = change[leaving] @ self.gram[leaving]
            change[support] = self._solve(jacobian, right_side - known_part[support])

        gram_change = self._gram_times(change)
        return Step(
            change=change,
            correlations=-gram_change,
            slope=float(gram_change.dot(self.v)),
            curvature=float(gram_change.dot(change)),
            beta=self.v + change,
        )

    def move(self, step: Step, length: float) -> None:
        overlap = -float(step.change.dot(self.correlations))  # ⟨d, u⟩
        self.squared_residual += length * (length * step.curvature + 2 * overlap)
        self.v = self.v + length * step.change
        self.correlations = self.correlations + length * step.correlations

    def mismatch(self, b: Floats) -> float:
        difference = b - self.v
        return float(difference @ self._gram_times(difference))

    def _gram_times(self, vector: Floats) -> Floats:
        return symmetric_product(self.gram, vector)

    def _solve(self, jacobian: Jacobian, right_side: Floats) -> Floats:
        """Solve ((σJ)⁻¹ + AᵀA) x = right_side on the support."""
        size = len(right_side)
        budget = size // ORDER_PER_PRODUCT
        if self.try_iterating and budget >= FEWEST_USEFUL_PRODUCTS:
            solution, converged = self._iterate(jacobian, right_side, budget)
            if converged:
                return solution
            self.try_iterating = False  # later steps have a larger σ, and are no easier

        matrix = np.empty((size, size))
        _newton_matrix(
            self.gram, jacobian.support, jacobian.bounds, jacobian.direction, jacobian.along, jacobian.across, matrix
        )
        return Factor(matrix).solve(right_side)

    def _iterate(self, jacobian: Jacobian, right_side: Floats, budget: int) -> tuple[Floats, bool]:
        """Conjugate gradients, for no longer than a factor would take. Enough on a well-conditioned design."""
        support = jacobian.support
        padded = np.zeros(len(self.v))
        diagonal = self.gram.diagonal()[support] + jacobian.per_column(1 / jacobian.across)

        def multiply(vector: Floats) -> Floats:
            padded[support] = vector
            return self._gram_times(padded)[support] + jacobian.solve(vector)

        return conjugate_gradients(multiply, lambda vector: vector / diagonal, right_side, FORCING, budget)


@compiled
def _newton_matrix(
    gram: Floats, support: Indices, bounds: Indices, direction: Floats, along: Floats, across: Floats, out: Floats
) -> None:
    """The upper triangle of (σJ)⁻¹ + AᵀA on the support."""
    for g in range(len(along)):
        for i in range(bounds[g], bounds[g + 1]):
            row = gram[support[i]]
            for j in range(i, len(support)):
                out[i, j] = row[support[j]]
            # The inverse of equation (19) is I/across + (1/along − 1/across)·eeᵀ.
            for j in range(i, bounds[g + 1]):
                out[i, j] += (1 / along[g] - 1 / across[g]) * direction[i] * direction[j]
            out[i, i] += 1 / across[g]
