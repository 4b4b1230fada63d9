"""The numbers that users read off a distribution: intervals, terciles, quantiles and the chance of a threshold."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.errors import InputError
from sgl.forecast.distribution import INTERVAL_TOP, Climate, Distribution
from sgl.forecast.schedule import Schedule

LEAST_SHARE_OF_PERIOD = 0.8  # of its years, as the WMO asks of a normal


class Questions(NamedTuple):
    """What is asked of a target's forecasts, beyond the usual. `fixed_terciles` are bounds for each issue."""

    target: str
    quantiles: Sequence[float]
    thresholds: Sequence[str]
    fixed_terciles: np.ndarray | None

    @classmethod
    def of(
        cls, target: str, thresholds: Sequence[str], values: np.ndarray, schedule: Schedule, issues: np.ndarray
    ) -> "Questions":
        """`thresholds` are the target's own, and `values` its record."""
        settings = schedule.settings
        fixed = _fixed_terciles(values, schedule, issues, *settings.base_period) if settings.base_period else None
        return cls(target, settings.quantiles, list(dict.fromkeys([*settings.thresholds, *thresholds])), fixed)


def describe(said: Mapping[str, Distribution], climate: Climate, questions: Questions) -> xr.Dataset:
    """On (model, issued), and for a region on site too, from each model's distribution."""
    casts = xr.Dataset(coords={"model": list(said)})
    by_model = ("model", *_dims(climate))
    casts["forecast"] = by_model, [one.mean for one in said.values()]
    casts["low"] = by_model, [one.quantile(1 - INTERVAL_TOP) for one in said.values()]
    # One storm in a dry season can lift the mean above the ninth decile.
    casts["high"] = by_model, [np.maximum(one.quantile(INTERVAL_TOP), one.mean) for one in said.values()]

    normal = climate.shifted()
    casts.update(_terciles(said, normal.quantile(1 / 3), normal.quantile(2 / 3), climate, suffix=""))
    if questions.fixed_terciles is not None:
        lower, upper = questions.fixed_terciles
        casts.update(_terciles(said, lower, upper, climate, suffix="_fixed"))

    if questions.quantiles:
        values = [[one.quantile(level) for level in questions.quantiles] for one in said.values()]
        casts["forecast_quantile"] = ("model", "quantile", *_dims(climate)), values
        casts.coords["quantile"] = list(questions.quantiles)
    if questions.thresholds:
        amounts = _in_the_targets_units(questions, climate)
        chances = [list(map(one.cdf, amounts)) for one in said.values()]
        casts["p_under"] = ("model", "threshold", *_dims(climate)), chances
        casts.coords["threshold"] = list(questions.thresholds)
    return casts


def _dims(climate: Climate) -> tuple[str, ...]:
    return ("issued", "site")[: climate.normal.ndim]


def _terciles(
    said: Mapping[str, Distribution], lower: np.ndarray, upper: np.ndarray, climate: Climate, suffix: str
) -> xr.Dataset:
    below = np.array([one.cdf(lower) for one in said.values()])
    above = np.array([1 - one.cdf(upper) for one in said.values()])
    # Where the season has never varied, no model has anything to say.
    below[:, climate.spread == 0] = above[:, climate.spread == 0] = 1 / 3
    dims = _dims(climate)
    terciles = xr.Dataset(
        {
            f"p_below{suffix}": (("model", *dims), below),
            f"p_normal{suffix}": (("model", *dims), 1 - below - above),
            f"p_above{suffix}": (("model", *dims), above),
            f"lower_tercile{suffix}": (dims, lower),
            f"upper_tercile{suffix}": (dims, upper),
        }
    )
    return terciles.where(xr.DataArray(~climate.is_dry, dims=dims))


def _fixed_terciles(
    values: np.ndarray, schedule: Schedule, issues: np.ndarray, first_year: int, last_year: int
) -> np.ndarray:
    """The lower and the upper, of the seasons that start in those years. They define an event, and enter no model."""
    means = schedule.season_means(values).reshape(len(values), -1)
    year, calendar_month = np.divmod(schedule.months, 12)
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
    return bounds[:, (schedule.months[issues] + schedule.lead) % 12].reshape(2, len(issues), *values.shape[1:])


def _in_the_targets_units(questions: Questions, climate: Climate) -> list[np.ndarray]:
    amounts = []
    for threshold in questions.thresholds:
        if not threshold.endswith("mm"):
            amounts.append(np.full(climate.normal.shape, float(threshold)))
        elif np.isfinite(climate.to_mm).all():
            amounts.append(float(threshold.removesuffix("mm")) / climate.to_mm)
        else:
            raise InputError(
                f"Target {questions.target}: the threshold {threshold} is a total of rain, and this is not rain in "
                "known units. Set its units: and rain: true, or give thresholds: under each target that they suit."
            )
    return amounts
