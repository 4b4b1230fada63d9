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
from sgl.plots.style import figure
from sgl.solver.warm_up import compile_kernels

Row = dict[str, Any]
ADELIE_TOL = 1e-15


class Case(NamedTuple):
    """The peers' tolerances are not gaps. `skglm_tol` is set so that its gap comes out near `tol`."""

    task: Task
    skglm_tol: float
    tol: float = 1e-8
    last_only: bool = False


def path_cases(pacific: Path | None) -> Iterator[tuple[str, Case]]:
    yield "paper's simulation", Case(paper_simulation(), 1e-7)
    if pacific:
        yield "Darwin (real)", Case(problems.darwin(pacific), 1e-8)
    planet = problems.planet()
    yield "simulated planet", Case(planet, 1e-8)
    for tau in (0, 1):
        yield f"simulated planet, τ = {tau}", Case(planet._replace(tau=tau), 0)


def edge_cases() -> Iterator[tuple[str, Case]]:
    yield "simulated, one cold fit", Case(paper_simulation(), 1e-7, last_only=True)
    yield "simulated, easy", Case(paper_simulation()._replace(delta=1), 1e-3, tol=1e-4)
    tall = paper_simulation(20_000, 2_000, noise=30)
    yield "simulated, tall, 20 λ", Case(tall._replace(n_lambdas=20), 1e-7)
    yield "simulated, tall, one fit", Case(tall, 1e-7, last_only=True)


def compare(name: str, case: Case, adelie_python: str | None) -> Iterator[Row]:
    task, lambdas = case.task, problems.lambda_grid(case.task)[-1 if case.last_only else 0 :]
    compile_kernels()
    runs: dict[str, Any] = {
        "sgl": partial(solvers.ours, tol=case.tol),
        "sgl, no screening": partial(solvers.ours, tol=case.tol, screening="none"),
    }
    if case.skglm_tol and find_spec("skglm"):
        small = paper_simulation(20, 100)
        solvers.skglm(small, problems.lambda_grid(small)[:9], 1e-6)  # compiles
        runs["skglm"] = partial(solvers.skglm, tol=case.skglm_tol)
    if task.tau in (0, 1) and adelie_python:
        runs["adelie"] = partial(solvers.adelie, tol=ADELIE_TOL, python=adelie_python)
    yield from _timed(name, task, lambdas, runs)
    yield {"problem": name, "solver": "floor", "seconds": solvers.floor(task, lambdas)}


def compare_rules(name: str, task: Task) -> Iterator[Row]:
    """Algorithm 2 under each screening rule."""
    compile_kernels()
    rules = ("gap_safe", "dst3", "dynamic", "static", "none")
    runs = {f"bcd, {rule}": partial(solvers.ours, tol=1e-8, solver="bcd", screening=rule) for rule in rules}
    yield from _timed(name, task, problems.lambda_grid(task), runs)


def _timed(name: str, task: Task, lambdas: np.ndarray, runs: Mapping[str, Any]) -> Iterator[Row]:
    first = 0.0
    for solver, run in runs.items():
        seconds, coefs = run(task, lambdas)
        first = first or seconds
        gap = problems.worst_gap(task, coefs, lambdas)
        yield {"problem": name, "solver": solver, "seconds": seconds, "ratio": seconds / first, "gap": gap}


def draw_comparison(table: pd.DataFrame, path: str) -> None:
    problems_shown = table.groupby("problem", sort=False)
    with figure(path, "Time on one thread, and the largest gap / ‖y‖²", (8, 0.9 + 0.3 * len(table)), False) as canvas:
        panels = canvas.subplots(len(problems_shown), sharex=True, squeeze=False, height_ratios=problems_shown.size())
        for axes, (name, rows) in zip(panels[:, 0], problems_shown, strict=True):
            colours = ["#d55e00" if solver.startswith(("sgl", "bcd")) else "#999999" for solver in rows["solver"]]
            bars = axes.barh(rows["solver"], rows["seconds"], color=colours, log=True)
            gaps = ["" if np.isnan(gap) else f", gap {gap:.1e}" for gap in rows["gap"]]
            axes.bar_label(bars, [f" {s:.3g} s{gap}" for s, gap in zip(rows["seconds"], gaps, strict=True)], fontsize=8)
            axes.set(title=name, xlim=(table["seconds"].min() / 2, table["seconds"].max() * 30))
            axes.invert_yaxis()
        axes.set_xlabel("Seconds")
