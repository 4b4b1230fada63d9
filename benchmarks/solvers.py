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
    started = time.perf_counter()
    path = sgl_path(task.X, task.y, task.groups, task.tau, lambdas, tol=tol, **options)
    return time.perf_counter() - started, path.coefs.toarray()


def skglm(task: Task, lambdas: np.ndarray, tol: float) -> Result:
    """`tol` is skglm's own, on its fixed-point residual."""
    from skglm import datafits, penalties, solvers  # noqa: PLC0415 (an optional extra)

    (n, p), coefs = task.X.shape, []
    bounds, columns = np.arange(0, p + 1, task.groups, dtype=np.int32), np.arange(p, dtype=np.int32)
    weights = np.full(p // task.groups, (1 - task.tau) * task.groups**0.5), np.full(p, float(task.tau))
    solver, datafit = solvers.GroupBCD(ws_strategy="fixpoint", tol=tol), datafits.QuadraticGroup(bounds, columns)
    beta, fitted, started = np.zeros(p), np.zeros(n), time.perf_counter()
    for lam in lambdas:
        penalty = penalties.WeightedL1GroupL2(lam / n, *weights, bounds, columns)
        coefs.append(solver.solve(task.X, task.y, datafit, penalty, beta, fitted)[0].copy())
    return time.perf_counter() - started, np.array(coefs)


def adelie(task: Task, lambdas: np.ndarray, tol: float, python: str) -> Result:
    """For τ = 0 and τ = 1 only. `tol` is adelie's own."""
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "in.npz"), Path(folder, "out.npz")
        np.savez(given, X=task.X, y=task.y, size=1 if task.tau == 1 else task.groups, lambdas=lambdas, tol=tol)
        subprocess.run([python, Path(__file__).with_name("adelie_runner.py"), given, found], check=True)
        with np.load(found) as result:
            return float(result["seconds"]), result["coefs"]


def floor(task: Task, lambdas: np.ndarray) -> float:
    """The one matrix product that certifies every fit of a path."""
    residuals = np.random.default_rng(0).standard_normal((len(lambdas), len(task.y)))
    started = time.perf_counter()
    residuals @ task.X
    return time.perf_counter() - started
