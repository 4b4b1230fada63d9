"""Why the outlook says what it says."""

import numpy as np
import xarray as xr

from sgl.forecast.kernels import BLOCK
from sgl.forecast.model_types import Forecasts
from sgl.forecast.predictors import Predictors
from sgl.forecast.problem import Problem
from sgl.forecast.schedule import is_near
from sgl.preprocessing.maps import coefficient_maps, labelled_columns

PATTERN_NAME = "correlation of the predictor with the forecast, at the outlook's time of year"


def explain(ours: Forecasts, departure: float, problem: Problem) -> xr.Dataset:
    """`ours` are the forecasts before calibration, and `departure` is the outlook less the normal, in its own units."""
    model = ours.behind_outlook
    assert model is not None
    columns = problem.predictors.columns
    by_month = [coefficient_maps(columns, coefficients) for coefficients in model.coefficients]
    explanation = xr.concat(by_month, "months_back").assign_coords(months_back=np.arange(len(by_month)))
    explanation.update(pattern_maps(ours.anomaly, problem.issues, problem.predictors))

    # Calibration and the change of units scale every part alike.
    to_units = departure / ours.anomaly[-1] if ours.anomaly[-1] else 0.0 * departure
    contributions = to_units * np.bincount(columns.owners, model.shares, len(columns.names))
    explanation["contribution"] = xr.DataArray(contributions, {"predictor": columns.names})
    explanation["own_contribution"] = departure - contributions.sum()

    sparsest = {f"sparsest_{name}": value for name, value in model.sparsest._asdict().items()}
    certificate = {"max_gap": model.max_gap, "uncertified": model.uncertified}
    return explanation.assign(model.penalties._asdict() | sparsest | certificate)


def pattern_maps(forecasts: np.ndarray, issues: np.ndarray, predictors: Predictors) -> xr.Dataset:
    """Each series' correlation with the forecasts that were issued within a month of the outlook's time of year.

    Among correlated cells, coefficients also cancel noise, so they do not show where a signal is (Haufe et al., 2014).
    """
    in_season = is_near(issues, issues[-1])
    said = forecasts[in_season] - forecasts[in_season].mean()
    anomalies = predictors.anomalies
    pattern = np.zeros(anomalies.shape[1])
    for start in range(0, len(pattern), BLOCK):
        block = anomalies[:, start : start + BLOCK][issues[in_season]].astype(float)
        block -= block.mean(axis=0)
        sizes = np.linalg.norm(block, axis=0) * np.linalg.norm(said)
        np.divide(said @ block, sizes, out=pattern[start : start + BLOCK], where=sizes > 0)
    return labelled_columns(predictors.columns, pattern, "pattern", PATTERN_NAME)
