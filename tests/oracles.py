"""Reference answers that share no code with the solver, and random problems to try them on."""

import warnings

import cvxpy as cp
import numpy as np
from scipy.optimize import brentq


def members(labels):
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def group_weights(labels, weights):
    return np.sqrt([len(group) for group in members(labels)]) if weights is None else np.asarray(weights, float)


def norm(beta, labels, tau, weights=None):
    lengths = [np.linalg.norm(beta[group]) for group in members(labels)]
    return tau * np.abs(beta).sum() + (1 - tau) * group_weights(labels, weights) @ lengths


def objective(X, y, beta, labels, tau, lam, weights=None, l2=0.0):
    return np.sum((y - X @ beta) ** 2) / 2 + lam * norm(beta, labels, tau, weights) + l2 * (beta @ beta) / 2


def root(x, alpha, radius):
    """The v at which ‖soft(x, v·alpha)‖ = v·radius, by bracketing."""
    size = np.abs(x).max()
    if size == 0 or radius == 0:
        return size / (alpha or 1)
    x = np.abs(x) / size
    top = 2 * np.linalg.norm(x) / max(alpha, radius)
    return size * brentq(lambda v: np.linalg.norm(np.maximum(x - v * alpha, 0)) - v * radius, 0, top, xtol=1e-15)


def dual_norm(xi, labels, tau, weights=None):
    pairs = zip(members(labels), group_weights(labels, weights), strict=True)
    return max(root(xi[group], tau, (1 - tau) * weight) for group, weight in pairs)


def gap(X, y, beta, labels, tau, lam, weights=None, l2=0.0):
    if l2:
        X, y = np.vstack([X, np.sqrt(l2) * np.eye(len(beta))]), np.r_[y, np.zeros(len(beta))]
    residual = y - X @ beta
    theta = residual / max(lam, dual_norm(X.T @ residual, labels, tau, weights))
    return objective(X, y, beta, labels, tau, lam, weights) - (y @ y - np.sum((lam * theta - y) ** 2)) / 2


def cvxpy_fit(X, y, labels, tau, lam, weights=None, l2=0.0):
    beta = cp.Variable(X.shape[1])
    pairs = zip(members(labels), group_weights(labels, weights), strict=True)
    penalty = tau * cp.norm1(beta) + (1 - tau) * sum(weight * cp.norm2(beta[group]) for group, weight in pairs)
    loss = cp.sum_squares(y - X @ beta) / 2 + lam * penalty + l2 * cp.sum_squares(beta) / 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cp.Problem(cp.Minimize(loss)).solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    return beta.value


def random_problem(seed, n=25, p=60, correlation=0.7):
    """Correlated columns, in shuffled groups of unequal size."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p))
    for j in range(1, p):
        X[:, j] = correlation * X[:, j - 1] + np.sqrt(1 - correlation**2) * X[:, j]
    beta = rng.standard_normal(p) * (rng.random(p) < 8 / p)
    return X, X @ beta + 0.3 * rng.standard_normal(n), rng.integers(0, max(p // 4, 1), p)
