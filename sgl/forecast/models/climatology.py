"""The reference that all skill is measured against."""

import numpy as np

from sgl.forecast.models.protocol import Baseline
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import Window


def forecast(window: Window) -> Prediction:
    return Prediction(np.zeros(window.normal.shape))


MODEL = Baseline("Climatology", lambda problem: forecast)
