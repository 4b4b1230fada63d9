"""95% intervals of skill, for hindcasts whose errors persist from month to month.

Each score is treated as the mean of each case's influence on it, on a scale on which it is nearly normal. The variance
of that mean comes from the slowest cosine waves in the record, and Student's t allows for how few those are (Lazarus,
Lewis, Stock and Watson, 2018).
"""

import numpy as np
from scipy.fft import dct
from scipy.special import stdtrit

TOP = 0.975
YEARS_PER_WAVE = 6.0  # so the fastest wave has a period of twelve years, longer than El Niño remembers
FEWEST_WAVES = 3
# Squared errors are skewed, so a record with no large one also looks too steady. Simulations set this allowance.
ALLOWANCE = 1.07


def msess_interval(errors: np.ndarray, reference_errors: np.ndarray, years: float) -> tuple[float, float]:
    """From the paired squared errors, in order of time, by way of the logarithm of their ratio."""
    if not errors.any() or not reference_errors.any():
        return np.nan, np.nan
    ratio = errors.mean() / reference_errors.mean()
    reach = _half_width(errors / errors.mean() - reference_errors / reference_errors.mean(), years)
    return 1 - ratio * np.exp(reach), 1 - ratio * np.exp(-reach)


def correlation_with_bound(said: np.ndarray, happened: np.ndarray, years: float) -> tuple[float, float]:
    """And the lower end of its interval, by way of Fisher's transform. NaN and 0 if either series is constant."""
    if not said.std() or not happened.std():
        return np.nan, 0.0
    a = (said - said.mean()) / said.std()
    b = (happened - happened.mean()) / happened.std()
    correlation = float(np.clip(np.mean(a * b), -1 + 1e-12, 1 - 1e-12))
    influence = (a * b - correlation * (a**2 + b**2) / 2) / (1 - correlation**2)
    return correlation, float(np.tanh(np.arctanh(correlation) - _half_width(influence, years)))


def _half_width(influence: np.ndarray, years: float) -> float:
    n_waves = min(max(round(years / YEARS_PER_WAVE), FEWEST_WAVES), len(influence) - 1)
    waves = dct(influence, norm="ortho")[1 : n_waves + 1]
    return float(ALLOWANCE * stdtrit(n_waves, TOP) * np.sqrt(np.mean(waves**2) / len(influence)))
