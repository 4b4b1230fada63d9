"""What a second core gains."""

import time
import warnings
from collections.abc import Callable, Iterator

import sgl
from benchmarks import problems
from benchmarks.comparison import Row
from sgl.solver.warm_up import compile_solver


def speed_ups() -> Iterator[Row]:
    """At the paper's size, on the simulated planet."""
    compile_solver()
    planet = sgl.simulated_planet(resolution=2.5)
    dakar = {"variable": "air", "lat": 14.7, "lon": -17.4}
    yield _timed("sgl.analyse", lambda n_jobs: sgl.analyse(planet, dakar, n_jobs=n_jobs))

    task = problems.planet()
    search = sgl.SparseGroupLassoCV(groups=task.groups, taus=[0.2, 0.4, 0.6, 0.8], cv=5)
    yield _timed("SparseGroupLassoCV", lambda n_jobs: search.set_params(n_jobs=n_jobs).fit(task.X, task.y))


def _timed(name: str, run: Callable[[int], object]) -> Row:
    seconds = []
    for n_jobs in (1, 2):
        started = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            run(n_jobs)
        seconds.append(time.perf_counter() - started)
    return {"problem": name, "one": seconds[0], "two": seconds[1], "ratio": seconds[0] / seconds[1]}
