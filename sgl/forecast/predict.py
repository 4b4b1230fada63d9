"""`sgl.predict`."""

import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr

from sgl.config.data import Data
from sgl.config.loading import parse
from sgl.config.model import Fit, Forecast, Stability
from sgl.data.fields.in_memory import Fields
from sgl.data.gcms.cube import means_in_memory
from sgl.data.gcms.offers import offers_of, refuse_unmatched
from sgl.errors import InputError
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.hindcast import forecast_stability
from sgl.forecast.models import unused_settings
from sgl.forecast.results import for_target, join_leads, verify_lead
from sgl.forecast.tiles.fitting import Lead
from sgl.months import Month
from sgl.progress import progress_bar
from sgl.targets.inputs import TargetLike, gather_inputs


def predict(
    predictors: Fields,
    target: TargetLike,
    *,
    gcms: Mapping[str, Any] | None = None,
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
    month of issue. The outlook is issued from the predictors' last month. If the target ends up to six months
    sooner, the hindcasts get the same delay. If it ends sooner still, the outlook is issued from its last month.

    Parameters
    ----------
    predictors, target, start, end, resolution, stability, progress
        As in `analyse`. The target's own cells may be used here, since they are months old. The target may also be
        a region: a DataArray on time, latitude and longitude, or on time and stations; a DataFrame with a column for
        each station; or keys with `field`, `stations`, `country` or `zones`, as
        ``{"variable": rain, "zones": "counties.zip"}``. `zones` may also be a GeoDataFrame, or shapes by name.
        A country gives its map, or with ``"mean": True`` its mean. A point learns from the cells around it, so give its
        field: ``{"variable": rain, "lat": -3, "lon": 105}``.
    gcms : dict, optional
        Dynamical models to merge in, by name. Each is what `open_gcm` returns, or its path, or its keys. With them,
        `predictors` may be ``{}``. The outlook is issued from the newest month that any input allows.
    verify_from : int, optional
        Score the seasons that start in this year or later. By default the later half of the record is scored.
    tol, max_iter
        The certificate that each fit must reach, as in `analyse`.
    model : str, optional
        "single", "pooled" or "sparse". By default a point on a grid is pooled with the cells around it. A series of
        one value a year gets the pooled fit too, and any other the single fit. Several sites are always pooled.
    leads : list of int
        Months from the last month of data to the first month forecast. By default 1, 3 and 6.
    season : int
        The number of months in the mean that is forecast. By default 1.
    season_start : int, optional
        Forecast only the season that starts in this calendar month, 1 to 12. A target with one value a year sets both
        `season` and `season_start` itself.
    base_period : pair of int or str, optional
        Also give the chances of the terciles of these years, as (1991, 2020) or "1991-2020".
    quantiles : list of float
        Also give these quantiles.
    thresholds : list of float or str
        Also give the chance of staying under each: a number in the target's units, or a season's rain as "200 mm".
    dry_mm : float
        Rain gets no outlook for a season whose normal is under this many millimetres a month. By default 10. Rain is
        recognised by its name and units, and a target's key `rain` overrules that.
    mask : str, optional
        With "skilful", the words and the figures hide each outlook whose skill is not proven.
    tiles : bool
        A field that spans several climates is fitted in overlapping tiles. With False, it is fitted as a whole.
    refit_years : int
        Years of hindcasts between fits. By default 1, or 8 for the purely sparse model.
    folds : int
        Of the cross-validation that tunes principal components, CCA and the purely sparse model. By default 5.
    history, taus, l2, n_lambdas, delta
        Keys of the purely sparse model. Any of them selects it. By default it sees 1 month, τ is 0.2 or 0.8, l2 per
        training case is 0 or 50, and 8 values of λ fall by a factor of 10^1.2.

    Returns
    -------
    xarray.Dataset
        Values are in the target's units, and dates are the first of their month.

        - Hindcasts on (model, lead, issued): `forecast`, its 80% interval `low` to `high`, `p_below`, `p_normal` and
          `p_above`. On (lead, issued): `observed`, `lower_tercile`, `upper_tercile`, `observed_tercile`, the months
          forecast from `valid` to `valid_end`, and the last month that the model was `trained` on.
        - Skill on (model, lead): `msess` and its 95% interval `msess_low` to `msess_high`, `correlation`,
          `correlation_low`, `rpss`, `rmse`, `coverage`, `roc_below`, `roc_above`, `groc`, `two_afc`, `brier_below`,
          `brier_above`, `ignorance` and the number of cases `n`.
        - The same by the first `month` of the season, each with its two neighbours: `season_msess` and so on.
        - The outlook on (lead,): `outlook_forecast`, `outlook_valid` and so on, as for the hindcasts, with
          `outlook_normal`, whether it is `skilful`, a `verdict` in words, `max_gap`, and the count of `uncertified`
          fits that were left out.
        - How far to trust it: `some_skill` where skill is not proven, and the counts `outlook_track_hits` of
          `outlook_track_n`, which say how often such a lean came true. `outlook_told` is false under the mask.
        - The years that were most like this one, on (lead, analogue): `analogue_issued`, `analogue_likeness`,
          `analogue_observed`, `analogue_normal` and `analogue_tercile`.
        - What stands behind it: each predictor's `contribution` and the target's `own_contribution` to its departure
          from normal; the `pattern` and the predictors' `state` on (lead, variable, lat, lon); the sparse term's
          `coefficient` on (lead, months_back, variable, lat, lon), with `tau`, `alpha` and `l2`; and with
          `stability`, `frequency`. Indices have `index_pattern` and so on.
        - Whole distributions along `percent`: `outlook_percentile`, and `outlook_normal_percentile` of a normal year.
        - Except for a field: `lowest_fifth` and `p_lowest_fifth`, and what `triggers` makes its table from.
        - If asked for, also for the outlook: `p_below_fixed` and the other terciles of the base period,
          `forecast_quantile` along `quantile`, and `p_under` along `threshold`.

        `model` is "sgl", "climatology", "persistence", "ridge" or "pcr".

        With `gcms`, "sgl" is the merge. "statistical" is our model without them, and "gcm_mean" a regression on their
        mean. Along `gcm` are each one's own `gcm_anomaly`, its `gcm_correlation`, and any `gcm_fault` that leaves it
        out of the outlook. `outlook_from_gcms`, `outlook_from_predictors` and `outlook_from_own_past` add up to the
        outlook's departure from normal.

        For a region, `model` is "sgl", "climatology", "persistence" or "cca", and the hindcasts, the skill and the
        outlook are on (lat, lon), (station,) or (zone,) too. `skilful` controls the false discovery rate over the map.
        The `pattern` is on (lead, variable, predictor_lat, predictor_lon). The attribute `left_out` has a line for
        each station or zone that got no forecast.

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1976, resolution=15)
    >>> dakar = planet["air"].sel(lat=14.7, lon=342.6, method="nearest")
    >>> results = sgl.predict({"water": planet["pr_wtr"]}, dakar, leads=[3])
    >>> bool(results["msess"].sel(model="sgl", lead=3) > 0.1)
    True
    >>> results["outlook_valid"].dt.strftime("%Y-%m").item()
    '2016-01'
    """
    settings = parse(Forecast, forecast, "predict")
    fit = parse(Fit, {"tol": tol, "max_iter": max_iter}, "predict")
    resampling = Stability.asked_for(stability, "predict")
    data = parse(Data, {"start": start, "end": end, "resolution": resolution}, "predict")

    if not isinstance(gcms, Mapping | None):
        raise InputError("predict: gcms must give each model a name, as {'seas5': sgl.open_gcm(...)}.")
    cubes = {str(name): means_in_memory(str(name), given) for name, given in (gcms or {}).items()}
    offers = offers_of(cubes)

    fields, keys, predictand = gather_inputs(predictors, target, data, offers)
    if resampling and not predictand.sites.is_series:
        raise InputError("predict: a region has no stability maps. Remove stability.")
    for warning in unused_settings(settings, len(predictand.sites)):
        warnings.warn(warning, stacklevel=2)
    settings = for_target(settings, keys, predictand)
    refuse_unmatched(offers, settings)
    prepared = Predictors.of(fields, predictand.grid, predictand.allowed, len(predictand.months))
    leads = [Lead(predictand, prepared, fields, lead, settings, fit, cubes) for lead in settings.leads]

    verified = []
    with progress_bar(sum(lead.count_windows() for lead in leads), "Forecasts", "fit", progress) as bar:
        for lead in leads:
            fitted = lead.fit(after_each_window=bar.update)
            if resampling:
                fitted.update(forecast_stability(lead.problem(), fitted, resampling))
            verified.append(verify_lead(fitted, predictand, settings))
    return join_leads(verified, predictand, settings)
