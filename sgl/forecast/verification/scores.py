"""The table of scores. Each compares a model's hindcasts with the climatology's for the same months, site by site."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.forecast import REFERENCE
from sgl.forecast.probability.terciles import ABOVE, BELOW, TERCILES, observed_terciles
from sgl.forecast.schedule import FEWEST_CASES, is_near
from sgl.forecast.verification.intervals import correlation_with_bound, mean_of_known, msess_interval, ratio
from sgl.months import months_of
from sgl.solver.arrays import compiled

SCORED = ("forecast", "low", "high", "p_below", "p_above", "observed", "lower_tercile", "upper_tercile")
CALENDAR_MONTHS = list(range(1, 13))
FEWEST_YEARS_SCORED = 2
LEAST_CHANCE = 1e-3  # in the ignorance score, which one outcome that was called impossible would make infinite
PROBABILITY_DECIMALS = 6  # beyond them, two forecasts of one third differ only by rounding

Hindcasts = Mapping[str, np.ndarray]
"""One model's arrays of the names in `SCORED`, on (issue, site)."""


class Reference:
    """The climatology's hindcasts and what was observed, in order of time, with so many hindcasts in a year.

    `observed` are departures from the climatology. They are NaN where a hindcast cannot be verified.
    """

    def __init__(self, hindcasts: Hindcasts, per_year: int) -> None:
        self.per_year = per_year
        self.normal = hindcasts["forecast"]
        self.observed = hindcasts["observed"] - self.normal
        self.is_unverified = np.isnan(self.observed)
        self.n = np.isfinite(self.observed).sum(axis=0)
        self.errors = self.observed**2
        self.tercile = observed_terciles(hindcasts)
        self.came = np.equal.outer(range(len(TERCILES)), self.tercile) + 0 * self.tercile  # 1, 0 or NaN for each
        self.ranked_probability = mean_of_known(ranked_probability(hindcasts, self.tercile))


class Comparison:
    """One model beside the `reference`. Its `forecast` is a departure from the climatology too."""

    def __init__(self, hindcasts: Hindcasts, reference: Reference) -> None:
        self.hindcasts = hindcasts
        self.reference = reference
        self.n, self.observed, self.tercile = reference.n, reference.observed, reference.tercile
        self.forecast = hindcasts["forecast"] - reference.normal
        self.forecast[reference.is_unverified] = np.nan
        self.errors = (self.forecast - self.observed) ** 2
        self.below = np.round(hindcasts["p_below"], PROBABILITY_DECIMALS)
        self.above = np.round(hindcasts["p_above"], PROBABILITY_DECIMALS)

    def msess(self) -> np.ndarray:
        return 1 - ratio(mean_of_known(self.errors), mean_of_known(self.reference.errors))

    @cached_property
    def msess_interval(self) -> tuple[np.ndarray, np.ndarray]:
        return msess_interval(self.errors, self.reference.errors, self.reference.per_year)

    @cached_property
    def correlation(self) -> tuple[np.ndarray, np.ndarray]:
        return correlation_with_bound(self.forecast, self.observed, self.reference.per_year)

    def rpss(self) -> np.ndarray:
        ours = mean_of_known(ranked_probability(self.hindcasts, self.tercile))
        return 1 - ratio(ours, self.reference.ranked_probability)

    def coverage(self) -> np.ndarray:
        observed = self.hindcasts["observed"]
        return ratio(((self.hindcasts["low"] <= observed) & (observed <= self.hindcasts["high"])).sum(axis=0), self.n)

    def brier(self, probability: np.ndarray, tercile: int) -> np.ndarray:
        return mean_of_known((probability - self.reference.came[tercile]) ** 2)

    def ignorance(self) -> np.ndarray:
        """The mean of −log₂ of the chance that the observed tercile was given (Roulston and Smith, 2002)."""
        chances = (self.below, 1 - self.below - self.above, self.above)
        of_observed = sum(chance * self.reference.came[tercile] for tercile, chance in enumerate(chances))
        return mean_of_known(-np.log2(np.maximum(of_observed, LEAST_CHANCE)))

    def roc_area(self, probability: np.ndarray, tercile: int) -> np.ndarray:
        return concordance(probability, self.reference.came[tercile])

    def groc(self) -> np.ndarray:
        # Of two tercile forecasts, that with the larger (1 − below) / (1 − above) is the more likely to draw the higher
        # category. That is the comparison of Mason and Weigel (2009), so their score needs only this order.
        not_below, not_above = 1 - self.below.astype(float), 1 - self.above.astype(float)
        return concordance(ratio(not_below, not_below + not_above), self.tercile)


class Score(NamedTuple):
    """`compute` gives a value for each site."""

    long_name: str
    compute: Callable[[Comparison], np.ndarray]


# A new score is a line here. The files and the tables follow.
SCORES = {
    "n": Score("number of verified hindcasts", lambda both: both.n),
    "msess": Score("mean squared error skill score against the climatology", Comparison.msess),
    "msess_low": Score("lower end of the 95% interval of MSESS", lambda both: both.msess_interval[0]),
    "msess_high": Score("upper end of the 95% interval of MSESS", lambda both: both.msess_interval[1]),
    "correlation": Score(
        "correlation of forecast and observed departures from the climatology", lambda both: both.correlation[0]
    ),
    "correlation_low": Score("lower end of the correlation's 95% interval", lambda both: both.correlation[1]),
    "rpss": Score("ranked probability skill score of the terciles against the climatology", Comparison.rpss),
    "rmse": Score("root mean squared error", lambda both: np.sqrt(mean_of_known(both.errors))),
    "coverage": Score("share of outcomes within the 80% interval", Comparison.coverage),
    "roc_below": Score("area under the ROC curve of the lower tercile", lambda both: both.roc_area(both.below, BELOW)),
    "roc_above": Score("area under the ROC curve of the upper tercile", lambda both: both.roc_area(both.above, ABOVE)),
    "groc": Score("generalised ROC score of the tercile probabilities", Comparison.groc),
    "two_afc": Score(
        "two-alternative forced choice score of the departures from the climatology",
        lambda both: concordance(both.forecast, both.observed),
    ),
    "brier_below": Score("Brier score of the lower tercile", lambda both: both.brier(both.below, BELOW)),
    "brier_above": Score("Brier score of the upper tercile", lambda both: both.brier(both.above, ABOVE)),
    "ignorance": Score("ignorance score of the terciles, in bits", Comparison.ignorance),
}


def score_hindcasts(hindcasts: xr.Dataset, lead: int) -> xr.Dataset:
    """The `SCORES` on (model, site). Those named `season_` are by the first `month` forecast, with its neighbours.

    All but `n` are NaN at a site with too few hindcasts.
    """
    models = hindcasts["model"].values.tolist()
    arrays = {name: hindcasts[name].to_numpy().astype(float) for name in SCORED}
    first_month = (months_of(hindcasts["issued"]) + lead) % 12 + 1

    @cache  # with one season a year, its month has all the hindcasts, and the other months have none
    def scores_of(months: frozenset[int]) -> dict[str, np.ndarray]:
        chosen = np.isin(first_month, list(months))
        per_year = len(np.unique(first_month[chosen]))
        fewest = max(FEWEST_CASES, min(FEWEST_YEARS_SCORED * per_year, chosen.sum()))
        rows = {name: values.compress(chosen, axis=-2) for name, values in arrays.items()}
        reference = Reference(_of_model(rows, models.index(REFERENCE)), per_year)
        comparisons = [Comparison(_of_model(rows, model), reference) for model in range(len(models))]
        scores = {name: np.array([score.compute(both) for both in comparisons]) for name, score in SCORES.items()}
        n = scores.pop("n")
        return {"n": n} | {name: np.where(n >= fewest, values, np.nan) for name, values in scores.items()}

    present = np.unique(first_month)
    all_year = scores_of(frozenset(present))
    seasons = [scores_of(frozenset(present[is_near(present, month) & (month in present)])) for month in CALENDAR_MONTHS]
    scores = xr.Dataset({name: (("model", "site"), all_year[name]) for name in SCORES}, {"month": CALENDAR_MONTHS})
    for name in SCORES:
        scores[f"season_{name}"] = ("model", "month", "site"), np.stack([season[name] for season in seasons], axis=1)
    return scores


def ranked_probability(forecasts: Hindcasts, tercile: np.ndarray) -> np.ndarray:
    """Each forecast's ranked probability score, or NaN where no tercile was observed."""
    errors = (forecasts["p_below"] - (tercile == BELOW)) ** 2 + (forecasts["p_above"] - (tercile == ABOVE)) ** 2
    return np.where(np.isfinite(tercile), errors, np.nan)


def concordance(forecast: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Of the pairs of cases with different outcomes, the share that the forecasts put in order. A tie counts half.

    With outcomes of 0 and 1 this is the area under the ROC curve.
    """
    balance, n_pairs = np.zeros((2, forecast.shape[1]), dtype=np.float32)  # which counts exactly to 16 million
    forecast, observed = (np.array(values, dtype=np.float32, order="C") for values in (forecast, observed))
    _count_pairs(forecast, observed, balance, n_pairs)
    return (1 + ratio(balance.astype(float), n_pairs)) / 2


@compiled
def _count_pairs(forecast: np.ndarray, observed: np.ndarray, balance: np.ndarray, n_pairs: np.ndarray) -> None:
    """Add for each site its pairs in order less those out of order, and all its pairs. NaN is in no order."""
    one, zero = np.float32(1), np.float32(0)
    for first in range(len(forecast)):
        for second in range(first):
            for site in range(len(balance)):
                before, after = observed[second, site], observed[first, site]
                rise = (one if after > before else zero) - (one if after < before else zero)
                before, after = forecast[second, site], forecast[first, site]
                forecast_rise = (one if after > before else zero) - (one if after < before else zero)
                balance[site] += rise * forecast_rise
                n_pairs[site] += rise * rise


def _of_model(arrays: Mapping[str, np.ndarray], model: int) -> Hindcasts:
    """Those that differ between the models have them as a first axis."""
    return {name: values[model] if values.ndim == 3 else values for name, values in arrays.items()}
