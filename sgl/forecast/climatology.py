"""A climatology that keeps up with the trend: the seasonal cycle, plus part of the last ten years' mean anomaly."""

from dataclasses import dataclass

import numpy as np

from sgl.analysis.anomalies import Seasons
from sgl.forecast.schedule import Schedule

RECENT_MONTHS = 120
# In standard deviations. The first rain in a cell that was dry in training would otherwise count as hundreds.
LARGEST_ANOMALY = 5.0


def recent_mean(anomalies: np.ndarray, least_count: float) -> np.ndarray:
    """The mean over the ten years up to each month, drawn towards zero where fewer than `least_count` are known."""
    total, count = np.nancumsum(anomalies, axis=0), np.cumsum(np.isfinite(anomalies), axis=0, dtype=np.int32)
    for running in (total, count):
        running[RECENT_MONTHS:] -= running[:-RECENT_MONTHS]
    total /= np.maximum(count, least_count)
    return total


@dataclass(frozen=True)
class Climatology:
    """For a forecast issued after each month: its expected value, the outcome's spread, and the latest anomaly."""

    expected: np.ndarray
    spread: np.ndarray
    latest: np.ndarray

    @classmethod
    def fit(cls, values: np.ndarray, schedule: Schedule, origin: int) -> "Climatology":
        """Parameters come from the months up to `origin`. Later months enter only as each one becomes known."""
        months, known = schedule.months[: len(values)], slice(origin + 1)
        outcomes, training = schedule.outcomes(values), schedule.training(values[known])
        cycle = Seasons.fit(outcomes[training], months[training])
        normal = cycle.mean[months % 12]

        once_a_year = schedule.settings.season_start is not None
        issues = schedule.issues[schedule.issues + schedule.horizon < len(values)]
        verified = np.full(len(values), np.nan)
        verified[issues + schedule.horizon] = (outcomes - normal)[issues]
        level = recent_mean(verified, RECENT_MONTHS / (24 if once_a_year else 2))
        expected = normal + _shrunk_slope(level[training], (outcomes - normal)[training]) * level

        departures = outcomes[training] - expected[training]
        squares = np.bincount(months[training] % 12, departures**2, 12)
        spread = np.sqrt(squares / np.maximum(np.bincount(months[training] % 12, minlength=12), 1))
        # A season that has never varied, such as a desert's dry one, takes no part in the trend either.
        varies = cycle.spread[months % 12] > 0

        anomalies = Seasons.fit(values[known], months[known]).apply(values, months)
        drift = recent_mean(anomalies, RECENT_MONTHS / 2)
        followed = _shrunk_slope(drift[:origin], anomalies[1 : origin + 1])
        latest = np.clip(np.nan_to_num(anomalies - followed * drift), -LARGEST_ANOMALY, LARGEST_ANOMALY)
        return cls(np.where(varies, expected, normal), np.where(varies, spread[months % 12], 0.0), latest)


def _shrunk_slope(level: np.ndarray, anomaly: np.ndarray) -> float:
    """How much of the recent level carries on, from 0 to 1. A slope within its own standard error counts as 0."""
    level, anomaly = level[np.isfinite(anomaly)], anomaly[np.isfinite(anomaly)]
    if level @ anomaly <= 0:
        return 0.0
    slope = level @ anomaly / (level @ level)
    variance = np.mean((anomaly - slope * level) ** 2) / (level @ level)
    return float(np.clip(slope - variance / slope, 0, 1))
