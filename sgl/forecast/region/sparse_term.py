"""The sparse term of a region, fitted to its leading patterns. One site is too noisy to show a narrow link."""

import numpy as np
from scipy.linalg import solve_triangular

from sgl.forecast.dense import UNPENALISED
from sgl.forecast.models.ours import SELECTED_PENALTY
from sgl.forecast.region.problem import RegionProblem, RegionWindow
from sgl.forecast.sparse_term import WhitenedPredictors

N_SPARSE_PATTERNS = 3


class PatternSparseTerm:
    """`sizes` are each series' largest coefficient in the latest fit. `max_gap` and `uncertified` cover all fits."""

    def __init__(self, problem: RegionProblem) -> None:
        self.anomalies = problem.predictors.anomalies
        self.whitened = WhitenedPredictors(problem.predictors, problem.cases, problem.fit)
        self.sizes = np.zeros(self.anomalies.shape[1])
        self.max_gap = 0.0
        self.uncertified = 0

    def fit(self, window: RegionWindow, patterns: np.ndarray) -> np.ndarray | None:
        """What the chosen series say, on (month, site) up to the window's last issue, or None if none is chosen."""
        n_cases = len(window.training)
        n_months = len(window.latest)
        factor = self.whitened.factor[:n_cases, :n_cases]
        self.sizes[:] = 0
        links = []
        for pattern in patterns.T[:N_SPARSE_PATTERNS]:
            scores = np.column_stack([window.y @ pattern, window.latest[window.training] @ pattern])
            spread = np.sqrt(np.mean(scores[:, 0] ** 2))
            y, own = solve_triangular(factor, scores / spread, lower=True, check_finite=False).T
            selection = self.whitened.select(y, own)
            self.max_gap = max(self.max_gap, selection.gap)
            self.uncertified += not selection.certified
            if len(selection.series):
                coefficients = _refit(self.whitened.X[:n_cases, selection.series], own, y)
                self.sizes[selection.series] = np.maximum(self.sizes[selection.series], np.abs(coefficients))
                links.append(np.outer(self.anomalies[:n_months, selection.series] @ coefficients, spread * pattern))
        return np.sum(links, axis=0) if links else None


def _refit(selected: np.ndarray, own: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Afresh, since a λ that keeps chance out shrinks the coefficients."""
    design = np.column_stack([selected, own])
    penalties = np.append(np.full(selected.shape[1], SELECTED_PENALTY), UNPENALISED)
    return np.linalg.solve(design.T @ design + np.diag(penalties), design.T @ y)[:-1]
