"""The public entry to the solver."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from tqdm.auto import tqdm

from sgl.solver.arrays import Floats
from sgl.solver.bcd import bcd_path
from sgl.solver.inputs import build_problem, finite_vector, lambda_values, require_number
from sgl.solver.problem import Fit
from sgl.solver.screening import RULES, Rule
from sgl.solver.working_set import newton_path

Solver = Literal["newton", "bcd"]
SOLVERS: dict[str, tuple[Callable[..., Iterable[Fit]], int]] = {
    "newton": (newton_path, 1000),
    "bcd": (bcd_path, 200_000),
}


@dataclass(frozen=True)
class SGLPath:
    """One fit per λ, in the order that the λ were given.

    `coefs` is (T, p). `gaps` are absolute duality gaps over all columns, and `converged` says which of them are at
    most tol·‖y‖². `n_iter` counts Newton steps, or passes of coordinate descent.
    """

    lambdas: NDArray[np.float64]
    coefs: sparse.csr_array
    gaps: NDArray[np.float64]
    converged: NDArray[np.bool_]
    n_iter: NDArray[np.intp]
    lambda_max: float


def sgl_path(
    X: Any,
    y: ArrayLike,
    groups: int | ArrayLike,
    tau: float = 0.4,
    lambdas: ArrayLike | None = None,
    n_lambdas: int = 100,
    delta: float = 3.0,
    weights: ArrayLike | None = None,
    l2: float = 0.0,
    tol: float = 1e-8,
    solver: Solver = "newton",
    screening: Rule = "gap_safe",
    *,
    coef_init: ArrayLike | None = None,
    max_iter: int | None = None,
    progress: bool = False,
) -> SGLPath:
    """Minimise ½‖y − Xβ‖² + λ(τ‖β‖₁ + (1 − τ) Σ w_g‖β_g‖) + ½·l2·‖β‖² for each λ. There is no intercept.

    Parameters
    ----------
    X : array or scipy.sparse matrix of shape (n, p)
        Used in place if it is float64 with contiguous columns, as in Fortran order. Otherwise it is copied once.
    y : array of shape (n,)
    groups : int or array of shape (p,)
        The size of groups of consecutive columns, or one label per column.
    tau : float
        From 0, the group Lasso, to 1, the Lasso.
    lambdas : array, optional
        In any order. By default `n_lambdas` values fall geometrically from λ_max to λ_max·10^(−delta).
    weights : array, optional
        One per group, in sorted label order. By default the square root of the group's size.
    l2 : float
        The elastic-net term.
    tol : float
        A fit is certified when its duality gap is at most tol·‖y‖². Any other raises a ConvergenceWarning.
    solver : "newton" or "bcd"
        Semismooth Newton steps on a working set, or the block coordinate descent of Ndiaye et al. (2016).
    screening : "gap_safe", "none", "static", "dynamic" or "dst3"
        The safe rule. It changes the time taken, never the solution.
    coef_init : array of shape (p,), optional
        A warm start for the largest λ.
    max_iter : int, optional
        The limit for each λ: by default 1,000 Newton steps or 200,000 passes.
    progress : bool
        Show a progress bar.
    """
    if solver not in SOLVERS:
        raise ValueError(f"solver must be one of {', '.join(SOLVERS)}; got {solver!r}.")
    if screening not in RULES:
        raise ValueError(f"screening must be one of {', '.join(RULES)}; got {screening!r}.")
    follow, limit = SOLVERS[solver]
    limit = limit if max_iter is None else max_iter
    require_number("max_iter", limit, 1, whole=True)
    require_number("tol", tol, 0)
    problem, order = build_problem(X, y, groups, tau, weights, l2)
    p, max_gap = len(order), tol * float(problem.y @ problem.y)
    grid = problem.lambda_max * lambda_ratios(n_lambdas, delta) if lambdas is None else lambda_values(lambdas)

    falling = np.argsort(-grid, kind="stable")
    nontrivial = grid[falling][grid[falling] < problem.lambda_max]
    start = zero = np.zeros(p)
    if coef_init is not None:
        start = finite_vector("coef_init", coef_init, p, "column of X")[order]
    fits: Iterable[Fit] = repeat(Fit(zero, 0.0, 0), len(grid) - len(nontrivial))
    if len(nontrivial):
        if start.any() and problem.certify(nontrivial[0], start).primal > problem.y @ problem.y / 2:
            start = zero
        fits = chain(fits, follow(problem, nontrivial, start, max_gap, screening, limit))

    gaps, n_iter = np.empty(len(grid)), np.empty(len(grid), dtype=np.intp)
    rows, columns, values = [], [], []
    for index, fit in zip(falling, tqdm(fits, total=len(grid), unit="λ") if progress else fits, strict=True):
        support = np.flatnonzero(fit.beta != 0)
        rows.append(np.full(len(support), index))
        columns.append(order[support])
        values.append(fit.beta[support])
        gaps[index], n_iter[index] = fit.gap, fit.iterations
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    converged = gaps <= max_gap
    if not converged.all():
        _warn_unconverged(int((~converged).sum()), len(grid), gaps.max() / (problem.y @ problem.y), tol)
    return SGLPath(grid, sparse.csr_array(entries, shape=(len(grid), p)), gaps, converged, n_iter, problem.lambda_max)


def lambda_ratios(n_lambdas: int, delta: float) -> Floats:
    """λ / λ_max along the paper's grid."""
    require_number("n_lambdas", n_lambdas, 1, whole=True)
    require_number("delta", delta, 0)
    return np.logspace(0, -delta, n_lambdas)


def _warn_unconverged(missed: int, total: int, worst: float, tol: float) -> None:
    from sklearn.exceptions import ConvergenceWarning  # noqa: PLC0415 (slow to import, and rarely needed)

    warnings.warn(
        f"{missed} of {total} fits missed tol={tol:g}; the largest gap is {worst:.2g}·‖y‖². Raise max_iter or tol.",
        ConvergenceWarning,
        stacklevel=3,
    )
