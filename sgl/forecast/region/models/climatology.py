"""The reference that all skill is measured against."""

import numpy as np

from sgl.forecast.region.model_types import RegionModel
from sgl.forecast.region.problem import RegionWindow


def forecast(window: RegionWindow) -> np.ndarray:
    return np.zeros(window.normal.shape)


MODEL = RegionModel("Climatology", lambda problem: forecast)
