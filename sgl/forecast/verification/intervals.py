"""95% intervals of skill, for hindcasts whose errors persist from month to month.

Each score is treated as the mean of each case's influence on it, on a scale on which it is nearly normal. The variance
of that mean comes from the slowest cosine waves in the record, and Student's t allows for how few those are (Lazarus,
Lewis, Stock and Watson, 2018). Arrays are on (issue, site), in order of time, with NaN where a case is not verified.
"""

import numpy as np
from scipy.special import stdtrit

TOP = 0.975
YEARS_PER_WAVE = 6.0  # so the fastest wave has a period of twelve years, longer than El Niño remembers
FEWEST_WAVES = 3
# Squared errors are skewed, so a record with no large one also looks too steady. Simulations set this allowance.
ALLOWANCE = 1.07
NEARLY_ONE = 1 - 1e-12  # a correlation of 1 has no interval


def msess_interval(errors: np.ndarray, reference_errors: np.ndarray, per_year: int) -> tuple[np.ndarray, np.ndarray]:
    """From the paired squared errors, by way of the logarithm of their ratio."""
    mean, reference_mean = mean_of_known(errors), mean_of_known(reference_errors)
    reach = _half_width(ratio(errors, mean) - ratio(reference_errors, reference_mean), per_year)
    return 1 - ratio(mean, reference_mean) * np.exp(reach), 1 - ratio(mean, reference_mean) * np.exp(-reach)


def correlation_with_bound(forecast: np.ndarray, observed: np.ndarray, per_year: int) -> tuple[np.ndarray, np.ndarray]:
    """And the lower end of its interval, by way of Fisher's transform. NaN and 0 where either series is constant."""
    a, b = standard_scores(forecast, observed)
    correlation = np.clip(mean_of_known(a * b), -NEARLY_ONE, NEARLY_ONE)
    influence = (a * b - correlation * (a**2 + b**2) / 2) / (1 - correlation**2)
    return correlation, np.nan_to_num(np.tanh(np.arctanh(correlation) - _half_width(influence, per_year)))


def standard_scores(forecast: np.ndarray, observed: np.ndarray) -> list[np.ndarray]:
    """Each with a mean of 0 and a variance of 1, over the cases that have both. Any other case is NaN."""
    is_pair = np.isfinite(forecast + observed)
    paired = [np.where(is_pair, values, np.nan) for values in (forecast, observed)]
    departures = [values - mean_of_known(values) for values in paired]
    return [ratio(values, np.sqrt(mean_of_known(values**2))) for values in departures]


def mean_of_known(values: np.ndarray) -> np.ndarray:
    total = values.sum(axis=0)
    if len(values) and np.isfinite(total).all():  # most records have no gap, and looking for them costs most
        return total / len(values)
    return ratio(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0, dtype=np.result_type(values, np.float32)))


def ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """NaN where the denominator is 0."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _half_width(influence: np.ndarray, per_year: int) -> np.ndarray:
    is_gap = np.isnan(influence)
    counts = len(influence) - is_gap.sum(axis=0)
    if is_gap.any():
        influence = np.take_along_axis(influence, np.argsort(is_gap, axis=0, kind="stable"), axis=0)
    widths = np.full(len(counts), np.nan)
    for count in np.unique(counts[counts > 1]):
        n_waves = min(max(round(count / per_year / YEARS_PER_WAVE), FEWEST_WAVES), count - 1)
        phases = np.pi * np.outer(np.arange(1, n_waves + 1), np.arange(count) + 0.5) / count
        waves = (np.sqrt(2 / count) * np.cos(phases) @ influence[:count])[:, counts == count]
        widths[counts == count] = ALLOWANCE * stdtrit(n_waves, TOP) * np.sqrt(np.mean(waves**2, axis=0) / count)
    return widths
