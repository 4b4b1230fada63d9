"""Our solver beside its peers, with the gap that each reached."""

from collections.abc import Iterator, Mapping
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import problems, solvers
from sgl.experiments.simulation import Task, paper_simulation
from sgl.plots.style import drawing, save
from sgl.solver.warm_up import compile_solver

Row = dict[str, Any]
# adelie's tolerance is not a gap, and has to be this small for its gap to be comparable.
ADELIE_TOL = 1e-15
# A short run is repeated, since one hiccup of the machine would decide its time.
MOST_REPEATS = 5
ENOUGH_SECONDS = 5

OUR_COLOUR = "#d55e00"
PEER_COLOUR = "#999999"
# The time axis runs this many times beyond the longest bar, to leave room for its label.
LABEL_ROOM = 30


class Case(NamedTuple):
    """The peers' tolerances are not gaps. `skglm_tol` is set so that its gap comes out near `tol`; None skips it."""

    task: Task
    skglm_tol: float | None
    tol: float = 1e-8
    last_only: bool = False  # one cold fit at the smallest λ, in place of the path


def path_cases(pacific: Path | None, seed: int) -> Iterator[tuple[str, Case]]:
    """Whole paths on wide designs, which the solver was made for."""
    yield "paper's simulation", Case(paper_simulation(seed=seed), skglm_tol=1e-7)
    if pacific:
        yield "Darwin (real)", Case(problems.darwin(pacific), skglm_tol=1e-8)
    planet = problems.planet(seed=seed)
    yield "simulated planet", Case(planet, skglm_tol=1e-8)
    for tau in (0, 1):
        yield f"simulated planet, τ = {tau}", Case(planet._replace(tau=tau), skglm_tol=None)


def edge_cases() -> Iterator[tuple[str, Case]]:
    """Problems that it was not made for: no warm start, a loose tolerance, or more rows than columns."""
    yield "simulated, one cold fit", Case(paper_simulation(), skglm_tol=1e-7, last_only=True)
    yield "simulated, easy", Case(paper_simulation()._replace(delta=1), skglm_tol=1e-3, tol=1e-4)
    tall = paper_simulation(n=20_000, p=2_000, noise=30)
    yield "simulated, tall, 20 λ", Case(tall._replace(n_lambdas=20), skglm_tol=1e-7)
    yield "simulated, tall, one fit", Case(tall, skglm_tol=1e-7, last_only=True)


def compare(name: str, case: Case, adelie_python: str | None) -> Iterator[Row]:
    """A row for our solver, one for each peer that is installed and can solve the case, and one for the floor."""
    task = case.task
    lambdas = problems.lambda_grid(task)
    if case.last_only:
        lambdas = lambdas[-1:]

    compile_solver()
    runs: dict[str, Any] = {
        "sgl": partial(solvers.ours, tol=case.tol),
        "sgl, no screening": partial(solvers.ours, tol=case.tol, screening="none"),
    }
    if case.skglm_tol and find_spec("skglm"):
        compile_skglm()
        runs["skglm"] = partial(solvers.skglm, tol=case.skglm_tol)
    if task.tau in (0, 1) and adelie_python:
        runs["adelie"] = partial(solvers.adelie, tol=ADELIE_TOL, python=adelie_python)
    yield from _timed(name, task, lambdas, runs)
    yield {"problem": name, "solver": "floor", "seconds": solvers.floor(task, lambdas)}


def compare_rules(name: str, task: Task) -> Iterator[Row]:
    """Algorithm 2 under each screening rule."""
    compile_solver()
    rules = ("gap_safe", "dst3", "dynamic", "static", "none")
    runs = {f"bcd, {rule}": partial(solvers.ours, tol=1e-8, solver="bcd", screening=rule) for rule in rules}
    yield from _timed(name, task, problems.lambda_grid(task), runs)


def compile_skglm() -> None:
    """Solve a small path, so that numba's compiling is not timed."""
    small = paper_simulation(n=20, p=100)
    solvers.skglm(small, problems.lambda_grid(small)[:9], tol=1e-6)


def _timed(name: str, task: Task, lambdas: np.ndarray, runs: Mapping[str, Any]) -> Iterator[Row]:
    """Each run's median time, that time over the first run's, and its largest gap."""
    baseline = None
    for solver, run in runs.items():
        times: list[float] = []
        while len(times) < MOST_REPEATS and sum(times) < ENOUGH_SECONDS:
            seconds, coefs = run(task, lambdas)
            times.append(seconds)
        seconds = float(np.median(times))
        if baseline is None:
            baseline = seconds
        gap = problems.worst_gap(task, coefs, lambdas)
        yield {"problem": name, "solver": solver, "seconds": seconds, "ratio": seconds / baseline, "gap": gap}


def draw_comparison(table: pd.DataFrame, path: str) -> None:
    """A panel for each problem and a bar for each solver, on one logarithmic time axis."""
    by_problem = table.groupby("problem", sort=False)
    inches = (8, 0.9 + 0.3 * len(table))
    time_limits = (table["seconds"].min() / 2, table["seconds"].max() * LABEL_ROOM)
    with drawing("Time on one thread, and the largest gap / ‖y‖²", inches, simulated=False) as figure:
        panels = figure.subplots(len(by_problem), sharex=True, squeeze=False, height_ratios=by_problem.size())
        for axes, (name, rows) in zip(panels[:, 0], by_problem, strict=True):
            colours = [OUR_COLOUR if solver.startswith(("sgl", "bcd")) else PEER_COLOUR for solver in rows["solver"]]
            labels = [_bar_label(seconds, gap) for seconds, gap in zip(rows["seconds"], rows["gap"], strict=True)]
            bars = axes.barh(rows["solver"], rows["seconds"], color=colours, log=True)
            axes.bar_label(bars, labels, fontsize=8)
            axes.set(title=name, xlim=time_limits)
            axes.invert_yaxis()
        axes.set_xlabel("Seconds")
    save(figure, path)


def _bar_label(seconds: float, gap: float) -> str:
    if np.isnan(gap):  # the floor solves nothing
        return f" {seconds:.3g} s"
    return f" {seconds:.3g} s, gap {gap:.1e}"
