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
from sgl.solver.warm_up import compile_solver

# The paper's record. A planet's task is its first half, so twice as many months are simulated.
MONTHS = 814
PLANETS = 10
# A start is short and noisy, so the median of several is reported.
START_REPEATS = 7

BARE_IMPORT = "import numba, sklearn.linear_model"
SMALL_FIT = "import numpy as np, sgl; X = np.random.rand(50, 200); sgl.sgl_path(X, X[:, 0], 4, n_lambdas=5, delta=1)"


def columns() -> Iterator[Row]:
    """814 × 73,577, and then with nine more planets beside it. Memory is the peak of all that the solver allocates."""
    task = problems.planet(months=2 * MONTHS)
    width = task.X.shape[1]
    X = np.empty((MONTHS, PLANETS * width), order="F")
    X[:, :width] = task.X
    for seed in range(1, PLANETS):
        X[:, seed * width : (seed + 1) * width] = problems.planet(2 * MONTHS, seed).X
    yield from ten_times(task._replace(X=X))


def ten_times(task: Task) -> Iterator[Row]:
    """A row for the first tenth of the task's columns, and one for all of them."""
    compile_solver()
    first_tenth = task._replace(X=task.X[:, : task.X.shape[1] // 10])
    for part in (first_tenth, task):
        lambdas = problems.lambda_grid(part)
        seconds, coefs = solvers.ours(part, lambdas, tol=1e-8)
        memory = _peak_bytes(part, lambdas) / part.X.nbytes
        gap = problems.worst_gap(part, coefs, lambdas)
        yield {"problem": f"simulated, {part.X.shape}", "seconds": seconds, "memory / design": memory, "gap": gap}


def start_up() -> Iterator[Row]:
    """A new process that makes a small fit, beside one that only imports what sgl depends on."""
    compile_solver()
    programs = {BARE_IMPORT: BARE_IMPORT, "import sgl, and a small fit": SMALL_FIT}
    for name, code in programs.items():
        seconds = []
        for _ in range(START_REPEATS):
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], check=True)
            seconds.append(time.perf_counter() - started)
        yield {"problem": name, "seconds": float(np.median(seconds))}


def _peak_bytes(task: Task, lambdas: np.ndarray) -> int:
    """The most that the solver has allocated at once. Tracing slows it, so this is a run of its own."""
    tracemalloc.start()
    sgl_path(task.X, task.y, task.groups, task.tau, lambdas)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak
