"""Damped persistence: each site's latest anomaly, times its own least-squares slope."""

import numpy as np

from sgl.forecast.dense import UNPENALISED
from sgl.forecast.region.model_types import RegionModel
from sgl.forecast.region.problem import RegionWindow


def forecast(window: RegionWindow) -> np.ndarray:
    own = window.latest[window.training] * window.known
    slopes = (own * window.y).sum(axis=0) / ((own**2).sum(axis=0) + UNPENALISED)
    return slopes * window.latest[window.issues]


MODEL = RegionModel("Damped persistence", lambda problem: forecast)
