import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LassoCV
from sklearn.model_selection import GridSearchCV, GroupKFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from sgl import SparseGroupLasso, SparseGroupLassoCV
from tests import oracles

X, Y, LABELS = oracles.random_problem(0, 50, 24)
X, Y = np.where(X > 0, X, 0), Y + 5
WEIGHT = np.random.default_rng(0).uniform(0, 2, 50)


@parametrize_with_checks([SparseGroupLasso(), SparseGroupLassoCV(taus=[0, 1], n_alphas=10)])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
@pytest.mark.parametrize("solver", ["newton", "bcd"])
def test_weighted_fit_with_an_intercept_matches_lasso(container, solver):
    ours = SparseGroupLasso(LABELS, alpha=0.05, tau=1, tol=1e-13, solver=solver).fit(container(X), Y, WEIGHT)
    theirs = Lasso(alpha=0.05, tol=1e-13, max_iter=10**5).fit(X, Y, WEIGHT)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-6)
    assert ours.intercept_ == pytest.approx(theirs.intercept_, abs=1e-6)


@pytest.mark.parametrize("container", [np.array, sparse.csc_matrix])
@pytest.mark.parametrize("n", [10, 50])
def test_grouped_fit_matches_cvxpy(container, n):
    model = SparseGroupLasso(LABELS + 10, alpha=0.02, tau=0.2, l2=0.001).fit(container(X[:n]), Y[:n])
    problem = X[:n] - X[:n].mean(0), Y[:n] - Y[:n].mean()
    expected = oracles.cvxpy_fit(*problem, LABELS, 0.2, 0.02 * n, l2=0.001 * n)
    np.testing.assert_allclose(model.coef_, expected, atol=2e-4)
    assert set(model.selected_groups_) == set(LABELS[np.abs(expected) > 1e-5] + 10)
    gap = oracles.gap(*problem, model.coef_, LABELS, 0.2, 0.02 * n, l2=0.001 * n)
    assert model.dual_gap_ == pytest.approx(gap / n, abs=1e-12)


def test_cross_validation_matches_lasso_cv():
    split = TimeSeriesSplit(3)
    ours = SparseGroupLassoCV(taus=1, n_alphas=12, delta=2, cv=split, tol=1e-12).fit(X, Y)
    theirs = LassoCV(alphas=12, eps=1e-2, cv=split, tol=1e-12, max_iter=10**6).fit(X, Y)
    np.testing.assert_allclose(ours.mse_path_[0], theirs.mse_path_, rtol=1e-4)
    assert ours.alpha_ == pytest.approx(theirs.alpha_)


def test_cross_validation_in_parallel_agrees_with_a_grid_search():
    years, grid = np.arange(50) // 5, {"tau": [0.0, 0.6], "alpha": [0.3, 0.03, 0.003]}
    search = GridSearchCV(SparseGroupLasso(LABELS), grid, cv=GroupKFold(2), scoring="neg_mean_squared_error")
    ours = SparseGroupLassoCV(LABELS, taus=grid["tau"], alphas=grid["alpha"], cv=GroupKFold(2), n_jobs=2)
    ours.fit(X, Y, cv_groups=years)
    assert {"tau": ours.tau_, "alpha": ours.alpha_} == search.fit(X, Y, groups=years).best_params_


def test_pipeline_keeps_feature_names():
    frame = pd.DataFrame(X).add_prefix("x")
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), SparseGroupLasso(4, alpha=0.01))
    assert pipeline.fit(frame, Y).score(frame, Y) > 0.5
    assert list(pipeline[-1].feature_names_in_) == list(frame)


def test_convergence_warning_and_warm_start():
    with pytest.warns(ConvergenceWarning):
        SparseGroupLasso(4, alpha=1e-3, max_iter=1).fit(X, Y)
    model = SparseGroupLasso(4, alpha=1e-3, warm_start=True)
    assert model.fit(X, Y).n_iter_ > model.fit(X, Y).n_iter_
