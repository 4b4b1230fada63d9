from sgl.stages.job import job
from sgl.stages.paths import solve_path

with job(snakemake.log[0], snakemake.threads):
    solve_path(
        snakemake.input.design,
        snakemake.input.target,
        float(snakemake.wildcards.tau),
        snakemake.params.fit,
        snakemake.output[0],
    )
