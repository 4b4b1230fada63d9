import numpy as np
import pytest
from scipy import sparse

from sgl import sgl_path
from sgl.solver.bcd import bcd_path
from sgl.solver.coarse import CoarseCopy
from sgl.solver.correlations import CorrelationTracker
from sgl.solver.design import DenseDesign
from sgl.solver.inputs import build_problem
from sgl.solver.problem import Subproblem
from sgl.solver.screening import RULES, Screener
from tests import oracles


@pytest.mark.parametrize("seed", range(36))
def test_no_rule_discards_a_coefficient_of_the_optimum(seed):
    rng = np.random.default_rng(seed)
    X, y, labels = oracles.random_problem(seed, 15, 40)
    tau = [0, 1, rng.random()][seed % 3]
    l2 = [0, 0.5][seed % 2]
    problem, order = build_problem(X, y, labels, tau, l2=l2)
    lam = problem.lambda_max * rng.choice([0.99, 0.9, 0.6, 0.1])
    optimum = oracles.cvxpy_fit(X, y, labels, tau, lam, l2=l2)[order]
    exact = sgl_path(X, y, labels, tau, [lam], l2=l2, tol=1e-14).coefs.toarray()[0][order]
    needed = np.abs(optimum) > 1e-5
    assert needed.any()
    everything = Subproblem(problem, np.arange(40))
    perturbed = [optimum + 10.0**-k * rng.standard_normal(40) for k in range(9)]
    for beta in [exact, 0 * exact, *perturbed]:
        certificate = problem.certify(lam, beta)
        for rule in RULES:
            kept = Screener(problem, rule).survivors(everything, lam, certificate)
            assert kept[needed].all(), rule


@pytest.mark.parametrize("tau", [0, 0.4, 1])
def test_each_rule_discards_something_and_gap_safe_finds_the_support(tau):
    X, y, labels = oracles.random_problem(1, 30, 200)
    problem, _ = build_problem(X, y, labels, tau)
    left = {}
    for rule in RULES:
        lam = 0.85 * problem.lambda_max
        (fit,) = bcd_path(problem, np.array([lam]), np.zeros(200), 1e-12 * (y @ y), rule, 10**5)
        everything = Subproblem(problem, np.arange(200))
        left[rule] = Screener(problem, rule).survivors(everything, lam, problem.certify(lam, fit.beta)).sum()
    assert left["none"] == 200 > left["static"] >= left["dynamic"] >= left["gap_safe"] == np.count_nonzero(fit.beta)
    assert left["dst3"] < left["dynamic"] or left["dst3"] == left["gap_safe"]


@pytest.mark.parametrize("solver", ["newton", "bcd"])
@pytest.mark.parametrize("rule", RULES)
def test_screening_does_not_change_the_path(solver, rule):
    X, y, labels = oracles.random_problem(2)
    path = sgl_path(X, y, labels, n_lambdas=15, delta=1.5, solver=solver, screening=rule)
    for beta, lam in zip(path.coefs.toarray(), path.lambdas, strict=True):
        assert oracles.gap(X, y, beta, labels, 0.4, lam) <= 1e-8 * (y @ y)


@pytest.mark.slow
@pytest.mark.parametrize(("tau", "size"), [(0, 4), (0.4, 4), (1, 4), (0.4, 1)])
@pytest.mark.parametrize("reads_coarsely", [False, True])
def test_groups_left_unread_never_hold_the_dual_norm(tau, size, reads_coarsely, monkeypatch):
    monkeypatch.setattr("sgl.solver.problem.FEWEST_ENTRIES_COPIED", 0)
    monkeypatch.setattr("sgl.solver.coarse.LARGEST", 30)  # so coarse that a missing margin would show
    rng = np.random.default_rng(3)
    X, y, _ = oracles.random_problem(3, 20, 400)
    labels = np.arange(400) // size
    problem, _ = build_problem(X, y, size, tau, weights=np.full(400 // size, size**0.5))
    tracker = CorrelationTracker(problem, skip_safely=True, reads_coarsely=reads_coarsely)
    residual = y
    skipped = 0
    for _ in range(80):  # more than the tracker has planes, so it must reuse them
        earlier = residual
        residual = earlier + 10 ** rng.uniform(-3, 0) * rng.standard_normal(20)
        truth = X.T @ residual
        lam = oracles.dual_norm(truth, labels, tau) * rng.uniform(0.6, 1)
        read, correlations = tracker.measure(residual, earlier, lam, np.array([0]))
        np.testing.assert_allclose(correlations, truth[read.columns], rtol=1e-9)
        wrong = ~np.isin(np.arange(400), read.columns)
        assert not wrong[0]
        assert oracles.dual_norm(truth * wrong, labels, tau) < lam
        skipped += wrong.sum()
    assert skipped > 80 * 400 / (20 if reads_coarsely else 4)


@pytest.mark.parametrize("n", [1, 7, 32, 500])
def test_the_coarse_copy_keeps_within_its_error_in_any_units(n):
    rng = np.random.default_rng(n)
    X = rng.standard_normal((n, 41)) * np.logspace(-100, 100, 41)
    X[:, 3] = 0
    X[1:, 4] = 0
    norms = np.linalg.norm(X, axis=0)
    coarse = CoarseCopy(DenseDesign.view(X), norms)
    rounding_errors = X[:, 9] - coarse.levels[9, :n] * coarse.units[9]  # the worst direction for that column
    pair = np.array([rng.standard_normal(n), rounding_errors if rounding_errors.any() else np.ones(n)])
    pair /= np.linalg.norm(pair, axis=1, keepdims=True)
    columns = rng.permutation(41)
    errors = np.abs(coarse.correlate_pair(columns, pair) - pair @ X[:, columns])
    assert (errors <= coarse.error * norms[columns]).all()
    assert coarse.error < 1e-3


@pytest.mark.parametrize("tau", [0, 0.4, 1])
def test_a_path_that_reads_the_coarse_copy_is_certified(tau, monkeypatch):
    monkeypatch.setattr("sgl.solver.problem.FEWEST_ENTRIES_COPIED", 0)
    reads = []
    read = CoarseCopy.correlate_pair
    monkeypatch.setattr(CoarseCopy, "correlate_pair", lambda *arguments: reads.append(1) or read(*arguments))
    X, y, _ = oracles.random_problem(6, 30, 2000)
    path = sgl_path(X, y, 4, tau, n_lambdas=40, delta=2)
    assert len(reads) > 5
    for beta, lam, gap in zip(path.coefs.toarray(), path.lambdas, path.gaps, strict=True):
        assert oracles.gap(X, y, beta, np.arange(2000) // 4, tau, lam) <= gap + 1e-11 * (y @ y) <= 1.1e-8 * (y @ y)


@pytest.mark.parametrize("tau", [0, 0.4, 1])
@pytest.mark.parametrize("l2", [0, 3.0])
def test_gap_safe_keeps_exactly_what_the_papers_theorems_keep(tau, l2):
    """The bounds are slack on most problems, so a sphere that is too small seldom loses a coefficient."""
    X, y, _ = oracles.random_problem(4, 20, 200)
    labels = np.arange(200) // 4
    problem, _ = build_problem(X, y, 4, tau, l2=l2)
    lam = 0.5 * problem.lambda_max
    beta = 0.8 * sgl_path(X, y, 4, tau, [lam], l2=l2).coefs.toarray()[0]

    augmented = np.vstack([X, np.sqrt(l2) * np.eye(200)])
    correlations = X.T @ (y - X @ beta) - l2 * beta
    centre = np.abs(correlations) / max(lam, oracles.dual_norm(correlations, labels, tau))
    radius = np.sqrt(2 * oracles.gap(X, y, beta, labels, tau, lam, l2=l2)) / lam
    expected = centre + radius * np.linalg.norm(augmented, axis=0) >= tau
    for group in oracles.members(labels):
        excess = np.linalg.norm(np.maximum(centre[group] - tau, 0)) or centre[group].max() - tau
        if excess + radius * np.linalg.norm(augmented[:, group], 2) < (1 - tau) * np.sqrt(len(group)):
            expected[group] = False

    everything = Subproblem(problem, np.arange(200))
    kept = Screener(problem, "gap_safe").survivors(everything, lam, problem.certify(lam, beta))
    assert 0 < expected.sum() < 200
    np.testing.assert_array_equal(kept, expected)


@pytest.mark.parametrize("container", [np.array, sparse.csc_array])
@pytest.mark.parametrize("n", [10, 50])
def test_group_norms_are_spectral_and_include_l2(container, n):
    X, y, _ = oracles.random_problem(5, n, 48)
    labels = np.repeat(np.arange(4), [1, 3, 4, 40])
    problem, _ = build_problem(container(X), y, labels, 0.4, l2=2.0)
    augmented = np.vstack([X, np.sqrt(2.0) * np.eye(48)])
    expected = [np.linalg.norm(augmented[:, group], 2) for group in oracles.members(labels)]
    np.testing.assert_allclose(problem.group_norms, expected)
    excess = problem.group_norm_bounds / expected
    assert excess.min() > 1 - 1e-12 and excess.max() < 1.05
    np.testing.assert_allclose(problem.column_norms, np.linalg.norm(augmented, axis=0))
