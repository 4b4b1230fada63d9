"""Fitting every model at one lead, for the hindcasts and for the outlook. This is the costly part of a forecast."""

from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np
import xarray as xr

from sgl.config.model import Fit, Forecast, Stability
from sgl.errors import InputError
from sgl.forecast import OURS, REFERENCE
from sgl.forecast.explanation import explain
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.models import baselines, our_model, with_model
from sgl.forecast.models.protocol import Evidence, Forecaster
from sgl.forecast.probability.calibration import Outcomes
from sgl.forecast.probability.distribution import Normals, Prediction
from sgl.forecast.problem import ForecastProblem
from sgl.forecast.schedule import FEWEST_CASES, Schedule, refuse_short_record
from sgl.preprocessing.maps import frequency_map
from sgl.targets.predictand import Predictand

OUR_LABEL = "Our model (sgl)"


def problem_for(
    predictand: Predictand,
    predictors: Predictors,
    fields: Mapping[str, xr.DataArray],
    lead: int,
    settings: Forecast,
    fit: Fit,
) -> ForecastProblem:
    """Sites that are too short to be reported stay in, so that no forecast depends on how long their records go on."""
    settings = with_model(settings, len(predictand.sites)).model_copy(update={"leads": [lead]})
    refuse_short_record(predictand.metadata.target, len(predictand.known), settings)
    values = predictand.observed[:, predictand.n_months > 0]
    schedule = Schedule(predictand.months, lead, settings)
    return ForecastProblem(values, schedule, our_model(settings).training, predictors, fields, fit)


def fit_lead(
    problem: ForecastProblem, predictand: Predictand, after_each_window: Callable[[], object] = lambda: None
) -> xr.Dataset:
    """Each model's calibrated `anomaly` and `error`, with the climatology that they are in units of.

    `issue` runs over the hindcasts that are scored, and ends with the outlook. `site` runs over the reported sites.
    What stands behind the outlook is there too.
    """
    schedule = problem.schedule
    rows, evidence = _run_windows(problem, predictand.sites.is_series, after_each_window)
    issues = rows["issues"]
    normals = Normals.of(schedule, issues, rows["normal"], rows["spread"], rows["years"], predictand.rain)
    observed = problem.outcomes[issues]
    observed[-1] = np.nan  # the outlook's season may have passed, and is then among the hindcasts too
    is_scored = np.isin(issues, problem.scored) & np.isfinite(observed + normals.normal).any(axis=1)
    if is_scored.sum() < FEWEST_CASES:
        raise InputError(f"Only {is_scored.sum()} hindcasts can be verified. {schedule.too_short}")
    kept_rows = np.append(np.flatnonzero(is_scored), len(issues) - 1)
    kept = np.ix_(kept_rows, predictand.is_reported[predictand.n_months > 0])

    anomaly = problem.standardised(observed, normals.normal, normals.spread)
    outcomes = Outcomes(issues, schedule.horizon, observed, anomaly, normals)
    labels = {OURS: OUR_LABEL} | {name: model.label for name, model in baselines(predictand.sites.is_series).items()}
    calibrated = np.empty((2, len(labels), *observed[kept].shape))
    for position, name in enumerate(labels):
        prediction = raw = Prediction(rows.pop(f"{name} anomaly"), rows.pop(f"{name} error"))
        if name != REFERENCE:
            prediction = our_model(schedule.settings).calibration(raw, outcomes)
        if name == OURS:
            explanation = explain(problem, predictand, evidence, raw.anomaly, prediction, outcomes)
        calibrated[:, position] = [np.asarray(values)[kept] for values in prediction]

    by_site = {"normal": normals.normal, "spread": normals.spread, "years": normals.years, "observed": observed}
    fitted = xr.Dataset({name: (("issue", "site"), values[kept]) for name, values in by_site.items()})
    fitted["anomaly"], fitted["error"] = ((("model", "issue", "site"), values) for values in calibrated)
    fitted["issues"] = "issue", issues[kept_rows]
    fitted["origin"] = "issue", rows["origin"][kept_rows]
    coords = {"lead": schedule.lead, "model": list(labels), "label": ("model", list(labels.values()))}
    return fitted.merge(explanation).assign_coords(coords)


def forecast_stability(problem: ForecastProblem, fitted: xr.Dataset, settings: Stability) -> xr.Dataset:
    """How often a Sparse-Group Lasso by itself chooses each cell, for the outlook that `fit_lead` gave."""
    frequency = our_model(problem.schedule.settings).stability(problem, fitted, settings)
    return frequency_map(problem.predictors.columns, frequency)


def _run_windows(
    problem: ForecastProblem, is_series: bool, after_each: Callable[[], object]
) -> tuple[dict[str, np.ndarray], Evidence]:
    """Arrays with a row for each issue of each window in turn, and the evidence for the last."""
    ours = our_model(problem.schedule.settings).start(problem)
    forecasters: dict[str, Forecaster] = {OURS: ours}
    forecasters |= {name: model.start(problem) for name, model in baselines(is_series).items()}
    blocks = defaultdict(list)
    for window in problem.windows():
        by_site = {"normal": window.normal, "spread": window.spread, "years": window.years}
        for name, forecast in forecasters.items():
            by_site[f"{name} anomaly"], by_site[f"{name} error"] = map(np.asarray, forecast(window))
        for name, values in by_site.items():
            blocks[name].append(np.broadcast_to(values, window.normal.shape))
        blocks["issues"].append(window.issues)
        blocks["origin"].append(np.full(len(window.issues), window.issues[0]))
        after_each()
    evidence = ours.evidence(window, site=0 if is_series else None)
    return {name: np.concatenate(blocks.pop(name)) for name in list(blocks)}, evidence
