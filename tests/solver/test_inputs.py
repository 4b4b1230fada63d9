import copy
from functools import cache

import numpy as np
import pytest

from sgl import sgl_path
from tests import oracles

X, Y, _ = oracles.random_problem(0, 12, 10)
LABELS = np.repeat([0, 1, 2], [2, 5, 3])


def with_column(index, values):
    changed = X.copy()
    changed[:, index] = values
    return changed


CASES = {
    "falling labels": {"X": X[:, :5], "groups": [3, 3, 3, 1, 2], "weights": [1, 2, 0.5]},
    "interleaved labels": {"X": X[:, :4], "groups": [0, 1, 0, 1]},
    "text labels": {"groups": list("abcabcabca")},
    "unequal sizes": {},
    "zero weight": {"weights": [0, 1, 2]},
    "zero column": {"X": with_column(3, 0)},
    "zero group": {"X": with_column([0, 1], 0)},
    "constant column": {"X": with_column(3, 1)},
    "duplicate columns": {"X": with_column([0, 4, 9], X[:, [5]])},
    "scales": {"X": X * np.logspace(-3, 3, 10)},
    "float32": {"X": X.astype(np.float32), "y": Y.astype(np.float32)},
    "integers": {"X": (3 * X).astype(int), "y": (3 * Y).astype(int)},
    "fortran": {"X": np.asfortranarray(X)},
    "strided": {"X": np.asfortranarray(np.repeat(X, 2, axis=1))[:, ::2], "y": np.repeat(Y, 2)[::2]},
    "reversed": {"X": np.asfortranarray(X)[:, ::-1]},
    "read-only": {"X": np.broadcast_to(np.asfortranarray(X), X.shape), "y": np.broadcast_to(Y, Y.shape)},
    "lists": {"X": X.tolist(), "y": Y.tolist()},
    "zero y": {"y": 0 * Y},
    "rising grid": {"lambdas": np.array([0.1, 1, 1, 5, 1e4])},
    "one value": {"lambdas": [0.7]},
}


def arguments(case):
    return {"X": X, "y": Y, "groups": LABELS, "tau": 0.3, "lambdas": [3, 0.5], "weights": None} | CASES[case]


def oracle_arguments(case, lam):
    given = arguments(case)
    return {
        "X": np.array(given["X"], float),
        "y": np.array(given["y"], float),
        "labels": np.array(given["groups"]),
        "tau": given["tau"],
        "lam": lam,
        "weights": given["weights"],
    }


@cache  # both solvers are held to the same answer
def least_objective(case, lam):
    problem = oracle_arguments(case, lam)
    return oracles.objective(beta=oracles.cvxpy_fit(**problem), **problem)


@pytest.mark.parametrize("solver", ["newton", "bcd"])
@pytest.mark.parametrize("case", CASES)
def test_gives_the_cvxpy_objective_and_leaves_the_inputs_alone(case, solver):
    given = arguments(case)
    before = copy.deepcopy(given)
    path = sgl_path(**given, solver=solver)
    np.testing.assert_equal(given, before)
    np.testing.assert_array_equal(path.lambdas, given["lambdas"])
    assert path.converged.all()
    for beta, lam in zip(path.coefs.toarray(), path.lambdas, strict=True):
        reached = oracles.objective(beta=beta, **oracle_arguments(case, lam))
        assert reached == pytest.approx(least_objective(case, lam), rel=1e-6, abs=1e-7)


def test_zero_y_on_the_default_grid():
    path = sgl_path(X, 0 * Y, LABELS)
    assert (path.coefs.nnz, path.coefs.shape, path.converged.all()) == (0, (100, 10), True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"X": with_column(7, np.nan)}, "X holds NaN.* column 7"),
        ({"X": with_column(2, np.inf)}, "column 2"),
        ({"X": np.ma.masked_greater(X, 1)}, "X has masked"),
        ({"X": X * 1j}, "real numbers"),
        ({"X": X[0]}, "X must have the shape"),
        ({"y": np.r_[Y[:-1], np.nan]}, "y holds NaN.* 11"),
        ({"y": Y[:-1]}, r"y must have the shape \(12,\)"),
        ({"groups": 3}, "does not divide"),
        ({"groups": [2, 5, 3]}, "one label for each"),
        ({"weights": [1, 1]}, "weights must have the shape"),
        ({"weights": [1, -1, 1]}, "negative"),
        ({"weights": [0, 1, 1], "tau": 0}, "tau = 0 a zero weight"),
        ({"tau": 1.2}, "tau must be"),
        ({"tau": np.nan}, "tau must be"),
        ({"lambdas": [1, 0]}, "positive"),
        ({"n_lambdas": 0}, "n_lambdas"),
        ({"l2": -1}, "l2"),
        ({"solver": "fista"}, "newton, bcd"),
        ({"screening": "tlfre"}, "gap_safe"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        sgl_path(**{"X": X, "y": Y, "groups": LABELS} | change)
