"""How time and memory grow with the columns, and what it costs to start."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator

import numpy as np

from benchmarks import problems, solvers
from benchmarks.comparison import Row
from sgl import sgl_path
from sgl.experiments.simulation import Task
from sgl.solver.warm_up import compile_kernels

SMALL_FIT = "import numpy as np, sgl; X = np.random.rand(50, 200); sgl.sgl_path(X, X[:, 0], 4, n_lambdas=5, delta=1)"


def columns() -> Iterator[Row]:
    """814 × 73,577, and then with nine more planets beside it. Memory is the peak of all that the solver allocates."""
    task = problems.planet(months=2 * 814)
    width = task.X.shape[1]
    X = np.empty((814, 10 * width), order="F")
    X[:, :width] = task.X
    for seed in range(1, 10):
        X[:, seed * width : (seed + 1) * width] = problems.planet(2 * 814, seed).X
    yield from ten_times(task._replace(X=X))


def ten_times(task: Task) -> Iterator[Row]:
    compile_kernels()
    for part in (task._replace(X=task.X[:, : task.X.shape[1] // 10]), task):
        lambdas = problems.lambda_grid(part)
        seconds, coefs = solvers.ours(part, lambdas, 1e-8)
        tracemalloc.start()
        sgl_path(part.X, part.y, part.groups, part.tau, lambdas)
        extra = tracemalloc.get_traced_memory()[1] / part.X.nbytes
        tracemalloc.stop()
        gap = problems.worst_gap(part, coefs, lambdas)
        yield {"problem": f"simulated, {part.X.shape}", "seconds": seconds, "memory / design": extra, "gap": gap}


def start_up() -> Iterator[Row]:
    compile_kernels()
    for name, code in (("import numba, sklearn.linear_model",) * 2, ("import sgl, and a small fit", SMALL_FIT)):
        seconds = []
        for _ in range(7):
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], check=True)
            seconds.append(time.perf_counter() - started)
        yield {"problem": name, "seconds": float(np.median(seconds))}
