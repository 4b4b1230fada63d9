"""Filling numba's cache, so that parallel jobs do not each compile."""

import numpy as np

from sgl.solver.path import sgl_path


def compile_kernels() -> None:
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((8, 600)), rng.standard_normal(8)
    sgl_path(X, y, 6, tau=0.1, n_lambdas=3)
    sgl_path(X, y, 6, n_lambdas=2, delta=0.1, solver="bcd", screening="dst3")
