"""A region's own recent state as a further predictor: weather that is upstream now may be here next month."""

from collections.abc import Mapping

import numpy as np

from sgl.forecast.kernels import RECIPES, TWO_YEARS, seasonal_factor, span_averaging
from sgl.forecast.predictors import running_anomalies

OWN_SHARE = 0.3
OWN_SPANS = TWO_YEARS[:2]  # the latest month, and the latest season


def with_own_state(kernels: Mapping[str, np.ndarray], values: np.ndarray) -> dict[str, np.ndarray]:
    """Each of the predictors' kernels, mixed with one on the region's `values`, which are on (month, site)."""
    n_months = len(values)
    n_known = np.isfinite(values).sum(axis=1, keepdims=True)
    anomalies = running_anomalies(values) / np.sqrt(np.maximum(n_known, 1))
    gram = anomalies @ anomalies.T
    own = np.zeros_like(gram)
    for span in OWN_SPANS:
        averaging = span_averaging(span, trend=False, n_months=n_months)
        own += averaging @ gram @ averaging.T / len(OWN_SPANS)

    months = np.arange(n_months)[:, None]
    return {
        name: (1 - OWN_SHARE) * kernel + OWN_SHARE * own * seasonal_factor(RECIPES[name], months, n_months)
        for name, kernel in kernels.items()
    }
