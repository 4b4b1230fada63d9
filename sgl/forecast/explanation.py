"""Why the outlook says what it says."""

import numpy as np
import xarray as xr

from sgl.forecast import LIKENESS, OURS, STATE_YEARS
from sgl.forecast.features.kernels import BLOCK
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.gcms.outlook import WithModels
from sgl.forecast.models.protocol import Evidence
from sgl.forecast.probability.calibration import Outcomes
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem
from sgl.forecast.schedule import is_near
from sgl.forecast.verification.intervals import mean_of_known
from sgl.preprocessing.maps import coefficient_maps, labelled_columns
from sgl.targets.predictand import Predictand

PATTERN_NAME = "correlation of the predictor with the forecast, at the outlook's time of year"
STATE_NAME = f"departure of the predictor in the month of issue from its mean over up to {STATE_YEARS} earlier years"
SIZE_NAME = "largest absolute coefficient in the sparse term of the region's leading patterns"


def explain(
    problem: ForecastProblem,
    predictand: Predictand,
    evidence: Evidence,
    raw: np.ndarray,
    calibrated: Prediction,
    outcomes: Outcomes,
) -> xr.Dataset:
    """`raw` holds our anomalies before calibration, on (issue, site). The outlook's are the last."""
    columns = problem.predictors.columns
    normals = outcomes.normals
    certificate = {"max_gap": evidence.max_gap, "uncertified": evidence.uncertified}
    if not predictand.sites.is_series:
        # A region has no one high or low, so its pattern is that which goes with forecasts like this outlook.
        likeness = raw @ (raw[-1] * normals.has_terciles[-1])
        maps = pattern_maps(likeness, outcomes.issues, problem.predictors)
        if predictand.is_tile:
            maps[LIKENESS] = "issue_in_season", _centred_in_season(likeness, outcomes.issues)
        maps.update(state_maps(problem, outcomes.issues[-1]))
        maps.update(labelled_columns(columns, np.abs(evidence.coefficients).max(axis=0), "coefficient", SIZE_NAME))
        return maps.rename(lat="predictor_lat", lon="predictor_lon").assign(certificate)  # the region has its own

    by_month = [coefficient_maps(columns, coefficients) for coefficients in evidence.coefficients]
    explanation = xr.concat(by_month, "months_back").assign_coords(months_back=np.arange(len(by_month)))
    explanation.update(pattern_maps(raw[:, 0], outcomes.issues, problem.predictors))
    explanation.update(state_maps(problem, outcomes.issues[-1]))

    # Calibration and the change of units scale every part alike.
    departure = np.where(normals.is_dry, np.nan, normals.shifted(calibrated).mean - normals.normal)[-1, 0]
    to_units = departure / raw[-1, 0] if raw[-1, 0] else 0.0 * departure
    contributions = to_units * np.bincount(columns.owners, evidence.shares, len(columns.names))
    explanation["contribution"] = xr.DataArray(contributions, {"predictor": columns.names})
    explanation["own_contribution"] = departure - contributions.sum()

    sparsest = {f"sparsest_{name}": value for name, value in evidence.sparsest._asdict().items()}
    return explanation.assign(evidence.penalties._asdict() | sparsest | certificate)


def explain_merge(
    explanation: xr.Dataset,
    evidence: Evidence,
    raw: np.ndarray,
    statistical: Prediction,
    merged: WithModels,
    outcomes: Outcomes,
) -> xr.Dataset:
    """With the outlook's departure in three parts at each site. `raw` is the statistical one before calibration."""
    normals = outcomes.normals
    issued = merged.as_issued or merged.predictions[OURS]
    departure = np.where(normals.is_dry, np.nan, normals.shifted(issued).mean - normals.normal)[-1]
    to_units = departure / np.where(issued.anomaly[-1] == 0, np.inf, issued.anomaly[-1])
    calibration = np.divide(statistical.anomaly[-1], raw, out=np.zeros(len(raw)), where=raw != 0)
    scale = to_units * merged.kept * calibration
    of_predictors = scale * (evidence.shares.sum() if evidence.by_site is None else evidence.by_site)
    of_gcms = to_units * merged.added
    parts = {"gcms": of_gcms, "predictors": of_predictors, "own_past": departure - of_gcms - of_predictors}
    explanation = explanation.assign({f"outlook_from_{name}": ("site", part) for name, part in parts.items()})
    if "contribution" in explanation:
        alone = explanation["contribution"]
        explanation["contribution"] = alone * (of_predictors[0] / float(alone.sum()) if alone.sum() else 0)
        explanation["own_contribution"] = parts["own_past"][0]
    return explanation.merge(merged.facts)


def state_maps(problem: ForecastProblem, issue: int) -> xr.Dataset:
    """What the predictors look like now. Each is in its own `variable_units`, as on a weather service's charts."""
    columns = problem.predictors.columns
    same_months = np.arange(issue % 12, issue + 1, 12)[-1 - STATE_YEARS :]
    state = np.zeros(len(columns))
    for name, field in problem.fields.items():
        positions, series = columns.stack(name, field.isel(time=same_months).to_numpy())
        state[positions] = series[-1] - mean_of_known(series[:-1].astype(float))
    maps = labelled_columns(columns, state, "state", STATE_NAME)
    for values in maps.values():
        values.attrs = {"long_name": STATE_NAME}
    units = [problem.fields[name].attrs.get("units", "") for name in columns.variables]
    return maps.assign_coords(variable_units=("variable", np.array(units, dtype=str)))


def pattern_maps(forecasts: np.ndarray, issues: np.ndarray, predictors: Predictors) -> xr.Dataset:
    """Each series' correlation with the forecasts that were issued within a month of the outlook's time of year.

    Among correlated cells, coefficients also cancel noise, so they do not show where a signal is (Haufe et al., 2014).
    """
    in_season = is_near(issues, issues[-1])
    centred = _centred_in_season(forecasts, issues)
    anomalies = predictors.anomalies
    pattern = np.zeros(anomalies.shape[1])
    for start in range(0, len(pattern), BLOCK):
        block = anomalies[:, start : start + BLOCK][issues[in_season]].astype(float)
        block -= block.mean(axis=0)
        sizes = np.linalg.norm(block, axis=0) * np.linalg.norm(centred)
        np.divide(centred @ block, sizes, out=pattern[start : start + BLOCK], where=sizes > 0)
    return labelled_columns(predictors.columns, pattern, "pattern", PATTERN_NAME)


def _centred_in_season(forecasts: np.ndarray, issues: np.ndarray) -> np.ndarray:
    in_season = forecasts[is_near(issues, issues[-1])]
    return in_season - in_season.mean()
