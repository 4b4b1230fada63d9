import cvxpy as cp
import numpy as np
import pytest

from sgl.solver.penalty import Penalty, epsilon_root
from tests import oracles

SIZES = np.array([2, 5, 1, 3])
LABELS = np.repeat(np.arange(4), SIZES)


def penalty(tau):
    return Penalty(np.r_[0, np.cumsum(SIZES)], tau, (1 - tau) * np.sqrt(SIZES))


def test_epsilon_root_agrees_with_root_finding():
    rng = np.random.default_rng(0)
    for _ in range(2000):
        x = np.round(rng.standard_normal(rng.integers(1, 30)), rng.integers(0, 8)) * 10.0 ** rng.integers(-100, 100)
        alpha = rng.choice([0.0, 1.0, 0.5, rng.random()])
        radius = rng.choice([1.0, 1e-7, 3 * rng.random()])
        assert epsilon_root(x, alpha, radius) == pytest.approx(oracles.root(x, alpha, radius), rel=1e-12, abs=0)


@pytest.mark.parametrize("tau", [0.0, 0.3, 1.0])
def test_dual_norm_is_the_support_function_of_the_unit_ball(tau):
    xi = np.random.default_rng(1).standard_normal(11)
    beta = cp.Variable(11)
    lengths = [np.sqrt(len(group)) * cp.norm2(beta[group]) for group in oracles.members(LABELS)]
    best = cp.Problem(cp.Maximize(xi @ beta), [tau * cp.norm1(beta) + (1 - tau) * sum(lengths) <= 1]).solve(cp.CLARABEL)
    assert penalty(tau).dual_norm(xi) == pytest.approx(best, rel=1e-6)
    assert penalty(tau).group_dual_norms(xi).max() == pytest.approx(best, rel=1e-6)
    assert oracles.dual_norm(xi, LABELS, tau) == pytest.approx(best, rel=1e-6)
    assert penalty(tau).value(xi) == pytest.approx(oracles.norm(xi, LABELS, tau))


@pytest.mark.parametrize("tau", [0.0, 0.3, 1.0])
def test_prox_is_the_fit_to_an_identity_design(tau):
    z = np.random.default_rng(2).standard_normal(11)
    expected = oracles.cvxpy_fit(np.eye(11), z, LABELS, tau, 0.6)
    np.testing.assert_allclose(penalty(tau).prox(z, np.full(4, 0.6)), expected, atol=1e-5)
