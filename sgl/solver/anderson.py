"""Coordinate descent with Anderson extrapolation, for working sets on which a Newton matrix would cost too much."""

from collections import deque
from typing import NamedTuple, Protocol

import numpy as np

from sgl.solver.arrays import Floats
from sgl.solver.descent import descend
from sgl.solver.problem import Subproblem

# The passes that each extrapolation draws on. Many more would be nearly dependent.
MEMORY = 6
# The gap is taken once the memory is full and then this often, or sooner if the moves are small enough for it.
PASSES_PER_CHECK = 12


class Form(Protocol):
    """What descent keeps beside β: a state that is affine in β, so that it can be mixed as β is."""

    part: Subproblem

    def state_at(self, beta: Floats) -> Floats: ...

    def sweep(self, lam: float, beta: Floats, state: Floats) -> None:
        """One pass, in place."""

    def squared_residual(self, beta: Floats, state: Floats) -> float: ...

    def gap(self, lam: float, beta: Floats, state: Floats) -> float: ...


class ResidualForm:
    """The `Form` whose state is ρ."""

    def __init__(self, part: Subproblem) -> None:
        self.part = part

    def state_at(self, beta: Floats) -> Floats:
        return self.part.residual(beta)

    def sweep(self, lam: float, beta: Floats, state: Floats) -> None:
        descend(self.part, lam, beta, state, passes=1)

    def squared_residual(self, beta: Floats, state: Floats) -> float:
        return float(state @ state)

    def gap(self, lam: float, beta: Floats, state: Floats) -> float:
        return self.part.certify(lam, beta, state).gap


class _Pass(NamedTuple):
    """Where a pass ended, and how far it moved β."""

    beta: Floats
    state: Floats
    move: Floats


def accelerated_descent(form: Form, lam: float, start: Floats, max_gap: float, budget: int) -> tuple[Floats, int]:
    """Coefficients, and the passes made. They are fewer than `budget` only if the gap was reached."""
    recent: deque[_Pass] = deque(maxlen=MEMORY)
    beta = start
    state = form.state_at(start)
    small_enough = 0.0  # the move at which the gap should be met, as the two fall in step
    for passes in range(1, budget + 1):
        before = beta
        beta = beta.copy()
        state = state.copy()
        form.sweep(lam, beta, state)
        recent.append(_Pass(beta, state, beta - before))

        distance = float(np.linalg.norm(recent[-1].move * form.part.column_norms))
        if distance <= small_enough or passes % PASSES_PER_CHECK == MEMORY:
            gap = form.gap(lam, beta, state)
            if gap <= max_gap:
                return beta, passes
            small_enough = distance * max_gap / gap

        # The weights sum to one, so the mixed state is the state of the mixed coefficients.
        betas, states, moves = map(np.array, zip(*recent, strict=True))
        weights = _mixing_weights(moves * form.part.column_norms)
        mixed_beta = weights @ betas
        mixed_state = weights @ states
        if _objective(form, lam, mixed_beta, mixed_state) < _objective(form, lam, beta, state):
            beta = mixed_beta
            state = mixed_state
    return recent[-1].beta, budget


def _mixing_weights(moves: Floats) -> Floats:
    """The weights, summing to one, under which the rows of `moves` come nearest to cancelling."""
    # The last weight is one less the others, which leaves plain least squares for those.
    last = moves[-1]
    others = np.linalg.lstsq((moves[:-1] - last).T, -last)[0]
    return np.append(others, 1 - others.sum())


def _objective(form: Form, lam: float, beta: Floats, state: Floats) -> float:
    """Equation (1)."""
    squares = form.squared_residual(beta, state) + form.part.whole.l2 * float(beta @ beta)
    return squares / 2 + lam * form.part.penalty.value(beta)
