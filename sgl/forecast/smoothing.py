"""Taking the sampling noise out of twelve monthly means or variances, which neighbouring months can tell."""

import numpy as np
from scipy.linalg import circulant

FREE_HARMONICS = 3  # the annual mean, and the yearly and half-yearly waves
FREE = 1e4  # their prior variance, beside the power that they show
LEAST_POWER = 0.05  # of any harmonic, as a share of the noise
NEIGHBOUR_WEIGHT = 0.25
LARGEST_MOVE = 1.5  # standard errors. A sharp onset of the rains is real, and must not be smoothed away


def smooth_means(mean: np.ndarray, spread: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Each short wave of the seasonal cycle is kept as far as it stands above the noise.

    A month moves in proportion to its own uncertainty, so a dry month is not pulled about by a wet one's noise.
    """
    if (count < 2).any() or not spread.any():  # harmonics need the whole year
        return mean
    noise = spread**2 / (count - 1)
    anomaly = mean - mean.mean()
    shown_power = np.abs(np.fft.rfft(anomaly)) ** 2 / 12
    power = np.maximum(shown_power - noise.mean(), LEAST_POWER * noise.mean())
    power[:FREE_HARMONICS] = FREE * (shown_power[:FREE_HARMONICS] + noise.mean())
    prior = circulant(np.fft.irfft(power, 12))
    return mean - noise * np.linalg.solve(prior + np.diag(noise), anomaly)


def smooth_spreads(spread: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Each month's standard deviation, drawn towards its neighbours' on a logarithmic scale. Zero stays zero."""
    varies = spread > 0
    logarithm = np.log(np.where(varies, spread, 1.0))
    move = np.zeros(12)
    for side in (-1, 1):
        move += NEIGHBOUR_WEIGHT * np.roll(varies, side) * (np.roll(logarithm, side) - logarithm)
    standard_error = 1 / np.sqrt(2 * np.maximum(count, 1))
    return spread * np.exp(np.clip(move, -LARGEST_MOVE * standard_error, LARGEST_MOVE * standard_error))
