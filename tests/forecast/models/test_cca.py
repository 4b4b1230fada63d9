"""The rival that a region's forecasts are measured against has to be the real thing."""

from itertools import product

import numpy as np
import pytest
from sklearn.cross_decomposition import CCA
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.model_selection import KFold

from sgl.forecast.models.cca import Modes, canonical_weights, choose_modes


def two_fields(seed, n_years):
    """They share three modes. The outcomes are anomalies already, so CCA takes them about zero."""
    rng = np.random.default_rng(seed)
    shared = rng.standard_normal((n_years, 3)) * [1.5, 1, 0.7]
    x = 5 + shared @ rng.standard_normal((3, 20)) + 1.5 * rng.standard_normal((n_years, 20))
    y = shared @ rng.standard_normal((3, 10)) + 1.5 * rng.standard_normal((n_years, 10))
    return x, y


def textbook(x, y, new_x, modes):
    """From the covariances of the principal components, as in Wilks's Statistical Methods."""
    x_patterns = np.linalg.svd(x - x.mean(axis=0))[2][: modes.x].T
    y_patterns = np.linalg.svd(y)[2][: modes.y].T
    a = (x - x.mean(axis=0)) @ x_patterns
    b = y @ y_patterns
    b_on_a = np.linalg.solve(a.T @ a, a.T @ b)
    a_on_b = np.linalg.solve(b.T @ b, b.T @ a)
    squared_correlations, vectors = np.linalg.eig(b_on_a @ a_on_b)
    vectors = vectors[:, np.argsort(-squared_correlations.real)[: modes.cca]].real
    slopes = np.linalg.lstsq(a @ vectors, b)[0]
    return (new_x - x.mean(axis=0)) @ x_patterns @ vectors @ slopes @ y_patterns.T


def ours(x, y, modes):
    """For the years of `x` that go beyond those of `y`."""
    return canonical_weights(x @ x.T, y @ y.T, modes) @ y


@pytest.mark.parametrize("modes", [(1, 1, 1), (3, 2, 1), (2, 5, 2), (5, 4, 2), (8, 6, 3)])
def test_forecasts_are_those_of_the_textbook(modes):
    x, y = two_fields(0, 34)
    expected = textbook(x[:30], y[:30], x[30:], Modes(*modes))
    np.testing.assert_allclose(ours(x, y[:30], Modes(*modes)), expected, atol=1e-8)


def test_forecasts_are_those_of_scikit_learn():
    x, y = two_fields(1, 34)
    y = y[:30] - y[:30].mean(axis=0)
    x_scores = PCA(5).fit(x[:30]).transform(x)
    of_y = TruncatedSVD(4, algorithm="arpack", random_state=0).fit(y)
    y_scores = of_y.transform(y)
    variates = CCA(2, tol=1e-14, max_iter=5000).fit(x_scores[:30], y_scores).transform(x_scores)
    slopes = np.linalg.lstsq(variates[:30], y_scores)[0]
    np.testing.assert_allclose(ours(x, y, Modes(5, 4, 2)), of_y.inverse_transform(variates[30:] @ slopes), atol=1e-4)


@pytest.mark.parametrize(("seed", "n_years", "n_folds"), [(0, 30, 5), (1, 30, 3), (2, 24, 5), (3, 13, 4), (4, 7, 7)])
def test_the_modes_are_those_that_cross_validate_best(seed, n_years, n_folds):
    x, y = two_fields(seed, n_years)

    def error(modes):
        folds = KFold(n_folds).split(x)
        return sum(np.sum((textbook(x[fitted], y[fitted], x[held], modes) - y[held]) ** 2) for fitted, held in folds)

    counts = map(Modes._make, product(range(1, 9), range(1, 7), range(1, 4)))
    allowed = [modes for modes in counts if modes.cca == min(modes) and 3 * max(modes) <= n_years]
    assert choose_modes(x @ x.T, y @ y.T, n_folds) == min(allowed, key=error)


def test_for_one_site_it_is_regression_on_principal_components():
    x, y = two_fields(2, 34)
    y = y[:30, :1]
    scores = PCA(3).fit(x[:30]).transform(x)
    np.testing.assert_allclose(ours(x, y, Modes(3, 4, 2)), scores[30:] @ np.linalg.lstsq(scores[:30], y)[0])


def test_outcomes_that_never_vary_are_forecast_as_zero():
    x, _ = two_fields(0, 12)
    y = np.zeros((10, 3))
    assert not ours(x, y, choose_modes(x @ x.T, y @ y.T, 5)).any()
