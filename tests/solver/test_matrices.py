"""The products and factors behind a Newton step, against NumPy. A fault in them would only slow a fit down."""

import numpy as np
import pytest
from scipy import sparse

from sgl import sgl_path
from sgl.solver import factor, preconditioner
from sgl.solver.design import DenseDesign
from sgl.solver.inputs import build_problem
from sgl.solver.jacobian import Jacobian
from sgl.solver.sparse_design import SparseDesign
from tests import oracles


@pytest.mark.parametrize("p", [1, 2, 5, 8, 11])
@pytest.mark.parametrize("kind", ["dense", "sparse and centred"])
def test_products_with_any_number_of_columns(kind, p):
    rng = np.random.default_rng(p)
    X = rng.standard_normal((9, p))
    design = DenseDesign.view(X)
    if kind != "dense":
        design = SparseDesign(sparse.csc_array(X), np.ones(9), X.mean(axis=0))
        X = X - X.mean(axis=0)
    pair = rng.standard_normal((2, 9))
    beta = rng.standard_normal(p) * (rng.random(p) < 0.8)
    bounds = np.unique(np.minimum([0, 1, 3, 6, p], p))

    np.testing.assert_allclose(design.correlate(pair[0]), pair[0] @ X)
    np.testing.assert_allclose(design.correlate_pair(pair), pair @ X)
    np.testing.assert_allclose(design.combine(beta), X @ beta)
    np.testing.assert_allclose(design.weighted_sums(bounds, beta), np.add.reduceat(X * beta, bounds[:-1], axis=1).T)


@pytest.mark.parametrize("sigma", [1.0, 1e9], ids=["float32", "too stiff for float32"])
def test_the_preconditioner_stays_within_a_factor_of_two_of_the_newton_matrix(sigma):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((30, 60))
    problem, _ = build_problem(X, rng.standard_normal(30), groups=4, tau=0.3)
    kept = preconditioner.Preconditioner(problem.design)
    for _ in range(6):  # columns come, go and change weight
        b = rng.standard_normal(60) * (rng.random(60) < 0.7)
        jacobian = Jacobian(problem.penalty, b, 3.0, np.full(15, sigma))
        kept.update(jacobian.support, problem.design.take(jacobian.support), jacobian)

        A = X[:, jacobian.support]
        newton = np.eye(30) + A @ np.array([jacobian.times(row) for row in A.copy()]).T
        spectrum = np.linalg.eigvals([kept.factor.solve(row) for row in newton]).real
        assert 0.49 < spectrum.min() < spectrum.max() < 2.01
        assert isinstance(kept.factor, factor.RoughFactor) == (sigma == 1)


def test_a_float32_factor_that_is_of_no_use_gives_way_to_float64(monkeypatch):
    X, y, labels = oracles.random_problem(0, n=60, p=900, correlation=0.95)
    usual = sgl_path(X, y, labels, tau=0.1, n_lambdas=10)
    monkeypatch.setattr(factor.RoughFactor, "solve", lambda _, vector: vector * np.logspace(0, 9, 60))
    spoilt = sgl_path(X, y, labels, tau=0.1, n_lambdas=10)
    assert spoilt.converged.all()
    assert spoilt.n_iter.sum() < 1.5 * usual.n_iter.sum()


@pytest.mark.parametrize("unit", [1e-30, 1e30])
@pytest.mark.parametrize("of", ["X", "y"])
def test_units_beyond_the_range_of_float32_do_no_harm(of, unit):
    X, y, labels = oracles.random_problem(0, n=20, p=600)
    usual = sgl_path(X, y, labels, tau=0.1, n_lambdas=10)
    scaled = sgl_path(X * unit if of == "X" else X, y * unit**2 if of == "y" else y, labels, tau=0.1, n_lambdas=10)
    assert scaled.converged.all()
    assert scaled.n_iter.sum() < 1.5 * usual.n_iter.sum()
