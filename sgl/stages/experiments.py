"""The timed jobs of `snakemake experiments`."""

from collections.abc import Mapping, Sequence
from typing import Any

from sgl.config.model import Experiments
from sgl.experiments.screening import Method, time_path
from sgl.experiments.simulation import PRESETS, Task
from sgl.files import read_json, write_json
from sgl.solver.warm_up import compile_kernels
from sgl.stages.paths import open_regression
from sgl.stages.stored_target import StoredTarget

TOLERANCES = (1e-2, 1e-4, 1e-6, 1e-8)
CLIMATE_DELTA = 2.5


def time_method(climate: Sequence[str], method: Method, settings: Mapping[str, Any], output: str) -> None:
    """`climate` is the design, the target and its summary, or nothing for the paper's simulation."""
    experiments = Experiments.model_validate(settings)
    preset = PRESETS[experiments.preset]
    task, name, simulated = preset.simulation(), "The paper's simulation", True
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
