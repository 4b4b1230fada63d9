"""Canonical correlation analysis of two fields' principal components, for each season by itself, as in IRI's CPT.

Its forecast is a weighted sum of the training years' outcomes, and the weights depend on the fields only through their
Gram matrices between years. So the cost does not grow with the number of cells.
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from sgl.forecast.features.kernels import NEGLIGIBLE_VARIANCE
from sgl.forecast.models.protocol import Baseline
from sgl.forecast.probability.distribution import Prediction
from sgl.forecast.problem import ForecastProblem, Window

KERNEL = "plain"  # the latest month with our own weight on the tropics, which suits it better than the whole globe
FEWEST_YEARS_FITTED = 4
MOST_X_MODES = 8
MOST_Y_MODES = 6
MOST_CCA_MODES = 3
YEARS_PER_MODE = 3


class Modes(NamedTuple):
    """How many components of the predictors and of the outcomes are kept, and how many canonical pairs."""

    x: int
    y: int
    cca: int


def forecast(problem: ForecastProblem, window: Window) -> Prediction:
    kernel = problem.predictors.kernels.matrices[KERNEL]
    anomalies = np.zeros(window.normal.shape)
    for month in np.unique(window.issues % 12):
        is_fitted = window.training % 12 == month
        is_issued = window.issues % 12 == month
        if is_fitted.sum() < FEWEST_YEARS_FITTED:
            continue
        years = np.concatenate([window.training[is_fitted], window.issues[is_issued]])
        x_gram = kernel[np.ix_(years, years)]
        y = window.y[is_fitted]
        y_gram = y @ y.T
        modes = choose_modes(x_gram, y_gram, problem.schedule.settings.folds)
        anomalies[is_issued] = canonical_weights(x_gram, y_gram, modes) @ y
    return Prediction(anomalies)


class Components(NamedTuple):
    """Of several splits of the years at once. Scores are on (split, year, component), with a length of 1 or 0.

    `x` has every year's scores. `y` is 0 in the years that are not fitted, and `y_variances` is on (split, component).
    """

    x: np.ndarray
    y: np.ndarray
    y_variances: np.ndarray

    @classmethod
    def of(cls, x_gram: np.ndarray, y_gram: np.ndarray, is_fitted: np.ndarray) -> "Components":
        """`is_fitted` is on (split, year). The predictors are centred on each split's fitted years."""
        mask = is_fitted[:, :, None] * is_fitted[:, None, :]
        mean_weights = (is_fitted / is_fitted.sum(axis=1, keepdims=True))[:, None, :]
        centred = x_gram - mean_weights @ x_gram
        centred -= centred @ mean_weights.mT
        x_vectors, x_variances = _leading(centred * mask, MOST_X_MODES)
        return cls(centred @ x_vectors / x_variances[:, None], *_leading(y_gram * mask, MOST_Y_MODES))

    def regression(self, years: np.ndarray, most_x: int) -> "Regression":
        """For each split's `years`."""
        # Both sets of scores are orthonormal, so their correlations are the slopes of a regression.
        slopes = self.x[:, :, :most_x].mT @ self.y
        slopes = slopes[:, None] * np.tri(most_x)[:, :, None]
        new = np.take_along_axis(self.x[:, :, :most_x], years[:, :, None], axis=1)
        return Regression(new[:, None] @ slopes, slopes.mT @ slopes)


class Regression(NamedTuple):
    """Of y's scores on 1, 2, … modes of the predictors.

    `scores` are its forecasts on (split, x modes, year, component), and `gram` is that of its slopes.
    """

    scores: np.ndarray
    gram: np.ndarray

    def canonical_scores(self, n_y: int) -> np.ndarray:
        """CCA's forecasts of the first `n_y` scores, on (split, x modes, canonical modes, year, component)."""
        # CCA keeps only what lies along the slopes' leading right singular vectors.
        directions = np.linalg.eigh(self.gram[:, :, :n_y, :n_y])[1].mT[:, :, ::-1][:, :, :MOST_CCA_MODES]
        variates = directions @ self.scores[..., :n_y].mT
        return np.cumsum(variates[..., :, None] * directions[..., None, :], axis=2)


def choose_modes(x_gram: np.ndarray, y_gram: np.ndarray, n_folds: int) -> Modes:
    """Those with the least squared error over the whole field, when blocks of years are left out in turn.

    The components are worked out again without each block.
    """
    n_years = len(y_gram)
    most_modes = max(n_years // YEARS_PER_MODE, 1)
    most_x, most_y = min(most_modes, MOST_X_MODES), min(most_modes, MOST_Y_MODES)
    held, counts, is_fitted = _splits(n_years, n_folds)
    components = Components.of(x_gram[:n_years, :n_years], y_gram, is_fitted)
    regression = components.regression(held, most_x)
    # For ‖forecast − y‖² less ‖y‖², which is the same for all.
    variances = counts[:, :, None] * components.y_variances[:, None]
    overlaps = counts[:, :, None] * (y_gram[held] @ components.y)

    errors = np.full((most_x, most_y, MOST_CCA_MODES), np.inf)
    for n_y in range(1, most_y + 1):
        scores = regression.canonical_scores(n_y).reshape(len(held), -1, held.shape[1] * n_y)
        variance, overlap = (values[:, :, :n_y].reshape(len(held), -1, 1) for values in (variances, overlaps))
        errors[:, n_y - 1, :n_y] = (scores**2 @ variance - 2 * scores @ overlap).sum(axis=0).reshape(most_x, -1)

    x, y, cca = np.indices(errors.shape) + 1
    best = np.argmin(np.where(cca <= x, errors, np.inf))
    return Modes(int(x.flat[best]), int(y.flat[best]), int(cca.flat[best]))


def canonical_weights(x_gram: np.ndarray, y_gram: np.ndarray, modes: Modes) -> np.ndarray:
    """On (new year, training year). `x_gram` has the training years of `y_gram` first, and then the new ones."""
    n_fitted = len(y_gram)
    years = np.arange(len(x_gram))
    padded = np.zeros(x_gram.shape)
    padded[:n_fitted, :n_fitted] = y_gram
    components = Components.of(x_gram, padded, years[None] < n_fitted)
    scores = components.regression(years[None, n_fitted:], modes.x).canonical_scores(modes.y)[0, -1, min(modes) - 1]
    return scores @ components.y[0, :n_fitted, : modes.y].T


@cache
def _splits(n_years: int, n_folds: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each split: the years that are held out, which of those count, and which of all years are fitted."""
    blocks = np.array_split(np.arange(n_years), min(n_folds, n_years))
    # A block that is a year short repeats its first, which then does not count.
    held = np.array([np.resize(block, len(blocks[0])) for block in blocks])
    counts = np.array([np.arange(held.shape[1]) < len(block) for block in blocks])
    return held, counts, (held[:, :, None] != np.arange(n_years)).all(axis=1)


def _leading(grams: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each matrix's unit scores, the largest first, and their variances. Where there are fewer, they are 0 and 1."""
    values, vectors = np.linalg.eigh(grams)
    values, vectors = values[:, ::-1][:, :count], vectors[:, :, ::-1][:, :, :count]
    is_real = values > NEGLIGIBLE_VARIANCE * np.maximum(values[:, :1], 0)
    scores = np.zeros((*grams.shape[:2], count))
    scores[:, :, : values.shape[1]] = vectors * is_real[:, None]
    variances = np.ones((len(grams), count))
    variances[:, : values.shape[1]] = np.where(is_real, values, 1)
    return scores, variances


MODEL = Baseline("CCA", lambda problem: partial(forecast, problem), for_series=False)
