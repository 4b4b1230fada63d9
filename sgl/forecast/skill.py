"""Scores. Each compares with the climatology's forecasts of the same months."""

from typing import NamedTuple

import numpy as np
import xarray as xr

OURS = "sgl"
REFERENCE = "climatology"
TERCILES = ("below", "normal", "above")
SCORES = ("n", "msess", "msess_low", "msess_high", "correlation", "correlation_low", "rpss", "rmse", "coverage")

RESAMPLES = 2000
BLOCK_YEARS = 2  # long enough to hold an El Niño, whose months' errors go together
LOW = 0.025  # the quantiles of a 95% interval
HIGH = 0.975
RELIABILITY_BINS = 5


class Reliability(NamedTuple):
    """For each bin of probabilities that was used: the mean forecast, how often it came true, and its size."""

    said: np.ndarray
    happened: np.ndarray
    size: np.ndarray


def score(casts: xr.Dataset, climatology: xr.Dataset, issues_per_year: int) -> dict[str, float]:
    """The `SCORES` of one model's hindcasts at one lead. Both datasets are on `issued` alone, with no gaps."""
    observed = casts["observed"].to_numpy()
    forecast = casts["forecast"].to_numpy()
    normal = climatology["forecast"].to_numpy()
    errors = (forecast - observed) ** 2
    reference_errors = (normal - observed) ** 2
    said = forecast - normal
    happened = observed - normal

    picks = block_resamples(len(observed), BLOCK_YEARS * issues_per_year)
    msess_low, msess_high = msess_interval(errors, reference_errors, picks)
    resampled_correlations = np.nan_to_num(_correlation(said[picks], happened[picks]))
    is_covered = (casts["low"] <= casts["observed"]) & (casts["observed"] <= casts["high"])
    return {
        "n": len(observed),
        "msess": 1 - errors.mean() / reference_errors.mean(),
        "msess_low": msess_low,
        "msess_high": msess_high,
        "correlation": float(_correlation(said, happened)),
        "correlation_low": np.quantile(resampled_correlations, LOW),
        "rpss": 1 - ranked_probability_score(casts) / ranked_probability_score(climatology),
        "rmse": np.sqrt(errors.mean()),
        "coverage": float(is_covered.mean()),
    }


def block_resamples(count: int, block: int) -> np.ndarray:
    """A circular block bootstrap: one row of positions for each resample."""
    n_blocks = -(-count // block)  # rounded up
    starts = np.random.default_rng(0).integers(count, size=(RESAMPLES, n_blocks, 1))
    positions = (starts + np.arange(block)).reshape(RESAMPLES, n_blocks * block)
    return positions[:, :count] % count


def msess_interval(errors: np.ndarray, reference_errors: np.ndarray, picks: np.ndarray) -> tuple[float, float]:
    """95%, from resamples of the paired squared errors."""
    resampled = 1 - errors[picks].sum(axis=1) / reference_errors[picks].sum(axis=1)
    low, high = np.quantile(resampled, [LOW, HIGH])
    return float(low), float(high)


def ranked_probability_score(casts: xr.Dataset) -> float:
    said = np.column_stack([casts[f"p_{tercile}"] for tercile in TERCILES])
    happened = np.column_stack([casts["observed_tercile"] == tercile for tercile in TERCILES])
    cumulative_error = np.cumsum(said - happened, axis=1)
    return float(np.mean(np.sum(cumulative_error**2, axis=1)))


def reliability(said: np.ndarray, happened: np.ndarray) -> Reliability:
    bins = np.minimum(RELIABILITY_BINS * said, RELIABILITY_BINS - 1).astype(int)
    count = np.bincount(bins)
    used = count > 0
    return Reliability(
        said=np.bincount(bins, said)[used] / count[used],
        happened=np.bincount(bins, happened)[used] / count[used],
        size=count[used],
    )


def verdict(scores: dict[str, float]) -> str:
    """One model's skill at one lead, in words."""
    measured = f"MSESS {scores['msess']:.2f}, 95% interval {scores['msess_low']:.2f} to {scores['msess_high']:.2f}"
    correlation = f"correlation {scores['correlation']:.2f}"
    if scores["msess_high"] < 0:
        return f"No skill: the hindcasts did worse than the climatology ({measured}). Use the climatology."
    if scores["msess_low"] <= 0:
        return f"Skill cannot be told from zero ({measured}). Use the climatology."
    if scores["correlation_low"] <= 0:  # even a ten-year climatology trails a steep trend
        return (
            "Skill cannot be told from zero: the hindcasts only lessen the climatology's bias "
            f"({measured}; {correlation})."
        )
    return f"The hindcasts beat the climatology ({measured}; {correlation})."


def _correlation(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Along the last axis. NaN where either is constant, as the climatology's own anomaly is."""
    a = a - a.mean(axis=-1, keepdims=True)
    b = b - b.mean(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        return (a * b).sum(axis=-1) / np.sqrt((a**2).sum(axis=-1) * (b**2).sum(axis=-1))
