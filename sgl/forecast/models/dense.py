"""The dense term: kernel ridge regression, with a few further terms beside it.

    minimise over a, f:   ½‖y − Ua − f‖²  +  (μ/2) fᵀK⁻¹f  +  ½ Σ penalty_j a_j²

With LLᵀ = I + K/μ, f drops out and leaves ½‖L⁻¹(y − Ua)‖². L is lower triangular and the cases are in order of time, so
its leading block is the factor of any earlier window: one factorisation serves all refits. Row t of L⁻¹ is also the
error of forecasting case t from those before it, which gives held-out errors with no cross-validation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dtrtri

from sgl.forecast.features.own_past import Terms
from sgl.forecast.features.running import at_rows
from sgl.forecast.problem import ForecastProblem, Window

# A short record cannot feed the richer kernels, and a trend may help or mislead, so our models average them all.
MEMBERS = ("plain", "seasonal", "memory", "detrended")


class DenseFit(NamedTuple):
    """A `forecast` for each issue, which is U @ `coefficients` + K @ `case_weights`. `error` is a held-out MSE."""

    forecast: np.ndarray
    error: float
    coefficients: np.ndarray
    case_weights: np.ndarray


class DenseTerm:
    """One kernel and μ, for all windows of a problem. An infinite `mu` leaves the term out."""

    def __init__(self, problem: ForecastProblem, kernel: np.ndarray, mu: float) -> None:
        self.kernel = kernel
        self.mu = mu
        self.cases = cases = problem.cases
        shifted = at_rows(at_rows(kernel, cases).T, cases).T / mu
        shifted[np.diag_indices(len(cases))] += 1
        factor = cholesky(shifted.T, lower=True, overwrite_a=True, check_finite=False)
        self.inverse_factor, _ = dtrtri(factor, lower=True)
        # The diagonals of L, where they link a case to one that had not been observed at its issue.
        self.unobserved = [
            factor.diagonal(-back) * (cases[back:] - cases[: len(cases) - back] < problem.schedule.horizon)
            for back in range(min(problem.schedule.horizon, len(cases)))
        ]

    def whiten(self, values: np.ndarray) -> np.ndarray:
        """L⁻¹ times the values, whose last axis but one runs over the first so many cases."""
        return self._inverse(values.shape[-2]) @ values

    def case_weights(self, y: np.ndarray) -> np.ndarray:
        """(K + μI)⁻¹y, on the first so many cases."""
        inverse = self._inverse(len(y))
        return inverse.T @ (inverse @ y) / self.mu

    def smoother(self, window: Window) -> np.ndarray:
        """K(K + μI)⁻¹ on (issue, case), which turns any site's outcomes into its forecasts."""
        n_cases = len(window.training)
        positions = np.searchsorted(self.cases, window.issues)
        end = positions[-1] + 1
        if end > len(self.cases) or positions[0] < n_cases or (self.cases[positions] != window.issues).any():
            return self.case_weights(self.kernel[np.ix_(window.training, window.issues)]).T
        # Hindcasts are later cases, so their rows are L₂₁L₁₁⁻¹. That is −L₂₂(L⁻¹)₂₁, which reads only a few rows.
        later = self.inverse_factor[n_cases:end]
        return dtrsm(-1.0, later[:, n_cases:end], later[:, :n_cases], lower=True)[positions - n_cases]

    def fit(self, window: Window, terms: Terms) -> DenseFit:
        """For a window of one site."""
        whitened = self.whiten(np.hstack([window.y, terms.values[window.training] * window.known]))
        y, design = whitened[:, 0], whitened[:, 1:]
        coefficients = penalised_fit(design, y, terms.penalties)
        residuals = y - design @ coefficients
        case_weights = self._inverse(len(y)).T @ residuals / self.mu
        of_kernel = self.kernel[np.ix_(window.issues, window.training)] @ case_weights
        error = np.mean(self._held_out(residuals)[window.known[:, 0]] ** 2)
        return DenseFit(terms.values[window.issues] @ coefficients + of_kernel, error, coefficients, case_weights)

    def _held_out(self, residuals: np.ndarray) -> np.ndarray:
        """Each case's error, when it is forecast from those that had been observed at its issue.

        That is the part of its row of L @ residuals which comes from the cases that had not.
        """
        errors = np.zeros(len(residuals))
        for back, diagonal in enumerate(self.unobserved[: len(residuals)]):
            n_linked = len(residuals) - back
            errors[back:] += diagonal[:n_linked] * residuals[:n_linked]
        return errors

    def _inverse(self, n_cases: int) -> np.ndarray:
        return self.inverse_factor[:n_cases, :n_cases]


def mean_kernel(candidates: Sequence[tuple[str, DenseTerm]], weights: np.ndarray) -> np.ndarray:
    """Each candidate's kernel counts as much as its forecast does."""
    kernels = {name: dense.kernel for name, dense in candidates}
    names = np.array([name for name, _ in candidates])
    return np.asarray(sum(weights[names == name].sum() * kernel for name, kernel in kernels.items()))


def penalised_fit(design: np.ndarray, y: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Least squares, with a ridge penalty of its own on each column."""
    return np.linalg.solve(design.T @ design + np.diag(penalties), design.T @ y)
