from sgl.stages.job import job
from sgl.stages.selection import select_and_refit

with job(snakemake.log[0], snakemake.threads):
    select_and_refit(
        snakemake.input.design, snakemake.input.target, snakemake.input.paths, snakemake.params.config, snakemake.output
    )
