"""From the fitted models to the result that `sgl.predict` describes: probabilities, scores and labels."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr

from sgl.config.model import Forecast
from sgl.config.targets import Target
from sgl.errors import InputError
from sgl.forecast import OURS
from sgl.forecast.probability.distribution import Normals, Prediction
from sgl.forecast.probability.events import DIMS, base_period_terciles, normal_terciles, read_off
from sgl.forecast.probability.terciles import LIMITS, PROBABILITIES, observed_terciles, tercile_names
from sgl.forecast.schedule import FEWEST_CASES, Schedule
from sgl.forecast.tables import OUTLOOK
from sgl.forecast.verification.reliability import reliability_table
from sgl.forecast.verification.scores import SCORES, score_hindcasts
from sgl.forecast.verification.significance import judge_outlook
from sgl.forecast.verification.verdict import verdict
from sgl.months import first_days, months_of
from sgl.targets.predictand import Predictand

SITES_AT_A_TIME = 500  # so that the distributions' temporary arrays stay small
# A name stands for its forms with `outlook_`, `season_` and `_fixed` too.
IN_THE_TARGETS_UNITS = {
    "forecast": "mean of the forecast distribution",
    "observed": "observed mean of the months forecast",
    "normal": "climatology of the months forecast",
    "low": "lower end of the 80% interval",
    "high": "upper end of the 80% interval",
    "lower_tercile": "boundary of the lower tercile",
    "upper_tercile": "boundary of the upper tercile",
    "forecast_quantile": "quantile of the forecast distribution",
    "contribution": "how far the predictor moves the outlook from its normal",
    "own_contribution": "how far the target's own past moves the outlook from its normal",
    "rmse": SCORES["rmse"].long_name,
}
LONG_NAMES = {
    **IN_THE_TARGETS_UNITS,
    **{name: score.long_name for name, score in SCORES.items()},
    "p_below": "probability of the lower tercile",
    "p_normal": "probability of the middle tercile",
    "p_above": "probability of the upper tercile",
    "p_under": "probability of staying under the threshold",
    "dry": "whether the season is too dry for an outlook",
    "tied": "whether so many years have one value that the terciles tie, and have no probabilities",
    "closed": "whether the site has had no value in the year up to the month of issue",
    "delay": "months by which the target's record is behind the predictors, in the outlook and in the hindcasts",
    "to_mm": "factor from a value to the season's total in millimetres",
    "skilful": "whether hindcasts of this time of year have skill, with the false discovery rate controlled",
    "p_value": "one-sided p-value of the rank correlation of hindcasts of this time of year",
    "reliability_count": "number of hindcasts in the bin of probability",
    "reliability_forecast": "mean forecast probability in the bin",
    "reliability_observed": "observed frequency in the bin",
    "max_gap": "largest duality gap of the sparse term's fits, relative to the squared outcomes",
    "uncertified": "number of fits that missed the tolerance and were left out",
    "lead": "months from the last month of data to the first month forecast",
    "issued": "last month of data",
    "trained": "last month of data that the model was trained on",
    "valid": "first month forecast",
    "valid_end": "last month forecast",
    "month": "calendar month in which the season starts, pooled with its neighbours",
}


def with_thresholds(settings: Forecast, target: Target, predictand: Predictand) -> Forecast:
    """The settings with the target's own thresholds added. One that does not suit the target is refused."""
    thresholds = list(dict.fromkeys([*settings.thresholds, *(target.thresholds or ())]))
    for threshold in thresholds:
        if threshold.endswith("mm") and not (predictand.rain and predictand.rain.mm):
            raise InputError(
                f"Target {target.name}: the threshold {threshold} is a total of rain, and this is not rain in "
                "known units. Set its units: and rain: true, or give thresholds: under each target that they suit."
            )
    return settings.model_copy(update={"thresholds": thresholds})


def verify_lead(fitted: xr.Dataset, predictand: Predictand, settings: Forecast, n_threads: int = 1) -> xr.Dataset:
    """One lead's share of the result, from what `fit_lead` gave."""
    schedule = Schedule.of(predictand, int(fitted["lead"]), settings)
    issues = fitted["issues"].to_numpy()
    values = schedule.as_reported(predictand.observed[:, predictand.is_reported])
    fixed = base_period_terciles(values, schedule, issues)

    def verify_block(start: int) -> xr.Dataset:
        sites = slice(start, start + SITES_AT_A_TIME)
        block = fitted.isel(site=sites)
        normal, spread, years = (block[name].to_numpy() for name in ("normal", "spread", "years"))
        normals = Normals.of(schedule, issues, normal, spread, years, predictand.rain)
        terciles = {"": normal_terciles(values[:, sites], schedule, issues, normals)}
        if fixed is not None:
            terciles["_fixed"] = fixed[..., sites]
        return _verify_sites(block, normals, terciles, schedule, predictand.sites.is_series)

    with ThreadPoolExecutor(n_threads) as pool:
        blocks = list(pool.map(verify_block, range(0, fitted.sizes["site"], SITES_AT_A_TIME)))
    results = xr.concat(blocks, "site", data_vars="minimal", coords="minimal", compat="override", join="override")
    del blocks

    results["outlook_closed"] = "site", predictand.is_closed(issues[-1] - schedule.delay)[predictand.is_reported]
    results["outlook_delay"] = schedule.delay
    results.update(judge_outlook(results, schedule.lead, is_lone_site=len(predictand.sites) == 1))
    results.update(reliability_table(results, results["has_terciles"].to_numpy()))
    results["trained"] = "issued", first_days(schedule.months[fitted["origin"].to_numpy()[:-1]])
    placed = predictand.sites.unflatten(results.drop_vars("has_terciles"), predictand.is_reported)
    results = placed.merge(fitted.drop_dims(["issue", "site", "neighbour"], errors="ignore").drop_attrs(deep=False))
    if predictand.sites.is_series:
        results["observed_tercile"] = "issued", tercile_names(observed_terciles(results.variables))
        results["season_n"] = results["season_n"].where(results["season_n"] >= FEWEST_CASES)
        results["verdict"] = verdict(results, schedule.lead)
    return results


def join_leads(leads: Sequence[xr.Dataset], predictand: Predictand, settings: Forecast) -> xr.Dataset:
    """The whole result, with the months that each forecast is for, its units, and what it is about."""
    filling = {"observed_tercile": ""}  # a longer lead has fewer hindcasts, so its last months are filled in
    results = xr.concat(
        leads, "lead", data_vars="all", coords="minimal", compat="override", join="outer", fill_value=filling
    )
    for prefix in ("", OUTLOOK):
        issued = results[f"{prefix}issued"]
        first_month = results["lead"] + issued.copy(data=months_of(issued))
        results.coords[f"{prefix}valid"] = first_month.dims, first_days(first_month.to_numpy())
        results.coords[f"{prefix}valid_end"] = first_month.dims, first_days(first_month.values + settings.season - 1)

    metadata = predictand.metadata
    for name, values in results.variables.items():
        plain_name = str(name).removeprefix(OUTLOOK).removeprefix("season_").removesuffix("_fixed")
        if plain_name in LONG_NAMES:
            values.attrs["long_name"] = LONG_NAMES[plain_name]
        if metadata.units and plain_name in IN_THE_TARGETS_UNITS:
            values.attrs["units"] = metadata.units
    attrs = {"season": settings.season, "rain": int(bool(predictand.rain)), "left_out": "\n".join(predictand.left_out)}
    if settings.base_period:
        attrs["base_period"] = list(settings.base_period)
    return metadata.label(results.transpose("model", "lead", "issued", ...)).assign_attrs(attrs)


def _verify_sites(
    fitted: xr.Dataset, normals: Normals, terciles: Mapping[str, np.ndarray], schedule: Schedule, is_series: bool
) -> xr.Dataset:
    """The hindcasts with their scores, and apart from them the outlook, which is the last issue."""
    predictions = map(Prediction, fitted["anomaly"].to_numpy(), fitted["error"].to_numpy())
    forecasts = dict(zip(fitted["model"].values, map(normals.shifted, predictions), strict=True))
    every = read_off(forecasts, normals, terciles, schedule.settings)
    every["observed"] = DIMS, fitted["observed"].to_numpy()
    every.coords["issued"] = first_days(schedule.months[fitted["issues"].to_numpy()])
    is_dry = xr.DataArray(normals.is_dry, dims=DIMS)
    if is_series:  # a region's hindcasts cover every season, so that its maps of skill have no holes
        masked = [name for name in map(str, every) if name.removesuffix("_fixed") in (*PROBABILITIES, *LIMITS)]
        every.update(every[masked].where(~is_dry))
    else:
        every = every.astype(np.float32)

    outlook = every.drop_vars("observed").sel(model=OURS, drop=True).isel(issued=-1).where(~is_dry[-1]).reset_coords()
    outlook = outlook.assign(normal=("site", normals.normal[-1]), dry=is_dry[-1], to_mm=normals.to_mm[-1, 0])
    outlook["tied"] = outlook["forecast"].notnull() & outlook["lower_tercile"].isnull()
    hindcasts = every.assign(to_mm=("issued", normals.to_mm[:, 0]), has_terciles=(DIMS, normals.has_terciles))
    hindcasts = hindcasts.isel(issued=slice(-1))
    hindcasts.update(score_hindcasts(hindcasts, schedule.lead))
    return hindcasts.merge(outlook.rename({name: f"{OUTLOOK}{name}" for name in outlook.data_vars}))
