"""Newton steps for a support larger than n: conjugate gradients on the n × n equations."""

import numpy as np
from scipy.linalg import blas

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.design import Design
from sgl.solver.jacobian import Jacobian, Step, cholesky
from sgl.solver.problem import Subproblem

STALE_RATIO = 2.0
FORCING = 1e-2
MAX_ITERATIONS = 30


class Preconditioner:
    """A factor of I + Σ across_j·a_j a_jᵀ + VVᵀ, where V has one column for each active group.

    The sum has many terms, but its weights drift slowly along a path. So it is kept, and a term is renewed only when
    its weight is off by STALE_RATIO. That ratio also bounds the preconditioned spectrum.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self.weights = np.zeros(design.p)
        self.columns = np.empty(0, dtype=np.intp)
        self.base = self.factor = np.empty((0, 0))
        self.heaviest = 0.0

    def update(self, columns: Indices, active: Design, jacobian: Jacobian) -> None:
        across = np.where(jacobian.across < jacobian.along, jacobian.across, 0.0)
        self._reweigh(columns, jacobian.per_column(across))
        mix = jacobian.direction * jacobian.per_column(np.sqrt(jacobian.along - across))
        sums = np.zeros((len(across), self.design.n))
        for first, end, block in active.dense_blocks(jacobian.bounds):
            bounds = jacobian.bounds[first : end + 1]
            _group_sums(block.data, block.starts, bounds - bounds[0], mix[bounds[0] :], sums[first:end])
        self.factor = cholesky(blas.dsyrk(1.0, sums.T, 1.0, self.base, lower=1) if len(sums) else self.base.copy("F"))

    def solve(self, vector: Floats) -> Floats:
        return blas.dtrsv(self.factor, blas.dtrsv(self.factor, vector, lower=1), lower=1, trans=1, overwrite_x=1)

    def _reweigh(self, columns: Indices, wanted: Floats) -> None:
        # Taking out a very heavy term leaves its rounding error behind, so start afresh after one.
        if not self.base.size or self.heaviest > 1e11:
            self.base, self.heaviest = np.eye(self.design.n, order="F"), 0.0
            self.weights[self.columns] = 0.0
        held = self.weights[columns]
        self.weights[columns] = 0.0
        gone = self.columns[self.weights[self.columns] > 0]
        stale = (wanted > STALE_RATIO * held) | (held > STALE_RATIO * wanted)
        changed = np.concatenate([columns[stale], gone])
        changes = np.concatenate([(wanted - held)[stale], -self.weights[gone]])
        self.weights[gone], self.weights[columns], self.columns = 0.0, np.where(stale, wanted, held), columns
        for sign in (1.0, -1.0):
            chosen = sign * changes > 0
            if chosen.any():
                rows = self.design.take(changed[chosen]).rows()
                rows *= np.sqrt(sign * changes[chosen])[:, None]
                blas.dsyrk(sign, rows.T, 1.0, self.base, lower=1, overwrite_c=1)
                self.heaviest = max(self.heaviest, self.base.diagonal().max())


class ResidualSystem:
    def __init__(self, part: Subproblem, preconditioner: Preconditioner, start: Floats) -> None:
        self.part, self.preconditioner, self.y = part, preconditioner, part.whole.y
        self.u = self.y - part.design.combine(start)
        self.correlations = part.design.correlate(self.u)
        self.squared_residual = float(self.u @ self.u)

    def evaluate(self, beta: Floats) -> tuple[Floats, float]:
        residual = self.y - self.part.design.combine(beta)
        return self.part.design.correlate(residual), float(residual @ residual)

    def step(self, b: Floats, jacobian: Jacobian) -> Step:
        support = jacobian.support
        active = self.part.design.take(support)
        self.preconditioner.update(self.part.columns[support], active, jacobian)

        # Written out because scipy's cg stops on the plain residual, which the stiff directions dominate.
        remainder = self._descent(b)
        change, direction = np.zeros_like(remainder), self.preconditioner.solve(remainder)
        first = energy = remainder @ direction
        for _ in range(MAX_ITERATIONS):
            if energy <= FORCING**2 * first:
                break
            image = direction + active.combine(jacobian.times(active.correlate(direction)))
            length = energy / (direction @ image)
            change += length * direction
            remainder -= length * image
            smoothed = self.preconditioner.solve(remainder)
            energy, previous = remainder @ smoothed, energy
            direction = smoothed + energy / previous * direction

        correlations, beta = self.part.design.correlate(change), b.copy()
        beta[support] += jacobian.times(correlations[support])
        return Step(change, correlations, float(change @ (self.u - self.y)), float(change @ change), beta)

    def move(self, step: Step, length: float) -> None:
        self.u = self.u + length * step.change
        self.squared_residual = float(self.u @ self.u)
        self.correlations = self.correlations + length * step.correlations

    def mismatch(self, b: Floats) -> float:
        descent = self._descent(b)
        return float(descent @ descent)

    def _descent(self, b: Floats) -> Floats:
        return self.y - self.u - self.part.design.combine(b)


@kernel
def _group_sums(data: Floats, starts: Indices, bounds: Indices, mix: Floats, out: Floats) -> None:
    for g in range(len(out)):
        total = out[g]
        for j in range(bounds[g], bounds[g + 1]):
            column, weight = data[starts[j] :], mix[j]
            for i in range(len(total)):
                total[i] += weight * column[i]
