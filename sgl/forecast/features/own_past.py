"""What the target's own past offers a forecast."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sgl.forecast.features.kernels import RECIPES, TWO_YEARS, seasonal_factor, span_averaging
from sgl.forecast.features.predictors import running_anomalies

UNPENALISED = 1e-6  # only so that a term which is all zero has a solution
LIGHT_PENALTY = 100.0  # in cases: a term of unit variance keeps half of its slope after so many
OWN_SHARE = 0.3  # of a kernel that takes in the region's own state
OWN_SPANS = TWO_YEARS[:2]  # the latest month, and the latest season


class Terms(NamedTuple):
    """`values` is on (month, term), and each term has its penalty."""

    values: np.ndarray
    penalties: np.ndarray


def own_terms(latest: np.ndarray, months: np.ndarray, seasonal: bool = False, memory: bool = False) -> Terms:
    """One site's latest anomaly, with no penalty.

    If `seasonal`, its slope may turn with the year. With `memory`, the months before it are terms too.
    """
    terms = [latest]
    if seasonal:
        angle = 2 * np.pi * (months[: len(latest)] % 12) / 12
        terms += [latest * np.sin(angle), latest * np.cos(angle)]
    if memory:
        terms += months_before(latest)
    return Terms(np.column_stack(terms), np.array([UNPENALISED] + [LIGHT_PENALTY] * (len(terms) - 1)))


def months_before(latest: np.ndarray) -> list[np.ndarray]:
    """The means of the rest of the latest season, and of the rest of the latest year."""
    return [_mean_of_months_back(latest, 1, 2), _mean_of_months_back(latest, 3, 11)]


def with_own_state(kernels: Mapping[str, np.ndarray], values: np.ndarray) -> dict[str, np.ndarray]:
    """Each of the predictors' kernels, mixed with one on the target's `values`, which are on (month, site).

    Weather that is upstream now may be here next month.
    """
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


def _mean_of_months_back(anomalies: np.ndarray, nearest: int, furthest: int) -> np.ndarray:
    total = np.zeros_like(anomalies)
    for back in range(nearest, furthest + 1):
        total[back:] += anomalies[:-back]
    return total / (furthest - nearest + 1)
