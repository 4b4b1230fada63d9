"""Descent on a Gram matrix, for a tall X that is well conditioned."""

from typing import NamedTuple

import numpy as np

from sgl.solver.anderson import accelerated_descent
from sgl.solver.arrays import Floats
from sgl.solver.descent import descend_on_gram
from sgl.solver.design import DenseDesign
from sgl.solver.factor import symmetric_product
from sgl.solver.problem import Subproblem, certify

# A rough matrix aims at this share of the gap, to leave room for its own error.
ROUGH_AIM = 0.5


class KnownPoint(NamedTuple):
    """Coefficients whose Aᵀρ and ‖ρ‖² are known from A itself."""

    beta: Floats
    correlations: Floats
    squared_residual: float

    @classmethod
    def at_zero(cls, part: Subproblem) -> "KnownPoint":
        return cls(np.zeros(len(part.columns)), part.whole.y_correlations[part.columns], part.whole.squared_y)

    @classmethod
    def at(cls, part: Subproblem, beta: Floats) -> "KnownPoint":
        residual = part.residual(beta)
        return cls(beta, part.design.correlate(residual), float(residual @ residual))


class GramForm:
    """The `Form` whose state is Aᵀρ. An error in `gram` counts only in proportion to the distance from `anchor`."""

    def __init__(self, part: Subproblem, gram: Floats, anchor: KnownPoint) -> None:
        self.part = part
        self.gram = gram
        self.anchor = anchor

    def state_at(self, beta: Floats) -> Floats:
        return self.anchor.correlations - symmetric_product(self.gram, beta - self.anchor.beta)

    def sweep(self, lam: float, beta: Floats, state: Floats) -> None:
        descend_on_gram(self.part, self.gram, lam, beta, state)

    def squared_residual(self, beta: Floats, state: Floats) -> float:
        # ‖ρ‖² = ‖ρ₀‖² − (β − β₀)ᵀ(Aᵀρ₀ + Aᵀρ), which can round below zero.
        fall = float((beta - self.anchor.beta) @ (self.anchor.correlations + state))
        return max(self.anchor.squared_residual - fall, 0.0)

    def gap(self, lam: float, beta: Floats, state: Floats) -> float:
        return certify(self.part.penalty, lam, self.part.whole.l2, beta, state, self.squared_residual(beta, state)).gap


class RoughGramDescent:
    """On all columns, with products in float32, which take half the time. Each answer is checked against X."""

    def __init__(self, everything: Subproblem, design: DenseDesign) -> None:
        self.part = everything
        self.gram = design.rough_gram(everything.column_norms)
        self.anchor = KnownPoint.at_zero(everything)

    def solve(self, lam: float, start: Floats, max_gap: float, budget: int) -> tuple[Floats, bool]:
        """Coefficients, and whether they reached `max_gap` within `budget` passes."""
        beta = start
        while budget > 0:
            form = GramForm(self.part, self.gram, self.anchor)
            beta, passes = accelerated_descent(form, lam, beta, ROUGH_AIM * max_gap, budget)
            budget -= passes
            self.anchor = KnownPoint.at(self.part, beta)
            if certify(self.part.penalty, lam, self.part.whole.l2, *self.anchor).gap <= max_gap:
                return beta, True
        return beta, False
