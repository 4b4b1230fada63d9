"""What a model of a region has to offer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sgl.forecast.region.problem import RegionProblem, RegionWindow

# Called with each window in order of time. It returns standardised anomalies on (issue, site).
Forecaster = Callable[[RegionWindow], np.ndarray]


class RegionModel(NamedTuple):
    """`label` is what figures call it. `start` does the work that all windows share."""

    label: str
    start: Callable[[RegionProblem], Forecaster]
