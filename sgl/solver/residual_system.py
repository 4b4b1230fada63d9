"""Newton steps for a support larger than n: conjugate gradients on the n × n equation (20)."""

import numpy as np

from sgl.solver.arrays import Floats
from sgl.solver.design import Design
from sgl.solver.jacobian import Jacobian
from sgl.solver.preconditioner import Preconditioner
from sgl.solver.problem import Subproblem
from sgl.solver.system import Step

# The share of the preconditioned residual at which to stop. The next Newton step corrects what is left.
FORCING = 1e-2
# The preconditioner bounds the spectrum, so only rounding error leads this far.
MAX_ITERATIONS = 30


class ResidualSystem:
    """A `System` that holds u itself."""

    def __init__(self, part: Subproblem, preconditioner: Preconditioner, start: Floats) -> None:
        self.part = part
        self.preconditioner = preconditioner
        self.y = part.whole.y
        self.u = part.residual(start)
        self.correlations = part.design.correlate(self.u)
        self.squared_residual = float(self.u @ self.u)

    def evaluate(self, beta: Floats) -> tuple[Floats, float]:
        residual = self.part.residual(beta)
        return self.part.design.correlate(residual), float(residual @ residual)

    def step(self, b: Floats, jacobian: Jacobian) -> Step:
        support = jacobian.support
        active = self.part.design.take(support)
        self.preconditioner.update(self.part.columns[support], active, jacobian)
        change = self._conjugate_gradients(active, jacobian, self._negative_gradient(b))

        correlations = self.part.design.correlate(change)
        # Equation (20), rearranged, says that u + d is the residual of b + σJ·Aᵀd.
        beta = b.copy()
        beta[support] += jacobian.times(correlations[support])
        return Step(
            change=change,
            correlations=correlations,
            slope=float(change @ (self.u - self.y)),
            curvature=float(change @ change),
            beta=beta,
        )

    def move(self, step: Step, length: float) -> None:
        self.u = self.u + length * step.change
        self.squared_residual = float(self.u @ self.u)
        self.correlations = self.correlations + length * step.correlations

    def mismatch(self, b: Floats) -> float:
        gradient = self._negative_gradient(b)
        return float(gradient @ gradient)

    def _negative_gradient(self, b: Floats) -> Floats:
        """−∇φ(u): equation (18)."""
        return self.y - self.u - self.part.design.combine(b)

    def _conjugate_gradients(self, active: Design, jacobian: Jacobian, right_side: Floats) -> Floats:
        """Solve (I + A·σJ·Aᵀ) d = right_side, roughly.

        Written out because scipy's cg stops on the plain residual, which the stiff directions dominate.
        """
        solution = np.zeros_like(right_side)
        remainder = right_side.copy()
        direction = self.preconditioner.solve(remainder)
        energy = remainder @ direction  # the remainder's squared norm, as the preconditioner measures it
        target_energy = FORCING**2 * energy

        for _ in range(MAX_ITERATIONS):
            if energy <= target_energy:
                break
            image = direction + active.combine(jacobian.times(active.correlate(direction)))
            length = energy / (direction @ image)
            solution += length * direction
            remainder -= length * image

            preconditioned = self.preconditioner.solve(remainder)
            previous_energy = energy
            energy = remainder @ preconditioned
            direction = preconditioned + energy / previous_energy * direction
        return solution
