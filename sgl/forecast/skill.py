"""Scores. Each compares with the climatology's forecasts of the same months."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sgl.forecast.intervals import correlation_with_bound, msess_interval

OURS = "sgl"
REFERENCE = "climatology"
TERCILES = ("below", "normal", "above")
PROBABILITIES = tuple(f"p_{tercile}" for tercile in TERCILES)
SCORES = ("n", "msess", "msess_low", "msess_high", "correlation", "correlation_low", "rpss", "rmse", "coverage")

RELIABILITY_BINS = 5


class Reliability(NamedTuple):
    """For each bin of probabilities that was used: the mean forecast, how often it came true, and its size."""

    said: np.ndarray
    happened: np.ndarray
    size: np.ndarray


def score(casts: Mapping[str, np.ndarray], climatology: Mapping[str, np.ndarray], per_year: float) -> dict[str, float]:
    """The `SCORES` of one model's hindcasts at one lead, which are in order of time, with so many in a year."""
    observed = casts["observed"]
    normal = climatology["forecast"]
    errors = (casts["forecast"] - observed) ** 2
    reference_errors = (normal - observed) ** 2
    years = len(observed) / per_year
    msess_low, msess_high = msess_interval(errors, reference_errors, years)
    correlation, correlation_low = correlation_with_bound(casts["forecast"] - normal, observed - normal, years)
    return {
        "n": len(observed),
        "msess": _skill(errors, reference_errors),
        "msess_low": msess_low,
        "msess_high": msess_high,
        "correlation": correlation,
        "correlation_low": correlation_low,
        "rpss": _skill(ranked_probability_scores(casts), ranked_probability_scores(climatology)),
        "rmse": np.sqrt(errors.mean()),
        "coverage": np.mean((casts["low"] <= observed) & (observed <= casts["high"])),
    }


def ranked_probability_scores(casts: Mapping[str, np.ndarray]) -> np.ndarray:
    """Of the hindcasts that have terciles."""
    said = np.column_stack([casts[name] for name in PROBABILITIES])
    happened = np.column_stack([casts["observed_tercile"] == tercile for tercile in TERCILES])
    cumulative_error = np.cumsum(said - happened, axis=1)
    return np.sum(cumulative_error**2, axis=1)[happened.any(axis=1)]


def reliability(said: np.ndarray, happened: np.ndarray) -> Reliability:
    has_terciles = np.isfinite(said)
    said = said[has_terciles]
    happened = happened[has_terciles]
    bins = np.minimum(RELIABILITY_BINS * said, RELIABILITY_BINS - 1).astype(int)
    count = np.bincount(bins)
    used = count > 0
    return Reliability(
        said=np.bincount(bins, said)[used] / count[used],
        happened=np.bincount(bins, happened)[used] / count[used],
        size=count[used],
    )


def is_skilful(scores: Mapping[str, float]) -> bool:
    # Even a ten-year climatology trails a steep trend, and MSESS alone would reward the removal of that bias.
    return bool(scores["msess_low"] > 0 and scores["correlation_low"] > 0)


def verdict(scores: Mapping[str, float], when: str = "") -> str:
    """One model's skill at one lead, in words. `when` narrows it to a season, as " at this time of year"."""
    measured = f"MSESS {scores['msess']:.2f}, 95% interval {scores['msess_low']:.2f} to {scores['msess_high']:.2f}"
    correlation = f"correlation {scores['correlation']:.2f}"
    if is_skilful(scores):
        return f"The hindcasts beat the climatology{when} ({measured}; {correlation})."
    if scores["msess_high"] < 0:
        return f"No skill{when}: the hindcasts did worse than the climatology ({measured}). Use the climatology."
    if scores["msess_low"] > 0:
        return (
            f"Skill cannot be told from zero{when}: the hindcasts only lessen the climatology's bias "
            f"({measured}; {correlation})."
        )
    return f"Skill cannot be told from zero{when} ({measured}). Use the climatology."


def _skill(errors: np.ndarray, reference_errors: np.ndarray) -> float:
    return 1 - errors.sum() / reference_errors.sum() if reference_errors.any() else np.nan
