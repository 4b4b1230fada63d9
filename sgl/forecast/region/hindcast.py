"""All forecasts of one region at one lead: the hindcasts, their scores, and the outlook."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from sgl.analysis.region import Region
from sgl.forecast.distribution import Climate
from sgl.forecast.events import Questions, describe
from sgl.forecast.explanation import pattern_maps
from sgl.forecast.region.calibration import calibrate_sites
from sgl.forecast.region.model_types import Forecaster
from sgl.forecast.region.models import REGION_MODELS
from sgl.forecast.region.models.ours import FieldModel
from sgl.forecast.region.problem import RegionProblem
from sgl.forecast.region.verification import judge_outlook, pooled_reliability, site_scores
from sgl.forecast.skill import OURS, REFERENCE
from sgl.months import first_days
from sgl.preprocessing.maps import labelled_columns

SITES_AT_A_TIME = 500  # so that the distributions' temporary arrays stay small
SPARSE_NAME = "largest absolute coefficient in the sparse term of the region's leading patterns"


def forecast_region(
    problem: RegionProblem, region: Region, after_each_window: Callable[[], object] = lambda: None
) -> xr.Dataset:
    """One lead's share of what `sgl.predict` returns for a region."""
    schedule = problem.schedule
    forecasters = {name: model.start(problem) for name, model in REGION_MODELS.items()}
    anomalies, climate = _run_windows(problem, region, forecasters, after_each_window)
    explanation = _explain(problem, forecasters[OURS], anomalies[OURS], climate)
    del forecasters

    observed = problem.outcomes[problem.issues]
    observed[-1] = np.nan  # the outlook's season may have passed, and is then among the hindcasts too
    errors = {REFERENCE: np.ones(observed.shape)}
    for name in anomalies.keys() - {REFERENCE}:
        anomalies[name], errors[name] = calibrate_sites(anomalies[name], observed, climate, problem)

    is_scored = np.isin(problem.issues, problem.scored) & np.isfinite(observed).any(axis=1)
    rows = np.append(np.flatnonzero(is_scored), len(observed) - 1)  # and the outlook
    questions = Questions.of(region.metadata.target, region.thresholds, problem.values, schedule, problem.issues)
    reported = np.flatnonzero(region.is_reported)
    blocks = []
    for start in range(0, len(reported), SITES_AT_A_TIME):
        part = np.ix_(rows, reported[start : start + SITES_AT_A_TIME])
        here = climate.part(part)
        said = {name: here.shifted(anomalies[name][part], errors[name][part]) for name in anomalies}
        asked = questions
        if questions.fixed_terciles is not None:
            asked = questions._replace(fixed_terciles=questions.fixed_terciles[:, part[0], part[1]])
        # A dry season is masked in the outlook alone.
        every = describe(said, replace(here, is_dry=np.zeros_like(here.is_dry)), asked).astype(np.float32)
        every["observed"] = ("issued", "site"), observed[part].astype(np.float32)
        every.coords["issued"] = first_days(schedule.months[problem.issues[rows]])
        blocks.append(_scored(every, here, schedule.lead))
    casts = xr.concat(blocks, "site", data_vars="minimal", coords="minimal", compat="override", join="override")

    casts.update(judge_outlook(casts, schedule.lead))
    casts.update(pooled_reliability(casts, climate.has_terciles[np.ix_(rows[:-1], reported)]))
    labels = [model.label for model in REGION_MODELS.values()]
    return region.placed(casts).merge(explanation).assign_coords(lead=schedule.lead, label=("model", labels))


def _run_windows(
    problem: RegionProblem, region: Region, forecasters: Mapping[str, Forecaster], after_each: Callable[[], object]
) -> tuple[dict[str, np.ndarray], Climate]:
    """Each model's standardised anomalies, and the climatology, on (issue, site)."""
    shape = len(problem.issues), problem.values.shape[1]
    anomalies = {name: np.empty(shape) for name in forecasters}
    normal, spread, years = np.empty((3, *shape))
    first_row = 0
    for window in problem.windows():
        rows = slice(first_row, first_row + len(window.issues))
        for name, forecast in forecasters.items():
            anomalies[name][rows] = forecast(window)
        normal[rows] = window.normal
        spread[rows] = window.spread
        years[rows] = window.years
        first_row = rows.stop
        after_each()
    return anomalies, Climate.at(problem.issues, problem.schedule, normal, spread, years, region.rain)


def _scored(every: xr.Dataset, climate: Climate, lead: int) -> xr.Dataset:
    """The hindcasts with their scores, and apart from them the outlook, which is the last issue."""
    last = every.drop_vars("observed").sel(model=OURS, drop=True).isel(issued=-1)
    is_dry = xr.DataArray(climate.is_dry[-1], dims="site")
    outlook = last.where(~is_dry).reset_coords()
    outlook = outlook.assign(normal=("site", climate.normal[-1]), dry=is_dry, to_mm=climate.to_mm[-1, 0])

    casts = every.isel(issued=slice(-1))
    casts.update(site_scores(casts, lead))
    return casts.merge(outlook.rename({name: f"outlook_{name}" for name in outlook.data_vars}))


def _explain(problem: RegionProblem, ours: Forecaster, anomalies: np.ndarray, climate: Climate) -> xr.Dataset:
    """The state of the predictors that goes with forecasts like this outlook, and the sparse term's cells."""
    assert isinstance(ours, FieldModel)
    likeness = anomalies @ (anomalies[-1] * climate.has_terciles[-1])
    explanation = pattern_maps(likeness, problem.issues, problem.predictors)
    sparse_term = ours.sparse_term
    explanation.update(labelled_columns(problem.predictors.columns, sparse_term.sizes, "coefficient", SPARSE_NAME))
    # `lat` and `lon` are the region's own.
    explanation = explanation.rename(lat="predictor_lat", lon="predictor_lon")
    return explanation.assign(max_gap=sparse_term.max_gap, uncertified=sparse_term.uncertified)
