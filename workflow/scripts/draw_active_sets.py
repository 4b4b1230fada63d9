from sgl.stages.experiment_figures import draw_active_sets
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    draw_active_sets(snakemake.params.settings, snakemake.output[0])
