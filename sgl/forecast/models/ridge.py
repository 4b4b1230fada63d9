"""Ridge regression on the latest month of all series, with and without their trend."""

import numpy as np

from sgl.forecast.averaging import average
from sgl.forecast.dense import fit_dense
from sgl.forecast.kernels import BASELINE_KERNELS
from sgl.forecast.model_types import Forecasts, Model
from sgl.forecast.own_past import latest_anomaly
from sgl.forecast.problem import Problem

PENALTIES = (0.3, 1.0, 3.0, 10.0, 30.0)  # as shares of a month's sum of squares


def forecast(problem: Problem) -> Forecasts:
    kernels = problem.predictors.kernels.matrices
    own = latest_anomaly(problem)
    fits = [fit_dense(problem, kernels[name], mu, own) for name in BASELINE_KERNELS for mu in PENALTIES]
    return average(problem, np.array([fit.forecasts for fit in fits]), np.array([fit.errors for fit in fits]))


MODEL = Model("Ridge", forecast)
