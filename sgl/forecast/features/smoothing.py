"""Taking the sampling noise out of twelve monthly means or variances, which neighbouring months can tell.

Arrays are on (calendar month,), or on (calendar month, site) for a region.
"""

import numpy as np

FREE_HARMONICS = 3  # the annual mean, and the yearly and half-yearly waves
FREE = 1e4  # their prior variance, beside the power that they show
LEAST_POWER = 0.05  # of any harmonic, as a share of the noise
NEIGHBOUR_WEIGHT = 0.25
LARGEST_MOVE = 1.5  # standard errors. A sharp onset of the rains is real, and must not be smoothed away
MONTHS_APART = np.subtract.outer(np.arange(12), np.arange(12)) % 12


def smooth_means(mean: np.ndarray, spread: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Each short wave of the seasonal cycle is kept as far as it stands above the noise.

    A month moves in proportion to its own uncertainty, so a dry month is not pulled about by a wet one's noise.
    """
    has_whole_year = (count >= 2).all(axis=0) & spread.any(axis=0)  # which harmonics need
    noise = np.where(has_whole_year, spread**2 / np.maximum(count - 1, 1), 1.0)
    mean_noise = noise.mean(axis=0)
    anomaly = mean - mean.mean(axis=0)
    shown_power = np.abs(np.fft.rfft(anomaly, axis=0)) ** 2 / 12
    power = np.maximum(shown_power - mean_noise, LEAST_POWER * mean_noise)
    power[:FREE_HARMONICS] = FREE * (shown_power[:FREE_HARMONICS] + mean_noise)

    # Transposed, since the linear algebra takes the months last.
    prior = np.fft.irfft(power, 12, axis=0).T[..., MONTHS_APART]
    covariance = prior + noise.T[..., None] * np.eye(12)
    surprise = np.linalg.solve(covariance, anomaly.T[..., None])[..., 0].T
    return np.where(has_whole_year, mean - noise * surprise, mean)


def smooth_spreads(spread: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Each month's standard deviation, drawn towards its neighbours' on a logarithmic scale. Zero stays zero."""
    varies = spread > 0
    logarithm = np.log(np.where(varies, spread, 1.0))
    move = np.zeros(spread.shape)
    for side in (-1, 1):
        move += NEIGHBOUR_WEIGHT * np.roll(varies, side, axis=0) * (np.roll(logarithm, side, axis=0) - logarithm)
    standard_error = 1 / np.sqrt(2 * np.maximum(count, 1))
    return spread * np.exp(np.clip(move, -LARGEST_MOVE * standard_error, LARGEST_MOVE * standard_error))
