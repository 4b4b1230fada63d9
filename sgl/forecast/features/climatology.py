"""A climatology that keeps up with the trend: the seasonal cycle, plus part of the last ten years' mean anomaly."""

import math
from dataclasses import dataclass

import numpy as np

from sgl.forecast.features.running import at_rows, recent_mean, sums_of_products
from sgl.forecast.features.smoothing import smooth_means, smooth_spreads
from sgl.forecast.schedule import Schedule
from sgl.preprocessing.anomalies import AnnualCycle

# In standard deviations. The first rain in a cell that was dry in training would otherwise count as hundreds.
LARGEST_ANOMALY = 5.0
FEWEST_YEARS_OF_A_NORMAL = 3  # of one calendar month


@dataclass(frozen=True)
class Climatology:
    """The value `expected` at each of the `issues`, its spread by calendar month of issue, and each month's anomaly.

    Each array has a column for each site. A time of year that the training years have too few values of has no
    expected value and no spread.
    """

    issues: np.ndarray
    expected: np.ndarray
    spread_by_month: np.ndarray
    latest: np.ndarray

    @classmethod
    def fit(
        cls,
        values: np.ndarray,
        outcomes: np.ndarray,
        schedule: Schedule,
        origin: int,
        is_smoothed: bool = True,
        first: int = 0,
    ) -> "Climatology":
        """Parameters come from the months up to `origin`. Later months enter only as each one becomes known.

        `outcomes` are the schedule's. They may go on beyond the `values`, of which none is known before the `first`.
        """
        # The predictors may begin decades before the target, and one season a year has a twelfth of all issues.
        first = min(first, origin)
        issues = schedule.issues[(schedule.issues >= first - schedule.horizon) & (schedule.issues < len(values))]
        months = schedule.months[issues]
        calendar_month = months % 12
        outcomes = at_rows(outcomes, issues)
        training = slice(np.count_nonzero(issues + schedule.horizon <= origin))

        cycle = AnnualCycle.fit(outcomes[training], months[training])
        means = cycle.mean
        if schedule.whole_seasons:
            latest = _latest_seasons(values, schedule, origin)
        else:
            monthly = _monthly_cycle(values[first : origin + 1], schedule.months[first : origin + 1], is_smoothed)
            start = max(first - 1, 0)  # the slope pairs each month with the one before
            latest = np.zeros(values.shape)
            standardised = monthly.apply(values[start:], schedule.months[start : len(values)])
            latest[start:] = _latest_anomalies(standardised, origin - start)
            if is_smoothed:
                smooth = np.mean([np.roll(monthly.mean, -ahead, axis=0) for ahead in schedule.rows_ahead], axis=0)
                means = np.where(cycle.spread > 0, smooth, cycle.mean)
        anomalies = np.where(cycle.count > 0, means, np.nan)[calendar_month]
        np.subtract(outcomes, anomalies, out=anomalies)
        trend = _recent_level(anomalies, schedule)
        trend *= _shrunk_slope(trend[training], anomalies[training])

        misses = np.subtract(anomalies, trend, out=anomalies)
        errors = AnnualCycle.fit(misses[training], months[training])
        spread = np.where(cycle.spread > 0, np.hypot(errors.mean, errors.spread), 0.0)
        if is_smoothed:
            spread = smooth_spreads(spread, cycle.count)

        # A season that has never varied, such as a desert's dry one, takes no part in the trend either.
        if not spread.all():
            trend *= (spread > 0)[calendar_month]
        is_unknown = cycle.count < FEWEST_YEARS_OF_A_NORMAL
        expected = np.add(trend, np.where(is_unknown, np.nan, means)[calendar_month], out=trend)
        return cls(issues, expected, np.where(is_unknown, np.nan, spread), latest)

    def expected_at(self, issues: np.ndarray) -> np.ndarray:
        return self.expected[np.searchsorted(self.issues, issues)]


def _monthly_cycle(values: np.ndarray, months: np.ndarray, is_smoothed: bool) -> AnnualCycle:
    cycle = AnnualCycle.fit(values, months)
    if not is_smoothed:
        return cycle
    mean = smooth_means(cycle.mean, cycle.spread, cycle.count)
    return AnnualCycle(mean, smooth_spreads(cycle.spread, cycle.count), cycle.count)


def _recent_level(anomalies: np.ndarray, schedule: Schedule) -> np.ndarray:
    """At each issue, the recent mean anomaly of the outcomes that have been observed by then."""
    per_year = schedule.settings.issues_per_year
    return recent_mean(anomalies, per_year, rows_later=math.ceil(schedule.horizon * per_year / 12))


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
    level *= _shrunk_slope(level[:origin], anomalies[1 : origin + 1])
    departures = np.subtract(anomalies, level, out=level)
    departures[np.isnan(departures)] = 0.0
    return np.clip(departures, -LARGEST_ANOMALY, LARGEST_ANOMALY, out=departures)


def _shrunk_slope(level: np.ndarray, anomaly: np.ndarray) -> np.ndarray:
    """How much of the recent level carries on, from 0 to 1. A slope within its own standard error counts as 0."""
    count, level_squares, covariance, anomaly_squares = sums_of_products(level, anomaly)
    carries_on = covariance > 0
    level_squares = np.where(carries_on, level_squares, 1)
    slope = np.where(carries_on, covariance, 1) / level_squares
    residual_variance = (anomaly_squares - slope * covariance) / np.maximum(count, 1)
    slope_variance = residual_variance / level_squares
    return np.where(carries_on, np.clip(slope - slope_variance / slope, 0, 1), 0.0)
