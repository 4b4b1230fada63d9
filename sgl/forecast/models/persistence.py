"""Damped persistence."""

import numpy as np

from sgl.forecast.fold import Fold
from sgl.forecast.models.base import Model


class PersistenceModel(Model):
    """The target's latest anomaly, times its least-squares slope."""

    label = "Damped persistence"

    def candidates(self, fold: Fold) -> np.ndarray:
        return fold.persistence[None, :]
