"""Learning from a model's own earlier hindcasts how far to trust it. Only those verified by an issue count for it."""

import numpy as np
from scipy.special import ndtri

from sgl.forecast.distribution import INTERVAL_TOP, Climate
from sgl.forecast.kernels import season_likeness
from sgl.forecast.model_types import Forecasts
from sgl.forecast.problem import Problem

PRIOR_FORECASTS = 5.0  # a slope of 1 counts as much as this sum of squared forecasts
PRIOR_MONTHS = 24.0  # and the held-out errors as much as this many hindcasts of the same season
FADING_MONTHS = 240.0  # after which a hindcast counts for 1/e in the spread: records change their quality


def calibrate(forecasts: Forecasts, observed: np.ndarray, climate: Climate, problem: Problem) -> Forecasts:
    """`observed` are the outcomes of the problem's issues, in the target's units."""
    age = np.subtract.outer(problem.issues, problem.issues)  # of hindcast j, at issue i
    is_usable = np.isfinite(observed) & climate.has_terciles
    is_verified = (age >= problem.schedule.horizon) & is_usable

    outcomes = np.divide(observed - climate.normal, climate.spread, out=np.zeros(len(observed)), where=is_usable)
    said = forecasts.anomaly
    slope = (is_verified @ (said * outcomes) + PRIOR_FORECASTS) / (is_verified @ said**2 + PRIOR_FORECASTS)
    shrunk = np.clip(slope, 0, 1) * said

    # How far into its own distribution each outcome fell, in standard deviations of a normal one.
    chance_below = climate.shifted(shrunk, forecasts.error).cdf(observed)
    surprise = np.where(is_usable, np.abs(ndtri(np.clip(chance_below, 1e-6, 1 - 1e-6))), 0)
    weights = is_verified * season_likeness(age) * np.exp(-np.abs(age) / FADING_MONTHS)
    return forecasts._replace(anomaly=shrunk, error=forecasts.error * _widening(surprise, weights))


def _widening(surprise: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each row of weights, the factor by which the 80% interval would have held 80% of those outcomes."""
    order = np.argsort(surprise, kind="stable")
    cumulative = np.cumsum(weights[:, order], axis=1)
    evidence = cumulative[:, -1]
    share_inside = 2 * INTERVAL_TOP - 1
    needed = surprise[order][np.argmax(cumulative >= share_inside * evidence[:, None], axis=1)]
    return (evidence * needed / ndtri(INTERVAL_TOP) + PRIOR_MONTHS) / (evidence + PRIOR_MONTHS)
