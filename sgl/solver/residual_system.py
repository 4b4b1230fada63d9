"""Newton steps for a support larger than n: conjugate gradients on the n × n equation (20)."""

from sgl.solver.arrays import Floats
from sgl.solver.conjugate import conjugate_gradients
from sgl.solver.factor import RoughFactor
from sgl.solver.jacobian import Jacobian
from sgl.solver.preconditioner import Preconditioner
from sgl.solver.problem import Subproblem
from sgl.solver.system import Step

# The share of the preconditioned residual at which to stop. The next Newton step corrects what is left.
FORCING = 4e-2
# An error r in equation (20) adds up to 2·Ω(β)·‖a_j‖·‖r‖ to the gap. It seldom adds more than this share of that.
USUAL_HARM = 1 / 8
# The preconditioner bounds the spectrum, so only rounding error leads this far.
MAX_ITERATIONS = 30
# A new factor costs about this many, so an old one is given no more.
ITERATIONS_PER_FACTOR = 12


class ResidualSystem:
    """A `System` that holds u itself."""

    def __init__(self, part: Subproblem, preconditioner: Preconditioner, start: Floats, max_gap: float) -> None:
        self.part = part
        self.preconditioner = preconditioner
        self.y = part.whole.y
        self.u = part.residual(start)
        self.correlations = part.design.correlate(self.u)
        self.squared_residual = float(self.u.dot(self.u))
        self.last_fit: tuple[Floats, Floats] | None = None  # b and Ab
        harm_of_unit_error = 2 * USUAL_HARM * part.penalty.value(start) * float(part.column_norms.max())
        self.harmless_error = max_gap / harm_of_unit_error if harm_of_unit_error else 0.0

    def evaluate(self, beta: Floats) -> tuple[Floats, float]:
        residual = self.part.residual(beta)
        return self.part.design.correlate(residual), float(residual.dot(residual))

    def step(self, b: Floats, jacobian: Jacobian) -> Step:
        support = jacobian.support
        change = self._solve(jacobian, self._negative_gradient(b))

        correlations = self.part.design.correlate(change)
        # Equation (20), rearranged, says that u + d is the residual of b + σJ·Aᵀd.
        beta = b.copy()
        beta[support] += jacobian.times(correlations[support])
        return Step(
            change=change,
            correlations=correlations,
            slope=float(change.dot(self.u - self.y)),
            curvature=float(change.dot(change)),
            beta=beta,
        )

    def move(self, step: Step, length: float) -> None:
        self.u = self.u + length * step.change
        self.squared_residual = float(self.u.dot(self.u))
        self.correlations = self.correlations + length * step.correlations

    def mismatch(self, b: Floats) -> float:
        gradient = self._negative_gradient(b)
        return float(gradient.dot(gradient))

    def _negative_gradient(self, b: Floats) -> Floats:
        """−∇φ(u): equation (18)."""
        if self.last_fit is None or self.last_fit[0] is not b:  # a step starts from the b that was just judged
            self.last_fit = b, self.part.design.combine(b)
        return self.y - self.u - self.last_fit[1]

    def _solve(self, jacobian: Jacobian, right_side: Floats) -> Floats:
        """Solve (I + A·σJ·Aᵀ) d = right_side, roughly."""
        active = self.part.design.take(jacobian.support)
        columns = self.part.columns[jacobian.support]
        preconditioner = self.preconditioner

        def multiply(vector: Floats) -> Floats:
            return vector + active.combine(jacobian.times(active.correlate(vector)))

        def iterate(most: int) -> tuple[Floats, bool]:
            precondition = preconditioner.factor.solve
            return conjugate_gradients(multiply, precondition, right_side, FORCING, most, self.harmless_error)

        if preconditioner.is_close(columns, jacobian):
            change, converged = iterate(ITERATIONS_PER_FACTOR)
            if converged:
                return change

        preconditioner.update(columns, active, jacobian)
        change, converged = iterate(MAX_ITERATIONS)
        if not converged and isinstance(preconditioner.factor, RoughFactor):
            preconditioner.distrust_rough()
            preconditioner.update(columns, active, jacobian)
            change, _ = iterate(MAX_ITERATIONS)
        return change
