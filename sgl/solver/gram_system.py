"""Newton steps for a support smaller than n: u is held as y − Av, and only AᵀA is touched."""

import numpy as np
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import LinearOperator, cg

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.design import Design
from sgl.solver.jacobian import Jacobian, Step, cholesky
from sgl.solver.problem import Subproblem

# A Cholesky factor of order k costs about as much as k / 30 products with the Gram matrix.
ORDER_PER_PRODUCT = 30
FEWEST_USEFUL_PRODUCTS = 20


class GramCache:
    """The Gram matrix of recent working sets, so that each pair of columns is multiplied once."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.slot = np.full(design.p, -1, dtype=np.intp)
        self.columns = self.asked = np.empty(0, dtype=np.intp)
        self.matrix = self.answer = np.empty((0, 0))

    def missing(self, columns: Indices) -> Indices:
        return columns[self.slot[columns] < 0]

    def get(self, columns: Indices) -> Floats:
        if np.array_equal(columns, self.asked):
            return self.answer
        new = self.missing(columns)
        if len(self.columns) + len(new) > len(self.matrix):
            kept = columns[self.slot[columns] >= 0]
            capacity = min(len(columns) * 3 // 2 + 64, self.design.p)
            matrix = np.empty((capacity, capacity))
            _submatrix(self.matrix, self.slot[kept], matrix)
            self.slot[self.columns] = -1
            self.matrix, self.columns = matrix, kept
        old, size = len(self.columns), len(self.columns) + len(new)
        self.columns = np.concatenate([self.columns, new])
        self.slot[self.columns] = np.arange(size)
        if len(new):
            block = self.design.gram(new, self.columns[:old])
            self.matrix[old:size, :old], self.matrix[:old, old:size] = block, block.T
            self.matrix[old:size, old:size] = self.design.gram(new, new)
        self.asked, self.answer = columns, np.empty((len(columns), len(columns)))
        _submatrix(self.matrix, self.slot[columns], self.answer)
        return self.answer


class GramSystem:
    def __init__(self, part: Subproblem, cache: GramCache, start: Floats) -> None:
        self.gram = cache.get(part.columns)
        self.y_correlations = part.whole.y_correlations[part.columns]
        self.squared_y = part.whole.y @ part.whole.y
        self.v = start
        self.correlations, self.squared_residual = self.evaluate(start)
        self.iterate_first = True

    def evaluate(self, beta: Floats) -> tuple[Floats, float]:
        correlations = self.y_correlations - self._times(beta)
        return correlations, max(float(self.squared_y - beta @ (self.y_correlations + correlations)), 0.0)

    def step(self, b: Floats, jacobian: Jacobian) -> Step:
        """With d = −A·change the equations are (I + σJ·AᵀA) change = b − v, which is trivial off the support."""
        support, change = jacobian.support, b - self.v
        if len(support):
            right = jacobian.times(change[support], power=-1)
            change[support] = 0.0
            leaving = np.flatnonzero(change != 0)
            change[support] = self._solve(jacobian, right - (change[leaving] @ self.gram[leaving])[support])
        pushed = self._times(change)
        return Step(change, -pushed, float(pushed @ self.v), float(pushed @ change), self.v + change)

    def move(self, step: Step, length: float) -> None:
        self.squared_residual += length * (length * step.curvature - 2 * float(step.change @ self.correlations))
        self.v = self.v + length * step.change
        self.correlations = self.correlations + length * step.correlations

    def mismatch(self, b: Floats) -> float:
        return float((b - self.v) @ self._times(b - self.v))

    def _times(self, vector: Floats) -> Floats:
        return blas.dsymv(1.0, self.gram.T, vector, lower=1)

    def _solve(self, jacobian: Jacobian, right: Floats) -> Floats:
        size = len(right)
        if self.iterate_first and size >= ORDER_PER_PRODUCT * FEWEST_USEFUL_PRODUCTS:
            solution, unconverged = self._iterate(jacobian, right)
            if not unconverged:
                return solution
            self.iterate_first = False
        matrix = np.zeros((size, size))
        _newton_matrix(
            self.gram, jacobian.support, jacobian.bounds, jacobian.direction, jacobian.along, jacobian.across, matrix
        )
        return lapack.dpotrs(cholesky(matrix.T), right, lower=1)[0]

    def _iterate(self, jacobian: Jacobian, right: Floats) -> tuple[Floats, int]:
        """Conjugate gradients, for no longer than a factor would take. Enough on a well-conditioned design."""
        support, padded = jacobian.support, np.zeros(len(self.v))

        def multiply(vector: Floats) -> Floats:
            padded[support] = vector
            return self._times(padded)[support] + jacobian.times(vector, power=-1)

        diagonal = self.gram.diagonal()[support] + jacobian.per_column(1 / jacobian.across)
        shape = (len(right), len(right))
        return cg(
            LinearOperator(shape, multiply, dtype=float),
            right,
            M=LinearOperator(shape, lambda vector: vector / diagonal, dtype=float),
            rtol=1e-4,
            maxiter=len(right) // ORDER_PER_PRODUCT,
        )


@kernel
def _submatrix(matrix: Floats, index: Indices, out: Floats) -> None:
    for i in range(len(index)):
        row = matrix[index[i]]
        for j in range(len(index)):
            out[i, j] = row[index[j]]


@kernel
def _newton_matrix(
    gram: Floats, support: Indices, bounds: Indices, direction: Floats, along: Floats, across: Floats, out: Floats
) -> None:
    """The upper triangle of (σJ)⁻¹ + AᵀA on the support."""
    for g in range(len(along)):
        for i in range(bounds[g], bounds[g + 1]):
            row = gram[support[i]]
            for j in range(i, len(support)):
                out[i, j] = row[support[j]]
            for j in range(i, bounds[g + 1]):
                out[i, j] += (1 / along[g] - 1 / across[g]) * direction[i] * direction[j]
            out[i, i] += 1 / across[g]
