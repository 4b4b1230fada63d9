"""The dense term: kernel ridge regression, with a few further terms beside it.

    minimise over a, f:   ½‖y − Ua − f‖²  +  (μ/2) fᵀK⁻¹f  +  ½ Σ penalty_j a_j²

With LLᵀ = I + K/μ, f drops out and leaves ½‖L⁻¹(y − Ua)‖². L is lower triangular and the cases are in order of time, so
its leading block is the factor of any earlier window: one factorisation serves all refits. Row t of L⁻¹ is also the
error of forecasting case t from those before it, which gives held-out errors with no cross-validation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from sgl.forecast.problem import Problem

UNPENALISED = 1e-6  # only so that a term which is all zero has a solution


class Terms(NamedTuple):
    """U for each window, on (month, term) up to its last issue, and each term's penalty."""

    by_window: Sequence[np.ndarray]
    penalties: np.ndarray


class DenseFit(NamedTuple):
    """A forecast for each issue, and the held-out mean squared error of each window.

    The last window's forecast is U @ `coefficients` + K @ `month_weights`.
    """

    forecasts: np.ndarray
    errors: np.ndarray
    coefficients: np.ndarray
    month_weights: np.ndarray


def whitening_factor(kernel: np.ndarray, mu: float, cases: np.ndarray) -> np.ndarray:
    """L, on the cases."""
    return cholesky(np.eye(len(cases)) + kernel[np.ix_(cases, cases)] / mu, lower=True, check_finite=False)


def fit_dense(problem: Problem, kernel: np.ndarray, mu: float, terms: Terms) -> DenseFit:
    cases = problem.cases
    factor = whitening_factor(kernel, mu, cases)
    coefficients, residuals = _whitened_fits(problem, factor, terms)
    # On (case, window). They are 0 beyond a window's own cases, as its residuals are.
    case_weights = solve_triangular(factor, residuals, lower=True, trans="T", check_finite=False) / mu

    forecasts = []
    for index, window in enumerate(problem.windows):
        of_terms = terms.by_window[index][window.issues] @ coefficients[index]
        forecasts.append(of_terms + kernel[window.issues][:, cases] @ case_weights[:, index])
    month_weights = np.zeros(len(kernel))
    month_weights[cases] = case_weights[:, -1]
    errors = _held_out_errors(problem, factor, residuals)
    return DenseFit(np.concatenate(forecasts), errors, coefficients[-1], month_weights)


def whiten(problem: Problem, factor: np.ndarray, terms: Terms) -> np.ndarray:
    """L⁻¹ times y and U, on (window, case, y and then each term). Cases beyond a window's own are 0."""
    n_cases = len(problem.cases)
    stacked = np.zeros((n_cases, len(problem.windows), 1 + len(terms.penalties)))
    for index, window in enumerate(problem.windows):
        own = slice(len(window.training))
        stacked[own, index, 0] = window.y
        stacked[own, index, 1:] = terms.by_window[index][window.training] * window.informative[:, None]
    whitened = solve_triangular(factor, stacked.reshape(n_cases, -1), lower=True, check_finite=False)
    by_window = whitened.reshape(stacked.shape).swapaxes(0, 1)
    for index, window in enumerate(problem.windows):
        by_window[index, len(window.training) :] = 0
    return by_window


def _whitened_fits(problem: Problem, factor: np.ndarray, terms: Terms) -> tuple[np.ndarray, np.ndarray]:
    """a on (window, term), and L⁻¹(y − Ua) on (case, window)."""
    y, design = np.split(whiten(problem, factor, terms), [1], axis=2)
    coefficients = np.linalg.solve(design.mT @ design + np.diag(terms.penalties), design.mT @ y)
    residuals = y - design @ coefficients
    return coefficients[:, :, 0], residuals[:, :, 0].T


def _held_out_errors(problem: Problem, factor: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Each window's mean squared error, with each case forecast from those that had been observed at its issue.

    That error is the part of row t of L @ residuals which comes from the cases that had not.
    """
    cases = problem.cases
    errors = factor.diagonal()[:, None] * residuals
    for back in range(1, min(problem.schedule.horizon, len(cases))):
        was_unknown = cases[back:] - cases[:-back] < problem.schedule.horizon
        errors[back:] += (factor.diagonal(-back) * was_unknown)[:, None] * residuals[:-back]
    return np.array(
        [
            np.mean(errors[: len(window.training), index][window.informative] ** 2)
            for index, window in enumerate(problem.windows)
        ]
    )
