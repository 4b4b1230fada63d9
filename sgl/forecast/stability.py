"""How often the sparse forecast model chooses each cell."""

import numpy as np
import xarray as xr

from sgl.analysis.maps import frequency_map
from sgl.analysis.regression import quiet_path
from sgl.analysis.stability import selection_frequency
from sgl.config.model import Fit, Stability
from sgl.forecast.cases import build_cases
from sgl.forecast.predictors import PredictorSeries
from sgl.forecast.schedule import Schedule
from sgl.solver.path import SGLPath


def forecast_stability(
    values: np.ndarray,
    predictors: PredictorSeries,
    schedule: Schedule,
    casts: xr.Dataset,
    fit: Fit,
    settings: Stability,
) -> xr.DataArray:
    """The frequency map of the sparsest model that `forecast_lead` found for the outlook in `casts`."""
    cases = build_cases(values, predictors, schedule, schedule.last_issue(values))
    tau = float(casts["sparsest_tau"])
    alpha = float(casts["sparsest_alpha"])
    l2 = float(casts["sparsest_l2"])

    def refit(samples: np.ndarray, lam: float) -> SGLPath:
        fold = cases.fold(samples)
        return quiet_path(fold.X, fold.y, cases.groups, tau, fit, lambdas=[lam], l2=len(samples) * l2)

    months = schedule.months[cases.training]
    frequency = selection_frequency(refit, months, alpha * len(months), cases.groups, settings)
    return frequency_map(predictors.columns, cases.by_series(frequency, 0, len(predictors.columns)))
