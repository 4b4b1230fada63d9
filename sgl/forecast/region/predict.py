"""What `sgl.predict` does for a region."""

import warnings
from collections.abc import Mapping

import xarray as xr

from sgl.analysis.region import Region
from sgl.config.model import Fit, Forecast
from sgl.forecast.predictors import Predictors
from sgl.forecast.region.hindcast import forecast_region
from sgl.forecast.region.problem import RegionProblem
from sgl.forecast.region.results import join_leads, unused_settings
from sgl.forecast.schedule import Schedule, refuse_short_record
from sgl.progress import progress_bar


def predict_region(
    fields: Mapping[str, xr.DataArray], region: Region, settings: Forecast, fit: Fit, progress: bool | None
) -> xr.Dataset:
    for warning in unused_settings(settings):
        warnings.warn(warning, stacklevel=3)
    settings = settings.for_regions
    refuse_short_record(region.metadata.target, region.n_known_months, settings)
    predictors = Predictors.of(fields, region.grid, region.allowed)
    schedules = [Schedule(region.months, lead, settings) for lead in settings.leads]
    problems = [RegionProblem.of(region.values, predictors, schedule, fit) for schedule in schedules]
    leads = []
    with progress_bar(sum(len(problem.blocks) for problem in problems), "Forecasts", "fit", progress) as bar:
        while problems:  # each is let go once it is done
            leads.append(forecast_region(problems.pop(0), region, after_each_window=bar.update))
    return join_leads(leads, settings, region)
