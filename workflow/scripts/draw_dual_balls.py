from sgl.experiments.dual_balls import dual_ball
from sgl.plots.experiments import dual_balls
from sgl.plots.style import save
from sgl.run.job import job

TAUS = {"Lasso (τ = 1)": 1.0, "Group Lasso (τ = 0)": 0.0, "Sparse-Group Lasso (τ = 0.5)": 0.5}

with job(snakemake.log[0], snakemake.threads):
    save(dual_balls({name: dual_ball(tau) for name, tau in TAUS.items()}), snakemake.output[0])
