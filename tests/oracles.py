"""Reference answers that share no code with the solver, and random problems to try them on."""

import warnings

import cvxpy as cp
import numpy as np
from scipy.optimize import brentq


def members(labels):
    """The columns of each group, in sorted label order."""
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def group_weights(labels, weights):
    if weights is not None:
        return np.asarray(weights, float)
    _, sizes = np.unique(labels, return_counts=True)
    return np.sqrt(sizes)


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
    """The least scale at which ‖soft(ξ_g, τ·scale)‖ ≤ (1 − τ)·w_g·scale in every group."""
    _, owners = np.unique(labels, return_inverse=True)
    radii = (1 - tau) * group_weights(labels, weights)
    # Root-finding is slow, so it starts at the group that looks largest and skips those that are then within bounds.
    lengths = np.sqrt(np.bincount(owners, xi**2))
    scale = 0.0
    for group in np.argsort(-lengths / (tau + radii)):
        entries = xi[owners == group]
        if np.linalg.norm(np.maximum(np.abs(entries) - tau * scale, 0)) > radii[group] * scale:
            scale = max(scale, root(entries, tau, radii[group]))
    return scale


def gap(X, y, beta, labels, tau, lam, weights=None, l2=0.0):
    """P − D as the paper writes it, with the rows for l2 really added to X."""
    if l2:
        X = np.vstack([X, np.sqrt(l2) * np.eye(len(beta))])
        y = np.concatenate([y, np.zeros(len(beta))])
    residual = y - X @ beta
    theta = residual / max(lam, dual_norm(X.T @ residual, labels, tau, weights))
    dual = (y @ y - np.sum((lam * theta - y) ** 2)) / 2
    return objective(X, y, beta, labels, tau, lam, weights) - dual


def cvxpy_fit(X, y, labels, tau, lam, weights=None, l2=0.0):
    """The coefficients that a general conic solver finds."""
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
    y = X @ beta + 0.3 * rng.standard_normal(n)
    labels = rng.integers(0, max(p // 4, 1), p)
    return X, y, labels
