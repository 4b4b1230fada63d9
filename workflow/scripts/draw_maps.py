from sgl.stages.figures import draw_coefficients
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    draw_coefficients(
        snakemake.input.coefficients, snakemake.input.summary, snakemake.output.support, snakemake.output.variables
    )
