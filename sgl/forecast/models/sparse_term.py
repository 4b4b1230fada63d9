"""The sparse term: the cells that tell something which the wide patterns miss.

    minimise over a, f, β:   ½‖y − Ua − f − Xβ‖²  +  (μ/2) fᵀK⁻¹f  +  λ Ω(β)

On rows that are whitened as in `dense`, and with U projected out, this is the solver's own problem.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.linalg.blas import strmm
from scipy.sparse import csr_array

from sgl.config.model import Stability
from sgl.forecast.features.running import at_rows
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
FIRST_SHIFTS = 4
MARGIN = 1.15  # on their largest. A cell that enters by chance costs more than a marginal one gains
MOST_SERIES = 8  # beyond that, a link is not narrow
# The selected series are fitted afresh, since a λ that keeps chance out shrinks them. This penalty is in cases, and is
# just enough to share the weight among neighbouring cells.
SELECTED_PENALTY = 10.0
FIRST_CELLS = 200  # that the solver is given. Each further round doubles them
WELL_INSIDE = 0.95  # of λ. The rest is far more than float32 can lose in a correlation


class Whitened(NamedTuple):
    """L⁻¹ times a series of outcomes, and L⁻¹ times its own latest anomalies."""

    y: np.ndarray
    own: np.ndarray


class SparseTerm:
    """`X` is L⁻¹ times the predictors at the problem's cases. An infinite `mu` leaves the dense term out.

    `max_gap` and `uncertified` cover all selections.
    """

    def __init__(self, problem: ForecastProblem, mu: float = MU) -> None:
        predictors = problem.predictors
        self.fit = problem.fit
        self.groups = predictors.columns.cells
        self.dense = DenseTerm(problem, predictors.kernels.matrices[KERNEL], mu)
        self.X = np.array(at_rows(predictors.anomalies, problem.cases), np.float32, order="F")
        if len(self.groups):
            if np.isfinite(mu):  # or else L is the identity
                self.X = strmm(1.0, self.dense.inverse_factor, self.X, lower=True, overwrite_b=True)
            self.penalty = build_problem(self.X[:1], [0.0], self.groups, TAU)[0].penalty
        self._latest: Whitened | None = None
        self.max_gap = 0.0
        self.uncertified = 0

    def whiten(self, y: np.ndarray, own: np.ndarray) -> Whitened:
        return Whitened(*self.dense.whiten(np.column_stack([y, own])).T)

    def whiten_site(self, window: Window) -> Whitened:
        """For a window of one site."""
        return self.whiten(window.y, window.latest[window.training] * window.known)

    def select(self, *targets: Whitened) -> list[np.ndarray]:
        """For each target, the series that enter, the strongest first. A fit that is not certified selects none."""
        if not len(self.groups) or not targets:
            return [np.arange(0) for _ in targets]
        self._latest = targets[-1]
        # A few shifts mostly prove that nothing enters. One product serves all, since reading X is most of its cost.
        residuals = np.vstack([_with_shifts(target)[: 1 + FIRST_SHIFTS] for target in targets])
        return list(map(self._select_one, targets, np.split(self._correlations(residuals), len(targets))))

    @property
    def lam(self) -> float:
        """The penalty of the latest selection."""
        return self._penalty_for(self._latest) if self._latest else 0.0

    def _penalty_for(self, target: Whitened) -> float:
        """λ is the least at which no cell would enter if the target were shifted in time.

        A shifted target keeps its persistence and loses any link, so this λ needs no model of the noise.
        """
        return MARGIN * self._largest_norm(self._correlations(_with_shifts(target)[1:]))

    def _select_one(self, target: Whitened, first_correlations: np.ndarray) -> np.ndarray:
        """Where λ reaches the dual norm of the target's own correlations, β = 0 is the exact solution."""
        lambda_max = self._largest_norm(first_correlations[:1])
        if lambda_max <= MARGIN * self._largest_norm(first_correlations[1:]):
            return np.arange(0)
        lam = self._penalty_for(target)
        if not 0 < lam < lambda_max:
            return np.arange(0)

        residual = without_own(target.own, target.y)
        path = self.solve(target, np.arange(len(target.y)), lam)
        self.max_gap = max(self.max_gap, float(path.gaps[0] / (residual @ residual)))
        self.uncertified += not path.converged[0]
        strongest_first = path.coefs.indices[np.argsort(-np.abs(path.coefs.data))]
        return strongest_first[: MOST_SERIES if path.converged[0] else 0]

    def _correlations(self, residuals: np.ndarray) -> np.ndarray:
        """With each series, over the first so many cases. A residual has none of the target's own past in it."""
        return (residuals.astype(self.X.dtype) @ self.X[: residuals.shape[-1]]).astype(float, order="C")

    def _largest_norm(self, correlations: np.ndarray) -> float:
        largest = 0.0
        for row in correlations:
            largest = self.penalty.dual_norm(row, at_least=largest)
        return largest

    def solve(self, target: Whitened, rows: np.ndarray, lam: float) -> SGLPath:
        """On some of the target's rows.

        The solver wants float64, and such a copy of X would cost more than the fit. So it gets only the cells that come
        near to entering. All others end well inside their constraint, and so its duality gap holds for them too.
        """
        own = target.own[rows]
        y = without_own(own, target.y[rows])
        is_taken = np.zeros(self.penalty.n_groups, dtype=bool)
        nearness = self._dual_norms(y, rows) / lam
        while True:
            count = max(FIRST_CELLS, is_taken.sum())
            is_taken[np.argsort(-nearness, kind="stable")[:count]] = True
            columns = self.penalty.members(np.flatnonzero(is_taken))
            X = without_own(own, self.X[:, columns][rows].astype(float))
            path = quiet_sgl_path(X, y, self.groups[columns], TAU, lambdas=[lam], **self.fit.limits)
            nearness = np.where(is_taken, 0, self._dual_norms(y - X @ path.coefs.toarray()[0], rows) / lam)
            if nearness.max() < WELL_INSIDE or not path.converged[0]:
                coefs = path.coefs.data, columns[path.coefs.indices], path.coefs.indptr
                return replace(path, coefs=csr_array(coefs, shape=(1, len(self.groups))))

    def _dual_norms(self, residual: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Of each cell, for a residual on these rows."""
        return self.penalty.group_dual_norms(self._correlations(np.bincount(rows, residual)))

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


def _with_shifts(target: Whitened) -> np.ndarray:
    """On (shift, case): what the target's own past leaves of it, and then the same shifted in time."""
    n_cases = len(target.y)
    residual = without_own(target.own, target.y)
    shifts = np.linspace(0.1 * n_cases, 0.9 * n_cases, N_SHIFTS).astype(int)
    shifted = residual[np.subtract.outer(np.arange(n_cases), shifts)]
    return np.vstack([residual, without_own(target.own, shifted).T])


def without_own(own: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Less the least-squares multiple of `own`, from a vector or from each column."""
    return values - np.multiply.outer(own, own @ values / (own @ own or 1.0))
