"""A climatology that keeps up with the trend: the seasonal cycle, plus part of the last ten years' mean anomaly."""

import math
from dataclasses import dataclass

import numpy as np

from sgl.forecast.features.smoothing import smooth_means, smooth_spreads
from sgl.forecast.schedule import Schedule
from sgl.preprocessing.anomalies import AnnualCycle

RECENT_YEARS = 10
# In standard deviations. The first rain in a cell that was dry in training would otherwise count as hundreds.
LARGEST_ANOMALY = 5.0
FEWEST_YEARS_OF_A_NORMAL = 3  # of one calendar month


def recent_mean(anomalies: np.ndarray, rows_per_year: int = 12) -> np.ndarray:
    """The mean over the ten years up to each row, drawn towards zero where fewer than half of them are known."""
    n_rows = RECENT_YEARS * rows_per_year
    total = np.nancumsum(anomalies, axis=0)
    count = np.cumsum(np.isfinite(anomalies), axis=0, dtype=np.int32)
    total[n_rows:] -= total[:-n_rows]
    count[n_rows:] -= count[:-n_rows]
    total /= np.maximum(count, n_rows / 2)
    return total


@dataclass(frozen=True)
class Climatology:
    """For a forecast issued after each month: its expected value, the outcome's spread, and the latest anomaly.

    The first two are NaN for a time of year that the training years have too few values of. Each has a column
    for each site.
    """

    expected: np.ndarray
    spread: np.ndarray
    latest: np.ndarray

    @classmethod
    def fit(cls, values: np.ndarray, schedule: Schedule, origin: int, is_smoothed: bool = True) -> "Climatology":
        """Parameters come from the months up to `origin`. Later months enter only as each one becomes known."""
        # Only the months of issue are worked on, which for one season a year are a twelfth of all.
        issues = schedule.issues[schedule.issues < len(values)]
        months = schedule.months[issues]
        calendar_month = months % 12
        outcomes = schedule.outcomes_at(values, issues)
        training = issues + schedule.horizon <= origin

        cycle = AnnualCycle.fit(outcomes[training], months[training])
        count = _monthly_totals(np.isfinite(outcomes[training]), months[training])
        means = cycle.mean
        if schedule.whole_seasons:
            latest = _latest_seasons(values, schedule, origin)
        else:
            monthly = _monthly_cycle(values[: origin + 1], schedule.months[: origin + 1], is_smoothed)
            latest = _latest_anomalies(monthly.apply(values, schedule.months[: len(values)]), origin)
            if is_smoothed:
                smooth = np.mean([np.roll(monthly.mean, -ahead, axis=0) for ahead in schedule.rows_ahead], axis=0)
                means = np.where(cycle.spread > 0, smooth, cycle.mean)
        normal = np.where(count > 0, means, np.nan)[calendar_month]
        anomalies = outcomes - normal
        level = _recent_level(anomalies, schedule)
        expected = normal + _shrunk_slope(level[training], anomalies[training]) * level

        total = _monthly_totals((outcomes - expected)[training] ** 2, months[training])
        spread = np.where(cycle.spread > 0, np.sqrt(total / np.maximum(count, 1)), 0.0)
        if is_smoothed:
            spread = smooth_spreads(spread, count)
        spread = spread[calendar_month]

        # A season that has never varied, such as a desert's dry one, takes no part in the trend either.
        expected = np.where(spread > 0, expected, normal)
        is_unknown = count[calendar_month] < FEWEST_YEARS_OF_A_NORMAL
        expected[is_unknown] = spread[is_unknown] = np.nan
        by_month = np.full((2, *values.shape), np.nan)
        by_month[:, issues] = expected, spread
        return cls(by_month[0], by_month[1], latest)


def _monthly_cycle(values: np.ndarray, months: np.ndarray, is_smoothed: bool) -> AnnualCycle:
    cycle = AnnualCycle.fit(values, months)
    if not is_smoothed:
        return cycle
    years = _monthly_totals(np.isfinite(values), months)
    return AnnualCycle(smooth_means(cycle.mean, cycle.spread, years), smooth_spreads(cycle.spread, years))


def _monthly_totals(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """For each calendar month, the sum of the values that are known."""
    return np.array([np.nansum(values[months % 12 == month], axis=0) for month in range(12)])


def _recent_level(anomalies: np.ndarray, schedule: Schedule) -> np.ndarray:
    """At each issue, the recent mean anomaly of the outcomes that have been observed by then."""
    per_year = schedule.settings.issues_per_year
    rows_later = math.ceil(schedule.horizon * per_year / 12)
    when_observed = np.full(anomalies.shape, np.nan)
    when_observed[rows_later:] = anomalies[: max(len(anomalies) - rows_later, 0)]
    return recent_mean(when_observed, per_year)


def _latest_seasons(values: np.ndarray, schedule: Schedule, origin: int) -> np.ndarray:
    """The latest anomalies of a record with one value a year. They are 0 in the other months."""
    rows = np.arange((schedule.issues[0] + schedule.horizon) % 12, len(values), 12)
    seasons, months = values[rows], schedule.months[rows]
    n_known = int(np.sum(rows <= origin))
    anomalies = AnnualCycle.fit(seasons[:n_known], months[:n_known]).apply(seasons, months)
    latest = np.zeros(values.shape)
    latest[rows] = _latest_anomalies(anomalies, max(n_known - 1, 0), rows_per_year=1)
    return latest


def _latest_anomalies(anomalies: np.ndarray, origin: int, rows_per_year: int = 12) -> np.ndarray:
    """Each row's own standardised anomaly, less the part of it that is only the trend."""
    level = recent_mean(anomalies, rows_per_year)
    carried_on = _shrunk_slope(level[:origin], anomalies[1 : origin + 1])
    departures = np.nan_to_num(anomalies - carried_on * level)
    return np.clip(departures, -LARGEST_ANOMALY, LARGEST_ANOMALY)


def _shrunk_slope(level: np.ndarray, anomaly: np.ndarray) -> np.ndarray:
    """How much of the recent level carries on, from 0 to 1. A slope within its own standard error counts as 0."""
    is_known = np.isfinite(anomaly)
    level = np.where(is_known, level, 0)
    anomaly = np.where(is_known, anomaly, 0)
    covariance = (level * anomaly).sum(axis=0)
    carries_on = covariance > 0
    level_squares = np.where(carries_on, (level**2).sum(axis=0), 1)
    slope = np.where(carries_on, covariance, 1) / level_squares
    residual_variance = ((anomaly - slope * level) ** 2).sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
    slope_variance = residual_variance / level_squares
    return np.where(carries_on, np.clip(slope - slope_variance / slope, 0, 1), 0.0)
