from sgl.stages.job import job
from sgl.stages.selection import assess_stability

with job(snakemake.log[0], snakemake.threads):
    assess_stability(
        snakemake.input.design,
        snakemake.input.target,
        snakemake.input.summary,
        snakemake.params.stability,
        snakemake.output[0],
    )
