"""Principal-component regression on the latest month of all series, with and without their trend."""

from functools import partial

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from sgl.forecast.features.kernels import components_at
from sgl.forecast.features.own_past import UNPENALISED
from sgl.forecast.models.averaging import average
from sgl.forecast.models.protocol import Baseline
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Window

COUNTS = np.array([0, 1, 2, 3, 5, 8, 12, 20, 30])  # of components, beside the target's latest anomaly
CASES_PER_COMPONENT = 4


def forecast(problem: ForecastProblem, window: Window) -> Prediction:
    components = problem.predictors.kernels.components.values()
    fits = [_fit_counts(problem, window, components_at(yearly, window.issues[0])) for yearly in components]
    forecasts, errors = map(np.concatenate, zip(*fits, strict=True))
    return average(problem, window, forecasts, errors)[0]


def nested_forecasts(design: np.ndarray, y: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Row k is the least-squares forecast of the `new` cases from the first k + 1 columns."""
    factor = cholesky(design.T @ design + UNPENALISED * np.eye(design.shape[1]), lower=True, check_finite=False)
    # In the basis that the factor makes orthonormal, each column adds its own part.
    solved = solve_triangular(factor, np.column_stack([design.T @ y, new.T]), lower=True, check_finite=False)
    return np.cumsum(solved[:, :1] * solved[:, 1:], axis=0)


def _fit_counts(problem: ForecastProblem, window: Window, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each of the `COUNTS`: forecasts of the window's issues, and the error of blocked cross-validation."""
    training = window.training[window.known[:, 0]]
    y = window.y[window.known]
    folds = problem.schedule.folds(training)
    scores = scores[: len(window.latest), : len(y) // CASES_PER_COMPONENT]
    design = np.column_stack([window.latest, scores])
    counts = np.minimum(COUNTS, scores.shape[1] if folds else 0)  # nothing could tell how many, so take none

    errors = []
    for fitted, held in folds or [(np.arange(len(y)), np.arange(len(y)))]:
        errors.append(nested_forecasts(design[training[fitted]], y[fitted], design[training[held]])[counts] - y[held])
    forecasts = nested_forecasts(design[training], y, design[window.issues])[counts]
    return forecasts, np.mean(np.hstack(errors) ** 2, axis=1)


MODEL = Baseline("Principal components", lambda problem: partial(forecast, problem), for_regions=False)
