from sgl.stages.fields import compute_anomalies
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    compute_anomalies(snakemake.input.monthly, snakemake.output)
