import numpy as np

from sgl.experiments.screening import active_shares
from sgl.experiments.simulation import PRESETS
from sgl.plots.experiments import active_sets
from sgl.plots.style import save
from sgl.run.job import job
from sgl.solver.bcd import PASSES_PER_CHECK
from sgl.solver.path import lambda_ratios

with job(snakemake.log[0], snakemake.threads):
    preset = PRESETS[snakemake.params.preset]
    task = preset.simulation()
    passes = PASSES_PER_CHECK * 2 ** np.arange(preset.pass_doublings)
    below_lambda_max = lambda_ratios(task.n_lambdas, task.delta)[1:]
    save(active_sets(active_shares(task, passes), passes, below_lambda_max), snakemake.output[0])
