from sgl.stages.figures import draw_validation
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    draw_validation(snakemake.input.cv, snakemake.input.summary, snakemake.output[0])
