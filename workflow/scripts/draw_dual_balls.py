from sgl.stages.experiment_figures import draw_dual_balls
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    draw_dual_balls(snakemake.output[0])
