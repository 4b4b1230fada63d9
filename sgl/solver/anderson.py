"""Coordinate descent with Anderson extrapolation, for working sets on which a Newton matrix would cost too much."""

import numpy as np

from sgl.solver.arrays import Floats
from sgl.solver.bcd import descend
from sgl.solver.problem import Subproblem, certify

MEMORY = 5


def accelerated_descent(part: Subproblem, lam: float, start: Floats, max_gap: float, budget: int) -> tuple[Floats, int]:
    """Coefficients, and the passes made. They are fewer than `budget` only if the gap was reached."""
    l2 = part.whole.l2

    def objective(beta: Floats, residual: Floats) -> float:
        return float(residual @ residual + l2 * (beta @ beta)) / 2 + lam * part.penalty.value(beta)

    beta, residual, passes = start.copy(), part.whole.y - part.design.combine(start), 0
    while passes < budget:
        betas, residuals = [beta.copy()], []
        for _ in range(MEMORY):
            descend(part, lam, beta, residual, 1)
            betas.append(beta.copy())
            residuals.append(residual.copy())
        passes += MEMORY
        if (
            certify(part.penalty, lam, l2, beta, part.design.correlate(residual), float(residual @ residual)).gap
            <= max_gap
        ):
            break
        moves = np.diff(betas, axis=0)
        mix = np.append(np.linalg.lstsq((moves[:-1] - moves[-1]).T, -moves[-1])[0], 0.0)
        mix[-1] = 1 - mix.sum()
        leap = mix @ np.array(betas[1:]), mix @ np.array(residuals)
        if objective(*leap) < objective(beta, residual):
            beta, residual = leap
    return beta, passes
