"""Turn a caller's arrays into a checked `Problem`. The inputs are never written to."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from sgl.solver.arrays import Floats, Indices
from sgl.solver.design import DenseDesign, Design
from sgl.solver.penalty import Penalty
from sgl.solver.problem import Problem
from sgl.solver.sparse_design import SparseDesign


def as_design(X: Any) -> Design:
    """An array or a sparse matrix as a `Design`. Its values are checked later, by `build_problem`."""
    if isinstance(X, DenseDesign | SparseDesign):
        return X
    matrix = X if sparse.issparse(X) else _real_array("X", X)
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise ValueError(f"X must have the shape (samples, columns), with at least one of each; got {matrix.shape}.")
    if sparse.issparse(matrix):
        if matrix.dtype.kind == "c":
            raise ValueError("X must hold real numbers, not complex ones.")
        return SparseDesign(sparse.csc_array(matrix, dtype=np.float64))
    return DenseDesign.view(matrix)


def build_problem(
    X: Any, y: ArrayLike, groups: int | ArrayLike, tau: float, weights: ArrayLike | None = None, l2: float = 0.0
) -> tuple[Problem, Indices]:
    """The problem with its columns in group order, and the caller's index of each of those columns."""
    design = as_design(X)
    target = finite_vector("y", y, design.n, "row of X")
    require_number("tau", tau, 0, 1)
    require_number("l2", l2, 0)
    _, owners = group_indices(groups, design.p)
    penalty = _build_penalty(np.bincount(owners), tau, weights)
    order = np.argsort(owners, kind="stable")
    problem = Problem(design.take(order), target, penalty, float(l2))

    # The solver needs the norms anyway, so this check costs no pass over X.
    broken = ~np.isfinite(problem.column_norms)
    if broken.any():
        raise ValueError(f"X holds NaN, infinity or a huge value in column {order[broken].min()}. Drop or fill it.")
    return problem, order


def build_problems(
    X: Any, y: ArrayLike, groups: int | ArrayLike, taus: Sequence[float]
) -> tuple[list[Problem], Indices]:
    """As `build_problem`, for each τ. X is read for their norms only once."""
    least, order = build_problem(X, y, groups, min(taus))
    sizes = np.bincount(group_indices(groups, least.design.p)[1])
    return [least.with_penalty(_build_penalty(sizes, tau, weights=None)) for tau in taus], order


def _build_penalty(sizes: Indices, tau: float, weights: ArrayLike | None) -> Penalty:
    """Equation (2) for consecutive groups of these sizes."""
    group_weights = np.sqrt(sizes) if weights is None else finite_vector("weights", weights, len(sizes), "group")
    if (group_weights < 0).any():
        raise ValueError("weights must not be negative.")
    if tau == 0 and not group_weights.all():
        raise ValueError("With tau = 0 a zero weight leaves its group unpenalised. Raise tau or that weight.")

    p = sizes.sum()
    if weights is None and len(sizes) == p:
        # With one column to a group, every τ is the same problem. Solving it one way makes them tie exactly.
        tau = 1
    if tau == 1:
        # The Lasso ignores the groups, and groups of one column screen more finely.
        sizes = np.ones(p, dtype=np.intp)
        group_weights = np.ones(p)
    bounds = np.concatenate([[0], np.cumsum(sizes)])
    return Penalty(bounds, float(tau), radii=(1 - tau) * group_weights)


def group_indices(groups: int | ArrayLike, p: int) -> tuple[np.ndarray, Indices]:
    """The sorted labels, and each column's place among them."""
    if isinstance(groups, Integral):
        size = int(groups)
        if size < 1 or p % size:
            raise ValueError(f"groups={size} does not divide the {p} columns of X. Give one label per column instead.")
        return np.arange(p // size), np.arange(p) // size
    labels = np.asarray(groups)
    if labels.shape != (p,):
        raise ValueError(f"groups must be a size, or one label for each of the {p} columns; got shape {labels.shape}.")
    if (labels != labels).any():  # np.isnan would refuse text labels
        raise ValueError("groups holds NaN. Give every column a label.")
    return np.unique(labels, return_inverse=True)


def lambda_values(lambdas: ArrayLike) -> Floats:
    """A caller's λ as a new vector of positive numbers, in the order given."""
    values = np.atleast_1d(_real_array("lambdas", lambdas)).astype(np.float64)
    if values.ndim != 1 or not len(values):
        raise ValueError(f"lambdas must be a list of at least one number; got shape {values.shape}.")
    if not (np.isfinite(values) & (values > 0)).all():
        raise ValueError("lambdas must be positive and finite, with no NaN.")
    return values


def finite_vector(name: str, values: ArrayLike, length: int, per: str) -> Floats:
    """A float64 copy of the argument `name`, which must have one finite value for each `per`."""
    vector = np.array(_real_array(name, values), dtype=np.float64, order="C")
    if vector.shape != (length,):
        raise ValueError(f"{name} must have the shape ({length},), one value per {per}; got {vector.shape}.")
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} holds NaN or infinity at index {np.argmin(np.isfinite(vector))}. Drop or fill it.")
    return vector


def require_number(name: str, value: float, low: float, high: float = np.inf, whole: bool = False) -> None:
    """Refuse the argument `name` unless it is a finite number from `low` to `high`."""
    if isinstance(value, Integral if whole else Real) and low <= value <= high and np.isfinite(value):
        return
    kind = "whole number" if whole else "number"
    span = f"of at least {low}" if high == np.inf else f"from {low} to {high}"
    raise ValueError(f"{name} must be a {kind} {span}; got {value!r}.")


def _real_array(name: str, values: ArrayLike) -> np.ndarray:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values. Drop or fill them.")
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":  # booleans, integers, floats, or objects that may be numbers
        raise ValueError(f"{name} must hold real numbers; got dtype {array.dtype}.")
    return array
