"""No single choice: a model's candidates are averaged, each as far as its held-out errors support it."""

import numpy as np

from sgl.forecast.model_types import Forecasts
from sgl.forecast.problem import Problem


def candidate_weights(problem: Problem, errors: np.ndarray) -> np.ndarray:
    """On (candidate, window) like the mean squared `errors`: the likelihood of each, were its errors normal."""
    independent_cases = problem.independence * np.array([window.n_cases for window in problem.windows])
    return likelihood_weights(errors, independent_cases)


def likelihood_weights(errors: np.ndarray, independent_cases: np.ndarray | float) -> np.ndarray:
    """They add up to 1 along the first axis, which is that of the candidates."""
    log_likelihood = -independent_cases / 2 * np.log(np.maximum(errors, 1e-300))
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=0))
    return likelihood / likelihood.sum(axis=0)


def average(problem: Problem, forecasts: np.ndarray, errors: np.ndarray) -> Forecasts:
    """Of `forecasts` on (candidate, issue), with `errors` on (candidate, window)."""
    weights = candidate_weights(problem, errors)
    mean_error = np.sqrt((weights * errors).sum(axis=0))
    return Forecasts((problem.for_each_issue(weights) * forecasts).sum(axis=0), problem.for_each_issue(mean_error))
