"""Damped persistence: each site's latest anomaly, times its own least-squares slope."""

import numpy as np

from sgl.forecast.features.own_past import UNPENALISED
from sgl.forecast.models.protocol import Baseline
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import Window


def forecast(window: Window) -> Prediction:
    own = window.latest[window.training] * window.known
    slopes = (own * window.y).sum(axis=0) / ((own**2).sum(axis=0) + UNPENALISED)
    squared_errors = (window.y - slopes * own) ** 2 * window.known
    error = np.sqrt(squared_errors.sum(axis=0) / np.maximum(window.known.sum(axis=0), 1))
    return Prediction(slopes * window.latest[window.issues], error)


MODEL = Baseline("Damped persistence", lambda problem: forecast)
