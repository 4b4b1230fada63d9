"""The reference that all skill is measured against."""

import numpy as np

from sgl.forecast.model_types import Forecasts, Model
from sgl.forecast.problem import Problem


def forecast(problem: Problem) -> Forecasts:
    # The outcomes were standardised by this model's own errors.
    return Forecasts(anomaly=np.zeros(len(problem.issues)), error=np.ones(len(problem.issues)))


MODEL = Model("Climatology", forecast)
