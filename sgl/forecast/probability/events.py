"""The numbers that users read off a distribution: intervals, terciles, quantiles and the chance of a threshold."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sgl.config.model import Forecast
from sgl.errors import InputError
from sgl.forecast.probability.distribution import INTERVAL_TOP, TRACE, Distribution, Normals
from sgl.forecast.probability.thresholds import FIFTH, LOWEST_FIFTH, in_the_targets_units
from sgl.forecast.schedule import Schedule

LEAST_SHARE_OF_PERIOD = 0.8  # of its years, as the WMO asks of a normal
# Between them, a distribution is within a percentage point of a straight line in log odds.
PERCENTS = (0.1, 0.5, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98, 99.5, 99.9)
DIMS = ("issued", "site")


def read_off(
    forecasts: Mapping[str, Distribution], normals: Normals, terciles: Mapping[str, np.ndarray], settings: Forecast
) -> xr.Dataset:
    """On (model, issued, site), from each model's distribution. `terciles` are keyed by the suffix of their names."""
    distributions = forecasts.values()
    events = xr.Dataset(coords={"model": list(forecasts)})
    by_model = ("model", *DIMS)
    events["forecast"] = by_model, [one.mean for one in distributions]
    events["low"] = by_model, [one.quantile(1 - INTERVAL_TOP) for one in distributions]
    # One storm in a dry season can lift the mean above the ninth decile.
    events["high"] = by_model, [np.maximum(one.quantile(INTERVAL_TOP), one.mean) for one in distributions]

    for suffix, (lower, upper) in terciles.items():
        # Where a third of the years have one value, as dry ones do, there are no three equally likely categories.
        is_tied = (lower >= upper) | (normals.spread == 0) | (normals.is_rain & (lower <= TRACE * normals.normal))
        lower, upper = np.where(is_tied, np.nan, [lower, upper])
        below = np.array([one.cdf(lower) for one in distributions])
        above = np.array([1 - one.cdf(upper) for one in distributions])
        events[f"p_below{suffix}"] = by_model, below
        events[f"p_normal{suffix}"] = by_model, 1 - below - above
        events[f"p_above{suffix}"] = by_model, above
        events[f"lower_tercile{suffix}"] = DIMS, lower
        events[f"upper_tercile{suffix}"] = DIMS, upper

    if settings.quantiles:
        values = [[one.quantile(level) for level in settings.quantiles] for one in distributions]
        events["forecast_quantile"] = ("model", "quantile", *DIMS), values
        events.coords["quantile"] = settings.quantiles
    if settings.thresholds:
        amounts = [in_the_targets_units(threshold, normals.to_mm) for threshold in settings.thresholds]
        events["p_under"] = ("model", "threshold", *DIMS), [list(map(one.cdf, amounts)) for one in distributions]
        events.coords["threshold"] = settings.thresholds
    return events


def lowest_fifth(forecasts: Mapping[str, Distribution], normals: Normals, has_terciles: np.ndarray) -> xr.Dataset:
    """The value that one normal year in five stays under, and each model's chance of that."""
    limit = normals.distribution.quantile(FIFTH)
    limit = np.where(has_terciles & ~(normals.is_rain & (limit <= TRACE * normals.normal)), limit, np.nan)
    chances = [one.cdf(limit) for one in forecasts.values()]
    return xr.Dataset({LOWEST_FIFTH: (DIMS, limit), f"p_{LOWEST_FIFTH}": (("model", *DIMS), chances)})


def percentiles(distribution: Distribution) -> xr.DataArray:
    """The whole of one issue's distribution, on (percent, site). The chance of any amount can be read from it."""
    values = [distribution.quantile(percent / 100)[0] for percent in PERCENTS]
    return xr.DataArray(np.array(values, dtype=np.float32), {"percent": list(PERCENTS)}, ("percent", "site"))


def normal_terciles(values: np.ndarray, schedule: Schedule, issues: np.ndarray, normals: Normals) -> np.ndarray:
    """The climatology's lower and upper on (issue, site), from its distribution and the `values` as reported."""
    lower, upper = map(normals.distribution.quantile, (1 / 3, 2 / 3))
    if normals.is_rain:
        # A short record hides how skewed rain is, so the distribution may miss that a third of the years were dry.
        outcomes = schedule.outcomes(values)
        for row, issue in enumerate(issues):
            earlier = outcomes[issue % 12 : max(issue - schedule.horizon + 1, 0) : 12]
            n_rainless = (earlier <= TRACE * normals.normal[row]).sum(axis=0)
            lower[row, 3 * n_rainless >= np.isfinite(earlier).sum(axis=0)] = 0
    return np.array([lower, upper])


def base_period_terciles(observed: np.ndarray, sites: np.ndarray, schedule: Schedule) -> np.ndarray | None:
    """The lower and the upper on (first month of the season, site), if a base period is set.

    They define an event, and enter no model. `sites` are the columns of `observed` that are wanted.
    """
    if not schedule.settings.base_period:
        return None
    first_year, last_year = schedule.settings.base_period
    means = schedule.season_means(schedule.as_reported(observed[:, sites]))
    year, calendar_month = np.divmod(schedule.months - schedule.delay, 12)
    in_period = (year >= first_year) & (year <= last_year)
    bounds = np.full((2, 12, means.shape[1]), np.nan)
    for month in range(12):
        seasons = means[in_period & (calendar_month == month)]
        has_enough = np.isfinite(seasons).sum(axis=0) >= LEAST_SHARE_OF_PERIOD * (last_year - first_year + 1)
        if has_enough.any():
            enough = seasons[:, has_enough]
            bounds[:, month, has_enough] = np.nanquantile(enough, [1 / 3, 2 / 3], axis=0, method="median_unbiased")
    if np.isnan(bounds).all():
        raise InputError(
            f"forecast.base_period: the target and its predictors share under {LEAST_SHARE_OF_PERIOD:.0%} of the years "
            f"{first_year} to {last_year}. Choose a period within {year[0]} to {year[-1]} that the target covers."
        )
    return bounds
