"""The same-month regression, and how stable its choice of cells is."""

import numpy as np
import pytest

from sgl.analysis.regression import Regression
from sgl.config.model import Fit, Stability
from sgl.errors import InputError
from sgl.geo.grid import Grid
from sgl.preprocessing.columns import Columns
from sgl.preprocessing.resampling import selection_frequency
from tests import oracles


def in_groups(n_groups, size):
    return Columns(
        Grid(np.zeros(1), np.arange(n_groups)), list("abcd")[:size], np.ones((1, n_groups, size), dtype=bool)
    )


@pytest.mark.parametrize("rows", [np.arange(5, 45), np.delete(np.arange(50), [3, 4, 20, 41])])
def test_validation_on_a_share_of_the_stored_design(rows):
    X, y, _ = oracles.random_problem(0, 50, 24)
    columns, half = np.r_[0:8, 12:24], len(rows) // 2
    regression = Regression(X.T.copy(), rows, columns, in_groups(5, 4), y[rows])
    _, scores, _ = regression.validate(Fit(taus=[0, 0.3, 1], n_lambdas=4, delta=1), n_threads=2)
    X, y = X[np.ix_(rows, columns)], y[rows]
    beta = oracles.cvxpy_fit(X[:half], y[:half], columns // 4, 0.3, scores["lambda"][-1])
    assert scores["mse"][-1] == pytest.approx(np.mean((X[half:] @ beta - y[half:]) ** 2), rel=1e-4)


def test_stability_keeps_the_real_group_and_resamples_whole_years():
    X = np.random.default_rng(2).standard_normal((240, 60))
    y = X[:, 7] + np.random.default_rng(3).standard_normal(240)
    regression = Regression(X.T.copy(), np.arange(240), np.arange(60), in_groups(20, 3), y)

    def fit(samples, lam):
        assert set(np.bincount(samples // 12)) == {0, 12}
        assert lam == pytest.approx(40 * (len(samples) / 240) ** 0.5)
        assert 96 <= len(samples) <= 144
        return regression.fit(samples, 0.5, Fit(), lambdas=[lam])

    frequency = selection_frequency(fit, np.arange(240), 40, regression.columns.cells, Stability(resamples=20))
    assert (frequency[6:9] == 1).all()
    assert np.delete(frequency, [6, 7, 8]).mean() < 0.15


def test_stability_refuses_an_uncertified_resample():
    X, y, _ = oracles.random_problem(0, 120, 24)
    regression = Regression(X.T.copy(), np.arange(120), np.arange(24), in_groups(6, 4), y)

    def fit(samples, lam):
        return regression.fit(samples, 0.5, Fit(max_iter=1), lambdas=[lam])

    with pytest.raises(InputError, match="missed fit.tol"):
        selection_frequency(fit, np.arange(120), 0.01, regression.columns.cells, Stability(resamples=2))
