"""Filling numba's cache, so that parallel jobs do not each compile."""

import numba
import numpy as np

from sgl.solver.inputs import build_problem
from sgl.solver.path import sgl_path
from sgl.solver.screening import sphere_test


def load_compiler() -> None:
    """numba loads most of itself at the first call of any compiled function, even of one from its cache."""
    numba.njit(lambda: None)()


def compile_solver(with_descent: bool = True) -> None:
    """Call every compiled function that a wide design needs, but for the two of a very large one."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((8, 600))
    y = rng.standard_normal(8)
    # The support starts below n and outgrows it, so both forms of the Newton system are used.
    sgl_path(X, y, groups=6, tau=0.1, n_lambdas=3)
    # This is called only when a working set has to be mended.
    problem, _ = build_problem(X, y, 6, tau=0.1)
    sphere_test(problem.penalty, 1.0, problem.y_correlations, problem.penalty.radii, *[problem.column_norms] * 2)
    if with_descent:  # under the one rule that needs each group's dual norm
        sgl_path(X, y, groups=6, n_lambdas=2, delta=0.1, solver="bcd", screening="dst3")
