"""No single choice: a model's candidates are averaged, each as far as its held-out errors support it."""

import numpy as np
from numpy.typing import ArrayLike

from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Window


def likelihood_weights(errors: np.ndarray, independent_cases: float) -> np.ndarray:
    """The likelihood of each candidate's mean squared error, were its errors normal. The first axis adds up to 1."""
    log_likelihood = -independent_cases / 2 * np.log(np.maximum(errors, 1e-300))
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=0))
    return likelihood / likelihood.sum(axis=0)


def average(
    problem: ForecastProblem, window: Window, forecasts: ArrayLike, errors: ArrayLike
) -> tuple[Prediction, np.ndarray]:
    """One site's prediction, and the candidates' weights, from their forecasts and their mean squared errors."""
    weights = likelihood_weights(np.asarray(errors), problem.independence * window.n_cases)
    return Prediction(np.dot(weights, forecasts)[:, None], np.sqrt(np.dot(weights, errors))), weights
