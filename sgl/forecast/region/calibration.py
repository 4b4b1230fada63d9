"""How far to trust a model at each site, from its earlier hindcasts there and in the whole region.

Arrays are on (issue, site). Only hindcasts that were verified by an issue count for it.
"""

import numpy as np
from scipy.special import ndtri

from sgl.forecast.calibration import FADING_MONTHS, PRIOR_FORECASTS, PRIOR_MONTHS
from sgl.forecast.distribution import Climate
from sgl.forecast.kernels import ALL_YEAR_SHARE, season_likeness
from sgl.forecast.region.problem import RegionProblem, standardised

SITE_PRIOR_FORECASTS = 40.0  # the region's slope counts at a site as much as this sum of squared forecasts
MEAN_SURPRISE = np.sqrt(2 / np.pi)  # of a standard normal variable's absolute value
RAREST = 1e-3  # a gamma distribution gives no chance at all to a month without rain


def calibrate_sites(
    said: np.ndarray, observed: np.ndarray, climate: Climate, problem: RegionProblem
) -> tuple[np.ndarray, np.ndarray]:
    """The shrunk anomalies, and the errors to expect of them as shares of the climatology's."""
    age = np.subtract.outer(problem.issues, problem.issues)  # of hindcast j, at issue i
    is_verified = age >= problem.schedule.horizon
    is_usable = np.isfinite(observed) & climate.has_terciles

    outcomes = np.where(is_usable, standardised(observed, climate.normal, climate.spread), 0)
    weights = is_verified * (ALL_YEAR_SHARE + (1 - ALL_YEAR_SHARE) * season_likeness(age))
    slope = _pooled_ratio(
        weights @ (said * outcomes), weights @ (said**2 * is_usable), PRIOR_FORECASTS, SITE_PRIOR_FORECASTS
    )
    shrunk = np.clip(slope, 0, 1) * said

    # How far into its own distribution each outcome fell, in standard deviations of a normal one.
    chance_below = climate.shifted(shrunk).cdf(observed)
    surprise = np.where(is_usable, np.abs(ndtri(np.clip(chance_below, RAREST, 1 - RAREST))), 0)
    weights = is_verified * season_likeness(age) * np.exp(-np.abs(age) / FADING_MONTHS)
    error = _pooled_ratio(weights @ surprise / MEAN_SURPRISE, weights @ is_usable, PRIOR_MONTHS, PRIOR_MONTHS)
    return shrunk, error


def _pooled_ratio(totals: np.ndarray, evidence: np.ndarray, region_prior: float, site_prior: float) -> np.ndarray:
    """totals / evidence at each site, drawn towards the region's ratio, which is drawn towards 1."""
    n_sites = np.maximum((evidence > 0).sum(axis=1, keepdims=True), 1)
    mean_total = totals.sum(axis=1, keepdims=True) / n_sites
    mean_evidence = evidence.sum(axis=1, keepdims=True) / n_sites
    of_region = (mean_total + region_prior) / (mean_evidence + region_prior)
    return (totals + site_prior * of_region) / (evidence + site_prior)
