"""The problem on a working set, by the proximal-point method with semismooth Newton steps.

Each round finds argmin P(b) + ‖b − centre‖²/(2σ) through its dual φ in the residual u (Zhang, Zhang, Sun and Toh):

    b(u) = prox(centre + σAᵀu)        ∇φ(u) = u − y + A·b(u)        ∇²φ(u) = I + A·σJ·Aᵀ

where J is the Jacobian of the prox. The next round is centred on b, with a larger σ.
"""

import numpy as np

from sgl.solver.arrays import Floats
from sgl.solver.jacobian import Jacobian, Step, System
from sgl.solver.problem import Subproblem, certify

FIRST_SIGMA = 5.0
SIGMA_GROWTH = 30.0
MAX_SIGMA = 1e16
SLOPE_LEFT = 0.3
PATIENCE = 40


class Round:
    """One proximal problem. `sigma` has a value for each group."""

    def __init__(self, part: Subproblem, lam: float, centre: Floats, sigma: Floats) -> None:
        self.penalty, self.lam, self.centre, self.sigma = part.penalty, lam, centre, sigma
        self.column_sigma = np.repeat(sigma, np.diff(part.penalty.bounds))
        self.l2, self.norms = part.whole.l2, part.whole.column_norms[part.columns]

    def primal(self, correlations: Floats) -> Floats:
        b = self.penalty.prox(self.centre + self.column_sigma * correlations, self.lam * self.sigma)
        return b / (1 + self.l2 * self.column_sigma) if self.l2 else b

    def jacobian(self, b: Floats) -> Jacobian:
        return Jacobian(self.penalty, b, self.lam, self.sigma / (1 + self.l2 * self.sigma))

    def drift(self, b: Floats) -> Floats:
        """By how much Aᵀu misses the original problem's optimality condition at b."""
        return (b - self.centre) / self.column_sigma

    def rounding(self, correlations: Floats, b: Floats) -> float:
        """How much of ‖∇φ‖² can be rounding error, which σ magnifies."""
        errors = (1e-15 * self.column_sigma * correlations * self.norms)[b != 0]
        return float(errors @ errors)

    def line_search(self, correlations: Floats, b: Floats, step: Step) -> float:
        """A length at which little of φ's slope is left. Slopes keep their digits where differences of φ would not."""
        start = step.slope + float(step.correlations @ b)
        low, low_slope, high, high_slope, length = 0.0, start, 1.0, 0.0, 1.0
        for _ in range(30 if start < 0 else 0):
            b = self.primal(correlations + length * step.correlations)
            slope = step.slope + length * step.curvature + float(step.correlations @ b)
            if slope > -SLOPE_LEFT * start:
                high, high_slope = length, slope
            elif slope < SLOPE_LEFT * start and length < 1.0:
                low, low_slope = length, slope
            else:
                break
            length = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.1), 0.9)
        return length


def newton_solve(
    part: Subproblem, system: System, lam: float, centre: Floats, max_gap: float, max_steps: int
) -> tuple[Floats, int]:
    """Coefficients whose gap on `part` is at most `max_gap`, or else the best found, and the steps taken."""

    def gap_of(beta: Floats, correlations: Floats, squared_residual: float) -> float:
        return certify(part.penalty, lam, part.whole.l2, beta, correlations, squared_residual).gap

    unit, boost = _sigma_unit(part, lam, centre), FIRST_SIGMA
    current = Round(part, lam, centre, boost * unit)
    b = current.primal(system.correlations)
    best, best_gap, best_at, round_over, steps = b, np.inf, 0, False, 0
    ceiling = MAX_SIGMA
    while steps < max_steps and (steps - best_at < PATIENCE or boost < ceiling):
        steps += 1
        if round_over:
            # The prox at the new σ would magnify the drift and lose the support. Extrapolate on the old one.
            drift, boost = current.drift(b), min(boost * SIGMA_GROWTH, ceiling)
            current = Round(part, lam, b, boost * unit)
            jacobian, b = current.jacobian(b), b.copy()
            b[jacobian.support] += jacobian.times(drift[jacobian.support])
            step, length = system.step(b, jacobian), 1.0
        else:
            step = system.step(b, current.jacobian(b))
            length = current.line_search(system.correlations, b, step)
        stalled = not round_over and step.slope + step.correlations @ b >= 0
        system.move(step, length)
        b = current.primal(system.correlations)

        if length == 1.0:
            gap = gap_of(step.beta, system.correlations, system.squared_residual)
            if gap <= max_gap:  # that was an estimate, since the equations are solved inexactly
                gap = gap_of(step.beta, *system.evaluate(step.beta))
            if gap < best_gap:
                best, best_gap, best_at = step.beta, gap, steps
            if gap <= max_gap:
                break
        mismatch = system.mismatch(b)
        round_over = mismatch <= float(current.drift(b) @ (b - current.centre))
        if not round_over and (stalled or mismatch <= current.rounding(system.correlations, b)):
            round_over, ceiling = True, max(boost / 10, FIRST_SIGMA)
    return (best if best_gap < np.inf else b), steps


def _sigma_unit(part: Subproblem, lam: float, centre: Floats) -> Floats:
    """max|β|/λ on a standardised design. It follows each group's scale, so units do not change the steps."""
    norms = part.whole.column_norms[part.columns]
    scales = np.maximum.reduceat(norms, part.penalty.bounds[:-1])
    scales[scales == 0] = 1.0
    size = np.maximum.reduceat(np.abs(centre) * norms, part.penalty.bounds[:-1])
    largest = np.argmax(size)
    return max(size[largest] * scales[largest] / lam, 1.0) / scales**2
