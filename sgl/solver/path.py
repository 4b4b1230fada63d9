"""The public entry to the solver."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from tqdm.auto import tqdm

from sgl.solver.arrays import Floats, Indices
from sgl.solver.bcd import bcd_path
from sgl.solver.inputs import build_problem, finite_vector, lambda_values, require_number
from sgl.solver.problem import Problem, Solution
from sgl.solver.screening import RULES, Rule
from sgl.solver.working_set import newton_path

Solver = Literal["newton", "bcd"]


class PathSolver(NamedTuple):
    """A solver of whole paths, and its limit for each λ when the caller sets none."""

    follow: Callable[[Problem, Floats, Floats, float, Rule, int], Iterator[Solution]]
    default_max_iter: int


SOLVERS = {
    "newton": PathSolver(newton_path, default_max_iter=1000),
    "bcd": PathSolver(bcd_path, default_max_iter=200_000),
}


@dataclass(frozen=True)
class SGLPath:
    """The result of `sgl_path`: one fit for each λ, in the order that the λ were given.

    Attributes
    ----------
    lambdas : ndarray of shape (n_lambdas,)
        The λ of each fit.
    coefs : scipy.sparse.csr_array of shape (n_lambdas, p)
        The coefficients, with the columns in the order of X.
    gaps : ndarray of shape (n_lambdas,)
        The absolute duality gaps over all columns. Each bounds how far its fit's objective is above the least.
    converged : ndarray of bool, of shape (n_lambdas,)
        Whether each gap is at most tol·‖y‖².
    n_iter : ndarray of int, of shape (n_lambdas,)
        The Newton steps, or passes of coordinate descent, spent on each fit.
    lambda_max : float
        The least λ at which every coefficient is zero.

    Examples
    --------
    On an identity design the Lasso moves each value of y towards zero by λ.

    >>> import numpy as np
    >>> from sgl import sgl_path
    >>> path = sgl_path(np.eye(3), [4.0, 2.0, 0.5], groups=1, lambdas=[3.0, 1.0])
    >>> path.lambda_max
    4.0
    >>> path.coefs.toarray().round(2)
    array([[1., 0., 0.],
           [3., 1., 0.]])
    >>> path.converged.tolist()
    [True, True]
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
    """Fit the Sparse-Group Lasso for each λ of a path, and certify each fit by its duality gap.

    The objective has no intercept::

        ½‖y − Xβ‖² + λ(τ‖β‖₁ + (1 − τ) Σ w_g‖β_g‖) + ½·l2·‖β‖²

    Parameters
    ----------
    X : array or scipy.sparse matrix of shape (n, p)
        Used in place if it is float64 with contiguous columns, as in Fortran order. Otherwise it is copied once.
    y : array of shape (n,)
        The target.
    groups : int or array of shape (p,)
        The size of groups of consecutive columns, or one label per column.
    tau : float, default=0.4
        From 0, the group Lasso, to 1, the Lasso.
    lambdas : array, optional
        Positive, in any order. By default they fall geometrically from λ_max, where every coefficient is zero.
    n_lambdas : int, default=100
        The length of the default grid.
    delta : float, default=3.0
        The default grid ends at λ_max·10^(−delta).
    weights : array of shape (n_groups,), optional
        The w_g, in sorted label order. By default the square root of each group's size.
    l2 : float, default=0.0
        The strength of the elastic-net term.
    tol : float, default=1e-8
        A fit is certified when its duality gap is at most tol·‖y‖².
    solver : {"newton", "bcd"}, default="newton"
        Semismooth Newton steps on a working set, or the block coordinate descent of Ndiaye et al. (2016).
    screening : {"gap_safe", "none", "static", "dynamic", "dst3"}, default="gap_safe"
        The safe rule. It changes the time taken, never the solution.
    coef_init : array of shape (p,), optional
        A warm start for the largest λ. It is ignored if its objective is worse than that of zero.
    max_iter : int, optional
        The limit for each λ: by default 1,000 Newton steps or 200,000 passes.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    SGLPath
        The coefficients and the gap of each fit, in the order of `lambdas`.

    Raises
    ------
    ValueError
        If an argument has the wrong shape, is out of range or is not finite.

    Warns
    -----
    sklearn.exceptions.ConvergenceWarning
        If a fit misses `tol`. It is returned all the same, and is false in `converged`.

    See Also
    --------
    SparseGroupLasso : One fit with an intercept, as a scikit-learn estimator.

    Examples
    --------
    Of ten groups of three columns, y depends on two columns of the second.

    >>> import numpy as np
    >>> from sgl import sgl_path
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((50, 30))
    >>> y = 2 * X[:, 3] - X[:, 4]
    >>> path = sgl_path(X, y, groups=3, tau=0.8, n_lambdas=5, delta=1)
    >>> path.coefs.shape
    (5, 30)
    >>> bool(path.converged.all())
    True
    >>> np.flatnonzero(path.coefs.toarray()[-1]).tolist()
    [3, 4]
    """
    path = quiet_sgl_path(
        X,
        y,
        groups,
        tau,
        lambdas=lambdas,
        n_lambdas=n_lambdas,
        delta=delta,
        weights=weights,
        l2=l2,
        tol=tol,
        solver=solver,
        screening=screening,
        coef_init=coef_init,
        max_iter=max_iter,
        progress=progress,
    )
    if not path.converged.all():
        _warn_unconverged(path, y, tol)
    return path


def quiet_sgl_path(
    X: Any,
    y: ArrayLike,
    groups: int | ArrayLike,
    tau: float,
    *,
    lambdas: ArrayLike | None = None,
    n_lambdas: int = 100,
    delta: float = 3.0,
    weights: ArrayLike | None = None,
    l2: float = 0.0,
    tol: float = 1e-8,
    solver: Solver = "newton",
    screening: Rule = "gap_safe",
    coef_init: ArrayLike | None = None,
    max_iter: int | None = None,
    progress: bool = False,
) -> SGLPath:
    """`sgl_path` without its warning, for callers that read `converged`.

    Filtering the warning out would not do: all threads share the filters, and can leave one in place for good.
    """
    problem, column_order = build_problem(X, y, groups, tau, weights, l2)
    grid = problem.lambda_max * lambda_ratios(n_lambdas, delta) if lambdas is None else lambda_values(lambdas)
    return follow_path(problem, column_order, grid, tol, max_iter, solver, screening, coef_init, progress)


def follow_path(
    problem: Problem,
    column_order: Indices,
    grid: Floats,
    tol: float,
    max_iter: int | None,
    solver: Solver = "newton",
    screening: Rule = "gap_safe",
    coef_init: ArrayLike | None = None,
    progress: bool = False,
) -> SGLPath:
    """The path over the λ of `grid`, for what `build_problem` gave."""
    if solver not in SOLVERS:
        raise ValueError(f"solver must be one of {', '.join(SOLVERS)}; got {solver!r}.")
    if screening not in RULES:
        raise ValueError(f"screening must be one of {', '.join(RULES)}; got {screening!r}.")
    if max_iter is None:
        max_iter = SOLVERS[solver].default_max_iter
    require_number("max_iter", max_iter, 1, whole=True)
    require_number("tol", tol, 0)

    # The solvers see the columns in group order and the λ in falling order.
    falling = np.argsort(-grid, kind="stable")
    start = np.zeros(problem.design.p)
    if coef_init is not None:
        start = finite_vector("coef_init", coef_init, problem.design.p, "column of X")[column_order]

    max_gap = tol * problem.squared_y
    solutions: Iterable[Solution] = _solve(problem, grid[falling], start, max_gap, solver, screening, max_iter)
    if progress:
        solutions = tqdm(solutions, total=len(grid), unit="λ")
    coefs, gaps, n_iter = _collect(solutions, falling, column_order)
    return SGLPath(grid, coefs, gaps, gaps <= max_gap, n_iter, problem.lambda_max)


def lambda_ratios(n_lambdas: int, delta: float) -> Floats:
    """λ / λ_max along the paper's grid: equation (6)."""
    require_number("n_lambdas", n_lambdas, 1, whole=True)
    require_number("delta", delta, 0)
    return np.logspace(0, -delta, n_lambdas)


def _solve(
    problem: Problem, lambdas: Floats, start: Floats, max_gap: float, solver: Solver, rule: Rule, max_iter: int
) -> Iterator[Solution]:
    """A solution for each of the falling `lambdas`. Those from λ_max upward are zero, and need no solver."""
    zero = np.zeros(problem.design.p)
    below_max = lambdas[lambdas < problem.lambda_max]
    for _ in range(len(lambdas) - len(below_max)):
        yield Solution(zero, gap=0.0, iterations=0)
    if not len(below_max):
        return

    objective_at_zero = problem.squared_y / 2
    if start.any() and problem.certify(below_max[0], start).primal > objective_at_zero:
        start = zero
    yield from SOLVERS[solver].follow(problem, below_max, start, max_gap, rule, max_iter)


def _collect(
    solutions: Iterable[Solution], lambda_order: Indices, column_order: Indices
) -> tuple[sparse.csr_array, Floats, Indices]:
    """The coefficients, gaps and iterations, back in the caller's order of λ and of columns."""
    n_lambdas = len(lambda_order)
    gaps = np.empty(n_lambdas)
    n_iter = np.empty(n_lambdas, dtype=np.intp)
    # Only the non-zeros are kept, so that a long path over many columns is never held dense.
    rows = []
    columns = []
    values = []
    for row, solution in zip(lambda_order, solutions, strict=True):
        support = np.flatnonzero(solution.beta != 0) if solution.support is None else solution.support
        rows.append(np.full(len(support), row))
        columns.append(column_order[support])
        values.append(solution.beta[support])
        gaps[row] = solution.gap
        n_iter[row] = solution.iterations

    positions = (np.concatenate(rows), np.concatenate(columns))
    coefs = sparse.csr_array((np.concatenate(values), positions), shape=(n_lambdas, len(column_order)))
    return coefs, gaps, n_iter


def _warn_unconverged(path: SGLPath, y: ArrayLike, tol: float) -> None:
    from sklearn.exceptions import ConvergenceWarning  # noqa: PLC0415 (slow to import, and rarely needed)

    missed = int((~path.converged).sum())
    total = len(path.converged)
    worst = path.gaps.max() / np.square(np.asarray(y, dtype=np.float64)).sum()
    warnings.warn(
        f"{missed} of {total} fits missed tol={tol:g}; the largest gap is {worst:.2g}·‖y‖². Raise max_iter or tol.",
        ConvergenceWarning,
        stacklevel=3,  # the caller of sgl_path
    )
