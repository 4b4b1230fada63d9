"""What a forecast model has to offer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sgl.forecast.problem import Problem


class Penalties(NamedTuple):
    """Of a Sparse-Group Lasso. `alpha` is λ per training case, and so is `l2`, to suit any number of cases."""

    tau: float
    alpha: float
    l2: float


class OutlookModel(NamedTuple):
    """What stands behind our own outlook, in standardised units.

    `coefficients` are the sparse term's, on (months back, series), and `shares` are each series' part in the outlook.
    `sparsest` are the penalties at the smallest l2. `max_gap` and `uncertified` cover the fits of all windows.
    """

    coefficients: np.ndarray
    shares: np.ndarray
    penalties: Penalties
    sparsest: Penalties
    max_gap: float
    uncertified: int


class Forecasts(NamedTuple):
    """For each of the problem's issues: the standardised `anomaly`, and the root mean squared `error` to expect."""

    anomaly: np.ndarray
    error: np.ndarray
    behind_outlook: OutlookModel | None = None


class Model(NamedTuple):
    """`label` is what figures call it."""

    label: str
    forecast: Callable[[Problem], Forecasts]
