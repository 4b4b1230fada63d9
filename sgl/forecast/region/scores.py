"""Scores for many sites at once. Arrays are on (issue, site), and a hindcast with no observation is left out."""

from collections.abc import Mapping

import numpy as np

from sgl.solver.arrays import compiled

SITE_SCORES = {
    "n": "number of verified hindcasts",
    "msess": "mean squared error skill score against the climatology",
    "correlation": "correlation of forecast and observed departures from the climatology",
    "rpss": "ranked probability skill score of the terciles against the climatology",
    "rmse": "root mean squared error",
    "coverage": "share of outcomes within the 80% interval",
    "roc_below": "area under the ROC curve of the lower tercile",
    "roc_above": "area under the ROC curve of the upper tercile",
    "groc": "generalised ROC score of the tercile probabilities",
    "two_afc": "two-alternative forced choice score of the departures from the climatology",
}
BELOW, NORMAL, ABOVE = range(3)
PROBABILITY_DECIMALS = 6  # beyond them, two forecasts of one third differ only by rounding

Casts = Mapping[str, np.ndarray]


def observed_terciles(casts: Casts) -> np.ndarray:
    """`BELOW`, `NORMAL`, `ABOVE` or NaN."""
    observed = casts["observed"]
    terciles = NORMAL + 1.0 * (observed > casts["upper_tercile"]) - (observed < casts["lower_tercile"])
    return np.where(np.isfinite(observed + casts["lower_tercile"]), terciles, np.nan)


def score_sites(casts: Casts, climatology: Casts, fewest: int) -> dict[str, np.ndarray]:
    """The `SITE_SCORES` of one model. All but `n` are NaN at a site with under the `fewest` hindcasts."""
    tercile = observed_terciles(casts)
    is_verified = np.isfinite(tercile)
    observed = np.where(is_verified, casts["observed"], np.nan)
    n = is_verified.sum(axis=0)
    said = casts["forecast"] - climatology["forecast"]
    happened = observed - climatology["forecast"]
    squared_error = np.nansum((said - happened) ** 2, axis=0)

    below = np.round(casts["p_below"], PROBABILITY_DECIMALS)
    above = np.round(casts["p_above"], PROBABILITY_DECIMALS)
    # Of two tercile forecasts, that with the larger (1 − below) / (1 − above) is the more likely to draw the higher
    # category. That is the comparison of Mason and Weigel (2009), so their score needs only this order.
    upward = _ratio(1 - below, 2 - below - above)
    scores = {
        "msess": 1 - _ratio(squared_error, np.nansum(happened**2, axis=0)),
        "correlation": correlation(said, happened),
        "rpss": 1 - _ratio(ranked_probability(casts, tercile), ranked_probability(climatology, tercile)),
        "rmse": np.sqrt(_ratio(squared_error, n)),
        "coverage": _ratio(((casts["low"] <= observed) & (observed <= casts["high"])).sum(axis=0), n),
        "roc_below": concordance(below, np.where(is_verified, tercile == BELOW, np.nan)),
        "roc_above": concordance(above, np.where(is_verified, tercile == ABOVE, np.nan)),
        "groc": concordance(upward, tercile),
        "two_afc": concordance(said, happened),
    }
    return {"n": n} | {name: np.where(n >= fewest, values, np.nan) for name, values in scores.items()}


def correlation(said: np.ndarray, happened: np.ndarray) -> np.ndarray:
    """NaN where either is constant."""
    is_pair = np.isfinite(said + happened)
    return (unit_departures(said, is_pair) * unit_departures(happened, is_pair)).sum(axis=0)


def unit_departures(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Each column's departures from its mean, scaled to unit length. They are 0 where they are not `counted`."""
    mean = _ratio(np.where(counted, values, 0).sum(axis=0), counted.sum(axis=0))
    departures = np.where(counted, values - mean, 0)
    return _ratio(departures, np.linalg.norm(departures, axis=0))


def concordance(said: np.ndarray, happened: np.ndarray) -> np.ndarray:
    """Of the pairs of cases with different outcomes, the share that the forecasts put in order. A tie counts half.

    With outcomes of 0 and 1 this is the area under the ROC curve.
    """
    by_site = [np.ascontiguousarray(values.T, dtype=float) for values in (said, happened)]
    balance, n_pairs = _count_pairs(*by_site)
    return (1 + _ratio(balance, n_pairs)) / 2


@compiled
def _count_pairs(said: np.ndarray, happened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row: pairs in order less pairs out of order, and all pairs. Any comparison with NaN is false."""
    balance = np.zeros(len(said))
    n_pairs = np.zeros(len(said))
    for site in range(len(said)):
        forecasts = said[site]
        outcomes = happened[site]
        site_balance = 0
        site_pairs = 0
        for first in range(len(outcomes)):
            for second in range(first):
                rise = int(outcomes[first] > outcomes[second]) - int(outcomes[first] < outcomes[second])
                said_rise = int(forecasts[first] > forecasts[second]) - int(forecasts[first] < forecasts[second])
                site_balance += rise * said_rise
                site_pairs += rise * rise
        balance[site] = site_balance
        n_pairs[site] = site_pairs
    return balance, n_pairs


def ranked_probability(casts: Casts, tercile: np.ndarray) -> np.ndarray:
    errors = (casts["p_below"] - (tercile == BELOW)) ** 2 + (casts["p_above"] - (tercile == ABOVE)) ** 2
    return np.where(np.isfinite(tercile), errors, 0).sum(axis=0)


def _ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    return numerator / np.where(denominator > 0, denominator, np.nan)
