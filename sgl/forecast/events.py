"""The numbers that users read off a distribution: intervals, terciles, quantiles and the chance of a threshold."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from sgl.analysis.series import TargetSeries
from sgl.errors import InputError
from sgl.forecast.distribution import INTERVAL_TOP, Climate, Distribution
from sgl.forecast.problem import Problem

LEAST_SHARE_OF_PERIOD = 0.8  # of its years, as the WMO asks of a normal


def describe(said: Mapping[str, Distribution], climate: Climate, problem: Problem, target: TargetSeries) -> xr.Dataset:
    """On (model, issued), from each model's distribution."""
    settings = problem.schedule.settings
    casts = xr.Dataset(coords={"model": list(said)})
    by_model = ("model", "issued")
    casts["forecast"] = by_model, [one.mean for one in said.values()]
    casts["low"] = by_model, [one.quantile(1 - INTERVAL_TOP) for one in said.values()]
    # One storm in a dry season can lift the mean above the ninth decile.
    casts["high"] = by_model, [np.maximum(one.quantile(INTERVAL_TOP), one.mean) for one in said.values()]

    normal = climate.shifted()
    casts.update(_terciles(said, normal.quantile(1 / 3), normal.quantile(2 / 3), climate, suffix=""))
    if settings.base_period:
        lower, upper = _fixed_terciles(problem, *settings.base_period)
        casts.update(_terciles(said, lower, upper, climate, suffix="_fixed"))

    if settings.quantiles:
        values = [[one.quantile(level) for level in settings.quantiles] for one in said.values()]
        casts["forecast_quantile"] = ("model", "quantile", "issued"), values
        casts.coords["quantile"] = settings.quantiles
    if thresholds := list(dict.fromkeys([*settings.thresholds, *target.thresholds])):
        amounts = _in_the_targets_units(thresholds, climate, target)
        casts["p_under"] = ("model", "threshold", "issued"), [list(map(one.cdf, amounts)) for one in said.values()]
        casts.coords["threshold"] = thresholds
    return casts


def _terciles(
    said: Mapping[str, Distribution], lower: np.ndarray, upper: np.ndarray, climate: Climate, suffix: str
) -> xr.Dataset:
    below = np.array([one.cdf(lower) for one in said.values()])
    above = np.array([1 - one.cdf(upper) for one in said.values()])
    # Where the season has never varied, no model has anything to say.
    below[:, climate.spread == 0] = above[:, climate.spread == 0] = 1 / 3
    terciles = xr.Dataset(
        {
            f"p_below{suffix}": (("model", "issued"), below),
            f"p_normal{suffix}": (("model", "issued"), 1 - below - above),
            f"p_above{suffix}": (("model", "issued"), above),
            f"lower_tercile{suffix}": ("issued", lower),
            f"upper_tercile{suffix}": ("issued", upper),
        }
    )
    return terciles.where(xr.DataArray(~climate.is_dry, dims="issued"))


def _fixed_terciles(problem: Problem, first_year: int, last_year: int) -> tuple[np.ndarray, np.ndarray]:
    """Of the seasons that start in those years. They define an event, and enter no model."""
    schedule = problem.schedule
    means = schedule.season_means(problem.values)
    year, calendar_month = np.divmod(schedule.months, 12)
    in_period = (year >= first_year) & (year <= last_year) & np.isfinite(means)
    bounds = np.full((12, 2), np.nan)
    for month in range(12):
        seasons = means[in_period & (calendar_month == month)]
        if len(seasons) >= LEAST_SHARE_OF_PERIOD * (last_year - first_year + 1):
            bounds[month] = np.quantile(seasons, [1 / 3, 2 / 3], method="median_unbiased")
    if np.isnan(bounds).all():
        raise InputError(
            f"forecast.base_period: the target and its predictors share under {LEAST_SHARE_OF_PERIOD:.0%} of the years "
            f"{first_year} to {last_year}. Choose a period within {year[0]} to {year[-1]} that the target covers."
        )
    lower, upper = bounds[(schedule.months[problem.issues] + schedule.lead) % 12].T
    return lower, upper


def _in_the_targets_units(thresholds: Sequence[str], climate: Climate, target: TargetSeries) -> list[np.ndarray]:
    amounts = []
    for threshold in thresholds:
        if not threshold.endswith("mm"):
            amounts.append(np.full(len(climate.normal), float(threshold)))
        elif np.isfinite(climate.to_mm).all():
            amounts.append(float(threshold.removesuffix("mm")) / climate.to_mm)
        else:
            raise InputError(
                f"Target {target.about.target}: the threshold {threshold} is a total of rain, and this is not rain in "
                "known units. Set its units: and rain: true, or give thresholds: under each target that they suit."
            )
    return amounts
