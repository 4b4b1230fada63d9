"""The predictors' principal components, worked out anew for each year from the months up to it."""

import numpy as np
from scipy.linalg import eigh

from sgl.forecast.schedule import FIRST_YEARS

MOST_COMPONENTS = 30
NEGLIGIBLE_VARIANCE = 1e-8  # as a share of the first component's; less is rounding error


def yearly_components(kernel: np.ndarray) -> np.ndarray:
    """Scores on (year, month, component), the largest first, and 0 where there are fewer components."""
    last_months = range(12 * FIRST_YEARS, len(kernel), 12)
    scores = np.zeros((len(last_months), len(kernel), MOST_COMPONENTS))
    for of_year, last in zip(scores, last_months, strict=True):
        known = slice(last + 1)
        variances, vectors = eigh(kernel[known, known], subset_by_index=(last + 1 - MOST_COMPONENTS, last))
        kept = np.flatnonzero(variances > NEGLIGIBLE_VARIANCE * max(variances[-1], 0))[::-1]
        of_year[:, : len(kept)] = kernel[:, known] @ (vectors[:, kept] / variances[kept])
    return scores


def components_at(yearly: np.ndarray, origin: int) -> np.ndarray:
    """The latest scores that are known at the month `origin`."""
    return yearly[origin // 12 - FIRST_YEARS]
