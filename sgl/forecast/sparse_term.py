"""The sparse term: the cells that tell something which the wide patterns miss.

    minimise over a, f, β:   ½‖y − Ua − f − Xβ‖²  +  (μ/2) fᵀK⁻¹f  +  λ Ω(β)

On rows that are whitened as in `dense`, and with U projected out, this is the solver's own problem.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.blas import dger

from sgl.analysis.regression import quiet_path
from sgl.config.model import Fit
from sgl.forecast.dense import whiten, whitening_factor
from sgl.forecast.own_past import latest_anomaly
from sgl.forecast.predictors import Predictors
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


class WhitenedPredictors:
    """`X` is L⁻¹ times the predictors at the `cases`, and `factor` is L. An infinite `mu` leaves the dense term out."""

    def __init__(self, predictors: Predictors, cases: np.ndarray, fit: Fit, mu: float = MU) -> None:
        self.fit = fit
        self.groups = predictors.columns.cells
        self.factor = whitening_factor(predictors.kernels.matrices[KERNEL], mu, cases)
        at_cases = predictors.anomalies.T.take(cases, axis=1).T
        self.X = solve_triangular(
            self.factor.astype(at_cases.dtype), at_cases, lower=True, overwrite_b=True, check_finite=False
        )
        self.penalty = build_problem(self.X[:1], [0.0], self.groups, TAU)[0].penalty

    def select(self, y: np.ndarray, own: np.ndarray) -> Selection:
        """For a whitened target and its own past, on the first cases.

        λ is the least at which no cell would enter if the target were shifted in time. A shifted target keeps its
        persistence and loses any link, so this λ needs no model of the noise.
        """
        n_cases = len(y)
        residual = _without(own, y)
        shifts = np.linspace(0.1 * n_cases, 0.9 * n_cases, N_SHIFTS).astype(int)
        shifted = _without(own, np.column_stack([np.roll(residual, shift) for shift in shifts]))
        residuals = np.column_stack([residual, shifted]).astype(self.X.dtype)
        correlations, *by_chance = (residuals.T @ self.X[:n_cases]).astype(float)
        lam = MARGIN * max(map(self.penalty.dual_norm, by_chance))
        if not 0 < lam < self.penalty.dual_norm(correlations):  # then β = 0 is the exact solution
            return Selection(np.arange(0), lam, 0.0, True)

        path = self.solve(y, own, np.arange(n_cases), lam)
        certified = bool(path.converged[0])
        strongest_first = path.coefs.indices[np.argsort(-np.abs(path.coefs.data))]
        series = strongest_first[: MOST_SERIES if certified else 0]
        return Selection(series, lam, float(path.gaps[0] / (residual @ residual)), certified)

    def solve(self, y: np.ndarray, own: np.ndarray, rows: np.ndarray, lam: float) -> SGLPath:
        """`y` and `own` are given at those rows."""
        X = _without(own, self.X.T.take(rows, axis=1).astype(float).T, in_place=True)
        return quiet_path(X, _without(own, y), self.groups, TAU, self.fit, lambdas=[lam])


class SparseTerm:
    """One series and lead's whitened problem, for all its windows."""

    def __init__(self, problem: Problem, mu: float = MU) -> None:
        self.windows = problem.windows
        self.whitened = WhitenedPredictors(problem.predictors, problem.cases, problem.fit, mu)
        self.y_and_own = whiten(problem, self.whitened.factor, latest_anomaly(problem))

    def select(self, index: int) -> Selection:
        """For one window."""
        y, own = self.y_and_own[index, : len(self.windows[index].training)].T
        return self.whitened.select(y, own)

    def solve(self, index: int, rows: np.ndarray, lam: float) -> SGLPath:
        """On some rows of one window."""
        y, own = self.y_and_own[index, rows].T
        return self.whitened.solve(y, own, rows, lam)


def _without(own: np.ndarray, values: np.ndarray, in_place: bool = False) -> np.ndarray:
    """Less the least-squares multiple of `own`, from a vector or from each column."""
    slopes = own @ values / (own @ own or 1.0)
    if not in_place:
        return values - np.multiply.outer(own, slopes)
    return dger(-1.0, own, slopes, a=values, overwrite_a=True)
