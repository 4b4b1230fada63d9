"""Learning from a model's own earlier hindcasts how far to trust it.

Arrays are on (issue, site). Only the hindcasts that were verified by an issue count for it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from sgl.forecast.features.kernels import season_likeness
from sgl.forecast.probability.distribution import INTERVAL_TOP, Normals, Prediction

PRIOR_FORECASTS = 5.0  # a slope of 1 counts as much as this sum of squared forecasts
REGION_PRIOR_FORECASTS = 0.5  # and as much as this for a region, whose mean over the sites is less noisy
SITE_PRIOR_FORECASTS = 10.0  # and the region's slope counts at a site as much as this
STEEPEST_POOLED = 1.15  # an average over penalised fits is timid where there is skill, so its slope may pass 1
# A fit to one case a year has learnt much noise, and its few hindcasts cannot show that. So half is expected to hold.
YEARLY_SLOPE = 0.5
YEARLY_PRIOR_FORECASTS = 2.0
PRIOR_MONTHS = 24.0  # the spread that is expected counts as much as this many hindcasts of the same season
REGION_PRIOR_MONTHS = 8.0  # and as much as this for a region
FADING_MONTHS = 240.0  # after which a hindcast counts for 1/e in the spread: records change their quality
MEAN_SURPRISE = np.sqrt(2 / np.pi)  # of a standard normal variable's absolute value
# A gamma distribution gives no chance at all to a month without rain. That would ruin a mean, though not a quantile.
RAREST_FOR_A_MEAN = 1e-3
RAREST_FOR_A_QUANTILE = 1e-6


class Outcomes(NamedTuple):
    """What followed each of the `issues`, `horizon` months later: as it was `observed`, and as an `anomaly`."""

    issues: np.ndarray
    horizon: int
    observed: np.ndarray
    anomaly: np.ndarray
    normals: Normals
    is_yearly: bool = False  # whether the model learnt from one case a year

    @property
    def is_usable(self) -> np.ndarray:
        return np.isfinite(self.observed) & self.normals.has_terciles

    @property
    def age(self) -> np.ndarray:
        """Of the hindcast in each column, at the issue in each row."""
        return np.subtract.outer(self.issues, self.issues)

    @property
    def is_verified(self) -> np.ndarray:
        return self.age >= self.horizon

    @property
    def spread_weights(self) -> np.ndarray:
        """Recent hindcasts, and those of the same time of year, count most."""
        return self.is_verified * season_likeness(self.age) * np.exp(-np.abs(self.age) / FADING_MONTHS)

    def slope_sums(self, anomaly: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The numerator and the denominator of the slope of the outcomes on the forecasts."""
        return weights @ np.where(self.is_usable, anomaly * self.anomaly, 0), weights @ (anomaly**2 * self.is_usable)

    def surprise(self, prediction: Prediction, rarest: float) -> np.ndarray:
        """How far into its own distribution each outcome fell, in standard deviations of a normal one."""
        chance_below = self.normals.shifted(prediction).cdf(self.observed)
        return np.where(self.is_usable, np.abs(ndtri(np.clip(chance_below, rarest, 1 - rarest))), 0)


Calibration = Callable[[Prediction, Outcomes], Prediction]


def calibrate_each_site(prediction: Prediction, outcomes: Outcomes) -> Prediction:
    """Shrink the anomaly by its slope, and widen the error until the 80% interval would have held 80%."""
    products, squares = outcomes.slope_sums(prediction.anomaly, outcomes.is_verified)
    slope = (products + PRIOR_FORECASTS) / (squares + PRIOR_FORECASTS)
    shrunk = prediction._replace(anomaly=np.clip(slope, 0, 1) * prediction.anomaly)
    by_site = zip(outcomes.surprise(shrunk, RAREST_FOR_A_QUANTILE).T, outcomes.is_usable.T, strict=True)
    widening = [_widening(surprise, outcomes.spread_weights * is_usable) for surprise, is_usable in by_site]
    return shrunk._replace(error=prediction.error * np.column_stack(widening))


def calibrate_pooled(prediction: Prediction, outcomes: Outcomes) -> Prediction:
    """Each site's slope and error are drawn towards the region's. The model's own estimate of its error is not used."""
    weights = outcomes.is_verified * season_likeness(outcomes.age)  # or a dry season's skill would embolden the wet one
    expected, prior = (YEARLY_SLOPE, YEARLY_PRIOR_FORECASTS) if outcomes.is_yearly else (1.0, REGION_PRIOR_FORECASTS)
    slope = _pooled_ratio(*outcomes.slope_sums(prediction.anomaly, weights), prior, SITE_PRIOR_FORECASTS, expected)
    return calibrate_spread(Prediction(np.clip(slope, 0, STEEPEST_POOLED) * prediction.anomaly), outcomes)


def calibrate_spread(prediction: Prediction, outcomes: Outcomes) -> Prediction:
    """Scale the error by the size of each site's earlier surprises, drawn towards the region's."""
    surprise = outcomes.surprise(prediction, RAREST_FOR_A_MEAN) / MEAN_SURPRISE
    weights = outcomes.spread_weights
    factor = _pooled_ratio(
        weights @ surprise, weights @ outcomes.is_usable.astype(float), REGION_PRIOR_MONTHS, PRIOR_MONTHS
    )
    return prediction._replace(error=prediction.error * factor)


def calibrate_spread_of_rain(prediction: Prediction, outcomes: Outcomes) -> Prediction:
    """Nothing else changes. A gamma distribution has no heavy tails to allow for a short record, as Student's t has."""
    if not outcomes.normals.is_rain:
        return prediction
    return prediction._replace(error=calibrate_each_site(prediction, outcomes).error)


def _widening(surprise: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each row of weights, the factor by which the 80% interval would have held 80% of those outcomes."""
    order = np.argsort(surprise, kind="stable")
    cumulative = np.cumsum(weights[:, order], axis=1)
    evidence = cumulative[:, -1]
    share_inside = 2 * INTERVAL_TOP - 1
    needed = surprise[order][np.argmax(cumulative >= share_inside * evidence[:, None], axis=1)]
    return (evidence * needed / ndtri(INTERVAL_TOP) + PRIOR_MONTHS) / (evidence + PRIOR_MONTHS)


def _pooled_ratio(
    totals: np.ndarray, evidence: np.ndarray, region_prior: float, site_prior: float, expected: float = 1.0
) -> np.ndarray:
    """totals / evidence at each site, drawn towards the region's ratio, which is drawn towards the `expected`."""
    n_sites = np.maximum((evidence > 0).sum(axis=1, keepdims=True), 1)
    mean_total = totals.sum(axis=1, keepdims=True) / n_sites
    mean_evidence = evidence.sum(axis=1, keepdims=True) / n_sites
    of_region = (mean_total + region_prior * expected) / (mean_evidence + region_prior)
    return (totals + site_prior * of_region) / (evidence + site_prior)
