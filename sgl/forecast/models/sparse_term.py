"""The sparse term: the cells that tell something which the wide patterns miss.

    minimise over a, f, β:   ½‖y − Ua − f − Xβ‖²  +  (μ/2) fᵀK⁻¹f  +  λ Ω(β)

On rows that are whitened as in `dense`, and with U projected out, this is the solver's own problem.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.linalg.blas import dger, strmm

from sgl.config.model import Stability
from sgl.forecast.models.dense import DenseTerm
from sgl.forecast.models.protocol import Evidence, Penalties
from sgl.forecast.problem import ForecastProblem, Window
from sgl.preprocessing.resampling import selection_frequency
from sgl.solver.inputs import build_problem
from sgl.solver.path import SGLPath, quiet_sgl_path

KERNEL = "plain"
MU = 1.0
TAU = 0.8
N_SHIFTS = 19  # so that chance alone beats them all once in twenty times
MARGIN = 1.15  # on their largest. A cell that enters by chance costs more than a marginal one gains
MOST_SERIES = 8  # beyond that, a link is not narrow
# The selected series are fitted afresh, since a λ that keeps chance out shrinks them. This penalty is in cases, and is
# just enough to share the weight among neighbouring cells.
SELECTED_PENALTY = 10.0
COLUMNS_AT_A_TIME = 256  # which stay in the processor's cache while their runs are copied


class Whitened(NamedTuple):
    """L⁻¹ times a series of outcomes, and L⁻¹ times its own latest anomalies."""

    y: np.ndarray
    own: np.ndarray


class SparseTerm:
    """`X` is L⁻¹ times the predictors at the problem's cases. An infinite `mu` leaves the dense term out.

    `lam` is the penalty of the latest selection. `max_gap` and `uncertified` cover all selections.
    """

    def __init__(self, problem: ForecastProblem, mu: float = MU) -> None:
        predictors = problem.predictors
        self.fit = problem.fit
        self.groups = predictors.columns.cells
        self.dense = DenseTerm(problem, predictors.kernels.matrices[KERNEL], mu)
        at_cases = np.empty((len(problem.cases), len(self.groups)), np.float32, order="F")
        _copy_rows(predictors.anomalies, problem.cases, at_cases)
        self.X = at_cases
        if len(self.groups):
            if np.isfinite(mu):  # or else L is the identity
                self.X = strmm(1.0, self.dense.inverse_factor, at_cases, lower=True, overwrite_b=True)
            self.penalty = build_problem(self.X[:1], [0.0], self.groups, TAU)[0].penalty
        self._buffer = np.empty(0)
        self.lam = 0.0
        self.max_gap = 0.0
        self.uncertified = 0

    def whiten(self, y: np.ndarray, own: np.ndarray) -> Whitened:
        return Whitened(*self.dense.whiten(np.column_stack([y, own])).T)

    def whiten_site(self, window: Window) -> Whitened:
        """For a window of one site."""
        return self.whiten(window.y, window.latest[window.training] * window.known)

    def select(self, *targets: Whitened) -> list[np.ndarray]:
        """For each target, the series that enter, the strongest first. A fit that is not certified selects none.

        λ is the least at which no cell would enter if the target were shifted in time. A shifted target keeps its
        persistence and loses any link, so this λ needs no model of the noise.
        """
        if not len(self.groups) or not targets:
            return [np.arange(0) for _ in targets]
        residuals = np.vstack([_with_shifts(target) for target in targets]).astype(self.X.dtype)
        # One product for all, since reading X is most of its cost.
        correlations = np.split(residuals @ self.X[: residuals.shape[1]], len(targets))
        return list(map(self._select_one, targets, correlations))

    def _select_one(self, target: Whitened, correlations: np.ndarray) -> np.ndarray:
        """The `correlations` are those of `_with_shifts`."""
        own, *by_chance = correlations.astype(float, order="C")
        largest = 0.0
        for shifted in by_chance:
            largest = self.penalty.dual_norm(shifted, at_least=largest)
        self.lam = MARGIN * largest
        if not 0 < self.lam < self.penalty.dual_norm(own, at_least=self.lam):  # then β = 0 is the exact solution
            return np.arange(0)

        n_cases = len(target.y)
        residual = without_own(target.own, target.y)
        path = self.solve(target, np.arange(n_cases), self.lam)
        self.max_gap = max(self.max_gap, float(path.gaps[0] / (residual @ residual)))
        self.uncertified += not path.converged[0]
        strongest_first = path.coefs.indices[np.argsort(-np.abs(path.coefs.data))]
        return strongest_first[: MOST_SERIES if path.converged[0] else 0]

    def solve(self, target: Whitened, rows: np.ndarray, lam: float) -> SGLPath:
        """On some of the target's rows."""
        own = target.own[rows]
        X = without_own(own, _copy_rows(self.X, rows, self._room(len(rows))), in_place=True)
        return quiet_sgl_path(X, without_own(own, target.y[rows]), self.groups, TAU, lambdas=[lam], **self.fit.limits)

    def _room(self, n_rows: int) -> np.ndarray:
        """For a design in float64. All fits share it, since new memory of this size costs more than a fit does."""
        if not self._buffer.size:
            self._buffer = np.empty(self.X.size)  # only what is written to takes any memory
        return self._buffer[: n_rows * self.X.shape[1]].reshape(n_rows, -1, order="F")

    def evidence(self, window: Window, coefficients: np.ndarray, shares: np.ndarray, kernel: np.ndarray) -> Evidence:
        penalties = Penalties(TAU, self.lam / len(window.training), 0.0)
        return Evidence(coefficients[None, :], shares, penalties, penalties, self.max_gap, self.uncertified, kernel)


def sparse_term_stability(problem: ForecastProblem, fitted: xr.Dataset, settings: Stability) -> np.ndarray:
    """With no dense term beside it, which would take the wide patterns and leave the map empty."""
    alone = SparseTerm(problem, mu=np.inf)
    window = problem.outlook_window()
    target = alone.whiten_site(window)
    alone.select(target)
    months = problem.schedule.months[window.training]
    return selection_frequency(
        lambda rows, lam: alone.solve(target, rows, lam), months, alone.lam or 1.0, alone.groups, settings
    )


def _copy_rows(X: np.ndarray, rows: np.ndarray, copy: np.ndarray) -> np.ndarray:
    """Into `copy`, whose columns are contiguous. The rows mostly come in long runs, which are fast to copy."""
    runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(rows) != 1) + 1)
    for first in range(0, X.shape[1], COLUMNS_AT_A_TIME):
        columns = slice(first, first + COLUMNS_AT_A_TIME)
        for run in filter(len, runs):
            copy[run[0] : run[-1] + 1, columns] = X[rows[run[0]] : rows[run[-1]] + 1, columns]
    return copy


def _with_shifts(target: Whitened) -> np.ndarray:
    """On (shift, case): what the target's own past leaves of it, and then the same shifted in time."""
    n_cases = len(target.y)
    residual = without_own(target.own, target.y)
    shifts = np.linspace(0.1 * n_cases, 0.9 * n_cases, N_SHIFTS).astype(int)
    shifted = residual[np.subtract.outer(np.arange(n_cases), shifts)]
    return np.vstack([residual, without_own(target.own, shifted).T])


def without_own(own: np.ndarray, values: np.ndarray, in_place: bool = False) -> np.ndarray:
    """Less the least-squares multiple of `own`, from a vector or from each column."""
    slopes = own @ values / (own @ own or 1.0)
    if not in_place:
        return values - np.multiply.outer(own, slopes)
    return dger(-1.0, own, slopes, a=values, overwrite_a=True)
