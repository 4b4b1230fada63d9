from sgl.stages.fields import build_design
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    build_design(
        snakemake.input.anomalies, snakemake.params.variables, snakemake.output.design, snakemake.output.columns
    )
