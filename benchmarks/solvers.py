"""Each solver, timed on one path. Each returns its seconds and its coefficients on (λ, column)."""

import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from sgl import sgl_path
from sgl.experiments.simulation import Task

Result = tuple[float, np.ndarray]


def ours(task: Task, lambdas: np.ndarray, tol: float, **options: Any) -> Result:
    """`options` go to `sgl_path`."""
    started = time.perf_counter()
    path = sgl_path(task.X, task.y, task.groups, task.tau, lambdas, tol=tol, **options)
    seconds = time.perf_counter() - started
    return seconds, path.coefs.toarray()


def skglm(task: Task, lambdas: np.ndarray, tol: float) -> Result:
    """`tol` is skglm's own, on its fixed-point residual."""
    from skglm import datafits, penalties, solvers  # noqa: PLC0415 (an optional extra)

    n, p = task.X.shape
    group_size = task.groups
    bounds = np.arange(0, p + 1, group_size, dtype=np.int32)
    columns = np.arange(p, dtype=np.int32)
    group_weights = np.full(p // group_size, (1 - task.tau) * group_size**0.5)
    column_weights = np.full(p, float(task.tau))
    solver = solvers.GroupBCD(ws_strategy="fixpoint", tol=tol)
    datafit = datafits.QuadraticGroup(bounds, columns)

    # skglm updates these two in place, so each fit starts from the one before.
    beta = np.zeros(p)
    fitted = np.zeros(n)
    coefs = []
    started = time.perf_counter()
    for lam in lambdas:
        penalty = penalties.WeightedL1GroupL2(lam / n, group_weights, column_weights, bounds, columns)
        solution = solver.solve(task.X, task.y, datafit, penalty, beta, fitted)[0]
        coefs.append(solution.copy())
    seconds = time.perf_counter() - started
    return seconds, np.array(coefs)


def adelie(task: Task, lambdas: np.ndarray, tol: float, python: str) -> Result:
    """For τ = 0 and τ = 1 only. `tol` is adelie's own."""
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "in.npz")
        found = Path(folder, "out.npz")
        group_size = 1 if task.tau == 1 else task.groups  # the Lasso is the group Lasso on single columns
        np.savez(given, X=task.X, y=task.y, size=group_size, lambdas=lambdas, tol=tol)
        subprocess.run([python, Path(__file__).with_name("adelie_runner.py"), given, found], check=True)
        with np.load(found) as result:
            return float(result["seconds"]), result["coefs"]


def floor(task: Task, lambdas: np.ndarray) -> float:
    """The one matrix product that certifies every fit of a path."""
    residuals = np.random.default_rng(0).standard_normal((len(lambdas), len(task.y)))
    started = time.perf_counter()
    residuals @ task.X
    return time.perf_counter() - started
