"""The sparse term: the cells that tell something which the wide patterns miss.

    minimise over a, f, β:   ½‖y − Ua − f − Xβ‖²  +  (μ/2) fᵀK⁻¹f  +  λ Ω(β)

On rows that are whitened as in `dense`, and with U projected out, this is the solver's own problem.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.blas import dger

from sgl.analysis.regression import quiet_path
from sgl.forecast.dense import whiten, whitening_factor
from sgl.forecast.own_past import latest_anomaly
from sgl.forecast.problem import Problem
from sgl.solver.inputs import build_problem
from sgl.solver.path import SGLPath

KERNEL = "plain"
MU = 1.0
TAU = 0.8
N_SHIFTS = 19  # so that chance alone beats them all once in twenty times
MARGIN = 1.15  # on their largest. A cell that enters by chance costs more than a marginal one gains
MOST_SERIES = 8  # beyond that, a link is not narrow


class Selection(NamedTuple):
    """The `series` that one window's fit keeps, at the penalty `lam`, with a gap of `gap`·‖y‖²."""

    series: np.ndarray
    lam: float
    gap: float
    certified: bool


class SparseTerm:
    """One target and lead's whitened problem, for all its windows. An infinite `mu` leaves the dense term out."""

    def __init__(self, problem: Problem, mu: float = MU) -> None:
        self.problem = problem
        self.groups = problem.predictors.columns.cells
        factor = whitening_factor(problem.predictors.kernels.matrices[KERNEL], mu, problem.cases)
        at_cases = problem.predictors.anomalies.T.take(problem.cases, axis=1).T
        self.X = solve_triangular(
            factor.astype(at_cases.dtype), at_cases, lower=True, overwrite_b=True, check_finite=False
        )
        self.y_and_own = whiten(problem, factor, latest_anomaly(problem))
        self.penalty = build_problem(self.X[:1], [0.0], self.groups, TAU)[0].penalty

    def select(self, index: int) -> Selection:
        """For one window. λ is the least at which no cell would enter if the target were shifted in time.

        A shifted target keeps its persistence and loses any link, so this λ needs no model of the noise.
        """
        n_cases = len(self.problem.windows[index].training)
        y, own = self.y_and_own[index, :n_cases].T
        residual = _without(own, y)
        shifts = np.linspace(0.1 * n_cases, 0.9 * n_cases, N_SHIFTS).astype(int)
        shifted = _without(own, np.column_stack([np.roll(residual, shift) for shift in shifts]))
        residuals = np.column_stack([residual, shifted]).astype(self.X.dtype)
        correlations, *by_chance = (residuals.T @ self.X[:n_cases]).astype(float)
        lam = MARGIN * max(map(self.penalty.dual_norm, by_chance))
        if not 0 < lam < self.penalty.dual_norm(correlations):  # then β = 0 is the exact solution
            return Selection(np.arange(0), lam, 0.0, True)

        path = self.solve(index, np.arange(n_cases), lam)
        certified = bool(path.converged[0])
        strongest_first = path.coefs.indices[np.argsort(-np.abs(path.coefs.data))]
        series = strongest_first[: MOST_SERIES if certified else 0]
        return Selection(series, lam, float(path.gaps[0] / (residual @ residual)), certified)

    def solve(self, index: int, rows: np.ndarray, lam: float) -> SGLPath:
        """On some rows of one window."""
        y, own = self.y_and_own[index, rows].T
        X = _without(own, self.X.T.take(rows, axis=1).astype(float).T, in_place=True)
        return quiet_path(X, _without(own, y), self.groups, TAU, self.problem.fit, lambdas=[lam])


def _without(own: np.ndarray, values: np.ndarray, in_place: bool = False) -> np.ndarray:
    """Less the least-squares multiple of `own`, from a vector or from each column."""
    slopes = own @ values / (own @ own or 1.0)
    if not in_place:
        return values - np.multiply.outer(own, slopes)
    return dger(-1.0, own, slopes, a=values, overwrite_a=True)
