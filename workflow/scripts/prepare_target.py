from sgl.stages.job import job
from sgl.stages.target import prepare_target

with job(snakemake.log[0], snakemake.threads):
    prepare_target(
        snakemake.params.target,
        snakemake.input.monthly,
        snakemake.input.layout,
        snakemake.input.columns,
        snakemake.output[0],
    )
