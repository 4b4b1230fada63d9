from sgl.analysis.regression import Regression
from sgl.experiments.screening import time_path
from sgl.experiments.simulation import PRESETS, Task
from sgl.files import read_json, write_json
from sgl.run.job import job
from sgl.run.storage.arrays import load_columns, load_predictand, map_array
from sgl.solver.warm_up import compile_solver

TOLERANCES = (1e-2, 1e-4, 1e-6, 1e-8)
CLIMATE_DELTA = 2.5  # as in the paper

with job(snakemake.log[0], threads=1):
    settings = snakemake.params.experiments.value
    preset = PRESETS[settings.preset]
    if snakemake.wildcards.problem == "climate":
        target = load_predictand(snakemake.input.predictand)
        regression = Regression.of(target, map_array(snakemake.input.design), load_columns(snakemake.input.columns))
        half = regression.training
        tau = read_json(snakemake.input.summary)["tau"]
        groups = regression.columns.cells
        task = Task(regression.design(half), regression.y[half], groups, tau, preset.n_lambdas, CLIMATE_DELTA)
        name = target.metadata.target
        simulated = target.metadata.simulated
    else:
        task = preset.simulation()
        name = "The paper's simulation"
        simulated = True

    compile_solver()  # loads them, which is not to be timed
    method = snakemake.wildcards.method
    rows = []
    for tol in TOLERANCES:
        timing = time_path(task, method, tol, settings.time_limit)
        rows.append({"method": method, "tol": tol, **timing._asdict()})

    title = f"{name}: {task.n_lambdas} λ, δ = {task.delta:g}, τ = {task.tau:g}"
    write_json(snakemake.output[0], {"title": title, "simulated": simulated, "rows": rows})
