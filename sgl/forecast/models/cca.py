"""Canonical correlation analysis of two fields' principal components, for each season by itself, as in IRI's CPT.

Its forecast is a weighted sum of the training years' outcomes, and the weights depend on the fields only through their
Gram matrices between years. So the cost does not grow with the number of cells.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from sgl.forecast.features.kernels import leading_eigenvectors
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


def year_weights(x_gram: np.ndarray, y_gram: np.ndarray, fitted: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The weights that forecast the `new` years, on (x modes, y modes, canonical modes, new year, fitted year)."""
    centring = np.eye(len(fitted)) - 1 / len(fitted)
    among_fitted = x_gram[np.ix_(fitted, fitted)]
    x_scores, x_variances = _components(centring @ among_fitted @ centring, MOST_X_MODES)
    new_scores = (x_gram[np.ix_(new, fitted)] - among_fitted.mean(axis=0)) @ x_scores / x_variances
    y_scores, _ = _components(y_gram[np.ix_(fitted, fitted)], MOST_Y_MODES)

    # Both sets of scores are orthonormal, so the singular values of their correlations are the canonical ones.
    is_x_kept = np.tri(MOST_X_MODES)[:, None, :, None]
    is_y_kept = np.tri(MOST_Y_MODES)[None, :, None, :]
    x_vectors, correlations, y_vectors = np.linalg.svd(x_scores.T @ y_scores * is_x_kept * is_y_kept)
    pairs = slice(MOST_CCA_MODES)
    forecast_variates = (new_scores @ x_vectors[..., pairs]) * correlations[..., None, pairs]
    y_variates = y_vectors[..., pairs, :] @ y_scores.T
    return np.cumsum(np.einsum("xynm,xymf->xymnf", forecast_variates, y_variates), axis=2)


def choose_modes(x_gram: np.ndarray, y_gram: np.ndarray, n_folds: int) -> Modes:
    """Those with the least squared error over the whole field, when blocks of years are left out in turn.

    The components are worked out again without each block.
    """
    years = np.arange(len(y_gram))
    errors = np.zeros((MOST_X_MODES, MOST_Y_MODES, MOST_CCA_MODES))
    for held in np.array_split(years, min(n_folds, len(years))):
        fitted = np.setdiff1d(years, held)
        weights = year_weights(x_gram, y_gram, fitted, held)
        # ‖wY − y‖² = (wG − 2g)·w + ‖y‖², whose last term is the same for all.
        errors += ((weights @ y_gram[np.ix_(fitted, fitted)] - 2 * y_gram[np.ix_(held, fitted)]) * weights).sum((3, 4))

    x, y, cca = np.indices(errors.shape) + 1
    is_possible = (cca <= np.minimum(x, y)) & (np.maximum(x, y) <= max(len(years) // YEARS_PER_MODE, 1))
    best = np.argmin(np.where(is_possible, errors, np.inf))
    return Modes(int(x.flat[best]), int(y.flat[best]), int(cca.flat[best]))


def canonical_weights(x_gram: np.ndarray, y_gram: np.ndarray, modes: Modes) -> np.ndarray:
    """On (new year, training year). `x_gram` has the training years of `y_gram` first, and then the new ones."""
    fitted, new = np.split(np.arange(len(x_gram)), [len(y_gram)])
    return year_weights(x_gram, y_gram, fitted, new)[modes.x - 1, modes.y - 1, modes.cca - 1]


def _components(gram: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Unit scores on (year, component), the largest first and 0 where there are fewer, and their variances."""
    variances, vectors = leading_eigenvectors(gram, count)
    n_missing = count - len(variances)
    return np.hstack([vectors, np.zeros((len(gram), n_missing))]), np.append(variances, np.ones(n_missing))


MODEL = Baseline("CCA", lambda problem: partial(forecast, problem), for_series=False)
