import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LassoCV
from sklearn.model_selection import GridSearchCV, GroupKFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from sgl import SparseGroupLasso, SparseGroupLassoCV, estimators, sgl_path
from sgl.solver.centring import CheckedRows
from tests import oracles

X, Y, LABELS = oracles.random_problem(0, 50, 24)
X = np.where(X > 0, X, 0)  # half zeros, and not centred
Y = Y + 5
WEIGHT = np.random.default_rng(0).uniform(0, 2, 50)
GROUP_WEIGHTS = np.linspace(0.5, 4, len(np.unique(LABELS)))


class GroupsForAnyWidth:
    """scikit-learn's checks choose the number of columns, so these are dealt into interleaved groups of two or more."""

    @property
    def _grouping(self):
        n_groups = max(self.n_features_in_ // 3, 1)
        return np.arange(self.n_features_in_) % n_groups


class GroupedLasso(GroupsForAnyWidth, SparseGroupLasso):
    pass


class GroupedLassoCV(GroupsForAnyWidth, SparseGroupLassoCV):
    pass


@pytest.mark.slow
@parametrize_with_checks(
    [
        SparseGroupLasso(),
        SparseGroupLassoCV(taus=[0, 1], n_alphas=3, delta=2, cv=2),
        # The default alpha would leave most of the checks' fits at zero. Some checks compare fits to seven digits.
        GroupedLasso(alpha=0.02, tau=0.4, tol=1e-13),
        GroupedLassoCV(taus=[0.3, 0.7], n_alphas=3, delta=1.5, cv=2, tol=1e-13),
    ]
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_the_grouped_estimators_of_the_checks_use_their_groups():
    labels = np.arange(24) % 8
    expected = SparseGroupLasso(labels, alpha=0.05).fit(X, Y).coef_
    assert not np.allclose(SparseGroupLasso(alpha=0.05).fit(X, Y).coef_, expected)
    np.testing.assert_array_equal(GroupedLasso(alpha=0.05).fit(X, Y).coef_, expected)
    np.testing.assert_array_equal(GroupedLassoCV(taus=0.5, alphas=[0.05], cv=2).fit(X, Y).coef_, expected)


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


@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
@pytest.mark.parametrize("fit_intercept", [True, False])
def test_sample_weights_group_weights_and_l2_together_match_cvxpy(container, fit_intercept):
    counts = np.random.default_rng(1).integers(0, 4, 50)
    model = SparseGroupLasso(LABELS, 0.03, 0.3, fit_intercept, weights=GROUP_WEIGHTS, l2=0.05, tol=1e-12)
    model.fit(container(X), Y, sample_weight=counts)

    # A whole weight is that many copies of the sample.
    X_repeated = np.repeat(X, counts, axis=0)
    y_repeated = np.repeat(Y, counts)
    n = counts.sum()
    x_mean = X_repeated.mean(axis=0) if fit_intercept else np.zeros(24)
    y_mean = y_repeated.mean() if fit_intercept else 0.0
    expected = oracles.cvxpy_fit(
        X_repeated - x_mean, y_repeated - y_mean, LABELS, 0.3, 0.03 * n, GROUP_WEIGHTS, l2=0.05 * n
    )
    np.testing.assert_allclose(model.coef_, expected, atol=1e-4)
    assert model.intercept_ == pytest.approx(y_mean - x_mean @ expected, abs=1e-4)
    np.testing.assert_allclose(model.predict(container(X)), (X - x_mean) @ expected + y_mean, atol=1e-3)


def test_each_taus_grid_starts_where_its_first_coefficient_enters():
    model = SparseGroupLassoCV(LABELS, taus=[0.6, 0.1], n_alphas=2, delta=1, cv=2, weights=GROUP_WEIGHTS)
    model.fit(X, Y, WEIGHT)
    correlations = X.T @ (WEIGHT * (Y - np.average(Y, weights=WEIGHT))) / WEIGHT.sum()
    largest = [oracles.dual_norm(correlations, LABELS, tau, GROUP_WEIGHTS) for tau in (0.1, 0.6)]
    np.testing.assert_allclose(model.alphas_, np.outer(largest, [1, 0.1]))


def test_each_fold_counts_by_its_sample_weight():
    # Two folds hold out rows that follow the training rows' law, and rows on which it is reversed.
    x = np.tile([-1.0, 1.0], 6)
    y = x * np.repeat([1, 1, -1], 4)
    train, agreeing, reversed_ = np.split(np.arange(12), 3)
    model = SparseGroupLassoCV(taus=1, alphas=[10, 0.01], cv=[(train, agreeing), (train, reversed_)])
    assert model.fit(x[:, None], y).alpha_ == 10
    assert model.fit(x[:, None], y, sample_weight=np.repeat([1, 9, 1], 4)).alpha_ == 0.01


def test_a_pair_uncertified_on_one_fold_is_not_chosen(monkeypatch):
    model = SparseGroupLassoCV(LABELS, taus=0.5, alphas=[10, 0.03], cv=TimeSeriesSplit(2, test_size=5))
    assert model.fit(X, Y).alpha_ == 0.03

    def fail_on_the_first_fold(X, y, *args, **kwargs):
        path = sgl_path(X, y, *args, **kwargs)
        return replace(path, converged=np.array([True, False])) if len(y) == 40 else path

    monkeypatch.setattr(estimators, "quiet_sgl_path", fail_on_the_first_fold)
    with pytest.warns(ConvergenceWarning, match="left out of the choice"):
        assert model.fit(X, Y).alpha_ == 10


def test_cross_validation_matches_lasso_cv():
    split = TimeSeriesSplit(3)
    ours = SparseGroupLassoCV(taus=1, n_alphas=12, delta=2, cv=split, tol=1e-12).fit(X, Y)
    theirs = LassoCV(alphas=12, eps=1e-2, cv=split, tol=1e-12, max_iter=10**6).fit(X, Y)
    np.testing.assert_allclose(ours.mse_path_[0], theirs.mse_path_, rtol=1e-4)
    assert ours.alpha_ == pytest.approx(theirs.alpha_)


@pytest.mark.slow
def test_cross_validation_in_parallel_agrees_with_a_grid_search():
    years = np.arange(50) // 5
    grid = {"tau": [0.0, 0.6], "alpha": [0.3, 0.03, 0.003]}
    search = GridSearchCV(SparseGroupLasso(LABELS), grid, cv=GroupKFold(2), scoring="neg_mean_squared_error")
    ours = SparseGroupLassoCV(LABELS, taus=grid["tau"], alphas=grid["alpha"], cv=GroupKFold(2), n_jobs=2)
    with parallel_config(backend="multiprocessing"):  # forked workers need not import everything again
        ours.fit(X, Y, cv_groups=years)
    assert {"tau": ours.tau_, "alpha": ours.alpha_} == search.fit(X, Y, groups=years).best_params_
    # The grid search lists its errors by alpha, then by τ.
    for fold in range(2):
        errors = -search.cv_results_[f"split{fold}_test_score"].reshape(3, 2)
        np.testing.assert_allclose(ours.mse_path_[:, :, fold], errors.T, rtol=1e-3)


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


@pytest.mark.parametrize("count", [1, 7, np.int64(7)])
def test_an_integer_is_a_count_of_alphas(count):
    model = SparseGroupLassoCV(4, taus=0.5, alphas=count, delta=1, cv=2).fit(X, Y)
    expected = SparseGroupLassoCV(4, taus=0.5, n_alphas=count, delta=1, cv=2).fit(X, Y)
    assert model.alphas_.shape == (1, count)
    np.testing.assert_array_equal(model.alphas_, expected.alphas_)


@pytest.mark.parametrize("alphas", [7.0, np.float32(7), [7]])
def test_a_float_or_a_list_of_one_is_one_alpha(alphas):
    assert SparseGroupLassoCV(4, taus=0.5, alphas=alphas, cv=2).fit(X, Y).alphas_.tolist() == [[7.0]]


def test_a_count_of_zero_is_refused_by_its_own_name():
    with pytest.raises(ValueError, match="^alphas must be a whole number of at least 1"):
        SparseGroupLassoCV(alphas=0).fit(X, Y)


@pytest.mark.slow
def test_threads_warn_once_and_leave_the_filters_alone():
    model = SparseGroupLassoCV(4, taus=[0.2, 0.5, 0.8], alphas=[10, 1e-3, 1e-4], max_iter=1, cv=8, n_jobs=4)
    for _ in range(10):
        with warnings.catch_warnings(record=True) as caught, parallel_config(backend="threading"):
            warnings.simplefilter("always")
            filters = list(warnings.filters)
            model.fit(X, Y)
            assert warnings.filters == filters
        assert [str(one.message) for one in caught] == ["Some fits missed tol and were left out of the choice."]


@pytest.mark.slow
@pytest.mark.parametrize("container", [sparse.csr_matrix, sparse.csc_array])
@pytest.mark.parametrize("solver", ["newton", "bcd"])
@pytest.mark.parametrize("mean", [1e4, -1e8])
@pytest.mark.parametrize("n", [12, 50])
def test_sparse_columns_far_from_zero_are_certified(container, solver, mean, n):
    shifts = np.where(np.arange(24) % 3 == 1, mean, 0)
    shifted = X[:n] + shifts
    model = SparseGroupLasso(LABELS, alpha=0.02, tau=0.3, solver=solver).fit(container(shifted), Y[:n], WEIGHT[:n])

    # The gap is checked on the same numbers, brought back to near zero.
    near = shifted - shifts
    scales = np.sqrt(WEIGHT[:n])
    X_centred = (near - np.average(near, axis=0, weights=WEIGHT[:n])) * scales[:, None]
    y_centred = (Y[:n] - np.average(Y[:n], weights=WEIGHT[:n])) * scales
    gap = oracles.gap(X_centred, y_centred, model.coef_, LABELS, 0.3, 0.02 * WEIGHT[:n].sum())
    assert gap <= 1e-8 * (y_centred @ y_centred)
    assert np.average(model.predict(container(shifted)) - Y[:n], weights=WEIGHT[:n]) == pytest.approx(0, abs=1e-6)


def test_columns_far_from_zero_do_not_fill_in_the_others():
    wide = sparse.hstack([sparse.eye_array(50), X[:, :1] + 1e8], format="csr")
    assert CheckedRows(wide, Y, np.ones(50)).centred(fit_intercept=True).X.matrix.nnz == 100
