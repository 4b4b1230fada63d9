"""The figures of `snakemake experiments`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sgl.config.model import Experiments
from sgl.experiments.dual_balls import dual_ball
from sgl.experiments.screening import active_shares
from sgl.experiments.simulation import PRESETS
from sgl.files import read_json
from sgl.plots import experiments as plots
from sgl.solver.path import lambda_ratios
from sgl.stages.storage import write_csv


def draw_times(paths: Sequence[str], figure: str, table: str) -> None:
    timings = list(map(read_json, paths))
    times = pd.DataFrame([row for timing in timings for row in timing["rows"]])
    write_csv(table, times, timings[0]["simulated"])
    plots.draw_times(times, timings[0]["title"], timings[0]["simulated"], figure)


def draw_active_sets(settings: Mapping[str, Any], output: str) -> None:
    preset = PRESETS[Experiments.model_validate(settings).preset]
    task, passes = preset.simulation(), 10 * 2 ** np.arange(preset.pass_doublings)
    plots.draw_active_sets(active_shares(task, passes), passes, lambda_ratios(task.n_lambdas, task.delta)[1:], output)


def draw_dual_balls(output: str) -> None:
    taus = {"Lasso (τ = 1)": 1.0, "Group Lasso (τ = 0)": 0.0, "Sparse-Group Lasso (τ = 0.5)": 0.5}
    plots.draw_dual_balls({name: dual_ball(tau) for name, tau in taus.items()}, output)
