"""Scores. Each compares with the climatology's forecasts of the same months."""

import numpy as np
import pandas as pd

RESAMPLES = 2000
BLOCK_YEARS = 2
TERCILES = ("below", "normal", "above")


def score(rows: pd.DataFrame, climatology: pd.DataFrame, per_year: int) -> dict[str, float]:
    """`rows` are one model's hindcasts at one lead, in order."""
    observed, forecast, normal = (column.to_numpy() for column in (rows.observed, rows.forecast, climatology.forecast))
    errors, reference = (forecast - observed) ** 2, (normal - observed) ** 2
    picks = block_resamples(len(rows), BLOCK_YEARS * per_year)
    low, high = msess_interval(errors, reference, picks)
    said, happened = forecast - normal, observed - normal
    return {
        "n": len(rows),
        "msess": 1 - errors.mean() / reference.mean(),
        "msess_low": low,
        "msess_high": high,
        "correlation": float(_correlation(said, happened)),
        "correlation_low": np.quantile(np.nan_to_num(_correlation(said[picks], happened[picks])), 0.025),
        "rpss": 1 - ranked_probability_score(rows) / ranked_probability_score(climatology),
        "rmse": np.sqrt(errors.mean()),
        "coverage": np.mean((rows.low <= observed) & (observed <= rows.high)),
    }


def block_resamples(count: int, block: int) -> np.ndarray:
    """A circular block bootstrap: one row of positions for each resample."""
    starts = np.random.default_rng(0).integers(count, size=(RESAMPLES, -(-count // block), 1))
    return (starts + np.arange(block)).reshape(RESAMPLES, -1)[:, :count] % count


def msess_interval(errors: np.ndarray, reference: np.ndarray, picks: np.ndarray) -> tuple[float, float]:
    """95%, from resamples of the paired squared errors."""
    low, high = np.quantile(1 - errors[picks].sum(axis=1) / reference[picks].sum(axis=1), [0.025, 0.975])
    return float(low), float(high)


def ranked_probability_score(rows: pd.DataFrame) -> float:
    said = rows[[f"p_{tercile}" for tercile in TERCILES]].to_numpy()
    happened = rows["observed_tercile"].to_numpy()[:, None] == np.array(TERCILES)
    return float(np.mean(np.sum(np.cumsum(said - happened, axis=1) ** 2, axis=1)))


def reliability(said: np.ndarray, happened: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each fifth of the probability range that was used: the mean forecast, the frequency and the count."""
    bins = np.minimum(5 * said, 4).astype(int)
    count = np.bincount(bins)
    used = count > 0
    return np.bincount(bins, said)[used] / count[used], np.bincount(bins, happened)[used] / count[used], count[used]


def verdict(scores: pd.Series) -> str:
    """One model's skill at one lead, in words."""
    measured = f"MSESS {scores.msess:.2f}, 95% interval {scores.msess_low:.2f} to {scores.msess_high:.2f}"
    if scores.msess_high < 0:
        return f"No skill: the hindcasts did worse than the climatology ({measured}). Use the climatology."
    if scores.msess_low <= 0:
        return f"Skill cannot be told from zero ({measured}). Use the climatology."
    if scores.correlation_low <= 0:  # even a ten-year climatology trails a steep trend
        return (
            f"Skill cannot be told from zero: the hindcasts only lessen the climatology's bias ({measured}; "
            f"correlation {scores.correlation:.2f})."
        )
    return f"The hindcasts beat the climatology ({measured}; correlation {scores.correlation:.2f})."


def _correlation(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Along the last axis. NaN where either is constant, as the climatology's own anomaly is."""
    a, b = a - a.mean(axis=-1, keepdims=True), b - b.mean(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        return (a * b).sum(axis=-1) / np.sqrt((a**2).sum(axis=-1) * (b**2).sum(axis=-1))
