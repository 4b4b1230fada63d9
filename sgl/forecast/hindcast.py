"""All forecasts of one target at one lead: the hindcasts, and the outlook."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from sgl.analysis.series import TargetSeries
from sgl.errors import InputError
from sgl.forecast.calibration import calibrate
from sgl.forecast.distribution import Climate
from sgl.forecast.events import Questions, describe
from sgl.forecast.explanation import explain
from sgl.forecast.model_types import Forecasts
from sgl.forecast.models import MODELS
from sgl.forecast.problem import Problem
from sgl.forecast.schedule import FEWEST_CASES
from sgl.forecast.skill import OURS, REFERENCE
from sgl.months import first_days


def forecast_lead(
    problem: Problem, target: TargetSeries, after_each_model: Callable[[], object] = lambda: None
) -> xr.Dataset:
    """One lead's share of what `sgl.predict` returns, before it is scored."""
    schedule = problem.schedule
    climate = Climate.of(problem, target.rain)
    observed = schedule.outcomes(target.values)[problem.issues]
    observed[-1] = np.nan  # the outlook's season may have passed, and is then among the hindcasts too
    is_scored = np.isin(problem.issues, problem.scored) & np.isfinite(observed + climate.normal)
    if is_scored.sum() < FEWEST_CASES:
        raise InputError(f"Only {is_scored.sum()} hindcasts can be verified. {schedule.too_short}")

    said = {}
    for name, model in MODELS.items():
        forecasts = model.forecast(problem)
        if name == OURS:
            ours = forecasts
        if name != REFERENCE:
            forecasts = _calibrated(forecasts, observed, climate, problem)
        said[name] = climate.shifted(forecasts.anomaly, forecasts.error)
        after_each_model()

    questions = Questions.of(target.metadata.target, target.thresholds, target.values, schedule, problem.issues)
    every = describe(said, climate, questions).assign_coords(issued=first_days(schedule.months[problem.issues]))
    outlook = _outlook(every, climate)
    trained = problem.for_each_issue(np.array([window.issues[0] for window in problem.windows]))
    every["trained"] = "issued", first_days(schedule.months[trained])
    every["observed"] = "issued", observed
    every["to_mm"] = "issued", climate.to_mm

    casts = every.isel(issued=is_scored)
    casts.update(outlook.rename({name: f"outlook_{name}" for name in outlook.data_vars}))
    casts.update(explain(ours, float(outlook["forecast"] - outlook["normal"]), problem))
    labels = [model.label for model in MODELS.values()]
    return casts.assign_coords(lead=schedule.lead, label=("model", labels))


def _calibrated(forecasts: Forecasts, observed: np.ndarray, climate: Climate, problem: Problem) -> Forecasts:
    if not problem.schedule.settings.is_sparse:
        return calibrate(forecasts, observed, climate, problem)
    # The purely sparse model's forecasts stand as they are, and so do its baselines'. But a gamma distribution has no
    # heavy tails to allow for a short record, so the spread of rain still has to be learnt.
    if climate.is_rain:
        return forecasts._replace(error=calibrate(forecasts, observed, climate, problem).error)
    return forecasts


def _outlook(every: xr.Dataset, climate: Climate) -> xr.Dataset:
    """Our own last forecast, with no numbers for a dry season."""
    last = every.sel(model=OURS, drop=True).isel(issued=-1)
    outlook = last.where(not climate.is_dry[-1]).reset_coords()
    return outlook.assign(normal=climate.normal[-1], dry=climate.is_dry[-1], to_mm=climate.to_mm[-1])
