import numpy as np
import pytest

from sgl import sgl_path
from sgl.solver.bcd import bcd_path
from sgl.solver.correlations import CorrelationTracker
from sgl.solver.inputs import build_problem
from sgl.solver.problem import Subproblem
from sgl.solver.screening import RULES, Screener
from tests import oracles


@pytest.mark.parametrize("seed", range(36))
def test_no_rule_discards_a_coefficient_of_the_optimum(seed):
    rng = np.random.default_rng(seed)
    X, y, labels = oracles.random_problem(seed, 15, 40)
    tau, l2 = [0, 1, rng.random()][seed % 3], [0, 0.5][seed % 2]
    problem, order = build_problem(X, y, labels, tau, l2=l2)
    lam = problem.lambda_max * rng.choice([0.99, 0.9, 0.6, 0.1])
    optimum = oracles.cvxpy_fit(X, y, labels, tau, lam, l2=l2)[order]
    exact = sgl_path(X, y, labels, tau, [lam], l2=l2, tol=1e-14).coefs.toarray()[0][order]
    needed = np.abs(optimum) > 1e-5
    assert needed.any()
    for beta in [exact, 0 * exact, *(optimum + 10.0**-k * rng.standard_normal(40) for k in range(9))]:
        for rule in RULES:
            kept = Screener(problem, rule).survivors(
                Subproblem(problem, np.arange(40)), lam, problem.certify(lam, beta)
            )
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


@pytest.mark.parametrize("tau", [0, 0.4, 1])
def test_groups_left_unread_never_hold_the_dual_norm(tau):
    rng = np.random.default_rng(3)
    X, y, _ = oracles.random_problem(3, 20, 400)
    labels, tracker = np.arange(400) // 4, CorrelationTracker(build_problem(X, y, 4, tau)[0], skip_safely=True)
    residual, skipped = y, 0
    for _ in range(80):  # more than the tracker has planes, so it must reuse them
        earlier, residual = residual, residual + 10 ** rng.uniform(-3, 0) * rng.standard_normal(20)
        truth = X.T @ residual
        lam = oracles.dual_norm(truth, labels, tau) * rng.uniform(0.6, 1)
        wrong = ~np.isclose(tracker.measure(residual, earlier, lam, np.array([0])), truth, rtol=1e-9)
        assert not wrong[0]
        assert oracles.dual_norm(truth * wrong, labels, tau) < lam
        skipped += wrong.sum()
    assert skipped > 80 * 400 / 4
