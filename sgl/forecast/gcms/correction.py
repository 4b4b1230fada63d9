"""What the dynamical models add to the statistical forecast, fitted on one training window.

    merged = s + w · b · (g − β·s) + w² · patterns

s is the statistical forecast and g the models' mean at the site. g − β·s is what the models say beyond it, so that
nothing counts twice. b is never negative. w is the chance that the models have any skill. The patterns are a kernel
ridge regression on the models' whole fields, fitted to what is left.

Arrays are on (case, site), in standard deviations of the outcomes. The training cases come first, and then the issues.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_ndtr, logsumexp, softmax

from sgl.forecast.features.kernels import season_likeness
from sgl.forecast.gcms.ensembles import Anomalies
from sgl.forecast.verification.intervals import mean_of_known

SLOPE_PRIOR_YEARS = 3.0  # a slope of 0 counts as much as so many years. Models that disagree are shrunk the most
POOLING_YEARS = 100.0  # and the region's slope counts at a site as much as so many
PATTERN_PENALTY = 8.0  # μ
ODDS_OF_SKILL = 0.5  # before the hindcasts are seen
USUAL_SIGNAL = 0.15  # of a model with skill: the variance that it explains, over that which it does not
# The smooth mean of all models is hard to beat on so few years. These are the prior chances of the alternatives.
CHANCE_OF_ONE_MODEL = 0.05
CHANCE_OF_NEAREST = 0.05
LEAST_VARIANCE = 0.01


class Cases(NamedTuple):
    """`y` has the outcomes of the training cases, and is 0 where not `known`. `issues` are those of all cases."""

    issues: np.ndarray
    y: np.ndarray
    known: np.ndarray
    statistical: np.ndarray

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def n_years(self) -> int:
        return len(np.unique(self.issues[: self.n] // 12))

    def mean(self, values: np.ndarray) -> float:
        """Over the known outcomes."""
        return float((values[: self.n] * self.known).sum(dtype=float) / max(self.known.sum(), 1))

    def by_year(self, values: np.ndarray) -> np.ndarray:
        """Sums over each year's cases and over all sites, since those share their weather."""
        years = self.issues[: self.n] // 12
        return np.bincount(years - years.min(), (values[: self.n] * self.known).sum(axis=1))


class Correction(NamedTuple):
    """For the issues: merged = `kept` · statistical + `added`. `error_ratio` compares the errors of the two."""

    kept: np.ndarray
    added: np.ndarray
    error_ratio: float


def merge(cases: Cases, models: Sequence[Anomalies]) -> Correction:
    candidates, priors = _candidates(models)
    log_factors = [_log_bayes_factor(cases, candidate) for candidate in candidates]
    belief = expit(np.log(ODDS_OF_SKILL) + logsumexp(log_factors, b=priors))
    unexplained = [1 - _correlation(cases, candidate) ** 2 for candidate in candidates]
    weights = softmax(np.log(priors) - cases.n_years / 2 * np.log(np.maximum(unexplained, LEAST_VARIANCE)))
    signal = np.tensordot(weights.astype(np.float32), candidates, axes=1)

    kept, added = _local_term(cases, signal, belief)
    residuals = cases.y - (kept * cases.statistical + added)[: cases.n]
    kernel = _kernel(models)
    # Models of another quantity or place have no local link, so the patterns may earn belief by themselves. Each pair
    # of years counts twice in their held-out products.
    held_out = _ridge_forecasts(kernel, cases.y)
    of_patterns = expit(np.log(ODDS_OF_SKILL) + _log_bayes_factor(cases, held_out, variance_factor=2))
    added = added + max(belief, of_patterns) ** 2 * _ridge_forecasts(kernel, residuals * cases.known)
    return _for_issues(cases, kept, added)


def regress_on_mean(cases: Cases, models: Sequence[Anomalies]) -> Correction:
    """The local term alone, on the plain mean of the models, and with no doubt of their skill."""
    signal = np.nan_to_num(mean_of_known(np.array([model.smooth for model in models])))
    return _for_issues(cases, *_local_term(cases, signal, belief=1.0))


def _candidates(models: Sequence[Anomalies]) -> tuple[np.ndarray, np.ndarray]:
    """What the models may be taken to say at the sites, on (candidate, case, site), and the prior chance of each."""
    candidates = []
    priors = []
    for name, chance in (("smooth", 1 - CHANCE_OF_NEAREST), ("nearest", CHANCE_OF_NEAREST)):
        each = np.array([getattr(model, name) for model in models])
        mean = np.nan_to_num(mean_of_known(each))
        candidates += [mean, *np.where(np.isnan(each), mean, each)]
        priors += [chance * (1 - CHANCE_OF_ONE_MODEL), *[chance * CHANCE_OF_ONE_MODEL / len(each)] * len(each)]
    return np.array(candidates), np.array(priors)


def _local_term(cases: Cases, signal: np.ndarray, belief: float) -> tuple[np.ndarray, np.ndarray]:
    """The share of the statistical forecast that is kept, and what the models add to that."""
    statistical = cases.statistical
    overlap = max(cases.mean(signal * statistical), 0) / (cases.mean(statistical**2) + LEAST_VARIANCE)
    news = (signal - overlap * statistical)[: cases.n] * cases.known
    errors = cases.y - statistical[: cases.n]

    # Models that start every month have more skill in some seasons than in others.
    months, month_of_case = np.unique(cases.issues % 12, return_inverse=True)
    weights = season_likeness(months[:, None] - cases.issues[: cases.n]).astype(np.float32)
    products, squares = weights @ (news * errors), weights @ news**2
    n_cases = weights.sum(axis=1, keepdims=True)
    cases_per_year = np.sqrt(n_cases / cases.n_years)  # neighbouring months are not independent
    prior = SLOPE_PRIOR_YEARS * cases_per_year * (1 - _correlation(cases, signal) ** 2) + LEAST_VARIANCE
    mean_squares = squares.mean(axis=1, keepdims=True)
    of_region = np.maximum(products.mean(axis=1, keepdims=True), 0) / (mean_squares + prior)
    pooling = POOLING_YEARS * cases_per_year * mean_squares / n_cases + LEAST_VARIANCE
    slopes = belief * np.maximum((products + pooling * of_region) / (squares + pooling), 0)[month_of_case]
    return 1 - slopes * overlap, slopes * signal


def _correlation(cases: Cases, signal: np.ndarray) -> float:
    """Over all sites. A negative one counts as none."""
    size = np.sqrt(cases.mean(signal**2) * cases.mean(cases.y**2))
    return min(max(cases.mean(signal[: cases.n] * cases.y), 0) / size, 1) if size > 0 else 0.0


def _log_bayes_factor(cases: Cases, signal: np.ndarray, variance_factor: float = 1.0) -> float:
    """For a positive link against none, with Zellner's prior on the slope. Each year counts once."""
    signal = signal[: cases.n]
    products = cases.by_year(signal * cases.y)
    squares = cases.by_year(signal**2)
    if not squares.any():
        return -np.inf
    n_years = cases.n_years
    scatter = np.sum((products - squares * products.sum() / squares.sum()) ** 2) * n_years / max(n_years - 2, 1)
    t = products.sum() / np.sqrt(variance_factor * scatter + np.finfo(np.float32).tiny)
    explained = t**2 / (t**2 + n_years)
    shrinkage = USUAL_SIGNAL * n_years / (1 + USUAL_SIGNAL * n_years)
    two_sided = np.log(1 - shrinkage) / 2 - n_years / 2 * np.log(1 - shrinkage * explained)
    return float(two_sided + np.log(2) + log_ndtr(t * np.sqrt(shrinkage)))


def _kernel(models: Sequence[Anomalies]) -> np.ndarray:
    """How alike the models find each pair of cases. Its diagonal is about 1."""
    patterns = [np.nan_to_num(model.pattern) for model in models]
    n_cells = [max(np.isfinite(model.pattern).any(axis=0).sum(), 1) for model in models]
    return np.mean([(one @ one.T).astype(float) / count for one, count in zip(patterns, n_cells, strict=True)], axis=0)


def _ridge_forecasts(kernel: np.ndarray, y: np.ndarray) -> np.ndarray:
    """For all cases. A training case is forecast from the others."""
    n = len(y)
    inverse = np.linalg.inv(kernel[:n, :n] + PATTERN_PENALTY * np.eye(n))
    held_out = np.eye(n) - inverse / inverse.diagonal()[:, None]
    return np.vstack([held_out, kernel[n:, :n] @ inverse]).astype(np.float32) @ y


def _for_issues(cases: Cases, kept: np.ndarray, added: np.ndarray) -> Correction:
    merged = kept * cases.statistical + added
    after, before = (cases.mean((cases.y - one[: cases.n]) ** 2) for one in (merged, cases.statistical))
    ratio = np.sqrt(max(after, LEAST_VARIANCE) / max(before, LEAST_VARIANCE))
    return Correction(kept[cases.n :], added[cases.n :], float(ratio))
