"""Canonical correlation analysis, fitted and tuned for each season by itself, as IRI's CPT does."""

from functools import partial

import numpy as np

from sgl.forecast.region.canonical import canonical_weights, choose_modes
from sgl.forecast.region.model_types import RegionModel
from sgl.forecast.region.problem import RegionProblem, RegionWindow

KERNEL = "plain"  # the latest month with our own weight on the tropics, which suits it better than the whole globe
FEWEST_YEARS = 4


def forecast(problem: RegionProblem, window: RegionWindow) -> np.ndarray:
    kernel = problem.predictors.kernels.matrices[KERNEL]
    anomalies = np.zeros(window.normal.shape)
    for month in np.unique(window.issues % 12):
        is_fitted = window.training % 12 == month
        is_issued = window.issues % 12 == month
        if is_fitted.sum() < FEWEST_YEARS:
            continue
        years = np.concatenate([window.training[is_fitted], window.issues[is_issued]])
        x_gram = kernel[np.ix_(years, years)]
        y = window.y[is_fitted]
        y_gram = y @ y.T
        modes = choose_modes(x_gram, y_gram, problem.schedule.settings.folds)
        anomalies[is_issued] = canonical_weights(x_gram, y_gram, modes) @ y
    return anomalies


MODEL = RegionModel("CCA", lambda problem: partial(forecast, problem))
