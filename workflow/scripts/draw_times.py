from sgl.stages.experiment_figures import draw_times
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    draw_times(snakemake.input.times, snakemake.output.figure, snakemake.output.table)
