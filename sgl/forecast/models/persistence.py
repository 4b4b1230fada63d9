"""Damped persistence: the target's latest anomaly, times its least-squares slope."""

import numpy as np

from sgl.forecast.model_types import Forecasts, Model
from sgl.forecast.problem import Problem


def forecast(problem: Problem) -> Forecasts:
    anomalies = []
    errors = []
    for window in problem.windows:
        latest = window.climatology.latest
        own = latest[window.training[window.informative]]
        y = window.y[window.informative]
        slope = own @ y / (own @ own or 1.0)
        anomalies.append(slope * latest[window.issues])
        errors.append(np.sqrt(np.mean((y - slope * own) ** 2)))
    return Forecasts(np.concatenate(anomalies), problem.for_each_issue(np.array(errors)))


MODEL = Model("Damped persistence", forecast)
