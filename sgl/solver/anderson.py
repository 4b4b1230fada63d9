"""Coordinate descent with Anderson extrapolation, for working sets on which a Newton matrix would cost too much."""

import numpy as np

from sgl.solver.arrays import Floats
from sgl.solver.bcd import descend
from sgl.solver.problem import Subproblem

# The passes that each extrapolation draws on. Many more would be nearly dependent.
MEMORY = 5


def accelerated_descent(part: Subproblem, lam: float, start: Floats, max_gap: float, budget: int) -> tuple[Floats, int]:
    """Coefficients, and the passes made. They are fewer than `budget` only if the gap was reached."""
    beta = start.copy()
    residual = part.residual(start)
    passes = 0
    while passes < budget:
        betas = [beta.copy()]
        residuals = []
        for _ in range(MEMORY):
            descend(part, lam, beta, residual, passes=1)
            betas.append(beta.copy())
            residuals.append(residual.copy())
        passes += MEMORY
        if part.certify(lam, beta, residual).gap <= max_gap:
            break

        # The weights sum to one, so the mixed residual is the residual of the mixed coefficients.
        weights = _mixing_weights(np.diff(betas, axis=0))
        mixed_beta = weights @ np.array(betas[1:])
        mixed_residual = weights @ np.array(residuals)
        if _objective(part, lam, mixed_beta, mixed_residual) < _objective(part, lam, beta, residual):
            beta = mixed_beta
            residual = mixed_residual
    return beta, passes


def _mixing_weights(moves: Floats) -> Floats:
    """The weights, summing to one, under which the rows of `moves` come nearest to cancelling."""
    # The last weight is one less the others, which leaves plain least squares for those.
    last = moves[-1]
    others = np.linalg.lstsq((moves[:-1] - last).T, -last)[0]
    return np.append(others, 1 - others.sum())


def _objective(part: Subproblem, lam: float, beta: Floats, residual: Floats) -> float:
    """Equation (1)."""
    squares = float(residual @ residual + part.whole.l2 * (beta @ beta))
    return squares / 2 + lam * part.penalty.value(beta)
