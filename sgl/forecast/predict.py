"""`sgl.predict`."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sgl.analysis.inputs import TargetLike, gather_inputs, stability_settings
from sgl.config.data import Data
from sgl.config.loading import parse
from sgl.config.model import Fit, Forecast
from sgl.data.labelled import Fields
from sgl.data.opening import Month
from sgl.forecast.hindcast import count_fits, forecast_lead
from sgl.forecast.predictors import PredictorSeries
from sgl.forecast.schedule import Schedule, refuse_short_record
from sgl.forecast.stability import forecast_stability
from sgl.forecast.verification import verify
from sgl.progress import progress_bar


def predict(
    predictors: Fields,
    target: TargetLike,
    *,
    start: Month = None,
    end: Month = None,
    resolution: float | None = None,
    tol: float = 1e-8,
    max_iter: int | None = None,
    stability: bool | Mapping[str, Any] = False,
    progress: bool | None = None,
    **forecast: Any,
) -> xr.Dataset:
    """Forecast a target months ahead, and measure how far such forecasts could be trusted in the past.

    The later half of the record is hindcast, by our model and by its baselines, from only what was known in each
    month of issue. The outlook is issued from the last month that both the predictors and the target reach.

    Parameters
    ----------
    predictors, target, start, end, resolution, stability, progress
        As in `analyse`. The target's own cells may be used here, since they are months old.
    tol, max_iter
        The certificate that each fit must reach, as in `analyse`.
    leads : list of int
        Months from the last month of data to the first month forecast. By default 1, 3 and 6.
    season : int
        The number of months in the mean that is forecast. By default 1.
    season_start : int, optional
        Forecast only the season that starts in this calendar month, 1 to 12.
    history : int
        Past months of each variable in a cell's group. By default 1.
    refit_years : int
        Years of hindcasts between fits. By default 8.
    folds : int
        Of the cross-validation inside each training window. By default 5.
    taus, l2, n_lambdas, delta
        The penalties to try. By default τ is 0.2 or 0.8, l2 per training case is 0 or 50, and 8 values of λ fall by
        a factor of 10^1.2.

    Returns
    -------
    xarray.Dataset
        Values are in the target's units, and dates are the first of their month.

        - Hindcasts on (model, lead, issued): `forecast`, its 80% interval `low` to `high`, `p_below`, `p_normal` and
          `p_above`. On (lead, issued): `observed`, `lower_tercile`, `upper_tercile`, `observed_tercile`, the months
          forecast from `valid` to `valid_end`, and the last month that the model was `trained` on.
        - Skill on (model, lead): `msess` and its 95% interval `msess_low` to `msess_high`, `correlation`,
          `correlation_low`, `rpss`, `rmse`, `coverage` and the number of cases `n`.
        - The outlook on (lead,): `outlook_forecast`, `outlook_valid` and so on, as for the hindcasts, with a `verdict`
          on its skill in words, `max_gap`, and the count of `uncertified` fits that were left out.
        - The outlook's model: `coefficient` on (lead, months_back, variable, lat, lon) with `tau`, `alpha` and `l2`,
          and with `stability`, `frequency` on (lead, lat, lon).

        `model` is "sgl", "climatology", "persistence", "ridge" or "pcr".

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1976, resolution=15)
    >>> dakar = planet["air"].sel(lat=14.7, lon=342.6, method="nearest")
    >>> casts = sgl.predict({"water": planet["pr_wtr"]}, dakar, leads=[3])
    >>> casts["verdict"].sel(lead=3).item()
    'The hindcasts beat the climatology (MSESS 0...)...'
    >>> casts["outlook_valid"].dt.strftime("%Y-%m").item()
    '2016-01'
    """
    settings = parse(Forecast, forecast, "predict")
    fit = parse(Fit, {"tol": tol, "max_iter": max_iter}, "predict")
    resampling = stability_settings(stability, "predict")
    data = parse(Data, {"start": start, "end": end, "resolution": resolution}, "predict")

    fields, series = gather_inputs(predictors, target, data)
    refuse_short_record(series.about.target, len(series.known), settings)
    predictor_series = PredictorSeries.of(fields, series)
    del fields  # they would otherwise stay in memory beside their copy

    schedules = [Schedule(series.months, lead, settings) for lead in settings.leads]
    n_fits = sum(count_fits(series.values, schedule) for schedule in schedules)
    leads = []
    with progress_bar(n_fits, "Forecasts", "fit", progress) as bar:
        for schedule in schedules:
            casts = forecast_lead(series.values, predictor_series, schedule, fit, after_each_fit=bar.update)
            if resampling:
                casts["frequency"] = forecast_stability(
                    series.values, predictor_series, schedule, casts, fit, resampling
                )
            leads.append(casts)
    return verify(leads, settings, series.about)
