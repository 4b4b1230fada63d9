"""Principal-component regression."""

import numpy as np

from sgl.forecast.fold import Fold
from sgl.forecast.models.base import Model

MOST_COMPONENTS = 60


class ComponentModel(Model):
    """Candidate k adds the first k components to persistence, or all of them where there are fewer."""

    label = "Principal components"

    def candidates(self, fold: Fold) -> np.ndarray:
        variances, terms = fold.components
        contributions = (terms / variances).T[:MOST_COMPONENTS]
        added = np.zeros((MOST_COMPONENTS + 1, len(fold.new)))
        added[1 : len(contributions) + 1] = contributions
        return np.cumsum(added, axis=0) + fold.persistence
