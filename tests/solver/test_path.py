import numba
import numpy as np
import pytest
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ElasticNet, lasso_path

from sgl import sgl_path
from sgl.solver import inner
from sgl.solver.choice import best_fit
from sgl.solver.descent import LONG_COLUMN
from sgl.solver.design import DenseDesign
from sgl.solver.inputs import as_design
from tests import oracles


def assert_certified(path, X, y, labels, tau, tol=1e-8, **model):
    assert path.converged.all()
    for beta, lam, claimed in zip(path.coefs.toarray(), path.lambdas, path.gaps, strict=True):
        gap = oracles.gap(X, y, beta, labels, tau, lam, **model)
        assert gap <= tol * (y @ y)
        assert claimed == pytest.approx(gap, abs=1e-11 * (y @ y))


@pytest.mark.parametrize("solver", ["newton", "bcd"])
@pytest.mark.parametrize("tau", [0, 0.4, 1])
@pytest.mark.parametrize("l2", [0, 2.0])
def test_matches_cvxpy(solver, tau, l2):
    X, y, labels = oracles.random_problem(0)
    weights = np.linspace(0.5, 3, len(np.unique(labels)))
    path = sgl_path(X, y, labels, tau, n_lambdas=8, delta=2, weights=weights, l2=l2, tol=1e-10, solver=solver)
    assert_certified(path, X, y, labels, tau, 1e-10, weights=weights, l2=l2)
    expected = oracles.cvxpy_fit(X, y, labels, tau, path.lambdas[-1], weights, l2)
    np.testing.assert_allclose(path.coefs.toarray()[-1], expected, atol=2e-4)


def skglm_fit(X, y):
    """Groups of four columns, τ = 0.3 and λ = 2."""
    from skglm.datafits import QuadraticGroup
    from skglm.penalties import WeightedL1GroupL2
    from skglm.solvers import GroupBCD

    bounds = np.arange(0, 61, 4, dtype=np.int32)
    columns = np.arange(60, dtype=np.int32)
    penalty = WeightedL1GroupL2(2 / 25, np.full(15, 0.7 * 2), np.full(60, 0.3), bounds, columns)
    peer = GroupBCD(ws_strategy="fixpoint", tol=1e-11, fit_intercept=False)
    return peer.solve(np.asfortranarray(X), y, QuadraticGroup(bounds, columns), penalty)[0]


def test_matches_skglm(monkeypatch):
    X, y, _ = oracles.random_problem(1)
    with monkeypatch.context() as patch:
        # Compiling skglm takes a hundred times as long as running it in plain Python on a problem this small.
        patch.setattr(numba.config, "DISABLE_JIT", True)
        expected = skglm_fit(X, y)
    np.testing.assert_allclose(sgl_path(X, y, 4, 0.3, [2.0], tol=1e-12).coefs.toarray()[0], expected, atol=1e-6)


def test_matches_scikit_learn():
    X, y, labels = oracles.random_problem(2)
    path = sgl_path(X, y, labels, 1, n_lambdas=20, delta=2, tol=1e-12)
    expected = lasso_path(X, y, alphas=path.lambdas / 25, tol=1e-13, max_iter=10**6)[1].T
    np.testing.assert_allclose(path.coefs.toarray(), expected, atol=1e-6)
    net = ElasticNet(alpha=4 / 25, l1_ratio=0.25, fit_intercept=False, tol=1e-13).fit(X, y)
    np.testing.assert_allclose(sgl_path(X, y, 1, 0.5, [1], l2=3, tol=1e-13).coefs.toarray()[0], net.coef_, atol=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_every_fit_of_a_random_path_is_certified(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([1, 5, 30, 120])
    p = rng.choice([1, 12, 150])
    X, y, labels = oracles.random_problem(seed, n, p, correlation=rng.choice([0, 0.9, 0.999]))
    tau = rng.choice([0, 1, rng.random()])
    l2 = rng.choice([0, 0, 0.1])
    path = sgl_path(X, y, labels, tau, n_lambdas=int(rng.choice([2, 45])), l2=l2)
    assert_certified(path, X, y, labels, tau, l2=l2)


@pytest.mark.parametrize("tau", [0, 0.2, 1])
def test_the_grid_starts_where_the_first_coefficient_enters(tau):
    X, y, labels = oracles.random_problem(3)
    path = sgl_path(X, y, labels, tau, n_lambdas=3, delta=1e-3)
    np.testing.assert_allclose(
        path.lambdas, oracles.dual_norm(X.T @ y, labels, tau) * 10 ** np.array([0, -5e-4, -1e-3])
    )
    assert path.coefs[[0]].nnz == 0 < path.coefs[[2]].nnz


@pytest.mark.parametrize("solver", ["newton", "bcd"])
def test_a_warm_start_saves_work_and_a_bad_one_does_no_harm(solver):
    X, y, labels = oracles.random_problem(4)
    cold = sgl_path(X, y, labels, lambdas=[0.3], solver=solver)
    warm = sgl_path(X, y, labels, lambdas=[0.3], solver=solver, coef_init=cold.coefs.toarray()[0])
    assert warm.n_iter[0] < cold.n_iter[0] / 3
    for start in (np.full(60, 1e6), np.linalg.pinv(X) @ y):
        assert_certified(sgl_path(X, y, labels, lambdas=[0.3, 0.2], solver=solver, coef_init=start), X, y, labels, 0.4)


@pytest.mark.parametrize("solver", ["newton", "bcd"])
def test_a_fit_that_stops_early_warns_and_reports_its_true_gap(solver):
    X, y, labels = oracles.random_problem(5)
    with pytest.warns(ConvergenceWarning, match="1 of 2 fits missed"):
        path = sgl_path(X, y, labels, n_lambdas=2, solver=solver, max_iter=1)
    assert path.converged.tolist() == [True, False]
    assert path.gaps[1] == pytest.approx(oracles.gap(X, y, path.coefs.toarray()[1], labels, 0.4, path.lambdas[1]))


def test_an_unreachable_tolerance_ends_with_the_best_fit():
    X, y, labels = oracles.random_problem(5)
    with pytest.warns(ConvergenceWarning):
        path = sgl_path(X, y, labels, n_lambdas=10, tol=1e-30)
    assert path.gaps.max() < 1e-11 * (y @ y)


@pytest.mark.parametrize(("n", "p", "n_lambdas"), [(1600, 700, 2), (1600, 700, 12), (12_000, 40, 5)])
def test_tall_problems(n, p, n_lambdas):
    X, y, labels = oracles.random_problem(6, n, p, correlation=0.3)
    assert_certified(sgl_path(X, y, labels, n_lambdas=n_lambdas, delta=3.5), X, y, labels, 0.4)


@pytest.fixture
def newton_widths(monkeypatch):
    """The width of each working set that went to Newton's method."""
    monkeypatch.setattr(inner, "FEWEST_GRAM_COLUMNS", inner.FIRST_TRIAL_COLUMNS)  # so that small problems will do
    widths = []
    solve = inner.newton_solve
    monkeypatch.setattr(
        inner, "newton_solve", lambda part, *rest: widths.append(len(part.columns)) or solve(part, *rest)
    )
    return widths


def tall_problem(correlation):
    X, y, _ = oracles.random_problem(6, 1101, 510, correlation)
    return X, y, np.arange(510) // 7


@pytest.mark.parametrize(("unit", "l2"), [(1, 0), (1, 50), (1e30, 0), (1e-30, 0)])
def test_a_well_conditioned_tall_path_needs_only_descent_once_it_is_wide(unit, l2, newton_widths):
    X, y, labels = tall_problem(correlation=0.3)
    X[:, 100] = 0
    path = sgl_path(X * unit, y, labels, n_lambdas=12, tol=1e-11, l2=l2)
    assert_certified(path, X * unit, y, labels, 0.4, tol=1e-11, l2=l2)
    assert path.coefs[[-1]].nnz > 300
    assert max(newton_widths) < inner.FEWEST_GRAM_COLUMNS


def test_a_wrong_rough_gram_matrix_cannot_spoil_a_fit(monkeypatch, newton_widths):
    X, y, labels = tall_problem(correlation=0.3)
    monkeypatch.setattr(DenseDesign, "rough_gram", lambda *_: 0.3 * X.T @ X)
    assert_certified(sgl_path(X, y, labels, n_lambdas=12), X, y, labels, 0.4)
    assert max(newton_widths) == 510


def test_newton_takes_over_an_ill_conditioned_tall_path(newton_widths):
    X, y, labels = tall_problem(correlation=0.999)
    assert_certified(sgl_path(X, y, labels, n_lambdas=12, delta=5), X, y, labels, 0.4)
    assert max(newton_widths) > inner.FEWEST_GRAM_COLUMNS


@pytest.mark.parametrize("group_size", [1, 2, 5, 7])
def test_a_pass_over_long_columns_equals_one_over_short_ones(group_size):
    X, y, _ = oracles.random_problem(1, 50, 70)
    padded = np.vstack([X, np.zeros((LONG_COLUMN, 70))]), np.append(y, np.zeros(LONG_COLUMN))
    with pytest.warns(ConvergenceWarning):
        short, long = [sgl_path(*data, group_size, n_lambdas=2, solver="bcd", max_iter=3) for data in ((X, y), padded)]
    np.testing.assert_allclose(long.coefs.toarray(), short.coefs.toarray(), atol=1e-12)


def test_descent_takes_over_when_either_newton_matrix_is_too_large(monkeypatch):
    monkeypatch.setattr(inner, "LARGEST_MATRIX", 3)
    X, y, labels = oracles.random_problem(7)
    assert_certified(sgl_path(X, y, labels, n_lambdas=5, delta=2), X, y, labels, 0.4)


@pytest.mark.parametrize("solver", ["newton", "bcd"])
def test_sparse_input_gives_the_dense_answer(solver):
    X, y, labels = oracles.random_problem(8)
    X[np.abs(X) < 0.8] = 0
    assert_certified(sgl_path(sparse.coo_matrix(X), y, labels, n_lambdas=6, delta=2, solver=solver), X, y, labels, 0.4)


def test_a_sparse_design_too_large_to_be_dense_is_solved():
    X = sparse.random_array((100_000, 200_000), density=2e-5, rng=0, format="csc")
    path = sgl_path(X, X[:, :20] @ np.arange(20.0), 2, n_lambdas=3, delta=0.5)
    assert path.converged.all()
    assert 19 in path.coefs[[2]].indices


def test_the_first_rows_of_a_mapped_design_are_used_in_place(tmp_path):
    X, y, _ = oracles.random_problem(9, 40, 12)
    np.save(tmp_path / "design.npy", np.asfortranarray(X))
    mapped = np.load(tmp_path / "design.npy", mmap_mode="r")[:20]
    assert np.shares_memory(as_design(mapped).data, mapped)
    assert_certified(sgl_path(mapped, y[:20], 3, n_lambdas=5), X[:20], y[:20], np.arange(12) // 3, 0.4)


def test_progress_bar(capsys):
    sgl_path(*oracles.random_problem(0), n_lambdas=7, progress=True)
    assert "7/7" in capsys.readouterr().err


def test_choice_skips_uncertified_fits_and_breaks_ties_towards_large_lambda_then_small_tau():
    errors = np.array([[3.0, 2, 1, 0], [3, 1, 1, 1], [3, 1, 1, 1]])
    assert best_fit(errors, errors > 0) == (1, 1)
    with pytest.raises(ValueError, match="No fit reached"):
        best_fit(errors, errors < 0)


def test_choice_counts_errors_that_differ_by_rounding_as_a_tie():
    certified = np.ones((2, 2), dtype=bool)
    assert best_fit(np.array([[2, 1 - 1e-12], [1, 2]]), certified) == (1, 0)
    assert best_fit(np.array([[2, 1 - 1e-6], [1, 2]]), certified) == (0, 1)
