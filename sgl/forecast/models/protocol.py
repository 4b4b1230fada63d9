"""What a forecast model has to offer. All its values are in standard deviations of the climatology."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from sgl.config.model import Stability
from sgl.forecast.probability.calibration import Calibration
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Training, Window

Forecaster = Callable[[Window], Prediction]
"""Called with each window in order of time, so that it may learn from its own earlier hindcasts."""


class Penalties(NamedTuple):
    """Of a Sparse-Group Lasso. `alpha` is λ per training case, and so is `l2`, to suit any number of cases."""

    tau: float
    alpha: float
    l2: float


class Evidence(NamedTuple):
    """What stands behind the outlook.

    `coefficients` are the sparse term's, on (months back, series), and `shares` are each series' part in the outlook.
    `sparsest` are the penalties at the smallest l2. `max_gap` and `uncertified` cover the fits of all windows.
    `kernel` is the model's own measure of how alike two months are, if it has one. A model of many sites has no
    `shares`, and gives the part of all predictors together `by_site`.
    """

    coefficients: np.ndarray
    shares: np.ndarray
    penalties: Penalties
    sparsest: Penalties
    max_gap: float
    uncertified: int
    kernel: np.ndarray | None = None
    by_site: np.ndarray | None = None


class OurForecaster(Protocol):
    def __call__(self, window: Window) -> Prediction: ...

    def evidence(self, window: Window, site: int | None) -> Evidence:
        """For the window that was forecast last. With no `site`, only the sizes of the coefficients are wanted."""


class Baseline(NamedTuple):
    """`label` is what figures call it. `start` does the work that all windows share."""

    label: str
    start: Callable[[ForecastProblem], Forecaster]
    for_series: bool = True
    for_regions: bool = True


class OurModel(NamedTuple):
    """Its `training` and its `calibration` are given to the baselines too, so that the comparison is fair.

    `stability` gives the share of resamples that choose each series, for the outlook in a fitted lead.
    """

    start: Callable[[ForecastProblem], OurForecaster]
    training: Training
    calibration: Calibration
    stability: Callable[[ForecastProblem, xr.Dataset, Stability], np.ndarray]
