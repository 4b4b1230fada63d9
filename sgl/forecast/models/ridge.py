"""Ridge regression."""

import numpy as np

from sgl.forecast.fold import Fold
from sgl.forecast.models.base import Model

PENALTIES = np.logspace(2.5, -4, 40)  # as shares of the sum of all squared singular values


class RidgeModel(Model):
    """The first candidate is persistence alone, and the others follow `PENALTIES`."""

    label = "Ridge"

    def candidates(self, fold: Fold) -> np.ndarray:
        variances, terms = fold.components
        shrinkage = 1 / (variances[:, None] + variances.sum() * PENALTIES)  # (component, penalty)
        return np.vstack([fold.persistence, (terms @ shrinkage).T + fold.persistence])
