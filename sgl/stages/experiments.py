"""The jobs of `snakemake experiments`."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sgl.config.model import Experiments
from sgl.experiments.dual_balls import dual_ball
from sgl.experiments.screening import Method, active_shares, time_path
from sgl.experiments.simulation import Task, paper_simulation
from sgl.files import read_json, write_json
from sgl.plots import experiments as plots
from sgl.solver.path import lambda_ratios
from sgl.solver.warm_up import compile_kernels
from sgl.stages.paths import open_regression
from sgl.stages.storage import write_csv
from sgl.stages.stored_target import StoredTarget

TOLERANCES = (1e-2, 1e-4, 1e-6, 1e-8)
CLIMATE_DELTA = 2.5


class Preset(NamedTuple):
    columns: int
    n_lambdas: int
    pass_doublings: int


PRESETS = {"paper": Preset(10_000, 100, 8), "small": Preset(500, 12, 4)}


def time_method(climate: Sequence[str], method: Method, settings: Mapping[str, Any], output: str) -> None:
    """`climate` is the design, the target and its summary, or nothing for the paper's simulation."""
    experiments = Experiments.model_validate(settings)
    preset = PRESETS[experiments.preset]
    task, name, simulated = _simulation(preset), "The paper's simulation", True
    if climate:
        regression, summary = open_regression(climate[0], StoredTarget.load(climate[1])), read_json(climate[2])
        half, name, simulated = regression.training, summary["target"], summary["simulated"]
        task = Task(
            regression.design(half),
            regression.y[half],
            regression.groups,
            summary["tau"],
            preset.n_lambdas,
            CLIMATE_DELTA,
        )
    compile_kernels()
    rows = [
        {"method": method, "tol": tol, **time_path(task, method, tol, experiments.time_limit)._asdict()}
        for tol in TOLERANCES
    ]
    title = f"{name}: {task.n_lambdas} λ, δ = {task.delta:g}, τ = {task.tau:g}"
    write_json(output, {"title": title, "simulated": simulated, "rows": rows})


def draw_times(paths: Sequence[str], figure: str, table: str) -> None:
    timings = list(map(read_json, paths))
    times = pd.DataFrame([row for timing in timings for row in timing["rows"]])
    write_csv(table, times, timings[0]["simulated"])
    plots.draw_times(times, timings[0]["title"], timings[0]["simulated"], figure)


def draw_active_sets(settings: Mapping[str, Any], output: str) -> None:
    preset = PRESETS[Experiments.model_validate(settings).preset]
    task, passes = _simulation(preset), 10 * 2 ** np.arange(preset.pass_doublings)
    plots.draw_active_sets(active_shares(task, passes), passes, lambda_ratios(task.n_lambdas, task.delta)[1:], output)


def draw_dual_balls(output: str) -> None:
    taus = {"Lasso (τ = 1)": 1.0, "Group Lasso (τ = 0)": 0.0, "Sparse-Group Lasso (τ = 0.5)": 0.5}
    plots.draw_dual_balls({name: dual_ball(tau) for name, tau in taus.items()}, output)


def _simulation(preset: Preset) -> Task:
    return paper_simulation(p=preset.columns)._replace(n_lambdas=preset.n_lambdas)
