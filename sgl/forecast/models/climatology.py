"""The reference that all skill is measured against."""

import numpy as np

from sgl.forecast.fold import Fold
from sgl.forecast.models.base import HeldOutErrors, Model


class ClimatologyModel(Model):
    """Always forecasts an anomaly of zero."""

    label = "Climatology"

    def candidates(self, fold: Fold) -> np.ndarray:
        return np.zeros((1, len(fold.new)))

    def expected_error(self, errors: HeldOutErrors, chosen: int) -> float:
        return 1.0  # the outcomes were standardised by this very error
