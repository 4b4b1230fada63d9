"""Damped persistence: each site's latest anomaly, times its own least-squares slope."""

import numpy as np

from sgl.forecast.features.own_past import UNPENALISED
from sgl.forecast.features.running import at_rows, sums_of_products
from sgl.forecast.models.protocol import Baseline
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import Window


def forecast(window: Window) -> Prediction:
    y = window.y if window.known.all() else np.where(window.known, window.y, np.nan)
    count, own_squares, products, y_squares = sums_of_products(at_rows(window.latest, window.training), y)
    slopes = products / (own_squares + UNPENALISED)
    squared_error = np.maximum(y_squares - 2 * slopes * products + slopes**2 * own_squares, 0)
    error = np.sqrt(squared_error / np.maximum(count, 1))
    return Prediction(slopes * window.latest[window.issues], error)


MODEL = Baseline("Damped persistence", lambda problem: forecast)
