from sgl.stages.job import job
from sgl.stages.verification import verify_forecasts

with job(snakemake.log[0], snakemake.threads):
    verify_forecasts(snakemake.input.forecasts, snakemake.input.target, snakemake.params.settings, snakemake.output)
